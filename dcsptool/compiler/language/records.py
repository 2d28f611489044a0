"""Classes whose fields are annotated, so that compiled code knows their layout."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from functools import cache, partial, wraps
from types import FunctionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Self,
    TypeVar,
    cast,
    dataclass_transform,
    get_args,
    get_origin,
    get_type_hints,
)

from dcsptool.compiler.language.hints import bare, is_named_tuple, optional_of, resolved, sequence_of
from dcsptool.compiler.language.sources import keep_source

Item = TypeVar("Item")
NO_DEFAULT: Any = object()
Array = Annotated[list[Item], "array"]
"""A list that keeps its length. Its holder points straight at the items, which saves a read on each use."""
Own = Annotated[list[Item], "own"]
"""A field's list that lies within its record, for the same reason. No other field can refer to it."""


class ReadOnly(tuple[Any, ...]):
    """What a Sequence is in plain Python. As in compiled code, a negative index is out of range."""

    __slots__ = ()

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return ReadOnly(tuple.__getitem__(self, index))
        return tuple.__getitem__(self, len(self) if isinstance(index, int) and index < 0 else index)


def sealed(items: Iterable[Item]) -> Sequence[Item]:
    """The items as a Sequence. Compiled code does not copy a list, so nobody may change that afterwards."""
    return items if isinstance(items, ReadOnly) else ReadOnly(items)


