"""The primal constraint graph, in the form that METIS takes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from dcsptool.model.problem import Problem

Ints = NDArray[np.int64]

MAX_CLIQUE = 100
"""A wider constraint joins its variables in a chain, since a clique would take quadratic space."""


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


def primal_graph(problem: Problem) -> Graph:
    """Vertices are the variables, in order."""
    count = len(problem.variables)
    number_of = {name: number for number, name in enumerate(problem.variables)}.__getitem__
    ends = chain.from_iterable(_pairs(constraint.scope for constraint in problem.constraints))
    first, second = np.fromiter(map(number_of, ends), np.int64).reshape(-1, 2).T
    keys, weights = np.unique(
        np.concatenate((first * count + second, second * count + first)), return_counts=True
    )
    sources, targets = np.divmod(keys, count)
    return Graph(np.searchsorted(sources, np.arange(count + 1)), sources, targets, weights)


def _pairs(scopes: Iterable[tuple[str, ...]]) -> Iterator[tuple[str, ...]]:
    for scope in scopes:
        if len(scope) == 2:
            yield scope
        else:
            yield from combinations(scope, 2) if len(scope) <= MAX_CLIQUE else pairwise(scope)
