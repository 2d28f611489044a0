"""Formulas as XCSP's functional expressions, where these mean exactly the same."""

from collections.abc import Sequence

from dcsptool.formats.xcsp.functional_reading import COMPARISONS
from dcsptool.model.domains import Finite
from dcsptool.model.formula import Argument, Constant, Node, Operation, parse

_COMPARISONS = {sign: name for name, sign in COMPARISONS.items()}
_PLAIN = {"+": "add", "*": "mul", "min": "min", "max": "max"}
_DIVISIONS = {"div": "div", "rem": "mod", "//": "div", "%": "mod"}


class _InexpressibleError(Exception):
    pass


def functional(formula: str, domains: Sequence[Finite], binary: bool) -> str | None:
    """With {0}, {1}, ... for the variables, or None. XCSP 2 has `binary` operators only, and no sets."""
    try:
        return _Writer(domains, binary).constraint(parse(formula))
    except _InexpressibleError:
        return None


class _Writer:
    def __init__(self, domains: Sequence[Finite], binary: bool) -> None:
        self._domains, self._binary = domains, binary

    def constraint(self, node: Node) -> str:
        """Only at the top is a lookup that is undefined the same as one that is false."""
        match node:
            case Operation(name, (Operation("at", (index, *items)), value)) if name in _COMPARISONS:
                place, test, wanted = self._number(index), _COMPARISONS[name], self._number(value)
                picks = [
                    f"and(eq({place},{at}),{test}({self._number(item)},{wanted}))"
                    for at, item in enumerate(items)
                ]
                return self._fold("or", picks)
        return self.condition(node)

    def condition(self, node: Node) -> str:
        match node:
            case Operation(name, (left, right)) if name in _COMPARISONS:
                return f"{_COMPARISONS[name]}({self._number(left)},{self._number(right)})"
            case Operation("and" | "or" as name, operands):
                return self._fold(name, [self.condition(operand) for operand in operands])
            case Operation("not", (operand,)):
                return f"not({self.condition(operand)})"
            case Operation("in", (value, *items)) if items:
                return self._fold("or", [f"eq({self._number(value)},{self._number(item)})" for item in items])
        return f"ne({self._number(node)},0)"

    def _number(self, node: Node) -> str:
        match node:
            case Argument(position):
                return f"{{{position}}}"
            case Constant(int() | str() as value):
                return str(value)
            case Operation("neg", (Constant(int() as value),)):
                return str(-value)
            case Operation("+", (left, Operation("neg", (right,)))):
                return f"sub({self._number(left)},{self._number(right)})"
            case Operation("neg" | "abs" as name, (operand,)):
                return f"{name}({self._number(operand)})"
            case Operation(name, operands) if name in _PLAIN:
                return self._fold(_PLAIN[name], [self._number(operand) for operand in operands])
            case Operation(name, (left, right)) if name in _DIVISIONS and self._at_least(right, 1):
                # XCSP truncates where Python floors, and its solvers fail on a division by zero.
                if name in ("div", "rem") or self._at_least(left, 0):
                    return f"{_DIVISIONS[name]}({self._number(left)},{self._number(right)})"
            case Operation("**", (base, exponent)) if self._at_least(exponent, 0):
                return f"pow({self._number(base)},{self._number(exponent)})"
            case Operation("if", (test, then, otherwise)):
                return f"if({self.condition(test)},{self._number(then)},{self._number(otherwise)})"
            case Operation("in", (_,)):
                pass
            case _ if _is_truth(node):
                return f"if({self.condition(node)},1,0)"
        raise _InexpressibleError

    def _at_least(self, node: Node, least: int) -> bool:
        """Whether the value is surely at least 0, or at least 1."""
        match node:
            case Argument(position):
                return all(
                    isinstance(value, int) and value >= least for value in self._domains[position].values
                )
            case Constant(int() as value):
                return value >= least
            case Operation("+" | "*" | "min" | "max", operands):
                return all(self._at_least(operand, least) for operand in operands)
            case Operation(name, operands) if name in _DIVISIONS:
                return least == 0 and all(self._at_least(operand, 0) for operand in operands)
        return least == 0 and (_is_truth(node) or (isinstance(node, Operation) and node.name == "abs"))

    def _fold(self, name: str, operands: list[str]) -> str:
        if len(operands) == 1:
            return operands[0]
        if self._binary:  # balanced, to keep the nesting shallow
            half = len(operands) // 2
            operands = [self._fold(name, operands[:half]), self._fold(name, operands[half:])]
        return f"{name}({','.join(operands)})"


def _is_truth(node: Node) -> bool:
    if not isinstance(node, Operation):
        return False
    if node.name in ("and", "or"):
        return all(map(_is_truth, node.operands))
    return node.name in (*_COMPARISONS, "not", "in")
