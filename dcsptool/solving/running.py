"""Problem + algorithm + runtime -> checked Result."""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any

from dcsptool.agents.compiling import compile_plugin
from dcsptool.algorithms import Choosing, Configured, built_in, chosen
from dcsptool.errors import InputError
from dcsptool.model.problem import Problem, require_problem
from dcsptool.planning.declaration import Algorithm, Task
from dcsptool.result import Result
from dcsptool.runtime.meters import add_up
from dcsptool.runtime.mpi.ranks import join, run_on_ranks
from dcsptool.runtime.network import Network
from dcsptool.runtime.plugins.loading import in_use
from dcsptool.runtime.preparation import Preparation
from dcsptool.runtime.process.client import run_processes
from dcsptool.runtime.run import EarlyEndError, Limits, Observer, Outcome, Team, is_out_of_logical_time
from dcsptool.runtime.sim.running import simulate
from dcsptool.runtime.tracing import assemble
from dcsptool.solving.advice import default_algorithm
from dcsptool.solving.completing import complete
from dcsptool.solving.networks import network_for
from dcsptool.solving.posing import divide, encoded, goal_of, order_name, ordered, pose
from dcsptool.solving.privacy import note_disclosure, privacy_loss
from dcsptool.solving.requests import check_request
from dcsptool.solving.result_checks import Listener, Posed, result_check_for
from dcsptool.solving.settings import Settings, make_settings, show_run_options
from dcsptool.solving.staging import set_stage
from dcsptool.solving.timeline import Timeline


def solve(
    problem: Problem,
    algorithm: Choosing | None = None,
    *,
    trace: bool = False,
    on_solutions: Listener | None = None,
    expand: bool = True,
    interpret: bool = False,
    **options: Any,
) -> Result:
    """Run one algorithm, named as on the command line: "dts", "fc:order=dom". The default is the command's.

    An agent class runs in "sim". Parameters may come as a mapping: {MyAgent: {"p": 0.5}}.
    The options are those of a suite, and `seed`; the signature lists them.
    The default goal is "optimize" if the problem has costs and the algorithm can, and else "first".
    With the goal "all", `on_solutions` gets the solutions in batches as they are found, and none are kept.
    Without `expand`, an algorithm that finds boxes of solutions lists those.
    With `interpret`, a compiled agent runs as plain Python, for `print` and breakpoints; by default in "sim".
    With the runtime "mpi", this returns on rank 0 alone: the other ranks host agents, and exit when it does.
    A request that cannot be met raises InputError. A limit, a crash or a wrong answer is a status instead.
    """
    settings = make_settings(**options)
    if settings.runtime == "mpi":
        join()
    require_problem(problem)
    configured = chosen(default_algorithm(problem, settings.goal) if algorithm is None else algorithm)
    if (configured.algorithm.is_local or interpret) and "runtime" not in options:
        settings = replace(settings, runtime="sim")
    return run(
        problem,
        configured,
        settings,
        trace=trace,
        on_solutions=on_solutions,
        expand=expand,
        interpret=interpret,
    )


show_run_options(solve, (Settings.__annotations__ | Limits.__annotations__).get)


def _launch(team: Team, settings: Settings, observer: Observer, network: Network) -> Outcome:
    if settings.runtime == "sim":
        return simulate(team, settings.limits, observer, network)
    if settings.runtime == "mpi":
        return run_on_ranks(team, settings.limits, observer, network)
    return run_processes(team, settings.limits, observer, network)


