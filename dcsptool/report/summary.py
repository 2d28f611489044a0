"""The table of a bench: a row for each family of instances and each algorithm."""

from collections.abc import Sequence

from rich.console import Group
from rich.text import Text

from dcsptool.experiments.records import Record
from dcsptool.report.estimates import Estimate, median, ratio
from dcsptool.report.style import duration, new_table, whole


def summary(records: Sequence[Record], baseline: str) -> Group:
    groups: dict[str, dict[str, list[Record]]] = {}
    for record in records:
        groups.setdefault(record.instance.label, {}).setdefault(record.algorithm, []).append(record)
    failed = any(not record.answered and record.status != "timeout" for record in records)
    figures = ["solved", "time-\nouts", *["failed"] * failed, "NCCC", "messages", "time"]
    versus = f"vs {baseline}"
    table = new_table(["instances", "algorithm"], [*figures, versus])
    for label, runs_of in groups.items():
        reference = _median(runs_of.get(baseline, []), "nccc")
        for row, (algorithm, runs) in enumerate(runs_of.items()):
            solved, timeouts = sum(run.answered for run in runs), sum(run.status == "timeout" for run in runs)
            nccc, messages, time = (_median(runs, metric) for metric in ("nccc", "messages", "wall_s"))
            if messages and all(run.agents == 1 for run in runs):
                messages = Estimate(0, exact=True)
            table.add_row(
                Text(_label_part(label, row, len(runs_of))),
                algorithm,
                Text(f"{solved}/{len(runs)}", "green" if solved == len(runs) else "yellow"),
                str(timeouts),
                *[str(len(runs) - solved - timeouts)] * failed,
                nccc.show(whole) if nccc else "?",
                messages.show(whole) if messages else "?",
                time.show(duration) if time else "?",
                "" if algorithm == baseline else ratio(reference, nccc),
                end_section=row == len(runs_of) - 1,
            )
    key = f"Medians over seeds; ≥ and ≤ come from cut-off runs. {versus}: times fewer NCCC."
    return Group(table, Text(f"\n{key}", "dim"))


def _median(runs: Sequence[Record], metric: str) -> Estimate | None:
    """A run that crashed measured nothing, so it counts as the weakest bound: at least 0."""
    return median(
        Estimate(0 if run.status == "error" else getattr(run.metrics, metric), run.answered) for run in runs
    )


def _label_part(label: str, row: int, rows: int) -> str:
    """A label goes down its group a word at a time, to leave the width to the figures."""
    words = label.split(" ")
    return " ".join(words[row:] if row == rows - 1 else words[row : row + 1])
