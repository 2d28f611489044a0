"""Checks what an algorithm hands in, and what it claims."""

from collections.abc import Callable
from typing import NamedTuple

from dcsptool.algorithms.base import Algorithm, Goal
from dcsptool.model.checker import Checker
from dcsptool.model.constraints import Cost
from dcsptool.model.problem import Problem
from dcsptool.runtime.agent import Solution
from dcsptool.runtime.run import Ending, Outcome


class Posed(NamedTuple):
    """A problem as the user gave it, and as the algorithms get it."""

    original: Problem
    problem: Problem
    decode: Callable[[Solution], Solution] | None


class Judge:
    """Checks each solution as it arrives, and puts its variables in the problem's order."""

    def __init__(
        self,
        posed: Posed,
        algorithm: Algorithm,
        goal: Goal,
        on_solutions: Callable[[list[Solution]], None] | None = None,
    ) -> None:
        self._on_solutions = on_solutions
        self._posed, self._algorithm, self._goal = posed, algorithm, goal
        self._names = list(posed.original.variables)
        self._checker, self._encoded = Checker(posed.original), Checker(posed.problem)
        self.solutions: list[Solution] = []
        """Those listed and not handed on."""
        self.solution: Solution | None = None
        """The first, or the best."""
        self.found = 0
        self.cost: Cost | None = None
        self.best: Solution | None = None
        """Of an anytime algorithm's assignments that are no solution, the one that breaks least."""
        self.violations: int | None = None
        self._fault: str | None = None

    def accept(self, solutions: list[Solution]) -> None:
        for solution in solutions:
            if self._posed.decode and not self._encoded.misfits(solution):
                if self._algorithm.anytime or not self._encoded.broken(solution):
                    solution = self._posed.decode(solution)
            misfits = self._checker.misfits(solution)
            broken = [] if misfits else self._checker.broken(solution)
            if misfits or (broken and not self._algorithm.anytime):
                self._fault = self._fault or (misfits[0] if misfits else f"breaks {broken[0]}")
                continue
            ordered = {name: solution[name] for name in self._names}
            if not broken:
                self._keep(ordered)
            elif self.violations is None or len(broken) < self.violations:
                self.best, self.violations = ordered, len(broken)
        self._hand_on()

    def _hand_on(self) -> None:
        if self._on_solutions and self.solutions and self._goal == "all":
            self._on_solutions(self.solutions)
            self.solutions = []

    def _keep(self, solution: Solution) -> None:
        self.found += 1
        problem = self._posed.original
        if self._goal == "all":
            self.solutions.append(solution)
        elif self._goal == "optimize" or (self._goal == "first" and problem.has_costs):
            cost = self._checker.cost(solution)
            if self.cost is None or problem.worse * cost < problem.worse * self.cost:
                self.solution, self.cost = solution, cost
        self.solution = self.solution or solution

    def ending(self, outcome: Outcome) -> Ending:
        """The runtime's ending, unless the algorithm's claims are wrong or contradict each other."""
        status, found = outcome.ending.status, self.found
        if self._fault:
            flaw = f"{'fell silent with' if outcome.resting else 'gave'} a wrong solution: {self._fault}"
        elif status == "sat" and not found:
            flaw = "answered sat without a solution"
        elif status == "sat" and self._goal == "all" and found != int(outcome.counted, 16):
            flaw = f"counted {int(outcome.counted, 16)} solutions but listed {found}"
        elif status == "unsat" and found:
            flaw = "answered unsat after giving a solution"
        elif status == "unsat" and not self._algorithm.complete:
            flaw = "answered unsat, which an incomplete algorithm cannot know"
        elif status == "unknown" and found and not self._algorithm.complete:
            return Ending("sat", agent=outcome.ending.agent)
        elif status == "unknown" and not outcome.ending.reason:
            return Ending(
                status, "gave up, which does not mean that there is no solution", outcome.ending.agent
            )
        else:
            return outcome.ending
        return Ending("error", f"{self._algorithm.name} {flaw}")
