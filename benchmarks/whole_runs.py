"""Whole calls and commands beside those of commit 891e328: python benchmarks/whole_runs.py [ROW ...]

Times are CPU seconds, with those of all child processes. Only what runs side by side is timed by the clock on the wall.
DCSPTOOL_BENCH_SEEDS cuts the suites down to that many seeds.
"""

import json
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

from measuring import Finding, main, seconds_of, side_by_side, times_faster
from numpy_maxsum import NumpyMaxSum
from tuned import CLUSTERED, SEEDS

import dcsptool

BEFORE = "891e328"
CHECKOUT = Path(__file__).parents[1].resolve()
DENSE = {"variables": 70, "values": 10, "density": 0.6, "costs": "1..100"}
TREE = CLUSTERED | {"a": 64, "tree": True, "plant": True}
SPARSE = {"nodes": 100_000, "density": 6 / 99_999}
_HOLLOW = f"{CHECKOUT / 'benchmarks' / 'hollow_maxsum.py'}:HollowMaxSum"
_CALLS = """
import json, psutil, resource, sys, time, dcsptool
generator, parameters, algorithm, runtime, seeds = json.loads(sys.argv[1])

def clock():
    return time.process_time() + sum(sum(each.cpu_times()[:4]) for each in psutil.Process().children(recursive=True))

def call(seed):
    began, wall = clock(), time.perf_counter()
    problem = dcsptool.generate(generator, seed=seed, **parameters)
    generated = clock()
    result = dcsptool.solve(problem, algorithm, runtime=runtime)
    ended, wall = clock(), time.perf_counter() - wall
    assert result.status in ("sat", "unknown"), result.reason
    return {"whole": ended - began, "solve": ended - generated, "search": result.metrics.cpu_s, "wall": wall}

dcsptool.solve(dcsptool.generate("clustered"), algorithm, runtime=runtime)
calls = [call(seed) for seed in seeds]
print(json.dumps([each | {"peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024} for each in calls]))
"""


@cache
def _workshop() -> tempfile.TemporaryDirectory[str]:
    """A folder for this run, with the earlier commit in it."""
    workshop = tempfile.TemporaryDirectory()
    archive = ["git", "-C", str(CHECKOUT), "archive", "--prefix=before/", BEFORE]
    packed = subprocess.run(archive, check=True, stdout=subprocess.PIPE).stdout
    subprocess.run(["tar", "-x", "-C", workshop.name], input=packed, check=True)
    return workshop


def _new_folder() -> str:
    return tempfile.mkdtemp(dir=_workshop().name)


def _python(before: bool, *arguments: str, cache: str | None = None) -> bytes:
    folder = Path(_workshop().name)
    environment = os.environ | {"PYTHONPATH": str(folder / "before" if before else CHECKOUT)}
    environment |= {"NUMBA_CACHE_DIR": cache} if cache else {}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True).stdout


def _cpu_seconds(before: bool, *arguments: str, cache: str | None = None) -> float:
    began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    _python(before, *arguments, cache=cache)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - began


def _calls(
    before: bool,
    generator: str,
    parameters: Mapping[str, Any],
    algorithm: str,
    runtime: str,
    seeds: Iterable[int],
    skipped: int = 0,
) -> dict[str, float]:
    """Geometric means over the seeds, of generating a problem and solving it. So many first calls do not count."""
    request = json.dumps([generator, parameters, algorithm, runtime, list(seeds)])
    calls = json.loads(_python(before, "-c", _CALLS, request))
    return {key: statistics.geometric_mean(call[key] for call in calls[skipped:]) for key in calls[0]}


def _whole_call(what: str, *request: Any, most_mb: int | None = None) -> Iterator[Finding]:
    ours, theirs = _calls(False, *request), _calls(True, *request)
    yield times_faster(f"{what}: generate and solve", ours["whole"], theirs["whole"], 4)
    for key, part in (("solve", "solve alone"), ("search", "search alone")):
        yield times_faster(f"  {part}", ours[key], theirs[key], 0)._replace(target="", met=None)
    if most_mb:
        peaks = [f"{each['peak_mb']:,.0f} MB" for each in (ours, theirs)]
        yield Finding("  memory", *peaks, "", f"≤ {most_mb:,} MB", ours["peak_mb"] <= most_mb)


def dense(algorithm: str) -> Iterator[Finding]:
    return _whole_call(f"{algorithm}, 70 agents at density 0.6", "random", DENSE, algorithm, "sim", SEEDS[:5])


