"""Max-Sum on an alternating DAG with value propagation, after Zivan and Peled (2012)."""

import math
from collections.abc import Sequence
from typing import Any

from dcsptool.agents import Mail, Overview, Probability, Whole
from dcsptool.algorithms.max_sum.maxsum import DAMPING, NOISE, MaxSum, Q


class MaxSumAdvp(MaxSum):
    """Max-Sum on an alternating DAG, with value propagation

    Messages go only along the order of the variables, which is reversed after each phase. From the third phase on, a
    constraint takes the values that were chosen upstream.
    """

    parameters = (
        Whole("phase", 0, "Rounds in each direction; 0 for the longest path.", least=0),
        Probability("damping", 0.0, DAMPING),
        NOISE,
    )
    follows_order = True

    phase: int
    is_forward: bool
    chosen: dict[int, int | None]
    """By variable: the value that came with its last Q."""
    certainty: Sequence[float]
    """A 0 in the middle of infinities. A slice of it allows just one value."""

    @classmethod
    def settle(cls, options: dict[str, Any], overview: Overview) -> None:
        """A message needs a round for each variable of the longest path along the order."""
        super().settle(options, overview)
        lengths = [1] * len(overview.sizes)
        for *earlier, last in sorted(map(sorted, overview.scopes), key=lambda scope: scope[-1]):
            lengths[last] = max([lengths[last], *(lengths[each] + 1 for each in earlier)])
        options["phase"] = options["phase"] or max(lengths)

    def start(self) -> None:
        super().start()
        size = max((len(self.domain_of(each)) for each in self.neighbours), default=0) + len(self.domain)
        self.certainty = tuple(math.inf if at else 0.0 for at in range(-size, size + 1))

    def is_upstream(self, variable: int, scope: Sequence[int]) -> bool:
        """A function lies just before its last variable."""
        return len(scope) > 1 and (variable != scope[len(scope) - 1]) == self.is_forward

    def step(self) -> None:
        self.is_forward = self.round // self.phase % 2 == 0
        value = self.chosen[self.variable] = self.value if self.round // self.phase >= 2 else None
        for edge in self.edges.values():
            if self.is_upstream(self.variable, edge.scope):
                self.send_q(edge, value)

    def on_q(self, mail: Mail[Q]) -> None:
        for sender, q in mail:
            self.functions[q.function].note_q(sender, q.costs)
            self.chosen[sender] = q.value
        for function in self.functions.values():
            function.note_q(self.variable, function.edge.q)
            scope = function.table.variables
            extras = tuple(self.propagated(each, scope, q) for each, q in zip(scope, function.q, strict=True))
            for variable in scope:
                if not self.is_upstream(variable, scope):
                    self.send_r(function, variable, function.table.least(variable, extras))

    def propagated(self, variable: int, scope: Sequence[int], q: Sequence[float]) -> Sequence[float]:
        """A value that was chosen upstream takes the place of its variable's Q."""
        value = self.chosen[variable] if self.is_upstream(variable, scope) else None
        if value is None:
            return q
        start = len(self.certainty) // 2 - value
        return self.certainty[start : start + len(q)]
