"""Figures from runs of which some were cut off. What such a run had spent is only a lower bound."""

import math
import statistics
from collections.abc import Callable, Iterable
from typing import NamedTuple

from dcsptool.report.style import three_digits


class Estimate(NamedTuple):
    value: float
    exact: bool
    """If not, the true figure is at least `value`."""

    def show(self, formatter: Callable[[float], str]) -> str:
        return ("" if self.exact else "≥") + formatter(self.value)


def median(samples: Iterable[Estimate]) -> Estimate | None:
    """Exact if no amount of further work in the cut-off runs could have moved it."""
    samples = list(samples)
    if not samples:
        return None
    least = statistics.median(sample.value for sample in samples)
    most = statistics.median(sample.value if sample.exact else math.inf for sample in samples)
    return Estimate(least, least == most)


def ratio(baseline: Estimate | None, other: Estimate | None) -> str:
    """How many times less than the baseline `other` is."""
    if not baseline or not other or not other.value or not (baseline.exact or other.exact):
        return "?"
    bound = "" if baseline.exact == other.exact else "≤" if baseline.exact else "≥"
    times = baseline.value / other.value
    return f"{bound}{three_digits(times) if times >= 0.001 or not times else f'{times:.1e}'}×"
