"""Translates a whole program: a root record, and the methods of it that Python may call."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import FunctionType
from typing import Any, cast

from dcsptool.compiler.language import primitives
from dcsptool.compiler.library import context_layout as at
from dcsptool.compiler.library import heap
from dcsptool.compiler.translation import memory, statements  # noqa: F401  (it registers all kinds of node)
from dcsptool.compiler.translation.builder import Builder, Lessons
from dcsptool.compiler.translation.failures import NOWHERE, Site
from dcsptool.compiler.translation.functions import declared_type, signature_of
from dcsptool.compiler.translation.module import Module, Shape, Specialisation
from dcsptool.compiler.translation.scope import Scope
from dcsptool.compiler.translation.values import Value
from dcsptool.compiler.types import INT, LIST_PARTS, NONE, TEXTS, Instance, List, Type, layout_of
from dcsptool.compiler.types import Sequence as SequenceType

_JUMP_WORDS = 128  # more than any system's jmp_buf
Signature = tuple[tuple[str, ...], str]
"""The names of the types of an entry's parameters, and of its result."""


@dataclass(frozen=True)
class Description:
    """What Python must know to use the machine code."""

    entries: dict[str, Signature]
    sites: list[Site]
    layouts: dict[Shape, int]
    texts: dict[int, str]


@dataclass(frozen=True)
class Translation:
    text: str
    description: Description
    assumptions: list[tuple[Any, str, Any]]


def translate(root: type, methods: Sequence[str]) -> Translation:
    module, entries = Module(), {}
    for kind in _types_within(Instance.of(root), set()):  # Python may have to make any of them
        if isinstance(kind, Instance):
            module.layout(layout_of(kind.kind).parts)
        elif isinstance(kind, List | SequenceType):
            module.layout(LIST_PARTS)
            module.layout(kind.item.parts, is_items=True)
    for function in (heap.allocate, heap.collect, heap.release):
        entries[f"_{function.__name__}"] = _write_entry(module, f"_{function.__name__}", function, None)
    entries["_blank"] = _write_entry(module, "_blank", _blank, root)
    for name in methods:
        entries[name] = _write_entry(module, name, getattr(root, name), root)
    description = Description(entries, list(module.sites), module.layouts, dict(TEXTS))
    return Translation(module.text(), description, list(module.assumptions.values()))


def _blank(root: Any) -> Any:
    return primitives.blank(type(root))


def _types_within(kind: Type, seen: set[Type]) -> Iterator[Type]:
    if kind not in seen:
        seen.add(kind)
        yield kind
        fields = layout_of(kind.kind).fields.values() if isinstance(kind, Instance) else ()
        held = [getattr(kind, name) for name in ("inner", "item") if hasattr(kind, name)]
        for each in (*(field.type for field in fields), *held, *getattr(kind, "items", ())):
            yield from _types_within(each, seen)


def _write_entry(module: Module, name: str, function: Callable[..., Any], root: type | None) -> Signature:
    """An entry takes the context alone, where its arguments and its result lie. It returns 0 after a failure."""
    code = Builder(module, Specialisation(name, NONE), Lessons())
    scope, function = Scope(code, cast(FunctionType, _write_entry), None, None), cast(FunctionType, function)
    names = list(signature_of(function).parameters)[bool(root) :]
    kinds = [declared_type(scope, function, root, each) or INT for each in names]
    arguments = [
        memory.load(scope, "%context", at.ARGUMENTS + place, kind, "entry")
        for place, kind in enumerate(kinds)
    ]
    receiver: list[Value] = (
        [memory.load(scope, "%context", at.ROOT, Instance.of(root), "entry")] if root else []
    )
    result = scope.call(function, *receiver, *arguments)
    memory.store(scope, "%context", at.ARGUMENTS, result, "entry")
    code.end("ret void")
    body = "\n".join([*code.slots, *code.lines])
    module.functions.append(f"""
define internal void @body{name}(i64* %context, i64 %author) noinline {{
{body}
}}
define i64 @entry{name}(i64* %context) {{
  %buffer = alloca i64, i64 {_JUMP_WORDS}, align 16
  %jump = getelementptr i64, i64* %context, i64 {at.JUMP}
  %outer = load volatile i64, i64* %jump
  %address = ptrtoint i64* %buffer to i64
  store volatile i64 %address, i64* %jump
  %jumped = call i32 @_setjmp(i64* %buffer) returns_twice
  %is_first = icmp eq i32 %jumped, 0
  br i1 %is_first, label %run, label %leave
run:
  call void @body{name}(i64* %context, i64 {NOWHERE})
  br label %leave
leave:
  store volatile i64 %outer, i64* %jump
  %status = zext i1 %is_first to i64
  ret i64 %status
}}""")
    return tuple(each.name for each in kinds), result.type.name
