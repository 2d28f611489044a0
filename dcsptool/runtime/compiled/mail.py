"""How the messages of compiled agents travel."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from dcsptool.compiler.language.markers import inline, rare, unchecked
from dcsptool.compiler.language.primitives import not_none
from dcsptool.compiler.language.records import Array, Frozen, Record

NOBODY = -1


class Parcel(Record):
    """From one variable to another. A chain of them goes from agent to agent, and counts as one message."""

    kind: int
    """The place of the message's class among the agent's. It is the same along a chain."""
    source: int
    target: int
    message: Frozen | None
    following: Self | None = None
    exchange: int = 0
    round: int = 0
    """In rounds: how many of each came before."""
    bytes: int = 0
    news: int = 1
    """How many messages of the chain its receiver must read. A value that is as it was is not among them."""
    slot: int = 0
    """Until it is posted: the place of its channel among the sender's."""


class Inbox(Record):
    """Where the mail of one exchange waits. An agent in rounds has two, since a neighbour can be one exchange ahead."""

    missing: int
    """The neighbours that have not sent theirs; and the agent itself, until it has."""
    unread: int
    nccc: int
    seconds: float
    time: int
    """Of the latest arrival, in `sim`."""
    parcels: Array[Parcel | None]
    """By port."""

    def __init__(self, ports: int) -> None:
        self.missing, self.parcels = ports, [None for _ in range(ports)]

    @inline
    @unchecked
    def file(self, port: int, parcel: Parcel, nccc: int, seconds: float) -> None:
        if parcel.news:
            self.parcels[port] = parcel
            self.unread += parcel.news
        self.missing -= 1
        self.nccc, self.seconds = max(self.nccc, nccc), max(self.seconds, seconds)


class Channel(NamedTuple):
    receiver: int
    port: int = NOBODY
    even: Inbox | None = None
    odd: Inbox | None = None
    """For exchanges in `sim`: where the receiver files what this sender sends."""


class Envelope(Record):
    """For one receiver, or else for an audience. In the calendar, one without a parcel is a step of its receiver."""

    sender: int
    receiver: int
    parcel: Parcel | None = None
    audience: Sequence[Channel] = ()
    parcels: Sequence[Parcel | None] = ()
    """Beside the audience, if some of its members get another than `parcel`."""
    nccc: int = 0
    """For a timer, its token."""
    seconds: float = 0.0
    moment: int = 0
    following: Self | None = None
    own_parcel: Parcel | None = None
    """For a message that no receiver keeps. It is used again with the envelope."""

    @inline
    @unchecked
    def copies(self) -> int:
        return max(1, len(self.audience))

    @inline
    @unchecked
    def channel(self, at: int) -> Channel:
        return self.audience[at] if self.audience else Channel(self.receiver)

    @inline
    @unchecked
    def parcel_for(self, at: int) -> Parcel:
        return not_none((self.parcels[at] if self.parcels else None) or self.parcel)

    @inline
    @unchecked
    def is_exchange(self) -> bool:
        """In `sim`: whether its receivers file it."""
        return len(self.audience) > 0 and self.audience[0].even is not None

    @inline
    @unchecked
    def inbox_at(self, channel: Channel) -> Inbox:
        return not_none(channel.odd if not_none(self.parcel).exchange & 1 else channel.even)


class Spares(Record):
    """Envelopes that have been opened. Unlike new ones, they are still in the processor's cache."""

    first: Envelope | None = None

    @inline
    @unchecked
    def take(
        self, sender: int, receiver: int, parcel: Parcel | None, audience: Sequence[Channel]
    ) -> Envelope:
        envelope = not_none(self.first) if self.first else _new_envelope()
        self.first, envelope.following = envelope.following, None
        envelope.sender, envelope.receiver, envelope.parcel = sender, receiver, parcel
        envelope.audience = audience
        return envelope

    @inline
    @unchecked
    def message_of(self, kind: int) -> Frozen | None:
        """What the next envelope last carried in its own parcel, if that was of this kind."""
        if self.first and (parcel := not_none(not_none(self.first).own_parcel)).kind == kind:
            return parcel.message
        return None

    @inline
    def give_back(self, envelope: Envelope) -> None:
        envelope.following, envelope.parcels, self.first = self.first, (), envelope


@rare
def _new_envelope() -> Envelope:
    return Envelope(NOBODY, NOBODY, own_parcel=Parcel(0, NOBODY, NOBODY, None))
