"""What an algorithm declares, and what it is asked."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from dcsptool.model.problem import Problem
from dcsptool.parameters import Parameter, Setting
from dcsptool.runtime.run import Team
from dcsptool.structure.partitioning import Partition

Goal = Literal["first", "all", "count", "optimize"]
GOALS: tuple[Goal, ...] = ("first", "all", "count", "optimize")


@dataclass(frozen=True)
class Task:
    problem: Problem
    goal: Goal
    limit: int | None
    """With the goals all and count: stop at this many solutions."""
    options: Mapping[str, Setting]
    partition: Partition | None
    """Given to distributed algorithms only."""
    seed: int


@dataclass(frozen=True)
class Algorithm:
    name: str
    title: str
    description: str
    plan: Callable[[Task], Team] = field(repr=False)
    """Tells each agent its part. It may not search."""
    goals: Sequence[Goal] = ("first",)
    parameters: Sequence[Parameter] = ()
    distributed: bool = False
    complete: bool = True
    """Only a complete algorithm may answer unsat."""
    binary_only: bool = False

    def objection(self, problem: Problem) -> str | None:
        """Why it cannot take the problem, to follow its name in a sentence."""
        if problem.real_variable:
            return f"needs finite domains, but {problem.real_variable} is real"
        if self.binary_only and any(len(constraint.scope) > 2 for constraint in problem.constraints):
            return "needs binary constraints, which --encode dual or --encode hidden provides"
        return None
