"""What ABT does with a nogood, whether its order is fixed or not."""

from dcsptool.algorithms.distributed_backtracking.abt_messages import AddLink, Nogood
from dcsptool.algorithms.distributed_backtracking.nogoods import NogoodStore, Owned
from dcsptool.algorithms.distributed_backtracking.view import View
from dcsptool.algorithms.support.arcs import Arc
from dcsptool.algorithms.support.asynchronous import AsynchronousAgent
from dcsptool.kernels.core.arrays import NONE
from dcsptool.kernels.records import Row, inline
from dcsptool.runtime.agent import Solution
from dcsptool.runtime.compiled.legend import Legend


class LinkedVariable(Row):
    rank: int
    value: int = NONE
    arcs: list[Arc]
    agent_view: View
    store: NogoodStore

    @inline
    def rule_out(self, value: int, broken: Arc) -> None:
        """The other variables of that constraint are stored as the reason."""
        view = self.agent_view
        for axis in broken.axes:
            self.store.blame(view.slots.keys[axis.slot], view.values[axis.slot], view.agents[axis.slot])
        self.store.exclude(value)


class LinkingAgent(AsynchronousAgent):
    def resting(self, legend: Legend) -> Solution:
        return self.own_values(legend)

    @inline
    def accept(self, variable: LinkedVariable, nogood: Nogood) -> None:
        """Give the value up for that reason, and ask for a link to each variable in it that is new."""
        view = variable.agent_view
        for each in nogood.items:
            if each.variable != variable.rank:
                if view.slots.find(each.variable) == NONE:
                    view.add(each.variable, each.value, each.agent)
                    self.tell(each.agent, self.pool.new(AddLink, variable.rank, each.variable, each.value))
                variable.store.blame(each.variable, each.value, each.agent)
        variable.store.exclude(variable.value)
        variable.value = NONE
        self.unsettle(variable.rank)

    @inline
    def tell_nogood(self, agent: int, source: int, target: int, values: list[Owned]) -> None:
        nogood = self.pool.new(Nogood, source, target, len(values))
        for at, each in enumerate(values):
            nogood.items[at].copy_from(each)
        self.tell(agent, nogood)
