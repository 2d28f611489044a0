"""A constraint as one of its variables sees it. Less is better, and no cost is below 0."""

from collections.abc import Sequence
from typing import NamedTuple

from dcsptool.agents.assignments import ABSENT, Assignment, AssignmentView
from dcsptool.agents.framework.arrays import PUBLIC
from dcsptool.agents.framework.runner import Runner
from dcsptool.agents.tables import Table
from dcsptool.compiler.language.markers import inline, rare, unchecked
from dcsptool.compiler.language.primitives import is_below
from dcsptool.compiler.language.records import Record, sealed


class HiddenConstraint(NamedTuple):
    """All that a variable is told of a constraint that is private to another agent."""

    number: int
    scope: Sequence[int]
    keeper: int


class Constraint(Record):
    """Its methods take a value of the own variable, and an assignment that covers the others."""

    _runner: Runner
    _other: int
    """If it has a table and just one other variable. Else ABSENT."""
    _hint: int
    """Where that variable was in the last assignment."""
    _size: int
    _other_size: int
    _forbidden: Sequence[int]
    """A bit for each cell, once `holds` has needed them. Unlike the cells, they stay in the fastest cache."""
    _cells: Sequence[float]
    """With the own values side by side. Empty if the rule is evaluated."""
    _others: Sequence[int]
    _covered_from: int
    _is_first: bool
    """Its variable is the one that scores it."""
    _variable: int
    _index: int
    """Among the constraints of its machine."""

    def __init__(self, runner: Runner, variable: int, index: int) -> None:
        arrays = runner.arrays
        scope, cells = arrays.scopes.of(index), arrays.cells_for(index, variable)
        place, self._cells = scope.index(variable), cells
        self._runner, self._variable, self._index = runner, variable, index
        self._size, self._is_first = arrays.sizes.domains[variable], place == 0
        if (keeper := arrays.keeper_of(index)) != PUBLIC:
            self._is_first = variable == keeper
        if len(scope) == 2:
            self._others = scope[1 - place : 2 - place]
        else:
            self._others = sealed(each for each in scope if each != variable)
        self._other = self._others[0] if cells and len(scope) == 2 else ABSENT
        self._other_size = arrays.sizes.domains[max(self._other, 0)]
        if arrays.tree.depths:
            self._covered_from = max((arrays.tree.depths[each] + 1 for each in self._others), default=0)

    @property
    def number(self) -> int:
        """Its place among the problem's constraints, which all its variables know."""
        return self._runner.arrays.numbers[self._index]

    @property
    def scope(self) -> Sequence[int]:
        return self._runner.arrays.scopes.of(self._index)

    @property
    def others(self) -> Sequence[int]:
        """Its scope without the own variable."""
        return self._others

    @property
    def keeper(self) -> int | None:
        """If it is private: the first variable of its scope that belongs to its owner."""
        keeper = self._runner.arrays.keeper_of(self._index)
        return None if keeper == PUBLIC else keeper

    def is_hidden_from(self, variable: int) -> bool:
        return self._runner.arrays.is_hidden(self._index, variable)

    def reveal(self, value: int, values: AssignmentView) -> None:
        """Note that another agent learns this entry, for `privacy_loss`. It does nothing unless that is private."""
        runner, entry = self._runner, 0
        if runner.arrays.keeper_of(self._index) == PUBLIC:
            return
        for variable in self.scope:
            place = value if variable == self._variable else values[variable]
            runner.arrays.sizes.value(variable, place)
            entry = entry * runner.arrays.sizes.domains[variable] + place
        if runner.revealed is None:
            runner.revealed = {}
        runner.revealed[entry * len(runner.arrays.numbers) + self._index] = True

    @property
    def covered_from(self) -> int:
        """How many variables, in the order or from the root down, must have values before all its others do."""
        return self._covered_from

    @property
    def least(self) -> float:
        """Its least cost as the problem has it, before costs are made to count from 0."""
        return self._runner.arrays.tables.least[self._runner.arrays.table_of[self._index]]

    @property
    def span(self) -> float:
        """From its least cost to its greatest."""
        return self._runner.arrays.tables.span[self._runner.arrays.table_of[self._index]]

    @property
    def is_small(self) -> bool:
        """Whether it has few enough tuples to keep something for each."""
        return self._runner.arrays.tables.is_small[self._runner.arrays.table_of[self._index]] != 0

    @inline
    def is_covered(self, values: AssignmentView) -> bool:
        """Whether all its other variables have values there. That is free."""
        if self._other == ABSENT:
            return all(other in values for other in self._others)
        return self._guess_other(values) != ABSENT or self._find_other(values) != ABSENT

    @inline
    def cost(self, value: int, values: AssignmentView) -> float:
        """For one check. A tuple that is forbidden costs the agent's `penalty`."""
        self._charge(1)
        return self._look_up(value, values)

    @inline
    @unchecked
    def holds(self, value: int, values: AssignmentView) -> bool:
        """Whether the tuple is allowed, for one check."""
        self._charge(1)
        row = self._guess_other(values)
        if is_below(row, self._other_size) and is_below(value, self._size) and self._forbidden:
            return not self._forbidden[(value >> 6) * self._other_size + row] >> (value & 63) & 1
        return self._holds_slowly(value, values)

    @inline
    def costs(self, values: AssignmentView) -> Sequence[float]:
        """The cost of each own value, for a check each."""
        self._charge(self._size)
        return self._row(values)

    @inline
    def row_number(self, values: AssignmentView) -> int:
        """Numbers the tuples of the other variables, with the last of them changing fastest. That is free."""
        row = self._guess_other(values)
        return row if is_below(row, self._other_size) else self._find_row(values)

    def table(self) -> Table:
        if self._other != ABSENT:
            pair = sealed((min(self._variable, self._other), max(self._variable, self._other)))
            return Table(self._runner, pair, self._runner.arrays.cells_for(self._index, pair[1]))
        variables, sizes = sealed(sorted(self.scope)), self._runner.arrays.sizes.domains
        values = Assignment((each, 0) for each in variables)
        cells: list[float] = []
        while True:
            cells.append(self._look_up(values[self._variable], values))
            for variable in reversed(variables):
                values[variable] = (values[variable] + 1) % sizes[variable]
                if values[variable]:
                    break
            else:
                return Table(self._runner, variables, sealed(cells))

    @inline
    @unchecked
    def _charge(self, checks: int) -> None:
        self._runner.checks += checks

    @inline
    @unchecked
    def _guess_other(self, values: AssignmentView) -> int:
        """The other variable's value if that is where it was, and else ABSENT."""
        items = values._items
        return (
            items[self._hint][1]
            if self._hint < len(items) and items[self._hint][0] == self._other
            else ABSENT
        )

    @inline
    @unchecked
    def _find_other(self, values: AssignmentView) -> int:
        if (place := values._find(self._other)) == ABSENT:
            return ABSENT
        self._hint = place
        return values._items[place][1]

    @rare
    def _find_row(self, values: AssignmentView) -> int:
        if self._other != ABSENT and is_below(row := self._find_other(values), self._other_size):
            return row
        sizes, row = self._runner.arrays.sizes, 0
        for other in self._others:
            sizes.value(other, values[other])
            row = row * sizes.domains[other] + values[other]
        return row

    @inline
    @unchecked
    def _look_up(self, value: int, values: AssignmentView) -> float:
        row = self._guess_other(values)
        if is_below(row, self._other_size) and is_below(value, self._size):
            return self._cells[row * self._size + value]
        return self._look_up_slowly(value, values)

    @rare
    def _look_up_slowly(self, value: int, values: AssignmentView) -> float:
        if not 0 <= value < self._size:
            raise ValueError(f"variable {self._variable} has no value {value}; its last is {self._size - 1}")
        if not self._cells:
            return self._evaluate(value, values)
        return self._cells[self._find_row(values) * self._size + value]

    @rare
    def _holds_slowly(self, value: int, values: AssignmentView) -> bool:
        arrays = self._runner.arrays
        if self._other != ABSENT and not self._forbidden:
            self._forbidden = arrays.forbidden_for(self._index, self._variable)
        return self._look_up_slowly(value, values) != arrays.penalty

    @inline
    @unchecked
    def _row(self, values: AssignmentView) -> Sequence[float]:
        if is_below(row := self._guess_other(values), self._other_size):
            return self._cells[row * self._size : (row + 1) * self._size]
        return self._row_slowly(values)

    @rare
    def _row_slowly(self, values: AssignmentView) -> Sequence[float]:
        if not self._cells:
            return sealed(self._evaluate(value, values) for value in range(self._size))
        start = self._find_row(values) * self._size
        return self._cells[start : start + self._size]

    @rare
    def _evaluate(self, value: int, values: AssignmentView) -> float:
        arrays, tables = self._runner.arrays, self._runner.arrays.tables
        tables.picked[0] = arrays.table_of[self._index]
        for place, variable in enumerate(self.scope, 1):
            tables.picked[place] = value if variable == self._variable else values[variable]
            arrays.sizes.value(variable, tables.picked[place])
        assert tables.evaluate is not None
        tables.evaluate()
        return tables.result[0]


def binary_first(constraints: Sequence[Constraint]) -> Sequence[Constraint]:
    """The small binary ones, and then the others. `costs` adds them up in this order, which decides how sums round."""
    if all(_is_small_binary(each) for each in constraints):
        return sealed(constraints)
    later = [each for each in constraints if not _is_small_binary(each)]
    return sealed([each for each in constraints if _is_small_binary(each)] + later)


def _is_small_binary(constraint: Constraint) -> bool:
    return constraint._other != ABSENT or (len(constraint.others) == 1 and constraint.is_small)
