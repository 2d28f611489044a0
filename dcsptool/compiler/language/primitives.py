"""Functions that the compiler knows by heart, each with its twin in plain Python. No author's code needs them."""

import struct
import time
from collections.abc import Iterable
from typing import Any, TypeVar

from dcsptool.compiler.language.records import Array

Kind = TypeVar("Kind")
_WORD, _DOUBLE = struct.Struct("q"), struct.Struct("d")


def blank(kind: type[Kind]) -> Kind:
    """A record with its fields at their start, whose constructor has not run."""
    return kind.__new__(kind)


def set_field(record: object, name: str, value: object) -> None:
    """Even of a frozen record."""
    vars(record)[name] = value


def reinterpret(kind: type[Kind], record: Any) -> Kind:
    """Take a record for one of its base class, or of the subclass that it is known to have. Nothing checks this."""
    return record  # type: ignore[no-any-return]


def not_none(value: Kind | None) -> Kind:
    """With the type of what it holds."""
    if value is None:
        raise TypeError("this is None")
    return value


def empty_list(item: Any) -> list[Any]:
    """For items of that type."""
    return []


def exactly(count: int, items: Iterable[Kind]) -> Iterable[Kind]:
    """A promise that they are so many, which lets them be collected in one block. Nothing checks it."""
    return items


def room_for(count: int) -> Array[float]:
    """So many numbers, which must be set before they are read."""
    return [0.0] * count


def set_capacity(items: list[Any], count: int) -> None:
    """Move the items to a new block, which has room for so many."""


def is_below(number: int, bound: int) -> bool:
    """And not negative, in one test. The bound must not be negative."""
    return 0 <= number < bound


def bits_of(number: float) -> int:
    return int(_WORD.unpack(_DOUBLE.pack(number))[0])


def float_of(bits: int) -> float:
    return float(_DOUBLE.unpack(_WORD.pack(bits))[0])


def multiply_add(left: int, right: int, more: int) -> int:
    """As a processor does it, in 64 bits with a sign."""
    return (left * right + more + 2**63) % 2**64 - 2**63


def lowest_bit(bits: int) -> int:
    """The place of the lowest one. There must be one."""
    return (bits & -bits).bit_length() - 1


def prefetch(record: object) -> None:
    """Start loading it, or what lies at that address, into the processor's cache."""


def whereabouts(thing: object) -> int:
    """The address of a record, or of a sequence's first item. Only for `prefetch`, since plain Python gives 0."""
    return 0


def ticks() -> int:
    """The cheapest clock there is, in a unit of its own."""
    return time.perf_counter_ns()


def cpu_microseconds() -> int:
    return time.process_time_ns() // 1000


def collect_garbage() -> None:
    """Free what the program's root no longer leads to, if that is due. No local variable may hold anything else."""


# The others have no twin. They are for the library, and for code that only ever runs compiled.


def context() -> int:
    """The address of the words that `context_layout` names."""
    raise NotImplementedError


def peek(address: int, word: int = 0) -> int:
    raise NotImplementedError


def poke(address: int, word: int, value: int) -> None:
    raise NotImplementedError


def address_of(items: Any) -> int:
    """Of the first item of a list."""
    raise NotImplementedError


def layouts() -> int:
    """The address of the table that says where each kind of block holds references."""
    raise NotImplementedError


def capacity(items: list[Any]) -> int:
    raise NotImplementedError


def set_length(items: list[Any], count: int) -> None:
    """Within the capacity. New items must be set before they are read."""
    raise NotImplementedError


def poll() -> None:
    """Let Python run its signal handlers, which may end the call."""
    raise NotImplementedError
