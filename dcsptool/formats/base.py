"""What a file format declares."""

from collections.abc import Callable
from dataclasses import dataclass

from dcsptool.formats.source import Source
from dcsptool.model.problem import Problem


@dataclass(frozen=True)
class ReadOptions:
    """What a file does not say itself."""

    colors: int | None = None


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    suffixes: tuple[str, ...]
    """These choose the format of an output file. Input is told by its content."""
    recognises: Callable[[Source], bool] | None = None
    read: Callable[[Source, ReadOptions], Problem] | None = None
    write: Callable[[Problem], str] | None = None
