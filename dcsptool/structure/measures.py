"""Figures that describe a problem's graph and constraints."""

import heapq
from collections.abc import Sequence

import numpy as np

from dcsptool.model.constraints import FORBIDDEN, AllDifferent, Constraint, CostFormula, CostTable
from dcsptool.model.problem import Problem
from dcsptool.structure.graph import Graph
from dcsptool.structure.pricing import price_grid, prices
from dcsptool.structure.tabulation import Tabulator

_EXACT_TUPLES = 100_000
_SAMPLE = 2000
_MOST_SHAPES = 5000
_ELIMINATION_WORK = 20_000_000


def component_sizes(adjacency: Sequence[Sequence[int]]) -> list[int]:
    seen, sizes = [False] * len(adjacency), []
    for root in range(len(adjacency)):
        if not seen[root]:
            seen[root], reached = True, [root]
            for vertex in reached:
                for other in adjacency[vertex]:
                    if not seen[other]:
                        seen[other] = True
                        reached.append(other)
            sizes.append(len(reached))
    return sizes


def tree_width_bound(adjacency: Sequence[Sequence[int]]) -> int:
    """The width of a min-degree elimination. On a graph too large to finish, what is left counts as one bag."""
    neighbours: dict[int, set[int]] = dict(enumerate(map(set, adjacency)))
    queue = [(len(each), vertex) for vertex, each in neighbours.items()]
    heapq.heapify(queue)
    width = work = 0
    while len(neighbours) > width + 1 and work < _ELIMINATION_WORK:
        degree, vertex = heapq.heappop(queue)
        if vertex in neighbours and degree == len(neighbours[vertex]):
            bag = neighbours.pop(vertex)
            width, work = max(width, degree), work + degree**2
            for other in bag:
                neighbours[other] |= bag
                neighbours[other] -= {vertex, other}
                heapq.heappush(queue, (len(neighbours[other]), other))
    return max(width, len(neighbours) - 1)


def density(graph: Graph) -> float:
    return len(graph.targets) / (graph.vertices * (graph.vertices - 1)) if graph.vertices > 1 else 0.0


def tightness(problem: Problem) -> tuple[float | None, bool]:
    """The mean share of tuples that a hard constraint forbids, and whether no sampling went into it."""
    if problem.real_variable or not problem.hard_constraints:
        return None, True
    tabulator, chance = Tabulator(problem), np.random.default_rng(0)
    shapes: dict[object, list[Constraint]] = {}
    for constraint in problem.hard_constraints:
        shapes.setdefault(tabulator.shape(constraint), []).append(constraint)
    groups = list(shapes.values())
    exact = len(groups) <= _MOST_SHAPES
    groups = groups[:: len(groups) // (_MOST_SHAPES + 1) + 1]
    shares = []
    for constraint, *_ in groups:
        rule, domains = constraint.rule, tabulator.domains(constraint)
        assert not isinstance(rule, CostTable | CostFormula)
        sizes = [len(domain.values) for domain in domains]
        if 0 in sizes:
            shares.append(1.0)
        elif isinstance(rule, AllDifferent) and len(set(domains)) == 1:
            shares.append(1 - float(np.prod(np.maximum(0, 1 - np.arange(len(sizes)) / sizes[0]))))
        elif tabulator.is_small(constraint, _EXACT_TUPLES):
            shares.append(float(np.mean(price_grid(rule, domains) == FORBIDDEN)))
        else:
            columns = [chance.integers(size, size=_SAMPLE) for size in sizes]
            shares.append(float(np.mean(prices(rule, domains, columns) == FORBIDDEN)))
            exact = False
    return float(np.average(shares, weights=[len(group) for group in groups])), exact
