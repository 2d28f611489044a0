"""Reading, writing and allocating blocks."""

from collections.abc import Sequence as Many

from dcsptool.compiler.library import heap
from dcsptool.compiler.translation.module import IS_LENGTH
from dcsptool.compiler.translation.scope import Scope
from dcsptool.compiler.translation.values import Value, constant, of_type, whole, zeros
from dcsptool.compiler.types import (
    ADDRESS,
    BIT,
    BLOCK,
    CAPACITY,
    ITEMS,
    LENGTH,
    LIST_PARTS,
    LIST_WORDS,
    REFERENCE,
    WORD,
    Field,
    List,
    OwnList,
    Sequence,
    Type,
)

_MOST_ITEMS = 2**40


def _place(scope: Scope, block: str, offset: int | str, part: str, tag: str) -> str:
    code = scope.code
    address = code.emit(f"getelementptr inbounds i64, i64* {block}, i64 {offset}") if offset else block
    if part != WORD:
        address = code.emit(f"bitcast i64* {address} to {part}*")
    return f"{part}* {address}, align 8{code.module.tag(tag)}"


def load(scope: Scope, block: str, offset: int, kind: Type, tag: str) -> Value:
    operands = []
    for at, part in enumerate(kind.parts):
        stored = WORD if part == BIT else part
        place = _place(scope, block, offset + at, stored, f"{tag} {at}")
        is_length = tag == f"list {LENGTH}" or (at > 0 and kind.parts[at - 1] == ADDRESS)
        operand = scope.code.emit(f"load {stored}, {place}{IS_LENGTH if is_length else ''}")
        operands.append(scope.code.emit(f"icmp ne i64 {operand}, 0") if part == BIT else operand)
    return of_type(kind, operands)


def store(scope: Scope, block: str, offset: int, value: Value, tag: str) -> None:
    for at, (part, operand) in enumerate(zip(value.type.parts, value.parts, strict=True)):
        if part == BIT:
            part, operand = WORD, scope.code.emit(f"zext i1 {operand} to i64")
        scope.code.do(f"store {part} {operand}, {_place(scope, block, offset + at, part, f'{tag} {at}')}")


def allocate(scope: Scope, words: Value, parts: Many[str], is_items: bool = False) -> str:
    address = scope.call(heap.allocate, words, constant(scope.code.module.layout(parts, is_items)))
    return scope.code.emit(f"inttoptr i64 {address.operand} to i64*")


def list_word(scope: Scope, items: Value, word: int) -> str:
    return load(scope, items.operand, word, Type("", (LIST_PARTS[word],)), f"list {word}").operand


def set_list_word(scope: Scope, items: Value, word: int, operand: str) -> None:
    store(scope, items.operand, word, Value(Type("", (LIST_PARTS[word],)), (operand,)), f"list {word}")


def new_list(scope: Scope, item: Type) -> Value:
    return list_around(scope, zeros(Sequence.of(item)))


def load_field(scope: Scope, record: str, name: str, field: Field) -> Value:
    if isinstance(field.type, OwnList):
        words = scope.code.emit(f"getelementptr inbounds i64, i64* {record}, i64 {field.offset - LENGTH}")
        return Value(field.type, (words,))
    return load(scope, record, field.offset, field.type, f".{name}")


def store_field(scope: Scope, record: str, name: str, field: Field, value: Value) -> None:
    """An own list takes over the items of a new sequence."""
    if isinstance(field.type, OwnList):
        _take_over(scope, load_field(scope, record, name, field), value)
    else:
        store(scope, record, field.offset, value, f".{name}")


def _take_over(scope: Scope, items: Value, fresh: Value) -> None:
    for word, operand in zip((BLOCK, ITEMS, LENGTH, CAPACITY), (*fresh.parts, fresh.parts[2]), strict=True):
        set_list_word(scope, items, word, operand)


def as_sequence(scope: Scope, items: Value) -> Value:
    """The items of a list as they are now, without a copy."""
    if not isinstance(items.type, List):
        return items
    parts = tuple(list_word(scope, items, word) for word in (BLOCK, ITEMS, LENGTH))
    return Value(Sequence.of(items.type.item), parts)


def length_of(scope: Scope, items: Value) -> str:
    return list_word(scope, items, LENGTH) if isinstance(items.type, List) else items.parts[2]


def item_type(items: Value) -> Type:
    assert isinstance(items.type, List | Sequence)
    return items.type.item


def item_address(scope: Scope, items: Value, index: str) -> str:
    code = scope.code
    first = list_word(scope, items, ITEMS) if isinstance(items.type, List) else items.parts[1]
    offset = code.emit(f"mul nsw i64 {index}, {len(item_type(items).parts)}")
    return code.emit(f"getelementptr i64, i64* {code.emit(f'bitcast i8* {first} to i64*')}, i64 {offset}")


def load_item(scope: Scope, items: Value, index: str) -> Value:
    kind = item_type(items)
    return load(scope, item_address(scope, items, index), 0, kind, f"item {kind.parts}")


def store_item(scope: Scope, items: Value, index: str, item: Value) -> None:
    store(scope, item_address(scope, items, index), 0, item, f"item {item.type.parts}")


def new_sequence(scope: Scope, item: Type, count: str) -> Value:
    """Its items are not set, and must be before the next collection. The count is not negative."""
    code = scope.code
    bounded = code.external(WORD, "llvm.smin.i64", (WORD, count), (WORD, str(_MOST_ITEMS)))
    words = code.emit(f"mul nsw i64 {bounded}, {len(item.parts)}")
    block = allocate(scope, whole(code.emit(f"add nsw i64 {words}, 2")), item.parts, is_items=True)
    store(scope, block, 1, whole(words), "words")
    first = code.emit(f"bitcast i64* {code.emit(f'getelementptr i64, i64* {block}, i64 2')} to i8*")
    return Value(Sequence.of(item), (block, first, count))


def list_around(scope: Scope, fresh: Value) -> Value:
    """Takes over the items of a new sequence."""
    items = Value(
        List.of(item_type(fresh)), (allocate(scope, constant(LIST_WORDS), LIST_PARTS),), is_fresh=True
    )
    _take_over(scope, items, fresh)
    return items


def copy_of(scope: Scope, items: Value, room: str | None = None) -> Value:
    """A new sequence that starts with these items. Whatever else it has room for is null, for the collector."""
    code, source = scope.code, as_sequence(scope, items)
    item, count = item_type(source), source.parts[2]
    copied = new_sequence(scope, item, room or count)

    def size(length: str) -> tuple[str, str]:
        return WORD, code.emit(f"mul i64 {length}, {8 * len(item.parts)}")

    if room and REFERENCE in item.parts:
        code.external(ADDRESS, "memset", (ADDRESS, copied.parts[1]), ("i32", "0"), size(room))
    code.external(ADDRESS, "memcpy", (ADDRESS, copied.parts[1]), (ADDRESS, source.parts[1]), size(count))
    return copied


def set_capacity(scope: Scope, items: Value, count: str) -> None:
    block, first, _ = copy_of(scope, items, count).parts
    for word, operand in ((BLOCK, block), (ITEMS, first), (CAPACITY, count)):
        set_list_word(scope, items, word, operand)
