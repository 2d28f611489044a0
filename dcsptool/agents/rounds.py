"""An agent that works in rounds. The framework exchanges the values, keeps the best round, and ends the run."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

from dcsptool.agents.assignments import ABSENT, AssignmentView
from dcsptool.agents.base import VariableAgent
from dcsptool.agents.constraints import Constraint, binary_first
from dcsptool.agents.costs import Costs, ranked, weighted_sum
from dcsptool.agents.framework.round_messages import VALUE, Value
from dcsptool.agents.framework.round_post import RoundPost, place_among
from dcsptool.agents.messages import Message
from dcsptool.compiler.language.markers import inline, once, static, unchecked
from dcsptool.compiler.language.primitives import not_none, set_capacity
from dcsptool.compiler.language.records import sealed
from dcsptool.compiler.types import CompileError
from dcsptool.planning.declaration import Goal


@static
def _stage_of(played: Any, message: type) -> int:
    if message not in played.exchanges:
        raise CompileError(
            f"{message.__name__} is not among the exchanges; write exchanges = ({message.__name__},)"
        )
    return int(1 + played.exchanges.index(message))


@inline
def _nearest_whole(number: float) -> float:
    """As a float, since it may pass 64 bits. A large one is whole already."""
    return float(round(number)) if number < 2.0**53 else number


class _Arc(NamedTuple):
    """What a round needs of a constraint. These lie side by side, which the constraints do not."""

    cells: Sequence[float]
    place: int
    """Of the other variable in the view; or ABSENT, unless the constraint is a binary table."""
    is_first: bool


class RoundAgent(VariableAgent):
    """A round calls `on_values`, then `step`, and then for each of `exchanges` the method on_... that takes its `Mail`.

    Each of those but the first may send the messages of the exchange that follows it.
    """

    complete = False
    goals: ClassVar[Sequence[Goal]] = ("first", "optimize")
    exchanges: ClassVar[Sequence[type[Message]]] = ()
    """The class of message of each further exchange in a round."""
    reads_values: ClassVar[bool] = True
    """If not, it has no `view`, and the values that only score a round are not charged."""
    charges_passes: ClassVar[bool] = True
    """If not, neighbours know beforehand when nothing will come, so telling them is not charged."""
    follows_order = needs_ordered_channels = needs_all_sides = False

    _runner: RoundPost
    _value: int
    _next_value: int
    _view: AssignmentView
    _costs: Costs | None
    _terms: Sequence[Sequence[float]]
    """Remembered for as long as no value that they depend on changes."""
    _is_scored: bool
    _has_moved: bool
    """Since the watcher was last told."""
    _broken: int
    _cost: float
    """Its share of the round's broken constraints, and of its cost in steps."""
    _told: Value
    _told_bytes: int
    _summed: Sequence[Constraint]
    _arcs: Sequence[_Arc]
    """Beside those."""
    _slots: dict[int, int] | None
    """Of the variables that it may send to."""

    def initial_value(self) -> int:
        return self.pick(self._size)

    def on_values(self) -> None:
        """The neighbours' values have come. Unlike `step`, it is also called after the last round."""

    def step(self) -> None:
        """Called once in each round."""
        raise NotImplementedError("an agent in rounds needs a method step")

    @property
    def round(self) -> int:
        """From 0 on."""
        return self._runner.round

    @property
    def value(self) -> int:
        """Its value in this round. To change it, call move."""
        return self._value

    @property
    def view(self) -> AssignmentView:
        """The neighbours' values in this round."""
        self._require_values()
        return self._view

    @property
    def is_as_before(self) -> bool:
        """In `on_values`: no value has changed since the last round, neither its own nor a neighbour's."""
        self._require_values()
        return self._is_scored

    @inline
    def _require_values(self) -> None:
        if not self.reads_values:
            raise ValueError("an agent with reads_values = False does not hear its neighbours' values")

    @inline
    def move(self, value: int) -> None:
        """From the next round on."""
        if not 0 <= value < self._size:
            raise ValueError(f"variable {self._variable} has no value {value}; its last is {self._size - 1}")
        self._next_value = value

    @inline
    def costs(self, weights: Sequence[float] | None = None) -> Costs:
        """What each value would cost in this round, for a check for each value and constraint.

        `weights` multiply the constraints' costs, in the order of `binary_first`.
        """
        self.charge(self._size * len(self._summed))
        self._require_values()
        if weights is not None:
            if len(weights) != len(self._summed):
                raise ValueError(f"there are {len(weights)} weights for {len(self._summed)} constraints")
            return self._add_up(weights)
        if not self._costs:
            self._costs = self._add_up(None)
        return self._costs

    def compare(self, totals: Sequence[float]) -> Costs:
        """The gain and the best values, by totals of your own. That is free."""
        if len(totals) != self._size:
            raise ValueError(f"there are {len(totals)} totals for {self._size} values")
        return ranked(sealed(tuple(totals)), self._value, self._runner.arrays.most_slack, ())

    @inline
    def broadcast(self, message: Message) -> None:
        """To all neighbours, in the next exchange."""
        kind = self._kind_due(message)
        self._runner.broadcast(
            kind, self._variable, message, self._runner.broadcast_bytes(self._variable, message)
        )

    @inline
    def send(self, receiver: int, message: Message) -> None:
        """To a neighbour or to itself, in the next exchange. A neighbour that is sent nothing gets `Pass`."""
        if (slot := not_none(self._slots).get(receiver, ABSENT)) == ABSENT:
            raise ValueError(f"variable {receiver} is no neighbour of variable {self._variable}")
        self._runner.send(self._kind_due(message), self._variable, receiver, slot, message)

    @inline
    def _kind_due(self, message: Message) -> int:
        if _stage_of(type(self), type(message)) != self._runner.stage:
            raise ValueError(
                f"{type(message).__name__} is not due now; send it from the method before its exchange"
            )
        return VALUE + self._runner.stage

    @unchecked
    def _add_up(self, weights: Sequence[float] | None) -> Costs:
        if not self._terms:
            self._terms = sealed(self._term(at, arc) for at, arc in enumerate(self._arcs))
        totals = weighted_sum(self._terms, weights, self._size)
        return ranked(totals, self._value, self._runner.arrays.most_slack, self._terms)

    @inline
    @unchecked
    def _term(self, at: int, arc: _Arc) -> Sequence[float]:
        if arc.place == ABSENT or self._view._removed:  # before the first values, that says what is missing
            return self._summed[at]._row_slowly(self._view)
        start = self._view._items[arc.place][1] * self._size
        return arc.cells[start : start + self._size]

    @once
    def _get_ready(self) -> None:
        """Once the runner knows its neighbours."""
        self._summed = binary_first(self._constraints)
        set_capacity(self._view._items, len(self._neighbours))
        for neighbour in self._neighbours:
            self._view._append(neighbour, ABSENT)
        self._view._removed = len(self._neighbours)
        for constraint in self._summed:  # so that the view needs no hash table
            constraint._hint = place_among(self._neighbours, constraint._other)
        self._arcs = sealed(
            _Arc(each._cells, ABSENT if each._other == ABSENT else each._hint, each._is_first)
            for each in self._summed
        )
        if self.exchanges:
            self._slots = self._runner.slots_of(list(self._neighbours) + [self._variable])  # noqa: RUF005

    @inline
    @unchecked
    def _see(self, neighbour: int, value: int, place: int) -> None:
        """`place` is a guess of that among the neighbours."""
        if self._view._items[place][0] != neighbour:
            place = self._view._find(neighbour)
        if value != self._view._items[place][1]:
            self._view._items[place] = neighbour, value
            self._view._removed = 0
            self._costs, self._terms, self._is_scored = None, (), False

    @unchecked
    def _score(self) -> None:
        """Each constraint is counted by one of its variables. That is free."""
        arrays, broken, total = self._runner.arrays, 0, 0.0
        for at, arc in enumerate(self._arcs):
            if arc.is_first:
                if arc.place == ABSENT:
                    cost = self._summed[at]._look_up_slowly(self._value, self._view)
                else:
                    cost = arc.cells[self._view._items[arc.place][1] * self._size + self._value]
                if cost == arrays.penalty:
                    broken += 1
                else:  # a decimal as a whole number, so that a sum of any length is exact
                    total += cost if arrays.rounds.steps == 1 else _nearest_whole(cost * arrays.rounds.steps)
        self._broken, self._cost, self._is_scored = broken, total, True