def beside_numpy() -> Iterator[Finding]:
    """The rival gets its arrays for free."""

    def cpu_seconds(action: partial[Any]) -> float:
        began = time.process_time()
        action()
        return time.process_time() - began

    for algorithm in ("maxsum", _HOLLOW):
        dcsptool.solve(dcsptool.generate("clustered"), algorithm, runtime="sim")
    for density in (0.1, 0.6):
        problem = dcsptool.generate("random", seed=SEEDS[0], **DENSE | {"density": density})
        ours = partial(dcsptool.solve, problem, "maxsum:rounds=1000", runtime="sim")
        theirs = partial(NumpyMaxSum(problem).best_cost, 1000)
        hollow = partial(dcsptool.solve, problem, f"{_HOLLOW}:rounds=1000", runtime="sim")
        whole, messages, numpy = side_by_side(
            5, *(partial(cpu_seconds, each) for each in (ours, hollow, theirs))
        )
        yield times_faster(f"maxsum beside numpy, at density {density}", whole, numpy, 1)
        yield times_faster("  its messages alone", messages, numpy, 0)._replace(target="", met=None)


def tree() -> Iterator[Finding]:
    for algorithm in ("dts-tuned", "mac"):
        yield from _whole_call(
            f"{algorithm}, a tree of 64 clusters", "clustered", TREE, algorithm, "sim", SEEDS[:5]
        )


def processes() -> Iterator[Finding]:
    """A program's first call starts a process for each agent, and later calls use those again."""
    for which, *calls in (("the first call", SEEDS[:1], 0), ("later calls", [SEEDS[0], *SEEDS[:5]], 1)):
        dts, mac = (
            _calls(False, "clustered", TREE, name, "process", *calls) for name in ("dts-tuned", "mac")
        )
        what = f"dts-tuned beside mac on processes, that tree, {which}, wall time"
        yield times_faster(what, dts["wall"], mac["wall"], 1)


def large() -> Iterator[Finding]:
    what = "100 rounds of dsa on 100,000 agents"
    return _whole_call(what, "coloring", SPARSE, "dsa:rounds=100", "sim", [1], most_mb=1024)


def _bench(name: str, seeds: object) -> tuple[str, ...]:
    """The arguments that run the earlier commit's suite into a new folder."""
    text = Path(_workshop().name, "before", "suites", f"{name}.yaml").read_text()
    suite = Path(_new_folder(), f"{name}.yaml")
    suite.write_text(re.sub(r"(?m)^seeds: .*", f"seeds: {seeds}", text) if seeds else text)
    return "-m", "dcsptool", "bench", str(suite), "-o", _new_folder()


def suite(name: str, target: float) -> Iterator[Finding]:
    seeds = os.environ.get("DCSPTOOL_BENCH_SEEDS")
    for before in (False, True):
        _python(before, *_bench(name, 1))
    seconds = [_cpu_seconds(before, *_bench(name, seeds)) for before in (False, True)]
    yield times_faster(f"bench {name}" + (f", {seeds} seeds" if seeds else ""), *seconds, target)


def first_agent() -> Iterator[Finding]:
    """Another algorithm has been compiled before, as it has for a user who edits one."""

    def compilation(before: bool, cache: str, algorithm: str) -> float:
        script = f"import dcsptool as d; d.solve(d.generate('clustered'), {algorithm!r}, runtime='sim')"
        first, second = (_cpu_seconds(before, "-c", script, cache=cache) for _ in range(2))
        return first - second

    caches = {before: _new_folder() for before in (False, True)}
    for before, folder in caches.items():
        compilation(before, folder, "mgm")
    for algorithm in ("dsa", "maxsum", "mgm2"):
        seconds = [compilation(before, folder, algorithm) for before, folder in caches.items()]
        yield times_faster(f"the first compilation of {algorithm}", *seconds, 2)


def first_suite(name: str) -> Iterator[Finding]:
    """What the first run of one seed takes more than the second."""

    def compilation(before: bool) -> float:
        folder = _new_folder()
        first, second = (
            seconds_of(partial(_python, before, *_bench(name, 1), cache=folder)) for _ in range(2)
        )
        return first - second

    yield times_faster(
        f"the compilation in a first bench {name}, wall time", compilation(False), compilation(True), 3
    )


ROWS = {
    "dsa": partial(dense, "dsa"),
    "maxsum": partial(dense, "maxsum"),
    "numpy": beside_numpy,
    "dcop": partial(suite, "dcop", 3),
    "tree": tree,
    "processes": processes,
    "large": large,
    "quick": partial(suite, "quick", 2),
    "first-agent": first_agent,
    "first-quick": partial(first_suite, "quick"),
    "first-dcop": partial(first_suite, "dcop"),
}

if __name__ == "__main__":
    main(ROWS)
