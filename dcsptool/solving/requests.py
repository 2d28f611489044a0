"""Refuses what an algorithm cannot do, before anything runs."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from dcsptool.agents.compiling import compile_plugin
from dcsptool.algorithms import ALGORITHMS, Configured
from dcsptool.errors import InputError, some
from dcsptool.model.problem import Problem
from dcsptool.planning.declaration import Goal
from dcsptool.runtime.preparation import Preparation
from dcsptool.runtime.process.client import check_size
from dcsptool.runtime.run import EarlyEndError
from dcsptool.solving.networks import check_network
from dcsptool.solving.posing import encoded, goal_of, pose
from dcsptool.solving.privacy import check_keepers
from dcsptool.solving.settings import Settings
from dcsptool.structure.partitioning import check_agent_count

_GOAL_WORDS = {
    "first": "find a solution",
    "all": "list all solutions",
    "count": "count",
    "optimize": "optimise",
}


def _able(goal: Goal | None, problem: Problem | None) -> str:
    able = (each for each in ALGORITHMS.values() if goal is None or goal in each.goals)
    return ", ".join(each.name for each in able if problem is None or not each.objection(problem, goal))


def check_goal(configured: Configured, goal: Goal | None, problem: Problem | None = None) -> None:
    algorithm = configured.algorithm
    if goal is not None and goal not in algorithm.goals:
        cure = f"these can: {able}" if (able := _able(goal, problem)) else "none here can, on this problem"
        name = str(configured) if algorithm.powers else algorithm.name
        raise InputError(f"{name} cannot {_GOAL_WORDS[goal]}; {cure}")


def _check_projection(problem: Problem, goal: Goal) -> None:
    if problem.projection is not None and goal in ("count", "all"):
        raise InputError(
            f"the file asks for its solutions over {some(problem.projection) or 'no variables'} only, and "
            "projection is not supported; remove its 'c p show' or 'c ind' lines to count or list them over all"
        )


def check_request(problem: Problem, configured: Configured, settings: Settings) -> None:
    """Raise whatever InputError a run would, without running."""
    algorithm = configured.algorithm
    check_goal(configured, settings.goal, problem)
    _check_projection(problem, goal_of(problem, configured, settings))
    if algorithm.is_local and settings.runtime != "sim":
        raise InputError(
            f"a class runs in sim alone; for other runtimes, put it in a file: mine.py:{algorithm.name}"
        )
    if objection := algorithm.objection(problem, settings.goal):
        able = _able(settings.goal, problem)
        cure = f"these take it: {able}" if able else "no algorithm here takes it"
        raise InputError(f"{algorithm.name} {objection}; {cure}")
    check_network(problem, configured, settings)
    check_keepers(problem, algorithm)
    agents = settings.agents or 1 if algorithm.division == "own" else 1
    if algorithm.one_variable:
        agents = len(problem.variables)
        if settings.agents not in (None, agents):
            raise InputError(
                f"{algorithm.name} needs an agent for each of the {agents} variables; leave agents out"
            )
    elif algorithm.division in ("communities", "variables"):
        if settings.partition == "planted" and not problem.agents:
            raise InputError("the problem has no agents of its own; use 'partition: metis'")
        by_default = len(problem.variables) if algorithm.division == "variables" else 1
        agents = check_agent_count(problem, settings.agents or len(problem.agents or ()) or by_default)
    if settings.runtime == "process":
        check_size(agents)


def check_requests(
    problem: Problem, requests: Iterable[tuple[Configured, Settings]], interpret: bool = False
) -> None:
    """Before the first of several runs. What a limit keeps from being checked here ends its own run the same way."""
    for configured, settings in requests:
        with suppress(EarlyEndError):
            Preparation(settings.limits).carry_out(
                "planning", partial(_check_posed, problem, configured, settings)
            )
        try:
            if not interpret:
                compile_plugin(configured.algorithm, settings.runtime)
        except InputError as error:  # a suite puts its own place first, and the author's must stay
            raise InputError(str(error)) from None


def _check_posed(problem: Problem, configured: Configured, settings: Settings) -> None:
    posed = pose(encoded(problem, configured, settings), configured, settings)
    check_request(posed.problem, configured, settings)
