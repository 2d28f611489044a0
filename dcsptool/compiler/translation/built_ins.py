"""Python's built-in functions, as far as compiled code has them."""

import math
import sys
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, TypeVar

from dcsptool.compiler.language.records import sealed
from dcsptool.compiler.library import lists, numbers
from dcsptool.compiler.library.numbers import python_says
from dcsptool.compiler.translation import memory
from dcsptool.compiler.translation.arithmetic import calculate, folded, numbers_of
from dcsptool.compiler.translation.conditions import choose, compare, is_true, negation, special_method
from dcsptool.compiler.translation.conversion import common_type, convert, inside, is_none, present
from dcsptool.compiler.translation.iteration import (
    Accumulator,
    Body,
    Iterator,
    by_number,
    collect,
    gather,
    indexed,
    iterator_of,
    range_length,
)
from dcsptool.compiler.translation.records import attribute
from dcsptool.compiler.translation.scope import Scope
from dcsptool.compiler.translation.values import Value, constant, items_of, of_type, truth, tuple_value, whole
from dcsptool.compiler.types import (
    BOOL,
    FLOAT,
    INT,
    NONE,
    NUMBERS,
    RANGE,
    UNKNOWN,
    WORD,
    Array,
    CompileError,
    Instance,
    List,
    Sequence,
    Tuple,
    Type,
)

Writer = TypeVar("Writer", bound=Callable[..., Value])
BUILT_INS: dict[object, Callable[..., Value]] = {}
"""Each takes the scope, and then the arguments of the function that it stands for."""
_ZERO, _ONE, _NONE, _FALSE = map(constant, (0, 1, None, False))


def stands_for(function: object) -> Callable[[Writer], Writer]:
    def register(writer: Writer) -> Writer:
        BUILT_INS[function] = writer
        return writer

    return register


@stands_for(len)
def _len(scope: Scope, items: Value) -> Value:
    items = present(scope, items, message=python_says("len(None)"))
    if isinstance(items.type, Tuple):
        return constant(len(items.type.items))
    if isinstance(items.type, List | Sequence):
        return whole(memory.length_of(scope, items))
    if method := special_method(scope, items, "__len__"):
        return scope.call(method, items)
    if items.type != RANGE:
        raise CompileError(f"a {items.type} has no length")
    return whole(range_length(scope, items))


@stands_for(range)
def _range(scope: Scope, first: Value, stop: Value | None = None, step: Value = _ONE) -> Value:
    ends = (_ZERO, first, step) if stop is None else (first, stop, step)
    ends_given = (present(scope, each, message=python_says("range(None)")) for each in ends)
    parts = tuple(convert(scope, each, INT, "an argument of range").operand for each in ends_given)
    if not (step.is_known and step.known):
        scope.fail_if(
            scope.code.emit(f"icmp eq i64 {parts[2]}, 0"), ValueError, python_says("range(0, 0, 0)")
        )
    return Value(RANGE, parts)


@stands_for(enumerate)
def _enumerate(scope: Scope, items: Value, start: Value = _ZERO) -> Value:
    if isinstance(items.type, Tuple) and start.is_known:
        numbered = enumerate(items_of(items), start.known)
        return tuple_value([tuple_value([constant(at), item]) for at, item in numbered])
    code, source, first = scope.code, iterator_of(scope, items), convert(scope, start, INT).operand

    def pair(index: str, item: Value) -> Value:
        return tuple_value([whole(code.emit(f"add i64 {first}, {index}")), item])

    if source.length and (item_at := source.item):
        return constant(
            indexed(scope, source.length, lambda index: pair(index, item_at(index)), source.is_short)
        )

    def each(body: Body) -> None:
        counter = code.slot([WORD])
        code.put(counter, [WORD], ["0"])

        def counting(item: Value) -> None:
            (index,) = code.get(counter, [WORD])
            code.put(counter, [WORD], [code.emit(f"add i64 {index}, 1")])
            body(pair(index, item))

        source.each(counting)

    return constant(Iterator(each, source.length))


@stands_for(zip)
def _zip(scope: Scope, *several: Value, strict: Value = _FALSE) -> Value:
    if all(isinstance(each.type, Tuple) for each in several):
        return tuple_value(list(map(tuple_value, zip(*map(items_of, several), strict=False))))
    code = scope.code
    sources: list[Any] = [by_number(scope, each, "zip") for each in several]
    if not all(each.item for each in sources):
        return constant(Iterator(lambda _: None))
    for other in sources[1:] if strict.known else ():
        differ = code.emit(f"icmp ne i64 {sources[0].length()}, {other.length()}")
        scope.fail_if(differ, ValueError, "the arguments of zip() differ in length")

    def length() -> str:
        lengths = (each.length() for each in sources)
        return str(
            reduce(
                lambda one, other: code.external(WORD, "llvm.smin.i64", (WORD, one), (WORD, other)), lengths
            )
        )

    def item(index: str) -> Value:
        return tuple_value([each.item(index) for each in sources])

    return constant(indexed(scope, length, item, any(each.is_short for each in sources)))


