"""What a message costs each compiled agent in `sim`, beside release 0.2.0, whose agents were not memory safe."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from compiled_agents import Bench
from measuring import Finding, median_turn, side_by_side

MOST_RATIO = 1.25
_SERVE = """
import functools, json, os, sys, dcsptool
if hasattr(os, "sched_setaffinity"):  # on a shared host, two cores can differ in speed for minutes
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
problem = functools.cache(lambda generator, given: dcsptool.generate(generator, seed=1, **json.loads(given)))
for line in sys.stdin:
    generator, given, algorithm, checks = json.loads(line)
    metrics = dcsptool.solve(problem(generator, json.dumps(given)), algorithm, runtime="sim", max_checks=checks).metrics
    print(metrics.cpu_s / (metrics.messages + metrics.detection_messages), flush=True)
"""
_STANDARD = "random", {"n": 20, "k": 10, "p": 0.7, "q": 0.32}
_WEIGHTED = "random", {"n": 70, "k": 10, "p": 0.1, "costs": "1..100"}
_SMALL = "random", {"n": 12, "k": 8, "p": 0.5, "costs": "1..100"}
_CASES = [
    *((*_STANDARD, name, 5_000_000) for name in ("sbt", "abt", "afc", "afc-tree", "abt-do")),
    (*_STANDARD, "awc", 20_000),
    ("crc", {"n": 200, "k": 5, "p": 0.05}, "dcrc:rounds=200", None),
    *((*_SMALL, name, 2_000_000) for name in ("syncbb", "afb", "bnb-adopt")),
    ("random", {"n": 70, "k": 10, "p": 0.1, "q": 0.7}, "dba", None),
    *((*_WEIGHTED, name, None) for name in ("dsa", "mgm", "mgm2", "gdba", "dgls", "maxsum", "maxsum-advp")),
]


def _seconds(server: "subprocess.Popen[str]", request: tuple[object, ...]) -> float:
    assert server.stdin
    assert server.stdout
    print(json.dumps(request), file=server.stdin, flush=True)
    return float(server.stdout.readline())


def without_rounds() -> Iterator[Finding]:
    """Messages a second, beside `abt` on the problem of its own row above."""
    with subprocess.Popen([sys.executable, "-c", _SERVE], stdin=-1, stdout=-1, text=True) as server:
        abt = partial(_seconds, server, (*_STANDARD, "abt", 5_000_000))
        for name in (
            "dsa-async",
            "mgm-async",
            "maxsum-async",
            "dsa-sdp",
            "dsa-sdp:wait=off",
            "lamdls",
            "lamdls2",
        ):
            ours, theirs = side_by_side(7, partial(_seconds, server, (*_WEIGHTED, name, None)), abt)
            times = f"{ours * 1e9:.3g} ns", f"{theirs * 1e9:.3g} ns", f"{theirs / ours:.2f}×"
            yield Finding(f"{name}, a message beside abt", *times, "≥ 0.5×", theirs / ours >= 0.5)


def findings() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as servers:
        Bench(Path(folder), "891e328")
        serve = partial(
            subprocess.Popen, [sys.executable, "-c", _SERVE], stdin=-1, stdout=-1, cwd=folder, text=True
        )
        today = servers.enter_context(serve())
        release = servers.enter_context(serve(env=os.environ | {"PYTHONPATH": f"{folder}/release"}))
        for generator, given, algorithm, checks in _CASES:
            same_bound = ":shift=least" if (generator, given) == _SMALL else ""
            ours, theirs = median_turn(
                15,
                partial(_seconds, today, (generator, given, algorithm + same_bound, checks)),
                partial(_seconds, release, (generator, given, algorithm, checks)),
            )
            times = f"{ours * 1e9:.3g} ns", f"{theirs * 1e9:.3g} ns", f"{ours / theirs:.2f}×"
            yield Finding(f"{algorithm}, a message", *times, f"≤ {MOST_RATIO}×", ours / theirs <= MOST_RATIO)
