"""dcsptool solve"""

import math
import shlex
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Annotated, NamedTuple

import typer

from dcsptool.algorithms import Configured, configure
from dcsptool.cli.common import (
    Colors,
    Columns,
    Files,
    From,
    HardCost,
    algorithm_names,
    read_problem,
    require_with,
    show,
)
from dcsptool.cli.exit_status import FAILURE, NO_ANSWER
from dcsptool.cli.progress import ProgressLine, showing_progress
from dcsptool.cli.stray_flags import SolveCommand
from dcsptool.cli.streaming import Stream
from dcsptool.errors import InputError, printable
from dcsptool.files import check_outputs
from dcsptool.model.problem import Problem
from dcsptool.report.canvas import picture_format
from dcsptool.report.clocks import AGAINST, CLOCKS, TIME
from dcsptool.report.paving import chosen_axes, plot_paving
from dcsptool.report.style import solution_line
from dcsptool.result import Result, disagreement
from dcsptool.runtime.mpi.launcher import launched_ranks
from dcsptool.runtime.preparation import Preparation
from dcsptool.runtime.run import EarlyEndError, Limits
from dcsptool.solving.advice import better_algorithm, default_algorithm
from dcsptool.solving.posing import goal_of
from dcsptool.solving.requests import check_requests
from dcsptool.solving.running import run
from dcsptool.solving.settings import RUN_OPTIONS, Settings, make_settings, show_run_options

BASELINES, COST_BASELINES = ("fc", "bt"), ("bnb",)
BASELINE_CHECKS = 10**8
"""Where the user set no limit, the baselines that --compare adds stop here: bt can need years."""

_MOST_NAMED = 10
_GOAL = "What to find"


def register(app: typer.Typer) -> None:
    app.command("solve", cls=SolveCommand)(command)


def _as_flag(name: str) -> object:
    option = RUN_OPTIONS[name]
    if option.takes is None:
        return None
    flag = typer.Option(
        f"--{name.replace('_', '-')}",
        metavar=option.takes or None,
        help=option.help,
        show_default=option.otherwise or True,
        rich_help_panel=option.topic,
    )
    return Annotated[str | None, flag] if option.takes else Annotated[bool, flag]


