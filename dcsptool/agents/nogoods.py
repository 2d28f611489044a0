"""Why values are ruled out."""

from collections.abc import Iterable
from typing import Protocol

from dcsptool.agents.assignments import Assignment, AssignmentView
from dcsptool.compiler.language.markers import inline, unchecked
from dcsptool.compiler.language.primitives import is_below, set_capacity
from dcsptool.compiler.language.records import Own, Record


class Truth(Protocol):
    def agrees(self, variable: int, value: int, /) -> bool: ...


class _AllBut(Record):
    variable: int = 0

    def agrees(self, variable: int, _: int) -> bool:
        return variable != self.variable


class Nogoods(Record):
    """One reason for each value of a variable that is ruled out. `value in nogoods` tells whether it is."""

    _is_out: Own[bool]
    _ends: Own[tuple[int, int]]
    """Each such value, oldest first, and where its reason ends among all."""
    _reasons: Own[tuple[int, int]]
    _named: int = 0
    """Each variable in a reason has set the bit of its remainder."""
    _leaving: _AllBut

    def __len__(self) -> int:
        return len(self._ends)

    @inline
    @unchecked
    def __contains__(self, value: int) -> bool:
        return is_below(value, len(self._is_out)) and self._is_out[value]

    @inline
    @unchecked
    def rule_out(self, value: int, culprits: Iterable[int], values: AssignmentView) -> None:
        """Because these variables have the values that they have there. An older reason stays instead."""
        if value < 0:
            raise ValueError(f"values are numbered from 0, so there is none {value}")
        if value in self:
            return
        while len(self._is_out) <= value:
            self._is_out.append(False)
        for culprit in culprits:
            self._reasons.append((culprit, values[culprit]))
            self._named |= 1 << (culprit & 63)
        self._is_out[value] = True
        self._ends.append((value, len(self._reasons)))

    @unchecked
    def keep_agreeing(self, truth: Truth) -> None:
        """Take back the values whose reasons are no longer true. `truth` is an assignment, or has its `agrees`."""
        ends, reasons = self._ends, self._reasons
        kept = kept_reasons = start = named = 0
        for value, end in ends:
            at = start
            while at < end and truth.agrees(*reasons[at]):
                at += 1
            if at == end:
                for at in range(start, end):
                    reasons[kept_reasons] = reasons[at]
                    named |= 1 << (reasons[at][0] & 63)
                    kept_reasons += 1
                ends[kept] = value, kept_reasons
                kept += 1
            else:
                self._is_out[value] = False
            start = end
        del ends[min(kept, len(ends)) :], reasons[min(kept_reasons, len(reasons)) :]
        self._named = named

    @inline
    @unchecked
    def forget(self, variable: int) -> None:
        """Take back the values whose reasons name that variable."""
        if self._named >> (variable & 63) & 1:
            self._leaving.variable = variable
            self.keep_agreeing(self._leaving)

    @unchecked
    def resolve(self) -> Assignment:
        """All the reasons together: the nogood that rules all those values out."""
        resolvent, seen = Assignment(), 0
        set_capacity(resolvent._items, self._named.bit_count() if self._named >= 0 else 0)
        for variable, value in self._reasons:
            if variable < 63:
                if not seen >> variable & 1:
                    seen |= 1 << variable
                    resolvent._append(variable, value)
            elif variable not in resolvent:
                resolvent._append(variable, value)
        return resolvent
