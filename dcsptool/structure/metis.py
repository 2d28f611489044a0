"""Splits a graph into parts of about equal size with few edges between them."""

import heapq

import numpy as np

from dcsptool.structure.graph import Graph, Ints

MAX_DEFAULT_PARTS = 32
_PATIENCE = 8
_LARGE_GRAPH_EDGES = 100_000


def split(graph: Graph, parts: int, seed: int) -> Ints:
    """The part of each vertex. No part is empty, given that there are at least `parts` vertices."""
    if parts == 1 or parts == graph.vertices or not len(graph.targets):
        return np.arange(graph.vertices, dtype=np.int64) * parts // graph.vertices
    import pymetis

    adjacency = pymetis.CSRAdjacency(graph.starts, graph.targets)
    # Recursive bisection keeps the balance on small graphs, where the k-way method leaves many parts empty.
    options = pymetis.Options(seed=seed % 2**31)
    _, found = pymetis.part_graph(parts, adjacency, eweights=graph.weights, recursive=True, options=options)
    return _fill_empty_parts(graph, np.array(found, np.int64), parts)


def split_into_communities(graph: Graph, seed: int) -> Ints:
    """Of the splits into 2, 3, ... parts, the one with the highest modularity."""
    most = max(min(graph.vertices, 2), min(graph.vertices // 2, MAX_DEFAULT_PARTS))
    candidates = range(min(2, most), most + 1)
    if len(graph.targets) > 2 * _LARGE_GRAPH_EDGES:
        candidates_tried = [parts for parts in candidates if parts.bit_count() == 1]
    else:
        candidates_tried = list(candidates)
    best, best_score, since_best = np.zeros(0, np.int64), -np.inf, 0
    for parts in candidates_tried:
        part_of = split(graph, parts, seed)
        score = modularity(graph, part_of)
        since_best += 1
        if score > best_score:
            best, best_score, since_best = part_of, score, 0
        if since_best == _PATIENCE:
            break
    return best


def modularity(graph: Graph, part_of: Ints) -> float:
    """The share of edges inside parts, less the share expected if edges joined vertices at random."""
    total = int(graph.weights.sum())
    if not total:
        return 0.0
    inside = int(graph.weights[part_of[graph.sources] == part_of[graph.targets]].sum())
    volumes = np.bincount(part_of[graph.sources], graph.weights)
    return (inside * total - sum(int(volume) ** 2 for volume in volumes)) / total**2


def _fill_empty_parts(graph: Graph, part_of: Ints, parts: int) -> Ints:
    """Give each empty part the most loosely attached vertex of the largest one."""
    empty = np.flatnonzero(np.bincount(part_of, minlength=parts) == 0)
    if not len(empty):
        return part_of
    inside = part_of[graph.sources] == part_of[graph.targets]
    attachment = np.bincount(graph.sources[inside], graph.weights[inside], minlength=graph.vertices)
    members: list[list[int]] = [[] for _ in range(parts)]
    for vertex in np.argsort(-attachment, kind="stable").tolist():
        members[part_of[vertex]].append(vertex)
    largest = [(-len(vertices), part) for part, vertices in enumerate(members)]
    heapq.heapify(largest)
    for part in empty:
        donor = largest[0][1]
        part_of[members[donor].pop()] = part
        heapq.heapreplace(largest, (-len(members[donor]), donor))
    return part_of
