"""The compiled forms of the primitives."""

import platform
from typing import cast

from dcsptool.compiler.language import primitives
from dcsptool.compiler.language.records import Record
from dcsptool.compiler.library import clocks, heap
from dcsptool.compiler.translation import memory, records
from dcsptool.compiler.translation.built_ins import stands_for
from dcsptool.compiler.translation.conversion import convert, inside, present
from dcsptool.compiler.translation.iteration import Iterator, iterator_of
from dcsptool.compiler.translation.scope import Scope
from dcsptool.compiler.translation.values import Value, constant, truth, whole
from dcsptool.compiler.types import (
    ADDRESS,
    CAPACITY,
    FLOAT,
    INT,
    ITEMS,
    LENGTH,
    WORD,
    Array,
    Instance,
    layout_of,
    type_of,
)

_MOST_PREFETCHED = 36  # words; a record's busiest fields come first
_NOTHING, _FIRST, _CACHE_LINE_WORDS = constant(None), constant(0), 8


@stands_for(primitives.blank)
def _blank(scope: Scope, kind: Value) -> Value:
    return records.blank(scope, kind.known, {})


@stands_for(primitives.set_field)
def _set_field(scope: Scope, record: Value, name: Value, value: Value) -> Value:
    records.set_attribute(scope, record, name.known, value, even_frozen=True)
    return _NOTHING


@stands_for(primitives.reinterpret)
def _reinterpret(scope: Scope, kind: Value, record: Value) -> Value:
    return Value(Instance.of(kind.known), _not_none(scope, record).parts)


@stands_for(primitives.not_none)
def _not_none(scope: Scope, value: Value) -> Value:
    return present(scope, value, message="this is None") if scope.is_checked else inside(value)


@stands_for(primitives.empty_list)
def _empty_list(scope: Scope, item: Value) -> Value:
    return memory.new_list(scope, type_of(item.known))


@stands_for(primitives.exactly)
def _exactly(scope: Scope, count: Value, items: Value) -> Value:
    return constant(Iterator(iterator_of(scope, items).each, lambda: count.operand))


@stands_for(Record.argument)
def _argument(scope: Scope, record: Value, variable: Value) -> Value:
    return constant(getattr(cast(Instance, record.type).kind, variable.known))


@stands_for(primitives.room_for)
def _room_for(scope: Scope, count: Value) -> Value:
    return Value(Array.of(FLOAT), memory.new_sequence(scope, FLOAT, count.operand).parts)


@stands_for(primitives.is_below)
def _is_below(scope: Scope, number: Value, bound: Value) -> Value:
    return truth(scope.code.emit(f"icmp ult i64 {convert(scope, number, INT).operand}, {bound.operand}"))


@stands_for(primitives.bits_of)
def _bits_of(scope: Scope, number: Value) -> Value:
    return whole(scope.code.emit(f"bitcast double {convert(scope, number, FLOAT).operand} to i64"))


@stands_for(primitives.float_of)
def _float_of(scope: Scope, bits: Value) -> Value:
    return Value(FLOAT, (scope.code.emit(f"bitcast i64 {bits.operand} to double"),))


@stands_for(primitives.multiply_add)
def _multiply_add(scope: Scope, left: Value, right: Value, more: Value) -> Value:
    product = scope.code.emit(f"mul i64 {left.operand}, {right.operand}")
    return whole(scope.code.emit(f"add i64 {product}, {more.operand}"))


@stands_for(primitives.lowest_bit)
def _lowest_bit(scope: Scope, bits: Value) -> Value:
    return whole(scope.code.external(WORD, "llvm.cttz.i64", (WORD, bits.operand), ("i1", "true")))


