"""Python's way into a program's memory. A view reads and writes a record or a list where it lies."""

import ctypes
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol, overload

import numpy as np

from dcsptool.compiler import types
from dcsptool.compiler.language.records import ReadOnly
from dcsptool.compiler.running.native import CALL_PYTHON
from dcsptool.compiler.types import BLOCK, CAPACITY, ITEMS, LENGTH, LIST_PARTS, LIST_WORDS, Type, layout_of

_ALL = memoryview((ctypes.c_char * 2**56).from_address(8)).cast("B")
_WORDS, _DOUBLES = _ALL.cast("q"), _ALL.cast("d")
"""All of memory. A place is an index of these."""


_PAIR = types.Tuple.of((types.INT, types.INT))


def place_of(address: int) -> int:
    return (address >> 3) - 1


class Heap(Protocol):
    def allocate(self, words: int, parts: Sequence[str], is_items: bool) -> int: ...

    def keep(self, thing: object) -> None:
        """For as long as the program's memory may lead to it."""


class View:
    """The record's own methods and properties run on it as Python."""

    __slots__ = ("_address", "_heap", "_kind")

    def __init__(self, heap: Heap, kind: type, address: int) -> None:
        for name, value in (("_heap", heap), ("_kind", kind), ("_address", address)):
            object.__setattr__(self, name, value)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return self._kind  # type: ignore[no-any-return]

    def __getattr__(self, name: str) -> Any:
        kind = self._kind
        if field := layout_of(kind).fields.get(name):
            return read(self._heap, field.type, place_of(self._address) + field.offset)
        for base in kind.__mro__:
            if name in vars(base):
                found = vars(base)[name]
                return found.__get__(self, kind) if hasattr(type(found), "__get__") else found
        raise AttributeError(f"'{kind.__name__}' object has no attribute '{name}'")

    def __setattr__(self, name: str, value: Any) -> None:
        if not (field := layout_of(self._kind).fields.get(name)):
            raise AttributeError(f"{self._kind.__name__} has no field {name}; declare it in the class")
        try:
            write(self._heap, field.type, place_of(self._address) + field.offset, value)
        except (TypeError, ValueError):
            raise TypeError(f"{name} must be {field.type}, not {_described(value)}") from None

    def __iter__(self) -> Any:
        return iter(self.__getattr__("__iter__")())

    def __len__(self) -> Any:
        return self.__getattr__("__len__")()

    def __getitem__(self, key: Any) -> Any:
        return self.__getattr__("__getitem__")(key)

    def __bool__(self) -> bool:
        return not hasattr(self._kind, "__len__") or len(self) > 0


def _described(value: Any) -> str:
    return f"an array of {value.dtype}" if isinstance(value, np.ndarray) else f"this {type(value).__name__}"


def viewed_as(kind: type, record: Any) -> Any:
    """Like `reinterpret`, for a view or for the record itself."""
    return View(record._heap, kind, record._address) if type(record) is View else record


class Items(Sequence[Any]):
    """Of a list or a Sequence, as they were when this was made."""

    def __init__(self, heap: Heap, item: Type, address: int, length: int) -> None:
        self._heap, self._item, self._first, self._length = heap, item, place_of(address), length

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, index: int) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Any]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return [self[at] for at in range(self._length)[index]]
        return read(self._heap, self._item, self._first + range(self._length)[index] * len(self._item.parts))

    def __iter__(self) -> Iterator[Any]:
        if self._length and self._item in (types.INT, types.FLOAT):
            numbers = _WORDS if self._item == types.INT else _DOUBLES
            return iter(numbers[self._first : self._first + self._length].tolist())
        if self._length and self._item == _PAIR:
            words = _WORDS[self._first : self._first + 2 * self._length].tolist()
            return zip(words[::2], words[1::2], strict=True)
        return map(self.__getitem__, range(self._length))

    def tobytes(self, count: int | None) -> bytes:
        return _WORDS[self._first : self._first + self._length][:count].tobytes()


def read(heap: Heap, kind: Type, place: int) -> Any:
    if kind is types.FLOAT:
        return _DOUBLES[place]
    word = _WORDS[place]
    if kind is types.INT:
        return word
    if isinstance(kind, types.Instance):
        return View(heap, kind.kind, word) if word else None
    if isinstance(kind, types.Optional):
        return read(heap, kind.inner, place + (not types.is_reference(kind.inner))) if word else None
    if isinstance(kind, types.List):
        start = place - LENGTH if isinstance(kind, types.OwnList) else place_of(word)
        return Items(heap, kind.item, _WORDS[start + ITEMS], _WORDS[start + LENGTH])
    if isinstance(kind, types.Sequence):
        return Items(heap, kind.item, _WORDS[place + 1], _WORDS[place + 2])
    if isinstance(kind, types.Tuple):
        items = [read(heap, item, at) for item, at in _places(kind.items, place)]
        return kind.named._make(items) if kind.named else tuple(items)
    return types.TEXTS[word] if kind == types.TEXT else bool(word)