class Record:
    """Fields start at their default, or else at zero, None or empty.

    Without an `__init__`, the constructor takes the fields in order. Only those with a default, and collections, may
    be left out. Giving a generic record its arguments makes a subclass, whose attributes name them.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        methods = (each for each in vars(cls).values() if isinstance(each, FunctionType))
        if not cls.__module__.startswith("dcsptool.") and (method := next(methods, None)):
            keep_source(method)

    def __class_getitem__(cls, arguments: Any) -> Any:
        given = arguments if isinstance(arguments, tuple) else (arguments,)
        if any(isinstance(each, TypeVar) for each in given):
            return super().__class_getitem__(arguments)  # type: ignore[misc]
        return _specialised(cast(Any, cls), given)

    def __new__(cls, *_: Any, **__: Any) -> Self:
        record = object.__new__(cls)
        vars(record).update({name: make() for name, make in _makers(cls)})
        return record

    def __init__(self, *values: Any, **named: Any) -> None:
        vars(self).update(bind_fields(type(self), values, named))

    def argument(self, variable: str) -> Any:
        """The class that stands for this type variable in a generic record."""
        return getattr(type(self), variable)


@dataclass_transform(frozen_default=True)
class Frozen(Record):
    """It never changes once it is made, so it takes copies of the collections that it is given."""

    def __init__(self, *values: Any, **named: Any) -> None:
        hints = fields_of(type(self))
        for name, value in bind_fields(type(self), values, named).items():
            vars(self)[name] = _frozen(fitted(value, hints[name]), hints[name])

    def __setattr__(self, name: str, value: object) -> None:
        raise TypeError(cannot_change(type(self)))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={each!r}' for name, each in vars(self).items())})"


def cannot_change(kind: type) -> str:
    return f"a {kind.__name__} cannot be changed; make a new one"


def not_none(needed: str) -> str:
    return f"this is None, where {needed} is needed"


def fitted(value: Any, hint: Any) -> Any:
    """What compiled code would make of the value, in a field with that annotation."""
    kind = bare(optional_of(hint) or hint)
    if value is None and not optional_of(hint):
        raise TypeError(not_none(kind.__name__))
    if kind is float and isinstance(value, int):
        return float(value)
    return ReadOnly(value) if type(value) is tuple and sequence_of(kind) else value


def _frozen(value: Any, hint: Any) -> Any:
    if (item := sequence_of(hint)) and not isinstance(value, ReadOnly):
        return ReadOnly(fitted(each, item) for each in value)
    return value.frozen() if hasattr(value, "frozen_form") else value


@cache
def _specialised(generic: Any, arguments: tuple[Any, ...]) -> type:
    names = {
        variable.__name__: each for variable, each in zip(generic.__parameters__, arguments, strict=True)
    }
    return type(generic.__name__, (generic,), {"__module__": generic.__module__, **names})


def kept_with_class(function: Callable[[type], Item]) -> Callable[[type], Item]:
    """A cache in the class itself, which does not keep a redefined class alive."""

    name = f"_{function.__name__}_"

    @wraps(function)
    def cached(kind: type) -> Item:
        if name not in kind.__dict__:
            setattr(kind, name, function(kind))
        result: Item = kind.__dict__[name]
        return result

    return cached


@kept_with_class
def fields_of(kind: type) -> Mapping[str, Any]:
    """The annotation of each field. Those of a base class come first."""
    own_names = {each.__name__: each for each in reversed(kind.__mro__)}
    hints = get_type_hints(kind, localns=own_names, include_extras=True)
    fields = {
        name: resolved(hint, kind) for name, hint in hints.items() if ClassVar not in (hint, get_origin(hint))
    }
    if issubclass(kind, Frozen):
        return {name: _frozen_hint(hint) for name, hint in fields.items()}
    return fields


def _frozen_hint(hint: Any) -> Any:
    if get_origin(hint) is list:
        return Sequence[get_args(hint)[0]]  # type: ignore[misc]
    return getattr(hint, "frozen_form", hint)


def default_of(kind: type, name: str) -> Any:
    return getattr(kind, name, NO_DEFAULT)


def has_own_init(kind: Any) -> bool:
    return kind.__init__ not in (Record.__init__, Frozen.__init__)


def makes_itself(hint: Any) -> bool:
    """Whether it is a record that a field starts with, since its constructor needs no argument."""
    if not (isinstance(hint, type) and issubclass(hint, Record)) or issubclass(hint, Frozen):
        return False
    if has_own_init(hint):
        parameters = list(inspect.signature(hint.__init__).parameters.values())[1:]
        return all(each.default is not each.empty for each in parameters)
    return not _required(hint)


@kept_with_class
def _required(kind: type) -> list[str]:
    def is_collection(hint: Any) -> bool:
        is_other_record = hint is not kind and makes_itself(hint)
        return not issubclass(kind, Frozen) and (get_origin(hint) in (list, dict) or is_other_record)

    lacking = (name for name in fields_of(kind) if default_of(kind, name) is NO_DEFAULT)
    return [name for name in lacking if not is_collection(bare(fields_of(kind)[name]))]


def bind_fields(kind: type, values: Sequence[Item], named: Mapping[str, Item]) -> dict[str, Item]:
    """The constructor's arguments by field. Raises TypeError if they do not fit."""
    fields = fields_of(kind)
    bound = dict(zip(fields, values, strict=False))
    is_surplus = len(values) > len(fields) or any(name in bound or name not in fields for name in named)
    bound.update(named)
    if is_surplus or not all(name in bound for name in _required(kind)):
        raise TypeError(f"wrong arguments; write {kind.__name__}({', '.join(fields)})")
    return bound


@kept_with_class
def _makers(kind: type) -> list[tuple[str, Callable[[], Any]]]:
    makers: list[tuple[str, Callable[[], Any]]] = []
    for name, hint in fields_of(kind).items():
        if (default := default_of(kind, name)) is not NO_DEFAULT:
            makers.append((name, partial(copy, fitted(default, hint))))
        elif make := _maker_of(bare(hint)):
            makers.append((name, make))
    return makers


def _maker_of(hint: Any) -> Any:
    """None for a record that needs arguments. Such a field is missing until it is set."""
    origin = get_origin(hint) or hint
    if optional_of(hint):
        return type(None)
    if sequence_of(hint):
        return ReadOnly
    if origin is tuple or is_named_tuple(hint):
        items = get_args(hint) or get_type_hints(hint).values()
        makers = [_maker_of(bare(each)) for each in items]
        return all(makers) and (lambda: getattr(hint, "_make", tuple)(make() for make in makers))
    return origin if origin in (int, float, bool, str, list, dict) or makes_itself(hint) else None
