"""A constraint's whole table."""

import math
from collections.abc import Sequence

from dcsptool.agents.framework.arrays import turned
from dcsptool.agents.framework.lanes import LANES, all_lanes, blocks_of, lowered, put
from dcsptool.agents.framework.runner import Runner
from dcsptool.compiler.language.caching import prefetch_from
from dcsptool.compiler.language.markers import inline, rare, unchecked
from dcsptool.compiler.language.primitives import room_for, whereabouts
from dcsptool.compiler.language.records import Record, sealed

_AHEAD_BYTES = 4096


class Table(Record):
    """Making one is free. Going through it is charged."""

    _runner: Runner
    _variables: Sequence[int]
    _cells: Sequence[float]
    _first: int
    _rows: int
    _columns: int
    _transposed: Sequence[float]
    """If it is binary: its first variable, the sizes of the two, and the cells with the second changing slowest."""
    _turned: Sequence[Sequence[float]]
    """Otherwise: for each variable, the cells with its axis last."""

    def __init__(self, runner: Runner, variables: Sequence[int], cells: Sequence[float]) -> None:
        """It takes a copy of the cells, so that all that it reads lies together."""
        self._runner, self._variables = runner, variables
        sizes = sealed(runner.arrays.sizes.domains[variable] for variable in variables)
        self._cells = sealed(cell for cell in cells)
        if len(variables) == 2:
            self._first, self._rows, self._columns = variables[0], sizes[0], sizes[1]
            self._transposed = turned(cells, sizes, 0)
        else:
            self._turned = sealed([turned(self._cells, sizes, place) for place in range(len(variables))])

    @property
    def variables(self) -> Sequence[int]:
        """In ascending order."""
        return self._variables

    @property
    def cells(self) -> Sequence[float]:
        """A cost for each tuple, with the last variable changing fastest. To search through them, `charge` for that."""
        return self._cells

    def with_cells(self, cells: Sequence[float]) -> "Table":
        if len(cells) != len(self.cells):
            raise ValueError(f"the table has {len(self.cells)} cells, not {len(cells)}")
        return Table(self._runner, self._variables, sealed(tuple(cells)))

    @inline
    def least(self, variable: int, extras: Sequence[Sequence[float]] = ()) -> Sequence[float]:
        """For each value of the variable, the least cost of a tuple with it.

        `extras` has a vector for each of `variables`, and those of the others are added to the costs. Each tuple
        takes a check, unless an extra cost of it is infinite.
        """
        if not (self._transposed and len(extras) == 2 and variable in self._variables):
            return self._least_of_any(variable, extras)
        is_first = variable == self._first
        sums, size = sealed(extras[1] if is_first else extras[0]), self._rows if is_first else self._columns
        if len(sums) * size != len(self._cells):
            return self._least_of_any(variable, extras)  # which says what is wrong
        return self._project(self._transposed if is_first else self._cells, sums, size)

    @rare
    def _least_of_any(self, variable: int, extras: Sequence[Sequence[float]]) -> Sequence[float]:
        place, sizes, sums = self._variables.index(variable), self._runner.arrays.sizes.domains, sealed([0.0])
        for at, other in enumerate(self._variables):
            if at != place:
                extra = sealed(extras[at]) if extras else sealed([0.0] * sizes[other])
                if len(extra) != sizes[other]:
                    raise ValueError(f"variable {other} needs {sizes[other]} extra costs")
                sums = sealed([so_far + cost for so_far in sums for cost in extra])
        if self._transposed:
            return self._project(self._cells if place else self._transposed, sums, sizes[variable])
        return self._project(self._turned[place], sums, sizes[variable])

    @unchecked
    def _project(self, cells: Sequence[float], sums: Sequence[float], size: int) -> Sequence[float]:
        least, finite = room_for(size), 0
        for value in range(size if size < LANES else 0):
            lowest, finite = math.inf, 0
            for row, extra in enumerate(sums):
                lowest, finite = min(lowest, cells[row * size + value] + extra), finite + (extra != math.inf)
            least[value] = lowest
        for first, second, third in blocks_of(size):
            one = two = three = all_lanes(math.inf)
            finite = 0
            for row, extra in enumerate(sums):
                if extra != math.inf:
                    costs = cells[row * size :]
                    one, two = lowered(one, extra, costs, first), lowered(two, extra, costs, second)
                    three, finite = lowered(three, extra, costs, third), finite + 1
            put(least, first, one)
            put(least, second, two)
            put(least, third, three)
        self._runner.checks += size * finite
        # Tables are mostly gone through in the order in which they were made, so the next lies a little further on.
        prefetch_from(whereabouts(cells) + _AHEAD_BYTES, min(12 * size * finite, _AHEAD_BYTES))
        return sealed(least)
