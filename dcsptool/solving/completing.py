"""Adds to a result what the run has found, and what its answer rests on."""

import logging
import math

from dcsptool.algorithms import built_in
from dcsptool.model.problem import Problem
from dcsptool.result import Result
from dcsptool.rewriting.totals import require_exact_optimum
from dcsptool.runtime.run import Outcome
from dcsptool.solving.curves import describe_rounds, thinned
from dcsptool.solving.result_checks import ResultCheck
from dcsptool.solving.timeline import Timeline

_GREATEST_COUNT = 10**4000
"""Python neither prints nor reads much longer integers."""


def complete(
    result: Result,
    outcome: Outcome,
    check: ResultCheck,
    timeline: Timeline | None,
    problem: Problem,
    posed: Problem,
) -> None:
    """`posed` is the problem that the algorithm got."""
    if result.status != "error":
        check.fill(result, outcome)
        if timeline:
            solution = result.solution if result.status == "sat" else None
            result.timeline = timeline.moments(result.metrics.logical_time or 0, check.cost, solution)
    if result.curve is not None:
        if check.cost is not None and (result.optimal or outcome.course):
            require_exact_optimum(problem, check.cost)
        if outcome.course:
            describe_rounds(result, outcome.course, posed, check.cost, bool(outcome.held))
        result.curve = thinned(result.curve)
    _qualify(result, problem)


def _qualify(result: Result, problem: Problem) -> None:
    """Say what the answer does not mean, or rests on."""
    if result.status == "unsat" and problem.conventions:
        result.reason = "; ".join(filter(None, (result.reason, *problem.conventions)))
    if result.count and result.count > _GREATEST_COUNT:
        result.reason = f"the count is about 10^{math.log10(result.count):.3f}; a result holds up to 10^4000"
        result.count, result.complete = _GREATEST_COUNT, False
    if result.cost is not None and result.goal != "optimize":
        logging.getLogger("dcsptool").warning(
            "%s satisfies the hard constraints only; the cost is not %simised",
            result.algorithm.partition(":")[0] if built_in(result.algorithm) else result.algorithm,
            result.objective,
        )
