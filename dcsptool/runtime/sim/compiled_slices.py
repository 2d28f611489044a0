"""Runs the compiled loop slice by slice. Between slices it serves the observer and tests the limits."""

from time import perf_counter
from typing import Any

import numpy as np

from dcsptool.compiler.running.machines import bytes_of
from dcsptool.runtime.compiled.agent import TIME, VERDICTS
from dcsptool.runtime.compiled.clock import Clock, seconds_a_tick
from dcsptool.runtime.compiled.twister import keys_of
from dcsptool.runtime.meters import Reading
from dcsptool.runtime.network import Network
from dcsptool.runtime.run import SILENCE, Ending, Limits, Observer, StuckError, Team
from dcsptool.runtime.sim.channels import channels_of
from dcsptool.runtime.sim.compiled_loop import ENDED, OUT_OF_MOMENTS, SILENT, Simulator
from dcsptool.runtime.sim.simulation import POLL_S, Simulation
from dcsptool.runtime.steps import MOVES_AT_ONCE

_SLICE_S = 0.01


class CompiledSimulation(Simulation):
    calling_agents = ("_make_agents_from", "_slice")

    def __init__(self, team: Team, limits: Limits, observer: Observer, network: Network) -> None:
        super().__init__(team, limits, observer, network)
        assert team.compiled
        self._compiled = team.compiled
        self._group = team.compiled.group(team.compiled.played, team.compiled.common, team.compiled.interpret)
        self._group.load(Simulator)
        self.machine = self._group.machine(Simulator)
        self._simulator, self._run = self.machine.root, self.machine.entry("run")
        self._tick_s = seconds_a_tick(self.machine.entry("read_ticks"), self.machine.is_compiled)

    def _make_agents_from(self, first: int) -> int:
        if not first:
            self._prepare = self._group.tell(self.machine, self._compiled.whole)
        end = min(first + (1 if self._prepare else 1000), len(self._team.names))
        self.machine.entry("make_agents")(first, end)
        if self._prepare:
            self._prepare(first)
        return end

    def _get_ready(self) -> None:
        network = self._network
        self.machine.fill(
            channels=channels_of(network, len(self._team.names)), key=keys_of([network.seed])[0]
        )
        self.machine.fill(is_regular=network.is_regular, delay=network.delay.least, overtake=network.overtake)
        self.machine.fill(max_time=self._max_time, is_watched=bool(self._observer.watcher))
        self.machine.fill(most_nccc=self._limits.most_nccc, tracing=self._observer.tracing)
        self.machine.fill(clock=Clock(self._tick_s), slice_ticks=int(_SLICE_S / self._tick_s))
        self.machine.entry("get_ready")()

    def _loop(self) -> Ending:
        simulator, next_poll = self._simulator, perf_counter() + POLL_S
        while True:
            try:
                state = self._slice()
            except (Exception, SystemExit, StuckError) as error:
                self._record_steps()
                return self._record_failure(self._failure(simulator.current, error))
            self._record_steps()
            if len(simulator.moves) > 3 * MOVES_AT_ONCE:
                self._show_moves(before=simulator.calendar.now)
            publishers = list(simulator.publishers)
            solutions = [
                each for place in publishers for each in self._group.take_solutions(self.machine, place)
            ]
            nccc = max((simulator.agents[place].nccc() for place in publishers), default=0)
            poll = perf_counter() > next_poll and not state
            if (solutions or poll) and (ending := self._attend(solutions, nccc, poll)):
                return ending
            if poll:
                next_poll = perf_counter() + POLL_S
            if state == SILENT:
                return SILENCE
            if state == OUT_OF_MOMENTS and self._network.max_time:
                return self._out_of_time
            if state == OUT_OF_MOMENTS:
                return Ending("error", "the logical time passed 2^62; use shorter delays")
            if state == ENDED:
                agent = simulator.agents[simulator.current]
                passed = self._limits.passed(agent.limited_nccc(), agent.untested())
                return passed or Ending(VERDICTS[agent.verdict] or "error", agent=agent.number)

    def _slice(self) -> int:
        return int(self._run())

    def _record_steps(self) -> None:
        if recorder := self._recorder:
            arrivals = iter(self._simulator.arrivals)
            for step in self._simulator.steps:
                sent = [self._group.spell(receiver, parcel) for receiver, parcel in step.sent]
                self._note_arrivals(sent, arrivals)
                recorder.record(*step[:5], sent, self._group.naming.assignment(step.held))  # type: ignore[call-arg]
            self._simulator.tracing = not recorder.log.cut

    def _record_failure(self, ending: Ending) -> Ending:
        if (recorder := self._recorder) and ending.status == "error":
            agent, sender = self._simulator.agents[self._simulator.current], self._simulator.current_sender
            earlier = sum(step.checks for step in recorder.log.steps if step.agent == agent.number)
            spent = agent.checks - earlier
            recorder.record_failure(
                agent.number, sender, spent, agent.nccc(), agent.time + spent, ending.reason or ""
            )
        return ending

    def _nccc_so_far(self) -> int:
        """Of a sample, since reading every agent again and again would not be linear."""
        agents = self._simulator.agents
        return int(max(agent.nccc() for agent in agents[:: 1 + len(agents) // 100]))

    def _readings(self, decider: int | None) -> tuple[list[Reading], int | None]:
        """One of the decider, and one of all the others together."""
        now, final = self._group.meters(self.machine)
        self._counted = now if final is None else final
        places = np.arange(len(now))
        shares = [places] if decider is None else [places[places != decider], places[places == decider]]
        readings = [self._group.reading(self.machine, share, now, final) for share in shares]
        if self._group.ends_by_silence and decider is None:
            readings[0].assignment = self._group.values(self.machine)
        return readings, None if decider is None else 1

    def _times(self) -> list[int]:
        return list(self._counted[:, TIME].tolist())

    def _lost(self) -> int:
        channels = getattr(self._simulator, "channels", None)  # a limit can end a run before it has any
        return int(channels.lost) if channels else 0

    def _take_moves(self) -> Any:
        moves = np.frombuffer(bytes_of(self._simulator.moves), np.int64)
        self.machine.entry("forget_moves")()
        return moves
