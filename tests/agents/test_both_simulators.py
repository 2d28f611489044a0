"""The loop for compiled agents and the one for plain Python make the same steps of one algorithm."""

import pytest

import dcsptool
from dcsptool.plugin import Agent, Message, Solution


class Extend(Message, frozen=True):
    values: Solution


class Backtrack(Message, frozen=True):
    pass


class PlainSbt(Agent):
    """`sbt`, as a plain plug-in."""

    messages = (Extend, Backtrack)
    one_variable = True

    def start(self):
        ranks, (self.name,) = self.part.ranks, self.variables
        due = [each for each in self.constraints if max(map(ranks.get, each.scope)) == self.number]
        self.due = sorted(due, key=lambda each: min(map(ranks.get, each.scope)))
        if self.number == 0:
            self.receive(0, Extend({}))

    def receive(self, sender, message):
        if isinstance(message, Extend):
            self.values, self.left = message.values, list(self.domains[self.name])
        self.busy = True

    def work(self, budget):
        deadline = self.checks + self.nodes + budget
        while self.busy:
            self.try_one()
            if self.checks + self.nodes >= deadline:
                return

    def try_one(self):
        self.busy = False
        if not self.left:
            self.send(self.number - 1, Backtrack()) if self.number else self.conclude("unsat")
            return
        self.nodes += 1
        values = self.values | {self.name: self.left.pop(0)}
        if self.conflict(values, self.due):
            self.busy = True
        elif self.number + 1 < self.agents:
            self.send(self.number + 1, Extend(values))
        else:
            self.publish(values)
            self.conclude("sat")


def course(result):
    steps = [
        (step.agent, step.sender, step.checks, step.nccc, step.time, step.sent, step.cause, step.critical)
        for step in result.trace.steps
    ]
    meters = "checks nccc nodes logical_time messages_by_type bytes".split()
    return result.status, result.solution, [getattr(result.metrics, name) for name in meters], steps


@pytest.mark.parametrize("delay", [0, 7, "0..40", "5..3000"])
def test_a_compiled_sbt_and_a_plain_one_make_the_same_steps(delay):
    statuses = set()
    for seed in range(12):
        problem = dcsptool.generate("random", seed=seed, n=8, k=4, p=0.6, q=0.3 + seed % 2 / 4)
        settings = {"delay": delay, "seed": seed, "max_checks": 90 if seed % 3 == 2 else None}
        compiled, plain = (
            dcsptool.solve(problem, each, runtime="sim", trace=True, **settings) for each in ("sbt", PlainSbt)
        )
        assert course(compiled) == course(plain), seed
        statuses.add(plain.status)
    assert statuses == {"sat", "unsat", "timeout"}


def test_they_agree_where_a_row_has_more_values_than_a_word_has_bits():
    variables = {"x": "0..69", "y": "0..129", "z": "0..64"}
    problem = dcsptool.from_dict(
        {"variables": variables, "constraints": ["y == x + 62", "z + 65 == y", "x > 65"]}
    )
    compiled, plain = (dcsptool.solve(problem, each, runtime="sim", trace=True) for each in ("sbt", PlainSbt))
    assert course(compiled) == course(plain)
    assert compiled.solution == {"x": 66, "y": 128, "z": 63}