@stands_for(reversed)
def _reversed(scope: Scope, items: Value) -> Value:
    source = by_number(scope, items, "reversed")
    if not (source.length and (item_at := source.item)):
        return constant(source)
    length, emit = source.length(), scope.code.emit
    last = emit(f"add i64 {length}, -1")
    return constant(
        indexed(scope, lambda: length, lambda at: item_at(emit(f"sub i64 {last}, {at}")), source.is_short)
    )


@stands_for(list)
def _list(scope: Scope, items: Value | None = None, wanted: Type | None = None) -> Value:
    return collect(scope, iterator_of(scope, items or tuple_value([])), wanted)


@stands_for(tuple)
def _tuple(scope: Scope, items: Value, wanted: Type | None = None) -> Value:
    is_one = isinstance(items.type, Tuple | Sequence)
    return items if is_one else memory.as_sequence(scope, gather(scope, iterator_of(scope, items), wanted))


@stands_for(sealed)
def _sealed(scope: Scope, items: Value, wanted: Type | None = None) -> Value:
    if isinstance(items.type, Array):
        return Value(Sequence.of(items.type.item), items.parts)
    return memory.as_sequence(scope, items) if isinstance(items.type, List) else _tuple(scope, items, wanted)


@stands_for(sorted)
def _sorted(scope: Scope, items: Value, *, key: Value = _NONE, reverse: Value = _FALSE) -> Value:
    made = keys = _list(scope, items)
    if key.type != NONE:
        source = iterator_of(scope, made)
        each_key = Iterator(lambda body: source.each(lambda item: body(scope.call(key.known, item))))
        keys = collect(scope, each_key, None, "keys")
    if memory.item_type(made) != UNKNOWN:
        scope.call(lists.sort_by, made, keys, reverse)
    return made


def _extreme(
    symbol: str, scope: Scope, first: Value, *others: Value, key: Value = _NONE, default: Value | None = None
) -> Value:
    """As in Python, the first of equals wins."""
    code = scope.code
    if others and key.type == NONE and all(inside(each).type in NUMBERS for each in (first, *others)):
        best, *rivals = numbers_of(scope, f"{{}} {symbol} {{}}", first, *others)
        for rival in rivals:
            part, wins = best.type.parts[0], compare(scope, symbol, rival, best)
            best = Value(
                best.type, (code.emit(f"select i1 {wins}, {part} {rival.operand}, {part} {best.operand}"),)
            )
        return best
    items, keys = Accumulator(scope, "best"), Accumulator(scope, "key")
    is_found, best_item, best_key = code.slot(["i1"]), code.slot(items.type.parts), code.slot(keys.type.parts)
    code.put(is_found, ["i1"], ["false"])

    def consider(item: Value) -> None:
        item = items.fitted(item)
        measure = keys.fitted(item if key.type == NONE else scope.call(key.known, item))
        if key.type == NONE and item.type == FLOAT:  # without a branch, which the processor could not foresee
            (had_any,), so_far = code.get(is_found, ["i1"]), of_type(FLOAT, code.get(best_item, FLOAT.parts))
            winner = _extreme(symbol, scope, so_far, item).operand
            best = code.emit(f"select i1 {had_any}, double {winner}, double {item.operand}")
            code.put(is_found + best_item, ("i1", "double"), ("true", best))
            return
        rivalled, better, after = code.label(), code.label(), code.label()
        code.branch(code.get(is_found, ["i1"])[0], rivalled, better)
        code.enter(rivalled)
        code.branch(
            compare(scope, symbol, measure, of_type(keys.type, code.get(best_key, keys.type.parts))),
            better,
            after,
        )
        code.enter(better)
        code.put(
            is_found + best_item + best_key,
            ("i1", *item.type.parts, *keys.type.parts),
            ("true", *item.parts, *measure.parts),
        )
        code.enter(after)

    iterator_of(scope, tuple_value([first, *others]) if others else first).each(consider)

    def result() -> Value:
        return of_type(items.type, code.get(best_item, items.type.parts))

    (has_any,) = code.get(is_found, ["i1"])
    if default:
        return choose(scope, has_any, result, lambda: default)
    scope.fail_if(
        negation(scope, has_any), ValueError, python_says("min([])" if symbol == "<" else "max([])")
    )
    return result()


BUILT_INS[min], BUILT_INS[max] = partial(_extreme, "<"), partial(_extreme, ">")


