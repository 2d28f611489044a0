"""The two tables of a study as plain cells, which the terminal, HTML and LaTeX each dress in their own way."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from dcsptool.algorithms import built_in
from dcsptool.errors import counted
from dcsptool.report.corrections import corrected, correction_words
from dcsptool.report.estimates import LEAST_FOR_INTERVAL, MEAN, MEDIAN, Estimate, Statistic
from dcsptool.report.fairness import MOST_NAMED, best_cost_notice, order_notice, round_notice
from dcsptool.report.statistics import Paired, Sample, Samples, metric_named, spent
from dcsptool.report.style import two_digits
from dcsptool.result import Answer

SIGNIFICANCE = 0.05
ABSENT = "-"
TIME_OUTS = "time-outs"
INCOMPARABLE = "No ratio is given between runs that answered different questions or reached different costs."


class Sheet(NamedTuple):
    headings: list[str]
    """After the two columns of text: instances and algorithm."""
    groups: list[tuple[str, list[list[str]]]]
    """A label, and a row for each algorithm that starts with its name."""
    key: str


Column = tuple[str, Callable[[Sample], str]]


def caveats_of(samples: Samples, by_rounds: bool, advises: bool = True) -> list[str]:
    """What every table and figure that compares these must say. Advice is for an author, and not for a paper."""
    rows = [[named for sample in row for named in sample.named_runs] for row in samples]
    rounds = round_notice(named for row in rows for named in row) if by_rounds else None
    return list(filter(None, (order_notice(rows, [row[0].group.label for row in samples], advises), rounds)))


def best_cost_caveats(samples: Samples) -> list[str]:
    """What a table or figure of the runs' own `cost` must add."""
    notice = best_cost_notice(named for row in samples for sample in row for named in sample.named_runs)
    return [f"{notice} The final costs compare like with like."] if notice else []


def unsatisfiable_caveats(samples: Samples) -> list[str]:
    """A proof that there is no solution counts as solved, so the columns do not tell."""
    groups = []
    for row in samples:
        runs = [run for sample in row for run in sample.runs]
        if proved := {run.instance.digest for run in runs if run.status == "unsat"}:
            instances = counted(len({run.instance.digest for run in runs}), "instance")
            groups.append(f"{row[0].group.label} ({len(proved):,} of {instances})")
    if len(groups) > MOST_NAMED:
        groups[MOST_NAMED:] = [f"and some in {counted(len(groups) - MOST_NAMED, 'more group')}"]
    return [f"Proved unsatisfiable: {'; '.join(groups)}."] if groups else []


def sheet_of(samples: Samples, columns: Sequence[Column], key: Sequence[str], by_rounds: bool) -> Sheet:
    groups = [
        (row[0].group.label, [[each.name, *(cell(each) for _, cell in columns)] for each in row])
        for row in samples
    ]
    return Sheet(
        [heading for heading, _ in columns], groups, " ".join([*key, *caveats_of(samples, by_rounds)])
    )


