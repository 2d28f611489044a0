"""dcsptool bench"""

import sys
from typing import Annotated

import typer
from rich.text import Text

from dcsptool.cli import FAILURE
from dcsptool.cli.common import show
from dcsptool.cli.progress import showing_progress
from dcsptool.experiments.running import run_suite
from dcsptool.experiments.store import RESULTS
from dcsptool.experiments.suite import load_suite, shipped_suites
from dcsptool.report.style import counted
from dcsptool.report.summary import summary


def register(app: typer.Typer) -> None:
    app.command("bench")(command)


def command(
    suite: Annotated[
        str, typer.Argument(metavar="SUITE", help=f"A suite file, or one of: {', '.join(shipped_suites())}.")
    ],
    out: Annotated[
        str | None,
        typer.Option("--out", "-o", metavar="DIR", help="The result folder.", show_default="results/NAME"),
    ] = None,
) -> None:
    """Run instances × algorithms × seeds, store each result, and print a comparison.

    Run it again to carry on: results already in the folder are reused.
    """
    with showing_progress("checking the suite") as progress:
        plan = load_suite(suite)
        progress.total = plan.runs

        def update(done: int, upcoming: str) -> None:
            progress.done, progress.text = done, upcoming

        experiment = run_suite(plan, out, update)
    title = f"{plan.name}: {plan.description}" if plan.description else plan.name
    show(Text(title, "bold"), "", summary(experiment.records, experiment.baseline))
    reused = f" ({experiment.reused:,} reused)" if experiment.reused else ""
    print(
        f"{counted(len(experiment.records), 'result')}{reused} in {experiment.folder / RESULTS}",
        file=sys.stderr,
    )
    for failure in experiment.failures:
        print(f"error: {failure}", file=sys.stderr)
    if experiment.failures:
        raise typer.Exit(FAILURE)
