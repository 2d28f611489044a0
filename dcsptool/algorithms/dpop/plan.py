"""Builds the pseudo-tree, and works out the size of the tables before any is made."""

import math
from collections.abc import Iterator, Mapping, Sequence

from dcsptool.algorithms.base import Task
from dcsptool.algorithms.compiled import require_memory
from dcsptool.algorithms.dpop.agent import DpopAgent, Node, Setup
from dcsptool.algorithms.parts import divide, team_of
from dcsptool.model.problem import Problem
from dcsptool.runtime.run import Team
from dcsptool.structure.forest import depth_first
from dcsptool.structure.graph import primal_graph
from dcsptool.structure.tabulation import pairwise

_COPIES = 3
"""A table is held by its maker, as a message, and by its receiver."""


def plan(task: Task) -> Team:
    parts, problem = divide(task, complete=True), task.problem
    names = list(problem.variables)
    adjacency = primal_graph(Problem(problem.variables, task.constraints), cliques=True).adjacency()
    most_connected = sorted(range(len(names)), key=lambda each: -len(adjacency[each]))
    rank = {variable: at for at, variable in enumerate(most_connected)}
    parent = depth_first([sorted(each, key=rank.__getitem__) for each in adjacency], most_connected)
    order = list(parent)
    sizes = [len(problem.finite(names[variable]).values) for variable in order]
    separators = _separators(adjacency, parent)
    costly = task.goal == "optimize" and problem.has_costs
    _require_room(task, sizes, separators, cell_bytes=8 if costly else 1)

    owners = {name: part.number for part in parts for name in part.variables}
    nodes = {}
    for variable, separator in zip(order, separators, strict=True):
        above = parent[variable]
        shape = {names[order[at]]: sizes[at] for at in _members(separator)}
        nodes[names[variable]] = Node(
            shape, None if above is None else (names[above], owners[names[above]]), {}
        )
        if above is not None:
            nodes[names[above]].children[names[variable]] = owners[names[variable]]
    return team_of(
        DpopAgent,
        task,
        [Setup(part, {name: nodes[name] for name in part.variables}, costly) for part in parts],
    )


def _separators(adjacency: Sequence[Sequence[int]], parent: Mapping[int, int | None]) -> list[int]:
    """For each variable in depth-first order, its separator as a set of bits in that order."""
    place = {variable: at for at, variable in enumerate(parent)}
    separators = [0] * len(place)
    for variable, at in reversed(place.items()):
        separators[at] = (separators[at] | sum(1 << place[other] for other in adjacency[variable])) & (
            (1 << at) - 1
        )
        if (above := parent[variable]) is not None:
            separators[place[above]] |= separators[at]
    return separators


def _members(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def _require_room(task: Task, sizes: Sequence[int], separators: Sequence[int], cell_bytes: int) -> None:
    of_size: dict[int, int] = {}
    for at, size in enumerate(sizes):
        of_size[size] = of_size.get(size, 0) | 1 << at
    tables = [
        math.prod(size ** (separator & bits).bit_count() for size, bits in of_size.items())
        for separator in separators
    ]
    largest = max(tables)
    cells = f"{largest:,}" if largest < 10**15 else f"10^{math.log10(largest):.1f}"
    # A constraint's own grid is made in doubles.
    grids = (
        math.prod(len(task.problem.finite(name).values) for name in each.scope)
        for whole in task.constraints
        for each in pairwise(whole)
    )
    needed = _COPIES * (cell_bytes * sum(tables) + 8 * max(grids, default=0))
    tallies = {"largest_table": largest} if largest < 2**63 else {}
    require_memory(
        task, float(min(needed, 10**300)), f"the largest table has {cells} cells; all the tables", **tallies
    )
