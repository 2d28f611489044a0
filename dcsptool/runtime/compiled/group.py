"""The compiled agents that share one machine, as Python sees them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from dcsptool.compiler.language.primitives import set_capacity, ticks
from dcsptool.compiler.language.records import Own, Record
from dcsptool.compiler.running.machines import Machine, bytes_of, machine_for
from dcsptool.runtime.agent import Solution
from dcsptool.runtime.compiled.agent import CHECKS, NCCC, NODES, SECONDS, TIME, TRAFFIC, CompiledAgent
from dcsptool.runtime.compiled.clock import seconds_a_tick
from dcsptool.runtime.compiled.mail import Parcel
from dcsptool.runtime.compiled.naming import Naming
from dcsptool.runtime.meters import DETECTION, Course, Reading, Standing
from dcsptool.runtime.tracing import Sent

Compiled = TypeVar("Compiled", bound=CompiledAgent)
Arrays = TypeVar("Arrays")
Rows = NDArray[np.int64]


class Root(Record, Generic[Compiled, Arrays]):
    """What each program that runs compiled agents starts from."""

    entries: ClassVar[tuple[str, ...]] = (
        "make_agents",
        "read_meters",
        "read_values",
        "forget_solutions",
        "read_ticks",
    )

    arrays: Arrays
    agents: Own[Compiled]
    meters: list[int]
    last_round: list[int]
    values: list[tuple[int, int]]

    def make_agents(self, first: int, end: int) -> None:
        for number in range(first, end):
            self.agents.append(self.argument("Compiled")(self.arrays, number))

    def read_meters(self) -> None:
        self.meters, self.last_round = [], []
        for place, agent in enumerate(self.agents):
            agent.note_meters(self.meters)
            agent.note_last_round(self.last_round)
            if not place:  # all rows are as long
                set_capacity(self.meters, len(self.agents) * len(self.meters))
                set_capacity(self.last_round, len(self.agents) * len(self.last_round))

    def read_values(self) -> None:
        self.values.clear()
        for agent in self.agents:
            agent.note_values(self.values)

    def read_ticks(self) -> int:
        return ticks()

    def forget_solutions(self, place: int) -> None:
        self.agents[place].published.clear()
        self.agents[place].has_published = False


class Group(ABC):
    """Knows the agents' class, their setup, and the words for what they do."""

    common_type: ClassVar[type]
    setup_type: ClassVar[type]
    arrays_type: ClassVar[type[Record]]

    agent_class: type[CompiledAgent]
    messages: Sequence[type]
    naming: Naming
    uncounted: Sequence[type] = ()
    """The messages that only serve to detect the end."""
    tally_names: Sequence[str] = ()
    ends_by_silence = has_timers = False

    def __init__(self, played: type, common: Any, interpret: bool) -> None:
        """`common` is what all agents are told alike."""
        self.played, self.interpret = played, interpret

    def machine(self, root: Any) -> Machine[Any]:
        """A new one. Raises InputError if the agent cannot be compiled."""
        kind = root[self.agent_class, self.arrays_type]
        return machine_for(kind, self.program_name(), self.interpret)

    def load(self, root: Any) -> None:
        """Whatever the machines will share, before any is timed or any process is forked."""
        machine = self.machine(root)
        seconds_a_tick(machine.entry("read_ticks"), machine.is_compiled)

    def program_name(self) -> str:
        return self.played.__name__

    @abstractmethod
    def tell(self, machine: Machine[Any], setup: Any) -> Callable[[int], None] | None:
        """Fill in the root's arrays. Returns what must be called with each agent's place, once that is made."""

    @abstractmethod
    def spell(self, receiver: int, parcel: Parcel) -> Sent: ...

    def course(self, agent: Any) -> tuple[int, Course] | None:
        """In rounds: how many there were, and what the first agent has seen of them."""
        return None

    def values(self, machine: Machine[Any]) -> Solution:
        machine.entry("read_values")()
        return self.naming.assignment(machine.root.values)

    def take_solutions(self, machine: Machine[Any], place: int) -> list[Solution]:
        solutions = list(map(self.naming.assignment, machine.root.agents[place].published))
        machine.entry("forget_solutions")(place)
        return solutions

    def meters(self, machine: Machine[Any]) -> tuple[Rows, Rows | None]:
        """A row for each agent: as it is now, and in the last round if all know which that was."""
        machine.entry("read_meters")()
        width = TRAFFIC + 3 * len(self.messages) + len(self.tally_names)
        now, final = (
            np.frombuffer(bytes_of(words), np.int64).reshape(-1, width)
            for words in (machine.root.meters, machine.root.last_round)
        )
        return now, final if len(final) == len(now) > 0 else None

    def reading(self, machine: Machine[Any], places: Rows, now: Rows, final: Rows | None) -> Reading:
        """Of the agents at those places together, given the `meters` of all."""
        total = self._standing(now[places])
        reading = Reading(total.checks, total.nodes, nccc=total.nccc, simulated_s=total.simulated_s)
        reading.tallies, reading.traffic = (
            total.tallies,
            {name: list(each) for name, each in total.traffic.items()},
        )
        if final is not None:
            reading.final = self._standing(final[places])
            del reading.final.traffic[DETECTION]
        if machine.root.agents and (seen := self.course(machine.root.agents[0])):
            reading.rounds, reading.course = seen
        return reading

    def _standing(self, rows: Rows) -> Standing:
        sums, most = rows.sum(axis=0).tolist(), rows.max(axis=0, initial=0).tolist()
        traffic, detection = {}, [0, 0]
        for column, kind in zip(range(TRAFFIC, len(sums), 3), self.messages, strict=False):
            if kind in self.uncounted:
                detection = [detection[0] + sums[column], detection[1] + sums[column + 1]]
            elif sums[column] or not getattr(kind, "is_filler", False):
                traffic[kind.__name__] = sums[column], sums[column + 1], most[column + 2]
        traffic[DETECTION] = detection[0], detection[1], 0
        tallies = dict(zip(self.tally_names, sums[TRAFFIC + 3 * len(self.messages) :], strict=True))
        seconds = float(rows[:, SECONDS].view(np.float64).max(initial=0))
        return Standing(sums[CHECKS], sums[NODES], most[NCCC], tallies, traffic, seconds, most[TIME])


@dataclass(frozen=True)
class CompiledTeam:
    group: type[Group]
    played: type
    """The author's class."""
    common: Any
    whole: Any
    """The setup of all agents together, which `sim` takes in place of one for each."""
    messages: Sequence[type]
    interpret: bool = False
