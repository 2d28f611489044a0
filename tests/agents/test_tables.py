"""A table's projections, and sums of vectors, are numpy's."""

import math
from collections.abc import Sequence

import numpy as np
import pytest

from dcsptool.agents import Record, Table, sum_of
from dcsptool.agents.framework.arrays import Arrays, Sizes
from dcsptool.agents.framework.runner import Runner
from dcsptool.compiler.language.primitives import blank
from dcsptool.compiler.running.machines import Interpreter, Processor


class Bench(Record):
    entries = ("project", "add")

    sizes: Sizes
    variables: Sequence[int]
    cells: Sequence[float]
    extras: Sequence[Sequence[float]]
    least: Sequence[float]

    def project(self, variable: int) -> int:
        """Returns the checks."""
        runner = blank(Runner)
        runner.arrays = blank(Arrays)
        runner.arrays.sizes = self.sizes
        table = Table(runner, self.variables, self.cells)
        doubled = table.with_cells([2 * cell for cell in table.cells])
        self.least = doubled.least(variable, self.extras)
        return runner.checks

    def add(self) -> None:
        self.least = sum_of(self.extras)


@pytest.fixture(params=["compiled", "python"])
def machine(request):
    return Processor(Bench, "a test") if request.param == "compiled" else Interpreter(Bench)


def costs(rng, shape):
    return np.where(rng.random(shape) < 0.2, math.inf, rng.integers(0, 400, shape) / 4)


@pytest.mark.parametrize("with_extras", [False, True])
def test_the_least_costs_and_their_checks(machine, with_extras):
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 10, 100)
    machine.fill(sizes=Sizes((), (), (), sizes))
    for _ in range(60):
        variables = np.sort(rng.choice(len(sizes), rng.integers(1, 5), replace=False))
        cells, extras = costs(rng, sizes[variables]), [costs(rng, sizes[each]) for each in variables]
        machine.fill(variables=variables, cells=cells.ravel(), extras=extras * with_extras)
        for place, variable in enumerate(variables.tolist()):
            others = tuple(axis for axis in range(len(variables)) if axis != place)
            added = sum((np.ix_(*extras)[axis] for axis in others * with_extras), np.zeros(cells.shape))
            assert machine.entry("project")(variable) == np.isfinite(added).sum()
            assert list(machine.root.least) == (2 * cells + added).min(axis=others).tolist()


@pytest.mark.parametrize("size", [3, 4, 5, 11, 12, 13, 24, 25, 40])
def test_vectors_of_any_length(machine, size):
    """Twelve values are worked on at once, and the last ones overlap."""
    rng = np.random.default_rng(size)
    cells, extras = costs(rng, (size, 6)), [costs(rng, size), costs(rng, 6)]
    machine.fill(sizes=Sizes((), (), (), [size, 6]), variables=[0, 1], cells=cells.ravel(), extras=extras)
    assert machine.entry("project")(0) == size * np.isfinite(extras[1]).sum()
    assert list(machine.root.least) == (2 * cells + extras[1]).min(axis=1).tolist()
    machine.fill(extras=list(cells.T))
    machine.entry("add")()
    assert list(machine.root.least) == cells.sum(axis=1).tolist()


def test_extras_of_the_wrong_length_are_refused(machine):
    machine.fill(sizes=Sizes((), (), (), [2, 3]), variables=[0, 1], cells=[0.0] * 6, extras=[[0.0] * 2] * 2)
    with pytest.raises(ValueError, match="variable 1 needs 3 extra costs"):
        machine.entry("project")(0)