def command(
    context: typer.Context,
    files: Files = None,
    algo: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            autocompletion=algorithm_names,
            help="A name from 'dcsptool algos' or FILE.py[:CLASS], with parameters: fc:order=dom. Repeat to compare.",
            show_default="dts; mac with --all and --count; bnb or mac with costs; uca6 with reals",
        ),
    ] = None,
    compare: Annotated[
        bool,
        typer.Option(
            "--compare",
            help="Add fc and bt, or bnb for costs; unless you set a limit, they stop at 10^8 checks.",
        ),
    ] = False,
    trace: Annotated[
        str | None,
        typer.Option(
            metavar="OUT", help="Record the first algorithm's run: a player (.html) or events (.jsonl)."
        ),
    ] = None,
    plot: Annotated[
        str | None,
        typer.Option(
            metavar="OUT",
            help="Draw the curve of costs, the paving of real variables, or else the solution: .svg, .pdf or .png.",
        ),
    ] = None,
    axes: Annotated[
        str | None,
        typer.Option(metavar="X,Y", help="The variables to draw it on.", show_default="the first two"),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="CLOCK",
            help=f"What --plot draws the costs against: {', '.join(CLOCKS)}.",
            show_default="what suits the runs",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object per algorithm.")] = False,
    interpret: Annotated[
        bool,
        typer.Option(
            "--interpret",
            help="Run compiled agents as plain Python, for print, breakpoints and quick edits; by default in sim.",
            rich_help_panel="Agents",
        ),
    ] = False,
    list_all: Annotated[
        bool, typer.Option("--all", help="List every solution.", rich_help_panel=_GOAL)
    ] = False,
    count: Annotated[
        bool, typer.Option("--count", help="Count the solutions.", rich_help_panel=_GOAL)
    ] = False,
    optimize: Annotated[
        bool,
        typer.Option(
            "--optimize", help="Find the best cost; the default if there are costs.", rich_help_panel=_GOAL
        ),
    ] = False,
    expand: Annotated[
        bool | None,
        typer.Option(
            "--expand/--boxes",
            help="With --all, if the algorithm finds boxes: list their solutions, or the boxes.",
            show_default="boxes, but solutions with --json",
            rich_help_panel=_GOAL,
        ),
    ] = None,
    colors: Colors = None,
    columns: Columns = None,
    from_format: From = None,
    hard_cost: HardCost = None,
    **options: str | None,
) -> None:
    """Solve or optimise a problem with one algorithm, or compare several.

    Exit status: 0 answered, 3 stopped at a limit or gave up, 2 bad input, 1 failure.
    """
    if trace is not None:
        from dcsptool.report.traces import check_trace_name

        check_trace_name(trace)
    require_with("--axes", axes, "--plot", plot)
    require_with("--against", against, "--plot", plot)
    require_with("--expand" if expand else "--boxes", expand, "--all", list_all)
    goals = [goal for goal, asked in (("all", list_all), ("count", count), ("optimize", optimize)) if asked]
    if len(goals) > 1:
        raise InputError(f"--{goals[0]} and --{goals[1]} do not go together; choose one")
    if interpret and getattr(context.get_parameter_source("runtime"), "name", None) == "DEFAULT":
        options["runtime"] = "sim"  # a debugger needs the terminal
    settings = make_settings(goal=goals[0] if goals else None, **options)
    if against is not None and AGAINST.parse(against) == TIME and settings.runtime != "sim":
        raise InputError("only --runtime sim has a logical time")
    if settings.runtime != "mpi" and launched_ranks() > 1:
        print("warning: each rank solves the whole problem; add --runtime mpi to share it", file=sys.stderr)
    asked = {str(each): each for each in map(configure, algo or ())}
    with showing_progress("reading"):
        problem = _read_within(
            settings.limits, lambda: read_problem(files, colors, from_format, hard_cost, columns)
        )
    check_outputs(trace, plot)
    asked = asked or {(name := default_algorithm(problem, settings.goal)): configure(name)}
    runs = [(configured, settings) for configured in asked.values()]
    if compare:
        names = COST_BASELINES if goal_of(problem, runs[0][0], settings) == "optimize" else BASELINES
        runs += [(configure(name), _for_baselines(settings)) for name in names if name not in asked]
    drawn = None if axes is None else [name.strip() for name in axes.split(",")]
    if plot is not None:
        picture_format(plot)
        if problem.real_variable or drawn:
            chosen_axes(problem, drawn)
    results = _run_all(
        problem, runs, _Output(as_json, trace, as_json if expand is None else expand, interpret)
    )
    if not as_json:
        _show(results)
    if plot is not None:
        _plot(problem, results, plot, drawn, against)
    status = _conclude(results, len(asked))
    if status == NO_ANSWER and not any(result.answered for result in results):
        tried = [result.algorithm for result in results]
        if better := better_algorithm(problem, results[0].goal, tried):
            print(f"note: --algo {better[0]} suits this problem, since {better[1]}", file=sys.stderr)
    if status != FAILURE and not as_json:
        _point_on(problem, max(results, key=_merit), shlex.join(files or ["FILE"]))
    raise typer.Exit(status)


show_run_options(command, _as_flag)


def _read_within(limits: Limits, read: Callable[[], Problem]) -> Problem:
    """Reading takes no time from a search, but it must not take more memory than one may."""
    try:
        return Preparation(Limits(memory=limits.memory)).carry_out("reading", read)
    except EarlyEndError as early:
        print(f"error: {early.ending.reason}", file=sys.stderr)
        raise typer.Exit(NO_ANSWER) from None


def _for_baselines(settings: Settings) -> Settings:
    limits = settings.limits
    if limits.timeout is None and limits.max_checks is None:
        limits = Limits(max_checks=BASELINE_CHECKS, memory=limits.memory)
    return replace(settings, limits=limits)


class _Output(NamedTuple):
    as_json: bool
    trace: str | None
    expand: bool
    interpret: bool


