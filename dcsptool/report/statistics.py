"""The figures of one algorithm on one group of instances. A run that was cut off stays in, as a bound."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from dcsptool.experiments.records import Brief
from dcsptool.parameters import Choice
from dcsptool.report.estimates import Estimate, median, median_interval, sign_test
from dcsptool.report.study import Group, Study, Unit
from dcsptool.report.style import compact, duration


class Metric(NamedTuple):
    title: str
    show: Callable[[float], str]
    floor: float = 1
    """The least figure that ratios and logarithmic axes tell apart."""
    unit: str = ""


METRICS = {
    "nccc": Metric("NCCC", compact),
    "checks": Metric("checks", compact),
    "messages": Metric("messages", compact),
    "bytes": Metric("bytes", compact),
    "nodes": Metric("nodes", compact),
    "rounds": Metric("rounds", compact),
    **{
        name: Metric(name.replace("_", " "), compact)
        for name in ("restarts", "preprocessing_checks", "clusters", "boxes")
    },
    "logical_time": Metric("logical time", compact),
    "wall_s": Metric("time", duration, 1e-6, "s"),
    "cpu_s": Metric("CPU time", duration, 1e-6, "s"),
    "simulated_s": Metric("simulated time", duration, 1e-6, "s"),
    "peak_rss_mb": Metric("memory", compact, 1, "MB"),
}
METRIC = Choice("metric", "nccc", "What to compare.", choices=tuple(METRICS))


class Paired(NamedTuple):
    ratio: Estimate
    """The median over instances of the baseline's figure over this algorithm's."""
    wins: int
    losses: int
    p: float


def spent(run: Brief, metric: str) -> Estimate | None:
    """None if the algorithm has no such figure. A run that crashed measured nothing, so it spent at least 0."""
    value = getattr(run.metrics, metric) if hasattr(run.metrics, metric) else run.metrics.extra.get(metric)
    if value is None:
        return None
    silent = metric in ("messages", "bytes") and run.agents == 1
    return Estimate.of(0 if run.status == "error" else value, run.answered or silent)


class Sample:
    def __init__(self, group: Group, algorithm: str) -> None:
        self.group, self.algorithm = group, algorithm
        self.runs = [run for runs in group.runs[algorithm].values() for run in runs]
        self.solved = sum(run.answered for run in self.runs)
        self.timeouts = sum(run.status == "timeout" for run in self.runs)
        self.unsolved = {
            title: sum(run.status == status for run in self.runs)
            for status, title in (("memout", "memouts"), ("unknown", "gave up"), ("error", "errors"))
        }
        """In other ways than by a time-out."""
        self.baseline: Sample | None = None
        self._by_unit: dict[str, dict[Unit, Estimate]] = {}

    def by_unit(self, metric: str) -> Mapping[Unit, Estimate]:
        if metric not in self._by_unit:
            found = self._by_unit[metric] = {}
            for unit, runs in self.group.runs[self.algorithm].items():
                repeats = [figure for run in runs if (figure := spent(run, metric))]
                if repeats:
                    found[unit] = repeats[0] if len(repeats) == 1 else median(repeats)
        return self._by_unit[metric]

    def median(self, metric: str) -> Estimate | None:
        return median(figures) if (figures := list(self.by_unit(metric).values())) else None

    def interval(self, metric: str) -> Estimate | None:
        return median_interval(figures) if (figures := list(self.by_unit(metric).values())) else None

    @cached_property
    def par2(self) -> dict[str, float]:
        """For time and for NCCC, if it was limited: the mean, with twice the limit for each unsolved run."""
        scores = {}
        for metric, limit in (("wall_s", "timeout"), ("nccc", "max_checks")):
            limits = [getattr(run.settings.limits, limit) for run in self.runs]
            if None not in limits and self.by_unit(metric):
                pairs = zip(self.runs, limits, strict=True)
                scores[metric] = fmean(
                    getattr(run.metrics, metric) if run.answered else 2 * most for run, most in pairs
                )
        return scores

    def pairs(self, metric: str) -> list[tuple[Estimate, Estimate]]:
        """The baseline's figure and this algorithm's, on each instance that both have run."""
        theirs = self.baseline.by_unit(metric) if self.baseline else {}
        return [(theirs[unit], ours) for unit, ours in self.by_unit(metric).items() if unit in theirs]

    def paired(self, metric: str) -> Paired | None:
        pairs = self.pairs(metric)
        if not pairs:
            return None
        ratios = [theirs.over(ours, METRICS[metric].floor) for theirs, ours in pairs]
        wins = sum(ours.high < theirs.low for theirs, ours in pairs)
        losses = sum(ours.low > theirs.high for theirs, ours in pairs)
        return Paired(median(ratios), wins, losses, sign_test(wins, losses))


Samples = Sequence[Sequence[Sample]]
"""By group, and then by algorithm."""


def samples_of(study: Study) -> Samples:
    table = []
    for group in study.groups:
        row = {algorithm: Sample(group, algorithm) for algorithm in group.runs}
        for algorithm, sample in row.items():
            sample.baseline = row.get(group.baseline) if algorithm != group.baseline else None
        table.append(list(row.values()))
    return table
