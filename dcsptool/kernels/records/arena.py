"""Holds the records of one run: frozen, or as the Python objects that they are."""

import ctypes
import os
import struct
import weakref
from array import array
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar, cast, get_args

from msgspec import msgpack

from dcsptool.kernels.records.layout import DATA, LENGTH, POOL, WORD, Shape, layout_of
from dcsptool.kernels.records.model import Program, Record, annotations_of
from dcsptool.kernels.records.pool import Pool, Pooled
from dcsptool.kernels.records.views import View, view_at, view_class
from dcsptool.kernels.warm_up import loading

Kind = TypeVar("Kind", bound=Record)
_as_double, _as_word = struct.Struct("d").pack, struct.Struct("q").unpack


class Arena:
    """Its records stay Python objects."""

    def __init__(self) -> None:
        self.pool = self.hold(Pool(free_lists=[0] * Pool.SIZES))

    def hold(self, record: Kind) -> Kind:
        """Takes in all that the record leads to. Use what it returns from then on, also in other records."""
        return record

    def load(self, kind: type[Program], name: str) -> None:
        """Compile the program, or load it, so that holding one takes no time."""

    def runner(self, kind: type[Program], program: Program) -> Callable[[], None]:
        return program.run

    def to_bytes(self, made: Pooled) -> bytes:
        return msgpack.encode((type(made).__name__, vars(made)), enc_hook=vars)

    def from_bytes(self, data: bytes, kinds: Sequence[type[Pooled]]) -> Any:
        """Only for `Pool.copy`, and only for as long as it is kept."""
        name, fields = msgpack.decode(data)
        kind = next(each for each in kinds if each.__name__ == name)
        if "items" in fields and issubclass(item := get_args(annotations_of(kind)["items"])[0], Record):
            fields["items"] = [item(**each) for each in fields["items"]]
        return kind(**fields)


class FrozenArena(Arena):
    def __init__(self) -> None:
        self._blocks: list[array[int]] = []
        self._arrays: dict[int, tuple[int, Any]] = {}
        self._pool_address = 0
        super().__init__()
        self._pool_address = ctypes.addressof(cast(View, self.pool))
        weakref.finalize(self, _free_chunks, self.pool, self._blocks[0])

    def hold(self, record: Kind) -> Kind:
        block = _Block(self._pool_address, self._arrays)
        block.place(record)
        self._blocks.append(block.finish())
        return cast(Kind, view_at(type(record), self._blocks[-1].buffer_info()[0]))

    def load(self, kind: type[Program], name: str) -> None:
        with loading(name):
            from dcsptool.kernels.records.compiling import entry_of

            entry_of(kind)

    def runner(self, kind: type[Program], program: Program) -> Callable[[], None]:
        from dcsptool.kernels.records.compiling import entry_of

        enter, address = entry_of(kind).call, ctypes.addressof(cast(View, program))
        return lambda: enter(address)

    def to_bytes(self, made: Pooled) -> bytes:
        return ctypes.string_at(ctypes.addressof(cast(View, made)), WORD * made.words)

    def from_bytes(self, data: bytes, kinds: Sequence[type[Pooled]]) -> Any:
        return view_class(Pooled).from_buffer(bytearray(data))


def make_arena() -> Arena:
    return Arena() if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0" else FrozenArena()


def _free_chunks(pool: Pool, _its_memory: object) -> None:
    free = ctypes.CDLL(None).free
    while chunk := pool.chunks:
        pool.chunks = ctypes.c_int64.from_address(chunk).value
        free(ctypes.c_void_p(chunk))


class _Block:
    """Lays records out one behind the other. References among them count from the start until it is finished."""

    def __init__(self, pool: int, arrays: dict[int, tuple[int, Any]]) -> None:
        self._pool, self._arrays = pool, arrays
        self._words: list[int] = []
        self._references: list[int] = []
        self._places: dict[int, int] = {}

    def place(self, record: Record) -> int:
        if id(record) not in self._places:
            self._places[id(record)] = at = self._reserve(_plan(type(record))[0])
            self._row(at, record, type(record))
            if isinstance(record, Program):
                from dcsptool.kernels.records.compiling import entry_of

                self._words[at] = entry_of(type(record)).address
        return self._places[id(record)]

    def finish(self) -> "array[int]":
        block = array("q", self._words)
        start = block.buffer_info()[0]
        for at in self._references:
            block[at] = start + WORD * block[at]
        return block

    def _reserve(self, count: int) -> int:
        self._words += [0] * count
        return len(self._words) - count

    def _row(self, at: int, record: Record, kind: type[Record]) -> None:
        _, writers, defaults, pool_offsets = _plan(kind)
        words = self._words
        for offset in pool_offsets:
            words[at + offset] = self._pool
        for name, value in (defaults | record.__dict__ if defaults else record.__dict__).items():
            if name not in writers:
                raise TypeError(f"{kind.__name__} has no field {name}")
            offset, write, of = writers[name]
            if write is None:
                words[at + offset] = value
            else:
                write(self, at + offset, value, of)

    def _float(self, at: int, value: float, _: None) -> None:
        (self._words[at],) = _as_word(_as_double(value))

    def _reference(self, at: int, record: Any, _: type[Record]) -> None:
        if isinstance(record, View):
            self._words[at] = ctypes.addressof(record)
        elif record is not None:
            self._words[at] = self.place(record)
            self._references.append(at)

    def _array(self, at: int, values: Any, item: Shape) -> None:
        if id(values) not in self._arrays:
            assert (values.ndim, values.flags.c_contiguous, values.itemsize) == (1, True, item.bytes)
            self._arrays[id(values)] = values.ctypes.data, values
        self._words[at + DATA], self._words[at + LENGTH] = self._arrays[id(values)][0], len(values)

    def _list(self, at: int, items: list[Any], item: Shape) -> None:
        words, write = self._words, _WRITERS[item.kind]
        words[at + DATA], words[at + LENGTH] = len(words), len(items)
        self._references.append(at + DATA)
        if write is None:
            words += items
        elif item.kind == "reference" and not any(items):
            self._reserve(len(items))
        elif items:
            width = _words_of(item)
            place = self._reserve(len(items) * width)
            for each in items:
                write(self, place, each, item.of)
                place += width

    def _vector(self, at: int, items: list[Any], item: Shape) -> None:
        """It starts out full, and moves to the pool when it first grows."""
        self._list(at, items, item)
        self._words[at + POOL] = self._pool


_WRITERS: dict[str, Callable[..., None] | None] = {
    "int": None,
    "bool": None,
    "float": _Block._float,
    "reference": _Block._reference,
    "row": _Block._row,
    "array": _Block._array,
    "list": _Block._list,
    "vector": _Block._vector,
}


@cache
def _words_of(shape: Shape) -> int:
    return shape.words


@cache
def _plan(kind: type[Record]) -> tuple[int, dict[str, Any], dict[str, Any], list[int]]:
    """Its size, how to write each field, its defaults, and where even its empty vectors name their pool."""
    fields, words, defaults = layout_of(kind)
    writers = {name: (offset, _WRITERS[shape.kind], shape.of) for name, (offset, shape) in fields.items()}
    pool_offsets = []
    for offset, shape in fields.values():
        if shape.kind == "vector":
            pool_offsets.append(offset + POOL)
        elif shape.kind == "row":
            pool_offsets += [offset + inner for inner in _plan(shape.of)[3]]
    return words, writers, defaults, pool_offsets
