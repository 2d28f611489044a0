"""Constants, operators and calls."""

import ast
import inspect
from collections.abc import Sequence
from functools import partial
from types import FunctionType
from typing import Any, get_type_hints

from dcsptool.compiler.language.hints import is_named_tuple
from dcsptool.compiler.language.markers import has_mark
from dcsptool.compiler.language.records import Record, has_own_init, sealed
from dcsptool.compiler.library.numbers import OF_MATH
from dcsptool.compiler.translation import containers, intrinsics  # noqa: F401  (it registers the primitives)
from dcsptool.compiler.translation.arithmetic import OPERATORS, calculate, folded, unary
from dcsptool.compiler.translation.built_ins import BUILT_INS
from dcsptool.compiler.translation.comprehensions import Lambda, assign_to
from dcsptool.compiler.translation.conditions import is_true, negation, special_method, test
from dcsptool.compiler.translation.conversion import convert, either, inside, present
from dcsptool.compiler.translation.failures import NOWHERE
from dcsptool.compiler.translation.functions import (
    call_foreign,
    call_function,
    declared_type,
    owner_of,
    signature_of,
)
from dcsptool.compiler.translation.records import Method, Super, construct
from dcsptool.compiler.translation.scope import Invocation, Scope, translates
from dcsptool.compiler.translation.values import Value, constant, truth, tuple_value
from dcsptool.compiler.types import CALLBACK, UNKNOWN, CompileError, List, Static, Type, layout_of, type_of
from dcsptool.compiler.types import Sequence as SequenceType

_CURES = {
    "print": "run the agent with --interpret to see what it prints",
    "breakpoint": "run the agent with --interpret to stop there",
    "set": "use VariableSet",
    "frozenset": "use VariableSet",
    "dict": "write {} or a comprehension",
    "map": "write a comprehension",
    "filter": "write a comprehension",
    "random": "use self.chance() or self.pick(n), which repeat with the seed",
    "numpy": "use lists, whose loops are compiled, or call it in prepare",
    "time": "an agent reads no clock",
}


@translates(ast.Constant)
def _constant(scope: Scope, node: ast.Constant, _: Type | None) -> Value:
    return constant(node.value)


@translates(ast.NamedExpr)
def _walrus(scope: Scope, node: ast.NamedExpr, wanted: Type | None) -> Value:
    assign_to(scope, node.target, value := scope.value(node.value, wanted))
    return Value(value.type, value.parts, value.known)


@translates(ast.UnaryOp)
def _unary(scope: Scope, node: ast.UnaryOp, _: Type | None) -> Value:
    if not isinstance(node.op, ast.Not):
        return unary(scope, node.op, scope.value(node.operand))
    if isinstance(node.operand, ast.BoolOp):  # as a test, its operands need no common type
        return either(scope, partial(test, scope, node), lambda: constant(True), lambda: constant(False))
    return truth(negation(scope, is_true(scope, scope.value(node.operand))))


@translates(ast.BinOp)
def _binary(scope: Scope, node: ast.BinOp, wanted: Type | None) -> Value:
    return operate(scope, node.op, scope.value(node.left, wanted), scope.value(node.right, wanted))


def operate(scope: Scope, kind: ast.operator, left: Value, right: Value, in_place: bool = False) -> Value:
    symbol, function = OPERATORS[type(kind)]
    if in_place and isinstance(left.type, List):
        if symbol != "+":
            raise CompileError(f"{symbol}= on a list cannot be compiled; write a comprehension")
        containers.extend(scope, left, right)
        return left
    name = function.__name__.rstrip("_")
    for special in (f"__i{name}__", f"__{name}__")[not in_place :]:
        if method := special_method(scope, left, special):
            return scope.call(method, left, right)
    is_huge = (
        symbol in ("**", "<<") and right.is_known and isinstance(right.known, int) and right.known > 4096
    )
    constant_result = None if is_huge else folded(function, left, right)
    return (
        constant_result
        or containers.combine(scope, symbol, left, right)
        or calculate(scope, symbol, left, right)
    )


@translates(ast.Call)
def _call(scope: Scope, node: ast.Call, wanted: Type | None) -> Value:
    callee = scope.value(node.func)
    if inside(callee).type == CALLBACK:
        return _call_back(scope, present(scope, callee))
    if not isinstance(callee.type, Static):
        raise CompileError(
            f"{ast.unparse(node.func)} is a {callee.type}, which cannot be called; leave the () out"
        )
    function = callee.known
    if function is super:
        receiver = scope.value(
            ast.copy_location(ast.Name(scope.function.__code__.co_varnames[0], ast.Load()), node)
        )
        return constant(Super(scope.outside("__class__"), receiver))
    is_collection = any(function is each for each in (list, tuple, sealed))
    if not (is_collection or _is_compilable(function)):
        raise _refusal(function)
    arguments = containers.values_of(
        scope, node.args, [_wanted_in(function, wanted)] if is_collection else _wanted_by(scope, function)
    )
    if not all(each.arg for each in node.keywords):
        raise CompileError("** cannot be compiled; name the arguments")
    keywords = {str(each.arg): scope.value(each.value) for each in node.keywords}
    if is_collection and len(arguments) == 1 and not keywords:
        return BUILT_INS[function](scope, arguments[0], containers.wanted_item(wanted))
    return _invoke(scope, Invocation(function, arguments, keywords))


