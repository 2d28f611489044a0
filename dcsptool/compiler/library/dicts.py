"""What a `dict[int, X]` is in compiled code. It keeps its keys in the order of insertion, as Python's does."""

from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from dcsptool.compiler.language.markers import inline, once, unchecked
from dcsptool.compiler.language.records import Own, Record

Item = TypeVar("Item")
_ABSENT = -1


class Dictionary(Record, Generic[Item]):
    _entries: Own[tuple[int, bool, Item]]
    """Each key, whether it is still there, and its item."""
    _places: Own[int]
    """A hash table of places among those. A deleted key stays in it until the table is built again."""
    _count: int = 0

    @inline
    @unchecked
    def _first_probe(self, key: int) -> int:
        return (key ^ key >> 7 ^ key >> 23 ^ key >> 41) & len(self._places) - 1

    @inline
    @unchecked
    def _find(self, key: int) -> int:
        if not self._count:
            return _ABSENT
        probe = self._first_probe(key)
        while (place := self._places[probe]) != _ABSENT:
            if self._entries[place][0] == key and self._entries[place][1]:
                break
            probe = probe + 1 & len(self._places) - 1
        return place

    @unchecked
    def _enter(self, place: int) -> None:
        probe = self._first_probe(self._entries[place][0])
        while self._places[probe] != _ABSENT:
            probe = probe + 1 & len(self._places) - 1
        self._places[probe] = place

    @once
    def _rebuild(self) -> None:
        if self._count < len(self._entries):
            self._entries = [entry for entry in self._entries if entry[1]]
        self._places = [_ABSENT for _ in range(4 << self._count.bit_length())]
        for place in range(self._count):
            self._enter(place)

    def __len__(self) -> int:
        return self._count

    @inline
    def __contains__(self, key: int) -> bool:
        return self._find(key) != _ABSENT

    @inline
    @unchecked
    def __getitem__(self, key: int) -> Item:
        if (place := self._find(key)) == _ABSENT:
            raise KeyError(key)
        return self._entries[place][2]

    @unchecked
    def __setitem__(self, key: int, item: Item) -> None:
        if (place := self._find(key)) != _ABSENT:
            self._entries[place] = key, True, item
            return
        if 2 * len(self._entries) >= len(self._places):
            self._rebuild()
        self._entries.append((key, True, item))
        self._count += 1
        self._enter(len(self._entries) - 1)

    def __delitem__(self, key: int) -> None:
        if (place := self._find(key)) == _ABSENT:
            raise KeyError(key)
        self._entries[place] = key, False, self._entries[place][2]
        self._count -= 1

    @inline
    @unchecked
    def get(self, key: int, default: Any = None) -> Any:
        place = self._find(key)
        return default if place == _ABSENT else self._entries[place][2]

    def setdefault(self, key: int, default: Item) -> Item:
        if key not in self:
            self[key] = default
        return self[key]

    def pop(self, key: int, default: Any = ...) -> Any:
        if default is not ... and key not in self:
            return default
        item = self[key]
        del self[key]
        return item

    def clear(self) -> None:
        self._entries.clear()
        self._places.clear()
        self._count = 0

    def copy(self) -> Any:
        return type(self)(self._entries[:], self._places[:], self._count)

    def items(self) -> Iterator[tuple[int, Item]]:
        count = self._count
        for key, is_there, item in self._entries:
            if is_there:
                yield key, item
                if self._count != count:
                    raise RuntimeError("dictionary changed size during iteration")

    def __iter__(self) -> Iterator[int]:
        for key, _ in self.items():
            yield key

    keys = __iter__

    def values(self) -> Iterator[Item]:
        for _, item in self.items():
            yield item
