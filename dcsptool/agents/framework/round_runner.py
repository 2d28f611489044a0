"""Plays the variables of an agent in rounds, all in step."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from dcsptool.agents.framework import roles, wire
from dcsptool.agents.framework.arrays import Arrays
from dcsptool.agents.framework.detection import Detector, Sum
from dcsptool.agents.framework.round_messages import DETECTING, VALUE, Value
from dcsptool.agents.framework.round_post import RoundPost, parcels_in
from dcsptool.agents.framework.runner import Runner
from dcsptool.agents.rounds import RoundAgent
from dcsptool.compiler.language.caching import LINE_BYTES, prefetch_from
from dcsptool.compiler.language.markers import inline, once, rare, static, unchecked
from dcsptool.compiler.language.primitives import (
    blank,
    empty_list,
    exactly,
    not_none,
    prefetch,
    reinterpret,
    whereabouts,
)
from dcsptool.compiler.language.records import Frozen, sealed
from dcsptool.runtime.compiled.mail import NOBODY, Envelope, Inbox, Parcel

Played = TypeVar("Played", bound=RoundAgent)
_NO_STAGE = -1
_HEAD_BYTES, _POST_BYTES = 22 * LINE_BYTES, 18 * LINE_BYTES


@static
def messages_of(played: Any) -> tuple[type, ...]:
    """By kind, without Pass."""
    return (*DETECTING, Value, *played.exchanges)


@static
def _exchanges_of(played: Any) -> tuple[tuple[type, str], ...]:
    return tuple((kind, dict(roles.handlers_of(played))[kind]) for kind in played.exchanges)


@static
def _item_of(kind: Any) -> Any:
    return tuple[int, kind]


@static
def _holds_sequence(kind: type) -> bool:
    return any(wire.form_of(hint) == "sequence" for _, hint in wire.fields(kind))


class RoundRunner(RoundPost, Generic[Played]):
    played: Sequence[Played]
    detector: Detector
    awaited: int
    """The stage of the open exchange."""
    is_untimed: bool
    is_held: bool
    """It is too far ahead of the root's sums to open its round."""
    readers: dict[int, list[int]] | None
    """With several variables: for each variable, the places of those of them that are its neighbours."""

    @once
    def __init__(self, arrays: Arrays, number: int) -> None:
        super().__init__(arrays, number)
        self.detector, self.stage = Detector(reinterpret(Runner, self)), _NO_STAGE
        self.played = sealed(self._make(variable) for variable in range(self.first, self.end))
        self.connect(self.played)
        for agent in self.played:
            agent._get_ready()
        if len(self.played) > 1:
            readers: dict[int, list[int]] = {}
            for place, agent in enumerate(self.played):
                for neighbour in agent.neighbours:
                    readers.setdefault(neighbour, []).append(place)
            self.readers = readers
        self.draw_ahead()
        self.detector.notes.reserve(self)

    @once
    def _make(self, variable: int) -> Played:
        agent: Played = blank(self.argument("Played"))
        agent._runner = reinterpret(RoundPost, self)
        agent._join(reinterpret(Runner, self), variable)
        roles.take_options(agent, self.arrays.options)
        return agent

    @once
    def start(self) -> None:
        self.choose_first_values()
        self.detector.values_then = [agent._next_value for agent in self.played]
        self._open_round()

    def choose_first_values(self) -> None:
        for agent in self.played:
            agent.start()
            agent.move(agent.initial_value())

    @inline
    @unchecked
    def deliver(self, envelope: Envelope, parcel: Parcel, port: int) -> None:
        if not_none(envelope.parcel).kind < VALUE:
            self._detect(parcel)
        elif self.file(envelope, parcel, port):
            self.work(0)

    @inline
    @unchecked
    def get_near(self, inbox: Inbox) -> None:
        """What was made together lies together: it with its detector and first variable; its post with the view."""
        prefetch_from(whereabouts(self), _HEAD_BYTES)
        prefetch_from(whereabouts(inbox), _POST_BYTES)

    @inline
    @unchecked
    def get_near_for_step(self) -> None:
        prefetch_from(whereabouts(self), _HEAD_BYTES * 3 // 4)

    @inline
    @unchecked
    def get_nearer(self, for_exchange: bool) -> None:
        prefetch_from(whereabouts(self.detector.sums), 2 * LINE_BYTES)
        if for_exchange:
            notes = self.detector.notes.rows
            prefetch_from(whereabouts(notes) + 8 * len(notes), 2 * LINE_BYTES)
            prefetch_from(whereabouts(self.played[0]._costs), 2 * LINE_BYTES)
            prefetch(whereabouts(self.played[0]._costs) - 3 * LINE_BYTES // 2)
            for parcel in self.inbox.parcels[: len(self.inbox.parcels) if self.inbox.unread else 0]:
                prefetch(whereabouts(parcel))

    def _detect(self, parcel: Parcel) -> None:
        self.detector.receive(parcel)
        if self.is_held:
            self._open_round()

    @unchecked
    def work(self, budget: int) -> None:
        """The open exchange is complete."""
        inbox = self.close_exchange()
        if self.awaited:
            self.take_mail(inbox.parcels, inbox.unread)
            _empty(inbox)
            self.go_on()
            return
        if inbox.unread:
            self.take_values(inbox.parcels)
            _empty(inbox)
        self.on_values()
        self._note_round()
        rounds = self.arrays.rounds
        if self.round < rounds.last and self.nccc() <= rounds.most_nccc and not self.detector.is_settled:
            self.step()
            self.go_on()

    @inline
    @unchecked
    def take_values(self, mail: list[Parcel | None]) -> None:
        if len(self.played) > 1:
            self._share_values(mail)
            return
        for port, chain in enumerate(sealed(mail)):
            parcel = chain
            while parcel:
                likely_place = port - (port > self.own_port)
                self.played[0]._see(parcel.source, reinterpret(Value, parcel.message).value, likely_place)
                parcel = parcel.following

    @rare
    def _share_values(self, mail: list[Parcel | None]) -> None:
        for agent, values in zip(self.played, self._sorted(Value, mail), strict=True):
            for place, (sender, message) in enumerate(values):
                agent._see(sender, message.value, place)

    def _sorted(self, kind: Any, mail: list[Parcel | None]) -> Any:
        """The mail of each variable."""
        sorted_mail = [empty_list(_item_of(kind)) for _ in self.played]
        for parcel in parcels_in(mail):
            item = parcel.source, reinterpret(kind, parcel.message)
            if parcel.target != NOBODY:
                sorted_mail[parcel.target - self.first].append(item)
            elif parcel.source in (readers := not_none(self.readers)):
                for place in readers[parcel.source]:
                    sorted_mail[place].append(item)
        return sorted_mail

    @inline
    def on_values(self) -> None:
        for agent in self.played:
            agent.on_values()

    @inline
    def step(self) -> None:
        self.stage = 1
        for agent in self.played:
            agent.step()

    @inline
    @unchecked
    def take_mail(self, mail: list[Parcel | None], count: int) -> None:
        self.stage = self.awaited + 1
        for stage, (kind, handler) in enumerate(_exchanges_of(self.argument("Played")), 1):
            if self.awaited == stage:
                if len(self.played) == 1:
                    getattr(self.played[0], handler)(_mail_of(kind, mail, count))
                else:
                    for agent, own in zip(self.played, self._sorted(kind, mail), strict=True):
                        getattr(agent, handler)(sealed(own))

    @unchecked
    def go_on(self) -> None:
        """With the next exchange, or else the next round."""
        self.awaited, self.stage = self.stage, _NO_STAGE
        for stage, (kind, _) in enumerate(_exchanges_of(self.argument("Played")), 1):
            if self.awaited == stage:
                self.post_exchange(kind)
                return
        self.next_round()

    @inline
    @unchecked
    def next_round(self) -> None:
        self.round += 1
        for agent in self.played:
            if agent._next_value != agent._value:
                self.nodes += 1
                self.detector.moves_since.append((self.round, agent._variable, agent._next_value))
        self._open_round()

    @unchecked
    def _open_round(self) -> None:
        self.is_held = self.round > self.detector.allowed
        if self.is_held:
            return
        for agent in self.played:
            is_news = agent._value != agent._next_value or not self.round
            if is_news:
                agent._value, agent._costs, agent._is_scored = agent._next_value, None, False
                agent._has_moved = self.has_notices = True
                agent._told = Value(agent._value)
                agent._told_bytes = self.broadcast_bytes(agent._variable, agent._told)
            self.broadcast(VALUE, agent._variable, agent._told, agent._told_bytes, is_news)
        self.awaited = 0
        self.post_exchange(Value)

    @inline
    @unchecked
    def _note_round(self) -> None:
        broken, cost, sent = 0, 0.0, 0
        for agent in self.played:
            if not agent._is_scored:
                agent._score()
            broken, cost = broken + agent._broken, cost + agent._cost
        is_last_counted = self.argument("Played").charges_passes
        for kind in range(
            VALUE + (not self.argument("Played").reads_values), len(self.traffic) - (not is_last_counted)
        ):
            sent += self.traffic[kind].messages
        # The first values open the run, and values that only serve to score a round are no exchange.
        if judge := self.detector.judge:
            uncounted = 1 if self.argument("Played").reads_values else 1 + self.round
            judge.exchanges_ahead.append(self.exchange - uncounted)
        self.detector.notes.add(self)
        self.is_untimed = self.wants_time = True
        self.detector.add_score(self.round, Sum(1, broken, cost, self.nccc(), sent))

    @inline
    @unchecked
    def end_step(self, elapsed: float) -> None:
        self.seconds += elapsed
        if self.is_untimed:
            self.detector.notes.set_clocks(self.time, self.seconds)
            self.is_untimed = False

    @inline
    def limited_nccc(self) -> int:
        """Agents stop by themselves at the first round that passes the limit, which is the same in every runtime."""
        return not_none(self.detector.judge).last.nccc if self.verdict else 0

    def pack(self, parcel: Parcel, words: list[int]) -> None:
        words.extend((parcel.kind, parcel.exchange))
        for each in parcels_in([parcel]):
            words.extend((1, each.source, each.target))
            for number, kind in enumerate(messages_of(self.argument("Played"))):
                if min(parcel.kind, len(messages_of(self.argument("Played"))) - 1) == number:
                    wire.pack(reinterpret(kind, each.message), words)
        words.append(0)

    def unpack(self, words: list[int], start: int) -> Parcel:
        reader, kinds = wire.Reader(words, start + 2), len(messages_of(self.argument("Played")))
        first = last = Parcel(words[start], NOBODY, NOBODY, None, None, words[start + 1])
        count = 0
        while reader.word():
            parcel = Parcel(first.kind, reader.word(), reader.word(), None, None, first.exchange)
            for number, kind in enumerate(messages_of(self.argument("Played"))):
                if min(first.kind, kinds - 1) == number:
                    parcel.message = reinterpret(Frozen, reader.message(kind))
            last.following, last, count = parcel, parcel, count + 1
        first = first.following or first
        first.news = count
        return first

    @inline
    def is_bookkeeping(self, envelope: Envelope) -> bool:
        return not_none(envelope.parcel).kind < VALUE

    @unchecked
    def note_moves(self, moves: list[int]) -> None:
        for agent in self.played:
            if agent._has_moved:
                agent._has_moved = False
                moves.extend((self.time, agent._variable, agent._value))

    def note_values(self, pairs: list[tuple[int, int]]) -> None:
        pairs.extend((agent._variable, agent._value) for agent in self.played)

    @inline
    def note_tallies(self, row: list[int]) -> None:
        roles.note_tallies(self, self.argument("Played"), row)

    def count_tallies(self) -> int:
        return len(roles.tallies_of(self.argument("Played"))) + int(self.argument("Played").measures_privacy)

    def note_last_round(self, row: list[int]) -> None:
        if self.detector.is_settled:
            self.detector.notes.add_first_to(row)


@inline
@unchecked
def _empty(inbox: Inbox) -> None:
    for port in range(len(inbox.parcels) if inbox.unread else 0):
        inbox.parcels[port] = None
    inbox.unread = 0


@inline
@unchecked
def _mail_of(kind: Any, mail: Sequence[Parcel | None], count: int) -> Any:
    """For an agent's only variable."""
    mail = sealed(mail)[: len(mail) if count else 0]
    if _holds_sequence(kind):  # a message, and what it holds, were mostly made just before its parcel
        for chain in mail:
            prefetch_from(whereabouts(chain) - 3 * LINE_BYTES, 4 * LINE_BYTES)
    return sealed(
        exactly(count, ((each.source, reinterpret(kind, each.message)) for each in parcels_in(mail)))
    )
