"""Turns a subproblem's values and rules into numbers."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dcsptool.kernels import opcodes
from dcsptool.kernels.layout import WILDCARD, Floats, Programs
from dcsptool.model.constraints import AllDifferent, Condition, Table
from dcsptool.model.domains import ANY, Value
from dcsptool.model.formula import Argument, Constant, Node, parse
from dcsptool.model.subproblem import Subproblem

Instruction = tuple[int, float]

# Symbols get codes far beyond any integer's, spaced so that doubles tell them apart.
_FIRST_SYMBOL, _SYMBOL_STEP = 2.0**900, 2.0**860


class Encoder:
    """Domains are named by their number in the subproblem."""

    def __init__(self, subproblem: Subproblem) -> None:
        self._domains = subproblem.domains
        self._symbols: dict[str, float] = {}

    @cached_property
    def codes(self) -> list[Floats]:
        """For each domain, its values as formulas see them."""
        return [np.array([self._code(value) for value in each.values], np.float64) for each in self._domains]

    @cached_property
    def indices(self) -> list[dict[Value, int]]:
        """For each domain, the number of each value."""
        return [
            {value: at for at, value in enumerate((ANY, *each.values), WILDCARD)} for each in self._domains
        ]

    def rows(self, table: Table, domains: Sequence[int]) -> list[tuple[int, ...]]:
        """The table by value numbers, without the rows that leave the domains."""
        indices = [self.indices[domain] for domain in domains]
        numbered = (tuple(map(dict.get, indices, row)) for row in table.rows)
        return [row for row in numbered if None not in row]  # type: ignore[misc]

    def program(self, formula: str) -> list[Instruction]:
        instructions: list[Instruction] = []
        self._emit(parse(formula), instructions)
        return instructions

    def matrix(self, rule: Condition, domains: Sequence[int]) -> NDArray[np.bool_]:
        """Which tuples satisfy a rule of at most two variables. A missing axis has length 1."""
        shape = [*(len(self._domains[domain].values) for domain in domains), 1, 1][:2]
        if isinstance(rule, Table):
            matrix = np.full(shape, not rule.allowed)
            for row in self.rows(rule, domains):
                place = tuple(slice(None) if at == WILDCARD else at for at in row) if WILDCARD in row else row
                matrix[place] = rule.allowed
            return matrix
        rows, columns = [*(self.codes[domain] for domain in domains), np.zeros(1), np.zeros(1)][:2]
        if isinstance(rule, AllDifferent):
            return np.not_equal.outer(rows, columns) if len(domains) == 2 else np.full(shape, True)
        from dcsptool.kernels.compiled.machine import tabulate

        matrix = np.empty(shape, np.bool_)
        tabulate(make_programs(self.program(rule.formula), arity=2), rows, columns, matrix)
        return matrix

    def _code(self, value: Value | float) -> float:
        if isinstance(value, str):
            return self._symbols.setdefault(value, _FIRST_SYMBOL + _SYMBOL_STEP * len(self._symbols))
        return float(value)

    def _emit(self, node: Node, instructions: list[Instruction]) -> None:
        if isinstance(node, Argument):
            instructions.append((opcodes.ARGUMENT, node.position))
        elif isinstance(node, Constant):
            instructions.append((opcodes.CONSTANT, self._code(node.value)))
        else:
            opcode = opcodes.BY_NAME[node.name]
            folds = opcodes.ADD <= opcode < opcodes.IF
            for place, operand in enumerate(node.operands):
                self._emit(operand, instructions)
                if folds and place:
                    instructions.append((opcode, 0))
            if not folds:
                instructions.append((opcode, len(node.operands)))


def make_programs(instructions: Sequence[Instruction], arity: int) -> Programs:
    return Programs(
        opcodes=np.array([opcode for opcode, _ in instructions], np.int64),
        operands=np.array([operand for _, operand in instructions], np.float64),
        arguments=np.zeros(arity),
        stack=np.zeros(len(instructions) + 1),
    )
