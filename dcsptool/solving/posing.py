"""The problem as an algorithm gets it: encoded, scaled, divided among agents, and in order."""

from dataclasses import replace

from dcsptool.algorithms import Configured, built_in
from dcsptool.model.problem import Problem
from dcsptool.planning.declaration import Algorithm, Goal, Task
from dcsptool.planning.parts import ranks_of
from dcsptool.rewriting import encodings
from dcsptool.rewriting.totals import for_proof, require_exact_optimum, with_bound_as_constraint
from dcsptool.solving.privacy import keeps_privacy
from dcsptool.solving.result_checks import Posed
from dcsptool.solving.settings import Settings
from dcsptool.structure.orders import agents_in_order, in_order
from dcsptool.structure.partitioning import Partition, by_variable, partition


def pose(posed: Posed, configured: Configured, settings: Settings) -> Posed:
    """An optimiser's answer is compared with a bound on the total afterwards. For any other, it is a constraint."""
    problem = posed.original
    if goal_of(problem, configured, settings) != "optimize":
        return posed._replace(problem=with_bound_as_constraint(posed.problem))
    if problem.real_variable:
        return posed
    require_exact_optimum(problem)
    algorithm = configured.algorithm
    if algorithm.complete and (algorithm.agent or built_in(algorithm.name)):
        return posed._replace(problem=for_proof(posed.problem))
    return posed


def encoded(problem: Problem, configured: Configured, settings: Settings) -> Posed:
    """A constraint is still private in it only if the run keeps it so."""
    method, goal = settings.encode, goal_of(problem, configured, settings)
    is_kept = method == "peav" or keeps_privacy(problem, configured.algorithm, settings, goal)
    given = problem if is_kept else problem.disclosed
    if method is None:
        return Posed(problem, given, None)
    kept = problem.__dict__.setdefault("_encodings", {})  # several algorithms usually follow each other
    if method not in kept:
        kept[method] = encodings.encode(given, method)
    return Posed(problem, kept[method].problem, kept[method].decode)


def goal_of(problem: Problem, configured: Configured, settings: Settings) -> Goal:
    return settings.goal or configured.algorithm.usual_goal(problem)


def divide(problem: Problem, algorithm: Algorithm, settings: Settings) -> Partition | None:
    if algorithm.division in ("none", "own"):
        return None
    if algorithm.one_variable:
        return by_variable(problem)
    by_metis = settings.partition == "metis"
    if algorithm.division == "variables" and not (settings.agents or problem.agents or by_metis):
        return by_variable(problem)
    planted = len(problem.agents) if problem.agents and by_metis else None
    kept, key = problem.__dict__.setdefault("_partitions", {}), (settings.agents or planted, settings.seed)
    if kept.get("key") != key:  # several algorithms usually follow each other with the same
        made = partition(problem, key[0], seed=settings.seed)
        kept.update(key=key, method=made.method, agents=made.agents)
    return Partition(kept["method"], kept["agents"], problem)


def ordered(task: Task, algorithm: Algorithm, order: str | None) -> Task:
    """After the partition, so that each order has the same agents."""
    if order is None or task.problem.real_variable:
        return task
    problem, own = (
        in_order(task.problem, order, task.constraints, task.seed),
        algorithm.ordering(task.options),
    )
    divided = task.partition and agents_in_order(task.partition, problem)
    return replace(task, problem=problem, partition=divided, keeps_order=not (own and own.is_fixed))


def order_name(task: Task, algorithm: Algorithm, asked: str | None) -> str | None:
    if (own := algorithm.ordering(task.options)) is None:
        return None
    if own.is_fixed or (asked is None and own.name != "file"):
        return own.name
    name = asked or own.name
    is_regrouped = task.partition is not None and list(ranks_of(task)) != list(task.problem.variables)
    return f"{name}, agent by agent" if is_regrouped else name
