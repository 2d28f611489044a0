"""BnB-ADOPT+. The procedures are those of Yeoh, Felner and Koenig (2010), without repeated messages.

An upper bound travels with the values that achieve it. So the root can show each improvement, and nothing rests on
which values the others hold when it stops: that is where the published termination goes wrong.
"""

import math
from collections.abc import Sequence

from dcsptool.agents import (
    SHIFT,
    Agent,
    Assignment,
    Message,
    Record,
    SenderValue,
    Variable,
    VariableSet,
    sum_of,
)


class Value(Message):
    """To children, with a threshold; and to pseudo-children, without."""

    value: SenderValue
    counter: int
    threshold: float


class Cost(Message):
    """Child to parent: bounds on my subtree's cost in this context, and values that cost the upper one."""

    lower: float
    upper: float
    wants_threshold: bool
    context: Assignment
    counters: Sequence[int]
    values: Assignment


class Child(Record):
    """Or a pseudo-child, which has no bounds."""

    variable: int
    separator: VariableSet
    places: list[int | None]
    """Of its separator's variables, in the parent's context."""
    lb: list[float]
    ub: list[float]
    reports: list[Cost | None]
    """These three for each value of the parent. A report is the one that gave the upper bound."""
    told_value: int | None = None
    told_threshold: float = 0.0


