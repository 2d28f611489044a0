"""D-CRC: the random walk on smooth constraints, with many variables stepping in one round."""

from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b
from typing import Any

from dcsptool.agents import (
    Choice,
    Constraint,
    Local,
    Mail,
    Message,
    Overview,
    Record,
    RoundAgent,
    Whole,
    smooth_moves,
    splitmix,
    why_not_smooth,
)


class Proposal(Message):
    """My z, and the violated constraints whose coin says that you should move."""

    z: float
    constraints: Sequence[int]


class Link(Record):
    """A constraint. If it is unary, the other variable is the own."""

    constraint: Constraint
    other: int
    place: int
    """Of the own variable in the scope."""
    moves: Sequence[int]
    """Two for each pair of values. A move is twice the new value, plus the place of its variable."""
    stream: int
    seen: tuple[int, int] = (-1, -1)
    """Its own value and the other's, when the constraint was last checked."""
    is_violated: bool = False
    is_proposed: bool = False
    """The coin says that the own variable should move."""
    number: float = 0.0


@lru_cache(maxsize=256)
def flat_moves(rule: Any, domains: Any) -> Any:
    moves = smooth_moves(rule, domains)
    assert moves is not None
    return moves.astype("int64").ravel()


class Dcrc(RoundAgent):
    """Distributed random walk on smooth constraints

    In each round, a coin for each violated constraint proposes which of its variables should step toward the allowed
    pairs. A variable heeds one proposal, if it drew a higher number than that neighbour.
    """

    goals = ("first",)
    parameters = (
        Whole("rounds", 0, "Give up after this many rounds; 0 chooses by the problem's size.", least=0),
        Choice(
            "choose",
            "last",
            "Choose among violated constraints after the coins, as published, or before, which keeps steps fair.",
            choices=("last", "first"),
        ),
    )
    exchanges = (Proposal,)
    binary_only = needs_all_sides = True

    choose: str
    links: list[Link]
    violated: list[Link]
    z: float

    @classmethod
    def objection(cls, problem: Any) -> str | None:
        return why_not_smooth(problem)

    @classmethod
    def settle(cls, options: dict[str, Any], overview: Overview) -> None:
        diameter = sum(overview.sizes) - len(
            overview.sizes
        )  # the walk's expected length is at most its square
        by_size = max(1000, min(4 * diameter**2, 2000 + 200 * max(overview.sizes) ** 2))
        options["rounds"] = options["rounds"] or by_size

    def prepare(self, local: Local) -> None:
        links: list[Link] = []
        for constraint in self.constraints:
            names, rule, domains = local.source(constraint)
            other = next(iter(constraint.others), self.variable)
            twins = sum(link.other == other for link in links)
            stream = blake2b(f"{local.seed}/{names[0]}/{names[-1]}/{twins}".encode(), digest_size=8).digest()
            place, moves = names.index(local.name), flat_moves(rule, domains)
            links.append(Link(constraint, other, place, moves, int.from_bytes(stream, signed=True)))
        self.links = links

    def initial_value(self) -> int:
        return 0

    def on_values(self) -> None:
        """A constraint is checked again only if one of its values has changed."""
        if self.is_as_before:
            return
        self.violated.clear()
        for link in self.links:
            values = (
                self.value,
                self.value if link.other == self.variable else link.constraint.row_number(self.view),
            )
            if values != link.seen:
                link.seen, link.is_violated = values, not link.constraint.holds(self.value, self.view)
            if link.is_violated:
                self.violated.append(link)

    def moves_of(self, link: Link) -> Sequence[int]:
        own, other = link.seen
        if link.other == self.variable:
            cell = own
        else:
            cell = (
                other * len(self.domain) + own
                if link.place
                else own * len(self.domain_of(link.other)) + other
            )
        return link.moves[2 * cell : 2 * cell + 2]

    def step(self) -> None:
        """Of a constraint's two variables, the earlier flips the coin."""
        self.z = self.draw()
        for_others: list[Link] = []
        for link in self.violated:
            link.is_proposed = False
            if self.variable <= link.other and (self.choose == "last" or self.z == link.number):
                link.is_proposed = self.moves_of(link)[self.pick(2)] & 1 == link.place
                if not link.is_proposed:
                    for_others.append(link)
        if not for_others:
            self.broadcast(Proposal(self.z, ()))
            return
        for neighbour in self.neighbours:
            self.send(
                neighbour,
                Proposal(self.z, [each.constraint.number for each in for_others if each.other == neighbour]),
            )

    def draw(self) -> float:
        """With choose=first, both ends of a violated constraint draw the same number, and z is the largest."""
        if self.choose == "last":
            return self.chance()
        for link in self.violated:
            link.number = splitmix(link.stream, self.round)
        return max((link.number for link in self.violated), default=0.0)

    def on_proposals(self, proposals: Mail[Proposal]) -> None:
        for _, proposal in proposals:
            for number in proposal.constraints:
                next(link for link in self.violated if link.constraint.number == number).is_proposed = True
        for link in self.violated:
            if link.is_proposed:
                z = next((proposal.z for sender, proposal in proposals if sender == link.other), self.z)
                # With choose=first, the constraint's number must be the largest at both its ends.
                if self.z >= z if self.choose == "last" else self.z == z:
                    self.take_step(link)
                    return

    def take_step(self, link: Link) -> None:
        one, two = self.moves_of(link)
        is_second = self.pick(2) == 1
        if one & 1 != two & 1:  # only one of the two moves is this variable's
            is_second = two & 1 == link.place
        self.move((two if is_second else one) >> 1)
