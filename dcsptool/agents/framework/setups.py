"""What compiled agents are told, in the form that travels; and how a run is planned for them."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from msgspec import Struct

from dcsptool.agents.base import SHIFT, Overview
from dcsptool.agents.framework.arrays import PUBLIC, Lists, Rounds
from dcsptool.model.constraints import Constraint
from dcsptool.model.costs import WHOLE
from dcsptool.model.limits import MAX_CONSTRAINTS, require_at_most
from dcsptool.model.problem import Problem
from dcsptool.model.rules import Table
from dcsptool.parameters import Setting
from dcsptool.planning.declaration import Goal, Task
from dcsptool.planning.kernel_agents import require_memory
from dcsptool.planning.parts import end_if_hopeless, order_to_keep, ranks_of
from dcsptool.rewriting import tabulation
from dcsptool.rewriting.normal_form import cost_ranges
from dcsptool.rewriting.units import unit_of
from dcsptool.runtime.compiled.naming import Naming
from dcsptool.runtime.run import EarlyEndError, Ending
from dcsptool.structure.graph import count_pairs
from dcsptool.structure.pseudo_tree import adjacency_of, separators, tree_of, with_one_root

_UNTOLD = Table((), allowed=False)


class Common(Struct):
    """What all agents are told alike. It says nothing of any constraint."""

    naming: Naming
    firsts: list[int]
    options: dict[str, Setting]
    goal: Goal
    seed: int
    worse: int
    penalty: float
    from_least: bool
    parents: list[int]
    preorder: list[int]
    """Of the tree: each node comes after its parent and its elder siblings."""
    most_slack: float = 0.0
    rounds: Rounds | None = None


class Setup(Struct, dict=True):
    """Of the agents from `first` up to `end`: the constraints on their variables."""

    first: int
    end: int
    constraints: list[Constraint]
    numbers: list[int] | None
    """The places of those among the problem's. None if they are all."""
    separators: dict[int, list[int]]
    keepers: list[int] = []
    """Beside the constraints, if any is private: the variable that keeps each, or PUBLIC."""

    def hidden_places(self, firsts: Sequence[int]) -> list[int]:
        """Of the constraints that are private to other agents."""
        own = range(firsts[self.first], firsts[self.end])
        return [place for place, keeper in enumerate(self.keepers) if keeper != PUBLIC and keeper not in own]

    @property
    def derived(self) -> dict[str, Any]:
        """Room for what follows from the constraints, which later runs may use again."""
        room: dict[str, Any] = vars(self).setdefault("_derived", {})
        return room

    def scopes(self, ranks: dict[str, int]) -> Lists:
        if self.derived.get("ranked") != (ranked := list(ranks)):
            scopes = [each.scope for each in self.constraints]
            items = np.fromiter(map(ranks.__getitem__, chain.from_iterable(scopes)), np.int64)
            starts = starts_of(np.fromiter(map(len, scopes), np.int64))
            self.derived.update(ranked=ranked, scopes=Lists(items, starts))  # type: ignore[arg-type]
        found: Lists = self.derived["scopes"]
        return found


def starts_of(lengths: Any) -> Any:
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def grouped(items: Any, groups: Any, count: int) -> Lists:
    """The items of each group, in their order."""
    return Lists(items[np.argsort(groups, kind="stable")], starts_of(np.bincount(groups, minlength=count)))


def owners_of(firsts: Sequence[int]) -> Any:
    return np.repeat(np.arange(len(firsts) - 1), np.diff(firsts))


def constraint_of_each(scopes: Lists) -> Any:
    """Beside the items of the scopes."""
    return owners_of(scopes.starts)


def as_lists(lists: Lists) -> list[list[int]]:
    items = np.asarray(lists.items).tolist()
    return [items[start:end] for start, end in pairwise(np.asarray(lists.starts).tolist())]


class Setups(Sequence[Setup]):
    """One for each agent. They are made only for the runtimes that send them."""

    def __init__(self, common: Common, whole: Setup, scopes: Lists) -> None:
        self._common, self._whole, self._scopes = common, whole, scopes

    def __len__(self) -> int:
        return self._whole.end

    @cached_property
    def _shares(self) -> list[list[int]]:
        agents = owners_of(self._common.firsts)[self._scopes.items]
        return as_lists(grouped(constraint_of_each(self._scopes), agents, len(self)))

    @cached_property
    def _separators(self) -> list[dict[int, list[int]]]:
        """Of its variables, and of their children."""
        known: list[dict[int, list[int]]] = [{} for _ in range(len(self))]
        owners = owners_of(self._common.firsts)
        for variable, separator in self._whole.separators.items():
            for told in {variable, self._common.parents[variable]} - {-1}:
                known[owners[told]][variable] = separator
        return known

    def __getitem__(self, number: Any) -> Any:
        numbers = list(dict.fromkeys(self._shares[number]))
        constraints = [self._whole.constraints[each] for each in numbers]
        keepers = [self._whole.keepers[each] for each in numbers] if self._whole.keepers else []
        setup = Setup(number, number + 1, constraints, numbers, self._separators[number], keepers)
        for place in setup.hidden_places(self._common.firsts):
            constraints[place] = Constraint(constraints[place].scope, _UNTOLD)
        return setup


