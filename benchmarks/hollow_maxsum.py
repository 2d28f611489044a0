"""A Max-Sum that works nothing out. Its time is what the messages of Max-Sum cost by themselves."""

from collections.abc import Sequence

from dcsptool.algorithms.max_sum.maxsum import Edge, FunctionNode, MaxSum


class HollowMaxSum(MaxSum):
    """The messages of Max-Sum, without its arithmetic"""

    def variable_to_function(self, edge: Edge) -> Sequence[float]:
        return edge.q

    def function_to_variable(self, function: FunctionNode, variable: int) -> Sequence[float]:
        return self.zeros(variable)

    def decide(self) -> int:
        return self.value