def _run_all(problem: Problem, runs: Sequence[tuple[Configured, Settings]], output: _Output) -> list[Result]:
    first, *others = runs
    check_requests(problem, runs if others else (), output.interpret)
    return [
        _run_one(problem, *first, output, True),
        *(_run_one(problem, *each, output, False) for each in others),
    ]


def _run_one(
    problem: Problem, configured: Configured, settings: Settings, output: _Output, first: bool
) -> Result:
    """Only the first algorithm is traced, and only its list is shown as text."""
    yields, trace = configured.algorithm.yields, output.trace if first else None
    whole_boxes = yields == "boxes" and not (output.expand or settings.encode or problem.helpers)
    stream = Stream(output.as_json, first, "boxes" if whole_boxes else "solutions")
    # The line would be drawn over what the agents print, and over a debugger's prompt.
    unseen = nullcontext(ProgressLine("", None))
    with unseen if output.interpret else showing_progress(f"{configured}: starting") as progress:

        def update(nccc: int) -> None:
            progress.text = f"{configured}: {nccc:,} NCCC"

        result = run(
            problem, configured, settings, update, bool(trace), stream.take, output.expand, output.interpret
        )
    stream.close(result, listing=settings.goal == "all" and yields != "paving")
    if trace:
        _save_trace(result, trace)
    return result


def _save_trace(result: Result, path: str) -> None:
    from dcsptool.report.traces import save_trace

    save_trace(result, path)
    if result.trace and result.trace.cut:
        print(
            f"note: the trace holds the first {len(result.trace.steps):,} steps of a longer run",
            file=sys.stderr,
        )


def _has_curve(results: Sequence[Result]) -> bool:
    """One point is no curve."""
    return sum(max(len(each.curve), len(each.timeline or ())) for each in results if each.curve) > 1


def _plot(
    problem: Problem, results: Sequence[Result], path: str, axes: Sequence[str] | None, against: str | None
) -> None:
    from dcsptool.report.networks import plot_solution
    from dcsptool.report.run_curves import plot_curves

    if problem.real_variable:
        plot_paving(problem, results[0], path, axes)
    elif against or _has_curve(results):
        plot_curves(results, path, against)
    else:
        best = max(results, key=_merit)
        plot_solution(problem, best.solution or best.best, path)


def _point_on(problem: Problem, result: Result, files: str) -> None:
    if result.status == "unsat":
        print(printable(f"note: to see why, run dcsptool explain {files}"), file=sys.stderr)
    elif result.broken:
        broken = [problem.constraints[at].brief for at in result.broken[:_MOST_NAMED]]
        more = [f"and {len(result.broken) - _MOST_NAMED:,} more"] if len(result.broken) > _MOST_NAMED else []
        print("note: the best assignment seen breaks", *broken, *more, sep="\n  ", file=sys.stderr)


def _merit(result: Result) -> tuple[float, ...]:
    worse = 1 if result.objective == "min" else -1
    cost = math.inf if result.cost is None else worse * result.cost
    return bool(result.optimal), -cost, result.answered, result.count or 0, -(result.violations or math.inf)


def _show(results: Sequence[Result]) -> None:
    from dcsptool.report.results import comparison_table, headline, metrics_table

    best = max(results, key=_merit)
    show(headline(best))
    if (assignment := best.solution or best.best) and best.count is None:
        print(solution_line(assignment))  # never wrapped, so that verify can read it
    show("", metrics_table(best) if len(results) == 1 else comparison_table(results))


def _conclude(results: Sequence[Result], asked: int) -> int:
    """Say what went wrong, and choose the exit status. A cut-off baseline does not spoil the answer."""
    for result in results:
        if result.reason:
            label = "error" if result.status == "error" else "note"
            print(printable(f"{label}: {result.algorithm}: {result.reason}"), file=sys.stderr)
    if conflict := disagreement(results):
        print(f"error: {conflict}", file=sys.stderr)
    if conflict or any(result.status == "error" for result in results):
        return FAILURE
    return 0 if all(result.answered for result in results[:asked]) else NO_ANSWER
