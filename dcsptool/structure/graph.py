"""The primal constraint graph, in the form that METIS takes."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from dcsptool.model.constraints import Constraint
from dcsptool.model.limits import MAX_CONSTRAINTS, require_at_most
from dcsptool.model.problem import Problem

Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Graph:
    """Symmetric, with no loops or repeated edges: METIS crashes or miscounts on anything else.

    Vertex v's neighbours are `targets[starts[v]:starts[v + 1]]`. A weight counts the constraints on a pair.
    """

    starts: Ints
    sources: Ints
    targets: Ints
    weights: Ints

    @property
    def vertices(self) -> int:
        return len(self.starts) - 1

    def edges(self) -> list[tuple[int, int]]:
        forward = self.sources < self.targets
        return list(zip(self.sources[forward].tolist(), self.targets[forward].tolist(), strict=True))

    def adjacency(self) -> list[list[int]]:
        targets = self.targets.tolist()
        return [targets[start:end] for start, end in pairwise(self.starts.tolist())]


def count_pairs(constraints: Iterable[Constraint]) -> int:
    return sum(math.comb(len(constraint.scope), 2) for constraint in constraints)


def primal_graph(problem: Problem, cliques: bool = False) -> Graph:
    """Vertices are the variables, in order. With `cliques`, a graph that would be too large is refused."""
    pairs = count_pairs(problem.constraints)
    require_at_most(pairs * cliques, MAX_CONSTRAINTS, "edges")
    widest = len(problem.variables) if pairs <= MAX_CONSTRAINTS else 2
    number = {name: at for at, name in enumerate(problem.variables)}
    return graph_of(number, (constraint.scope for constraint in problem.constraints), widest)


def graph_of(number: Mapping[str, int], scopes: Iterable[tuple[str, ...]], widest: int) -> Graph:
    """A scope of more than `widest` variables is joined as a chain, not as a clique."""
    count, ends = len(number), chain.from_iterable(_pairs(scopes, widest))
    first, second = np.fromiter(map(number.__getitem__, ends), np.int64).reshape(-1, 2).T
    keys, weights = np.unique(
        np.concatenate((first * count + second, second * count + first)), return_counts=True
    )
    sources, targets = np.divmod(keys, count)
    return Graph(np.searchsorted(sources, np.arange(count + 1)), sources, targets, weights)


def _pairs(scopes: Iterable[tuple[str, ...]], widest: int) -> Iterator[tuple[str, ...]]:
    for scope in scopes:
        if len(scope) == 2:
            yield scope
        else:
            yield from combinations(scope, 2) if len(scope) <= widest else pairwise(scope)
