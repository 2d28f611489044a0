"""One variable's modifiers of one constraint's costs, for GDBA and DGLS."""

from collections.abc import Sequence
from typing import NamedTuple

from dcsptool.agents import AssignmentView, Choice, Constraint, Record

MANNER = Choice(
    "manner", "M", "A adds the modifier to a cost; M multiplies it by 1 plus that.", choices=("A", "M")
)


def scope_parameter(default: str) -> Choice:
    meaning = "E the current entry, R all with the own value, C all with the others' values, T the table."
    return Choice("scope", default, f"What is raised: {meaning}", choices=("E", "R", "C", "T"))


class Axis(NamedTuple):
    """Of another variable."""

    variable: int
    stride: int
    size: int

    def place(self, row: int) -> int:
        """The variable's value in that row."""
        return row // self.stride % self.size


class Modifiers(Record):
    constraint: Constraint
    least: float
    span: float
    scope: str
    whole: float
    costs: Sequence[float]
    row: list[float]
    number: int
    """In this round: what each value costs, their modifiers, and the place of those among the rows."""
    rows: list[list[float]]
    """For each tuple of the others' values. Empty if only the whole table is ever modified."""
    axes: list[Axis]
    penalisers: list[Axis]
    is_penalised_here: bool
    is_due: bool
    """The others whose scopes are to be raised; whether the own one is; and whether any is."""

    def __init__(self, constraint: Constraint, scope: str, size: int, others: list[tuple[int, int]]) -> None:
        """`others` has those variables with the sizes of their domains."""
        self.constraint, self.scope, stride = constraint, scope if constraint.is_small else "T", 1
        self.least, self.span = max(0.0, constraint.least), constraint.span
        if self.scope != "T":
            for variable, values in reversed(others):
                self.axes.append(Axis(variable, stride, values))
                stride *= values
            self.rows = [[0.0 for _ in range(size)] for _ in range(stride)]
            self.row = self.rows[0]

    def look_up(self, view: AssignmentView) -> None:
        self.costs = self.constraint.costs(view)
        if self.scope != "T" and (number := self.constraint.row_number(view)) != self.number:
            self.number, self.row = number, self.rows[number]

    def multiply(self, factor: float) -> None:
        self.whole *= factor
        for row in self.rows:
            for value, modifier in enumerate(row):
                row[value] = modifier * factor

    def increase(self, value: int, amount: float) -> None:
        """Once, wherever the scope of any penaliser reaches."""
        if self.scope == "T":
            self.whole += amount
        elif self.scope == "R":
            for number, row in enumerate(self.rows):
                if any(axis.place(number) == axis.place(self.number) for axis in self.penalisers):
                    add_to_all(row, amount)
                elif self.is_penalised_here:
                    row[value] += amount
        else:
            raised = self.row[value] + amount
            if self.scope == "C":
                self.add_along_axes(value, amount)
            self.row[value] = raised
        self.is_penalised_here = self.is_due = False
        self.penalisers.clear()

    def add_along_axes(self, value: int, amount: float) -> None:
        """To each tuple that differs from the present one only in a penaliser's value."""
        if self.is_penalised_here:
            add_to_all(self.row, amount)
        for axis in self.penalisers:
            first = self.number - axis.place(self.number) * axis.stride
            for other in range(axis.size):
                self.rows[first + other * axis.stride][value] += amount


def add_to_all(row: list[float], amount: float) -> None:
    for value, modifier in enumerate(row):
        row[value] = modifier + amount
