"""DIMACS graphs."""

import re

from dcsptool.errors import InputError, shown
from dcsptool.formats.base import Format, ReadOptions
from dcsptool.formats.coloring import coloring_problem
from dcsptool.formats.source import Source
from dcsptool.model.limits import MAX_CONSTRAINTS, MAX_VARIABLES, require_at_most
from dcsptool.model.problem import Problem

_KINDS = ("edge", "edges", "col", "band")


def _recognises(source: Source) -> bool:
    return (
        re.search(rf"(?mi)^[ \t]*(?:p[ \t]+(?:{'|'.join(_KINDS)})\b|e[ \t]+\d+[ \t]+\d)", source.text)
        is not None
    )


class _Graph:
    def __init__(self) -> None:
        self.vertices = self.declared_edges = 0
        self.edges: list[tuple[int, int]] = []
        self.allowed: dict[int, list[int]] = {}
        self.weighted = False

    def take(self, tag: str, fields: list[str]) -> None:
        if tag == "p":
            self._take_header(fields)
        elif tag not in ("e", "f", "n", "d", "v", "x"):
            raise InputError(f"a line cannot start with {shown(tag)}; a comment starts with 'c'")
        elif not self.vertices:
            raise InputError("the header 'p edge VERTICES EDGES' must come before this line")
        elif tag == "e":
            if len(fields) not in (2, 3):
                raise InputError("an edge is written 'e VERTEX VERTEX'; is the file cut short?")
            self.edges.append((self._vertex(fields[0]), self._vertex(fields[1])))
            self.weighted |= len(fields) == 3
        elif tag == "f":
            colors = [_whole(field) for field in fields[1:]]
            if not fields or 0 in colors:
                raise InputError("allowed colours are written 'f VERTEX COLOUR ...', with colours from 1")
            self.allowed.setdefault(self._vertex(fields[0]), []).extend(colors)
        elif tag == "n":
            self.weighted = True

    def _take_header(self, fields: list[str]) -> None:
        if self.vertices or len(fields) != 3 or fields[0].lower() not in _KINDS or not _whole(fields[1]):
            raise InputError("there must be one header, 'p edge VERTICES EDGES', with at least one vertex")
        self.vertices, self.declared_edges = _whole(fields[1]), _whole(fields[2])
        require_at_most(self.vertices, MAX_VARIABLES, "vertices")
        require_at_most(self.declared_edges, 2 * MAX_CONSTRAINTS, "edges")

    def _vertex(self, field: str) -> int:
        vertex = _whole(field)
        if not 1 <= vertex <= self.vertices:
            raise InputError(f"there is no vertex {vertex}; the header numbers them 1 to {self.vertices}")
        return vertex


def _whole(field: str) -> int:
    if not field.isdecimal() or len(field) > 30:
        raise InputError(f"expected a whole number, not {shown(field)}")
    return int(field)


def _read(source: Source, options: ReadOptions) -> Problem:
    graph = _Graph()
    for number, line in enumerate(source.text.split("\n"), 1):
        fields = line.split()
        if fields and fields[0][0] not in "cC%#":
            try:
                graph.take(fields[0].lower(), fields[1:])
            except InputError as error:
                raise InputError(error.message, line=number) from None
    if graph.weighted:
        source.warn("vertex and edge weights are not used; this is plain colouring")
    if len(graph.edges) < graph.declared_edges:
        doubt = "perhaps it counts each twice" if 2 * len(graph.edges) == graph.declared_edges else None
        source.warn(
            f"the header announces {graph.declared_edges:,} edges, but there are {len(graph.edges):,}; "
            + (doubt or "the file may be cut short")
        )
    return coloring_problem(source, options, graph.vertices, graph.edges, graph.allowed)


COL = Format("col", "DIMACS graph", (".col",), _recognises, _read)
