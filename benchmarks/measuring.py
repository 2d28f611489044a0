"""What the benchmarks share: measuring two things side by side, and reporting their ratio."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table

from dcsptool.experiments.records import provenance


class Finding(NamedTuple):
    what: str
    ours: str
    theirs: str
    figure: str
    target: str = ""
    met: bool | None = None


def side_by_side(rounds: int, *measures: Callable[[], float]) -> list[float]:
    """The median of each measure. They take turns, so that a noisy moment hits all alike."""
    samples = [[measure() for measure in measures] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*samples, strict=True)]


def seconds_of(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def python_seconds(*arguments: str, env: Mapping[str, str] | None = None) -> float:
    command = [sys.executable, *arguments]
    return seconds_of(lambda: subprocess.run(command, check=True, capture_output=True, env=env))


def main(groups: Mapping[str, Callable[[], Iterable[Finding]]]) -> None:
    """Run the groups named on the command line, or all. Exits with 1 if a target is missed."""
    if unknown := set(sys.argv[1:]) - set(groups):
        sys.exit(f"unknown group {min(unknown)}; choose from {', '.join(groups)}")
    table = Table("what", "ours", "beside it", "figure", "target", "", box=box.SIMPLE_HEAD)
    missed = False
    for name in sys.argv[1:] or groups:
        print(f"measuring {name}", file=sys.stderr)
        for finding in groups[name]():
            table.add_row(*finding[:5], {True: "met", False: "MISSED", None: ""}[finding.met])
            missed |= finding.met is False
    Console(width=150, markup=False).print(table, provenance().summary())
    sys.exit(missed)
