"""Calls of Python functions. Each is compiled once for each tuple of types that it is called with."""

import ast
import inspect
from collections.abc import Mapping, Sequence
from functools import lru_cache
from types import FunctionType
from typing import Any

from dcsptool.compiler.language.markers import has_mark
from dcsptool.compiler.language.records import not_none
from dcsptool.compiler.language.sources import tree_of
from dcsptool.compiler.library import context_layout as at
from dcsptool.compiler.translation.builder import Builder, Lessons, RestartError
from dcsptool.compiler.translation.conversion import convert, fits, inside, present
from dcsptool.compiler.translation.iteration import Body, Iterator, collect
from dcsptool.compiler.translation.module import Module, Specialisation
from dcsptool.compiler.translation.scope import Scope, is_framework
from dcsptool.compiler.translation.values import Definition, Value, constant, of_type, tuple_value
from dcsptool.compiler.translation.variables import Transient, assign
from dcsptool.compiler.types import (
    NONE,
    UNKNOWN,
    CompileError,
    Instance,
    List,
    Optional,
    Static,
    Tuple,
    Type,
    join,
)
from dcsptool.compiler.types import Sequence as SequenceType

_MOST_DEPTH = 1000
_RESULT = "result"
_ATTRIBUTES = {"inline": "alwaysinline", "rare": "noinline", "once": "noinline minsize optsize"}
signature_of = lru_cache(maxsize=4096)(inspect.signature)


def owner_of(first: Value | None) -> type | None:
    """The class whose type variables a method's annotations mean."""
    kind = first and inside(first).type
    if isinstance(kind, Static) and isinstance(kind.thing, type):
        return kind.thing
    return kind.kind if isinstance(kind, Instance) else None


def declared_type(caller: Scope, function: FunctionType, owner: type | None, name: str) -> Type | None:
    """None if the annotation is missing or vague. The type then follows from the call."""
    if name not in function.__annotations__:
        return None
    known = caller.code.module.annotations
    if (key := (function, owner, name)) not in known:
        try:
            known[key] = Scope(caller.code, function, owner, None).annotated(function.__annotations__[name])
        except CompileError:
            known[key] = None
    return known[key]


def _is_loose(value: Value, kind: Type) -> bool:
    """Whether the value keeps its own type, in place of the declared one. Code is compiled for what it is given."""
    given, wanted = inside(value).type, kind.inner if isinstance(kind, Optional) else kind
    if isinstance(wanted, List | SequenceType):
        is_sequence = (
            isinstance(given, List | SequenceType | Tuple) and getattr(given, "item", None) != UNKNOWN
        )
        return (is_sequence and not (isinstance(given, Tuple) and fits(value, kind))) or given.name == "range"
    if isinstance(wanted, Instance) and isinstance(given, Instance):
        frozen_forms = {getattr(each.kind, "frozen_form", each.kind) for each in (wanted, given)}
        return issubclass(given.kind, wanted.kind) or len(frozen_forms) == 1
    return given == NONE and isinstance(kind, Optional)


