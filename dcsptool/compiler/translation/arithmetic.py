"""Operators on numbers, with Python's meaning and Python's errors."""

import ast
import operator
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dcsptool.compiler.library import numbers
from dcsptool.compiler.library.numbers import TOO_LARGE, python_says
from dcsptool.compiler.translation.conversion import convert, present
from dcsptool.compiler.translation.scope import Scope
from dcsptool.compiler.translation.values import Value, constant, whole
from dcsptool.compiler.types import BOOL, FLOAT, INT, NONE, NUMBERS, UNKNOWN, WORD, CompileError, Optional

OPERATORS: dict[type, tuple[str, Callable[[Any, Any], Any]]] = {
    ast.Add: ("+", operator.add),
    ast.Sub: ("-", operator.sub),
    ast.Mult: ("*", operator.mul),
    ast.Div: ("/", operator.truediv),
    ast.FloorDiv: ("//", operator.floordiv),
    ast.Mod: ("%", operator.mod),
    ast.Pow: ("**", operator.pow),
    ast.LShift: ("<<", operator.lshift),
    ast.RShift: (">>", operator.rshift),
    ast.BitAnd: ("&", operator.and_),
    ast.BitOr: ("|", operator.or_),
    ast.BitXor: ("^", operator.xor),
    ast.MatMult: ("@", operator.matmul),
}
_UNARY: dict[type, tuple[str, Callable[[Any], Any]]] = {
    ast.USub: ("-", operator.neg),
    ast.UAdd: ("+", operator.pos),
    ast.Invert: ("~", operator.invert),
}
_PLAIN = {"+": "add", "-": "sub", "*": "mul"}
_BITWISE = {"&": "and", "|": "or", "^": "xor"}


def folded(function: Callable[..., Any], *operands: Value) -> Value | None:
    """The result, if it can be had now. An error is left for run time."""
    if all(each.is_known for each in operands):
        with suppress(Exception):
            return constant(function(*(each.known for each in operands)))
    return None


def numbers_of(scope: Scope, expression: str, *operands: Value) -> list[Value]:
    """All as int, or all as float. `expression` is like "{} + {}", and gives the error for an operand that is None."""
    samples = ["1.0" if FLOAT in (each.type, getattr(each.type, "inner", None)) else "1" for each in operands]
    found = []
    for at, value in enumerate(operands):
        if isinstance(value.type, Optional):
            failing = expression.format(*samples[:at], "None", *samples[at + 1 :])
            value = present(scope, value, message=python_says(failing))
        if value.type == UNKNOWN or (value.type == NONE and value.origin):
            value = convert(scope, value, INT)  # until a later assignment tells its type
        if value.type not in NUMBERS:
            cure = (
                "; it has more than 64 bits, so write it as a float" if isinstance(value.known, int) else ""
            )
            raise CompileError(
                f"{expression.format(*(each.type for each in operands))} cannot be compiled{cure}"
            )
        found.append(value)
    kind = FLOAT if any(each.type == FLOAT for each in found) else INT
    return [convert(scope, each, kind) for each in found]


def calculate(scope: Scope, symbol: str, left: Value, right: Value) -> Value:
    code = scope.code
    if symbol in _BITWISE and left.type == right.type == BOOL:
        return Value(BOOL, (code.emit(f"{_BITWISE[symbol]} i1 {left.operand}, {right.operand}"),))
    exponent = right
    left, right = numbers_of(scope, f"{{}} {symbol} {{}}", left, right)
    if symbol in ("/", "//", "%") and scope.is_checked and not (right.is_known and right.known):
        test, sample = ("icmp eq i64 {}, 0", "1") if left.type == INT else ("fcmp oeq double {}, 0.0", "1.0")
        scope.fail_if(
            code.emit(test.format(right.operand)), ZeroDivisionError, python_says(f"{sample} {symbol} 0")
        )
    if (
        left.type == INT
        and symbol != "/"
        and not (symbol == "**" and exponent.is_known and exponent.known < 0)
    ):
        return _of_whole_numbers(scope, symbol, left, right)
    left, right = convert(scope, left, FLOAT), convert(scope, right, FLOAT)
    if symbol in _PLAIN or symbol == "/":
        return Value(
            FLOAT, (code.emit(f"f{_PLAIN.get(symbol, 'div')} double {left.operand}, {right.operand}"),)
        )
    if function := {"//": numbers.floor_divide, "%": numbers.modulo, "**": numbers.power}.get(symbol):
        return scope.call(function, left, right)
    raise CompileError(f"{symbol} needs whole numbers; use int(...)")


