"""The protocol of a compiled agent. It is that of `Agent`, with numbers for names."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, Self

from dcsptool.compiler.language.markers import inline, once, unchecked
from dcsptool.compiler.language.primitives import bits_of, not_none, prefetch
from dcsptool.compiler.language.records import Array, Frozen, Own, Record
from dcsptool.runtime.agent import Verdict
from dcsptool.runtime.compiled.mail import NOBODY, Channel, Envelope, Inbox, Parcel, Spares
from dcsptool.runtime.steps import MAX_SLICE, most_unchecked

VERDICTS: tuple[Verdict | None, ...] = (None, "sat", "unsat", "unknown")
SAT, UNSAT, UNKNOWN = 1, 2, 3
CHECKS, NODES, NCCC, TIME, SECONDS, TRAFFIC = range(6)
"""The columns of a row of meters. From TRAFFIC on come each kind of message's `Traffic`, and the tallies."""


class Traffic(NamedTuple):
    messages: int
    bytes: int
    largest: int


class CompiledAgent(Record):
    in_rounds: ClassVar[bool] = False

    time: int
    is_done: bool
    checks: int
    worked: int
    is_queued: bool
    busy: bool
    verdict: int
    outbox: Envelope | None
    last_sent: Envelope | None
    wants_time: bool
    """`end_step` is to be called, even if this step makes no check and sends nothing."""
    has_published: bool
    has_notices: bool
    """It has set a timer, or a value has changed."""
    waited: int
    """The NCCC is this plus the agent's own checks."""
    seconds: float
    nodes: int
    number: int
    spares: Spares
    traffic: Array[Traffic]
    published: Own[Sequence[tuple[int, int]]]
    """Solutions, as variables with their values."""
    timers: Own[tuple[int, int]]
    """Set in this step: the checks until each is due, and its token."""

    def __init__(self, arrays: Any, number: int) -> None:
        """`arrays` is what the agents of one machine are told."""
        raise NotImplementedError

    def meet(self, agents: list[Self]) -> None:
        """In `sim`, once all agents are made."""

    def start(self) -> None:
        raise NotImplementedError

    def deliver(self, envelope: Envelope, parcel: Parcel, port: int) -> None:
        raise NotImplementedError

    def get_near(self, inbox: Inbox) -> None:
        """In rounds: start loading what it needs once an exchange is complete. The inbox is that of even ones."""

    def get_near_for_step(self) -> None:
        """Likewise, for an event that belongs to no exchange."""
        prefetch(self)

    def get_nearer(self, for_exchange: bool) -> None:
        """A little after either: start loading what that has led to."""

    def work(self, budget: int) -> None:
        raise NotImplementedError

    def takes_budget(self) -> bool:
        """If not, `work` does as much whatever it is given."""
        return False

    def on_timer(self, token: int) -> None:
        """Only one that sets timers needs this."""

    def is_bookkeeping(self, envelope: Envelope) -> bool:
        """Whether it is the framework's own message, which the network keeps in order."""
        return False

    def note_moves(self, moves: list[int]) -> None:
        """Add its time, the variable and the value, or -1, for each change since the last call."""
        raise NotImplementedError

    def pack(self, parcel: Parcel, words: list[int]) -> None:
        """Add the words of the whole chain, for another process."""
        raise NotImplementedError

    def unpack(self, words: list[int], start: int) -> Parcel:
        raise NotImplementedError

    def note_values(self, pairs: list[tuple[int, int]]) -> None:
        """Add those of its variables that have a value."""
        raise NotImplementedError

    def note_tallies(self, row: list[int]) -> None:
        raise NotImplementedError

    def note_last_round(self, row: list[int]) -> None:
        """In rounds: add its meters of the round that has turned out to be the last, if it knows which."""

    @once
    def note_meters(self, row: list[int]) -> None:
        for figure in (self.checks, self.nodes, self.nccc(), self.time, bits_of(self.seconds)):
            row.append(figure)
        for traffic in self.traffic:
            row.extend(traffic)
        self.note_tallies(row)

    @inline
    @unchecked
    def post(self, receiver: int, parcel: Parcel, size: int) -> None:
        self._count(parcel.kind, 1, size)
        self._enclose(self.spares.take(self.number, receiver, parcel, ()))

    @inline
    @unchecked
    def post_alone(
        self, receiver: int, kind: int, source: int, target: int, message: Frozen, size: int
    ) -> None:
        """In a parcel that holds only for the step in which it arrives."""
        envelope = self.spares.take(self.number, receiver, None, ())
        parcel = envelope.parcel = not_none(envelope.own_parcel)
        parcel.kind, parcel.source, parcel.target, parcel.message = kind, source, target, message
        self._count(kind, 1, size)
        self._enclose(envelope)

    @inline
    @unchecked
    def post_to_all(self, audience: Sequence[Channel], parcel: Parcel, size: int) -> None:
        if audience:
            self._count(parcel.kind, len(audience), size)
            self._enclose(self.spares.take(self.number, NOBODY, parcel, audience))

    @inline
    @unchecked
    def post_to_each(
        self, audience: Sequence[Channel], parcels: Sequence[Parcel | None], others: Parcel
    ) -> None:
        """They travel in one envelope. Each has its size in `bytes`, and the given ones are of one kind."""
        given = total = largest = kind = 0
        for parcel in parcels:
            if parcel:
                given += 1
                total += parcel.bytes
                largest = max(largest, parcel.bytes)
                kind = parcel.kind
        self._add_traffic(kind, given, total, largest)
        if given < len(audience):
            self._count(others.kind, len(audience) - given, others.bytes)
        if audience:
            envelope = self.spares.take(self.number, NOBODY, others, audience)
            envelope.parcels = parcels if given else parcels[:0]
            self._enclose(envelope)

    @inline
    @unchecked
    def _count(self, kind: int, copies: int, size: int) -> None:
        self._add_traffic(kind, copies, copies * size, size)

    @inline
    @unchecked
    def _add_traffic(self, kind: int, messages: int, size: int, largest: int) -> None:
        before = self.traffic[kind]
        self.traffic[kind] = Traffic(
            before.messages + messages, before.bytes + size, max(before.largest, largest)
        )

    @inline
    def _enclose(self, envelope: Envelope) -> None:
        if self.outbox and self.last_sent:
            self.last_sent.following = envelope
        else:
            self.outbox = envelope
        self.last_sent = envelope

    def publish(self, pairs: Sequence[tuple[int, int]]) -> None:
        self.published.append(pairs)
        self.has_published = True

    def conclude(self, verdict: int) -> None:
        self.verdict, self.busy = verdict, False

    @inline
    @unchecked
    def catch_up(self, nccc: int, seconds: float) -> None:
        self.waited = max(self.waited, nccc - self.checks)
        self.seconds = max(self.seconds, seconds)

    @inline
    def end_step(self, elapsed: float) -> None:
        self.seconds += elapsed

    @inline
    @unchecked
    def nccc(self) -> int:
        return self.waited + self.checks

    @inline
    def limited_nccc(self) -> int:
        """What is held against the limit on checks."""
        return self.nccc()

    @inline
    @unchecked
    def untested(self) -> int:
        """How many more values than checks it has tried, if that is limited."""
        return self.nodes - self.checks if self.busy and not self.in_rounds else 0

    @inline
    @unchecked
    def is_over(self, most_nccc: int) -> bool:
        return (
            self.verdict != 0
            or self.limited_nccc() > most_nccc
            or (self.nodes - self.checks > MAX_SLICE and self.untested() > most_unchecked(most_nccc))
        )
