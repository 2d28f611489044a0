"""The results of solving one problem."""

import math
from collections.abc import Iterator, Sequence

from rich.table import Table
from rich.text import Text

from dcsptool.report.estimates import Estimate
from dcsptool.report.style import (
    STATUS_STYLES,
    compact,
    cost_text,
    counted,
    duration,
    labelled,
    new_table,
    whole,
)
from dcsptool.result import Result

_HEADLINES = {"sat": "satisfiable", "unsat": "unsatisfiable"}


def headline(result: Result) -> Text:
    line = Text(
        _HEADLINES.get(result.status, result.status), f"bold {STATUS_STYLES.get(result.status, 'yellow')}"
    )
    details = []
    if result.count is not None and result.status != "unsat":
        details.append(("" if result.complete else "at least ") + counted(result.count, "solution"))
    if result.cost is not None:
        details.append(
            f"cost {cost_text(result.cost)} ({'optimal' if result.optimal else 'not proven optimal'})"
        )
    if result.inner is not None and result.boundary is not None and result.status != "unsat":
        inner, boundary = (
            math.fsum(math.prod(high - low for low, high in box.values()) for box in boxes)
            for boxes in (result.inner, result.boundary)
        )
        details.append(
            f"the solutions' volume is from {inner:.6g}"
            + f" to {inner + boundary:.6g}" * (result.status != "timeout")
        )
    if result.violations is not None:
        details.append(f"the best assignment seen breaks {counted(result.violations, 'constraint')}")
    return Text.assemble(line, f": {', '.join(details)}" if details else "")


def metrics_table(result: Result) -> Table:
    return labelled(_metric_rows(result))


def _metric_rows(result: Result) -> Iterator[tuple[str, str]]:
    metrics = result.metrics
    yield "algorithm", f"{result.algorithm} on {counted(result.agents, 'agent')}, {result.runtime} runtime"
    if metrics.checks is not None:
        yield (
            "NCCC",
            f"{metrics.nccc:,} of {counted(metrics.checks, 'check')}, in {counted(metrics.nodes, 'node')}",
        )
    if metrics.messages:
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in metrics.messages_by_type.items() if count)
        yield "messages", f"{metrics.messages:,} ({kinds}), {counted(metrics.bytes, 'byte')}"
    if metrics.detection_messages:
        yield "detection", f"{counted(metrics.detection_messages, 'more message')} to find the end"
    if metrics.rounds is not None:
        yield "rounds", f"{metrics.rounds:,}"
    for name, figure in metrics.extra.items():
        yield name.replace("_", " "), f"{figure:,}"
    if metrics.logical_time not in (None, metrics.nccc):
        yield "with delays", f"{metrics.logical_time:,} checks' time"
    clocks = f"{duration(metrics.wall_s)} wall, {duration(metrics.cpu_s)} CPU"
    yield "search", f"{clocks}, {duration(metrics.simulated_s)} with a core per agent"
    yield "start-up", duration(metrics.startup_s)
    yield "memory", f"{whole(metrics.peak_rss_mb)} MB"


def _cost_cell(result: Result) -> str:
    return "-" if result.cost is None else Estimate.of_optimum(result).show_cost()


def comparison_table(results: Sequence[Result]) -> Table:
    baseline = next((result for result in results if result.algorithm in ("fc", "bnb")), results[0])
    counting = any(result.count is not None for result in results)
    costly = any(result.cost is not None for result in results)
    figures = [
        "solutions" if counting else "cost" if costly else "agents",
        "NCCC",
        "checks",
        "messages",
        "time",
    ]
    table = new_table(["algorithm", "status"], [*figures, f"vs {baseline.algorithm}"])
    for result in results:
        metrics, exact = result.metrics, result.answered
        nccc, checks = (
            None if each is None else Estimate.of(each, exact) for each in (metrics.nccc, metrics.checks)
        )
        count = Estimate.of(result.count or 0, bool(result.complete)).show(whole)
        table.add_row(
            Text(result.algorithm),
            Text(result.status, STATUS_STYLES.get(result.status, "yellow")),
            count if counting else _cost_cell(result) if costly else str(result.agents),
            *(each.show(compact if each.low >= 1e7 else whole) if each else "-" for each in (nccc, checks)),
            whole(metrics.messages),
            Estimate.of(metrics.wall_s, exact).show(duration),
            ""
            if result is baseline or not nccc or baseline.metrics.nccc is None
            else Estimate.of(baseline.metrics.nccc, baseline.answered).over(nccc, 1).show_ratio(),
        )
    return table
