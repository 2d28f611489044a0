"""Reads pyDcop's YAML. pyDcop runs a constraint's function as code; we parse it as an expression."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dcsptool.errors import InputError, shown, unknown, within
from dcsptool.formats.base import ReadOptions
from dcsptool.formats.building import ProblemBuilder, cost_from
from dcsptool.formats.documents import mapping, opened_document, sequence, text
from dcsptool.formats.source import Source
from dcsptool.model.constraints import (
    FORBIDDEN,
    Constraint,
    Cost,
    CostFormula,
    CostTable,
    Predicate,
    Row,
    Rule,
)
from dcsptool.model.domains import Finite, Value
from dcsptool.model.formula import abstract
from dcsptool.model.problem import Problem
from dcsptool.model.validation import check_constraints
from dcsptool.structure.pricing import is_small, price_grid
from dcsptool.structure.tabulation import grid_as_table, simplest

_KEYS = ("name", "description", "objective", "domains", "variables", "external_variables", "constraints")
_DEPLOYMENT = ("agents", "routes", "hosting_costs", "distribution_hints", "distribution")
_INFINITY = re.compile(
    r"""float\(\s*["']([-+]?)inf(?:inity)?["']\s*\)|\b(?:math|np|numpy)\.inf\b""", re.IGNORECASE
)
_HUGE = 1e300
"""Stands for infinity in a formula, whose values are finite."""
_TABULATED = 100_000


def read(source: Source, options: ReadOptions) -> Problem:
    with opened_document(source, booleans=True) as document:
        document = mapping(document, (*_KEYS, *_DEPLOYMENT), required=("domains", "variables"))
        if "constraints" not in document:
            source.warn("there is no 'constraints' key; is the file cut short?")
        elif "agents" not in document:
            source.warn("there is no 'agents' key; is the file cut short?")
        if document.get("external_variables"):
            raise InputError("external variables are not supported", "external_variables")
        objective = str(document.get("objective", "min")).lower()
        if objective not in ("min", "max"):
            raise InputError(f"the objective is min or max, not {shown(objective)}", "objective")
        return _Reader(source, options.hard_cost, objective).problem(document)


class _Reader:
    def __init__(self, source: Source, hard_cost: float, objective: str) -> None:
        self._builder, self._objective = ProblemBuilder(source), objective
        self._hard, self._worse = min(hard_cost, _HUGE), 1 if objective == "min" else -1
        self._rules: dict[tuple[str, tuple[Finite, ...]], list[Rule]] = {}

    def problem(self, document: Mapping[str, Any]) -> Problem:
        domains = {name: self._domain(entry, name) for name, entry in _entries(document, "domains").items()}
        variables = _entries(document, "variables")
        for name, entry in variables.items():
            with within("variables", name):
                domain = text(mapping(entry, required=["domain"])["domain"])
                if domain not in domains:
                    raise InputError(unknown("domain", domain, domains))
                self._builder.declare(name, domains[domain])
        for name, entry in variables.items():
            with within("variables", name):
                for key in entry.keys() - {"domain", "cost_function", "initial_value"}:
                    known = ["domain", "cost_function", "initial_value"]
                    self._builder.source.warn(f"{name}: not used: {unknown('key', key, known)}")
                if "cost_function" in entry:
                    self._function(entry["cost_function"], f"cost of {name}")
        for name, entry in _entries(document, "constraints").items():
            with within("constraints", name):
                self._constraint(name, mapping(entry, required=["type"]))
        header = {key: text(document[key]).strip() for key in ("name", "description") if document.get(key)}
        return self._builder.problem(self._owners(document), objective=self._objective, **header)

    def _domain(self, entry: Any, name: str) -> Finite:
        with within("domains", name):
            listed = mapping(entry, ("values", "type", "initial_value"), required=["values"])["values"]
            values: list[Value] = []
            for value in [listed] if isinstance(listed, str) else sequence(listed):
                if not isinstance(value, int | str) and not (isinstance(value, float) and value.is_integer()):
                    raise InputError(f"values are integers or symbols, not {shown(value)}")
                values.append(value if isinstance(value, str) else int(value))
            return self._builder.domain(values)

    def _constraint(self, name: str, entry: Mapping[str, Any]) -> None:
        for key in ("source", "partial"):
            if key in entry:
                raise InputError(f"'{key}' is not supported, as no code is run; write one expression", key)
        kind = text(entry["type"]).lower()
        if kind in ("intention", "intension"):
            with within("function"):
                self._function(mapping(entry, ("type", "function"), required=["function"])["function"], name)
        elif kind == "extensional":
            self._table(
                name,
                mapping(entry, ("type", "variables", "values", "default"), required=["variables", "values"]),
            )
        else:
            raise InputError(unknown("type", kind, ["intention", "extensional"]), "type")

    def _function(self, entry: Any, name: str) -> None:
        written = _INFINITY.sub(lambda found: f"{found[1] or ''}{_HUGE}", text(entry))
        if statement := re.search(
            r"(?m)^\s*(return|def|import|from|for|while)\b|^\s*(if|else)\b.*:|^\s*\w+\s*=[^=]", written
        ):
            raise InputError(
                f"{shown(statement[0].strip())} is a statement, and no code is run; write one expression"
            )
        formula, scope = abstract(re.sub(r"(?m)\s#[^'\"\n]*$", "", written))
        if all(each in self._builder.variables for each in scope):
            key = formula, tuple(self._builder.variables[each] for each in scope)
            if key in self._rules:
                return self._add(scope, self._rules[key], name)
        try:
            check_constraints([Constraint(scope, CostFormula(formula))], self._builder.variables)
        except InputError as error:
            raise InputError(error.message) from None
        self._rules[key] = self._split_hard(*key)
        return self._add(scope, self._rules[key], name)

    def _add(self, scope: Sequence[str], rules: Sequence[Rule], name: str) -> None:
        for rule in rules:
            self._builder.add(scope, rule, name)

    def _split_hard(self, formula: str, domains: Sequence[Finite]) -> list[Rule]:
        """A function's hard part becomes a condition."""
        bound = int(self._hard) if self._hard < 2**53 and self._hard == int(self._hard) else self._hard
        hard = Predicate(f"({formula}) < {bound}" if self._worse > 0 else f"({formula}) > -{bound}")
        if only := re.fullmatch(r"(-?[\d.e+]+) if ((?:(?! if ).)*) else (-?[\d.e+]+)", formula):
            then, otherwise = self._cost(only[1]), self._cost(only[3])
            if {then, otherwise} == {0, FORBIDDEN}:
                return [Predicate(f"not ({only[2]})" if then else f"({only[2]}) != 0")]
        if not domains or not is_small(domains, _TABULATED):
            return [hard, CostFormula(formula)]
        grid = price_grid(CostFormula(formula), domains)
        forbidden = np.isinf(grid) | (self._worse * grid >= self._hard)
        if not forbidden.any() and grid.any():
            return [CostFormula(formula)]
        return [simplest(grid_as_table(np.where(forbidden, FORBIDDEN, grid), domains))]

    def _cost(self, written: Any) -> Cost:
        cost = cost_from(text(written))
        if self._worse * cost == -math.inf:
            raise InputError(f"{written} would be an infinitely good cost; is the objective as you meant?")
        return FORBIDDEN if self._worse * cost >= self._hard else cost

    def _table(self, name: str, entry: Mapping[str, Any]) -> None:
        listed = entry["variables"]
        scope = [
            self._builder.known(text(each).strip())
            for each in (listed if isinstance(listed, list) else [listed])
        ]
        spellings = [_spellings(self._builder.variables[each]) for each in scope]
        costs: dict[Row, Cost] = {}
        for written, tuples in _entries(entry, "values").items():
            with within("values", written):
                cost = self._cost(written)
                for words in (
                    each.split()
                    for each in (str(tuples) if isinstance(tuples, bool) else text(tuples)).split("|")
                ):
                    if len(words) != len(scope):
                        raise InputError(f"the tuple {shown(' '.join(words))} needs {len(scope)} values")
                    row = tuple(map(_value, spellings, words))
                    if costs.setdefault(row, cost) != cost:
                        raise InputError(f"the tuple {shown(' '.join(words))} has two costs")
        self._builder.add(
            scope, simplest(CostTable(tuple(costs.items()), self._cost(entry.get("default", 0)))), name
        )

    def _owners(self, document: Mapping[str, Any]) -> dict[str, str]:
        path = ("distribution",) if document.get("distribution") else ("distribution_hints", "must_host")
        hosts = _entries(document, path[0])
        owners: dict[str, str] = {}
        with within(*path):
            for agent, hosted in (hosts if len(path) == 1 else mapping(hosts.get(path[1]))).items():
                for name in map(text, hosted if isinstance(hosted, list) else [hosted]):
                    if name not in self._builder.variables and name in _entries(document, "constraints"):
                        continue
                    if owners.setdefault(self._builder.known(name), agent) != agent:
                        raise InputError(f"{shown(name)} is hosted by two agents", agent)
        return owners


def _entries(document: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    with within(key):
        return mapping(document.get(key))


def _spellings(domain: Finite) -> dict[str, Value]:
    booleans: dict[str, Value] = {str(bool(value)): value for value in (0, 1) if value in domain.values[:2]}
    return booleans | {str(value): value for value in domain.values}


def _value(spellings: Mapping[str, Value], word: str) -> Value:
    word = word if word in spellings else word.strip("'\"")
    if word not in spellings:
        raise InputError(unknown("value", word, spellings))
    return spellings[word]