@stands_for(sum)
def _sum(scope: Scope, items: Value, start: Value = _ZERO) -> Value:
    code, total = scope.code, Accumulator(scope, "sum", common_type([_ZERO, start], "a sum"))
    parts, is_compensated = total.type.parts, total.type == FLOAT and sys.version_info >= (3, 12)
    slot, lost = code.slot(parts), code.slot(parts)
    code.put(slot + lost, parts * 2, (total.fitted(start).operand, total.fitted(_ZERO).operand))

    def read(place: tuple[str, ...]) -> Value:
        return Value(total.type, code.get(place, parts))

    def add(item: Value) -> None:
        if is_compensated:
            code.put(
                lost,
                parts,
                calculate(scope, "+", read(lost), scope.call(numbers.compensation, read(slot), item)).parts,
            )
        code.put(slot, parts, total.fitted(calculate(scope, "+", read(slot), item)).parts)

    iterator_of(scope, items).each(add)
    if not is_compensated:
        return read(slot)
    is_finite = scope.call(math.isfinite, read(lost)).operand
    return choose(scope, is_finite, lambda: calculate(scope, "+", read(slot), read(lost)), lambda: read(slot))


def _any_is(sought: bool, scope: Scope, items: Value) -> Value:
    code = scope.code
    slot, after = code.slot(["i1"]), code.label()
    code.put(slot, ["i1"], constant(sought).parts)

    def look(item: Value) -> None:
        following = code.label()
        code.branch(is_true(scope, item), *((after, following) if sought else (following, after)))
        code.enter(following)

    iterator_of(scope, items).each(look)
    code.put(slot, ["i1"], constant(not sought).parts)
    code.enter(after)
    return Value(BOOL, code.get(slot, ["i1"]))


BUILT_INS[any], BUILT_INS[all] = partial(_any_is, True), partial(_any_is, False)


@stands_for(next)
def _next(scope: Scope, items: Value, default: Value | None = None) -> Value:
    if not isinstance(items.known, Iterator):
        raise CompileError("next takes a generator expression, as in next((x for x in xs if x), None)")
    code, first = scope.code, Accumulator(scope, "next", default.type if default else None)
    slot, after = code.slot(first.type.parts), code.label()

    def take(item: Value) -> None:
        code.put(slot, first.type.parts, first.fitted(item).parts)
        code.jump(after)

    items.known.each(take)
    if default:
        take(default)
    else:
        scope.fail(StopIteration)
    code.enter(after)
    return of_type(first.type, code.get(slot, first.type.parts))


@stands_for(abs)
def _abs(scope: Scope, number: Value) -> Value:
    (number,) = numbers_of(scope, "abs({})", number)
    if number.type == FLOAT:
        return scope.call(numbers.absolute, number)
    return scope.call(max, number, calculate(scope, "-", _ZERO, number))


@stands_for(int)
def _int(scope: Scope, number: Value) -> Value:
    (number,) = numbers_of(scope, "int({})", number)
    if number.type == INT:
        return number
    if scope.is_checked:
        scope.call(numbers.check_whole, number)
    return whole(scope.code.emit(f"fptosi double {number.operand} to i64"))


@stands_for(round)
def _round(scope: Scope, number: Value) -> Value:
    (number,) = numbers_of(scope, "round({})", number)
    return scope.call(numbers.nearest, number) if number.type == FLOAT else number


@stands_for(float)
def _float(scope: Scope, number: Value) -> Value:
    return folded(float, number) or convert(scope, numbers_of(scope, "float({})", number)[0], FLOAT)


@stands_for(bool)
def _bool(scope: Scope, value: Value) -> Value:
    return truth(is_true(scope, value))


@stands_for(divmod)
def _divmod(scope: Scope, left: Value, right: Value) -> Value:
    return tuple_value([calculate(scope, symbol, left, right) for symbol in ("//", "%")])


@stands_for(type)
def _type(scope: Scope, value: Value) -> Value:
    kind = present(scope, value).type
    if isinstance(kind, Instance):
        return constant(kind.kind)
    simple: dict[Type, type] = {INT: int, FLOAT: float, BOOL: bool, NONE: type(None), RANGE: range}
    return constant(
        simple.get(kind) or getattr(kind, "named", None) or (list if isinstance(kind, List) else tuple)
    )


@stands_for(isinstance)
def _isinstance(scope: Scope, value: Value, kind: Value) -> Value:
    if not issubclass(_type(scope, inside(value)).known, kind.known):
        return _FALSE
    return truth(negation(scope, is_none(scope, value)))


@stands_for(getattr)
def _getattr(scope: Scope, holder: Value, name: Value) -> Value:
    if not name.is_known:
        raise CompileError("getattr needs a name that is known while compiling; use a list and an index")
    return attribute(scope, holder, name.known)
