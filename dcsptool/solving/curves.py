"""How the best cost of a run fell."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeVar

from dcsptool.model.costs import Exact, as_cost, denoised, exact, same_cost
from dcsptool.model.problem import Problem
from dcsptool.result import Effort, Point, Result
from dcsptool.rewriting.totals import least_total
from dcsptool.rewriting.units import unit_of
from dcsptool.runtime.meters import Course

MOST_POINTS = 200
Item = TypeVar("Item")


def thinned(curve: Sequence[Item]) -> list[Item]:
    """Evenly, with the first point and the last."""
    if len(curve) <= MOST_POINTS:
        return list(curve)
    return [curve[at * (len(curve) - 1) // (MOST_POINTS - 1)] for at in range(MOST_POINTS)]


def totals_of(problem: Problem, best: Exact | None) -> Callable[[float | None], Exact | None]:
    """From steps above the least to a total, unless that is out of bounds or too large to be known exactly.

    `best` is the checked cost of the solution.
    """
    unit, (least, magnitude) = unit_of(problem), least_total(problem)
    base = exact(problem.offset) + problem.worse * least
    best_score = -math.inf if best is None else float(problem.worse * (best - base))

    def total(steps: float | None) -> Exact | None:
        if steps is None or magnitude + (score := steps / unit.steps) >= unit.most_total:
            return None
        found: Exact
        if unit.is_exact and unit.denominator == base.denominator == 1:  # fractions would be slow
            found = base.numerator + problem.worse * int(steps)
        elif unit.is_exact:
            found = base + problem.worse * Fraction(steps) / unit.steps
        elif best is not None and abs(score - best_score) <= 2 * unit.slack(magnitude + score):
            found = best
        else:
            found = base + problem.worse * exact(denoised(score))
        return found if problem.is_within_bound(found) else None

    return total


def describe_rounds(
    result: Result, course: Course, problem: Problem, best: Exact | None, is_cut_short: bool
) -> None:
    """The curve ends at `best`, since a limit may have left a better round unfetched.

    The solution may be that of no round: the values held when the run `is_cut_short`, or those of an encoding.
    """
    total = totals_of(problem, best)
    curve: list[Point] = []
    efforts: list[Effort] = []
    for round, nccc, steps, exchanges, messages in course.improvements:
        if best is not None and (cost := total(steps)) is not None:
            if problem.worse * cost < problem.worse * best and not same_cost(as_cost(cost), as_cost(best)):
                break
            curve.append((round, nccc, as_cost(cost)))
            efforts.append((exchanges, messages))
            if problem.worse * cost <= problem.worse * best:
                break
    is_scored = best is not None and (curve and same_cost(curve[-1][2], as_cost(best)))
    if best is not None and not is_scored and (is_cut_short or result.encoding):
        curve.append((result.metrics.rounds, result.metrics.nccc, as_cost(best)))
        efforts.append((course.exchanges, result.metrics.messages))
    result.curve, result.curve_effort = curve, thinned(efforts)
    if not is_cut_short:
        result.final_cost = None if (last := total(course.last_cost)) is None else as_cost(last)