def _wanted_in(collection: Any, wanted: Type | None) -> Type:
    """A comprehension that is only to be sealed needs no list around its items."""
    return (List if collection is list else SequenceType).of(containers.wanted_item(wanted) or UNKNOWN)


def _is_compilable(function: Any) -> bool:
    if isinstance(function, type):
        return function in BUILT_INS or issubclass(function, Record) or is_named_tuple(function)
    if isinstance(function, Method | Lambda) or function in BUILT_INS or function in OF_MATH:
        return True
    if has_mark(function, "static"):
        return True
    function = getattr(function, "py_func", function)
    return isinstance(function, FunctionType) and _library_of(function) not in _CURES


def _library_of(function: Any) -> str:
    home = getattr(function, "__module__", None) or type(getattr(function, "__self__", function)).__module__
    return str(home).partition(".")[0]


def _refusal(function: Any) -> CompileError:
    name = getattr(function, "__name__", type(function).__name__)
    cure = _CURES.get(_library_of(function)) or _CURES.get(name)
    if isinstance(function, type) and _library_of(function) != "builtins":
        cure = cure or "make it a Record or a NamedTuple"
    return CompileError(f"{name} cannot be compiled; {cure or 'write it as a loop, or call it in prepare'}")


def _wanted_by(scope: Scope, function: Any) -> Sequence[Type | None]:
    """The types of its parameters, as far as they are declared."""
    receiver = None
    if isinstance(function, Method):
        if isinstance(function.function, str):
            item = containers.wanted_item(function.receiver.type)
            return [item] if function.function == "append" else [None, item]
        function, receiver = function.function, function.receiver
    if isinstance(function, type) and issubclass(function, Record) and not has_own_init(function):
        return [field.type for field in layout_of(function).fields.values()]
    if not isinstance(function, FunctionType) or function in BUILT_INS:
        return []
    names = list(signature_of(function).parameters)[bool(receiver) :]
    return [declared_type(scope, function, owner_of(receiver), name) for name in names]


@translates(Invocation)
def _invoke(scope: Scope, call: Invocation) -> Value:
    function, arguments, keywords = call.function, list(call.arguments), call.keywords
    if isinstance(function, Lambda):
        return function.call(scope, arguments)
    if isinstance(function, Method):
        if isinstance(function.function, str):
            return containers.call_method(scope, function.receiver, function.function, arguments, keywords)
        function, arguments = function.function, [function.receiver, *arguments]
    if not _is_compilable(function):
        raise _refusal(function)
    if writer := BUILT_INS.get(function):
        try:
            signature_of(writer).bind(scope, *arguments, **keywords)
        except TypeError as error:
            raise CompileError(
                f"{function.__name__} cannot be compiled with these arguments: {error}"
            ) from None
        return writer(scope, *arguments, **keywords)
    if is_named_tuple(function):
        return _named_tuple(scope, function, call)
    if isinstance(function, type):
        return construct(scope, function, arguments, keywords)
    if has_mark(function, "static"):
        assert all(each.is_known for each in arguments), function
        return constant(function(*(each.known for each in arguments)))
    if has_mark(function, "foreign"):
        return call_foreign(scope, function, arguments)
    function = OF_MATH.get(function) or getattr(
        function, "py_func", function
    )  # a kernel's step is plain Python too
    return call_function(scope, function, arguments, keywords)


def _named_tuple(scope: Scope, kind: Any, call: Invocation) -> Value:
    try:
        given = inspect.signature(kind).bind(*call.arguments, **call.keywords).arguments
    except TypeError as error:
        raise CompileError(f"{error}; write {kind.__name__}({', '.join(kind._fields)})") from None
    items = []
    for name, hint in get_type_hints(kind).items():
        value = given.get(name) or constant(kind._field_defaults[name])
        items.append(convert(scope, value, type_of(hint), f"{name} of {kind.__name__}"))
    return tuple_value(items, kind)


def _call_back(scope: Scope, callback: Value) -> Value:
    code, (address, argument) = scope.code, callback.parts
    result = code.emit(f"call i64 {code.emit(f'inttoptr i64 {address} to i64 (i64)*')}(i64 {argument})")
    with code.seldom(code.emit(f"icmp eq i64 {result}, 0")):
        code.do(f"call void @fail(i64* %context, i64 {NOWHERE}, i64 {scope.author_site()})")
        code.end("unreachable")
    return constant(None)
