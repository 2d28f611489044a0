"""Making records, and reading and writing their attributes."""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import FunctionType, MethodType, ModuleType
from typing import Any

from dcsptool.compiler.language.records import (
    NO_DEFAULT,
    Frozen,
    bind_fields,
    cannot_change,
    default_of,
    has_own_init,
    makes_itself,
)
from dcsptool.compiler.translation import memory
from dcsptool.compiler.translation.conversion import convert, inside, present, sequence_of
from dcsptool.compiler.translation.iteration import gather, iterator_of
from dcsptool.compiler.translation.scope import MISSING, Scope, is_framework, translates
from dcsptool.compiler.translation.values import Value, constant, items_of, zeros
from dcsptool.compiler.translation.variables import Transient
from dcsptool.compiler.types import (
    NONE,
    REFERENCE,
    Array,
    CompileError,
    Instance,
    List,
    Optional,
    OwnList,
    Static,
    Tuple,
    Type,
    item_of_dictionary,
    layout_of,
)
from dcsptool.compiler.types import Sequence as SequenceType
from dcsptool.errors import unknown


@dataclass(eq=False)
class Method(Transient):
    """A function with its first argument. For a method of a built-in type, `function` is its name."""

    function: Any
    receiver: Value

    cure = "a method must be called where it is named"


@dataclass(eq=False)
class Super(Transient):
    after: type
    receiver: Value


def field_type(record: Value, name: str) -> Type | None:
    kind = inside(record).type
    field = layout_of(kind.kind).fields.get(name) if isinstance(kind, Instance) else None
    return _stored_as(field.type) if field else None


def _starts_missing(kind: Type) -> bool:
    if isinstance(kind, Tuple):
        return REFERENCE in kind.parts
    return isinstance(kind, Instance) and not makes_itself(kind.kind)


def _stored_as(kind: Type) -> Type:
    """What a field of that type is set from."""
    return Array.of(kind.item) if isinstance(kind, OwnList) else kind


def blank(scope: Scope, kind: type, given: Mapping[str, Value]) -> Value:
    layout = layout_of(kind)
    block = memory.allocate(scope, constant(len(layout.parts)), layout.parts)
    for name, field in layout.fields.items():
        value = given.get(name) or _first_value(scope, kind, name, _stored_as(field.type))
        memory.store_field(scope, block, name, field, value)
    return Value(Instance.of(kind), (block,), is_fresh=True)


def _first_value(scope: Scope, owner: type, name: str, kind: Type) -> Value:
    default = default_of(owner, name)
    scope.assume(owner, name)
    if isinstance(kind, List) and (default is NO_DEFAULT or isinstance(default, list)):
        if default is NO_DEFAULT or not default:
            return memory.new_list(scope, kind.item)
        return memory.list_around(scope, sequence_of(scope, list(map(constant, default)), kind.item))
    if default is not NO_DEFAULT and not (default == {} and item_of_dictionary(kind)):
        return convert(scope, constant(default), kind, f"the default of {name}")
    return scope.call(kind.kind) if isinstance(kind, Instance) and makes_itself(kind.kind) else zeros(kind)


def construct(scope: Scope, kind: Any, arguments: Sequence[Value], keywords: Mapping[str, Value]) -> Value:
    if has_own_init(kind):
        record = blank(scope, kind, {})
        scope.call(scope.assume(kind, "__init__"), record, *arguments, **keywords)
        return record
    fields = layout_of(kind).fields
    try:
        given = bind_fields(kind, arguments, keywords)
    except TypeError as error:
        raise CompileError(str(error)) from None
    for name, value in given.items():
        _refuse_private(scope, kind, name)
        value = frozen(scope, value, fields[name].type) if issubclass(kind, Frozen) else value
        given[name] = convert(scope, value, _stored_as(fields[name].type), f"{name} of {kind.__name__}")
    return blank(scope, kind, given)


def frozen(scope: Scope, value: Value, kind: Type) -> Value:
    """A copy that cannot change, unless the value is such already."""
    given = inside(value).type
    if isinstance(given, Instance) and hasattr(given.kind, "frozen_form"):
        return scope.call(given.kind.frozen, present(scope, value))
    if not isinstance(kind, SequenceType) or given in (kind, NONE) or isinstance(given, Tuple):
        return value
    if given == List.of(kind.item):
        return value if value.is_fresh else memory.copy_of(scope, present(scope, value))
    return gather(scope, iterator_of(scope, value), kind.item)


@translates(ast.Attribute)
def _attribute(scope: Scope, node: ast.Attribute, _: Type | None) -> Value:
    return attribute(scope, scope.value(node.value), node.attr)


