"""The types of compiled code, and how each lies in memory: as a few words."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

from dcsptool.compiler.language.hints import bare, is_named_tuple, notes_of, optional_of, sequence_of
from dcsptool.compiler.language.records import Record, fields_of, kept_with_class
from dcsptool.compiler.library.dicts import Dictionary
from dcsptool.errors import InputError

WORD, DOUBLE, BIT, REFERENCE, ADDRESS = "i64", "double", "i1", "i64*", "i8*"
"""LLVM's names for the parts of a value. The collector follows a reference, and leaves an address alone."""


class CompileError(InputError):
    """Says what to write instead. The translation adds the author's file and line."""


@dataclass(frozen=True)
class Type:
    name: str
    parts: tuple[str, ...]

    def __str__(self) -> str:
        return self.name


INT, FLOAT, BOOL = Type("int", (WORD,)), Type("float", (DOUBLE,)), Type("bool", (BIT,))
TEXT = Type("str", (WORD,))
"""A text is held as its digest, so all that can be done with it is to compare it."""
NONE, UNKNOWN = Type("None", ()), Type("?", ())
"""The items of [] are of unknown type, until one is added."""
RANGE = Type("range", (WORD, WORD, WORD))
CALLBACK = Type("Callable[[], None]", (WORD, WORD))
"""A C function that returns 0 if it has failed, and its one argument."""
NUMBERS = (BOOL, INT, FLOAT)
_SIMPLE: dict[object, Type] = {int: INT, float: FLOAT, bool: BOOL, str: TEXT, NoneType: NONE, range: RANGE}


@dataclass(frozen=True)
class Optional(Type):
    """A null reference is None. Any other type gets a bit in front, which is set if there is a value."""

    inner: Type

    @classmethod
    def of(cls, inner: Type) -> "Optional":
        if isinstance(inner, Optional):
            return inner
        return cls(f"{inner} | None", inner.parts if is_reference(inner) else (BIT, *inner.parts), inner)


@dataclass(frozen=True)
class Tuple(Type):
    items: tuple[Type, ...]
    named: Any = None
    """Its NamedTuple, if any."""

    @classmethod
    def of(cls, items: tuple[Type, ...], named: Any = None) -> "Tuple":
        name = named.__name__ if named else f"tuple[{', '.join(map(str, items))}]"
        return cls(name, tuple(part for item in items for part in item.parts), items, named)


@dataclass(frozen=True)
class List(Type):
    """Refers to a block with the words LENGTH to BLOCK."""

    item: Type

    @classmethod
    def of(cls, item: Type) -> "List":
        return cls(f"list[{item}]", (REFERENCE,), item)


LENGTH, CAPACITY, ITEMS, BLOCK, LIST_WORDS = range(1, 6)
"""BLOCK is the one that holds the items. It is null if they lie in an array of Python's."""
LIST_PARTS = (WORD, WORD, WORD, ADDRESS, REFERENCE)


@dataclass(frozen=True)
class OwnList(List):
    """Those words lie within a record. The collector could not follow a reference there, so this fits no other type."""


@dataclass(frozen=True)
class Sequence(Type):
    """It never changes, so a slice of it is no copy. Its parts are its block, its first item and its length."""

    item: Type

    @classmethod
    def of(cls, item: Type) -> "Sequence":
        return cls(f"Sequence[{item}]", (REFERENCE, ADDRESS, WORD), item)


@dataclass(frozen=True)
class Array(Sequence):
    """A Sequence whose items may be set."""


@dataclass(frozen=True)
class Instance(Type):
    """Of just this class. A subclass has other methods, so it is another type."""

    kind: Any

    @classmethod
    def of(cls, kind: type) -> "Instance":
        name = f"dict[int, {type_of(vars(kind)['Item'])}]" if issubclass(kind, Dictionary) else kind.__name__
        return cls(name, (REFERENCE,), kind)


@dataclass(frozen=True, eq=False)
class Static(Type):
    """Of one thing that exists only while compiling, such as a class, a function or a module."""

    thing: Any

    @classmethod
    def of(cls, thing: object) -> "Static":
        return cls(getattr(thing, "__name__", type(thing).__name__), (), thing)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Static) and (
            self.thing is other.thing or _are_equal(self.thing, other.thing)
        )

    def __hash__(self) -> int:
        return hash(self.name)


def _are_equal(one: object, other: object) -> bool:
    is_comparable = get_origin(one) is not None or isinstance(one, str)
    return is_comparable and type(one) is type(other) and one == other


