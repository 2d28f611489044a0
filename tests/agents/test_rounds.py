"""What the framework tells an agent in rounds."""

import pytest

import dcsptool
from dcsptool.agents import RoundAgent, Tally


class Watcher(RoundAgent):
    """Moves now and then, and compares `is_as_before` with the values that it has seen."""

    seen: list[int]
    same: Tally
    changed: Tally

    def on_values(self) -> None:
        values = [value for _, value in self.view.items()]
        values.append(self.value)
        assert self.is_as_before == (values == self.seen)
        self.seen = values
        self.same += self.is_as_before
        self.changed += not self.is_as_before

    def step(self) -> None:
        if self.chance() < 0.2:
            self.move(self.pick(len(self.domain)))


@pytest.mark.parametrize("agents", [None, 3])
@pytest.mark.parametrize("interpret", [False, True])
def test_it_is_told_whether_any_value_has_changed(agents, interpret):
    problem = dcsptool.generate("random", seed=1, n=10, k=3, p=0.3, costs="1..99")
    result = dcsptool.solve(problem, {Watcher: {"rounds": 60}}, agents=agents, interpret=interpret)
    assert result.status == "sat", result.reason
    assert min(result.metrics.extra["same"], result.metrics.extra["changed"]) > 100