def attribute(scope: Scope, holder: Value, name: str) -> Value:
    if isinstance(holder.type, Optional):
        origin = holder.origin
        holder = present(scope, holder, AttributeError, f"'NoneType' object has no attribute '{name}'")
        holder.origin = origin
    kind = holder.type
    if isinstance(kind, Static):
        return _of_static(scope, kind.thing, name)
    if isinstance(kind, Tuple) and name in getattr(kind.named, "_fields", ()):
        return items_of(holder)[int(kind.named._fields.index(name))]
    if kind == NONE:
        raise CompileError(
            f"this is always None, which has no {name}; annotate it, as in best: Nogood | None = None"
        )
    owner = kind.kind if isinstance(kind, Instance) else getattr(kind, "named", None)
    if not owner or (item_of_dictionary(kind) and name == "setdefault"):
        return constant(Method(name, holder))
    _refuse_private(scope, owner, name)
    if isinstance(kind, Instance) and (field := layout_of(owner).fields.get(name)):
        value = memory.load_field(scope, holder.operand, name, field)
        if scope.is_authored and _starts_missing(field.type):  # the framework sets its own
            _require_set(scope, value, f"'{owner.__name__}' object has no attribute '{name}'")
        return value
    if (found := scope.assume(owner, name)) is MISSING:
        public = [each for each in (*dir(owner), *_fields(owner)) if not each.startswith("_")]
        raise CompileError(unknown(f"attribute of {kind}:", name, public))
    return _bound(scope, found, holder, owner)


def _refuse_private(scope: Scope, owner: type, name: str) -> None:
    """The framework's unchecked code relies on its private fields."""
    if scope.is_authored and name.startswith("_") and not name.endswith("__"):
        for base in filter(is_framework, owner.__mro__):
            if name in vars(base) or name in vars(base).get("__annotations__", ()):
                raise CompileError(f"{name} is private to the framework; choose another name")


def _fields(owner: Any) -> Sequence[str]:
    return getattr(owner, "_fields", None) or list(layout_of(owner).fields)


def _require_set(scope: Scope, value: Value, message: str) -> None:
    if isinstance(value.type, Tuple):
        for item in items_of(value):
            _require_set(scope, item, message)
    elif isinstance(value.type, Instance | List):
        scope.fail_if(scope.code.emit(f"icmp eq i64* {value.operand}, null"), AttributeError, message)


def _bound(scope: Scope, found: Any, receiver: Value, owner: type) -> Value:
    if isinstance(found, property):
        return scope.call(found.fget, receiver)
    if isinstance(found, FunctionType):
        return constant(Method(found, receiver))
    if isinstance(found, classmethod):
        return constant(Method(found.__func__, constant(owner)))
    return constant(found.__func__ if isinstance(found, staticmethod) else found)


def _of_static(scope: Scope, thing: Any, name: str) -> Value:
    if isinstance(thing, Super) and isinstance(thing.receiver.type, Instance):
        order = thing.receiver.type.kind.__mro__
        base = next((each for each in order[order.index(thing.after) + 1 :] if name in vars(each)), None)
        if base:
            return _bound(scope, scope.assume(base, name), thing.receiver, order[0])
    if isinstance(thing, type | ModuleType):
        scope.assume(thing, name)
    elif scope.is_authored:
        raise CompileError(
            f"{name} of this {type(thing).__name__} cannot be compiled; use a field, or a constant"
        )
    if not hasattr(thing, name):
        raise CompileError(unknown(f"attribute of {Static.of(thing)}:", name, dir(thing)))
    found = getattr(thing, name)
    if isinstance(found, MethodType) and isinstance(found.__self__, type):
        return constant(Method(found.__func__, constant(found.__self__)))
    return constant(found)


def set_attribute(scope: Scope, holder: Value, name: str, value: Value, even_frozen: bool = False) -> None:
    holder = present(scope, holder, AttributeError, f"'NoneType' object has no attribute '{name}'")
    if not isinstance(holder.type, Instance):
        raise CompileError(f"{name} of a {holder.type} cannot be changed; make a new one")
    owner = holder.type.kind
    _refuse_private(scope, owner, name)
    if issubclass(owner, Frozen) and not even_frozen:
        raise CompileError(cannot_change(owner))
    if field := layout_of(owner).fields.get(name):
        value = convert(scope, value, _stored_as(field.type), name)
        memory.store_field(scope, holder.operand, name, field, value)
    elif not isinstance(found := scope.assume(owner, name), property):
        kind = "int | None" if value.type == NONE else str(value.type).replace("?", "int")
        raise CompileError(
            f"{owner.__name__} has no field {name}; declare it in the class, as in {name}: {kind}"
        )
    elif found.fset:
        scope.call(found.fset, holder, value)
    else:
        raise CompileError(f"{name} can only be read. {found.__doc__ or ''}".splitlines()[0])
