"""Figures from runs of which some were cut off. What such a run had spent is only a lower bound."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from statistics import median as plain_median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dcsptool.report.style import cost_text, three_digits
from dcsptool.result import Answer

RESAMPLES = 2000
UNKNOWN_TEXT = "?"


class Estimate(NamedTuple):
    """The true figure lies from `low` to `high`."""

    low: float
    high: float

    @classmethod
    def of(cls, spent: float, finished: bool) -> "Estimate":
        return cls(spent, spent if finished else math.inf)

    @classmethod
    def of_optimum(cls, run: Answer) -> "Estimate":
        if run.cost is None:
            return cls(-math.inf, math.inf)
        if run.optimal:
            return cls(run.cost, run.cost)
        return cls(-math.inf, run.cost) if run.objective == "min" else cls(run.cost, math.inf)

    @property
    def exact(self) -> bool:
        return self.low == self.high

    def show(self, formatter: Callable[[float], str]) -> str:
        """A cost is at least what was spent. Where it is also bounded above, the tables leave that to the CSV."""
        if self.exact:
            return formatter(self.low)
        return f"≥{formatter(self.low)}" if self.low else UNKNOWN_TEXT

    def show_cost(self) -> str:
        """Only a proven optimum stands without a sign."""
        if self.exact:
            return cost_text(self.low)
        if self.high < math.inf:
            return f"≤{cost_text(self.high)}"
        return f"≥{cost_text(self.low)}" if self.low > -math.inf else UNKNOWN_TEXT

    def show_ratio(self) -> str:
        """A bound is given only if it tells which side is ahead."""
        low, high = (three_digits(each) if 0.001 <= each < 1e6 else f"{each:.0e}" for each in self)
        if self.exact or low == high:
            return f"{low}×"
        return f"≥{low}×" if self.low >= 1 else f"≤{high}×" if self.high <= 1 else UNKNOWN_TEXT

    def over(self, other: "Estimate", floor: float) -> "Estimate":
        """A figure below `floor` counts as that, so that a run without checks gives a ratio too."""
        return Estimate(
            max(self.low, floor) / max(other.high, floor), max(self.high, floor) / max(other.low, floor)
        )


def median(samples: Sequence[Estimate]) -> Estimate:
    """Exact if no amount of further work in the cut-off runs could have moved it."""
    lows, highs = zip(*samples, strict=True)
    return Estimate(plain_median(lows), plain_median(highs))


@lru_cache(maxsize=256)
def _middle_ranks(size: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The ranks in a sample of the two middle items of each resample.

    Order statistics of uniform draws follow beta laws, so the rest of a resample need not be drawn.
    """
    chance, rank = np.random.default_rng(size), (size + 1) // 2
    lower = chance.beta(rank, size + 1 - rank, RESAMPLES)
    upper = lower if size % 2 else lower + (1 - lower) * chance.beta(1, size - rank, RESAMPLES)
    return (lower * size).astype(np.int64), np.minimum(upper * size, size - 1).astype(np.int64)


def median_interval(samples: Sequence[Estimate]) -> Estimate:
    """The bootstrap's percentile interval at 95%, with each cut-off run at its least favourable for each end."""
    if len(samples) == 1:
        return samples[0]
    lower, upper = _middle_ranks(len(samples))
    lows, highs = np.sort(np.array(samples), axis=0).T
    tail = RESAMPLES // 40
    low = np.partition(lows[lower] + lows[upper], tail)[tail]
    high = np.partition(highs[lower] + highs[upper], -tail - 1)[-tail - 1]
    return Estimate(float(low) / 2, float(high) / 2)


def sign_test(wins: int, losses: int) -> float:
    """The exact two-sided p-value of so uneven a score between equals."""
    games = wins + losses
    logs = (
        math.lgamma(games + 1) - math.lgamma(k + 1) - math.lgamma(games - k + 1)
        for k in range(min(wins, losses) + 1)
    )
    return min(1.0, 2 * math.fsum(math.exp(each - games * math.log(2)) for each in logs))
