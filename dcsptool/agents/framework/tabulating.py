"""Turns the constraints that some agents know into the tables of their machine."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from dcsptool.agents.framework.arrays import Lists, Tables
from dcsptool.agents.framework.setups import Setup, as_lists, starts_of
from dcsptool.model.constraints import Constraint
from dcsptool.model.domains import Finite
from dcsptool.model.rules import FORBIDDEN, Rule
from dcsptool.rewriting.cost_tables import is_small
from dcsptool.rewriting.normal_form import cost_range, signed_grid
from dcsptool.runtime.compiled.naming import Naming

_MOST_BINARY_CELLS, _MOST_CELLS, _MOST_CELLS_IN_ALL = 2**14, 2**12, 2**24


class LargeRule(NamedTuple):
    """One with too many tuples for a table. A tuple's cost is `sign` times the rule's, less the shift."""

    rule: Rule
    domains: tuple[Finite, ...]
    sign: int
    shift: float
    broken: float
    """What a tuple costs that the rule forbids."""


def fits_a_table(domains: Sequence[Finite]) -> bool:
    return is_small(domains, _MOST_BINARY_CELLS if len(domains) == 2 else _MOST_CELLS)


class Pricing(NamedTuple):
    worse: int
    penalty: float
    from_least: bool


class Grids(NamedTuple):
    """A table for each distinct rule, weight and domains, with signed costs that are not shifted."""

    table_of: Any
    examples: list[tuple[Constraint, tuple[Finite, ...]]]
    cells: Any
    lengths: list[int]
    ranges: Any
    is_small: Any


def tabulate(
    setup: Setup, scopes: Lists, naming: Naming, pricing: Pricing, interpret: bool
) -> tuple[Tables, Any]:
    """With the table of each constraint."""
    if "grids" not in setup.derived:
        setup.derived["grids"] = _grids_of(setup.constraints, scopes, naming, pricing.worse)
    grids: Grids = setup.derived["grids"]
    least, most = grids.ranges.T
    shifts = least if pricing.from_least else np.minimum(least, 0)
    cells = np.where(
        grids.cells == FORBIDDEN, pricing.penalty, grids.cells - np.repeat(shifts, grids.lengths)
    )
    span = np.where(most == FORBIDDEN, pricing.penalty, most - least)
    arities = [len(domains) for _, domains in grids.examples]
    tables = Tables(cells, starts_of(grids.lengths), least.copy(), span, grids.is_small, starts_of(arities))
    large = {}
    for number in np.flatnonzero(np.equal(grids.lengths, 0)).tolist():
        (constraint, domains), shift = grids.examples[number], float(shifts[number])
        broken = pricing.penalty if constraint.weight is None else constraint.weight - shift
        large[number] = LargeRule(constraint.rule, domains, pricing.worse, shift, float(broken))
    if large:
        picked, result = np.zeros(1 + max(arities), np.int64), np.zeros(1)
        tables.evaluate = _evaluator(large, picked, result, interpret)
        tables.picked, tables.result = picked, result  # type: ignore[assignment]
    return tables, grids.table_of


def _grids_of(constraints: Sequence[Constraint], scopes: Lists, naming: Naming, worse: int) -> Grids:
    domain_numbers: Any = np.asarray(naming.domain_of)[scopes.items]
    kinds = as_lists(Lists(domain_numbers, scopes.starts))
    numbers: dict[object, int] = {}
    table_of = [
        numbers.setdefault((each.rule, each.weight, *kind), len(numbers))
        for each, kind in zip(constraints, kinds, strict=True)
    ]
    firsts = np.unique(table_of, return_index=True)[1].tolist()
    domains_of = cache(lambda *kind: tuple(naming.domains[each] for each in kind))
    examples = [(constraints[first], domains_of(*kinds[first])) for first in firsts]
    fits = cache(fits_a_table)
    grids, ranges, small, room = [], [], [], _MOST_CELLS_IN_ALL
    for constraint, domains in examples:
        terms = constraint.rule, domains, constraint.weight, worse
        ranges.append(cost_range(*terms) if constraint.has_cost else (0, FORBIDDEN))
        small.append(fits(domains))
        grids.append(signed_grid(*terms).ravel() if small[-1] and room > 0 else np.empty(0))
        room -= grids[-1].size * len(domains)
    cells, lengths = np.concatenate([np.empty(0), *grids]), [grid.size for grid in grids]
    as_arrays = np.array(ranges, np.float64).reshape(-1, 2), np.array(small, np.int64)
    return Grids(np.array(table_of, np.int64), examples, cells, lengths, *as_arrays)


def _evaluator(large: dict[int, LargeRule], picked: Any, result: Any, interpret: bool) -> Callable[[], None]:
    if not interpret:
        from dcsptool.agents.framework.large_rules import compiled_evaluator

        return compiled_evaluator(large, picked, result)
    functions = {number: each.rule.cost_function() for number, each in large.items()}

    def evaluate() -> None:
        number, *places = picked.tolist()
        _, domains, sign, shift, broken = large[number]
        cost = functions[number](
            tuple(domain.values[at] for domain, at in zip(domains, places, strict=False))
        )
        result[0] = broken if cost == FORBIDDEN else sign * float(cost) - shift

    return evaluate