def is_reference(kind: Type) -> bool:
    return isinstance(kind, List | Instance)


def dictionary_of(item: Type) -> Instance:
    return Instance.of(Dictionary[item])  # type: ignore[valid-type]


def item_of_dictionary(kind: Type) -> Type | None:
    is_dictionary = isinstance(kind, Instance) and issubclass(kind.kind, Dictionary)
    return type_of(kind.kind.Item) if isinstance(kind, Instance) and is_dictionary else None


def type_of(annotation: Any) -> Type:
    hint = bare(annotation)
    origin, arguments = get_origin(hint), get_args(hint)
    if isinstance(hint, Type):
        return hint
    if hint is None or (isinstance(hint, type) and hint in _SIMPLE):
        return _SIMPLE[hint or NoneType]
    if inner := optional_of(hint):
        return Optional.of(type_of(inner))
    if item := sequence_of(hint):
        return Sequence.of(type_of(item))
    if origin is list:
        notes = notes_of(annotation)
        return (Array if "array" in notes else OwnList if "own" in notes else List).of(type_of(arguments[0]))
    if origin is tuple:
        return Tuple.of(tuple(map(type_of, arguments)))
    if origin is dict and bare(arguments[0]) is int:
        return dictionary_of(type_of(arguments[1]))
    if origin is Callable and arguments in (([], None), ([], NoneType)):
        return CALLBACK
    if is_named_tuple(hint):
        return Tuple.of(tuple(map(type_of, get_type_hints(hint).values())), hint)
    if isinstance(hint, type) and issubclass(hint, Record):
        return Instance.of(hint)
    name = hint.__name__ if isinstance(hint, type) else str(hint).replace("typing.", "")
    raise CompileError(f"the type {name} cannot be compiled; {_CURES.get(origin or hint, _ANY_CURE)}")


_ANY_CURE = "use int, float, bool, a Record, or a list, tuple or dict of these, or one of them | None"
_CURES: dict[object, str] = {
    set: "use VariableSet",
    frozenset: "use VariableSet",
    list: "say what it holds, as in list[int]",
    tuple: "say what it holds, as in tuple[int, float]",
    dict: "its keys must be whole numbers, as in dict[int, float]",
}


def join(one: Type, other: Type) -> Type | None:
    """The narrowest type that holds both, if any."""
    if one == other or other == UNKNOWN:
        return one
    if one == UNKNOWN:
        return other
    if one in NUMBERS and other in NUMBERS:
        return max(one, other, key=NUMBERS.index)
    if isinstance(one, Static) or isinstance(other, Static):
        return None
    if NONE in (one, other):
        return Optional.of(other if one == NONE else one)
    if isinstance(one, Optional) or isinstance(other, Optional):
        inner = join(*(each.inner if isinstance(each, Optional) else each for each in (one, other)))
        return inner and Optional.of(inner)
    if isinstance(one, Tuple) and isinstance(other, Tuple) and len(one.items) == len(other.items):
        items = [each for each in map(join, one.items, other.items) if each]
        return Tuple.of(tuple(items), one.named or other.named) if len(items) == len(one.items) else None
    if isinstance(one, List) and isinstance(other, List):
        item = join(one.item, other.item)
        return item and List.of(item)
    if (mine := item_of_dictionary(one)) and (theirs := item_of_dictionary(other)):
        item = join(mine, theirs)
        return item and dictionary_of(item)
    return None


@dataclass(frozen=True)
class Field:
    type: Type
    offset: int


@dataclass(frozen=True)
class Layout:
    fields: Mapping[str, Field]
    parts: tuple[str, ...]
    """Of the whole block, whose first word is its header."""


@kept_with_class
def layout_of(kind: type) -> Layout:
    fields, parts = {}, [WORD]
    try:
        hints = fields_of(kind)
    except NameError as error:
        raise CompileError(f"in the fields of {kind.__name__}: {error}") from None
    for name, hint in hints.items():
        try:
            fields[name] = Field(type_of(hint), len(parts))
        except CompileError as error:
            raise CompileError(f"in the field {name} of {kind.__name__}: {error.message}") from None
        parts += LIST_PARTS[LENGTH:] if isinstance(fields[name].type, OwnList) else fields[name].type.parts
    return Layout(fields, tuple(parts))


TEXTS = {0: ""}
"""By digest."""


def digest_of(text: str) -> int:
    digest = (
        int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), signed=True) if text else 0
    )
    TEXTS[digest] = text
    return digest