class Plan(NamedTuple):
    common: Common
    whole: Setup
    setups: Setups


def whole_setup(problem: Problem, with_costs: bool, agents: int) -> Setup:
    kept = problem.__dict__.setdefault("_setups", {})  # several runs usually follow each other on one problem
    if (key := with_costs and problem.has_costs) not in kept:
        given = problem.constraints if with_costs else problem.hard_constraints
        kept[key] = [piece for each in given if each.scope for piece in tabulation.pairwise(each)], {}
    setup = Setup(0, agents, kept[key][0], None, {})
    vars(setup)["_derived"] = kept[key][1]
    return setup


def plan_for(played: Any, task: Task, in_rounds: bool) -> Plan:
    end_if_hopeless(task, played.complete)
    assert task.partition is not None
    problem, ranks, options = task.problem, ranks_of(task), dict(task.options)
    naming = Naming.of(list(ranks), [problem.finite(name) for name in ranks])
    firsts = starts_of(list(map(len, task.partition.agents.values()))).tolist()
    whole = whole_setup(problem, task.goal == "optimize", len(firsts) - 1)
    if problem.private_constraints:
        keepers = (problem.keeper_of(each) if each.private else None for each in whole.constraints)
        whole.keepers = [PUBLIC if name is None else ranks[name] for name in keepers]
    scopes = whole.scopes(ranks)
    if getattr(played, "settle", None) and played.settle.__qualname__ != "VariableAgent.settle":
        sizes = [len(naming.domain(variable).values) for variable in range(len(ranks))]
        needs = partial(require_memory, task)
        known = _public_part(problem) if problem.private_constraints else problem
        played.settle(options, Overview(known, sizes, as_lists(scopes), whole.end, needs, task.max_time))
    may_shift = SHIFT in played.parameters
    penalty = math.inf
    if in_rounds or played.finite_penalty:
        ranges = cost_ranges(problem) if task.goal == "optimize" else []
        # More than all these costs together.
        penalty = 1 + 2 * sum(most - (min(0, least) if may_shift else least) for least, most in ranges)
        if problem.private_constraints:  # it would tell everybody the sum of all ranges
            penalty = 2.0 ** max(30, math.ceil(math.log2(penalty)))
    from_least = not may_shift or options[SHIFT.name] == "least"
    common = Common(naming, firsts, options, task.goal, task.seed, problem.worse, penalty, from_least, [], [])
    unit = unit_of(problem) if task.goal == "optimize" else WHOLE
    common.most_slack = unit.most_slack
    if in_rounds:
        _plan_rounds(task, common, scopes, unit.steps)
    elif played.uses_tree or played.uses_separators:
        _plan_tree(task, common, whole, ranks, played.uses_separators)
    else:
        common.parents, common.preorder = list(range(-1, len(ranks) - 1)), list(range(len(ranks)))
    return Plan(common, whole, Setups(common, whole, scopes))


def _public_part(problem: Problem) -> Problem:
    public = [each for each in problem.constraints if not each.private]
    return Problem(problem.variables, public, problem.agents, objective=problem.objective)


def _plan_tree(
    task: Task, common: Common, whole: Setup, ranks: dict[str, int], with_separators: bool
) -> None:
    """The pseudo-tree is made centrally, and has one root."""
    if task.is_trial:
        require_at_most(count_pairs(task.constraints), MAX_CONSTRAINTS, "edges")
        raise EarlyEndError(Ending("unknown"))
    adjacency, rank = (
        adjacency_of(task.problem, task.constraints),
        [ranks[name] for name in task.problem.variables],
    )
    parents = with_one_root(tree_of(task.problem, adjacency, order_to_keep(task)))
    common.parents, common.preorder = [-1] * len(rank), [rank[each] for each in parents]
    for variable, above in parents.items():
        common.parents[rank[variable]] = -1 if above is None else rank[above]
    for variable, separator in separators(adjacency, parents) if with_separators else ():
        whole.separators[rank[variable]] = [rank[each] for each in separator]


def _plan_rounds(task: Task, common: Common, scopes: Lists, steps: int) -> None:
    """The spanning tree of the agents is breadth first. Further components hang from the first agent."""
    count, agents = len(common.firsts) - 1, owners_of(common.firsts)[scopes.items]
    shares = as_lists(grouped(constraint_of_each(scopes), agents, count))
    members = as_lists(Lists(agents, scopes.starts))
    parents, depths, preorder = [-1] * count, [-1] * count, list[int]()
    for root in range(count):
        if depths[root] >= 0:
            continue
        parents[root], depths[root], reached = 0 if root else -1, min(root, 1), [root]
        for number in reached:
            for constraint in shares[number]:
                for other in members[constraint]:
                    if depths[other] < 0:
                        parents[other], depths[other] = number, depths[number] + 1
                        reached.append(other)
        preorder += reached
    limits = int(common.options["rounds"]), task.limits.most_nccc
    common.parents, common.preorder = parents, preorder
    common.rounds = Rounds(16 + 4 * max(depths), *limits, float(steps))
