"""The loop of `sim`, compiled. It makes the same steps in the same order as the one for Python agents."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from dcsptool.compiler.language.markers import inline, once, rare, unchecked
from dcsptool.compiler.language.primitives import collect_garbage, not_none
from dcsptool.compiler.language.records import Array, Own, sealed
from dcsptool.runtime.compiled.clock import Clock
from dcsptool.runtime.compiled.group import Arrays, Compiled, Root
from dcsptool.runtime.compiled.mail import Channel, Envelope, Parcel, Spares
from dcsptool.runtime.compiled.twister import Twister
from dcsptool.runtime.sim.calendar import NEVER, Calendar
from dcsptool.runtime.sim.channels import LOST, Channels
from dcsptool.runtime.sim.loading_ahead import load_ahead
from dcsptool.runtime.steps import (
    END,
    MIN_SIMULATED_SLICE,
    MOVES_AT_ONCE,
    START,
    TIMER,
    WORK,
    slice_budget,
    within_limit,
)

GOING_ON, ENDED, SILENT, OUT_OF_MOMENTS = range(4)
_AGENTS_IN_CACHE = 1000
"""With more, the loop mostly waits for memory."""


class TracedStep(NamedTuple):
    agent: int
    sender: int
    checks: int
    nccc: int
    time: int
    sent: Sequence[tuple[int, Parcel]]
    held: Sequence[tuple[int, int]]


def _copy_of(parcel: Parcel) -> Parcel:
    """For a trace, since the first parcel of a chain may be used again."""
    return Parcel(
        parcel.kind,
        parcel.source,
        parcel.target,
        parcel.message,
        parcel.following,
        parcel.exchange,
        parcel.round,
    )


class Simulator(Root[Compiled, Arrays]):
    entries: ClassVar[tuple[str, ...]] = (*Root.entries, "get_ready", "run", "forget_moves")

    calendar: Calendar
    spares: Spares
    clock: Clock
    is_regular: bool
    delay: int
    """Of every message, if the network is regular."""
    overtake: bool
    channels: Channels
    key: Sequence[int]
    rng: Twister
    max_time: int
    is_watched: bool
    moves: Own[int]
    """For the watcher: a time, a variable and a value, again and again."""
    most_nccc: int
    slice_ticks: int
    pause_at: int
    current: int
    """The agent whose step it is, or that has ended the run."""
    current_sender: int
    """For the trace of a step that fails."""
    publishers: list[int]
    completed: Array[int]
    """Room for the receivers whose exchange an envelope completes."""
    tracing: bool
    steps: list[TracedStep]
    arrivals: list[int]
    """Of the messages of those steps, unless the network is regular."""

    @once
    def get_ready(self) -> None:
        self.rng.seed(self.key, [])
        self.completed = [0 for _ in self.agents]
        for agent in self.agents:
            agent.spares = self.spares
            agent.meet(self.agents)
            self._schedule(START, agent.number, 0)

    @unchecked
    def run(self) -> int:
        """Pauses after a slice of time, or once there is something to hand over."""
        self.publishers.clear()
        self.steps.clear()
        self.arrivals.clear()
        self.clock.restart()
        self.pause_at = self.clock.last + self.slice_ticks
        while self.clock.last < self.pause_at:
            collect_garbage()
            moment = self.calendar.next_moment()
            if moment >= NEVER or moment > self.max_time:
                return SILENT if self.calendar.is_empty() else OUT_OF_MOMENTS
            envelope = self.calendar.take(moment)
            if envelope.sender == END:
                self.current = envelope.receiver
                return ENDED
            self.current_sender = envelope.sender
            if len(self.agents) > _AGENTS_IN_CACHE:
                load_ahead(envelope, self.agents)
            if self.argument("Compiled").in_rounds and envelope.is_exchange() and not self.tracing:
                self._file(envelope)
            elif envelope.parcel:
                self._deliver(envelope)
            else:
                self._let_work(self.agents[envelope.receiver], envelope.sender, envelope.nccc)
            if not self.tracing:  # a trace keeps the messages
                self.spares.give_back(envelope)
        return GOING_ON

    def forget_moves(self) -> None:
        self.moves.clear()

    @inline
    @unchecked
    def _file(self, envelope: Envelope) -> None:
        """As `_deliver`. Filing touches no other agent, so all copies can be filed before any receiver goes on."""
        now, nccc, seconds, count = self.calendar.now, envelope.nccc, envelope.seconds, 0
        for at, channel in enumerate(envelope.audience):
            inbox = envelope.inbox_at(channel)
            inbox.file(channel.port, envelope.parcel_for(at), nccc, seconds)
            inbox.time, self.completed[count] = now, channel.receiver
            count += not inbox.missing
        for receiver in self.completed[:count]:
            agent, self.current = self.agents[receiver], receiver
            if not agent.is_done:
                checks, agent.time = agent.checks, max(agent.time, now)
                agent.work(0)
                self._finish_step(agent, envelope.sender, agent.checks - checks)

    @inline
    @unchecked
    def _deliver(self, envelope: Envelope) -> None:
        if not self.argument("Compiled").in_rounds:  # only those have audiences
            self._deliver_to(Channel(envelope.receiver), envelope, not_none(envelope.parcel))
            return
        for at in range(envelope.copies()):
            self._deliver_to(envelope.channel(at), envelope, envelope.parcel_for(at))

    @inline
    @unchecked
    def _deliver_to(self, channel: Channel, envelope: Envelope, parcel: Parcel) -> None:
        agent, self.current = self.agents[channel.receiver], channel.receiver
        if not agent.is_done:
            checks, agent.time, agent.worked = agent.checks, max(agent.time, self.calendar.now), 0
            agent.deliver(envelope, parcel, channel.port)
            self._finish_step(agent, envelope.sender, agent.checks - checks)

    @unchecked
    def _let_work(self, agent: Compiled, kind: int, token: int) -> None:
        if agent.is_done:
            return
        checks, self.current = agent.checks, agent.number
        agent.time, agent.wants_time = max(agent.time, self.calendar.now), True
        agent.is_queued &= kind == TIMER
        if kind == TIMER:
            agent.on_timer(token)
        elif kind == START:
            agent.start()
        elif agent.busy and not agent.takes_budget():
            agent.work(0)
        elif agent.busy:
            # Nothing can reach the agent before the next event.
            budget = slice_budget(agent.worked, MIN_SIMULATED_SLICE, self.calendar.next_moment() - agent.time)
            agent.worked += budget
            budget = within_limit(budget, agent.nccc(), self.most_nccc)
            agent.work(max(1, within_limit(budget, agent.time, self.max_time)))
        self._finish_step(agent, kind, agent.checks - checks)

    @inline
    @unchecked
    def _finish_step(self, agent: Compiled, sender: int, spent: int) -> None:
        agent.time += spent
        # Reading the clock takes longer than filing a message, so such a step is timed with the next.
        if spent or agent.outbox or agent.wants_time:
            agent.end_step(self.clock.lap())
            agent.wants_time = False
        if self.tracing:
            self._trace(agent, sender, spent)
        while envelope := agent.outbox:
            agent.outbox = envelope.following
            envelope.nccc, envelope.seconds = agent.nccc(), agent.seconds
            if self.is_regular:
                self.calendar.add(envelope, agent.time + self.delay)
            else:
                self._send_one_by_one(
                    envelope, agent.time, not self.overtake or agent.is_bookkeeping(envelope)
                )
        if agent.has_notices:
            self._take_notices(agent)
        if agent.is_over(self.most_nccc):
            # An event like any other, since an agent whose clock is behind may still end the run sooner.
            agent.is_done = True
            self._schedule(END, agent.number, agent.time)
        elif agent.busy and not agent.is_queued:
            agent.is_queued = True
            self._schedule(WORK, agent.number, agent.time)
        if agent.has_published and agent.number not in self.publishers:
            self.publishers.append(agent.number)
            self.pause_at = 0

    @inline
    def _schedule(self, kind: int, agent: int, moment: int) -> None:
        self.calendar.add(self.spares.take(kind, agent, None, ()), moment)

    @inline
    @unchecked
    def _take_notices(self, agent: Compiled) -> None:
        agent.has_notices = False
        if self.is_watched:
            agent.note_moves(self.moves)
            if len(self.moves) > 3 * MOVES_AT_ONCE:
                self.pause_at = 0
        if agent.timers:
            self._set_timers(agent)

    @rare
    @unchecked
    def _set_timers(self, agent: Compiled) -> None:
        for checks, token in agent.timers:
            timer = self.spares.take(TIMER, agent.number, None, ())
            timer.nccc = token
            self.calendar.add(timer, agent.time + checks)
        agent.timers.clear()

    @rare
    @unchecked
    def _send_one_by_one(self, envelope: Envelope, time: int, keeps_order: bool) -> None:
        """Each receiver gets an envelope of its own."""
        for at in range(envelope.copies()):
            receiver, single = envelope.channel(at).receiver, envelope
            arrival = self.channels.arrival(self.rng, envelope.sender, receiver, time, keeps_order)
            if self.tracing:
                self.arrivals.append(arrival)
            if arrival == LOST:
                continue
            if envelope.audience:
                single = self.spares.take(
                    envelope.sender, receiver, envelope.parcel_for(at), envelope.audience[at : at + 1]
                )
                single.nccc, single.seconds = envelope.nccc, envelope.seconds
            self.calendar.add(single, arrival)
        if envelope.audience:
            self.spares.give_back(envelope)

    @rare
    def _trace(self, agent: Compiled, sender: int, spent: int) -> None:
        sent: list[tuple[int, Parcel]] = []
        envelope = agent.outbox
        while envelope:
            sent.extend(
                (envelope.channel(at).receiver, _copy_of(envelope.parcel_for(at)))
                for at in range(envelope.copies())
            )
            envelope = envelope.following
        held: list[tuple[int, int]] = []
        agent.note_values(held)
        self.steps.append(
            TracedStep(agent.number, sender, spent, agent.nccc(), agent.time, sealed(sent), sealed(held))
        )
        if len(self.steps) > 100:
            self.pause_at = 0