def run(
    problem: Problem,
    configured: Configured,
    settings: Settings,
    progress: Callable[[int], None] = lambda _: None,
    trace: bool = False,
    on_solutions: Listener | None = None,
    expand: bool = True,
    interpret: bool = False,
) -> Result:
    algorithm, goal = configured.algorithm, goal_of(problem, configured, settings)
    began = perf_counter()
    if not interpret:
        compile_plugin(algorithm, settings.runtime)
    compiling_s = perf_counter() - began
    preparation = Preparation(settings.limits)
    task = Task(
        problem,
        goal,
        settings.limit,
        configured.options,
        None,
        settings.seed,
        settings.agents,
        settings.limits,
        max_time=settings.max_time,
    )
    timeline = None
    check = result_check_for(Posed(problem, problem, None), algorithm, task, on_solutions, expand)
    team: Team | None = None
    try:
        priced = preparation.carry_out("encoding", lambda: encoded(problem, configured, settings))
        posed = preparation.carry_out("encoding", lambda: pose(priced, configured, settings))
        preparation.carry_out("planning", lambda: check_request(posed.problem, configured, settings))
        divided = preparation.carry_out("partitioning", lambda: divide(posed.problem, algorithm, settings))
        task = replace(task, problem=posed.problem, partition=divided)
        task = preparation.carry_out("ordering", lambda: ordered(task, algorithm, settings.variable_order))
        check = result_check_for(posed, algorithm, task, on_solutions, expand)
        team = preparation.carry_out("planning", lambda: algorithm.plan(task))
    except EarlyEndError as early:
        names = list(task.partition.agents if task.partition else [algorithm.name])
        outcome = Outcome(early.ending, add_up([], [], None))
        outcome.metrics.extra = dict(early.tallies)
    else:
        names, team = list(team.names), replace(team, allowance_s=preparation.allowance_s)
        if team.compiled and interpret:
            team = replace(team, compiled=replace(team.compiled, interpret=True))
        if team.partition and task.partition:
            task = replace(task, partition=replace(task.partition, agents=team.partition))
        if settings.runtime == "sim" and task.partition:
            timeline = Timeline(priced.problem, task)
        note_disclosure(problem, algorithm, settings, goal)
        network = network_for(task.problem, algorithm, settings, names, task.partition)
        with in_use(algorithm.source):
            outcome = _launch(team, settings, Observer(check.take, progress, trace, timeline), network)
        outcome.counted = hex(int(outcome.counted, 16) * team.multiplier)
        if is_out_of_logical_time(outcome.ending):  # the agents may be in steps that end later
            outcome.held = timeline.held() if timeline else None
        if last := outcome.resting or outcome.held:
            check.take_last(last, outcome.metrics.nccc or 0, is_cut_short=not outcome.resting)

    if outcome.ending.is_refusal:
        raise InputError(outcome.ending.reason or "")
    metrics, ending = outcome.metrics, check.ending(outcome)
    metrics.startup_s += compiling_s + preparation.spent_s
    loss = privacy_loss(problem, algorithm, settings, goal, metrics)
    if not algorithm.counts_checks:
        metrics.add_outside_process()
        metrics.checks = metrics.nccc = metrics.largest_nccc = metrics.logical_time = metrics.idle_time = None
    result = Result(
        algorithm=str(configured),
        revision=algorithm.revision,
        goal=goal,
        agents=len(names),
        seed=settings.seed,
        runtime=settings.runtime,
        encoding=settings.encode,
        variable_order=order_name(task, algorithm, settings.variable_order),
        interpreted=_is_interpreted(algorithm, interpret),
        status=ending.status,
        reason=ending.reason,
        solution=None,
        metrics=metrics,
        partition=task.partition.as_lists() if task.partition else None,
        trace=assemble(names, outcome.logs, ending.agent, metrics.nccc) if trace else None,
    )
    if result.trace:
        set_stage(result.trace, outcome.logs, task, priced.problem if team else problem, team)
    if result.status != "error":
        result.privacy_loss = loss
    complete(result, outcome, check, timeline, problem, task.problem)
    return result


def _is_interpreted(algorithm: Algorithm, interpret: bool) -> bool | None:
    """None where the algorithm's name tells."""
    if algorithm.agent is None or (built_in(algorithm.name) and not interpret):
        return None
    return interpret
