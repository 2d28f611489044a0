"""The methods of a list, under Python's names. Those that change nothing serve a Sequence too."""

from typing import Any, TypeVar

from dcsptool.compiler.language.markers import inline, once, rare, unchecked
from dcsptool.compiler.language.primitives import capacity, set_capacity, set_length

Item = TypeVar("Item")


@inline
@unchecked
def reserve(items: list[Item], count: int) -> None:
    if count > capacity(items):
        _grow(items, count)


@rare
@unchecked
def _grow(items: list[Item], count: int) -> None:
    set_capacity(items, max(count, 2 * len(items), 4))


@inline
@unchecked
def append(items: list[Item], item: Item) -> None:
    end = len(items)
    reserve(items, end + 1)
    set_length(items, end + 1)
    items[end] = item


@inline
@unchecked
def extend(items: list[Item], more: list[Item]) -> None:
    end, count = len(items), len(more)
    reserve(items, end + count)
    for at in range(count):
        items[end + at] = more[at]
    set_length(items, end + count)


def repeat(items: list[Item], pattern: list[Item], times: int) -> None:
    """Fill an empty list."""
    if times > 2**40:
        raise MemoryError
    if (count := len(pattern) * times) > 0:
        _fill(items, pattern, count)


@inline
@unchecked
def _fill(items: list[Item], pattern: list[Item], count: int) -> None:
    set_capacity(items, count)
    set_length(items, count)
    for first, item in enumerate(pattern):
        for at in range(first, count, len(pattern)):
            items[at] = item


@unchecked
def insert(items: list[Item], index: int, item: Item) -> None:
    place = clamped(index, len(items))
    append(items, item)
    for at in range(len(items) - 1, place, -1):
        items[at] = items[at - 1]
    items[place] = item


@inline
def pop(items: list[Item], index: int = -1) -> Item:
    if not items:
        raise IndexError("pop from empty list")
    if not -len(items) <= index < len(items):
        raise IndexError("pop index out of range")
    item = items[index]
    delete(items, index)
    return item


@inline
def delete(items: list[Item], index: int) -> None:
    if not -len(items) <= index < len(items):
        raise IndexError("list assignment index out of range")
    place = index + len(items) if index < 0 else index
    delete_slice(items, place, place + 1)


@inline
@unchecked
def delete_slice(items: list[Item], start: int, end: int) -> None:
    """Within the list."""
    for at in range(end, len(items)):
        items[at - end + start] = items[at]
    set_length(items, len(items) - end + start)


@inline
@unchecked
def clamped(index: int, length: int) -> int:
    """What Python makes of the end of a slice."""
    return max(index + length, 0) if index < 0 else min(index, length)


@inline
def clear(items: list[Item]) -> None:
    set_length(items, 0)


def copy(items: list[Item]) -> list[Item]:
    return items[:]


@unchecked
def reverse(items: list[Item]) -> None:
    last = len(items) - 1
    for at in range(len(items) >> 1):
        items[at], items[last - at] = items[last - at], items[at]


def remove(items: list[Item], wanted: Any) -> None:
    if wanted not in items:
        raise ValueError("list.remove(x): x not in list")
    delete(items, index(items, wanted))


def index(items: list[Item], wanted: Any) -> int:
    for at, item in enumerate(items):
        if item == wanted:
            return at
    raise ValueError(f"{wanted} is not in list")


def count(items: list[Item], wanted: Any) -> int:
    return sum(1 for item in items if item == wanted)


def contains(items: list[Item], wanted: Any) -> bool:
    return any(item == wanted for item in items)


def equal(items: list[Item], others: list[Any]) -> bool:
    return len(items) == len(others) and all(one == other for one, other in zip(items, others, strict=True))


@once
def sort_by(items: list[Item], keys: list[Any], descending: bool) -> None:
    """A merge sort, which keeps equal keys in their order as Python's does."""
    order, merged, width = list(range(len(items))), [0] * len(items), 1
    while width < len(items):
        for start in range(0, len(items), 2 * width):
            left, middle = start, min(start + width, len(items))
            right, end = middle, min(middle + width, len(items))
            for at in range(start, end):
                if left < middle and not (
                    right < end and _is_before(keys, order[right], order[left], descending)
                ):
                    merged[at] = order[left]
                    left += 1
                else:
                    merged[at] = order[right]
                    right += 1
        order, merged, width = merged, order, 2 * width
    for at, item in enumerate([items[place] for place in order]):
        items[at] = item


def _is_before(keys: list[Any], one: int, other: int, descending: bool) -> bool:
    return bool(keys[other] < keys[one] if descending else keys[one] < keys[other])


METHODS = {each.__name__: each for each in (append, insert, pop, clear, copy, reverse, remove, index, count)}
