"""Asynchronous forward bounding. The procedures are those of Gershman, Meisels and Zivan (2009)."""

import math
from collections.abc import Sequence

from dcsptool.agents import SHIFT, Agent, Assignment, Message, Variable, sum_of


class Cpa(Message):
    """To the next variable: extend this. A counter says how often its variable has been assigned."""

    cost: float
    values: Assignment
    counters: Sequence[int]


class FbCpa(Cpa):
    """To all later variables: what must this cost you?"""


class FbEstimate(Message):
    """For the target's assignment with this counter. None means that it cannot be extended."""

    counter: int
    estimate: float


class Backtrack(Message):
    """Your assignment leads to nothing below this bound. Try your next value."""

    counter: int
    bound: float


class NewSolution(Message):
    """A solution of this cost has been found."""

    bound: float


class Afb(Agent):
    """Asynchronous forward bounding

    Like syncbb, but later agents estimate what each assignment must cost them, while it travels on.
    """

    goals = ("first", "optimize")
    parameters = (SHIFT,)

    bound: float = math.inf
    """The paper's B."""
    h: list[float]
    """For each value, the least that its constraints with later variables cost."""
    cpa: Assignment
    counters: list[int]
    """The newest assignment that it has heard of, and that one's time stamp."""
    counter: int
    cost_before: float
    next_value: int | None
    """While it is to choose a value: the first that it has not tried."""
    estimate: float
    """The cost with its value, and the estimates that have come for that."""

    def start(self) -> None:
        """The paper's init. A constraint is estimated by its last variable but one, until that has a value."""
        self.h = [0.0] * len(self.domain)
        for constraint in self.constraints:
            if constraint.is_small and self.is_next_to_last(constraint):
                least = constraint.table().least(self.variable)
                self.h = [so_far + more for so_far, more in zip(self.h, least, strict=True)]
        if self.parent is None:
            self.choose_from(0)

    def on_cpa(self, sender: Variable, cpa: Cpa) -> None:
        if self.take_if_current(cpa):
            self.cost_before = cpa.cost
            self.choose_from(0)

    def on_fb_cpa(self, sender: Variable, cpa: FbCpa) -> None:
        if self.take_if_current(cpa):
            self.send(sender, FbEstimate(cpa.counters[sender], self.f(len(cpa.values))))

    def on_fb_estimate(self, sender: Variable, reply: FbEstimate) -> None:
        if self.value is not None and reply.counter == self.counter:
            self.estimate += reply.estimate
            if self.estimate >= self.bound:
                self.choose_from(self.value + 1)

    def on_backtrack(self, sender: Variable, backtrack: Backtrack) -> None:
        self.bound = min(self.bound, backtrack.bound)
        if self.value is not None and backtrack.counter == self.counter:
            self.choose_from(self.value + 1)

    def on_new_solution(self, sender: Variable, solution: NewSolution) -> None:
        self.bound = min(self.bound, solution.bound)

    def take_if_current(self, cpa: Cpa) -> bool:
        """Of two assignments, the one with the greater counters is newer. A newer one makes its own value obsolete."""
        for theirs, own in zip(cpa.counters, self.counters, strict=False):
            if theirs < own:
                return False
            if theirs > own:
                break
        else:
            if len(cpa.counters) <= len(self.counters):
                return True
        self.cpa.copy_from(cpa.values)
        self.counters.clear()
        self.counters.extend(cpa.counters)
        self.value = self.next_value = None
        return True

    def f(self, length: int) -> float:
        """The least that it adds to the first so many assignments."""
        covered = sum(each.covered_from <= length for each in self.earlier_constraints)
        if not covered:
            return min(self.h)
        terms = tuple(each.costs(self.cpa) for each in self.earlier_constraints[:covered])
        return min(ahead + cost for ahead, cost in zip(self.h, sum_of(terms), strict=True))

    def cost_of(self, value: int) -> float:
        cost = 0.0
        for constraint in self.earlier_constraints:
            cost += constraint.cost(value, self.cpa)
        return cost

    def choose_from(self, value: int) -> None:
        self.value, self.next_value = None, value
        self.wake()

    def work(self) -> None:
        if self.next_value is not None:
            first, self.next_value = self.next_value, None
            self.assign_cpa(first)

    def assign_cpa(self, first: int) -> None:
        for value in range(first, len(self.domain) if self.cost_before < self.bound else 0):
            self.count_node()
            cost = self.cost_before + self.cost_of(value)
            if cost + self.h[value] < self.bound:
                self.assign(value, cost)
                return
        self.backtrack()

    def assign(self, value: int, cost: float) -> None:
        self.value, self.estimate = value, cost
        self.counter += 1
        self.cpa[self.variable] = value
        del self.counters[self.variable :]
        self.counters.append(self.counter)
        if self.children:
            cpa = Cpa(cost, self.cpa, self.counters)
            self.send(self.children[0], cpa)
            self.broadcast(
                range(self.variable + 1, len(self.variables)), FbCpa(cost, cpa.values, cpa.counters)
            )
        else:
            self.bound = cost
            self.publish(self.cpa)
            self.broadcast(range(self.variable), NewSolution(cost))
            self.choose_from(value + 1)

    def backtrack(self) -> None:
        if self.parent is None:
            self.conclude("sat" if self.bound < math.inf else "unsat")
        else:
            self.send(self.parent, Backtrack(self.counters[self.parent], self.bound))
