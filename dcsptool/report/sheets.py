"""The two tables of a study as plain cells, which the terminal, HTML and LaTeX each dress in their own way."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from dcsptool.report.statistics import Sample, Samples, metric_named

SIGNIFICANCE = 0.05
ABSENT = "-"


class Sheet(NamedTuple):
    headings: list[str]
    """After the two columns of text: instances and algorithm."""
    groups: list[tuple[str, list[list[str]]]]
    """A label, and a row for each algorithm that starts with its name."""
    key: str


def _sheet(samples: Samples, headings: list[str], cells: Callable[[Sample], list[str]], key: str) -> Sheet:
    return Sheet(
        headings,
        [(row[0].group.label, [[each.algorithm, *cells(each)] for each in row]) for row in samples],
        key,
    )


def _versus(samples: Samples) -> str:
    baselines = {row[0].group.baseline for row in samples}
    name = baselines.pop() if len(baselines) == 1 else "baseline"
    return f"vs {name if len(name) <= 8 else 'baseline'}"


def _median(sample: Sample, metric: str) -> str:
    found = sample.median(metric)
    return found.show(metric_named(metric).show) if found else ABSENT


def _cost(sample: Sample) -> str:
    return sample.cost.show_cost() if sample.cost else ABSENT


def overview(samples: Samples, metric: str) -> Sheet:
    flat = [sample for row in samples for sample in row]
    others = (
        [title for title in flat[0].unsolved if any(sample.unsolved[title] for sample in flat)]
        if flat
        else []
    )
    columns = list(
        dict.fromkeys([metric if metric not in ("messages", "wall_s") else "nccc", "messages", "wall_s"])
    )

    costly = any(sample.cost for sample in flat)

    def cells(sample: Sample) -> list[str]:
        paired = sample.paired(metric)
        ratio = [paired.ratio.show_ratio(), "*" * (paired.p < SIGNIFICANCE)] if paired else ["", ""]
        counts = [
            f"{sample.solved}/{len(sample.runs)}",
            str(sample.timeouts),
            *(str(sample.unsolved[title]) for title in others),
        ]
        return [*counts, *[_cost(sample)] * costly, *(_median(sample, column) for column in columns), *ratio]

    headings = [
        "solved",
        "time-outs",
        *others,
        *["cost"] * costly,
        *(metric_named(each).title for each in columns),
        _versus(samples),
        "",
    ]
    key = (
        f"Medians; ≥ and ≤ come from cut-off runs. {_versus(samples)}: its {metric_named(metric).title} "
        f"over this one's, instance by instance; * if p < {SIGNIFICANCE}."
    ) + " A cost with ≤ or ≥ is not proven optimal." * costly
    return _sheet(samples, headings, cells, key)


def details(samples: Samples, metric: str) -> Sheet:
    show = metric_named(metric).show
    limited: Sequence[str] = list(
        dict.fromkeys(name for row in samples for sample in row for name in sample.par2)
    )
    scored = metric if metric in limited else next(iter(limited), None)

    def cells(sample: Sample) -> list[str]:
        interval, paired = sample.interval(metric), sample.paired(metric)
        span = ABSENT
        if interval and len(sample.by_unit(metric)) > 1:
            span = f"{show(interval.low)} to {'∞' if math.isinf(interval.high) else show(interval.high)}"
        par2 = (
            [metric_named(scored).show(sample.par2[scored]) if scored in sample.par2 else ABSENT]
            if scored
            else []
        )
        score = (
            [f"{paired.wins}:{paired.losses}", f"{paired.p:.3f}" if paired.p >= 0.001 else "<0.001"]
            if paired
            else ["", ""]
        )
        return [_median(sample, metric), span, *par2, *score]

    headings = [metric_named(metric).title, "95% interval", *["PAR2"] * bool(scored), "won:lost", "p"]
    par2 = (
        f" PAR2: mean {metric_named(scored).title}, with twice the limit for an unsolved run."
        if scored
        else ""
    )
    key = f"The median's bootstrap interval.{par2} p: sign test on the instances won and lost against the baseline."
    return _sheet(samples, headings, cells, key)
