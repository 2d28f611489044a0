"""Plain lists of edges: two vertices a line, by number or by name."""

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from dcsptool.errors import InputError, shown
from dcsptool.formats.base import Format, ReadOptions
from dcsptool.formats.graphs.coloring import UNUSED_WEIGHTS, coloring_problem, vertex_names
from dcsptool.formats.source import Source
from dcsptool.model.limits import MAX_VARIABLES, require_at_most
from dcsptool.model.problem import Problem

_VERTEX = r"""(?:"([^"]+)"|(\w[\w.'-]*))"""
_GAP = r"(?:\s*[,;]\s*|\s+)"
_EDGE = re.compile(rf"{_VERTEX}{_GAP}{_VERTEX}(?:{_GAP}(?:\{{\}}|(\{{.*\}}|[-+.\deE]+)))?[,;]*")
_HEADINGS = re.compile(r"(?i)(source|src|from|node_?1|fromnodeid)\W+(target|dst|to|node_?2|tonodeid)\b.*")


def _content(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    stripped = ((number, line.strip()) for number, line in lines)
    content = (each for each in stripped if each[1].strip(",;") and each[1][0] not in "#%")
    return chain(
        (each for each in islice(content, 1) if not _HEADINGS.fullmatch(each[1].strip('"'))), content
    )


def _recognises(source: Source) -> bool:
    first = list(islice(_content(enumerate(source.opening.split("\n"))), 2))
    return bool(first) and all(_EDGE.fullmatch(line) for _, line in first)


def _read(source: Source, options: ReadOptions) -> Problem:
    numbers: dict[str, int] = {}
    ends, weighted = array("q"), False
    for number, line in _content(source.lines()):
        edge = _EDGE.fullmatch(line)
        if edge is None:
            raise InputError(
                f"an edge is two vertices, not {shown(line)}; is the file cut short?", line=number
            )
        ends.append(numbers.setdefault(edge[1] or edge[2], len(numbers)))
        ends.append(numbers.setdefault(edge[3] or edge[4], len(numbers)))
        weighted |= edge[5] is not None
        require_at_most(len(numbers), MAX_VARIABLES, "vertices")
    if weighted:
        source.warn(UNUSED_WEIGHTS)
    labels = list(numbers)
    if len(ends) == 2 or (labels[:1] == ["c"] and not any(ends[::2])):
        source.warn("read as a list of edges, but it may be the start of a file that is cut short")
    if not ends or not all(label.isdecimal() and len(label) < 19 for label in labels):
        return coloring_problem(source, options, labels, [end + 1 for end in ends])
    written = list(map(int, labels))
    return _numbered(source, options, [written[end] for end in ends])


def _numbered(source: Source, options: ReadOptions, ends: list[int]) -> Problem:
    """A first line 'VERTICES EDGES' looks like an edge, so it is a header only if both figures fit."""
    vertices, edges, rest = ends[0], ends[1], ends[2:]
    shift = int(0 in rest)
    if rest and vertices >= max(rest) + shift:
        if edges == len(rest) // 2:
            source.warn(f"took the first line for a header: {vertices:,} vertices and {edges:,} edges")
            return coloring_problem(source, options, vertex_names(vertices), [end + shift for end in rest])
        if edges > len(rest) // 2:
            source.warn("took the first line for an edge; if it is a header, the file is cut short")
    present = sorted(set(ends))
    shift = int(present[0] == 0)
    if shift:
        source.warn("the vertices are numbered from 0, so vertex 0 becomes v1")
    place = {vertex: at for at, vertex in enumerate(present, 1)}
    names = [f"v{vertex + shift}" for vertex in present]
    return coloring_problem(source, options, names, [place[end] for end in ends])


EDGES = Format("edges", "edge list", (), _recognises, _read)
