"""Runs a second on a Dask cluster on loopback with one worker and two, and what the result folder can take."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import Finding, seconds_of

import dcsptool
from dcsptool.experiments.store import opened_store

SUITES = {
    "trivial runs": ("{generator: clustered, parameters: {n: 6}}", "mac", 400),
    "counts of 13 queens": ("{generator: queens, parameters: {n: 13}, goal: count}", "fc", 40),
}


def rate(folder: Path, name: str, scheduler: str | None) -> float:
    instances, algorithm, runs = SUITES[name]
    suite = folder / "suite.yaml"
    seconds = 0.0
    for seeds in (8, runs):  # the first starts the interpreters
        suite.write_text(f"instances: [{instances}]\nalgorithms: [{algorithm}]\nruntime: sim\nseeds: {seeds}")
        out = tempfile.mkdtemp(dir=folder)
        seconds = seconds_of(lambda out=out: dcsptool.bench(suite, out, scheduler=scheduler))
    return runs / seconds


def findings() -> Iterator[Finding]:
    from distributed import LocalCluster

    options = {
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": None,
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        here = {what: rate(folder, what, None) for what in SUITES}
        for workers in (1, 2):
            with LocalCluster(n_workers=workers, **options) as cluster:
                for what, local in here.items():
                    remote = rate(folder, what, cluster.scheduler_address)
                    title = f"{what} on {workers} Dask worker(s), beside one local job"
                    yield Finding(title, f"{remote:.1f} runs/s", f"{local:.1f}", f"{remote / local:.2f}")
        record = dcsptool.bench(folder / "suite.yaml", folder / "last").records[0]
        with opened_store(folder / "store") as store:
            seconds = seconds_of(lambda: [store.append(record) for _ in range(2000)])
        yield Finding("the store alone", f"{2000 / seconds:,.0f} results/s", "", "")
