"""The text of one LLVM module, and the tables that go with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dcsptool.compiler.library import context_layout as at
from dcsptool.compiler.translation.failures import NOWHERE, Site
from dcsptool.compiler.types import REFERENCE, Type

# A failure notes its sites, and jumps back to the call from Python. A poll changes nothing that the program can see.
_PRELUDE = f"""
declare i32 @_setjmp(i64*) returns_twice
declare void @_longjmp(i64*, i32) noreturn
declare i64 @PyObject_CallNoArgs(i64)
define internal void @fail(i64* %context, i64 %site, i64 %author) noreturn cold noinline {{
  %a = getelementptr i64, i64* %context, i64 {at.FAILED_SITE}
  store i64 %site, i64* %a
  %b = getelementptr i64, i64* %context, i64 {at.AUTHOR_SITE}
  store i64 %author, i64* %b
  %c = getelementptr i64, i64* %context, i64 {at.JUMP}
  %d = load i64, i64* %c
  %e = inttoptr i64 %d to i64*
  call void @_longjmp(i64* %e, i32 1)
  unreachable
}}
define void @poll_python(i64* %context, i64 %author) cold noinline inaccessiblememonly {{
  %a = getelementptr i64, i64* %context, i64 {at.POLL}
  %b = load i64, i64* %a
  %c = call i64 @PyObject_CallNoArgs(i64 %b)
  %d = icmp eq i64 %c, 0
  br i1 %d, label %raised, label %fine
raised:
  call void @fail(i64* %context, i64 {NOWHERE}, i64 %author)
  unreachable
fine:
  ret void
}}
"""
_LENGTHS, _FIRST_LOOP = 99_999, 100_000  # among the numbers of metadata, after those of the tags
IS_LENGTH = f", !range !{_LENGTHS}"
"""Behind a load. It spares the tests for a negative number, and for overflow."""
Shape = tuple[int, tuple[int, ...]]
"""What the collector knows of a block: the words of an item, or 0 for a record; and the places of its references."""


def shape_of(parts: Sequence[str], is_items: bool) -> Shape:
    references = tuple(place for place, part in enumerate(parts) if part == REFERENCE)
    return (len(parts) if is_items and references else 0), references


@dataclass
class Specialisation:
    """A function, for one tuple of types of arguments."""

    name: str
    result: Type
    is_finished: bool = False
    is_recursive: bool = False


class Module:
    def __init__(self) -> None:
        self.functions: list[str] = []
        self.declarations: dict[str, str] = {}
        self.specialisations: dict[object, Specialisation] = {}
        self.sites: dict[Site, int] = {Site("", 0, ""): NOWHERE}
        self.layouts: dict[Shape, int] = {}
        self.assumptions: dict[tuple[int, str], tuple[Any, str, Any]] = {}
        """Each namespace and name that an author's code has read, with what it found there."""
        self.annotations: dict[object, Type | None] = {}
        self._table: list[int] = []
        self._loops = 0
        self._tags: dict[str, int] = {}

    def site(self, site: Site) -> int:
        return self.sites.setdefault(site, len(self.sites))

    def layout(self, parts: Sequence[str], is_items: bool = False) -> int:
        stride, references = shape = shape_of(parts, is_items)
        if shape not in self.layouts:
            self.layouts[shape] = len(self._table)
            self._table += [stride, len(references), *references]
        return self.layouts[shape]

    def tag(self, name: str) -> str:
        """Accesses with different tags never meet, which lets LLVM keep fields in registers."""
        return f", !tbaa !{2 + 2 * self._tags.setdefault(name, len(self._tags))}"

    def without_vectors(self) -> str:
        """What to put behind the jump that closes a loop."""
        self._loops += 1
        return f", !llvm.loop !{_FIRST_LOOP + self._loops}"

    def text(self) -> str:
        words = ", ".join(f"i64 {word}" for word in self._table)
        kind = f"[{len(self._table)} x i64]"
        lines = [
            _PRELUDE,
            f"@table = private constant {kind} [{words}]",
            f"define internal i64 @layouts() {{\n  ret i64 ptrtoint ({kind}* @table to i64)\n}}",
            *self.declarations.values(),
            *self.functions,
            '!0 = !{!"tags"}',
            f"!{_LENGTHS} = !{{i64 0, i64 {2**48}}}",
        ]
        for number in range(1, 2 * len(self._tags), 2):
            lines.append(
                f'!{number} = !{{!"{number}", !0, i64 0}}\n!{number + 1} = !{{!{number}, !{number}, i64 0}}'
            )
        lines.append(f'!{_FIRST_LOOP} = !{{!"llvm.loop.vectorize.width", i32 1}}')
        for number in range(_FIRST_LOOP + 1, _FIRST_LOOP + self._loops + 1):
            lines.append(f"!{number} = distinct !{{!{number}, !{_FIRST_LOOP}}}")
        return "\n".join(lines)
