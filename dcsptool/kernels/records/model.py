"""Records as Python sees them."""

from collections.abc import Callable
from functools import cache
from time import perf_counter_ns, process_time_ns
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, get_args, get_origin, get_type_hints

Item = TypeVar("Item")
Method = TypeVar("Method", bound=Callable[..., Any])


def inline(method: Method) -> Method:
    """Compile it into each of its callers."""
    method.__dict__["inline"] = True
    return method


class RecordClass(type):
    """Lets numba recognise the class of a record, as an argument."""


class Record(metaclass=RecordClass):
    """Its methods here are written a second time, in `primitives`, for compiled code."""

    def __init__(self, **fields: object) -> None:
        self.__dict__ = fields

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name not in annotations_of(type(self)):
                raise AttributeError(f"{type(self).__name__} has no field {name}")
            value = self.__dict__[name] = _blank(annotations_of(type(self))[name])
            return value

    def ticks(self) -> int:
        """The cheapest clock that there is, in its own unit."""
        return perf_counter_ns()

    def cpu_microseconds(self) -> int:
        return process_time_ns() // 1000

    def lowest_bit(self, bits: int) -> int:
        return (bits & -bits).bit_length() - 1

    def prefetch(self) -> None:
        """Ask the processor to start loading this record."""

    def multiply_add(self, left: int, right: int, more: int) -> int:
        """Modulo 2^64, with a sign."""
        return (left * right + more + 2**63) % 2**64 - 2**63


class Row(Record):
    """A record that lies in place, in a field or a list. So it cannot be assigned, only filled."""

    def copy_from(self, other: Self) -> None:
        self.__dict__ = other.__dict__.copy()


class Program(Record):
    """A record that is compiled by itself. Python calls its `run`, and other records `call`."""

    entry: int
    """The address of the compiled `run`."""

    def run(self) -> None:
        raise NotImplementedError

    def call(self) -> None:
        self.run()


class Vector(list[Item]):
    """Compiled code has these methods, `append` and `clear`. Growing moves the rows."""

    row: type[Any]

    def add(self) -> Item:
        """Append a blank row, and return it."""
        self.append(self.row())
        return self[-1]

    def truncate(self, length: int) -> None:
        del self[length:]

    def drop_first(self, count: int) -> None:
        del self[:count]


@cache
def annotations_of(kind: type) -> dict[str, Any]:
    """Its fields, those of its bases first."""
    hints = get_type_hints(kind)
    return {name: hint for name, hint in hints.items() if get_origin(hint) is not ClassVar}


def _blank(annotation: Any) -> Any:
    if get_origin(annotation) is Vector:
        vector: Vector[Any] = Vector()
        (vector.row,) = get_args(annotation)
        return vector
    if get_origin(annotation) is list:
        return []
    if annotation in (int, float, bool) or (isinstance(annotation, type) and issubclass(annotation, Row)):
        return annotation()
    return None
