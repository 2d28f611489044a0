"""A runner is one compiled agent, which plays each of its variables with an instance of the author's class."""

from collections.abc import Sequence

from dcsptool.agents.framework.arrays import Arrays
from dcsptool.compiler.language.markers import inline, once, rare, unchecked
from dcsptool.compiler.language.records import sealed
from dcsptool.runtime.compiled.agent import CompiledAgent, Traffic
from dcsptool.runtime.compiled.twister import Twister

_FIRST_DRAWS = 24


class Runner(CompiledAgent):
    first: int
    end: int
    """Its variables are those from `first` up to this."""
    arrays: Arrays
    drawn: int
    first_draws: Sequence[float]
    rng: Twister
    revealed: dict[int, bool] | None
    """The private entries that it has given away. None until it has."""

    def __init__(self, arrays: Arrays, number: int) -> None:
        self.arrays, self.number = arrays, number
        self.first, self.end = arrays.firsts[number], arrays.firsts[number + 1]
        self.traffic = [Traffic(0, 0, 0) for _ in range(arrays.kinds)]

    @inline
    @unchecked
    def chance(self) -> float:
        """The numbers that a plain Python agent would get."""
        if self.drawn < len(self.first_draws):
            self.drawn += 1
            return self.first_draws[self.drawn - 1]
        if not self.rng.state:
            self._start_twister()
        return self.rng.random()

    @once
    def draw_ahead(self) -> None:
        """Most of 100,000 agents need no more than these, and a twister would be the largest part of each."""
        self._seed(self.arrays.rng)
        self.first_draws = sealed(self.arrays.rng.random() for _ in range(_FIRST_DRAWS))

    @rare
    def _start_twister(self) -> None:
        self._seed(self.rng)
        for _ in self.first_draws:
            self.rng.random()

    @rare
    def _seed(self, rng: Twister) -> None:
        rng.seed(self.arrays.keys.of(self.number - self.arrays.first_agent), self.arrays.room)
