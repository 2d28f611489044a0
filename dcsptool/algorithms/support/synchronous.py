"""For compiled agents that pass one partial assignment from each to the next."""

from dcsptool.algorithms.support.compiled import PartAgent
from dcsptool.kernels.core.arrays import NONE
from dcsptool.kernels.records import Vector, inline
from dcsptool.runtime.compiled.letters import Binding


class SynchronousAgent(PartAgent):
    assignment: Vector[int]
    """By rank. Its last value is the one that was tried last."""

    def values_now(self) -> list[tuple[int, int]]:
        return list(enumerate(self.assignment))[self.first :]

    def start(self) -> None:
        if self.number == 0:
            self.assignment.append(NONE)
            self.busy = True

    @inline
    def go_on_from(self, bindings: list[Binding]) -> None:
        self.assignment.clear()
        for each in bindings:
            self.assignment.append(each.value)
        self.assignment.append(NONE)

    @inline
    def copy_assignment(self, bindings: list[Binding]) -> None:
        for variable, value in enumerate(self.assignment):
            bindings[variable].variable, bindings[variable].value = variable, value

    def publish_assignment(self) -> None:
        for variable, value in enumerate(self.assignment):
            self.publish(variable, value)
