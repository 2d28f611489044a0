"""A compiled agent behind the interface of a Python one, for the runtimes that call agents step by step."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from dcsptool.compiler.running.machines import bytes_of
from dcsptool.kernels.warm_up import WarmUp, load_kernels
from dcsptool.runtime.agent import Message, Solution
from dcsptool.runtime.compiled.agent import VERDICTS
from dcsptool.runtime.compiled.clock import Clock, seconds_a_tick
from dcsptool.runtime.compiled.group import Group
from dcsptool.runtime.compiled.relay import Pipes, Relay
from dcsptool.runtime.meters import Reading, SelfMetering, Stamp
from dcsptool.runtime.steps import START, TIMER, WORK
from dcsptool.runtime.tracing import Sent


class Packet(Message, frozen=True):
    """The words of a chain of parcels."""

    data: bytes


class HostedAgent(SelfMetering):
    messages = (Packet,)

    def __init__(self, group: Group, setup: Any, number: int) -> None:
        super().__init__(setup)
        self._group, self._machine = group, group.machine(Relay)
        self._root = self._machine.root
        prepare = group.tell(self._machine, setup)
        self._machine.entry("make_agents")(number, number + 1)
        if prepare:
            prepare(0)
        self._agent, self._incoming = self._root.agents[0], np.empty(0, np.int64)
        self._take_step, self._end_step = self._machine.entry("step"), self._machine.entry("end_step")
        self.in_rounds = group.agent_class.in_rounds

    @classmethod
    def prepare(cls, needs: Sequence[WarmUp]) -> None:
        load_kernels(needs)

    def start(self) -> None:
        self._take_step(START, 0, 0, 0.0)
        self._look()

    def receive(self, sender: int, message: Packet) -> None:
        words = np.frombuffer(message.data, np.int64)
        if len(words) > len(self._incoming):
            self._incoming = np.empty(2 * len(words), np.int64)
            self._machine.fill(incoming=self._incoming)
        self._incoming[: len(words)] = words
        self._take_step(sender, 0, *self.stamp)
        self._look()

    def work(self, budget: int) -> None:
        self._take_step(WORK, budget, 0, 0.0)
        self._look()

    def _on_timer(self, token: int) -> None:
        self._take_step(TIMER, token, 0, 0.0)
        self._look()

    def connect(self, pipes: Pipes) -> bool:
        """Whether the agent can `relay` on these."""
        if sys.platform != "linux" or not self._machine.is_compiled or self._group.has_timers:
            return False
        self._read: Any = pipes.incoming
        self._machine.fill(pipes=pipes, clock=Clock(seconds_a_tick(self._machine.entry("read_ticks"), True)))
        return True

    def relay(self, taken: int) -> tuple[int, bytes]:
        """Serve the pipes until Python is needed. Returns the messages taken by then, and what is read but not used."""
        taken, pipes = self._machine.entry("relay")(taken), self._root.pipes
        self._look()
        return taken, self._read.view(np.uint8)[pipes.next_frame : pipes.end].tobytes()

    def _look(self) -> None:
        """At what the agent has done."""
        agent = self._agent
        self.checks, self.nodes, self.busy, self.verdict = (
            agent.checks,
            agent.nodes,
            agent.busy,
            VERDICTS[agent.verdict],
        )
        words, at = memoryview(bytes_of(self._root.outgoing)).cast("q"), 0
        while at < len(words):
            start = at + words[at] + 2
            packet = Packet(words[start : start + words[start - 1]].tobytes())
            self.outbox += [(receiver, packet) for receiver in words[at + 1 : start - 1]]
            at = start + words[start - 1]
        if self._group.has_timers:
            self._timers_set += agent.timers
        if agent.has_published:
            self.published += self._group.take_solutions(self._machine, 0)

    def end_step(self, elapsed: float, logical_time: int = 0) -> Stamp:
        return self._agent.waited + self.checks, self._end_step(elapsed)

    def limited_nccc(self) -> int:
        return int(self._agent.limited_nccc())

    def reading(self) -> Reading:
        reading = self._group.reading(self._machine, np.arange(1), *self._group.meters(self._machine))
        reading.assignment = self.held() if self._group.ends_by_silence else None
        return reading

    def held(self) -> Solution | None:
        return self._group.values(self._machine)

    def sent(self) -> list[Sent]:
        sent, envelope = list[Sent](), self._root.sent
        while envelope:
            for at in range(envelope.copies()):
                sent.append(self._group.spell(envelope.channel(at).receiver, envelope.parcel_for(at)))
            envelope = envelope.following
        return sent
