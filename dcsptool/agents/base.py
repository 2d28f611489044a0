"""What every compiled agent has, with handlers or in rounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NamedTuple

from dcsptool.agents.constraints import Constraint, HiddenConstraint
from dcsptool.agents.framework.runner import Runner
from dcsptool.compiler.language.markers import inline, once
from dcsptool.compiler.language.records import Record, fields_of, fitted, sealed
from dcsptool.model.costs import slack_of
from dcsptool.model.domains import Finite
from dcsptool.model.problem import Problem
from dcsptool.model.rules import Rule
from dcsptool.parameters import Choice, Parameter
from dcsptool.planning.declaration import Goal

Tally = Annotated[int, "tally"]
"""A field of this type is added up over the variables, and shown under its name in a result's `extra`."""

SHIFT = Choice(
    "shift",
    "needed",
    "Shift a table only until no cost is negative, as published; or until its least is 0, which bounds better.",
    choices=("needed", "least"),
)
"""Without this among an agent's parameters, every constraint counts from its least cost."""


class Source(NamedTuple):
    """A constraint as the problem has it."""

    names: tuple[str, ...]
    rule: Rule
    domains: tuple[Finite, ...]


@dataclass(frozen=True)
class Local:
    """What `prepare` is told of its variable."""

    name: str
    seed: int
    source: Callable[[Constraint], Source]


@dataclass(frozen=True)
class Overview:
    """What `settle` is told of the whole run, before there are agents."""

    problem: Problem
    """Without the private constraints, unless it needs all sides."""
    sizes: Sequence[int]
    """Of the domains."""
    scopes: Sequence[Sequence[int]]
    agents: int
    require_memory: Callable[[float, str], None]
    """Given bytes and what they are for, it ends the run with `memout` if they are too many."""
    max_time: int | None = None
    """The logical time at which the run ends, if there is one."""


class VariableAgent(Record):
    """Fields are declared with their types, and start at zero or empty. One named as a parameter gets its value."""

    parameters: ClassVar[Sequence[Parameter]] = ()
    goals: ClassVar[Sequence[Goal]] = ("first",)
    complete: ClassVar[bool] = True
    """Only a complete algorithm may conclude "unsat"."""
    binary_only: ClassVar[bool] = False
    soft_only: ClassVar[bool] = False
    uses_tables: ClassVar[bool] = False
    """It takes the table of every constraint, so one with too many tuples is refused."""
    follows_order: ClassVar[bool] = True
    """Its search depends on the order of the variables, so tables name that order."""
    needs_reliable_channels: ClassVar[bool] = True
    needs_ordered_channels: ClassVar[bool] = True
    """A run on a network that loses messages, or lets them overtake, is refused."""
    needs_all_sides: ClassVar[bool] = True
    """It is told the private constraints of other agents too."""
    measures_privacy: ClassVar[bool] = False
    """It calls `reveal` for every private entry that it gives away, so results have a `privacy_loss`."""

    _runner: Runner
    _variable: int
    _size: int
    _constraints: Sequence[Constraint]
    _neighbours: Sequence[int]

    def __init__(self, runner: Any, variable: int) -> None:
        """Only the framework makes agents. Set your own fields up in `start`."""

    @once
    def _join(self, runner: Runner, variable: int) -> None:
        arrays = runner.arrays
        self._variable, self._size = variable, arrays.sizes.domains[variable]
        indices = arrays.constraints_on.of(variable - arrays.firsts[arrays.first_agent])
        arrays.room.clear()
        arrays.room.extend(
            other for index in indices for other in arrays.scopes.of(index) if other != variable
        )
        self._neighbours = arrays.room_in_order()
        if arrays.keepers:
            indices = sealed([index for index in indices if not arrays.is_hidden(index, variable)])
        self._constraints = sealed(Constraint(runner, variable, index) for index in indices)

    def __setattr__(self, name: str, value: Any) -> None:
        """Only plain Python gets here. It is as strict as the compiler would be."""
        fields = fields_of(type(self))
        if name not in fields and not hasattr(type(self), name):
            raise AttributeError(f"{type(self).__name__} has no field {name}; declare it in the class")
        object.__setattr__(self, name, fitted(value, fields[name]) if name in fields else value)

    @classmethod
    def objection(cls, problem: Problem) -> str | None:
        """Plain Python: why the algorithm cannot take the problem, to follow its name in a sentence."""
        return None

    @classmethod
    def settle(cls, options: dict[str, Any], overview: Overview) -> None:
        """Plain Python, once before the run: change the parameters' values, or refuse them with InputError."""

    def prepare(self, local: Local) -> None:
        """Plain Python, before the run: set fields to what only numpy or another library can work out."""

    def start(self) -> None:
        """Called once, before any message."""

    @property
    def variable(self) -> int:
        """Its own."""
        return self._variable

    @property
    def variables(self) -> range:
        """All of the problem's."""
        return range(len(self._runner.arrays.owners))

    @property
    def domain(self) -> range:
        """Its values. It has at least one."""
        return range(self._size)

    def domain_of(self, variable: int) -> range:
        return range(self._runner.arrays.sizes.domains[variable])

    @property
    def constraints(self) -> Sequence[Constraint]:
        """All on its variable that it may know, in the problem's order."""
        return self._constraints

    @property
    def hidden_constraints(self) -> Sequence[HiddenConstraint]:
        """Those on its variable that are private to another agent."""
        arrays = self._runner.arrays
        indices = arrays.constraints_on.of(self._variable - arrays.firsts[arrays.first_agent])
        hidden = [index for index in indices if arrays.is_hidden(index, self._variable)]
        return sealed(
            [HiddenConstraint(arrays.numbers[at], arrays.scopes.of(at), arrays.keepers[at]) for at in hidden]
        )

    @property
    def neighbours(self) -> Sequence[int]:
        """The other variables of both kinds of constraint, in ascending order."""
        return self._neighbours

    @property
    def penalty(self) -> float:
        """What a forbidden tuple costs: infinity, or else more than all other costs together."""
        return self._runner.arrays.penalty

    @inline
    def chance(self) -> float:
        """A random number from 0 up to 1, which repeats with the run's seed."""
        return self._runner.chance()

    @inline
    def pick(self, count: int) -> int:
        """A random whole number from 0 up to `count`."""
        if count < 1:
            raise ValueError("there is nothing to pick from")
        return int(self._runner.chance() * count)

    @inline
    def slack(self, total: float) -> float:
        """A sum of costs must be further than this from `total` to differ from it by more than rounding."""
        return slack_of(total, self._runner.arrays.most_slack)

    @inline
    def charge(self, checks: int) -> None:
        """Count work of its own as checks, such as using a remembered sum again."""
        if checks < 0:
            raise ValueError(f"cannot charge {checks} checks")
        self._runner.checks += checks
