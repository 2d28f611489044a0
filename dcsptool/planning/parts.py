"""An agent's part of the problem, for the algorithms whose agents reason in Python about single values."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, count
from typing import Any, ClassVar

from msgspec import Struct

from dcsptool.model.checker import cost_function_of
from dcsptool.model.constraints import Constraint
from dcsptool.model.domains import Finite, Value
from dcsptool.model.rules import FORBIDDEN, Cost, Row, Rule
from dcsptool.parameters import Setting
from dcsptool.planning.declaration import Goal, Task
from dcsptool.rewriting.tabulation import pairwise
from dcsptool.runtime.agent import Agent
from dcsptool.runtime.run import EarlyEndError, Ending, Team

cached_cost_function: Callable[[Rule], Callable[[Row], Cost]] = lru_cache(maxsize=2**16)(cost_function_of)


class HiddenConstraint(Struct, frozen=True):
    """All that an agent is told of another's private constraint."""

    scope: tuple[str, ...]
    owner: int


class Part(Struct):
    """Its own variables, the constraints that touch them, and what those say of the neighbours."""

    number: int
    agents: int
    variables: list[str]
    constraints: list[Constraint]
    domains: dict[str, Finite]
    owners: dict[str, int]
    ranks: dict[str, int]
    options: dict[str, Setting]
    goal: Goal
    seed: int
    worse: int
    """The sign of a change in cost for the worse."""
    hidden: list[HiddenConstraint] = []


def end_if_false(task: Task, complete: bool, empty: bool = False) -> None:
    if empty or any(
        each.rule.cost_function()(()) for each in task.problem.hard_constraints if not each.scope
    ):
        reason = "a domain is empty, or a constraint without variables is false"
        raise EarlyEndError(Ending("unsat") if complete else Ending("unknown", reason))


def end_if_hopeless(task: Task, complete: bool) -> None:
    """After this, agents can rely on every domain having a value and every constraint a variable."""
    end_if_false(
        task, complete, empty=not all(task.problem.finite(name).values for name in task.problem.variables)
    )


def ranks_of(task: Task) -> dict[str, int]:
    """Each variable's place in the order of agents, and within one agent in the order of the file."""
    assert task.partition is not None
    shares: Iterable[Iterable[str]] = task.partition.agents.values()
    if len(task.partition.agents) < len(task.problem.variables):
        place = dict(zip(task.problem.variables, count()))
        shares = (sorted(own, key=place.__getitem__) for own in shares)
    return dict(zip(chain.from_iterable(shares), count()))


def order_to_keep(task: Task) -> list[str] | None:
    return list(ranks_of(task)) if task.keeps_order else None


def divide(task: Task, complete: bool, constraints: Iterable[Constraint] | None = None) -> list[Part]:
    """An all-different comes as its differences."""
    end_if_hopeless(task, complete)
    assert task.partition is not None
    problem, options = task.problem, dict(task.options)
    ranks = ranks_of(task)
    owned = [sorted(own, key=ranks.__getitem__) for own in task.partition.agents.values()]
    owners = {name: number for number, own in enumerate(owned) for name in own}
    shares: list[list[Constraint]] = [[] for _ in owned]
    hidden: list[list[HiddenConstraint]] = [[] for _ in owned]
    for whole in task.constraints if constraints is None else constraints:
        keeper = problem.keeper_of(whole) if whole.private else None
        for constraint in pairwise(whole):
            for number in {owners[name] for name in constraint.scope}:
                if keeper is None or owners[keeper] == number:
                    shares[number].append(constraint)
                else:
                    hidden[number].append(HiddenConstraint(constraint.scope, owners[keeper]))
    parts = []
    for number, (own, share) in enumerate(zip(owned, shares, strict=True)):
        known = dict.fromkeys(
            chain(own, *(each.scope for each in share), *(each.scope for each in hidden[number]))
        )
        parts.append(
            Part(
                number=number,
                agents=len(owned),
                variables=own,
                constraints=share,
                domains={name: problem.finite(name) for name in known},
                owners={name: owners[name] for name in known},
                ranks={name: ranks[name] for name in known},
                options=options,
                goal=task.goal,
                seed=task.seed,
                worse=problem.worse,
                hidden=hidden[number],
            )
        )
    return parts


def team_of(agent_class: type[Agent], task: Task, setups: Sequence[Struct]) -> Team:
    assert task.partition is not None
    return Team(agent_class, list(task.partition.agents), setups)


def plan_parts(agent_class: type[Agent], complete: bool, task: Task) -> Team:
    return team_of(agent_class, task, divide(task, complete))


class LocalAgent(Agent):
    """An agent that owns some variables. Agents are numbered from 0, and addressed by number."""

    setup_type: ClassVar[type] = Part

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self.part = part
        self.number = part.number
        self.agents = part.agents
        """How many there are."""
        self.variables: Sequence[str] = part.variables
        """This agent's own."""
        self.constraints: Sequence[Constraint] = part.constraints
        """All on its own variables that it may know. Each has a `scope`: the names of its variables."""
        self.hidden_constraints: Sequence[HiddenConstraint] = part.hidden
        """Those on its variables that are private to another agent. Each has only a `scope` and an `owner`."""
        self.domains: Mapping[str, Sequence[Value]] = {
            name: domain.values for name, domain in part.domains.items()
        }
        """Of its own variables, and of those that share a constraint with them. None is empty."""
        self.owners: Mapping[str, int] = part.owners
        """The agent of each of those variables."""
        self.neighbours: Sequence[int] = sorted(set(part.owners.values()) - {part.number})
        self.options: Mapping[str, Any] = part.options
        self.random = random.Random(f"{part.seed}/{part.number}")
        """Seeded from the run's seed. Any other source of chance would stop runs from repeating."""

    def cost(self, constraint: Constraint, values: Mapping[str, Value]) -> Cost:
        """What the constraint costs under `values`, for one check: less is better, and infinity is forbidden."""
        self.checks += 1
        price = cached_cost_function(constraint.rule)(tuple([values[name] for name in constraint.scope]))
        if price != FORBIDDEN:
            return self.part.worse * price
        return price if constraint.weight is None else constraint.weight

    def holds(self, constraint: Constraint, values: Mapping[str, Value]) -> bool:
        """Whether `values`, which must cover its scope, satisfy the constraint. Counts one check."""
        return self.cost(constraint, values) != FORBIDDEN

    def conflict(
        self, values: Mapping[str, Value], constraints: Iterable[Constraint] | None = None
    ) -> Constraint | None:
        """The first constraint that `values` cover and break. Counts a check for each one tested."""
        for constraint in self.constraints if constraints is None else constraints:
            if all(map(values.__contains__, constraint.scope)) and not self.holds(constraint, values):
                return constraint
        return None

    def pick(self, options: Sequence[Any]) -> Any:
        """One of them at random, the same on every version of Python."""
        return options[int(self.random.random() * len(options))]
