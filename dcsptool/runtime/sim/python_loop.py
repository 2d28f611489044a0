"""The loop of `sim` for agents that are written in Python."""

import random
from collections import deque
from heapq import heappop, heappush
from time import perf_counter
from typing import Any

import numpy as np
from msgspec import msgpack

from dcsptool.runtime.agent import Agent, release
from dcsptool.runtime.meters import (
    Reading,
    Traffic,
    checks_since,
    empty_traffic,
    held_by,
    meter_of,
    sent_by,
    traffic_of,
)
from dcsptool.runtime.network import Network
from dcsptool.runtime.run import (
    SILENCE,
    Ending,
    Limits,
    Observer,
    StuckError,
    Team,
)
from dcsptool.runtime.sim.channels import LOST, channels_of
from dcsptool.runtime.sim.simulation import POLL_S, Simulation
from dcsptool.runtime.steps import (
    END,
    MAX_SLICE,
    MIN_SIMULATED_SLICE,
    MOVES_AT_ONCE,
    START,
    TIMER,
    WORK,
    slice_budget,
    within_limit,
)
from dcsptool.runtime.stopwatch import SUSPECT_S, Stopwatch

# An event is (metered, sender, message, the sender's NCCC, the sender's seconds).
# One that carries no message has START, WORK, TIMER or END in place of a sender.
_Event = tuple["_Metered", int, Any, int, float]


class _Calendar(dict[int, deque[_Event]]):
    """The events of each moment, first in first out. Only the moments need a heap, and they are few."""

    def __init__(self) -> None:
        self.moments: list[int] = []

    def __missing__(self, moment: int) -> deque[_Event]:
        heappush(self.moments, moment)
        events = self[moment] = deque()
        return events


class _Metered:
    """An agent and its clocks."""

    __slots__ = (
        "agent",
        "checks",
        "done",
        "held",
        "meter",
        "nccc",
        "number",
        "queued",
        "seconds",
        "time",
        "worked",
    )

    def __init__(self, number: int, agent: Agent) -> None:
        self.number, self.agent, self.meter = number, agent, meter_of(agent)
        self.checks = self.nccc = self.time = self.worked = 0
        self.seconds = 0.0
        self.queued = self.done = False
        self.held: Any = None
        """Its `assignment`, as the watcher knows it."""


