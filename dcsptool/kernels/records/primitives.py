"""The methods of records, vectors and pools that cannot be written in compiled Python."""

import platform
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils

from dcsptool.kernels.records.layout import (
    BLOCK,
    BLOCK_WORDS,
    DATA,
    LENGTH,
    POOL,
    WORD,
    Shape,
    layout_of,
    own_fields,
)
from dcsptool.kernels.records.model import Program, Record, Row, Vector
from dcsptool.kernels.records.numba_types import (
    INT,
    POINTER,
    ListType,
    RecordType,
    data_and_length,
    item_address,
    make_list,
    store,
    type_of,
    word,
)
from dcsptool.kernels.records.pool import Pool, Pooled
from dcsptool.kernels.records.system import System

_C_INT = ir.IntType(32)
_CACHE_LINE = 64
_WORDS, _ITEMS_OFFSET = (layout_of(Pooled).fields[name].offset for name in ("words", "items_offset"))


class Site(NamedTuple):
    """A call that is being compiled. The first argument is the object."""

    context: Any
    builder: Any
    types: tuple[Any, ...]
    compiled: Callable[[Any, str, tuple[Any, ...]], Any]

    def call_pool(self, pool: Any, name: str, *numbers: Any) -> Any:
        method = self.compiled(RecordType(Pool), name, (types.int64,) * len(numbers))
        self.context.add_linking_libs([method.library])
        return self.context.call_internal(self.builder, method.fndesc, method.signature, [pool, *numbers])

    def call_named(self, name: str, result: Any, *arguments: Any) -> Any:
        """A function of LLVM or of the C library."""
        signature = ir.FunctionType(result, [each.type for each in arguments])
        return self.builder.call(
            cgutils.get_or_insert_function(self.builder.module, signature, name), arguments
        )


class Primitive(NamedTuple):
    result: Callable[..., Any]
    """Its type, from those of the arguments."""
    emit: Callable[..., Any]


PRIMITIVES: dict[object, Primitive] = {}