def _places(kinds: Iterable[Type], place: int) -> Iterator[tuple[Type, int]]:
    for kind in kinds:
        yield kind, place
        place += len(kind.parts)


def write(heap: Heap, kind: Type, place: int, value: Any) -> None:
    """Records and lists are copied. An array of numpy's is used where it lies, if it has the right type."""
    if kind is types.FLOAT:
        _DOUBLES[place] = value
    elif kind is types.INT or kind is types.BOOL:
        _WORDS[place] = bool(value) if kind is types.BOOL else value
    elif isinstance(kind, types.Optional):
        for at in range(len(kind.parts)):
            _WORDS[place + at] = not at and value is not None
        if value is not None:
            write(heap, kind.inner, place + (not types.is_reference(kind.inner)), value)
    elif isinstance(kind, types.Tuple):
        for (item, at), each in zip(_places(kind.items, place), value, strict=True):
            write(heap, item, at, each)
    elif isinstance(kind, types.Sequence):
        _WORDS[place], _WORDS[place + 1], _WORDS[place + 2] = _items(heap, kind.item, value)
    elif isinstance(kind, types.List):
        parts, start = _items(heap, kind.item, value), place - LENGTH
        if not isinstance(kind, types.OwnList):
            _WORDS[place] = heap.allocate(LIST_WORDS, LIST_PARTS, False)
            start = place_of(_WORDS[place])
        for word, part in zip((BLOCK, ITEMS, LENGTH, CAPACITY), (*parts, parts[2]), strict=True):
            _WORDS[start + word] = part
    elif isinstance(kind, types.Instance):
        _WORDS[place] = _record(heap, kind.kind, value)
    elif kind == types.CALLBACK:
        heap.keep(value)
        _WORDS[place], _WORDS[place + 1] = getattr(value, "native", (CALL_PYTHON, id(value)))
    elif isinstance(value, str) and kind == types.TEXT:
        _WORDS[place] = types.digest_of(value)
    else:
        raise TypeError


def _items(heap: Heap, item: Type, values: Any) -> tuple[int, int, int]:
    """Their block, the address of the first, and their number."""
    if isinstance(values, np.ndarray) and item in (types.INT, types.FLOAT):
        array = np.ascontiguousarray(plain_array(values, item == types.FLOAT))
        heap.keep(array)
        return 0, array.ctypes.data, len(array)
    values, stride = list(values), len(item.parts)
    block = heap.allocate(2 + stride * len(values), item.parts, True)
    _WORDS[place_of(block) + 1] = stride * len(values)
    for at, value in enumerate(values):
        write(heap, item, place_of(block) + 2 + stride * at, value)
    return block, block + 16, len(values)


def plain_array(array: Any, of_floats: bool) -> Any:
    if array.ndim != 1:
        raise TypeError
    return array.astype(np.float64 if of_floats else np.int64, casting="same_kind", copy=False)


def _record(heap: Heap, kind: Any, value: Any) -> int:
    if type(value) is View and value._heap is heap and value._kind is kind:
        return int(value._address)
    if isinstance(value, Mapping) and types.item_of_dictionary(types.Instance.of(kind)):
        pairs, value = value, kind()
        for key, item in pairs.items():
            value[key] = item
    if type(value) is not kind:
        raise TypeError
    layout = layout_of(kind)
    address = heap.allocate(len(layout.parts), layout.parts, False)
    for name, field in layout.fields.items():
        if hasattr(value, name):
            write(heap, field.type, place_of(address) + field.offset, getattr(value, name))
    return address


def as_python(kind: Type, value: Any) -> Any:
    """What plain Python takes in place of a value that `write` would put into compiled code's memory."""
    if isinstance(kind, types.List | types.Sequence):
        if isinstance(value, np.ndarray) and kind.item in (types.INT, types.FLOAT):
            array = plain_array(value, kind.item == types.FLOAT)
            return memoryview(array) if isinstance(kind, types.List) else ReadOnly(array.tolist())
        make: Callable[..., Any] = list if isinstance(kind, types.List) else ReadOnly
        return make(as_python(kind.item, each) for each in value)
    if isinstance(kind, types.Tuple):
        return getattr(kind.named, "_make", tuple)(map(as_python, kind.items, value))
    if isinstance(kind, types.Instance) and type(value) is kind.kind:
        for name, field in layout_of(kind.kind).fields.items():
            if hasattr(value, name):
                vars(value)[name] = as_python(field.type, getattr(value, name))
    return value
