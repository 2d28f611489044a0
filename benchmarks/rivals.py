"""CP-SAT and Choco on binary tables of forbidden pairs, with one worker. Building the model is not timed."""

import io
from contextlib import redirect_stdout
from itertools import product
from time import perf_counter
from typing import NamedTuple

from dcsptool.model.checker import Checker
from dcsptool.model.problem import Problem


class Timed(NamedTuple):
    status: str
    seconds: float


def cpsat(problem: Problem, timeout: float) -> Timed:
    """A Boolean for each value and a clause for each forbidden pair, with no presolve.

    On these problems that beats its own table constraints and the support encoding by two to three times.
    """
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    has = {
        name: {value: model.new_bool_var("") for value in domain.values}
        for name, domain in problem.variables.items()
    }
    for literals in has.values():
        model.add_exactly_one(literals.values())
    for constraint in problem.constraints:
        for row in constraint.rule.rows:
            model.add_bool_or([~has[name][value] for name, value in zip(constraint.scope, row, strict=True)])
    settings = solver.parameters
    settings.num_workers, settings.max_time_in_seconds, settings.cp_model_presolve = 1, timeout, False
    settings.linearization_level = settings.symmetry_level = settings.cp_model_probing_level = 0
    status = {cp_model.OPTIMAL: "sat", cp_model.INFEASIBLE: "unsat"}.get(solver.solve(model), "timeout")
    return Timed(status, solver.wall_time)


def choco(problem: Problem, timeout: float) -> Timed:
    """Compact tables and dom/wdeg, which beats its default search on these problems."""
    from pychoco import Model

    model = Model()
    number = {name: model.intvar(list(domain.values)) for name, domain in problem.variables.items()}
    for constraint in problem.constraints:
        forbidden = set(constraint.rule.rows)
        pairs = product(*(problem.finite(name).values for name in constraint.scope))
        allowed = [list(pair) for pair in pairs if pair not in forbidden]
        model.table([number[name] for name in constraint.scope], allowed).post()
    solver = model.get_solver()
    with redirect_stdout(io.StringIO()):  # it prints the variables
        solver.set_dom_over_w_deg_search(*number.values())
    began = perf_counter()
    found = solver.solve(time_limit=f"{timeout}s")
    seconds = perf_counter() - began
    if found:
        assert not Checker(problem).broken({name: each.get_value() for name, each in number.items()})
    return Timed("sat" if found else "unsat" if seconds < 0.99 * timeout else "timeout", seconds)