class InterpretedSimulation(Simulation):
    calling_agents = ("_make_agents_from", "_loop", "_step")

    def __init__(self, team: Team, limits: Limits, observer: Observer, network: Network) -> None:
        super().__init__(team, limits, observer, network)
        self._agents: list[_Metered] = []
        self._traffic = empty_traffic(team.agent_class)
        self._channels, self._rng = channels_of(network, len(team.names)), random.Random(network.seed)
        self._moves: list[tuple[int, int, int]] = []

    def _make_agents_from(self, first: int) -> int:
        self._agents.append(_Metered(first, self._team.class_of(first)(self._team.setups[first])))
        return first + 1

    def _release(self) -> None:
        release(metered.agent for metered in self._agents)

    def _nccc_so_far(self) -> int:
        return max(metered.nccc for metered in self._agents)

    def _readings(self, decider: int | None) -> tuple[list[Reading], int | None]:
        return [Reading.of(metered.agent, metered.nccc, metered.seconds) for metered in self._agents], decider

    def _times(self) -> list[int]:
        return [metered.time for metered in self._agents]

    def _lost(self) -> int:
        return self._channels.lost

    def _take_moves(self) -> Any:
        moves, self._moves = self._moves, []
        return np.array(moves, np.int64)

    def _traffic_sent(self) -> list[Traffic]:
        return [traffic_of(self._traffic)]

    def _loop(self) -> Ending:
        """One flat loop on local names: its cost per message is the simulator's speed."""
        agents, traffic, most_nccc = self._agents, self._traffic, self._limits.most_nccc
        ending_of = self._limits.ending_of
        encode, is_watched, max_time = msgpack.Encoder().encode, bool(self._observer.watcher), self._max_time
        least_delay, is_regular = self._network.delay.least, self._network.is_regular
        calendar, recorder = _Calendar(), self._recorder
        moments, moment, due = calendar.moments, 0, calendar[0]
        due += [(metered, START, None, 0, 0.0) for metered in agents]
        last, sent, size = None, [0, 0, 0], 0
        stopwatch = Stopwatch()
        before = next_poll = perf_counter()
        while True:
            if not due:
                del calendar[heappop(moments)]
                if not moments:
                    return SILENCE
                due = calendar[moment := moments[0]]
                if moment > max_time and self._network.max_time:
                    return self._out_of_time
            metered, sender, message, nccc, seconds = due.popleft()
            if metered.done:
                if sender == END:
                    return message  # type: ignore[no-any-return]
                continue
            agent, meter, is_recorded = metered.agent, metered.meter, False
            time = metered.time if moment < metered.time else moment
            if meter:
                meter.stamp = nccc, seconds
            if nccc < metered.nccc:
                nccc = metered.nccc
            if seconds < metered.seconds:
                seconds = metered.seconds
            try:
                if sender >= 0:
                    metered.worked = 0
                    agent.receive(sender, message)
                else:
                    undisturbed = (moment if due else min(moments[1:3], default=time + MAX_SLICE)) - time
                    self._step(metered, sender, message, undisturbed, time)
                if spent := agent.checks - metered.checks:
                    metered.checks += spent
                    time += spent
                    nccc += spent
                now = perf_counter()
                elapsed, before = now - before, now
                if elapsed > SUSPECT_S:
                    elapsed, before = stopwatch.on_cpu(elapsed), perf_counter()
                if meter:
                    nccc, seconds = meter.end_step(elapsed, time)
                else:
                    seconds += elapsed
                metered.time, metered.nccc, metered.seconds = time, nccc, seconds
                arrivals = None if is_regular else self._arrivals(metered)
                if is_watched and agent.assignment != metered.held:
                    self._watch(metered, moment)
                if recorder:
                    self._note_arrivals(shown := sent_by(agent), iter(arrivals or ()))
                    recorder.record(metered.number, sender, spent, nccc, time, shown, held_by(agent))
                    before, is_recorded = perf_counter(), True
                if agent.outbox:
                    arrival, number = time + least_delay, metered.number
                    for receiver, message in agent.outbox:
                        if message is not last:  # a broadcast is measured once
                            last, sent, size = message, traffic[type(message)], len(encode(message))
                            if size > sent[2]:
                                sent[2] = size
                        sent[0] += 1
                        sent[1] += size
                        if arrivals and (arrival := arrivals.popleft()) == LOST:
                            continue
                        calendar[arrival].append((agents[receiver], number, message, nccc, seconds))
                    agent.outbox.clear()
                while agent._timers_set:
                    checks, token = agent._timers_set.pop(0)
                    calendar[time + checks].append((metered, TIMER, token, 0, 0.0))
            except (Exception, SystemExit, StuckError) as error:
                failure = self._failure(metered.number, error)
                if recorder and failure.status == "error":
                    spent = checks_since(agent, metered.checks)
                    clocks, reason = (spent, nccc + spent, time + spent), failure.reason or ""
                    recorder.record_failure(metered.number, None if is_recorded else sender, *clocks, reason)
                return failure
            if (agent.busy or agent.verdict or nccc > most_nccc) and (
                ending := ending_of(agent, metered.number, nccc)
            ):
                # An event like any other, since an agent whose clock is behind may still end the run sooner.
                metered.done = True
                calendar[time].append((metered, END, ending, 0, 0.0))
            elif agent.busy and not metered.queued:
                metered.queued = True
                calendar[time].append((metered, WORK, None, 0, 0.0))
            if agent.published or now > next_poll:
                solutions, agent.published = agent.published, []
                if ending := self._attend(solutions, nccc, poll=now > next_poll):
                    return ending
                stopwatch.reset()
                before = perf_counter()
                next_poll = before + POLL_S if now > next_poll else next_poll

    def _step(self, metered: _Metered, kind: int, token: int, undisturbed: int, time: int) -> None:
        """`undisturbed` is the time to the next event: nothing can reach the agent before then."""
        if kind == TIMER:
            metered.agent._on_timer(token)
            return
        metered.queued = False
        if kind == START:
            metered.agent.start()
        elif metered.agent.busy:
            budget = slice_budget(metered.worked, MIN_SIMULATED_SLICE, undisturbed)
            metered.worked += budget
            budget = within_limit(budget, metered.nccc, self._limits.most_nccc)
            metered.agent.work(max(1, within_limit(budget, time, self._max_time)))

    def _arrivals(self, metered: _Metered) -> deque[int]:
        sender, time, keeps_order = metered.number, metered.time, not self._network.overtake
        return deque(
            self._channels.arrival(self._rng, sender, receiver, time, keeps_order)
            for receiver, _ in metered.agent.outbox
        )

    def _watch(self, metered: _Metered, moment: int) -> None:
        watcher, held = self._observer.watcher, held_by(metered.agent)
        assert watcher
        before, now = (watcher.numbered(each or {}) for each in (metered.held, held))
        self._moves += ((metered.time, variable, now.get(variable, -1)) for variable in before | now)
        metered.held = held and dict(held)
        if len(self._moves) > MOVES_AT_ONCE:
            self._show_moves(before=moment)
