"""XML as a small tree that knows its lines. Tags and attribute names are in lower case; entities are refused."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import lru_cache
from html import escape
from typing import NoReturn
from xml.parsers import expat

from dcsptool.errors import InputError, shown
from dcsptool.model.limits import MAX_NESTING, MAX_XML_ELEMENTS, require_at_most


@lru_cache(maxsize=256)
def _misspelling(key: str, written: tuple[str, ...]) -> list[str]:
    return get_close_matches(key, [each[:100] for each in written], n=1, cutoff=0.8)


class Element:
    __slots__ = ("attributes", "content", "line", "spelling", "tag")

    def __init__(self, spelling: str, attributes: dict[str, str], line: int) -> None:
        self.spelling, self.tag, self.line = spelling, spelling.rpartition(":")[2].lower(), line
        self.attributes = {key.lower(): value for key, value in attributes.items()}
        self.content: list[str | Element] = []

    @property
    def children(self) -> list["Element"]:
        return [part for part in self.content if isinstance(part, Element)]

    @property
    def text(self) -> str:
        return "".join(part if isinstance(part, str) else " " for part in self.content).strip()

    def get(self, key: str, default: str = "") -> str:
        return self.attributes.get(key.lower(), default).strip()

    def optional(self, key: str, default: str = "") -> str:
        """As `get`, but a misspelling of the key is refused, since the default would change the meaning."""
        if key.lower() not in self.attributes and (
            typed := _misspelling(key.lower(), tuple(self.attributes))
        ):
            raise InputError(f"unknown attribute {shown(typed[0])}; did you mean {key!r}?", line=self.line)
        return self.get(key, default)

    def require(self, key: str) -> str:
        if not self.get(key):
            raise InputError(f"<{self.spelling}> needs the attribute {key}", line=self.line)
        return self.get(key)

    def find(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)

    def child(self, tag: str) -> "Element":
        found = self.find(tag)
        if found is None:
            raise InputError(f"<{self.spelling}> needs a <{tag}> inside", line=self.line)
        return found

    def refuse(self, supported: str) -> NoReturn:
        raise InputError(f"<{self.spelling}> is not supported; {supported}", line=self.line)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            error.line = error.line or self.line
            raise


def parse_xml(text: str) -> Element:
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    document = Element("document", {}, 0)
    path, count = [document], 0
    body = text.lstrip()
    skipped_lines = text.count("\n", 0, len(text) - len(body))

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        require_at_most(count, MAX_XML_ELEMENTS, "XML elements")
        require_at_most(len(path), MAX_NESTING, "levels of nesting")
        element = Element(tag, attributes, parser.CurrentLineNumber + skipped_lines)
        path[-1].content.append(element)
        path.append(element)

    def refuse_entity(*_: object) -> None:
        raise InputError("XML entities are not supported; write their text out")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda data: path[-1].content.append(data)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cut = "" if re.search(r"(?i)</instance\s*>", body[-1000:]) else "; the file may be cut short"
        line = error.lineno + skipped_lines
        raise InputError(f"not valid XML: {expat.ErrorString(error.code)}{cut}", line=line) from None
    except InputError as error:
        error.line = parser.CurrentLineNumber + skipped_lines
        raise
    return document.children[0]


def tag(name: str, text: str | None = None, /, **attributes: object) -> str:
    """An element on one line. `text` must be XML already; attributes are escaped here."""
    opening = name + "".join(
        f' {key}="{_attribute(value)}"' for key, value in attributes.items() if value is not None
    )
    return f"<{opening}/>" if text is None else f"<{opening}>{text}</{name}>"


def section(name: str, lines: list[str], /, **attributes: object) -> str:
    body = "".join(f"\n{line}" for line in lines).replace("\n", "\n  ")
    return tag(name, f"{body}\n", **attributes)


def _attribute(value: object) -> str:
    return escape("".join(each if each.isprintable() else " " for each in str(value)))
