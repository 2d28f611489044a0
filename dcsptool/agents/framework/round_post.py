"""The post of an agent in rounds. In each exchange, it sends one message to each neighbouring agent."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

from dcsptool.agents.framework import wire
from dcsptool.agents.framework.round_messages import Pass
from dcsptool.agents.framework.runner import Runner
from dcsptool.compiler.language.markers import inline, once, rare, static, unchecked
from dcsptool.compiler.language.primitives import not_none, reinterpret
from dcsptool.compiler.language.records import Array, Frozen, sealed
from dcsptool.runtime.compiled.mail import NOBODY, Channel, Envelope, Inbox, Parcel


class Audience(NamedTuple):
    """The neighbours, from `start` up to `end` among the channels, that share constraints with just these variables."""

    variables: Sequence[int]
    start: int
    end: int


@unchecked
def place_among(ascending: Sequence[int], number: int) -> int:
    low, high = 0, len(ascending) - 1
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < number:
            low = middle + 1
        else:
            high = middle
    return low


@static
def _name_bytes(kind: type) -> int:
    """With the heading of the list of its name, its round and its items."""
    return wire.heading_bytes(kind, 2 - len(wire.fields(kind)))


@static
def _has_one_field(kind: type) -> bool:
    return len(wire.fields(kind)) == 1


class RoundPost(Runner):
    """A port is an agent's place among this one and its neighbours. The own port holds mail between own variables."""

    in_rounds = True

    exchange: int
    """The number of the open one."""
    inbox: Inbox
    next_inbox: Inbox
    round: int
    stage: int
    """The place within the round of the exchange for which the variables are sending, where 0 is that of values."""
    channels: Array[Channel]
    broadcasts: Sequence[Parcel]
    """Two for each own variable, which it uses in turn. One has been read once the next exchange is complete."""
    addressed: Parcel | None
    """What has been sent to single variables, the latest first."""
    own_port: int
    agents: Sequence[int]
    """By port."""
    audiences: Sequence[Audience]

    @once
    def connect(self, played: Sequence[Any]) -> None:
        arrays, room = self.arrays, self.arrays.room
        room.clear()
        room.extend(arrays.owners[other] for agent in played for other in agent.neighbours)
        room.insert(sum(each < self.number for each in room), self.number)
        self.agents = arrays.room_in_order()
        self.own_port = self.port_of(self.number)
        room.clear()
        room.extend(agent for agent in self.agents if agent != self.number)
        if len(played) == 1:
            self.audiences = sealed((Audience(sealed((self.first,)), 0, len(room)),))
        else:
            self._find_audiences(played, room)
        self.inbox, self.next_inbox = Inbox(len(self.agents)), Inbox(len(self.agents))
        self.channels = [Channel(agent) for agent in room]
        self.broadcasts = sealed(
            Parcel(0, self.first + (at >> 1), NOBODY, None, exchange=-1) for at in range(2 * len(played))
        )

    @once
    def _find_audiences(self, played: Sequence[Any], ordered: list[int]) -> None:
        """Puts the neighbouring agents in their order."""
        shared: list[list[int]] = [[] for _ in self.agents]
        for agent in played:
            for other in agent.neighbours:
                variables = shared[self.port_of(self.arrays.owners[other])]
                if not variables or variables[-1] != agent.variable:
                    variables.append(agent.variable)
        ports = [self.port_of(agent) for agent in ordered]
        ordered.clear()
        audiences: list[Audience] = []
        while ports:
            variables, start = shared[ports[0]], len(ordered)
            ordered.extend(self.agents[port] for port in ports if shared[port] == variables)
            audiences.append(Audience(sealed(variables), start, len(ordered)))
            ports = [port for port in ports if shared[port] != variables]
        self.audiences = sealed(audiences)

    @once
    def slots_of(self, variables: Sequence[int]) -> dict[int, int]:
        """A slot is the place of the channel to the variable's agent. The own slot comes after all others."""
        slots = {channel.receiver: slot for slot, channel in enumerate(self.channels)}
        return {each: slots.get(self.arrays.owners[each], len(slots)) for each in variables}

    @once
    def meet(self, agents: list[Self]) -> None:
        for at, channel in enumerate(self.channels):
            other = agents[channel.receiver]
            self.channels[at] = Channel(
                other.number, other.port_of(self.number), other.inbox, other.next_inbox
            )

    def port_of(self, agent: int) -> int:
        return place_among(self.agents, agent)

    @inline
    @unchecked
    def broadcast_bytes(self, source: int, message: Any) -> int:
        size = self.arrays.sizes.name(source) + wire.message_bytes(message, self.arrays.sizes, source, NOBODY)
        return size if _has_one_field(type(message)) else size + wire.heading(len(wire.fields(type(message))))

    @inline
    @unchecked
    def broadcast(self, kind: int, source: int, message: Any, size: int, is_news: bool = True) -> None:
        parcel = self._broadcast_of(source)
        if parcel.exchange == self.exchange:
            raise ValueError("a variable broadcasts at most once in an exchange; put all into one message")
        parcel.kind, parcel.message, parcel.bytes = kind, reinterpret(Frozen, message), size
        parcel.exchange, parcel.round, parcel.news = self.exchange, self.round, int(is_news)

    @inline
    @unchecked
    def _broadcast_of(self, variable: int) -> Parcel:
        return self.broadcasts[2 * (variable - self.first) + (self.exchange & 1)]

    @inline
    @unchecked
    def send(self, kind: int, source: int, target: int, slot: int, message: Any) -> None:
        size, sizes = 0, self.arrays.sizes
        if slot < len(self.channels):
            size = wire.heading(2 + len(wire.fields(type(message)))) + sizes.name(source) + sizes.name(target)
            size += wire.message_bytes(message, sizes, source, target)
        frozen = reinterpret(Frozen, message)
        self.addressed = Parcel(
            kind, source, target, frozen, self.addressed, self.exchange, self.round, size, 1, slot
        )

    @inline
    @unchecked
    def post_exchange(self, kind: Any) -> None:
        """Send what the variables have said, and wait for the neighbours."""
        self._post_all(_name_bytes(kind) + wire.integer(self.round))
        self.await_exchange()

    @inline
    @unchecked
    def await_exchange(self) -> None:
        self.inbox.missing -= 1
        self.busy = not self.inbox.missing

    @unchecked
    def _post_all(self, heading: int) -> None:
        if self.addressed or len(self.broadcasts) > 2:
            self._post_chains(heading)
            return
        parcel = self._broadcast_of(self.first)
        if parcel.exchange == self.exchange:
            parcel.bytes += heading + 1
        else:
            self.make_pass(parcel)
        self.post_to_all(sealed(self.channels), parcel, parcel.bytes)

    @rare
    @unchecked
    def _post_chains(self, heading: int) -> None:
        chains: Array[Parcel | None] = [None for _ in self.agents]
        while parcel := self.addressed:
            self.addressed, later = parcel.following, chains[parcel.slot]
            parcel.following, chains[parcel.slot] = later, parcel
            if later:
                parcel.news += later.news
                parcel.bytes += later.bytes - wire.heading(later.news) + wire.heading(parcel.news)
            else:
                parcel.bytes += heading + 1
        for variables, start, end in self.audiences:
            common, own = self._broadcasts_of(variables), sealed(chains)[start:end]
            if common:
                for chain in own:
                    _joined(chain, common)
                common.bytes += heading
            others = common or self.make_pass(Parcel(0, NOBODY, NOBODY, None))
            self.post_to_each(sealed(self.channels)[start:end], own, others)
        common = self._broadcasts_of(range(self.first, self.end)) if len(self.broadcasts) > 2 else None
        if inside := _joined(chains[len(self.channels)], common):
            self.inbox.parcels[self.own_port] = inside
            self.inbox.unread += inside.news

    @inline
    @unchecked
    def _broadcasts_of(self, variables: Sequence[int]) -> Parcel | None:
        """As a new chain."""
        chain: Parcel | None = None
        count = size = 0
        for variable in reversed(variables):
            if (said := self._broadcast_of(variable)).exchange == self.exchange:
                count, size = count + 1, size + said.bytes
                total = size + wire.heading(count)
                chain = Parcel(
                    said.kind, variable, NOBODY, said.message, chain, self.exchange, self.round, total, count
                )
        return chain

    @inline
    @unchecked
    def make_pass(self, parcel: Parcel) -> Parcel:
        parcel.kind, parcel.message, parcel.news = len(self.traffic) - 1, None, 0
        parcel.exchange, parcel.round = self.exchange, self.round
        parcel.bytes = wire.heading_bytes(Pass, 1) + wire.integer(self.round)
        return parcel

    @inline
    @unchecked
    def file(self, envelope: Envelope, parcel: Parcel, port: int) -> bool:
        """True if that completes the exchange that the agent waits for."""
        inbox = self.inbox if parcel.exchange == self.exchange else self.next_inbox
        inbox.file(
            self.port_of(envelope.sender) if port == NOBODY else port, parcel, envelope.nccc, envelope.seconds
        )
        return not inbox.missing

    @inline
    @unchecked
    def close_exchange(self) -> Inbox:
        """Its parcels must be taken out before the agent's step is over."""
        inbox = self.inbox
        self.catch_up(inbox.nccc, inbox.seconds)
        self.inbox, self.next_inbox, inbox.missing = self.next_inbox, inbox, len(inbox.parcels)
        self.exchange += 1
        self.busy = False
        return inbox

    @once
    def note_meters(self, row: list[int]) -> None:
        self.time = max(self.time, self.inbox.time, self.next_inbox.time)
        super().note_meters(row)


@inline
@unchecked
def _joined(chain: Parcel | None, rest: Parcel | None) -> Parcel | None:
    if not (chain and rest):
        return chain or rest
    last = not_none(chain)
    while last.following:
        last = not_none(last.following)
    last.following, chain.news, chain.bytes = rest, chain.news + rest.news, chain.bytes + rest.bytes
    return chain


@unchecked
def parcels_in(mail: Sequence[Parcel | None]) -> Iterator[Parcel]:
    for chain in sealed(mail):
        parcel = chain
        while parcel:
            if parcel.message:
                yield not_none(parcel)
            parcel = parcel.following