def p_text(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else "<0.001"


def _shown(estimate: Estimate | None, metric: str) -> str:
    return estimate.show(metric_named(metric).show) if estimate else ABSENT


def centre_column(heading: str, metric: str, statistic: Statistic) -> Column:
    return heading, lambda sample: _shown(sample.centre(metric, statistic), metric)


def _ending_columns(flat: Sequence[Sample]) -> Iterator[Column]:
    def unsolved(title: str) -> Column:
        return title, lambda sample: str(sample.unsolved[title])

    yield "solved", lambda sample: f"{sample.solved}/{len(sample.runs)}"
    yield TIME_OUTS, lambda sample: str(sample.timeouts)
    yield from (unsolved(title) for title in flat[0].unsolved if any(each.unsolved[title] for each in flat))


def _versus(samples: Samples) -> str:
    baselines = {row[0].group.name_of(row[0].group.baseline) for row in samples}
    name = baselines.pop() if len(baselines) == 1 else "baseline"
    return f"vs {name if len(name) <= 8 else 'baseline'}"


def interpreted_notice(runs: Iterable[Answer]) -> str | None:
    """For a table that has times."""
    ways = {
        run.algorithm: not built_in(run.algorithm) if run.interpreted is None else run.interpreted
        for run in runs
    }
    interpreted = [name for name, is_interpreted in ways.items() if is_interpreted]
    if not interpreted or len(interpreted) == len(ways):
        return None
    return f"Times are not like for like: {', '.join(interpreted)} ran as interpreted Python, and the others compiled."


def metric_caveats(flat: Sequence[Sample], metric: str, has_times: bool) -> Iterator[str]:
    if has_times and (notice := interpreted_notice(sample.runs[0] for sample in flat)):
        yield notice
    if not all(sample.comparable for sample in flat):
        yield INCOMPARABLE
    runs = [run for sample in flat for run in sample.runs]
    if metric == "simulated_s" and (contended := sum(bool(run.metrics.contended) for run in runs)):
        yield f"{contended:,} of {len(runs):,} runs waited for a processor, so their times are unreliable."
    having = (sample for sample in flat if sample.by_unit(metric))
    if lacking := sum(spent(run, metric) is None for sample in having for run in sample.runs):
        yield f"{lacking:,} run(s) lack this figure, and are left out of it."


def paired_of(
    flat: Sequence[Sample], metric: str, statistic: Statistic, correction: str
) -> dict[Sample, Paired]:
    paired = {sample: found for sample in flat if (found := sample.paired(metric, statistic))}
    p_values = corrected({sample: each.p for sample, each in paired.items()}, correction)
    return {sample: each._replace(p=p_values[sample]) for sample, each in paired.items()}


def overview(samples: Samples, metric: str, statistic: Statistic, correction: str) -> Sheet:
    flat = [sample for row in samples for sample in row]
    paired = paired_of(flat, metric, statistic, correction)

    def ratio(sample: Sample) -> str:
        if sample in paired:
            return paired[sample].ratio.show_ratio()
        return "" if sample.comparable else ABSENT

    def interval(sample: Sample) -> str:
        ends = paired[sample].interval if sample in paired else None
        return ends.show_range(two_digits) if ends else ""

    def star(sample: Sample) -> str:
        return "*" if sample in paired and paired[sample].p < SIGNIFICANCE else ""

    columns = list(_ending_columns(flat))
    key = [
        f"{statistic.name.capitalize()}s; ≥ and ≤ come from cut-off runs. {_versus(samples)}: its "
        f"{metric_named(metric).title} over this one's, {statistic.ratio_words}; * if p < {SIGNIFICANCE}.",
        *correction_words(correction, len(paired)),
        *unsatisfiable_caveats(samples),
    ]
    if any(sample.cost for sample in flat):
        columns.append(("cost", lambda sample: sample.cost.show_cost() if sample.cost else ABSENT))
        key.append("The cost is a median, and with ≤ or ≥ not proven optimal.")
        key += best_cost_caveats(samples)
    for each in ("nccc" if metric in ("messages", "wall_s") else metric, "messages", "wall_s"):
        columns.append(centre_column(metric_named(each).title, each, statistic))
    columns.append((_versus(samples), ratio))
    if any(each.interval for each in paired.values()):
        columns.append(("95% interval", interval))
    return sheet_of(
        samples, [*columns, ("", star)], [*key, *metric_caveats(flat, metric, True)], metric == "rounds"
    )


def details(samples: Samples, metric: str, statistic: Statistic, correction: str) -> Sheet:
    flat = [sample for row in samples for sample in row]
    paired = paired_of(flat, metric, MEDIAN, correction)
    other = MEAN if statistic is MEDIAN else MEDIAN

    def interval(sample: Sample) -> str:
        ends = sample.interval(metric, statistic)
        return ends.show_range(metric_named(metric).show) if ends else ABSENT

    def score(sample: Sample) -> str:
        return f"{paired[sample].wins}:{paired[sample].losses}" if sample in paired else ""

    def p_value(sample: Sample) -> str:
        return p_text(paired[sample].p) if sample in paired else ""

    columns = [
        centre_column(statistic.name, metric, statistic),
        ("95% interval", interval),
        centre_column(other.name, metric, other),
    ]
    key = [
        f"The {statistic.name} {metric_named(metric).title}, whose interval is {statistic.interval_words}; "
        f"it needs {LEAST_FOR_INTERVAL} instances."
    ]
    if limited := [name for sample in flat for name in sample.par2]:
        scored = metric if metric in limited else limited[0]
        title = metric_named(scored).title
        heading = "PAR2" if scored == metric else f"PAR2 {title}"
        columns.append((heading, lambda sample: _shown(sample.par2.get(scored), scored)))
        key.append(f"PAR2: mean {title}, with twice its limit for each run that this limit stopped.")
    key.append("p: sign test on the instances won and lost against the baseline.")
    key += correction_words(correction, len(paired))
    key += metric_caveats(flat, metric, metric_named(metric).unit == "s")
    return sheet_of(samples, [*columns, ("won:lost", score), ("p", p_value)], key, metric == "rounds")
