"""D-CRC: the random walk, with many variables stepping in one round."""

from collections.abc import Sequence
from typing import NamedTuple

from dcsptool.algorithms.base import Task
from dcsptool.algorithms.crc.central import diameter
from dcsptool.algorithms.parts import divide
from dcsptool.algorithms.rounds import WATCH_MESSAGES, RoundAgent, Setup, Value, plan_rounds
from dcsptool.runtime.agent import Message, Solution
from dcsptool.runtime.run import Team
from dcsptool.structure.convexity import ALLOWED, Moves, smooth_moves
from dcsptool.structure.pricing import value_numbers


class Proposal(Message, frozen=True):
    round: int
    z: dict[str, float]
    movers: list[tuple[str, str, int]]
    """For each violated constraint whose coin the sender flips: who should move, the other variable, and which
    of the constraints between the two it is."""


class Link(NamedTuple):
    """A constraint. If it is unary, both its variables are the same."""

    first: str
    second: str
    twin: int
    """How many constraints on the same two variables come before it."""
    moves: Moves
    flips: bool
    """This agent has its variable of higher priority."""


def plan(task: Task) -> Team:
    parts = divide(task, complete=False)
    values = max(len(domain.values) for part in parts for domain in part.domains.values())
    by_size = max(1000, min(4 * diameter(task.problem) ** 2, 2000 + 200 * values**2))
    return plan_rounds(DcrcAgent, task, parts, int(task.options["rounds"]) or by_size)


class DcrcAgent(RoundAgent):
    messages = (Value, Proposal, *WATCH_MESSAGES)

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._numbers = {name: value_numbers(domain) for name, domain in self.part.domains.items()}
        self._links: list[Link] = []
        self._links_on: dict[str, list[int]] = {name: [] for name in self.domains}
        twins: dict[frozenset[str], int] = {}
        for at, constraint in enumerate(self.constraints):
            scope = constraint.scope
            moves = smooth_moves(constraint.rule, tuple(self.part.domains[name] for name in scope))
            assert moves is not None
            twin = twins[frozenset(scope)] = twins.get(frozenset(scope), -1) + 1
            flips = self.owners[min(scope, key=self.part.ranks.__getitem__)] == self.number
            self._links.append(Link(scope[0], scope[-1], twin, moves, flips))
            for name in scope:
                self._links_on[name].append(at)
        self._checked: Solution = {}
        self._violated: dict[int, list[int]] = {}  # the two moves of each violated constraint
        self.z: dict[str, float] = {}
        self._movers: list[tuple[str, str, int]] = []

    def initial_values(self) -> Solution:
        return {name: self.domains[name][0] for name in self.variables}

    def on_values(self) -> tuple[int, float]:
        """A constraint is checked again only if one of its values has changed."""
        view, numbers = self.view, self._numbers
        if view != self._checked:
            stale = {at for name, _ in view.items() - self._checked.items() for at in self._links_on[name]}
            self._checked = dict(view)
            self.checks += len(stale)
            for at in stale:
                first, second, _, moves, _ = self._links[at]
                found = moves[
                    numbers[first][view[first]], numbers[second][view[second]] * (first != second)
                ].tolist()
                if found[0] == ALLOWED:
                    self._violated.pop(at, None)
                else:
                    self._violated[at] = found
        return sum(self._links[at].flips for at in self._violated), 0.0

    def act(self) -> None:
        self.z = z = {name: self.random.random() for name in self.variables}
        self._movers = movers = []
        for at in sorted(self._violated):
            link = self._links[at]
            if link.flips:
                place = self.pick(self._violated[at]) & 1
                movers.append(
                    (link.second, link.first, link.twin) if place else (link.first, link.second, link.twin)
                )
        self.exchange(Proposal, lambda names: Proposal(self.round, {name: z[name] for name in names}, []))
        # Each neighbour hears only of the coins that concern it.
        for at, (receiver, message) in enumerate(self.outbox) if movers else ():
            if isinstance(message, Proposal) and message.round == self.round:
                if theirs := [each for each in movers if self.owners[each[0]] == receiver]:
                    self.outbox[at] = receiver, Proposal(self.round, message.z, theirs)

    def on_second(self, messages: Sequence[Proposal]) -> None:
        moves: Solution = {}
        if self._violated:
            proposed = set(self._movers)
            for message in messages:
                self.z.update(message.z)
                proposed.update(message.movers)
            for at in sorted(self._violated):
                link = self._links[at]
                for place, (mover, other) in enumerate(
                    [link[:2], link[1::-1]][: 1 + (link.first != link.second)]
                ):
                    heeded = (mover, other, link.twin) in proposed and self.z[mover] >= self.z[other]
                    if heeded and self.owners[mover] == self.number and mover not in moves:
                        step = self.pick([move for move in self._violated[at] if move & 1 == place])
                        moves[mover] = self.domains[mover][step >> 1]
        self.nodes += len(moves)
        self.next_round(moves)
