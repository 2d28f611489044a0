"""MGM-2: two neighbours may move together. The procedures are those of Maheswaran, Pearce and Tambe (2004)."""

from collections.abc import Sequence
from typing import NamedTuple

from dcsptool.agents import (
    Assignment,
    Constraint,
    Mail,
    Message,
    Probability,
    ReceiverValue,
    SenderValue,
    binary_first,
)
from dcsptool.algorithms.local_search.mgm import Gain, Mgm


class JointMove(NamedTuple):
    offerer_value: SenderValue
    receiver_value: ReceiverValue
    gain: float
    """The offerer's."""


class Offer(Message):
    """The joint moves that help me, each with my gain."""

    moves: list[JointMove]


class Reply(Message):
    """Your value in the move that I accept, and our joint gain. A gain of 0 refuses."""

    value: ReceiverValue
    gain: float


class Go(Message):
    """Whether I have beaten all my other neighbours."""

    go: bool


class Mgm2(Mgm):
    """Maximum gain messages, in pairs

    Like mgm, but a variable may offer a neighbour joint moves, and the two then compete as one.
    """

    parameters = (Probability("q", 0.5, "Chance that a variable makes an offer in a round."),)
    exchanges = (Offer, Reply, Gain, Go)
    needs_all_sides = True
    measures_privacy = False

    q: float
    summed: Sequence[Constraint]
    """Beside the terms of its costs."""
    moves: list[JointMove]
    is_offerer: bool
    partner: int | None
    may_go: bool

    def start(self) -> None:
        self.summed = binary_first(self.constraints)

    def step(self) -> None:
        self.best_unilateral_gain()
        self.partner = None
        self.is_offerer = self.q > 0 and len(self.neighbours) > 0 and self.chance() < self.q
        if self.is_offerer:
            neighbour = self.neighbours[self.pick(len(self.neighbours))]
            if moves := self.all_coordinated_moves(neighbour):
                self.send(neighbour, Offer(moves))

    def all_coordinated_moves(self, neighbour: int) -> list[JointMove]:
        shared, now, held = self.shared_with(neighbour), self.local[self.value], self.view[neighbour]
        apart, slack, totals = self.costs_without(shared), self.slack(now), list(self.local.totals)
        view = Assignment((other, self.view[other]) for at in shared for other in self.summed[at].others)
        self.moves.clear()
        for theirs in self.domain_of(neighbour):
            view[neighbour] = theirs
            for own, (_, cost) in enumerate(zip(totals, apart, strict=True)):
                totals[own] = cost
            for at in shared:
                term = self.local.terms[at] if theirs == held else self.summed[at].costs(view)
                for own, (total, cost) in enumerate(zip(totals, term, strict=True)):
                    totals[own] = total + cost
            for own, total in enumerate(totals):
                if total + slack < now:
                    self.moves.append(JointMove(own, theirs, now - total))
        return self.moves

    def shared_with(self, neighbour: int) -> list[int]:
        return [at for at, constraint in enumerate(self.summed) if neighbour in constraint.others]

    def costs_without(self, terms: list[int]) -> Sequence[float]:
        totals = self.local.totals
        for at in terms:
            totals = tuple(total - cost for total, cost in zip(totals, self.local.terms[at], strict=True))
        return totals

    def on_offers(self, offers: Mail[Offer]) -> None:
        partner_value = 0 if self.is_offerer else self.find_best_offer(offers)
        for offerer, _ in offers:
            self.send(offerer, Reply(partner_value, self.gain) if offerer == self.partner else Reply(0, 0.0))

    def find_best_offer(self, offers: Mail[Offer]) -> int:
        """Commit to it, if it beats moving alone. Returns the offerer's value in it."""
        partner_value = 0
        for offerer, offer in offers:
            apart = self.costs_without(
                self.shared_with(offerer)
            )  # the offerer has counted the shared constraints
            for move in offer.moves:
                gain = move.gain + apart[self.value] - apart[move.receiver_value]
                if gain > self.gain + self.slack(move.gain + self.local[self.value]):
                    self.partner, self.new_value, self.gain = offerer, move.receiver_value, gain
                    partner_value = move.offerer_value
        return partner_value

    def on_replies(self, replies: Mail[Reply]) -> None:
        for receiver, reply in replies:
            if reply.gain > 0:
                self.partner, self.new_value, self.gain = receiver, reply.value, reply.gain
        self.broadcast(Gain(self.gain))

    def on_gains(self, gains: Mail[Gain]) -> None:
        self.may_go = self.gain > 0 and all(
            sender == self.partner or self.beats(sender, each.gain) for sender, each in gains
        )
        if self.partner is not None:
            self.send(self.partner, Go(self.may_go))

    def on_go(self, signals: Mail[Go]) -> None:
        if self.may_go and all(signal.go for _, signal in signals):
            self.move(self.new_value)
