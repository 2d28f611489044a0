"""A problem in CP-SAT's terms: first as plain items, which can be sent to a process, and there as its model."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from msgspec import Struct

from dcsptool.algorithms.outside.clauses import rows_within
from dcsptool.model.constraints import Constraint
from dcsptool.model.domains import ANY, Finite, Value
from dcsptool.model.formula import Argument, parse
from dcsptool.model.problem import Problem
from dcsptool.model.rules import DIFFERENT, AllDifferent, Condition, Predicate, Table
from dcsptool.model.subproblem import Subproblem
from dcsptool.structure.costs import CostGrid
from dcsptool.structure.objective import whole_costs
from dcsptool.structure.separable import Separable, element_of, reified_of, separable_of
from dcsptool.structure.tabulation import Tabulator, simplest

_FAR = 2**61


class Item(Struct):
    """The rows of each kind:

    different: none. allowed, forbidden: the tuples. costs: each tuple, and then its cost.
    some_row, no_row: tuples with wildcards, each as pairs of a place and a value.
    sum: its bounds, and then for each variable its term at each value.
    inside, outside: as a sum. One more variable, the last, says whether the sum is so.
    element: one for the result and each item, with a constant, or empty for the next variable after the index.
    """

    kind: str
    scope: list[int]
    rows: list[tuple[int, ...]]


def items_of(subproblem: Subproblem, grids: list[CostGrid]) -> tuple[list[dict[int, Value]], list[Item]]:
    """Also each variable's values, by the integer that stands for each."""
    domains = subproblem.domains_by_variable()
    every = dict.fromkeys(value for domain in subproblem.domains for value in domain.values)
    first_symbol = max((value for value in every if isinstance(value, int)), default=0) + 1
    code = {value: value if isinstance(value, int) else first_symbol + at for at, value in enumerate(every)}
    tabulator = Tabulator(Problem({str(at): domain for at, domain in enumerate(domains)}))
    items = [
        _item(subproblem.rules[number], scope, [domains[each] for each in scope], code, tabulator)
        for scope, number in zip(subproblem.scopes, subproblem.rule_of, strict=True)
    ]
    place = {name: at for at, name in enumerate(subproblem.names)}
    for grid, costs in zip(grids, whole_costs(grids, "cpsat"), strict=True):
        scope = [place[name] for name in grid.scope]
        rows = product(*([code[value] for value in domains[each].values] for each in scope))
        items.append(Item("costs", scope, [(*row, cost) for row, cost in zip(rows, costs, strict=True)]))
    coded = {domain: {code[value]: value for value in domain.values} for domain in subproblem.domains}
    return [coded[domain] for domain in domains], items


def _item(
    rule: Condition, scope: Sequence[int], domains: list[Finite], code: dict[Value, int], tabulator: Tabulator
) -> Item:
    if isinstance(rule, AllDifferent) or rule == DIFFERENT:
        return Item("different", list(scope), [])
    if isinstance(rule, Predicate) and (separable := separable_of(parse(rule.formula), domains)):
        return Item("sum", [scope[at] for at in separable.values], _sum_rows(separable))
    if isinstance(rule, Predicate) and (reified := reified_of(parse(rule.formula), domains)):
        variables = [scope[at] for at in (*reified.total.values, reified.truth)]
        return Item("outside" if reified.is_negated else "inside", variables, _sum_rows(reified.total))
    if isinstance(rule, Table) and any(ANY in row for row in rule.rows):
        pairs = [
            tuple(
                number
                for at, place in enumerate(row)
                if place >= 0
                for number in (at, code[domains[at].values[place]])
            )
            for row in rows_within(rule, domains)
        ]
        return Item("some_row" if rule.allowed else "no_row", list(scope), pairs)
    if isinstance(rule, Predicate) and (element := element_of(parse(rule.formula))):
        leaves: list[Any] = [element.result, *element.items]
        if all(isinstance(each, Argument) or type(each.value) is int for each in leaves) and all(
            isinstance(value, int) for value in code
        ):
            variables = [
                scope[each.position] for each in (element.chooser, *leaves) if isinstance(each, Argument)
            ]
            return Item(
                "element", variables, [() if isinstance(each, Argument) else (each.value,) for each in leaves]
            )
    table = simplest(tabulator.costs(Constraint(tuple(map(str, scope)), rule)))
    assert isinstance(table, Table)
    rows = [tuple(map(code.__getitem__, row)) for row in table.rows]
    return Item("allowed" if table.allowed else "forbidden", list(scope), rows)


