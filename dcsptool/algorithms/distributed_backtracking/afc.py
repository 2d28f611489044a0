"""Nogood-based asynchronous forward checking. The procedures are those of AFC-ng in Wahbi and others (2013)."""

from collections.abc import Sequence

from dcsptool.agents import Agent, Assignment, Choice, Message, Nogoods, Variable, VariableSet


class Cpa(Message):
    """The current partial assignment. A tag says how often its variable has been assigned."""

    values: Assignment
    tags: Sequence[int]


class Nogood(Message):
    """These values cannot all stand, so the last of them must change."""

    values: Assignment


def is_stronger(tags: Sequence[int], others: Sequence[int]) -> bool:
    """Of two assignments, the one with the greater tags is newer."""
    for tag, other in zip(tags, others, strict=False):
        if tag != other:
            return tag > other
    return len(tags) > len(others)


class Afc(Agent):
    """Asynchronous forward checking

    Variables are assigned in turn, while later ones check copies of the assignment and send nogoods.
    """

    parameters = (
        Choice(
            "send",
            "all",
            "Who gets a new assignment: all later agents, as published, or only the variables that can check it.",
            choices=("all", "constrained"),
        ),
    )

    send_: str
    agent_view: Assignment
    tags: Sequence[int]
    tag: int
    nogoods: Nogoods
    checked: int = -1
    """The values left agree with so many of the assignments."""
    dead: Sequence[int]
    """The tags of an assignment that is known to fail, if one is."""
    checkers: VariableSet
    """The next variables, and those that have a constraint to check once this one is assigned."""

    def start(self) -> None:
        self.checkers.update(self.children)
        self.checkers.update(self.last_of(each) for each in self.constraints if self.is_next_to_last(each))
        self.wake()

    def process_cpa(self, sender: Variable, cpa: Cpa) -> None:
        if is_stronger(cpa.tags, self.tags):
            self.update_agent_view(cpa)
            self.value = None
            self.wake()

    def update_agent_view(self, cpa: Cpa) -> None:
        excluded, before = len(self.nogoods), len(self.agent_view)
        same = self.agent_view.shared_prefix(cpa.values)
        self.agent_view.copy_from(cpa.values)
        self.tags = cpa.tags
        if same < before:
            self.nogoods.keep_agreeing(self.agent_view)
        self.checked = min(self.checked, same) if len(self.nogoods) == excluded else -1

    def process_nogood(self, sender: Variable, nogood: Nogood) -> None:
        value = nogood.values[self.variable]
        if all(
            self.agent_view.agrees(each, its) or each == self.variable for each, its in nogood.values.items()
        ):
            culprits = [each for each in nogood.values if each != self.variable]
            self.nogoods.rule_out(value, culprits, self.agent_view)
            if self.value == value:
                self.value = None
            self.wake()

    def work(self) -> None:
        if self.value is not None or self.is_dead():
            return
        self.revise()
        if len(self.nogoods) == len(self.domain):
            self.backtrack()
        elif len(self.agent_view) == self.depth:
            self.assign()

    def is_dead(self) -> bool:
        return len(self.dead) > 0 and self.tags[: len(self.dead)] == self.dead

    def revise(self) -> None:
        """Check the values that are left against the constraints that have become due."""
        view, first, end = self.agent_view, 0, 0
        for constraint in self.earlier_constraints:
            first += constraint.covered_from <= self.checked
            end += constraint.covered_from <= len(view)
        due, self.checked = self.earlier_constraints[first:end], len(view)
        if not due:
            return
        for value in self.domain:
            if value not in self.nogoods:
                if broken := next((each for each in due if not each.holds(value, view)), None):
                    self.nogoods.rule_out(value, broken.others, view)

    def assign(self) -> None:
        value = self.value = next(each for each in self.domain if each not in self.nogoods)
        self.tag += 1
        self.count_node()
        values = self.agent_view.copy()
        values[self.variable] = value
        tags = list(self.tags)
        tags.append(self.tag)
        self.send_cpa(Cpa(values, tags))

    def send_cpa(self, cpa: Cpa) -> None:
        if not self.children:
            self.publish(cpa.values)
            self.conclude("sat")
        elif self.send_ == "all":
            self.broadcast(range(self.variable + 1, len(self.variables)), cpa)
        else:
            self.broadcast(self.checkers, cpa)

    def backtrack(self) -> None:
        nogood = self.nogoods.resolve()
        if not nogood:
            self.conclude("unsat")
            return
        culprit = max(nogood, key=lambda variable: self.depth_of(variable))
        self.dead = self.tags[: self.depth_of(culprit) + 1]
        self.send(culprit, Nogood(nogood))
