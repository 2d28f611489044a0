"""Assignments, and sets of variables. Both keep their variables in the order in which they came."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar, Self

from dcsptool.compiler.language.markers import inline, rare, unchecked
from dcsptool.compiler.language.primitives import blank, is_below, set_capacity
from dcsptool.compiler.language.records import Array, Own, Record

ABSENT = -1
"""In place of a place, or of the value of a variable that has been removed."""
_MOST_SCANNED = 128


class Entries(Record):
    """A list of variables with their values, which gets a hash table once it is long and is searched."""

    frozen_form: ClassVar[Any]
    """What a message holds in its place."""

    _items: Own[tuple[int, int]]
    _bits: int = 0
    """Each variable has set the bit of its remainder, so most absent ones are told at once."""
    _all_bits: int = 0
    """Of the variables themselves. Below 64, no two have one remainder."""
    _removed: int = 0
    _hashed: int = 0
    """So many items are in the table. Taking out the newest first leaves it as if they had never come."""
    _places: Array[int]
    _scanned: int = 0
    """The items that searches have gone through. Once they are many, the table is worth its making."""

    @inline
    @unchecked
    def _find(self, variable: int) -> int:
        items = self._items
        if not self._bits >> (variable & 63) & 1:
            return ABSENT
        if self._hashed == len(items) and self._places:
            return self._places[self._probe(variable)]
        if is_below(variable, len(items)) and items[variable][0] == variable:
            return variable
        return self._search(variable)

    @unchecked
    def _search(self, variable: int) -> int:
        items = self._items
        self._scanned += len(items)
        if self._scanned <= _MOST_SCANNED or len(items) <= 2:
            return next((place for place, item in enumerate(items) if item[0] == variable), ABSENT)
        self._hash_the_rest()
        return self._places[self._probe(variable)]

    @inline
    @unchecked
    def _probe(self, variable: int) -> int:
        places = self._places
        probe = (variable ^ variable >> 8) & len(places) - 1
        while places[probe] != ABSENT and self._items[places[probe]][0] != variable:
            probe = probe + 1 & len(places) - 1
        return probe

    @rare
    @unchecked
    def _hash_the_rest(self) -> None:
        if len(self._places) < 2 * len(self._items):
            self._places = [ABSENT for _ in range(max(64, 4 << len(self._items).bit_length()))]
            self._hashed = 0
        for place in range(self._hashed, len(self._items)):
            self._places[self._probe(self._items[place][0])] = place
        self._hashed = len(self._items)

    @inline
    @unchecked
    def _value(self, variable: int) -> int:
        place = self._find(variable)
        return ABSENT if place == ABSENT else self._items[place][1]

    @inline
    @unchecked
    def _append(self, variable: int, value: int) -> None:
        """The variable is not here yet."""
        self._items.append((variable, value))
        self._bits |= 1 << (variable & 63)
        self._all_bits |= variable

    @inline
    @unchecked
    def _set(self, variable: int, value: int) -> None:
        if (place := self._find(variable)) == ABSENT:
            self._append(variable, value)
        else:
            self._removed -= self._items[place][1] == ABSENT
            self._items[place] = variable, value

    @unchecked
    def _remove(self, variable: int) -> None:
        """Its entry stays, so that the others keep their places."""
        if (place := self._find(variable)) != ABSENT and self._items[place][1] != ABSENT:
            self._items[place] = variable, ABSENT
            self._removed += 1

    @unchecked
    def _cut(self, length: int) -> None:
        """Keep so many entries. If it is more than none, then none is removed."""
        while self._hashed > length:
            self._hashed -= 1
            self._places[self._probe(self._items[self._hashed][0])] = ABSENT
        items = self._items
        if length and 0 <= self._all_bits < 64:
            for place in range(length, len(items)):
                self._bits &= ~(1 << items[place][0])
        else:
            self._bits = 0
            for place in range(length):
                self._bits |= 1 << (items[place][0] & 63)
        del items[length:]
        self._removed = 0

    @unchecked
    def _copied_as(self, kind: Any) -> Any:
        copy = blank(kind)
        copy._bits, copy._all_bits = self._bits, self._all_bits
        set_capacity(copy._items, len(self))
        if self._removed:
            copy._items.extend(item for item in self._items if item[1] != ABSENT)
        else:
            copy._items.extend(self._items)
        return copy

    def frozen(self) -> Any:
        return self._copied_as(self.frozen_form)

    @inline
    @unchecked
    def __len__(self) -> int:
        return len(self._items) - self._removed

    @inline
    def __contains__(self, variable: int) -> bool:
        return self._value(variable) != ABSENT

    def __iter__(self) -> Iterator[int]:
        for variable, value in self._items:
            if value != ABSENT:
                yield variable


class AssignmentView(Entries):
    """An assignment that may only be read."""

    @inline
    def __getitem__(self, variable: int) -> int:
        if (value := self._value(variable)) == ABSENT:
            raise KeyError(variable)
        return value

    @inline
    def get(self, variable: int) -> int | None:
        value = self._value(variable)
        return None if value == ABSENT else value

    @inline
    def agrees(self, variable: int, value: int) -> bool:
        """Whether it gives the variable that value."""
        return self._value(variable) == value != ABSENT

    @unchecked
    def items(self) -> Iterator[tuple[int, int]]:
        for variable, value in self._items:
            if value != ABSENT:
                yield variable, value

    def place_of(self, variable: int) -> int:
        """How many variables came before it."""
        place = self._find(variable)
        if place == ABSENT or self._items[place][1] == ABSENT:
            raise KeyError(variable)
        return place - sum(value == ABSENT for _, value in self._items[:place]) if self._removed else place

    def shared_prefix(self, other: "AssignmentView") -> int:
        """How many of their first variables and values are the same."""
        if self._removed or other._removed:
            return _equal_items(self.copy(), other.copy())
        return _equal_items(self, other)

    def copy(self) -> "Assignment":
        return self._copied_as(Assignment)  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({dict(self.items())})"


@unchecked
def _equal_items(one: Any, other: Any) -> int:
    count, most = 0, min(len(one._items), len(other._items))
    while count < most and one._items[count] == other._items[count]:
        count += 1
    return count


class FrozenAssignment(AssignmentView):
    """As a message holds it."""

    def frozen(self) -> Self:
        return self


class Assignment(AssignmentView):
    """Values of some variables, used like a dict. A variable that is removed and comes back has its old place."""

    def __init__(self, pairs: Iterable[tuple[int, int]] = ()) -> None:
        for variable, value in pairs:
            self[variable] = value

    @inline
    def __setitem__(self, variable: int, value: int) -> None:
        if variable < 0 or value < 0:
            raise ValueError(
                f"variables and values are numbered from 0, so {variable} cannot be given {value}"
            )
        self._set(variable, value)

    def discard(self, variable: int) -> None:
        self._remove(variable)

    def update(self, other: AssignmentView) -> None:
        for variable, value in other.items():
            self._set(variable, value)

    def clear(self) -> None:
        self._cut(0)

    def truncate(self, length: int) -> None:
        """Keep the first so many variables."""
        if self._removed:
            self.copy_from(self.frozen())
        self._cut(min(max(length, 0), len(self)))

    @unchecked
    def copy_from(self, other: AssignmentView) -> None:
        """Hold just what the other holds."""
        if other is self:
            return
        if not (self._hashed or other._removed):  # there is no table to keep
            self._bits, self._all_bits, self._removed = other._bits, other._all_bits, 0
            self._items.clear()
            self._items.extend(other._items)
            return
        same = 0 if self._removed or other._removed else _equal_items(self, other)
        self._cut(same)
        for place in range(same, len(other._items)):
            variable, value = other._items[place]
            if value != ABSENT:
                self._append(variable, value)


class FrozenVariableSet(Entries):
    """As a message holds it."""

    def frozen(self) -> Any:
        return self

    def copy(self) -> "VariableSet":
        return self._copied_as(VariableSet)  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({list(self)})"


class VariableSet(FrozenVariableSet):
    """Used like a set."""

    def __init__(self, variables: Iterable[int] = ()) -> None:
        self.update(variables)

    def frozen(self) -> Any:
        return self._copied_as(FrozenVariableSet)

    def add(self, variable: int) -> None:
        self._set(variable, 0)

    def discard(self, variable: int) -> None:
        self._remove(variable)

    def update(self, variables: Iterable[int]) -> None:
        for variable in variables:
            self._set(variable, 0)

    def clear(self) -> None:
        self._cut(0)


AssignmentView.frozen_form, FrozenVariableSet.frozen_form = FrozenAssignment, FrozenVariableSet