def _sum_rows(separable: Separable) -> list[tuple[int, ...]]:
    bounds = int(max(separable.low, -_FAR)), int(min(separable.high, _FAR))
    return [bounds, *(tuple(each.astype(np.int64).tolist()) for each in separable.values.values())]


def build(model: Any, values: Sequence[dict[int, Value]], items: Sequence[Item]) -> list[Any]:
    """Returns the variables."""
    builder = _Builder(model, values)
    costs = [cost for item in items if (cost := builder.add(item)) is not None]
    if costs:
        model.minimize(sum(costs))
    return builder.variables


class _Builder:
    def __init__(self, model: Any, values: Sequence[dict[int, Value]]) -> None:
        from ortools.sat.python.cp_model import Domain

        self._model, self._values, self._domain = model, values, Domain.from_values
        self._range = Domain
        self.variables = [self._variable(list(each)) for each in values]
        self._terms: dict[object, Any] = {}

    def _variable(self, values: list[int]) -> Any:
        return self._model.new_int_var_from_domain(self._domain(values), "")

    def add(self, item: Item) -> Any:
        """Returns its cost, if it has one."""
        model, scope = self._model, [self.variables[at] for at in item.scope]
        if item.kind == "different":
            model.add_all_different(scope)
        elif item.kind == "sum":
            model.add_linear_constraint(sum(map(self._term, item.scope, item.rows[1:])), *item.rows[0])
        elif item.kind in ("inside", "outside"):
            truth = self._is_among(item.scope[-1], (int(item.kind == "inside"),))
            self._reify(sum(map(self._term, item.scope, item.rows[1:])), self._range(*item.rows[0]), truth)
        elif item.kind == "some_row":
            model.add_bool_or([self._all(self._cells(item, row)) for row in item.rows])
        elif item.kind == "no_row":
            for row in item.rows:
                model.add_bool_or([~cell for cell in self._cells(item, row)])
        elif item.kind == "element":
            following = iter(scope[1:])
            result, *items = [row[0] if row else next(following) for row in item.rows]
            model.add_element(scope[0], items, result)
        elif item.kind == "costs" and len(scope) == 1:
            return self._term(item.scope[0], tuple(row[-1] for row in item.rows))
        elif item.kind == "costs":
            cost = self._variable([row[-1] for row in item.rows])
            model.add_allowed_assignments([*scope, cost], item.rows)
            return cost
        elif item.kind == "allowed":
            model.add_allowed_assignments(scope, item.rows)
        else:
            model.add_forbidden_assignments(scope, item.rows)
        return None

    def _term(self, at: int, terms: tuple[int, ...]) -> Any:
        """An expression that takes each of the terms at the variable's value in that place."""
        variable, codes = self.variables[at], list(self._values[at])
        slope = (terms[-1] - terms[0]) // (codes[-1] - codes[0] or 1)
        if all(term == terms[0] + slope * (code - codes[0]) for code, term in zip(codes, terms, strict=True)):
            return slope * (variable - codes[0]) + terms[0]
        least, most = min(terms), max(terms)
        if set(terms) == {least, most}:
            return least + (most - least) * self._is_among(
                at, tuple(code for code, term in zip(codes, terms, strict=True) if term == most)
            )
        if (at, "table", terms) not in self._terms:
            term = self._terms[at, "table", terms] = self._variable(list(terms))
            self._model.add_allowed_assignments([variable, term], list(zip(codes, terms, strict=True)))
        return self._terms[at, "table", terms]

    def _is_among(self, at: int, codes: tuple[int, ...]) -> Any:
        if (at, codes) not in self._terms:
            truth = self._terms[at, codes] = self._model.new_bool_var("")
            self._reify(self.variables[at], self._domain(list(codes)), truth)
        return self._terms[at, codes]

    def _reify(self, total: Any, inside: Any, truth: Any) -> None:
        self._model.add_linear_expression_in_domain(total, inside).only_enforce_if(truth)
        self._model.add_linear_expression_in_domain(total, inside.complement()).only_enforce_if(~truth)

    def _cells(self, item: Item, pairs: tuple[int, ...]) -> list[Any]:
        return [
            self._is_among(item.scope[at], (code,)) for at, code in zip(pairs[::2], pairs[1::2], strict=True)
        ]

    def _all(self, literals: list[Any]) -> Any:
        """Tied both ways, so that no solution is counted twice."""
        truth = self._model.new_bool_var("")
        self._model.add_bool_and(literals).only_enforce_if(truth)
        self._model.add_bool_or([truth, *(~each for each in literals)])
        return truth
