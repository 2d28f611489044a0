"""Our own format: one schema, as JSON or YAML. Both are written with one variable or constraint a line."""

import re
from typing import Any

import msgspec

from dcsptool.errors import InputError, shown
from dcsptool.formats.base import Format, ReadOptions
from dcsptool.formats.documents import looks_like_json, opened_document
from dcsptool.formats.native.reading import from_dict
from dcsptool.formats.native.writing import to_dict
from dcsptool.formats.source import Source
from dcsptool.model.domains import Finite
from dcsptool.model.problem import Problem
from dcsptool.model.validation import symbol_beside_number

_MANY = re.compile(r"-?\d+(?:(?: *[-;] *| +)\d+)+")
# YAML that is cut short is often still YAML. The files that we write say how to tell.
_FIRST_LINE = "# Complete if its last line is '...'"


def _read(source: Source, _: ReadOptions) -> Problem:
    if source.text.startswith(_FIRST_LINE) and not re.search(r"(?m)^\.\.\.\s*$", source.text):
        raise InputError("the file is cut short: the closing '...' that its first line announces is missing")
    with opened_document(source) as document:
        problem = from_dict(document)
    if "constraints" not in document:
        source.warn("there is no 'constraints' key; is the file cut short?")
    for domain in dict.fromkeys(problem.variables.values()):
        if isinstance(domain, Finite) and len(domain.values) == 1 and _MANY.fullmatch(str(domain.values[0])):
            source.warn(f"{shown(domain.values[0])} is one symbol; a list is [1, 2, 3], and a range 1..3")
            break
    if found := symbol_beside_number(problem.constraints, problem.variables):
        source.warn(f"{found}; put a symbol in quotes, as in 'true'")
    return problem


def _json(value: Any) -> str:
    return msgspec.json.encode(value).decode()


def _write_json(problem: Problem) -> str:
    sections = []
    for key, value in to_dict(problem).items():
        if isinstance(value, dict):
            body = "{\n    " + ",\n    ".join(f"{_json(name)}: {_json(item)}" for name, item in value.items())
            sections.append(f'  "{key}": {body}\n  }}')
        elif isinstance(value, list) and value:
            sections.append(f'  "{key}": [\n    ' + ",\n    ".join(map(_json, value)) + "\n  ]")
        else:
            sections.append(f'  "{key}": {_json(value)}')
    return "{\n" + ",\n".join(sections) + "\n}\n"


def _write_yaml(problem: Problem) -> str:
    from dcsptool.formats.yaml_text import block, flow

    lines = [_FIRST_LINE]
    for key, value in to_dict(problem).items():
        if isinstance(value, dict):
            lines += [f"{key}:", *(f"  {flow(name)}: {flow(item)}" for name, item in value.items())]
        elif isinstance(value, list) and value:
            lines += [f"{key}:", *(f"  - {block(item)}" for item in value)]
        else:
            lines.append(f"{key}: {block(value)}")
    return "\n".join([*lines, "...\n"])


def _looks_like_yaml(source: Source) -> bool:
    return (
        re.search(r"""(?mi)(?:^[ \t]*|[{,] *)["']?(?:dcsp|variables?|constraints?)["']? *:""", source.text)
        is not None
    )


JSON = Format(
    "json", "dcsptool JSON", (".json",), lambda source: looks_like_json(source.text), _read, _write_json
)
YAML = Format("yaml", "dcsptool YAML", (".yaml", ".yml"), _looks_like_yaml, _read, _write_yaml)
