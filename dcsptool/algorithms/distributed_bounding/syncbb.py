"""Synchronous branch and bound, after Hirayama and Yokoo (1997)."""

import math

from dcsptool.agents import SHIFT, Agent, Assignment, Message, Variable


class Extend(Message):
    """Extend this partial assignment, and stay below the bound."""

    values: Assignment
    cost: float
    bound: float


class Backtrack(Message):
    """Your assignment leads to nothing below this bound. Try your next value."""

    bound: float


class SyncBb(Agent):
    """Synchronous branch and bound

    One partial assignment passes from agent to agent, and back when its cost reaches the bound.
    """

    goals = ("first", "optimize")
    parameters = (SHIFT,)
    synchronous = True
    needs_ordered_channels = False

    values: Assignment
    cost_before: float
    """Of the earlier variables' values."""
    bound: float = math.inf

    def start(self) -> None:
        if self.parent is None:
            self.wake()

    def on_extend(self, sender: Variable, extend: Extend) -> None:
        self.values.copy_from(extend.values)
        self.cost_before, self.bound = extend.cost, extend.bound
        self.wake()

    def on_backtrack(self, sender: Variable, backtrack: Backtrack) -> None:
        self.bound = backtrack.bound
        self.wake()

    def work(self) -> None:
        """Try one value, so that a limit can stop the search after any."""
        value = 0 if self.value is None else self.value + 1
        if value == len(self.domain) or self.cost_before >= self.bound:
            self.backtrack()
        else:
            self.value = value
            self.count_node()
            self.try_value(value)

    def try_value(self, value: int) -> None:
        cost = self.cost_before
        for constraint in self.earlier_constraints:
            cost += constraint.cost(value, self.values)
            if cost >= self.bound:
                self.wake()
                return
        self.values[self.variable] = value
        self.extend(cost)

    def extend(self, cost: float) -> None:
        if self.children:
            self.send(self.children[0], Extend(self.values, cost, self.bound))
        else:
            self.bound = cost
            self.publish(self.values)
            self.wake()

    def backtrack(self) -> None:
        self.value = None
        if self.parent is None:
            self.conclude("sat" if self.bound < math.inf else "unsat")
        else:
            self.send(self.parent, Backtrack(self.bound))
