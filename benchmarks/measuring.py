"""What the benchmarks share: measuring two things side by side, and reporting their ratio."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table

from dcsptool.experiments.records import provenance

_FRESH_RUN = """
import json, psutil, sys, dcsptool
generator, given, algorithm, settings = json.loads(sys.argv[1])
problem = dcsptool.generate(generator, **given) if generator else dcsptool.from_dict(given)
process, caller = psutil.Process(), 0

def look(_):
    global caller
    caller = max(caller, process.memory_info().rss / 2**20)

result = dcsptool.solve(problem, algorithm, on_solutions=look, **settings)
assert result.answered, result.reason
look([])
print(json.dumps(result.to_dict()["metrics"] | {"count": result.count, "caller_mb": caller}))
"""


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


def median_turn(rounds: int, ours: Callable[[], float], theirs: Callable[[], float]) -> tuple[float, float]:
    """The two measures of the turn with the median ratio, for a machine whose speed changes between turns."""
    turns = sorted(((ours(), theirs()) for _ in range(rounds)), key=lambda turn: turn[0] / turn[1])
    return turns[rounds // 2]


def seconds_of(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def python_seconds(*arguments: str, env: Mapping[str, str] | None = None) -> float:
    command = [sys.executable, *arguments]
    return seconds_of(lambda: subprocess.run(command, check=True, capture_output=True, env=env))


def seconds_text(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def times_faster(what: str, ours: float, theirs: float, target: float) -> Finding:
    times = theirs / ours
    return Finding(
        what,
        seconds_text(ours),
        seconds_text(theirs),
        f"{times:.3g}× faster",
        f"≥ {target}×",
        times >= target,
    )


def fresh_metrics(
    generator: str | None, given: Mapping[str, Any], algorithm: str, **settings: Any
) -> dict[str, Any]:
    """Of a run in a new interpreter, with memory of its own. Without a generator, `given` is the problem."""
    request = json.dumps([generator, given, algorithm, settings])
    ran = subprocess.run([sys.executable, "-c", _FRESH_RUN, request], check=True, stdout=subprocess.PIPE)
    return json.loads(ran.stdout)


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
