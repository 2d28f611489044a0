"""Problem + algorithm + runtime -> checked Result."""

import logging
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

from dcsptool.algorithms import ALGORITHMS, Configured, configure
from dcsptool.algorithms.base import Algorithm, Goal, Task
from dcsptool.errors import InputError
from dcsptool.model.checker import Checker
from dcsptool.model.problem import Problem
from dcsptool.result import Result
from dcsptool.runtime.agent import Solution
from dcsptool.runtime.process.client import check_size, run_processes
from dcsptool.runtime.run import Ending, Observer, Outcome
from dcsptool.runtime.sim import simulate
from dcsptool.runtime.tracing import assemble
from dcsptool.settings import Settings, make_settings
from dcsptool.structure import encodings
from dcsptool.structure.partitioning import Partition, check_agent_count, partition

_GOAL_WORDS = {
    "first": "find a solution",
    "all": "list all solutions",
    "count": "count",
    "optimize": "optimise",
}


def solve(
    problem: Problem,
    algorithm: str = "dts",
    *,
    goal: Goal = "first",
    limit: int | None = None,
    agents: int | None = None,
    runtime: str = "process",
    delay: int | tuple[int, int] | str | None = None,
    seed: int = 0,
    timeout: float | None = None,
    max_checks: int | None = None,
    memory: float | None = None,
    encode: str | None = None,
    trace: bool = False,
) -> Result:
    """Run one algorithm, named as on the command line: "dts", "fc:order=dom".

    A request that cannot be met raises InputError. A limit, a crash or a wrong answer is a status instead.
    """
    settings = make_settings(
        goal=goal,
        limit=limit,
        agents=agents,
        runtime=runtime,
        delay=delay,
        seed=seed,
        timeout=timeout,
        max_checks=max_checks,
        memory=memory,
        encode=encode,
    )
    return run(pose(problem, settings), configure(algorithm), settings, trace=trace)


class Posed(NamedTuple):
    """A problem as the user gave it, and as the algorithms get it."""

    original: Problem
    problem: Problem
    decode: Callable[[Solution], Solution] | None


def pose(problem: Problem, settings: Settings) -> Posed:
    if settings.encode is None:
        return Posed(problem, problem, None)
    encoded = encodings.encode(problem, settings.encode)
    return Posed(problem, encoded.problem, encoded.decode)


def check_goal(configured: Configured, goal: Goal) -> None:
    algorithm = configured.algorithm
    if goal not in algorithm.goals:
        able = [other.name for other in ALGORITHMS.values() if goal in other.goals]
        cure = f"these can: {', '.join(able)}" if able else "no algorithm here can; ask for a first solution"
        raise InputError(f"{algorithm.name} cannot {_GOAL_WORDS[goal]}; {cure}")


def check_request(problem: Problem, configured: Configured, settings: Settings) -> None:
    """Raise whatever InputError a run would, without running."""
    algorithm = configured.algorithm
    check_goal(configured, settings.goal)
    if objection := algorithm.objection(problem):
        able = [other.name for other in ALGORITHMS.values() if not other.objection(problem)]
        cure = f"these take it: {', '.join(able)}" if able else "no algorithm here takes it"
        raise InputError(f"{algorithm.name} {objection}; {cure}")
    agents = 1
    if algorithm.distributed:
        if settings.partition == "planted" and not problem.agents:
            raise InputError("the problem has no agents of its own; use 'partition: metis'")
        agents = check_agent_count(problem, settings.agents or len(problem.agents or ()) or 1)
    if settings.runtime == "process":
        check_size(agents)


def _divide(problem: Problem, settings: Settings) -> Partition:
    planted = len(problem.agents) if problem.agents and settings.partition == "metis" else None
    return partition(problem, settings.agents or planted, seed=settings.seed)


def run(
    posed: Posed,
    configured: Configured,
    settings: Settings,
    progress: Callable[[int], None] = lambda _: None,
    trace: bool = False,
) -> Result:
    began, algorithm, problem = perf_counter(), configured.algorithm, posed.problem
    check_request(problem, configured, settings)
    divided = _divide(problem, settings) if algorithm.distributed else None
    team = algorithm.plan(
        Task(problem, settings.goal, settings.limit, configured.options, divided, settings.seed)
    )
    planning = perf_counter() - began

    collector = _Collector(posed)
    observer = Observer(collector.accept, progress, trace)
    if settings.runtime == "sim":
        outcome = simulate(team, settings.limits, observer, settings.delay, settings.seed)
    else:
        outcome = run_processes(team, settings.limits, observer)
    outcome.metrics.startup_s += planning

    ending = _judge(outcome, collector, algorithm, settings)
    solutions = [] if ending.status == "error" else collector.solutions
    result = Result(
        algorithm=str(configured),
        agents=len(team.names),
        seed=settings.seed,
        runtime=settings.runtime,
        encoding=settings.encode,
        status=ending.status,
        reason=ending.reason,
        solution=solutions[0] if solutions else None,
        metrics=outcome.metrics,
        trace=assemble(team.names, outcome.logs, ending.agent) if trace else None,
        partition={name: list(own) for name, own in divided.agents.items()} if divided else None,
    )
    if settings.goal in ("all", "count") and ending.status != "error":
        result.solutions = solutions if settings.goal == "all" else None
        result.count = len(solutions) if settings.goal == "all" else outcome.counted
        result.complete = result.answered and result.count != settings.limit
    if posed.original.has_costs and result.solution is not None:
        result.objective = problem.objective
        result.cost, result.optimal = collector.checker.cost(result.solution), False
        logging.getLogger("dcsptool").warning(
            "%s satisfies the hard constraints only; the cost is not %simised",
            algorithm.name,
            problem.objective,
        )
    return result


class _Collector:
    """Checks each solution as it arrives, and puts its variables in the problem's order."""

    def __init__(self, posed: Posed) -> None:
        self._names, self._decode = list(posed.original.variables), posed.decode
        self.checker = Checker(posed.original)
        self._encoded = Checker(posed.problem)
        self.solutions: list[Solution] = []
        self.fault: str | None = None

    def accept(self, solutions: list[Solution]) -> None:
        for solution in solutions:
            if self._decode and not self._encoded.faults(solution):
                solution = self._decode(solution)
            if faults := self.checker.faults(solution):
                self.fault = self.fault or faults[0]
            else:
                self.solutions.append({name: solution[name] for name in self._names})


def _judge(outcome: Outcome, collector: _Collector, algorithm: Algorithm, settings: Settings) -> Ending:
    """The runtime's ending, unless the algorithm's claims are wrong or contradict each other."""
    status, found = outcome.ending.status, len(collector.solutions)
    if collector.fault:
        flaw = f"gave a wrong solution: {collector.fault}"
    elif status == "sat" and not found:
        flaw = "answered sat without a solution"
    elif status == "sat" and settings.goal == "all" and found != outcome.counted:
        flaw = f"counted {outcome.counted} solutions but listed {found}"
    elif status == "unsat" and found:
        flaw = "answered unsat after giving a solution"
    elif status == "unsat" and not algorithm.complete:
        flaw = "answered unsat, which an incomplete algorithm cannot know"
    else:
        return outcome.ending
    return Ending("error", f"{algorithm.name} {flaw}")