@stands_for(primitives.prefetch)
def _prefetch(scope: Scope, record: Value) -> Value:
    code, words = scope.code, 1
    if record.type == INT:
        record = Value(INT, (code.emit(f"inttoptr i64 {record.operand} to i64*"),))
    else:
        words = min(len(layout_of(cast(Instance, inside(record).type).kind).parts), _MOST_PREFETCHED)
    to_read, to_keep, of_data = (("i32", str(each)) for each in (0, 3, 1))
    for offset in sorted({*range(0, words, _CACHE_LINE_WORDS), words - 1}):
        word = code.emit(f"getelementptr i64, i64* {record.operand}, i64 {offset}")
        address = code.emit(f"bitcast i64* {word} to i8*")
        code.external("void", "llvm.prefetch.p0i8", (ADDRESS, address), to_read, to_keep, of_data)
    return _NOTHING


@stands_for(primitives.whereabouts)
def _whereabouts(scope: Scope, thing: Value) -> Value:
    thing = inside(thing)
    if isinstance(thing.type, Instance):
        return whole(scope.code.emit(f"ptrtoint i64* {thing.operand} to i64"))
    return whole(scope.code.emit(f"ptrtoint i8* {memory.as_sequence(scope, thing).parts[1]} to i64"))


@stands_for(primitives.ticks)
def _ticks(scope: Scope) -> Value:
    if platform.machine() == "x86_64":
        return whole(scope.code.external(WORD, "llvm.readcyclecounter"))
    return scope.call(clocks.monotonic_ns)


@stands_for(primitives.cpu_microseconds)
def _cpu_microseconds(scope: Scope) -> Value:
    return whole(scope.code.external(WORD, "clock"))


@stands_for(primitives.collect_garbage)
def _collect_garbage(scope: Scope) -> Value:
    return scope.call(heap.collect_if_due)


@stands_for(primitives.context)
def _context(scope: Scope) -> Value:
    return Value(INT, (scope.code.emit("ptrtoint i64* %context to i64"),), is_fresh=True)


def _word_at(scope: Scope, address: Value, word: Value) -> str:
    """The context is apart from the heap. Any other word may be any field, so it gets no tag."""
    code = scope.code
    start = "%context" if address.is_fresh else code.emit(f"inttoptr i64 {address.operand} to i64*")
    place = code.emit(f"getelementptr i64, i64* {start}, i64 {word.operand}")
    tag = "context" if address.is_fresh else "header" if scope.function is heap.allocate else None
    return f"i64* {place}{code.module.tag(tag) if tag else ''}"


@stands_for(primitives.peek)
def _peek(scope: Scope, address: Value, word: Value = _FIRST) -> Value:
    return whole(scope.code.emit(f"load i64, {_word_at(scope, address, word)}"))


@stands_for(primitives.poke)
def _poke(scope: Scope, address: Value, word: Value, value: Value) -> Value:
    scope.code.do(f"store i64 {value.operand}, {_word_at(scope, address, word)}")
    return _NOTHING


@stands_for(primitives.address_of)
def _address_of(scope: Scope, items: Value) -> Value:
    return whole(scope.code.emit(f"ptrtoint i8* {memory.list_word(scope, items, ITEMS)} to i64"))


@stands_for(primitives.layouts)
def _layouts(scope: Scope) -> Value:
    return whole(scope.code.emit("call i64 @layouts()"))


@stands_for(primitives.capacity)
def _capacity(scope: Scope, items: Value) -> Value:
    return whole(memory.list_word(scope, items, CAPACITY))


@stands_for(primitives.set_capacity)
def _set_capacity(scope: Scope, items: Value, count: Value) -> Value:
    memory.set_capacity(scope, items, count.operand)
    return _NOTHING


@stands_for(primitives.set_length)
def _set_length(scope: Scope, items: Value, count: Value) -> Value:
    memory.set_list_word(scope, items, LENGTH, count.operand)
    return _NOTHING


@stands_for(primitives.poll)
def _poll(scope: Scope) -> Value:
    scope.poll()
    return _NOTHING


@stands_for(cast)
def _cast(scope: Scope, kind: Value, value: Value) -> Value:
    """As in Python, it does nothing. Whatever takes the value checks it."""
    return value
