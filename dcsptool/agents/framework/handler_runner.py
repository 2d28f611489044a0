"""Plays the variables of an agent with handlers. A variable first takes all its mail, and then works once."""

from collections.abc import Sequence
from typing import Generic, TypeVar

from dcsptool.agents.framework import roles, wire
from dcsptool.agents.framework.arrays import Arrays
from dcsptool.agents.framework.handler_post import HandlerPost
from dcsptool.agents.framework.runner import Runner
from dcsptool.agents.handlers import Agent
from dcsptool.compiler.language.markers import inline, once, rare, unchecked
from dcsptool.compiler.language.primitives import blank, not_none, reinterpret
from dcsptool.compiler.language.records import Frozen, sealed
from dcsptool.runtime.compiled.mail import Envelope, Parcel

Played = TypeVar("Played", bound=Agent)
_MOST_TURNS = 1000
"""In one step, since memory is reclaimed and limits are tested only between steps."""


class HandlerRunner(HandlerPost, Generic[Played]):
    played: Sequence[Played]

    @once
    def __init__(self, arrays: Arrays, number: int) -> None:
        super().__init__(arrays, number)
        self.played = sealed(self._make(variable) for variable in range(self.first, self.end))
        for agent in self.played:
            agent._colleagues = self.played

    @once
    def _make(self, variable: int) -> Played:
        agent: Played = blank(self.argument("Played"))
        agent._runner = reinterpret(HandlerPost, self)
        agent._join(reinterpret(Runner, self), variable)
        agent._find_its_place()
        roles.take_options(agent, self.arrays.options)
        return agent

    def start(self) -> None:
        for agent in self.played:
            agent.start()

    @inline
    def deliver(self, envelope: Envelope, parcel: Parcel, port: int) -> None:
        self.catch_up(envelope.nccc, envelope.seconds)
        self._hand_out(parcel)
        self.busy = self.busy and not self.verdict

    @unchecked
    def _hand_out(self, parcel: Parcel | None) -> None:
        while parcel:
            agent = self.played[parcel.target - self.first]
            for number, (kind, handler) in enumerate(roles.handlers_of(self.argument("Played"))):
                if parcel.kind == number:
                    getattr(agent, handler)(parcel.source, reinterpret(kind, parcel.message))
            parcel = parcel.following

    @unchecked
    def work(self, budget: int) -> None:
        """One variable's turn, whatever the budget: the next one must not act on a view that mail has outdated."""
        deadline = self.checks + self.nodes + budget
        for _ in range(_MOST_TURNS):
            if self.inside:
                self._read_inside()
            if self.first_woken is not None and not self.inside:
                agent: Played = reinterpret(self.argument("Played"), self.first_woken)
                self.first_woken, agent._is_woken = agent._next_woken, False
                agent.work()
            if not (self.takes_budget() and self._has_work()):
                break
            if self.has_published or self.checks + self.nodes >= deadline:
                break
        self.busy = self._has_work()

    @inline
    @unchecked
    def _has_work(self) -> bool:
        return (self.first_woken is not None or len(self.inside) > 0) and not self.verdict

    @inline
    def takes_budget(self) -> bool:
        return bool(self.argument("Played").synchronous)

    def on_timer(self, token: int) -> None:
        self.played[token - self.first].on_timer()
        self.busy = self.busy and not self.verdict

    @inline
    @unchecked
    def note_moves(self, moves: list[int]) -> None:
        while self.last_moved is not None:
            agent: Played = reinterpret(self.argument("Played"), self.last_moved)
            self.last_moved, agent._has_moved = agent._moved_before, False
            moves.extend((self.time, agent._variable, -1 if agent._value is None else not_none(agent._value)))
        if self.partners:
            self._note_partners(moves)

    @rare
    def _note_partners(self, moves: list[int]) -> None:
        for variable, value in self.partners.items():
            moves.extend((self.time, variable, value))
        self.partners.clear()

    @rare
    def _read_inside(self) -> None:
        read = 0
        while read < min(len(self.inside), _MOST_TURNS):
            self._hand_out(self.inside[read])
            read += 1
        del self.inside[:read]

    def pack(self, parcel: Parcel, words: list[int]) -> None:
        words.extend((parcel.kind, parcel.source))
        for number, (kind, _) in enumerate(roles.handlers_of(self.argument("Played"))):
            if parcel.kind == number:
                wire.pack(reinterpret(kind, parcel.message), words)
        link: Parcel | None = parcel
        while link:
            words.extend((link.target, int(link.following is not None)))
            link = link.following

    def unpack(self, words: list[int], start: int) -> Parcel:
        reader, message = wire.Reader(words, start + 2), None
        for number, (kind, _) in enumerate(roles.handlers_of(self.argument("Played"))):
            if words[start] == number:
                message = reinterpret(Frozen, reader.message(kind))
        first = last = Parcel(words[start], words[start + 1], reader.word(), message)
        while reader.word():
            last.following = Parcel(first.kind, first.source, reader.word(), message)
            last = last.following
        return first

    def note_values(self, pairs: list[tuple[int, int]]) -> None:
        for agent in self.played:
            if (value := agent.value) is not None:
                pairs.append((agent.variable, int(value)))

    def note_tallies(self, row: list[int]) -> None:
        roles.note_tallies(self, self.argument("Played"), row)
