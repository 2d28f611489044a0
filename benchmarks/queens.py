"""Counting 12-queens, beside Choco and python-constraint2. Building the model is timed for nobody."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations
from time import perf_counter

from measuring import Finding, side_by_side, times_faster

import dcsptool

SIZE, SOLUTIONS = 12, 14_200


def ours() -> float:
    result = dcsptool.solve(dcsptool.generate("queens", size=SIZE), "fc", goal="count")
    assert result.count == SOLUTIONS
    return result.metrics.wall_s


def choco(all_different: bool) -> float:
    """With three all-different constraints, or with pairwise differences. The faster one is reported."""
    from pychoco import Model

    model = Model()
    rows = model.intvars(SIZE, 1, SIZE)
    if all_different:
        for slope in (0, 1, -1):
            lines = [model.int_offset_view(row, slope * at) for at, row in enumerate(rows)]
            model.all_different(lines).post()
    else:
        for upper, lower in combinations(range(SIZE), 2):
            model.arithm(rows[upper], "!=", rows[lower]).post()
            model.arithm(rows[upper], "!=", rows[lower], "+", lower - upper).post()
            model.arithm(rows[upper], "!=", rows[lower], "-", lower - upper).post()
    solver = model.get_solver()
    solver.set_min_dom_lb_search(*rows)
    began, count = perf_counter(), 0
    while solver.solve():
        count += 1
    assert count == SOLUTIONS
    return perf_counter() - began


def python_constraint() -> float:
    from constraint import Problem

    problem = Problem()
    problem.addVariables(range(SIZE), range(SIZE))
    for upper, lower in combinations(range(SIZE), 2):
        problem.addConstraint(lambda a, b, gap=lower - upper: a != b and abs(a - b) != gap, (upper, lower))
    began = perf_counter()
    assert len(problem.getSolutions()) == SOLUTIONS
    return perf_counter() - began


def findings() -> Iterator[Finding]:
    ours()
    mine, *chocos, pure = side_by_side(
        5, ours, partial(choco, False), partial(choco, True), python_constraint
    )
    for rival, seconds, target in (("Choco", min(chocos), 25), ("python-constraint2", pure, 100)):
        yield times_faster(f"fc counts 12-queens, beside {rival}", mine, seconds, target)
