"""Writes XCSP 2.1, and the dialect of FRODO, whose default parser takes soft relations only."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby

from dcsptool.formats.exporting import Export
from dcsptool.formats.xcsp.functional_writing import functional
from dcsptool.formats.xml_text import section, tag
from dcsptool.model.constraints import (
    FORBIDDEN,
    AllDifferent,
    Constraint,
    Cost,
    CostTable,
    Predicate,
    Row,
    Table,
)
from dcsptool.model.problem import Problem
from dcsptool.structure.tabulation import Tabulator, pairwise, simplest


def write(problem: Problem) -> str:
    return _Writer(problem, frodo=False).document()


def write_for_frodo(problem: Problem) -> str:
    return _Writer(problem, frodo=True).document()


class _Writer:
    def __init__(self, problem: Problem, frodo: bool) -> None:
        self._export = export = Export(problem, "FRODO's XCSP" if frodo else "XCSP 2.1")
        export.attach_loose_ends(offset=frodo)
        export.number_symbols()
        export.sort_integers()
        export.rename(lambda name: re.fullmatch(r"[^\W\d][\w.-]*", name) and name not in ("true", "false"))
        self._problem, self._frodo = export.problem, frodo
        self._tabulator = Tabulator(export.problem)
        self._relations: dict[tuple[CostTable, int], str] = {}
        self._predicates: dict[tuple[str, int], str] = {}

    def document(self) -> str:
        problem, frodo = self._problem, self._frodo
        parts = [
            part
            for each in problem.constraints
            for part in (pairwise(each) if frodo else [each])
            if part.scope
        ]
        names = [each.name for each in parts]
        keep_names = all(names) and len(set(names)) == len(names)
        constraints = [
            self._constraint(each, each.name if keep_names else f"C{at}") for at, each in enumerate(parts)
        ]
        agents = problem.agents or ({f"a_{name}": [name] for name in problem.variables} if frodo else {})
        presentation = tag(
            "presentation",
            name=problem.name or "?",
            description=None if frodo else problem.description or None,
            maxConstraintArity=max((len(each.scope) for each in parts), default=1),
            maximize=str(problem.objective == "max").lower() if frodo or problem.objective == "max" else None,
            format="XCSP 2.1_FRODO" if frodo else "XCSP 2.1",
            type="WCSP" if problem.has_costs and not frodo else None,
        )
        costs = (
            {"initialCost": problem.offset, "maximalCost": "infinity"}
            if problem.has_costs and not frodo
            else {}
        )
        lines = [
            presentation,
            *_counted("agents", [tag("agent", name=agent) for agent in agents]),
            *self._variables({name: agent for agent, own in agents.items() for name in own}),
            *_counted("relations", [self._relation(*key, name) for key, name in self._relations.items()]),
            *_counted("predicates", [_predicate(*key, name) for key, name in self._predicates.items()]),
            section("constraints", constraints, nbConstraints=len(constraints), **costs),
        ]
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{section("instance", lines)}\n'

    def _variables(self, owner: Mapping[str, str]) -> list[str]:
        export, problem = self._export, self._problem
        names = {domain: f"D{at}" for at, domain in enumerate(export.domains)}
        domains = [
            tag("domain", export.integer_text(each), name=name, nbValues=len(each.values))
            for each, name in names.items()
        ]
        variables = [
            tag("variable", name=name, domain=names[problem.finite(name)], agent=owner.get(name))
            for name in problem.variables
        ]
        return [*_counted("domains", domains), *_counted("variables", variables)]

    def _constraint(self, constraint: Constraint, name: str | None) -> str:
        rule, arity, scope = constraint.rule, len(constraint.scope), " ".join(constraint.scope)
        plain = not self._frodo and constraint.weight is None
        body = (
            plain
            and isinstance(rule, Predicate)
            and functional(rule.formula, self._tabulator.domains(constraint), binary=True)
        )
        if body:
            reference = self._predicates.setdefault((body, arity), f"P{len(self._predicates)}")
            parameters = tag("parameters", scope)
        elif plain and isinstance(rule, AllDifferent):
            reference, parameters = "global:allDifferent", tag("parameters", f"[ {scope} ]")
        else:
            table = self._tabulator.costs(constraint)
            if self._frodo and not table.rows:  # FRODO's own files never have an empty relation
                first = tuple(domain.values[0] for domain in self._tabulator.domains(constraint))
                table = CostTable(((first, table.default),), table.default)
            reference, parameters = (
                self._relations.setdefault((table, arity), f"R{len(self._relations)}"),
                None,
            )
        return tag("constraint", parameters, name=name, arity=arity, scope=scope, reference=reference)

    def _relation(self, table: CostTable, arity: int, name: str) -> str:
        rule = table if self._frodo else simplest(table)
        header = {"name": name, "arity": arity, "nbTuples": len(rule.rows)}
        if isinstance(rule, Table):
            return tag(
                "relation",
                _tuples(rule.rows),
                **header,
                semantics="supports" if rule.allowed else "conflicts",
            )
        groups = groupby(sorted(rule.rows, key=lambda entry: entry[1]), lambda entry: entry[1])
        body = "|".join(f"{self._cost(cost)}: {_tuples(row for row, _ in rows)}" for cost, rows in groups)
        return tag("relation", body, **header, semantics="soft", defaultCost=self._cost(rule.default))

    def _cost(self, cost: Cost) -> str:
        return (
            str(cost)
            if cost != FORBIDDEN
            else "infinity"
            if self._problem.objective == "min"
            else "-infinity"
        )


def _counted(name: str, lines: list[str]) -> list[str]:
    return [section(name, lines, **{f"nb{name.title()}": len(lines)})] if lines else []


def _tuples(rows: Iterable[Row]) -> str:
    return "|".join(" ".join(map(str, row)) for row in sorted(rows))


def _predicate(body: str, arity: int, name: str) -> str:
    formals = [f"X{at}" for at in range(arity)]
    parameters = tag("parameters", " ".join(f"int {formal}" for formal in formals))
    return section(
        "predicate", [parameters, tag("expression", tag("functional", body.format(*formals)))], name=name
    )
