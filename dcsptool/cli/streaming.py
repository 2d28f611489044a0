"""Printing a result whose solutions go out as they are found, so that any number of them fits in memory."""

import sys
from typing import Any

import msgspec

from dcsptool.cli.common import print_json
from dcsptool.report.style import box_line, solution_line
from dcsptool.result import Result


class Stream:
    """In JSON, the list opens the result's object, and the other keys follow it."""

    def __init__(self, as_json: bool, shown: bool, key: str = "solutions") -> None:
        self._as_json, self._shown, self._key = as_json, shown, key
        self._opened = False

    def take(self, solutions: list[Any]) -> None:
        if self._as_json and solutions:
            opening = b"," if self._opened else f'{{"{self._key}":['.encode()
            sys.stdout.buffer.write(opening + msgspec.json.encode(solutions)[1:-1])
            self._opened = True
        elif self._shown and solutions:
            print("\n".join(map(box_line if self._key == "boxes" else solution_line, solutions)))

    def close(self, result: Result, listing: bool) -> None:
        if self._opened:
            sys.stdout.buffer.write(b"]," + msgspec.json.encode(result.to_dict())[1:] + b"\n")
            sys.stdout.buffer.flush()
        elif self._as_json:
            print_json(result.to_dict() | ({self._key: []} if listing else {}))
