"""The life of one agent's process."""

import operator
import os
import resource
import sys
from functools import reduce
from time import monotonic, process_time

from msgspec import msgpack

from dcsptool.runtime.agent import Agent, Message
from dcsptool.runtime.meters import Reading
from dcsptool.runtime.process.control import Board, Ended, Job, Line, Published, Ready, Report
from dcsptool.runtime.process.mailbox import Mailbox
from dcsptool.runtime.run import MAX_SLICE, Ending, crash, slice_budget

MIN_SLICE = 4096
"""About as long as a message takes to cross a pipe: listening more often would gain nothing."""


class Host:
    def __init__(self, job: Job, number: int, board: Board, line: Line, mailbox: Mailbox) -> None:
        self._job, self._number, self._board, self._line, self._mailbox = job, number, board, line, mailbox
        self._encode = msgpack.Encoder().encode
        self._most_nccc = job.limits.most_nccc
        self._traffic: dict[type[Message], list[int]] = {}
        self._agent = Agent(None)
        self._checks = self._nccc = 0
        self._seconds = self._cpu_read = 0.0

    def run(self, agent_class: type[Agent], gate: int) -> None:
        """Make the agent, wait for `gate` to close, run the agent, and report its meters."""
        self._board.inherited_rss[self._number] = _peak_rss()
        cpu_started = None
        try:
            setup: object = msgpack.decode(self._job.setups[self._number], type=agent_class.setup_type)
            self._agent = agent_class(setup)
            self._traffic = {kind: [0, 0] for kind in agent_class.messages}
            decoder = msgpack.Decoder(reduce(operator.or_, agent_class.messages or (Message,)))
            self._line.send(Ready())
            os.read(gate, 1)
            cpu_started = self._cpu_read = process_time()
            if not self._board.halted[0]:
                self._serve(decoder)
        except Exception as error:
            self._line.send(Ended(crash(self._job.names[self._number], error), monotonic()))
        reading = Reading(self._checks, self._agent.nodes, self._agent.counted, self._nccc, self._seconds)
        traffic = {kind.__name__: sent for kind, sent in self._traffic.items()}
        cpu = 0.0 if cpu_started is None else self._cpu_read - cpu_started
        self._line.send(Report(reading, traffic, cpu, _peak_rss()))

    def _serve(self, decoder: msgpack.Decoder[Message]) -> None:
        agent, mailbox, halted = self._agent, self._mailbox, self._board.halted
        least_slice = MIN_SLICE if agent.messages else MAX_SLICE
        worked = 0
        agent.start()
        if self._settle():
            return
        while not halted[0]:
            for sender, nccc, seconds, payload in mailbox.collect(not agent.busy or mailbox.congested):
                if nccc > self._nccc:
                    self._nccc = nccc
                if seconds > self._seconds:
                    self._seconds = seconds
                worked = 0
                agent.receive(sender, decoder.decode(payload))
                if self._settle() or halted[0]:
                    return
            if agent.busy and not mailbox.congested:
                budget = slice_budget(worked, least_slice)
                worked += budget
                agent.work(min(budget, self._most_nccc + 1 - self._nccc))
                if self._settle():
                    return

    def _settle(self) -> bool:
        """Meter the agent's last step, and pass on what it produced. True if the run is over."""
        agent = self._agent
        now = process_time()
        self._seconds += now - self._cpu_read
        self._cpu_read = now
        self._nccc += agent.checks - self._checks
        self._checks = agent.checks
        for receiver, message in agent.outbox:
            payload = self._encode(message)
            self._mailbox.post(receiver, self._nccc, self._seconds, payload)
            sent = self._traffic[type(message)]
            sent[0] += 1
            sent[1] += len(payload)
        agent.outbox.clear()
        self._board.nccc[self._number] = self._nccc
        ended = None
        if self._nccc > self._most_nccc:
            ended = Ended(self._job.limits.out_of_checks(), monotonic())
        elif agent.verdict:
            ended = Ended(Ending(agent.verdict, agent=self._number), monotonic())
        if agent.published:
            self._line.send(Published(agent.published))
            agent.published = []
        if ended:
            self._line.send(ended)
        return ended is not None


def _peak_rss() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