class BnbAdopt(Agent):
    """BnB-ADOPT+

    Depth-first search on a pseudo-tree: values go down and bounds come up, all at the same time.
    """

    goals = ("first", "optimize")
    parameters = (SHIFT,)
    uses_separators = finite_penalty = True

    context: Assignment
    counters: list[int]
    """The paper's X, and the IDs beside it."""
    places: dict[int, int]
    """Of the variables among those."""
    counter: int
    threshold: float = math.inf
    subtrees: list[Child]
    pseudo_children: list[Child]
    delta: Sequence[float]
    lower: Sequence[float]
    upper: Sequence[float]
    """The paper's δ(d), LB(d) and UB(d)."""
    best: int
    """The value with the least UB(d)."""
    is_reset: bool = True
    has_new_bounds: bool
    """Since the last turn: a value of the context has changed; a child's bounds have."""
    lacks_threshold: bool
    owes_cost: bool = True
    values: Assignment
    told_lower: float
    told_upper: float = math.inf

    def start(self) -> None:
        self.context = Assignment((variable, 0) for variable in self.separator_of(self.variable))
        self.counters = [0] * len(self.context)
        self.places = {variable: place for place, variable in enumerate(self.context)}
        size = len(self.domain)
        self.delta = tuple(0.0 for _ in self.domain)
        for variable in self.children:
            separator = VariableSet(self.separator_of(variable))
            places = [self.places.get(each) for each in separator]
            self.subtrees.append(
                Child(variable, separator, places, [0.0] * size, [math.inf] * size, [None] * size)
            )
        for variable in VariableSet(self.last_of(each) for each in self.constraints):
            if variable != self.variable and variable not in self.children:
                self.pseudo_children.append(Child(variable))
        self.wake()

    def init_child(self, child: Child) -> None:
        for value in self.domain:
            child.lb[value], child.ub[value], child.reports[value] = 0.0, math.inf, None

    def init_self(self) -> None:
        """It chooses its value in its next turn."""
        self.threshold, self.is_reset, self.lacks_threshold = math.inf, True, True

    def on_value(self, sender: Variable, message: Value) -> None:
        self.priority_merge(self.places.get(sender), sender, message.value, message.counter)
        if sender == self.parent:
            self.threshold, self.lacks_threshold = message.threshold, False
        self.wake()

    def on_cost(self, sender: Variable, cost: Cost) -> None:
        child = self.subtrees[self.children.index(sender)]
        for at, (variable, value) in enumerate(cost.context.items()):
            self.priority_merge(child.places[at], variable, value, cost.counters[at])
        if self.compatible(cost.context):
            own = cost.context.get(self.variable)  # a tree that only hangs from this one holds for all values
            for value in self.domain if own is None else range(own, own + 1):
                if cost.lower > child.lb[value]:
                    child.lb[value], self.has_new_bounds = cost.lower, True
                if cost.upper < child.ub[value]:
                    child.ub[value], child.reports[value], self.has_new_bounds = cost.upper, cost, True
        if cost.wants_threshold and child.told_threshold < math.inf:
            child.told_value = None
        self.wake()

    def priority_merge(self, place: int | None, variable: int, value: int, counter: int) -> None:
        if place is not None and counter > self.counters[place]:
            # Even with the same value: the parent may have seen another in between, and dropped these bounds.
            self.counters[place], self.owes_cost = counter, True
            self.change_context(variable, value)

    def change_context(self, variable: int, value: int) -> None:
        """With the resets that follow from it."""
        if self.context[variable] != value:
            self.context[variable] = value
            self.init_self()
            for child in self.subtrees:
                if variable in child.separator:
                    self.init_child(child)

    def compatible(self, context: Assignment) -> bool:
        return all(
            each == self.variable or self.context.agrees(each, value) for each, value in context.items()
        )

    def work(self) -> None:
        self.backtrack()

    def backtrack(self) -> None:
        self.find_bounds()
        value = self.value or 0
        cheapest, best = least_of(self.lower, value), self.best
        lower, upper = self.lower[cheapest], self.upper[best]
        limit = min(self.penalty if self.parent is None else self.threshold, upper)
        if cheapest != self.value and (self.is_reset or self.lower[value] >= limit):
            self.value = value = cheapest
            self.counter += 1
            self.count_node()
        self.is_reset = False
        if self.parent is None:
            if upper < min(self.told_upper, self.penalty):
                self.told_upper = upper
                self.publish(self.values_for(best))
            if lower >= limit:
                self.conclude("sat" if self.told_upper < math.inf else "unsat")
                return
        elif self.owes_cost or lower != self.told_lower or upper != self.told_upper:
            values = self.values_for(best)
            self.send(
                self.parent, Cost(lower, upper, self.lacks_threshold, self.context, self.counters, values)
            )
            self.told_lower, self.told_upper = lower, upper
            self.owes_cost = self.lacks_threshold = False
        for child in self.subtrees:
            self.tell_value(child, value, self.threshold_for(child, value, limit))
        for child in self.pseudo_children:
            self.tell_value(child, value, math.inf)

    def find_bounds(self) -> None:
        if self.is_reset and self.earlier_constraints:
            self.delta = sum_of(tuple(each.costs(self.context) for each in self.earlier_constraints))
        else:  # the paper works δ out in every turn
            self.charge(len(self.earlier_constraints) * len(self.domain))
        if self.is_reset or self.has_new_bounds:
            lower = upper = self.delta
            for child in self.subtrees:
                lower, upper = added(lower, child.lb), added(upper, child.ub)
            self.lower, self.upper, self.best, self.has_new_bounds = lower, upper, least_of(upper, 0), False

    def threshold_for(self, child: Child, value: int, limit: float) -> float:
        threshold = limit - self.delta[value]
        for other in self.subtrees:
            if other is not child:
                threshold -= other.lb[value]
        return threshold

    def values_for(self, value: int) -> Assignment:
        """Of its subtree, which cost that value's upper bound, if it has one."""
        self.values.clear()
        if self.upper[value] < math.inf:
            self.values[self.variable] = value
            for child in self.subtrees:
                if report := child.reports[value]:
                    self.values.update(report.values)
        return self.values

    def tell_value(self, child: Child, value: int, threshold: float) -> None:
        if child.told_value != value or child.told_threshold != threshold:
            child.told_value, child.told_threshold = value, threshold
            self.send(child.variable, Value(value, self.counter, threshold))


def added(costs: Sequence[float], bounds: list[float]) -> Sequence[float]:
    return tuple(cost + bound for cost, bound in zip(costs, bounds, strict=True))


def least_of(bounds: Sequence[float], preferred: int) -> int:
    """The value with the least of these."""
    best, least = preferred, bounds[preferred]
    for value, bound in enumerate(bounds):
        if bound < least:
            best, least = value, bound
    return best