def _of_whole_numbers(scope: Scope, symbol: str, left: Value, right: Value) -> Value:
    code, operands = scope.code, f"i64 {left.operand}, {right.operand}"
    if symbol in _BITWISE:
        return whole(code.emit(f"{_BITWISE[symbol]} {operands}"))
    if symbol in _PLAIN and not scope.is_checked:
        return whole(code.emit(f"{_PLAIN[symbol]} {operands}"))
    if symbol in _PLAIN:
        name = f"llvm.s{_PLAIN[symbol]}.with.overflow.i64"
        pair = code.external("{i64, i1}", name, (WORD, left.operand), (WORD, right.operand))
        scope.fail_if(code.emit(f"extractvalue {{i64, i1}} {pair}, 1"), OverflowError, TOO_LARGE)
        return whole(code.emit(f"extractvalue {{i64, i1}} {pair}, 0"))
    if symbol in ("<<", ">>"):
        return _shift(scope, symbol, left.operand, right.operand)
    if symbol in ("//", "%") and right.is_known and right.known > 0 and right.known.bit_count() == 1:
        if symbol == "%":
            return whole(code.emit(f"and i64 {left.operand}, {right.known - 1}"))
        return whole(
            code.emit(f"ashr i64 {left.operand}, {right.known.bit_length() - 1}")
        )  # down, as in Python
    if symbol in ("//", "%"):
        return _divide(scope, symbol, left.operand, right.operand)
    if symbol == "**":
        return scope.call(numbers.whole_power, left, right)
    raise CompileError(f"{symbol} cannot be compiled; write the loop")


def _shift(scope: Scope, symbol: str, number: str, count: str) -> Value:
    code = scope.code
    if scope.is_checked:
        scope.fail_if(code.emit(f"icmp slt i64 {count}, 0"), ValueError, python_says("1 << -1"))
    bounded = code.external(WORD, "llvm.umin.i64", (WORD, count), (WORD, "63")) if scope.is_checked else count
    result = code.emit(f"{'shl' if symbol == '<<' else 'ashr'} i64 {number}, {bounded}")
    if symbol == "<<" and scope.is_checked:
        is_lost = code.emit(f"icmp ne i64 {code.emit(f'ashr i64 {result}, {bounded}')}, {number}")
        is_far = code.emit(
            f"and i1 {code.emit(f'icmp ne i64 {count}, {bounded}')}, {code.emit(f'icmp ne i64 {number}, 0')}"
        )
        scope.fail_if(code.emit(f"or i1 {is_lost}, {is_far}"), OverflowError, TOO_LARGE)
    return whole(result)


def _divide(scope: Scope, symbol: str, left: str, right: str) -> Value:
    """The processor rounds toward zero, and Python down."""
    emit = scope.code.emit
    if scope.is_checked:  # the processor would trap
        is_least, is_minus_one = emit(f"icmp eq i64 {left}, {-(2**63)}"), emit(f"icmp eq i64 {right}, -1")
        scope.fail_if(emit(f"and i1 {is_least}, {is_minus_one}"), OverflowError, TOO_LARGE)
    rest = emit(f"srem i64 {left}, {right}")
    signs_differ = emit(f"icmp slt i64 {emit(f'xor i64 {rest}, {right}')}, 0")
    is_off = emit(f"and i1 {signs_differ}, {emit(f'icmp ne i64 {rest}, 0')}")
    if symbol == "%":
        return whole(emit(f"add i64 {rest}, {emit(f'select i1 {is_off}, i64 {right}, i64 0')}"))
    return whole(emit(f"sub i64 {emit(f'sdiv i64 {left}, {right}')}, {emit(f'zext i1 {is_off} to i64')}"))


def unary(scope: Scope, kind: ast.unaryop, operand: Value) -> Value:
    symbol, function = _UNARY[type(kind)]
    if result := folded(function, operand):
        return result
    (number,) = numbers_of(scope, f"{symbol}{{}}", operand)
    if symbol == "~":
        return calculate(scope, "^", number, constant(-1))
    if symbol == "-" and number.type == FLOAT:
        return Value(FLOAT, (scope.code.emit(f"fneg double {number.operand}"),))
    return calculate(scope, "-", constant(0), number) if symbol == "-" else number
