"""The depth-first forest of sub-problems. Every constraint lies on one path from a root down."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dcsptool.model.problem import Problem


@dataclass(frozen=True)
class TreeNode:
    """One agent's place in the forest."""

    name: str
    variables: tuple[str, ...]
    parent: str | None
    children: tuple[str, ...]
    depth: int
    separator: tuple[str, ...]
    """The ancestors' variables that share a constraint with this agent or one below it."""


def build_forest(
    problem: Problem, agents: Mapping[str, Sequence[str]], rank: Sequence[float] | None = None
) -> dict[str, TreeNode]:
    """The agents in depth-first order. Each tree is rooted at its largest sub-problem.

    With a `rank` for each agent, the lowest come first instead, as roots and as children.
    """
    names = list(agents)
    owner = {variable: number for number, own in enumerate(agents.values()) for variable in own}
    crossing = [
        (constraint.scope, involved)
        for constraint in problem.constraints
        if len(involved := {owner[variable] for variable in constraint.scope}) > 1
    ]
    neighbours: list[set[int]] = [set() for _ in names]
    for _, involved in crossing:
        for agent in involved:
            neighbours[agent] |= involved
    roots = sorted(range(len(names)), key=(rank or [-len(own) for own in agents.values()]).__getitem__)
    parent = depth_first(
        [sorted(sorted(each), key=rank.__getitem__ if rank else None) for each in neighbours], roots
    )

    depth: dict[int, int] = {}
    children: dict[int, list[str]] = {agent: [] for agent in parent}
    for agent, above in parent.items():
        depth[agent] = 0 if above is None else depth[above] + 1
        if above is not None:
            children[above].append(names[agent])

    separator: dict[int, set[str]] = {agent: set() for agent in parent}
    for scope, involved in crossing:
        separator[max(involved, key=depth.__getitem__)].update(scope)
    for agent, above in reversed(parent.items()):
        separator[agent].difference_update(agents[names[agent]])
        if above is not None:
            separator[above] |= separator[agent]

    position = {variable: at for at, variable in enumerate(problem.variables)}
    return {
        names[agent]: TreeNode(
            name=names[agent],
            variables=tuple(sorted(agents[names[agent]], key=position.__getitem__)),
            parent=None if above is None else names[above],
            children=tuple(children[agent]),
            depth=depth[agent],
            separator=tuple(sorted(separator[agent], key=lambda name: (depth[owner[name]], position[name]))),
        )
        for agent, above in parent.items()
    }


def depth_first(neighbours: Sequence[Sequence[int]], roots: Sequence[int]) -> dict[int, int | None]:
    """Each vertex's parent, in visiting order. Iterative, since a tree may be thousands deep."""
    parent: dict[int, int | None] = {}
    for root in roots:
        if root in parent:
            continue
        parent[root] = None
        path = [(root, iter(neighbours[root]))]
        while path:
            vertex, untried = path[-1]
            child = next((other for other in untried if other not in parent), None)
            if child is None:
                path.pop()
            else:
                parent[child] = vertex
                path.append((child, iter(neighbours[child])))
    return parent
