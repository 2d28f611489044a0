"""Runs a suite, skipping what its folder already holds."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

import msgspec

from dcsptool.experiments.instances import Family
from dcsptool.experiments.records import VERSION, Instance, Record, problem_digest, provenance, run_key
from dcsptool.experiments.store import Store, opened_store
from dcsptool.experiments.suite import Suite, load_suite
from dcsptool.files import PathLike
from dcsptool.result import disagreement
from dcsptool.solving import pose, run


@dataclass
class Experiment:
    name: str
    baseline: str
    folder: Path
    records: list[Record] = field(default_factory=list, repr=False)
    """One for each run of the suite, in its order."""
    reused: int = 0
    """How many of them the folder already held."""
    failures: list[str] = field(default_factory=list)
    """Runs that ended in an error, and instances on which algorithms disagree."""


def bench(suite: PathLike, out: PathLike | None = None) -> Experiment:
    """Run a suite, given by path or shipped name, and store its results in `out` (default: results/NAME)."""
    return run_suite(load_suite(suite), out)


def run_suite(
    suite: Suite, out: PathLike | None, progress: Callable[[int, str], None] = lambda _done, _next: None
) -> Experiment:
    """`progress` is told, before each run, how many are done and what comes next."""
    folder = Path("results", re.sub(r"[^\w-]+", "-", suite.name) or "suite") if out is None else Path(out)
    experiment = Experiment(suite.name, suite.baseline, folder)
    with opened_store(folder) as store:
        for family in suite.families:
            for seed in suite.seeds:
                place = f"{family.label}, seed {seed}"
                records = list(_run_instance(suite, family, seed, store, experiment, progress))
                errors = [f"{each.algorithm}: {each.reason}" for each in records if each.status == "error"]
                experiment.failures += [
                    f"{place}: {fault}" for fault in (*errors, disagreement(records)) if fault
                ]
    return experiment


def _run_instance(
    suite: Suite,
    family: Family,
    seed: int,
    store: Store,
    experiment: Experiment,
    progress: Callable[[int, str], None],
) -> Iterator[Record]:
    problem, settings = family.problem(seed), replace(suite.settings, seed=seed)
    generator, file = (family.name, None) if family.file is None else (None, family.name)
    instance = Instance(family.label, generator, file, dict(family.parameters), problem_digest(problem))
    for configured in suite.algorithms:
        key = run_key(instance.digest, configured, settings)
        if key in store.records:
            experiment.reused += 1
        else:
            progress(len(experiment.records), f"{family.label}, seed {seed}, {configured}")
            result = run(pose(problem, settings), configured, settings)
            store.append(
                Record(
                    **msgspec.structs.asdict(result),
                    format=VERSION,
                    key=key,
                    instance=instance,
                    settings=settings,
                    provenance=provenance(),
                    finished=datetime.now(UTC).isoformat(timespec="seconds"),
                )
            )
        experiment.records.append(msgspec.structs.replace(store.records[key], instance=instance))
        yield experiment.records[-1]