def _arguments(
    caller: Scope, function: FunctionType, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> dict[str, Value]:
    signature, owner, bound = signature_of(function), owner_of(arguments[0] if arguments else None), {}
    try:
        given = signature.bind(*arguments, **keywords).arguments
    except TypeError as error:
        names = ", ".join(name for name in signature.parameters if name != "self")
        raise CompileError(f"{error}; write {function.__name__}({names})") from None
    for name, parameter in signature.parameters.items():
        if parameter.kind == parameter.VAR_KEYWORD:
            raise CompileError(f"**{name} of {function.__name__} cannot be compiled; name the parameters")
        if parameter.kind == parameter.VAR_POSITIONAL:
            bound[name] = tuple_value(given.get(name, ()))
            continue
        value = given.get(name) or constant(parameter.default)
        if isinstance(value.known, Iterator) and not inspect.isgeneratorfunction(function):
            value = collect(caller, value.known, None)
        kind = declared_type(caller, function, owner, name)
        if kind and not _is_loose(value, kind):
            value = convert(caller, value, kind, f"the argument {name} of {function.__name__}")
        elif kind and not isinstance(kind, Optional):
            value = present(caller, value)
        bound[name] = value
    return bound


def _body_of(function: FunctionType) -> list[ast.stmt]:
    tree = tree_of(function)
    if tree is None:
        raise CompileError(
            f"the source of {function.__name__} cannot be found; put it in a file, or run the agent with --interpret"
        )
    return [ast.copy_location(ast.Return(tree.body), tree)] if isinstance(tree, ast.Lambda) else tree.body


def call_function(
    caller: Scope, function: FunctionType, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> Value:
    bound, owner = (
        _arguments(caller, function, arguments, keywords),
        owner_of(arguments[0] if arguments else None),
    )
    if inspect.isgeneratorfunction(function):
        return constant(
            Iterator(lambda body: _generate(Scope(caller.code, function, owner, caller), bound, body))
        )
    for name, value in bound.items():
        if isinstance(value.known, Transient):
            raise CompileError(
                f"the argument {name} of {function.__name__} cannot be this; {value.known.cure}"
            )
    code, kinds = caller.code, {name: value.type for name, value in bound.items()}
    declared = declared_type(caller, function, owner, "return")
    callee = _specialise(code.module, function, owner, kinds, declared)
    is_recursive = not callee.is_finished
    code.authored_work += not is_framework(function)
    if is_recursive:
        callee.is_recursive, callee.result = True, NONE if callee.result == UNKNOWN else callee.result
        depth, _ = caller.add_to_context(at.DEPTH, "1")
        is_deep = code.emit(f"icmp sgt i64 {depth}, {_MOST_DEPTH}")
        caller.fail_if(is_deep, RecursionError, "maximum recursion depth exceeded")
        caller.burn_fuel("1")
    operands = [
        f"{part} {each}"
        for value in bound.values()
        for part, each in zip(value.type.parts, value.parts, strict=True)
    ]
    operands = ["i64* %context", f"i64 {caller.author_site()}", *operands]
    shape = _shape_of(callee.result)
    hint = " cold" if has_mark(function, "rare") else ""
    result = code.emit(f"call {shape} @{callee.name}({', '.join(operands)}){hint}")
    if is_recursive:
        caller.add_to_context(at.DEPTH, "-1")
    count = len(callee.result.parts)
    return of_type(
        callee.result, [code.emit(f"extractvalue {shape} {result}, {part}") for part in range(count)]
    )


def _shape_of(result: Type) -> str:
    return f"{{{', '.join(result.parts)}}}"


def _generate(scope: Scope, arguments: Mapping[str, Value], body: Body) -> None:
    """A generator's code stands in place of the loop that takes its items, with that loop's body at each yield."""
    if scope.path.count(scope.function) > 3:
        raise CompileError(f"the generator {scope.function.__name__} calls itself; fill a list instead")
    scope.generating = body, scope.code.label()
    for name, value in arguments.items():
        assign(scope, name, name, value)
    scope.run(_body_of(scope.function))
    scope.code.enter(scope.generating[1])


def _specialise(
    module: Module,
    function: FunctionType,
    owner: type | None,
    kinds: Mapping[str, Type],
    declared: Type | None,
) -> Specialisation:
    key = function, tuple(kinds.values())
    if key in module.specialisations:
        return module.specialisations[key]
    name = f'"{function.__qualname__}.{len(module.specialisations)}"'.encode("ascii", "replace").decode()
    written, lessons = Specialisation(name, UNKNOWN), Lessons()
    module.specialisations[key] = written
    while not written.is_finished:
        written.result = lessons.wider.get(_RESULT, declared or UNKNOWN)
        try:
            module.functions.append(
                _write(Scope(Builder(module, written, lessons), function, owner, None), kinds)
            )
            written.is_finished = True
        except RestartError:
            continue
    return written


def _write(scope: Scope, kinds: Mapping[str, Type]) -> str:
    code, function, parameters = scope.code, scope.function, ["i64* %context", "i64 %author"]
    for name, kind in kinds.items():
        operands = [f"%p{len(parameters) + at}" for at in range(len(kind.parts))]
        parameters += map(" ".join, zip(kind.parts, operands, strict=True))
        assign(scope, name, name, of_type(kind, operands))
    body = _body_of(function)
    scope.run(body)
    result = code.written.result
    if code.is_reachable and result not in (NONE, UNKNOWN) and "return" in function.__annotations__:
        if not isinstance(result, Optional):
            scope.line = body[-1].end_lineno or scope.line
            scope.fail(TypeError, f"{function.__name__} returns nothing here: {not_none(result.name)}")
    if code.is_reachable:
        leave(scope, constant(None))
    result = code.written.result = NONE if code.written.result == UNKNOWN else code.written.result
    attributes = " ".join(words for mark, words in _ATTRIBUTES.items() if has_mark(function, mark))
    attributes = attributes or "inlinehint"
    attributes += ' "prefer-vector-width"="256"'
    head = (
        f"define internal {_shape_of(result)} @{code.written.name}({', '.join(parameters)}) {attributes} {{"
    )
    return "\n".join([head, *code.slots, *code.lines, "}"])


def leave(scope: Scope, value: Value) -> None:
    """Return it. Without an annotation, the function's type is the narrowest that holds all that it returns."""
    code, written = scope.code, scope.code.written
    if isinstance(value.known, Iterator):
        value = collect(scope, value.known, None)
    is_declared = "return" in scope.function.__annotations__ and _RESULT not in code.lessons.wider
    if not (code.has_returned or written.is_recursive):
        if written.result == UNKNOWN or (
            is_declared and not fits(value, written.result) and _is_loose(value, written.result)
        ):
            written.result = value.type
    if not fits(value, written.result) or (value.type == NONE or isinstance(value.type, Optional)):
        wider = join(written.result, value.type)
        is_open = not declared_type(scope, scope.function, scope.owner, "return")
        if is_open and wider and wider != written.result:
            if written.is_recursive:
                raise CompileError(f"{scope.function.__name__} calls itself, so annotate what it returns")
            code.widen([Definition(_RESULT, written.result)], wider)
    value = convert(scope, value, written.result, f"the result of {scope.function.__name__}")
    shape, packed = _shape_of(value.type), "undef"
    for place, (part, operand) in enumerate(zip(value.type.parts, value.parts, strict=True)):
        packed = code.emit(f"insertvalue {shape} {packed}, {part} {operand}, {place}")
    code.end(f"ret {shape} {packed}")
    code.has_returned = True


def call_foreign(scope: Scope, function: Any, arguments: Sequence[Value]) -> Value:
    result = scope.annotated(function.__annotations__["return"])
    operands = [(each.type.parts[0], each.operand) for each in arguments]
    operand = scope.code.external(result.parts[0] if result.parts else "void", function.__name__, *operands)
    return of_type(result, [operand] if result.parts else [])
