"""A graph read from a file, as a colouring problem."""

from collections.abc import Iterable, Mapping, Sequence

from dcsptool.errors import InputError
from dcsptool.formats.base import ReadOptions
from dcsptool.formats.source import Source
from dcsptool.model.constraints import DIFFERENT, Constraint
from dcsptool.model.domains import Domain, Finite, integers
from dcsptool.model.problem import Problem


def coloring_problem(
    source: Source,
    options: ReadOptions,
    vertices: int,
    edges: Iterable[tuple[int, int]],
    allowed: Mapping[int, Sequence[int]] | None = None,
) -> Problem:
    """Vertices are numbered from 1. An edge may come twice, or in both directions."""
    if options.colors is None:
        raise InputError("a graph does not say how many colours to use; give --colors K")
    names = [f"v{vertex}" for vertex in range(1, vertices + 1)]
    variables: dict[str, Domain] = dict.fromkeys(names, integers(1, options.colors))
    for vertex, colors in (allowed or {}).items():
        variables[names[vertex - 1]] = Finite(
            tuple(sorted({each for each in colors if each <= options.colors}))
        )
    distinct = dict.fromkeys(edge if edge[0] <= edge[1] else edge[::-1] for edge in edges)
    constraints = [
        Constraint((names[one - 1], names[other - 1]), DIFFERENT) for one, other in distinct if one != other
    ]
    if loops := len(distinct) - len(constraints):
        source.warn(f"dropped {loops:,} self loop(s), which no colouring could satisfy")
    return Problem(variables, constraints)
