"""One-phase synchronous asymmetric branch and bound, after Grinshpoun, Grubshtein, Zivan, Netzer and Meisels (2013)."""

from dcsptool.agents import Assignment, Message, Variable
from dcsptool.algorithms.asymmetric.sides import Side, side_against
from dcsptool.algorithms.distributed_bounding.syncbb import Backtrack, Extend, SyncBb


class Cpa(Extend):
    """Extend this partial assignment, and stay below the bound. Its cost is that on all sides."""


class BackCheck(Message):
    """Add your side against the last of these values."""

    values: Assignment
    cost: float
    bound: float


class SyncAbb(SyncBb):
    """Synchronous asymmetric branch and bound

    Like syncbb, but after each assignment the partial assignment walks back to the first variable, and each adds
    the cost that it alone knows.
    """

    measures_privacy = True
    needs_all_sides = False

    earlier: Side
    later: dict[int, Side]
    """By the last variable of the constraints."""

    def start(self) -> None:
        self.earlier = Side(list(self.earlier_constraints))
        for other in self.neighbours:
            ending_there = [each for each in self.constraints if self.last_of(each) == other]
            self.later[other] = side_against(other, self.variable, ending_there)
        super().start()

    def on_extend(self, sender: Variable, extend: Cpa) -> None:  # type: ignore[override]
        """Under the paper's name for the message."""
        super().on_extend(sender, extend)

    def try_value(self, value: int) -> None:
        own = 0.0
        for constraint in self.earlier.constraints:
            own += constraint.cost(value, self.values)
            if self.cost_before + own >= self.bound:
                self.wake()
                return
        self.values[self.variable] = value
        if len(self.colleagues) < len(self.variables):
            self.earlier.reveal(own, value, self.values)
        self.pass_back(self.values, self.cost_before + own, self.bound)

    def on_back_check(self, sender: Variable, check: BackCheck) -> None:
        assigner, value, cost = len(check.values) - 1, check.values[self.variable], check.cost
        if assigner in self.later:
            side = self.later[assigner]
            own = side.cost(value, check.values)
            if (cost := cost + own) >= check.bound:
                self.send(assigner, Backtrack(check.bound))
                return
            side.reveal(own, value, check.values)
        self.pass_back(check.values, cost, check.bound)

    def pass_back(self, values: Assignment, cost: float, bound: float) -> None:
        """At the first variable, all sides are in."""
        if self.parent is not None:
            self.send(self.parent, BackCheck(values, cost, bound))
        elif len(values) < len(self.variables):
            self.send(len(values), Cpa(values, cost, bound))
        else:
            self.publish(values)
            self.send(len(values) - 1, Backtrack(cost))
