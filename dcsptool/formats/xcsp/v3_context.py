"""What the constraints of XCSP3 are read with: lists, conditions, and helper variables."""

import re
from collections.abc import Iterable, Sequence

from dcsptool.errors import InputError, shown, unknown
from dcsptool.formats.building import RANGE, ProblemBuilder, integer, words_of
from dcsptool.formats.xcsp.functional_reading import (
    COMPARISONS,
    Call,
    Expression,
    Translator,
    parse_functional,
    substituted,
)
from dcsptool.formats.xcsp.v3_variables import Variables
from dcsptool.formats.xml_text import Element
from dcsptool.model.constraints import Constraint
from dcsptool.model.domains import ANY, Finite, Value, integers
from dcsptool.model.formula import parse
from dcsptool.model.limits import MAX_VARIABLES, require_at_most
from dcsptool.model.rules import CostFormula, Table
from dcsptool.model.validation import check_constraints
from dcsptool.structure.bounds import UnboundedError, bounds_of, has_few_tuples
from dcsptool.structure.separable import values_of


def call(name: str, *operands: Expression | int) -> Call:
    return Call(name, [str(each) if isinstance(each, int) else each for each in operands])


def any_of(conditions: Iterable[Expression]) -> Call:
    return Call("or", list(conditions) or ["false"])


def all_of(conditions: Iterable[Expression]) -> Call:
    return Call("and", list(conditions) or ["true"])


def total(terms: Iterable[Expression]) -> Call:
    return Call("add", list(terms) or ["0"])


def among(term: Expression, values: Sequence[Expression]) -> Call:
    return call("eq", term, values[0]) if len(values) == 1 else call("in", term, Call("set", values))


def require_as_many(**lists: Sequence[object]) -> None:
    if len(set(map(len, lists.values()))) > 1:
        raise InputError(
            "these must be equally many: " + ", ".join(f"{len(each)} {name}" for name, each in lists.items())
        )


def start_of(element: Element) -> int:
    return integer(element.get("startIndex", "0"))


def operator_of(element: Element) -> str:
    if (operator := element.child("operator").text.lower()) not in ("lt", "le", "gt", "ge"):
        raise InputError(unknown("operator", operator, ["lt", "le", "gt", "ge"]))
    return operator


class Context:
    def __init__(self, builder: ProblemBuilder, variables: Variables) -> None:
        self.builder, self.variables = builder, variables
        self.translator = Translator(builder)
        self.translator.symbols = variables.symbols
        self.tables: dict[tuple[Element, Finite | None], Table] = {}
        self.arguments: Sequence[Expression] = ()
        self.numbered = 0
        """So many of the group's arguments are taken by %0, %1, ...; the rest by %..."""

    def require(self, condition: Expression) -> None:
        self.translator.require(condition)

    def require_index(self, term: Expression, start: int, size: int) -> None:
        self.require(all_of([call("ge", term, start), call("lt", term, start + size)]))

    def part(self, element: Element, tag: str) -> list[Expression]:
        return self.terms(element.child(tag).text)

    def lists(self, element: Element) -> list[list[Expression]]:
        return [self.terms(each.text) for each in element.children if each.tag == "list"]

    def values(self, term: Expression) -> Sequence[Value]:
        """All that it can take, and for a large expression perhaps more."""
        if isinstance(term, str) and term in self.builder.variables:
            return self.builder.variables[term].values
        formula, scope = self.translator.formula(term)
        variables = {name: self.builder.variables[name] for name in scope}
        check_constraints([Constraint(tuple(scope), CostFormula(formula))], variables)
        tree, domains = parse(formula), list(variables.values())
        if has_few_tuples(tree, domains):
            grid = values_of(tree, domains)
            return sorted({int(each) for each in grid.ravel().tolist() if each % 1 == 0})
        try:
            return integers(*bounds_of(tree, domains)).values
        except UnboundedError:
            raise InputError("the range of this expression cannot be worked out") from None

    def variable(self, term: Expression) -> str:
        """The term itself, or a helper that equals it."""
        if isinstance(term, str) and term in self.builder.variables:
            return term
        helper = self.builder.helper(self.values(term))
        self.require(call("eq", helper, term))
        return helper

    def value(self, word: str) -> Value:
        word = word.strip()
        return word if word == ANY or word in self.variables.symbols else integer(word)

    def terms(self, text: str) -> list[Expression]:
        """A list of variables, numbers and expressions."""
        words = words_of(re.sub(r" (?=[,)])|(?<=[,(]) ", "", " ".join(text.split())))
        return [term for word in words for term in substituted(parse_functional(word), self._meaning)]

    def _meaning(self, word: str) -> Sequence[Expression]:
        if word == "%...":
            self.builder.spend(len(self.arguments))
            return self.arguments[self.numbered :]
        if word.startswith("%"):
            if not 0 <= integer(word[1:]) < len(self.arguments):
                raise InputError(f"{word} has no argument")
            return [self.arguments[int(word[1:])]]
        if repeated := re.fullmatch(r"(-?\d+(?:\.\.-?\d+)?|\*)x(\d{1,30})", word):
            require_at_most(int(repeated[2]), MAX_VARIABLES, "repeated values")
            self.builder.spend(int(repeated[2]))
            return [repeated[1]] * int(repeated[2])
        return self.variables.expand(word)

    def listed(self, element: Element) -> list[Expression]:
        if sum(each.tag == "list" for each in element.children) > 1:
            raise InputError(f"<{element.spelling}> takes one <list> here")
        return self.terms((element.child("list") if element.children else element).text)

    def one(self, text: str) -> Expression:
        terms = substituted(parse_functional(text), self._meaning)
        if len(terms) != 1:
            raise InputError(f"expected one variable, value or expression, not {shown(text)}")
        return terms[0]

    def names(self, terms: Sequence[Expression]) -> list[str]:
        if any(isinstance(term, Call) for term in terms):
            raise InputError("this list takes variables, not expressions")
        return [self.builder.known(str(term)) for term in terms]

    def matrix(self, text: str) -> list[Sequence[Expression]]:
        if not text.startswith("("):
            return list(self.variables.rows(text))
        rows: list[Sequence[Expression]] = [self.terms(row.replace(",", " ")) for row in tuples(text)]
        if len(set(map(len, rows))) != 1:
            raise InputError("the rows of a matrix must have one length")
        return rows

    def tested(self, left: Expression, condition: Element) -> Expression:
        parts = re.fullmatch(r"\(\s*(\w+)\s*,(.+)\)", condition.text, re.DOTALL)
        if parts is None:
            raise InputError(f"a condition is written like (le,5), not {shown(condition.text)}")
        operator, right = parts[1].lower(), parts[2].strip()
        tree: Expression
        if operator in COMPARISONS:
            tree = Call(operator, [left, self.one(right)])
        elif operator not in ("in", "notin"):
            raise InputError(unknown("operator", operator, [*COMPARISONS, "in", "notin"]))
        elif bounds := RANGE.fullmatch(right):
            tree = Call("and", [Call("ge", [left, bounds[1]]), Call("le", [left, bounds[2]])])
            tree = tree if operator == "in" else Call("not", [tree])
        else:
            tree = Call(operator, [left, self.one(re.sub(r"^\{(.*)\}$", r"set(\1)", right))])
        return tree


def tuples(text: str) -> list[str]:
    if text and (text[0], text[-1]) != ("(", ")"):
        raise InputError("tuples are written (1,2)(2,*)")
    return re.split(r"\)\s*\(", text[1:-1]) if text else []
