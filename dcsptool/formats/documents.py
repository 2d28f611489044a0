"""JSON and YAML documents: parsing either, and taking one apart with errors that name the place."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from dcsptool.errors import InputError, shown, unknown
from dcsptool.formats.source import Source


def looks_like_json(text: str) -> bool:
    return re.match(r'\s*\{\s*["}]', text) is not None


@contextmanager
def opened_document(source: Source, booleans: bool = False) -> Iterator[Any]:
    """The file's content. An error raised inside gets the file's name, and the line of its path."""
    with source.blamed():
        try:
            yield parse_document(source.text, booleans)
        except InputError as error:
            if error.path and not error.line and not error.source:
                from dcsptool.formats.yaml_text import line_of

                error.line = line_of(source.text, error.path)
            raise


def parse_document(text: str, booleans: bool = False) -> Any:
    """With `booleans`, true and false in YAML are truth values, not words."""
    if not looks_like_json(text):
        from dcsptool.formats.yaml_text import parse_yaml

        return parse_yaml(text, booleans)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut = "; the file may be cut short" if not text.rstrip().endswith("}") else ""
        raise InputError(
            f"not valid JSON: {error.msg} (column {error.colno}){cut}", line=error.lineno
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError as error:
        error.line = _line_of_repeat(text)
        raise
    except ValueError:
        raise InputError("a number in the JSON has too many digits") from None


def _line_of_repeat(text: str) -> int | None:
    open_keys: list[set[str]] = [set()]
    for token in re.finditer(r'("(?:[^"\\]|\\.)*+")(\s*+:)?|[{}]', text):
        if token[0] == "{":
            open_keys.append(set())
        elif token[0] == "}" and len(open_keys) > 1:
            open_keys.pop()
        elif token[2]:
            if token[1] in open_keys[-1]:
                return text.count("\n", 0, token.start()) + 1
            open_keys[-1].add(token[1])
    return None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shown(key)} is repeated; rename or remove one")
    return mapping


def mapping(
    value: Any, keys: Collection[str] | None = None, required: Collection[str] = ()
) -> Mapping[str, Any]:
    """`value` as a mapping whose keys are all among `keys`. An empty entry counts as an empty mapping."""
    value = {} if value is None else value
    if not isinstance(value, Mapping):
        raise InputError(f"expected 'key: value' entries, not {shown(value)}")
    for key in value if keys is not None else ():
        if keys is not None and key not in keys:
            raise InputError(unknown("key", key, keys), str(key))
    for key in required:
        if key not in value:
            raise InputError(f"the key {key!r} is missing")
    return value


def sequence(value: Any) -> Sequence[Any]:
    value = [] if value is None else value
    if not isinstance(value, list | tuple):
        raise InputError(f"expected a list such as [a, b], not {shown(value)}")
    return value


def text(value: Any) -> str:
    """A name or a title. YAML turns one made of digits into a number."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"expected a name or text, not {shown(value)}")
    return str(value)


def number(value: Any) -> int | float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        kind = "finite number, within ±1e300" if type(value) in (int, float) else "number"
        raise InputError(f"expected a {kind}, not {shown(value)}")
    return value


def check_version(document: Mapping[str, Any], key: str, newest: int) -> None:
    version = document.get(key, newest)
    if isinstance(version, bool) or version not in (*range(1, newest + 1), *map(str, range(1, newest + 1))):
        cure = (
            "upgrade dcsptool"
            if isinstance(version, int) and version > newest
            else f"write '{key}: {newest}'"
        )
        raise InputError(f"format version {shown(version)} is not known; {cure}", key)
