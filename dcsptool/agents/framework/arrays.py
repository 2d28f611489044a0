"""What the agents of one machine are told, as flat arrays. They build their own state from these, in compiled code."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dcsptool.compiler.language.markers import inline, once, unchecked
from dcsptool.compiler.language.primitives import is_below, room_for
from dcsptool.compiler.language.records import Record, sealed
from dcsptool.runtime.compiled.twister import Twister

PUBLIC = -1
"""In place of the variable that keeps a private constraint."""


class Lists(NamedTuple):
    """Lists of numbers, one behind the other."""

    items: Sequence[int]
    starts: Sequence[int]

    @inline
    @unchecked
    def of(self, number: int) -> Sequence[int]:
        return self.items[self.starts[number] : self.starts[number + 1]]


class Sizes(Record):
    """How many bytes things take in MessagePack, which is what a message is charged for."""

    names: Sequence[int]
    values: Sequence[int]
    first_value: Sequence[int]
    domains: Sequence[int]
    """How many values each variable has."""
    short: int = 0
    """So many first values are in every domain, and take one byte there."""

    @inline
    @unchecked
    def name(self, variable: int) -> int:
        if not is_below(variable, len(self.names)):
            raise ValueError(f"there is no variable {variable}; they are numbered 0 to {len(self.names) - 1}")
        return self.names[variable]

    @inline
    @unchecked
    def value(self, variable: int, value: int) -> int:
        """The variable exists."""
        if is_below(value, self.short):
            return 1
        if not is_below(value, self.domains[variable]):
            raise ValueError(
                f"variable {variable} has no value {value}; its last is {self.domains[variable] - 1}"
            )
        return self.values[self.first_value[variable] + value]


class Tables(Record):
    """Constraints with the same rule, domains and weight share one. Its costs count from its shift."""

    cells: Sequence[float]
    starts: Sequence[int]
    """A rule with too many tuples has no cells, and is evaluated instead."""
    least: Sequence[float]
    span: Sequence[float]
    is_small: Sequence[int]
    first_turned: Sequence[int]
    turned: list[Sequence[float]]
    """For each place of each table, once it is needed: the cells, with that axis last."""
    forbidden: dict[int, Sequence[int]]
    """By place among those: a bit for each cell."""
    evaluate: Callable[[], None] | None = None
    picked: list[int]
    """The table's number and the values, for `evaluate`."""
    result: list[float]


class Tree(Record):
    """Of the variables; or in rounds, of the agents. The root's parent is negative."""

    parents: Sequence[int]
    children: Lists
    depths: Sequence[int]


class Rounds(NamedTuple):
    window: int
    """How many rounds an agent may be ahead of the root's sums. It binds only where the graph is not connected."""
    last: int
    most_nccc: int
    steps: float
    """As in the problem's `Unit`."""


class Arrays(Record):
    # Of the whole problem:
    sizes: Sizes
    owners: Sequence[int]
    firsts: Sequence[int]
    """Each agent's first variable, and then the number of variables."""
    tree: Tree
    rounds: Rounds
    options: Sequence[int]
    penalty: float
    most_slack: float
    """As in the problem's `Unit`."""
    kinds: int
    """Of message."""
    # Of these agents, from the first one and its first variable on:
    first_agent: int
    keys: Lists
    """Of their chance."""
    constraints_on: Lists
    separators: dict[int, Sequence[int]]
    # Of the constraints that they know:
    scopes: Lists
    numbers: Sequence[int]
    keepers: Sequence[int]
    """Empty if all are public."""
    table_of: Sequence[int]
    tables: Tables
    rng: Twister
    room: list[int]
    """For seeding, and for making agents without garbage between them."""

    def keeper_of(self, constraint: int) -> int:
        return self.keepers[constraint] if self.keepers else PUBLIC

    def is_hidden(self, constraint: int, variable: int) -> bool:
        keeper = self.keeper_of(constraint)
        return keeper != PUBLIC and self.owners[keeper] != self.owners[variable]

    @once
    def cells_for(self, constraint: int, variable: int) -> Sequence[float]:
        """Its table with that variable's values side by side. Empty if the rule is evaluated."""
        scope, tables, table = self.scopes.of(constraint), self.tables, self.table_of[constraint]
        place, cells = scope.index(variable), tables.cells[tables.starts[table] : tables.starts[table + 1]]
        while len(tables.turned) < tables.first_turned[table + 1]:
            tables.turned.append(cells[:0])
        if cells and not tables.turned[slot := tables.first_turned[table] + place]:
            tables.turned[slot] = turned(cells, sealed(self.sizes.domains[each] for each in scope), place)
        return tables.turned[tables.first_turned[table] + place]

    @once
    @unchecked
    def forbidden_for(self, constraint: int, variable: int) -> Sequence[int]:
        """A bit for each of `cells_for`, once those are made: a word for each row, for each 64 of the values."""
        tables = self.tables
        slot = tables.first_turned[self.table_of[constraint]] + self.scopes.of(constraint).index(variable)
        if slot not in tables.forbidden:
            cells, size = tables.turned[slot], self.sizes.domains[variable]
            rows = len(cells) // size
            words = [0] * (rows * (size + 63 >> 6))
            for row in range(rows):
                for value in range(size):
                    words[(value >> 6) * rows + row] |= int(cells[row * size + value] == self.penalty) << (
                        value & 63
                    )
            tables.forbidden[slot] = sealed(words)
        return tables.forbidden[slot]

    @once
    def room_in_order(self) -> Sequence[int]:
        """The numbers in `room`, ascending and each once."""
        numbers = self.room
        if any(numbers[at - 1] >= numbers[at] for at in range(1, len(numbers))):
            numbers.sort()
            return sealed(number for at, number in enumerate(numbers) if not at or numbers[at - 1] != number)
        return sealed(number for number in numbers)


@unchecked
def turned(cells: Sequence[float], sizes: Sequence[int], place: int) -> Sequence[float]:
    """The same table with that axis last."""
    size, inner = sizes[place], 1
    for later in sizes[place + 1 :]:
        inner *= later
    if inner == 1:
        return cells
    result = room_for(len(cells))
    for start in range(0, len(cells), size * inner):
        for value in range(size):
            for at in range(inner):
                result[start + at * size + value] = cells[start + value * inner + at]
    return sealed(result)
