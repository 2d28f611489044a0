"""What a simulation does around its loop: making agents, keeping limits, and reading meters."""

import gc
import math
import sys
import traceback
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from time import perf_counter, process_time
from types import FrameType
from typing import Any

import psutil

from dcsptool.files import collector_paused
from dcsptool.runtime.meters import (
    MEGABYTE,
    Reading,
    Traffic,
    add_up,
    final_standings,
)
from dcsptool.runtime.network import Network
from dcsptool.runtime.run import (
    OUT_OF_LOGICAL_TIME,
    SILENCE,
    Ending,
    Limits,
    Observer,
    Outcome,
    StuckError,
    Team,
    crash,
    outcome_of,
    stuck,
)
from dcsptool.runtime.sim.calendar import NEVER
from dcsptool.runtime.sim.channels import LOST
from dcsptool.runtime.stopwatch import is_contended
from dcsptool.runtime.tracing import MAX_STEPS, Recorder, Sent
from dcsptool.runtime.watchdog import watching

POLL_S = 0.05
_PATIENCE_S = 1.0


class Simulation(ABC):
    calling_agents: tuple[str, ...] = ("_make_agents_from",)
    """The methods from which an agent may fail to return."""

    def __init__(self, team: Team, limits: Limits, observer: Observer, network: Network) -> None:
        self._team, self._limits, self._observer = team, limits, observer
        self._network, self._max_time = network, NEVER if network.max_time is None else network.max_time
        self._out_of_time = Ending("timeout", f"{OUT_OF_LOGICAL_TIME} of {self._max_time:,}")
        self._process = psutil.Process()
        self._peak_mb = self.initial_mb = 0.0
        self._recorder = Recorder(MAX_STEPS) if observer.tracing else None
        self._charged_since = math.inf
        self._passed: Ending | None = None
        self._stdout = sys.stdout
        self._observer_wall = self._observer_cpu = 0.0

    def run(self, launched: float) -> Outcome:
        self.initial_mb = self._measure_memory()
        self._charged_since = perf_counter() + self._team.allowance_s
        with collector_paused():
            ending = self._make_agents() or self._poll()
            started, cpu_started = perf_counter(), process_time()
            self._charged_since = min(self._charged_since, started)
            try:
                ending = ending or self._loop()
            finally:
                self._release()
            wall = perf_counter() - started - self._observer_wall
            cpu = process_time() - cpu_started - self._observer_cpu
            self._measure_memory()
            readings, decider = self._readings(ending.agent)
            metrics = add_up(readings, self._traffic_sent(), decider)
        times = self._times()
        if ending == SILENCE and max(times, default=0) > self._max_time:  # a step was still under way
            ending = self._out_of_time
        is_decided = ending.agent is not None and not final_standings(readings)
        end = times[ending.agent or 0] if is_decided else max(times, default=0)
        metrics.logical_time = self._max_time if ending == self._out_of_time else end
        metrics.idle_time = max(0, sum(times) - (metrics.checks or 0))
        metrics.lost_messages, metrics.contended = self._lost(), is_contended(wall - cpu, cpu)
        self._show_moves(before=metrics.logical_time + 1)
        metrics.wall_s, metrics.cpu_s, metrics.startup_s = wall, cpu, started - launched
        metrics.peak_rss_mb = self._peak_mb
        return outcome_of(ending, metrics, readings, [self._recorder.log] if self._recorder else [])

    def watchdog(self) -> AbstractContextManager[None]:
        """Limits are tested between steps, so this is for a step that does not return, or that fills the memory."""
        if self._limits.timeout is None and self._limits.memory is None:
            return nullcontext()
        return watching(self._interrupt_if_stuck)

    def _interrupt_if_stuck(self, frame: FrameType | None) -> type[BaseException] | None:
        seconds = perf_counter() - self._charged_since - _PATIENCE_S
        self._passed = self._limits.exceeded(seconds, self._measure_memory() if self._limits.memory else 0)
        if not self._passed or not frame:
            return None
        for each, _ in traceback.walk_stack(frame):
            if each.f_globals.get("__name__") in (__name__, type(self).__module__):
                inside_an_agent = each is not frame and each.f_code.co_name in self.calling_agents
                return StuckError if inside_an_agent else None
        return None

    def _failure(self, number: int, error: BaseException) -> Ending:
        name, passed = self._team.names[number], self._passed
        if not (passed and isinstance(error, StuckError)):
            return crash(name, error)
        return (
            Ending("timeout", f"{passed.reason}; {stuck(name, error)}")
            if passed.status == "timeout"
            else passed
        )

    def _make_agents(self) -> Ending | None:
        next_poll, number = 0.0, 0
        while number < len(self._team.names):
            try:
                number = self._make_agents_from(number)
            except (Exception, SystemExit, StuckError) as error:
                return self._failure(number, error)
            if perf_counter() > next_poll:
                if ending := self._poll():
                    return ending
                next_poll = perf_counter() + POLL_S / 10
        self._get_ready()
        return None

    @abstractmethod
    def _make_agents_from(self, first: int) -> int:
        """Make one or more. Returns the number of the next."""

    def _get_ready(self) -> None:  # noqa: B027
        """Once all agents are made."""

    @abstractmethod
    def _loop(self) -> Ending: ...

    def _release(self) -> None:  # noqa: B027
        """However the run has ended."""

    @abstractmethod
    def _nccc_so_far(self) -> int: ...

    @abstractmethod
    def _readings(self, decider: int | None) -> tuple[list[Reading], int | None]:
        """With the place of the decider's among them."""

    @abstractmethod
    def _times(self) -> list[int]:
        """Each agent's logical time. In rounds, as it was in the last one."""

    @abstractmethod
    def _lost(self) -> int: ...

    @abstractmethod
    def _take_moves(self) -> Any:
        """Those since the last call, as the watcher takes them."""

    def _show_moves(self, before: int) -> None:
        if self._observer.watcher:
            began = perf_counter()
            with self._off_the_meters():
                self._observer.watcher.take(self._take_moves(), before)
            self._charged_since += perf_counter() - began

    def _note_arrivals(self, sent: Sequence[Sent], arrivals: Iterator[int]) -> None:
        for each, arrival in zip(sent, arrivals, strict=False):
            each.lost, each.arrival = arrival == LOST, max(0, arrival) if self._network.overtake else 0

    @contextmanager
    def _off_the_meters(self) -> Iterator[None]:
        wall, cpu = perf_counter(), process_time()
        yield
        self._observer_wall += perf_counter() - wall
        self._observer_cpu += process_time() - cpu

    def _traffic_sent(self) -> list[Traffic]:
        """Of the agents that do not count their own."""
        return []

    def _attend(self, solutions: list[Any], nccc: int, poll: bool) -> Ending | None:
        """Serve the observer."""
        with self._off_the_meters():
            ending = self._poll() if poll else None
            if poll:
                gc.collect(0)  # the young alone: scanning every agent again and again would not be linear
                self._observer.progress(self._nccc_so_far())
            if solutions:
                with redirect_stdout(self._stdout):
                    self._observer.solutions(solutions, nccc)
        return ending

    def _poll(self) -> Ending | None:
        return self._limits.exceeded(perf_counter() - self._charged_since, self._measure_memory())

    def _measure_memory(self) -> float:
        self._peak_mb = max(self._peak_mb, self._process.memory_info().rss / MEGABYTE)
        return self._peak_mb
