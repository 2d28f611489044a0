"""An agent that reacts to each message as it comes."""

from collections.abc import Iterable, Sequence
from typing import ClassVar, Self

from dcsptool.agents.assignments import AssignmentView
from dcsptool.agents.base import VariableAgent
from dcsptool.agents.constraints import Constraint
from dcsptool.agents.costs import Costs, ranked, weighted_sum
from dcsptool.agents.framework.handler_post import HandlerPost
from dcsptool.agents.framework.roles import has_timers, kind_of
from dcsptool.agents.messages import Message
from dcsptool.compiler.language.markers import inline, once, unchecked
from dcsptool.compiler.language.primitives import is_below, reinterpret
from dcsptool.compiler.language.records import Record, sealed
from dcsptool.runtime.compiled.agent import SAT, UNKNOWN, UNSAT
from dcsptool.runtime.network import MOST_DELAY


class Agent(VariableAgent):
    """A method with the parameters `sender` and an annotated message is called for each message of that class."""

    uses_tree: ClassVar[bool] = False
    """The variables form a pseudo-tree. Otherwise they form a chain, in the run's order."""
    uses_separators: ClassVar[bool] = False
    finite_penalty: ClassVar[bool] = False
    """A forbidden tuple costs more than all others together, in place of infinity, so that costs can be subtracted."""
    ends_by_silence: ClassVar[bool] = False
    """Once no agent works and no message is on its way, the agents' `value`s are the answer."""
    synchronous: ClassVar[bool] = False
    """Only one variable acts at a time. So no mail is looked for between its turns, and messages need no addresses."""

    _runner: HandlerPost
    _value: int | None
    _is_woken: bool
    _next_woken: Record | None
    _has_moved: bool
    """Since the watcher was last told."""
    _moved_before: Record | None
    _depth: int
    _parent: int | None
    _children: Sequence[int]
    _earlier: Sequence[Constraint]
    _colleagues: Sequence[Self]

    def work(self) -> None:
        """Called once after `wake`, when all the mail that was waiting has been read."""
        raise NotImplementedError("an agent that calls wake needs a method work")

    @inline
    @unchecked
    def wake(self) -> None:
        """Have `work` called, however many messages come before that."""
        runner = self._runner
        if not self._is_woken:
            self._is_woken, self._next_woken, woken = True, None, reinterpret(Record, self)
            if runner.first_woken is not None:
                reinterpret(type(self), runner.last_woken)._next_woken = woken
            else:
                runner.first_woken = woken
            runner.last_woken = woken
        runner.busy = True

    def on_timer(self) -> None:
        """Called once for each `set_timer`."""

    def set_timer(self, checks: int) -> None:
        """Have `on_timer` called when so much logical time has passed, from the end of this step."""
        if not has_timers(type(self)):
            raise ValueError("an agent that calls set_timer needs a method on_timer")
        if not 1 <= checks <= MOST_DELAY:
            raise ValueError(f"a timer takes from 1 to 10^15 checks, not {checks}")
        self._runner.timers.append((checks, self._variable))
        self._runner.has_notices = True

    @inline
    def send(self, receiver: int, message: Message) -> None:
        kind = kind_of(type(self), type(message))
        self._runner.send(kind, self._variable, receiver, message, not self.synchronous)

    @inline
    def broadcast(self, receivers: Iterable[int], message: Message) -> None:
        """Counts as a message to each of their agents."""
        kind = kind_of(type(self), type(message))
        self._runner.broadcast(kind, self._variable, receivers, message, not self.synchronous)

    def publish(self, solution: AssignmentView) -> None:
        """Hand in values for all variables. They are checked."""
        sizes = self._runner.arrays.sizes
        for variable, value in solution.items():
            sizes.name(variable)
            sizes.value(variable, value)
        self._runner.publish(sealed(list(solution.items())))

    def conclude(self, verdict: str) -> None:
        """End the run with "sat", "unsat" or "unknown"."""
        if verdict not in ("sat", "unsat", "unknown"):
            raise ValueError(f"the verdict is sat, unsat or unknown, not {verdict}")
        self._runner.conclude(SAT if verdict == "sat" else UNSAT if verdict == "unsat" else UNKNOWN)

    @inline
    @unchecked
    def count_node(self) -> None:
        """Count a value that it has tried, for the metric `nodes`."""
        self._runner.nodes += 1

    @property
    def value(self) -> int | None:
        """The value that it holds, if any. Traces show it."""
        return self._value

    @value.setter
    @unchecked
    def value(self, value: int | None) -> None:
        if value is not None and not is_below(value, self._size):
            raise ValueError(f"variable {self._variable} has no value {value}; its last is {self._size - 1}")
        is_same, self._value = value is None and self._value is None, value
        if not (is_same or self._has_moved):
            runner = self._runner
            self._has_moved = runner.has_notices = True
            self._moved_before, runner.last_moved = runner.last_moved, reinterpret(Record, self)

    def move_partner(self, partner: int, value: int) -> None:
        """For a joint move that the partner has bound itself to. The timeline counts its new value from now on."""
        self._runner.arrays.sizes.name(partner)
        self._runner.arrays.sizes.value(partner, value)
        self._runner.partners[partner] = value
        self._runner.has_notices = True

    def costs(self, values: AssignmentView) -> Costs:
        """What each value would cost through the constraints that `values` cover, for a check each."""
        terms = sealed([each.costs(values) for each in self._constraints if each.is_covered(values)])
        present = -1 if self._value is None else self._value
        return ranked(weighted_sum(terms, None, self._size), present, self._runner.arrays.most_slack, terms)

    @property
    def depth(self) -> int:
        """How many variables are above it."""
        return self._depth

    def depth_of(self, variable: int) -> int:
        return self._runner.arrays.tree.depths[variable]

    @property
    def parent(self) -> int | None:
        return self._parent

    @property
    def children(self) -> Sequence[int]:
        return self._children

    def separator_of(self, variable: int) -> Sequence[int]:
        """Of itself or a child: the variables above that one which its subtree has constraints with, from the top."""
        if not self.uses_separators:
            raise ValueError("separators are worked out only for an agent with uses_separators = True")
        return self._runner.arrays.separators[variable]

    @property
    def earlier_constraints(self) -> Sequence[Constraint]:
        """Those whose other variables are all above it, in the order in which a growing assignment covers them."""
        return self._earlier

    def last_of(self, constraint: Constraint) -> int:
        """Its lowest variable."""
        return max(constraint.scope, key=lambda each: self.depth_of(each))

    def is_next_to_last(self, constraint: Constraint) -> bool:
        """Whether just one of its variables is below this one."""
        return sum(self.depth_of(other) > self.depth for other in constraint.others) == 1

    @property
    def colleagues(self) -> Sequence[Self]:
        """The variables that its agent plays, itself among them. They may look into each other."""
        return self._colleagues

    @inline
    def colleague(self, variable: int) -> Self | None:
        runner = self._runner
        return self._colleagues[variable - runner.first] if runner.first <= variable < runner.end else None

    @once
    def _find_its_place(self) -> None:
        tree, variable = self._runner.arrays.tree, self._variable
        self._depth, self._children = tree.depths[variable], tree.children.of(variable)
        self._parent = None if tree.parents[variable] < 0 else tree.parents[variable]
        earlier = [each for each in self._constraints if each.covered_from <= self.depth]
        # A stable sort by each further variable, from the highest down to the lowest, orders them by all.
        for rank in reversed(range(max((len(each.others) for each in earlier), default=0))):
            earlier.sort(key=lambda each: self._depth_from_below(each, rank))
        self._earlier = sealed(earlier)

    def _depth_from_below(self, constraint: Constraint, rank: int) -> int:
        if rank >= len(constraint.others):
            return -1
        if not rank:
            return constraint.covered_from - 1
        return sorted(self.depth_of(other) for other in constraint.others)[-1 - rank]
