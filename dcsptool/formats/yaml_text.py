"""YAML as people mean it.

`no`, `on` and `null` are words, `1e-3` is a number, every key is text, and a repeated key is an error.
PyYAML parses; the values are built here, without recursion and with a bound on what aliases may expand to.
"""

import json
import math
import re
from dataclasses import dataclass
from typing import Any

import yaml

from dcsptool.errors import InputError, Step, shown
from dcsptool.model.limits import MAX_ALIAS_EXPANSION, MAX_NESTING, require_at_most

_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_SPECIAL = {"": None, "~": None, ".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf}
_PLAIN = re.compile(r"[^\W\d]\w*(?:[-.]\w+)*|-?\d+\.\.-?\d+")
_PLAIN_LINE = re.compile(r"[^\W\d][\w +\-*/%<>=!().,'\[\]]*(?<! )")
_WORDS_OF_OTHER_READERS = frozenset(["yes", "no", "on", "off", "true", "false", "null", "y", "n"])


@dataclass(slots=True)
class _Open:
    """A list or mapping that is being filled."""

    value: Any
    anchor: str | None = None
    size_before: int = 0
    key: str | None = None


def parse_yaml(text: str, booleans: bool = False) -> Any:
    builder = _Builder(booleans)
    try:
        for event in yaml.parse(_untabbed(text), _Parser):
            try:
                builder.take(event)
            except InputError as error:
                error.line = _line(event)
                raise
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        problem = " ".join(filter(None, (error.problem, error.context)))
        cure = "check the indentation and brackets, and put text with special characters in double quotes"
        raise InputError(f"not valid YAML: {problem}; {cure}", line=line) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
    return builder.document


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _untabbed(text: str) -> str:
    """YAML bans tabs in indentation and after a dash, where editors put them all the same."""
    return re.sub(r"(?m)^[ \t-]*\t", lambda lead: lead[0].expandtabs(4), text) if "\t" in text else text


class _Builder:
    def __init__(self, booleans: bool) -> None:
        self._words = {"true": True, "false": False} if booleans else {}
        self._open = [_Open([])]
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._size = self._aliased = 0

    @property
    def document(self) -> Any:
        return next((each for each in self._open[0].value if each is not None), None)

    def take(self, event: yaml.Event) -> None:
        if isinstance(event, yaml.ScalarEvent):
            if event.tag not in (None, "tag:yaml.org,2002:str"):
                raise InputError(f"the YAML tag {shown(event.tag)} is not supported; remove it")
            literal = event.style or event.tag or self._expects_key()
            self._size += 1
            scalar = event.value if literal else _resolve(event.value)
            if self._words and not literal:
                scalar = self._words.get(event.value.lower(), scalar)
            self._add(scalar, event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            if event.tag is not None:
                raise InputError(f"the YAML tag {shown(event.tag)} is not supported; remove it")
            require_at_most(len(self._open), MAX_NESTING, "levels of nesting")
            self._refuse_second_document()
            value: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
            self._open.append(_Open(value, event.anchor, self._size))
            self._size += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            closed = self._open.pop()
            self._add(_merged(closed.value), closed.anchor, self._size - closed.size_before)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor is None or event.anchor not in self._anchors:
                raise InputError(f"the alias *{event.anchor} has no anchor before it")
            value, size = self._anchors[event.anchor]
            self._size += size
            self._aliased += size
            require_at_most(self._aliased, MAX_ALIAS_EXPANSION, "values from expanding aliases")
            self._add(value, None, size)

    def _refuse_second_document(self) -> None:
        if len(self._open) == 1 and self.document is not None:
            raise InputError("a second YAML document starts here; keep one, or remove the '---' between them")

    def _expects_key(self) -> bool:
        return self._open[-1].key is None and isinstance(self._open[-1].value, dict)

    def _add(self, value: Any, anchor: str | None, size: int) -> None:
        if anchor:
            self._anchors[anchor] = value, size
        if len(self._open) == 1 and value is not None:
            self._refuse_second_document()
        parent = self._open[-1]
        if isinstance(parent.value, list):
            parent.value.append(value)
        elif parent.key is not None:
            parent.value[parent.key], parent.key = value, None
        elif not isinstance(value, str):
            raise InputError("a key must be a name, not a list or a mapping")
        elif value in parent.value:
            raise InputError(f"the key {shown(value)} is repeated; rename or remove one")
        else:
            parent.key = value


def _resolve(text: str) -> Any:
    if text[:1].isalpha():
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) else _SPECIAL.get(text.lower(), text)


def _merged(value: Any) -> Any:
    """Apply a `<<: *defaults` key."""
    if not isinstance(value, dict) or "<<" not in value:
        return value
    bases = value.pop("<<")
    for base in bases if isinstance(bases, list) else [bases]:
        if not isinstance(base, dict):
            raise InputError("'<<' merges mappings only")
        value = base | value
    return value


def line_of(text: str, path: tuple[Step, ...]) -> int | None:
    """The line of the deepest part of `path` that exists in this YAML or JSON text."""
    line = None
    steps, depth = list(path), 0
    positions: list[tuple[bool, int]] = []  # for each open collection: is it a mapping, and its items so far
    wanted = False
    try:
        for event in yaml.parse(_untabbed(text), _Parser):
            if isinstance(event, yaml.CollectionEndEvent):
                positions.pop()
                if len(positions) <= depth:
                    break
            if not isinstance(event, yaml.NodeEvent):
                continue
            if len(positions) == depth + 1:
                in_mapping, seen = positions[-1]
                positions[-1] = in_mapping, seen + 1
                if in_mapping and seen % 2 == 0:
                    wanted = getattr(event, "value", None) == steps[depth]
                    line = _line(event) if wanted else line
                elif wanted if in_mapping else seen == steps[depth]:
                    line = line if in_mapping else _line(event)
                    depth += 1
                    if depth == len(steps) or not isinstance(event, yaml.CollectionStartEvent):
                        break
            if isinstance(event, yaml.CollectionStartEvent):
                positions.append((isinstance(event, yaml.MappingStartEvent), 0))
    except yaml.YAMLError:
        pass
    return line


def flow(value: Any) -> str:
    """A value on one line, which any YAML reader takes the same way."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(flow, value)) + "]"
    if isinstance(value, str):
        if _PLAIN.fullmatch(value) and value.lower() not in _WORDS_OF_OTHER_READERS:
            return value
        escaped = json.dumps(value, ensure_ascii=False)
        return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in escaped)
    if isinstance(value, float):
        return re.sub(r"^(-?\d+)e", r"\1.0e", repr(value)).replace("inf", ".inf")
    return json.dumps(value)


def block(value: Any) -> str:
    """Like `flow`, for a value that has the rest of its line to itself and so needs fewer quotes."""
    plain = isinstance(value, str) and " " in value and _PLAIN_LINE.fullmatch(value)
    return value if plain else flow(value)
