"""Max-Sum, after Farinelli, Rogers, Petcu and Jennings (2008), with the damping and splitting of Cohen and Zivan.

Costs are minimised. A round is one Q from each variable to each of its functions, and one R back.
"""

import math
import random
from collections.abc import Sequence
from typing import Any, ClassVar

from dcsptool.agents import (
    Constraint,
    InputError,
    Local,
    Mail,
    Message,
    Overview,
    Probability,
    Record,
    RoundAgent,
    SenderValue,
    Table,
    VariableAgent,
    sum_of,
)

NOISE = Probability("noise", 1e-6, "Random preferences up to this break ties. They are in no reported cost.")
DAMPING = "The share of its last Q that a variable keeps in the next."


class Q(Message):
    """Variable to function: what each of my values costs elsewhere. ADVP adds the value that I have chosen."""

    function: int
    costs: Sequence[float]
    value: SenderValue | None = None


class R(Message):
    """Function to variable: the least that each of your values costs through me."""

    function: int
    costs: Sequence[float]


class Edge(Record):
    """From the variable to one of its functions, with the last message each way."""

    function: int
    place: int
    scope: Sequence[int]
    """In ascending order."""
    host: int
    q: Sequence[float]
    r: Sequence[float]


class FunctionNode(Record):
    edge: Edge
    """That of its host."""
    table: Table
    q: list[Sequence[float]]
    """The last from each of the table's variables."""

    def note_q(self, sender: int, costs: Sequence[float]) -> None:
        self.q[self.table.variables.index(sender)] = costs


def host_of(constraint: Constraint) -> int:
    """A private function stays with its keeper. Any variable could host another, and this choice spreads them."""
    scope, keeper = constraint.scope, constraint.keeper
    return sorted(scope)[sum(scope) % len(scope)] if keeper is None else keeper


