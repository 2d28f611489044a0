"""Reading and writing problems. A new format costs a module and a line in FORMATS."""

from pathlib import Path

from dcsptool.errors import InputError, unknown
from dcsptool.files import PathLike, write_atomically
from dcsptool.formats import dimacs_graph, native
from dcsptool.formats.base import Format, ReadOptions
from dcsptool.formats.source import Source
from dcsptool.model.limits import MAX_DOMAIN_SIZE
from dcsptool.model.problem import Problem
from dcsptool.parameters import Whole

# A file is read as the first of these that recognises it.
FORMATS = {
    each.name: each
    for each in (
        native.JSON,
        dimacs_graph.COL,
        native.YAML,
    )
}

COLORS = Whole("colors", 1, "Colours for a graph file.", most=MAX_DOMAIN_SIZE)


def load(path: PathLike, *, colors: int | None = None) -> Problem:
    """Read a problem from a file, or from standard input for "-". The content tells the format."""
    options = ReadOptions(None if colors is None else COLORS.parse(colors))
    source = Source.open(path)
    with source.blamed():
        if not source.text.strip():
            raise InputError("it is empty")
        for candidate in FORMATS.values():
            if candidate.recognises and candidate.read and candidate.recognises(source):
                return candidate.read(source, options)
        readable = ", ".join(each.title for each in FORMATS.values() if each.read)
        raise InputError(f"this is not a problem in a known format ({readable})")


def save(problem: Problem, path: PathLike, *, format: str | None = None) -> None:
    """Write a problem to a file, or to standard output for "-". By default, the suffix tells the format."""
    chosen = output_format(path, format)
    assert chosen.write is not None
    write_atomically(path, chosen.write(problem))


def output_format(path: PathLike, name: str | None) -> Format:
    writable = {each.name: each for each in FORMATS.values() if each.write}
    if name is None:
        suffix = Path(path).suffix.lower()
        name = next((each.name for each in FORMATS.values() if suffix in each.suffixes), "json")
    if name.lower() not in writable:
        raise InputError(unknown("output format", name, writable))
    return writable[name.lower()]
