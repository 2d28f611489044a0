"""The meters of an agent that works in rounds.

Such an agent buffers messages that come early, and runs on while the end is being detected. Neither may show in its
counts, or they would depend on the runtime. So it raises its own clocks when it uses a message, and notes its meters
at the end of every round, until it is told which round was the last.
"""

from typing import Any

from dcsptool.agents.framework.round_messages import VALUE
from dcsptool.compiler.language.markers import inline, once, unchecked
from dcsptool.compiler.language.primitives import bits_of, set_capacity
from dcsptool.compiler.language.records import Own, Record
from dcsptool.runtime.compiled.agent import SECONDS, TIME, TRAFFIC

_USUAL_NOTES = 18
"""An agent is seldom further ahead of the last round that it knows to be judged."""


class Notes(Record):
    rows: Own[int]
    """Rows of meters without the traffic before VALUE."""
    width: int = 0
    first_round: int = 0

    @once
    def reserve(self, agent: Any) -> None:
        self.width = TRAFFIC + 3 * (len(agent.traffic) - VALUE) + agent.count_tallies()
        set_capacity(self.rows, _USUAL_NOTES * self.width)

    @inline
    @unchecked
    def add(self, agent: Any) -> None:
        self.rows.extend((agent.checks, agent.nodes, agent.nccc(), 0, 0))
        for kind in range(VALUE, len(agent.traffic)):
            self.rows.extend(agent.traffic[kind])
        agent.note_tallies(self.rows)

    @inline
    @unchecked
    def set_clocks(self, time: int, seconds: float) -> None:
        """Of the newest note, once its step is over."""
        start = len(self.rows) - self.width
        self.rows[start + TIME], self.rows[start + SECONDS] = time, bits_of(seconds)

    def forget_before(self, round: int) -> None:
        del self.rows[: (round - self.first_round) * self.width]
        self.first_round = round

    @once
    def add_first_to(self, row: list[int]) -> None:
        row.extend(self.rows[at] for at in range(TRAFFIC))
        row.extend(0 for _ in range(3 * VALUE))
        row.extend(self.rows[at] for at in range(TRAFFIC, self.width))
