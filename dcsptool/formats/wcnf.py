"""Weighted CNF: the classic form, with a header and a weight that means hard, and that of 2022, with h for hard."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations, product

from dcsptool.errors import InputError
from dcsptool.formats.base import Format, ReadOptions
from dcsptool.formats.building import integer, whole
from dcsptool.formats.cnf import boolean_problem, check_clause_count, clause_of
from dcsptool.formats.exporting import Export
from dcsptool.formats.source import Source
from dcsptool.formats.whole_costs import WholeCosts
from dcsptool.model.constraints import Constraint
from dcsptool.model.domains import Value
from dcsptool.model.limits import MAX_CONSTRAINTS, MAX_USES, MAX_VARIABLES, require_at_most
from dcsptool.model.problem import Problem
from dcsptool.model.rules import FORBIDDEN, Cost

Clause = tuple[Cost, list[int]]


class _Formula:
    def __init__(self) -> None:
        self.names: list[str] = []
        self.clauses: list[Constraint] = []
        self.declared: int | None = None
        self.open: list[str] = []
        """The weight and literals of a clause that has not met its 0."""
        self._top, self._words = FORBIDDEN, 0

    def take(self, fields: list[str]) -> None:
        if fields[0].lower() == "p":
            if self._words or len(fields) not in (4, 5) or fields[1].lower() != "wcnf":
                raise InputError("the header 'p wcnf VARIABLES CLAUSES TOP' comes once, before the clauses")
            self._name_up_to(whole(fields[2]))
            self.declared, self._top = whole(fields[3]), whole(fields[4]) if fields[4:] else FORBIDDEN
            self._words = 1
            return
        self._words += len(fields)
        require_at_most(self._words, MAX_USES, "literals")
        for word in fields:
            if self.open and word == "0":
                self._close()
            else:
                self.open.append(word)

    def _name_up_to(self, count: int) -> None:
        require_at_most(count, MAX_VARIABLES, "variables")
        self.names += [f"x{number}" for number in range(len(self.names) + 1, count + 1)]

    def _close(self) -> None:
        weight = FORBIDDEN if self.open[0].lower() == "h" else whole(self.open[0])
        literals, self.open = list(map(integer, self.open[1:])), []
        last = max(map(abs, literals), default=0)
        if 0 in literals or (self.declared is not None and last > len(self.names)):
            raise InputError(
                f"there is no variable {0 if 0 in literals else last}; there are {len(self.names)}"
            )
        self._name_up_to(last)
        require_at_most(len(self.clauses) + 1, MAX_CONSTRAINTS, "clauses")
        self.clauses.append(clause_of(literals, self.names, None if weight >= self._top else int(weight)))


def _read(source: Source, _: ReadOptions) -> Problem:
    formula = _Formula()
    for number, line in source.lines():
        if (fields := line.split()) and fields[0][0] not in "cC#%":
            try:
                formula.take(fields)
            except InputError as error:
                raise InputError(error.message, line=number) from None
    if formula.open:
        raise InputError("the last clause does not end with 0; the file is cut short")
    if formula.declared is not None:
        check_clause_count(source, formula.declared, len(formula.clauses))
    return boolean_problem(formula.names, formula.clauses)


def _write(is_classic: bool, problem: Problem) -> str:
    """A variable of 0 and 1 is one Boolean. Any other has one for each value."""
    export = Export(problem, "WCNF")
    costs, problem = WholeCosts(export), export.problem
    comments: list[str] = []
    literals: dict[str, dict[Value, int]] = {}
    for name in problem.variables:
        values, first = problem.finite(name).values, len(comments) + 1
        literals[name] = (
            {0: -first, 1: first}
            if values == (0, 1)
            else {value: at for at, value in enumerate(values, first)}
        )
        comments += [f"c {number} {name}={value}" for value, number in literals[name].items() if number > 0]
    clauses = []
    for clause in _clauses(costs, literals):
        clauses.append(clause)
        require_at_most(len(clauses), MAX_CONSTRAINTS, "clauses")
    top = 1 + sum(weight for weight, _ in clauses if weight != FORBIDDEN)
    header, hard = ([f"p wcnf {len(comments)} {len(clauses)} {top}"], top) if is_classic else ([], "h")
    lines = (
        " ".join(map(str, (hard if weight == FORBIDDEN else weight, *clause, 0)))
        for weight, clause in clauses
    )
    return "\n".join([*comments, *header, *lines]) + "\n"


def _clauses(costs: WholeCosts, literals: Mapping[str, Mapping[Value, int]]) -> Iterator[Clause]:
    for numbers in (list(each.values()) for each in literals.values()):
        yield FORBIDDEN, numbers  # for a Boolean it always holds, but it makes the variable known
        yield from ((FORBIDDEN, [-one, -other]) for one, other in combinations(numbers, 2) if one != -other)
    if costs.constant:
        yield from ((costs.constant, [literal]) for literal in (1, -1))
    for scope, table in costs.tables:
        own, cost_of = [literals[name] for name in scope], table.cost_function()
        for row in product(*own) if table.default else (row for row, _ in table.rows):
            if cost := cost_of(row):
                yield cost, [-numbers[value] for numbers, value in zip(own, row, strict=True)]


def _recognises(source: Source) -> bool:
    if re.search(r"(?mi)^[ \t]*p[ \t]+wcnf\b", source.opening):
        return True
    lines = [line for line in source.opening.split("\n")[:200] if line.strip() and line[0] not in "cC"]
    are_clauses = bool(lines) and all(
        re.fullmatch(r"\s*(h|\d+)(\s+-?\d+)*\s+0\s*", line) for line in lines[:-1] or lines
    )
    return are_clauses and (
        ".wcnf" in source.name.lower() or any("h" in line or "-" in line for line in lines)
    )


CLASSIC = Format("wcnf", "DIMACS WCNF", (".wcnf",), _recognises, _read, partial(_write, True))
OF_2022 = Format("wcnf2022", "WCNF of 2022, without a header", (), read=_read, write=partial(_write, False))
