"""The observer of `sim`. It stands outside the agents, knows the whole problem, and costs them nothing."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcsptool.agents.framework.setups import constraint_of_each, grouped, whole_setup
from dcsptool.agents.framework.tabulating import Pricing, tabulate
from dcsptool.compiler.running.machines import Machine, Processor
from dcsptool.model.costs import Exact, as_cost
from dcsptool.model.problem import Problem
from dcsptool.model.rules import Cost
from dcsptool.planning.declaration import Task
from dcsptool.planning.parts import ranks_of
from dcsptool.result import Moment
from dcsptool.rewriting.cost_tables import value_numbers
from dcsptool.rewriting.units import unit_of
from dcsptool.runtime.agent import Solution
from dcsptool.runtime.compiled.naming import Naming
from dcsptool.solving.curves import thinned, totals_of
from dcsptool.solving.scorekeeper import ABSENT, Score, Scorekeeper

_MOVES_AT_ONCE = 2**14


class Timeline:
    """Tables of the whole problem take long to build, so they wait until more than one assignment must be priced."""

    def __init__(self, problem: Problem, task: Task) -> None:
        """`problem` has the task's variables, and costs that are not scaled."""
        self._problem, self._task = problem, task
        self._has_costs = task.goal == "optimize" and problem.has_costs
        self._waiting = self._unscored = np.empty((0, 3), np.int64)
        self._buffer = np.empty(3 * _MOVES_AT_ONCE, np.int64)

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return ranks_of(self._task)

    @cached_property
    def _naming(self) -> Naming:
        return Naming.of(list(self._ranks), list(map(self._problem.finite, self._ranks)))

    def numbered(self, values: Mapping[str, Any]) -> dict[int, int]:
        known = (name for name in values if name in self._ranks)
        return {
            self._ranks[name]: value_numbers(self._problem.finite(name)).get(values[name], ABSENT)
            for name in known
        }

    def take(self, moves: NDArray[np.int64], before: int) -> None:
        moves = np.concatenate((self._waiting, moves.reshape(-1, 3)))
        moves = moves[np.argsort(moves[:, 0], kind="stable")]
        due, self._waiting = np.split(moves, [np.searchsorted(moves[:, 0], before)])
        self._unscored = np.concatenate((self._unscored, due))
        if len(self._unscored) > len(self._problem.variables):
            self._score()

    def _score(self) -> None:
        due, self._unscored = self._unscored, np.empty((0, 3), np.int64)
        for start in range(0, len(due), _MOVES_AT_ONCE):
            chunk = due[start : start + _MOVES_AT_ONCE]
            self._buffer[: chunk.size] = chunk.ravel()
            self._keeper.entry("take")(len(chunk))

    @cached_property
    def _keeper(self) -> Machine[Any]:
        naming, count = self._naming, len(self._ranks)
        setup = whole_setup(self._problem, self._has_costs, agents=0)
        scopes, pricing = setup.scopes(self._ranks), Pricing(self._problem.worse, math.inf, from_least=True)
        tables, table_of = tabulate(setup, scopes, naming, pricing, interpret=False)
        keeper = Processor(Scorekeeper, "the observer of costs")
        keeper.fill(scopes=scopes, tables=tables, table_of=table_of, moves=self._buffer)
        keeper.fill(
            sizes=np.array([len(each.values) for each in naming.domains])[naming.domain_of],
            constraints_on=grouped(constraint_of_each(scopes), scopes.items, count),
            steps=float(unit_of(self._problem).steps if self._has_costs else 1),
            values=np.full(count, ABSENT),
            missing=count,
            has_moved=np.zeros(count, np.int64),
            costs=np.zeros(len(table_of)),
        )
        return keeper

    def held(self) -> Solution | None:
        """At the end of the run, if every variable has a value."""
        self._score()
        if "_keeper" not in vars(self) or self._keeper.root.missing:
            return None
        return self._naming.assignment(enumerate(self._keeper.root.values))

    def _has_only_seen(self, solution: Mapping[str, Any]) -> bool:
        if "_keeper" in vars(self) or not len(self._unscored) or self._task.goal == "optimize":
            return False
        told = dict(self._unscored[:, 1:].tolist())
        return len(told) == len(self._ranks) and told == self.numbered(solution)

    def moments(
        self, end: int, best: Exact | None, solution: Mapping[str, Any] | None
    ) -> list[Moment] | None:
        """The run's solution and its cost, `best`, have been checked."""
        if solution and self._has_only_seen(solution):
            time = int(self._unscored[:, 0].max())
            return [(time, 0, 0)] if time <= end else None
        self._score()
        if "_keeper" not in vars(self):
            return None
        self._keeper.entry("settle")()
        keeper = self._keeper.root
        kept, last = keeper.kept, keeper.last
        count = bisect_right(kept, end, key=attrgetter("time"))  # only those that are shown are read
        count += bool(kept) and kept[-1] != last and last.time <= end
        scores: list[Score] = [kept[at] if at < len(kept) else last for at in thinned(range(count))]
        if not self._has_costs:
            return [(each.time, each.broken, each.best_broken) for each in scores] or None
        total_of = totals_of(self._problem, best)

        def shown(broken: int, steps: float) -> Cost | None:
            total = None if broken else total_of(steps)
            return None if total is None else as_cost(total)

        return [(time, shown(*rest[:2]), shown(*rest[2:])) for time, *rest in scores] or None  # type: ignore[arg-type]