class Nodes(VariableAgent):
    """A variable's own node of the factor graph, and the function nodes that it hosts."""

    parameters: ClassVar[Sequence[Any]] = (
        Probability("damping", 0.9, DAMPING),
        Probability(
            "split", 0.0, "Replace each table by two, the first with this share of its costs; 0 for none."
        ),
        Probability("spread", 0.0, "Draw that share for each entry, from within this of split."),
        NOISE,
    )
    uses_tables = True
    needs_all_sides = False

    damping: float
    split: float
    spread: float
    noise: float
    preferences: Sequence[float]
    terms: list[Sequence[float]]
    """The preferences, and then the last R of each edge."""
    belief: Sequence[float]
    edges: dict[int, Edge]
    functions: dict[int, FunctionNode]
    """Those that it hosts."""
    all_zeros: Sequence[float]
    deviations: list[float]
    """Of the shares from `split`, for each entry of those."""

    @classmethod
    def settle(cls, options: dict[str, Any], overview: Overview) -> None:
        if options.get("spread") and not options["split"]:
            raise InputError("spread varies the share of split, so it needs one, such as split=0.5")
        cells = sum(
            len(scope) * math.prod(overview.sizes[each] for each in scope) for scope in overview.scopes
        )
        overview.require_memory(16 * cells * (2 if options.get("split") else 1), "the tables")

    def prepare(self, local: Local) -> None:
        """Preferences go by the variable's name, so they do not depend on the order."""
        rng = random.Random(f"{local.seed}/{local.name}")
        self.preferences = [self.noise * rng.random() for _ in self.domain]
        if self.spread:
            rng = random.Random(f"{local.seed}/{self.variable}/split")
            scopes = [
                each.scope for each in self.constraints if each.others and host_of(each) == self.variable
            ]
            cells = sum(math.prod(len(self.domain_of(each)) for each in scope) for scope in scopes)
            self.deviations = [self.spread * (2 * rng.random() - 1) for _ in range(cells)][::-1]

    def start(self) -> None:
        self.belief, self.terms = self.preferences, [self.preferences]
        for constraint in self.constraints:
            self.add_edges(constraint.number, constraint.scope, host_of(constraint))
        for hidden in self.hidden_constraints:
            self.add_edges(hidden.number, hidden.scope, hidden.keeper)
        for constraint in self.constraints:
            if self.edges[2 * constraint.number].host == self.variable:
                table = constraint.table()
                tables = self.halves(table) if self.split and constraint.others else [table]
                for number, part in enumerate(tables, 2 * constraint.number):
                    zeros = [self.zeros(each) for each in part.variables]
                    self.functions[number] = FunctionNode(self.edges[number], part, zeros)

    def add_edges(self, constraint: int, scope: Sequence[int], host: int) -> None:
        for function in range(2 * constraint, 2 * constraint + 1 + (self.split > 0 and len(scope) > 1)):
            zeros = self.zeros(self.variable)
            self.edges[function] = Edge(function, len(self.terms), tuple(sorted(scope)), host, zeros, zeros)
            self.terms.append(zeros)

    def zeros(self, variable: int) -> Sequence[float]:
        size = len(self.domain_of(variable))
        if len(self.all_zeros) < size:
            self.all_zeros = tuple(0.0 for _ in range(size))
        return self.all_zeros[:size]

    def halves(self, table: Table) -> list[Table]:
        first = [
            (self.split + (self.deviations.pop() if self.spread else 0.0)) * cell for cell in table.cells
        ]
        second = [cell - share for cell, share in zip(table.cells, first, strict=True)]
        return [table.with_cells(first), table.with_cells(second)]

    def variable_to_function(self, edge: Edge) -> Sequence[float]:
        """Q: the sum of what its other functions have said, less the paper's alpha, which makes its mean 0."""
        alpha, damping = 0.0, self.damping
        for total, r in zip(self.belief, edge.r, strict=True):
            alpha += total - r
        alpha /= len(edge.r)
        edge.q = tuple(
            damping * q + (1 - damping) * (total - r - alpha)
            for q, total, r in zip(edge.q, self.belief, edge.r, strict=True)
        )
        return edge.q

    def function_to_variable(self, function: FunctionNode, variable: int) -> Sequence[float]:
        """R: for each value, the least over the other variables' values of the table's cost and their Q."""
        return function.table.least(variable, function.q)

    def note_r(self, edge: Edge, costs: Sequence[float]) -> None:
        edge.r = self.terms[edge.place] = costs

    def decide(self) -> int:
        self.belief = self.marginal()
        return min(self.domain, key=lambda value: self.belief[value])

    def marginal(self) -> Sequence[float]:
        """Z: its preferences, and all that its functions have said."""
        return sum_of(self.terms)


class MaxSum(Nodes, RoundAgent):
    """Max-Sum, with damping

    Variables and constraints tell each other what each value would cost; a variable takes its best.
    """

    exchanges = (Q, R)
    reads_values = charges_passes = False

    def step(self) -> None:
        for edge in self.edges.values():
            self.send_q(edge, None)

    def on_q(self, mail: Mail[Q]) -> None:
        for sender, q in mail:
            self.functions[q.function].note_q(sender, q.costs)
        for function in self.functions.values():
            function.note_q(self.variable, function.edge.q)
            for variable in function.table.variables:
                self.send_r(function, variable, self.function_to_variable(function, variable))

    def on_r(self, mail: Mail[R]) -> None:
        for _, r in mail:
            self.note_r(self.edges[r.function], r.costs)
        self.move(self.decide())

    def send_q(self, edge: Edge, value: int | None) -> None:
        """A function that it hosts reads the edge instead."""
        costs = self.variable_to_function(edge)
        if edge.host != self.variable:
            self.send(edge.host, Q(edge.function, costs, value))

    def send_r(self, function: FunctionNode, variable: int, costs: Sequence[float]) -> None:
        if variable == self.variable:
            self.note_r(function.edge, costs)
        else:
            self.send(variable, R(function.edge.function, costs))
