"""Max-Sum without rounds, after Zivan, Rachmut, Perry and Yeoh (2023)."""

from collections.abc import Sequence
from typing import Any

from dcsptool.agents import Message, Overview, Variable, VariableSet
from dcsptool.algorithms.asynchronous.stepping import ROUNDS, Eager, settle_rounds
from dcsptool.algorithms.max_sum.maxsum import Nodes


class TimedQ(Message):
    """Variable to function: what each of my values costs elsewhere, and how many steps I have made."""

    function: int
    costs: Sequence[float]
    stamp: int


class TimedR(Message):
    """Function to variable: the least that each of your values costs through me, and my host's steps."""

    function: int
    costs: Sequence[float]
    stamp: int


class MaxSumAsync(Nodes, Eager):
    """Asynchronous Max-Sum, with damping

    Whenever mail has come for a variable or a constraint, it answers from the latest messages that it has.
    """

    parameters = (*Nodes.parameters, ROUNDS)

    has_new_r: bool
    with_new_q: VariableSet
    """The numbers of functions."""

    @classmethod
    def settle(cls, options: dict[str, Any], overview: Overview) -> None:
        super().settle(options, overview)
        settle_rounds(options, overview)

    def start(self) -> None:
        super().start()
        self.send_q()

    def on_q(self, sender: Variable, q: TimedQ) -> None:
        if self.is_news((q.function + 1) * len(self.variables) + sender, q.stamp):
            self.functions[q.function].note_q(sender, q.costs)
            self.with_new_q.add(q.function)

    def on_r(self, sender: Variable, r: TimedR) -> None:
        if self.is_news(-1 - r.function, r.stamp):
            self.note_r(self.edges[r.function], r.costs)
            self.has_new_r = True

    def compute(self) -> None:
        for number in self.with_new_q:
            function = self.functions[number]
            for variable in function.table.variables:
                self.send(variable, TimedR(number, self.function_to_variable(function, variable), self.steps))
        self.with_new_q.clear()
        if self.has_new_r:
            self.send_q()

    def send_q(self) -> None:
        self.value, self.has_new_r = self.decide(), False
        for edge in self.edges.values():
            self.send(edge.host, TimedQ(edge.function, self.variable_to_function(edge), self.steps))