def _primitive(
    method: object, result: Any = types.none
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(emit: Callable[..., Any]) -> Callable[..., Any]:
        PRIMITIVES[method] = Primitive(
            (lambda *_: result) if isinstance(result, types.Type) else result, emit
        )
        return emit

    return register


@_primitive(Record.ticks, types.int64)
def _ticks(site: Site, record: Any) -> Any:
    if platform.machine() == "x86_64":
        return site.call_named("llvm.readcyclecounter", INT)
    return _monotonic_ns(site, record)


@_primitive(System.monotonic_ns, types.int64)
def _monotonic_ns(site: Site, _: Any) -> Any:
    builder = site.builder
    moment = builder.bitcast(cgutils.alloca_once(builder, INT, 2), POINTER)
    site.call_named("clock_gettime", _C_INT, _C_INT(time.CLOCK_MONOTONIC), moment)
    seconds, nanoseconds = (builder.load(word(builder, moment, at)) for at in (0, 1))
    return builder.add(builder.mul(seconds, INT(10**9)), nanoseconds)


@_primitive(Record.cpu_microseconds, types.int64)
def _cpu_microseconds(site: Site, _: Any) -> Any:
    return site.call_named("clock", INT)


@_primitive(Record.lowest_bit, types.int64)
def _lowest_bit(site: Site, _: Any, bits: Any) -> Any:
    return site.builder.cttz(bits, cgutils.true_bit)


@_primitive(Record.prefetch)
def _prefetch(site: Site, record: Any) -> None:
    size = WORD * layout_of(site.types[0].kind).words
    to_read, to_keep, of_data = _C_INT(0), _C_INT(3), _C_INT(1)
    for offset in (*range(0, size, _CACHE_LINE), size - 1):
        address = site.builder.gep(record, [INT(offset)])
        site.call_named("llvm.prefetch.p0", ir.VoidType(), address, to_read, to_keep, of_data)


@_primitive(Record.multiply_add, types.int64)
def _multiply_add(site: Site, _: Any, left: Any, right: Any, more: Any) -> Any:
    return site.builder.add(site.builder.mul(left, right), more)


@_primitive(Row.copy_from)
def _copy_from(site: Site, row: Any, other: Any) -> None:
    assert site.types[0] == site.types[1]
    cgutils.raw_memmove(site.builder, row, other, INT(layout_of(site.types[0].kind).words), WORD)


@_primitive(Program.call)
def _call(site: Site, program: Any) -> None:
    builder, convention = site.builder, site.context.call_conv
    entry = builder.load(
        word(builder, program, 0, convention.get_function_type(types.none, [types.int64]).as_pointer())
    )
    convention.call_function(builder, entry, types.none, [types.int64], [builder.ptrtoint(program, INT)])


@_primitive(Pool.words_at, ListType(Shape("int")))
def _words_at(site: Site, _: Any, address: Any) -> Any:
    return make_list(site.builder, site.builder.inttoptr(address, POINTER), INT(0))


@_primitive(Pool.malloc, types.int64)
def _malloc(site: Site, _: Any, size: Any) -> Any:
    return site.builder.ptrtoint(site.call_named("malloc", POINTER, size), INT)


@_primitive(Pool.new, lambda _, made, *__: RecordType(made.kind))
def _new(site: Site, pool: Any, _: Any, *values: Any) -> Any:
    builder, kind = site.builder, site.types[1].kind
    fields, fixed_words, defaults = layout_of(kind)
    given = dict(zip(own_fields(kind), zip(site.types[2:], values, strict=True), strict=False))
    words, length = INT(fixed_words), given.pop("items", (None, INT(0)))[1]
    if "items" in fields:
        words = builder.add(words, builder.mul(length, INT(fields["items"].shape.of.words)))
    made = builder.inttoptr(site.call_pool(pool, "take", words), POINTER)
    cgutils.memset(builder, made, INT(WORD * fixed_words), 0)
    builder.store(words, word(builder, made, _WORDS))
    if "items" in fields:
        offset = fields["items"].offset
        assert offset + 2 == fixed_words, "items must be the last field"
        builder.store(INT(offset), word(builder, made, _ITEMS_OFFSET))
        builder.store(
            builder.gep(made, [INT(WORD * fixed_words)]), word(builder, made, offset + DATA, POINTER)
        )
        builder.store(length, word(builder, made, offset + LENGTH))
    for name, value in (
        {name: (types.int64, INT(default)) for name, default in defaults.items()} | given
    ).items():
        place = builder.gep(made, [INT(WORD * fields[name].offset)])
        store(site.context, builder, fields[name].shape, place, *value)
    return made


@_primitive(Pool.copy, lambda _, original: original)
def _copy(site: Site, pool: Any, original: Any) -> Any:
    builder = site.builder
    words, offset = (builder.load(word(builder, original, at)) for at in (_WORDS, _ITEMS_OFFSET))
    made = builder.inttoptr(site.call_pool(pool, "take", words), POINTER)
    cgutils.raw_memcpy(builder, made, original, words, WORD)
    with builder.if_then(cgutils.is_not_null(builder, offset)):
        items = builder.gep(made, [builder.mul(offset, INT(WORD))])
        builder.store(builder.gep(items, [INT(2 * WORD)]), word(builder, items, DATA, POINTER))
    return made


@_primitive(Pool.free)
def _free(site: Site, pool: Any, made: Any) -> None:
    words = site.builder.load(word(site.builder, made, _WORDS))
    site.call_pool(pool, "give_back", site.builder.ptrtoint(made, INT), words)


def _one_more(site: Site, vector: Any) -> Any:
    """The address of a new last item."""
    builder, item = site.builder, site.types[0].item
    data, length = data_and_length(builder, None, vector)
    longer = builder.add(length, INT(1))
    block, block_words = (builder.load(word(builder, vector, at)) for at in (BLOCK, BLOCK_WORDS))
    needed = builder.ptrtoint(item_address(builder, data, item, longer), INT)
    is_full = builder.icmp_unsigned(">", needed, builder.add(block, builder.mul(block_words, INT(WORD))))
    with builder.if_then(is_full, likely=False):
        pool = builder.load(word(builder, vector, POOL, POINTER))
        site.call_pool(pool, "make_room", builder.ptrtoint(vector, INT), INT(item.words))
    builder.store(longer, word(builder, vector, LENGTH))
    return item_address(builder, data_and_length(builder, None, vector)[0], item, length)


@_primitive(Vector.append)
def _append(site: Site, vector: Any, value: Any) -> None:
    store(site.context, site.builder, site.types[0].item, _one_more(site, vector), site.types[1], value)


@_primitive(Vector.add, lambda vector: type_of(vector.item))
def _add(site: Site, vector: Any) -> Any:
    row = _one_more(site, vector)
    cgutils.memset(site.builder, row, INT(site.types[0].item.bytes), 0)
    return row


@_primitive(Vector.truncate)
def _truncate(site: Site, vector: Any, length: Any) -> None:
    site.builder.store(length, word(site.builder, vector, LENGTH))


@_primitive(Vector.clear)
def _clear(site: Site, vector: Any) -> None:
    _truncate(site, vector, INT(0))


@_primitive(Vector.drop_first)
def _drop_first(site: Site, vector: Any, count: Any) -> None:
    builder = site.builder
    data, length = data_and_length(builder, None, vector)
    builder.store(
        item_address(builder, data, site.types[0].item, count), word(builder, vector, DATA, POINTER)
    )
    _truncate(site, vector, builder.sub(length, count))


@_primitive(System.address_of, types.int64)
def _address_of(site: Site, _: Any, memory: Any) -> Any:
    if isinstance(site.types[1], ListType):
        memory = site.builder.extract_value(memory, 0)
    return site.builder.ptrtoint(memory, INT)


@_primitive(System.record_at, lambda _, found, __: RecordType(found.kind))
def _record_at(site: Site, _: Any, __: Any, address: Any) -> Any:
    return site.builder.inttoptr(address, POINTER)


@_primitive(System.memcpy)
def _memcpy(site: Site, _: Any, target: Any, source: Any, size: Any) -> None:
    cgutils.raw_memcpy(
        site.builder, *(site.builder.inttoptr(each, POINTER) for each in (target, source)), size, 1
    )


def _transfer(name: str, site: Site, _: Any, descriptor: Any, address: Any, size: Any) -> Any:
    builder = site.builder
    return site.call_named(
        name, INT, builder.trunc(descriptor, _C_INT), builder.inttoptr(address, POINTER), size
    )


_primitive(System.read, types.int64)(partial(_transfer, "read"))
_primitive(System.write, types.int64)(partial(_transfer, "write"))


@_primitive(System.poll, types.int64)
def _poll(site: Site, _: Any, address: Any, count: Any, milliseconds: Any) -> Any:
    builder = site.builder
    ready = site.call_named(
        "poll", _C_INT, builder.inttoptr(address, POINTER), count, builder.trunc(milliseconds, _C_INT)
    )
    return builder.sext(ready, INT)


@_primitive(System.sched_yield)
def _sched_yield(site: Site, _: Any) -> None:
    site.call_named("sched_yield", _C_INT)
