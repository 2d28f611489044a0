"""Distributed guided local search: GDBA whose variables agree on each constraint's modifiers, which evaporate."""

from dcsptool.agents import Mail, Message, Probability
from dcsptool.algorithms.local_search.gdba import Gdba
from dcsptool.algorithms.local_search.mgm import Gain
from dcsptool.algorithms.local_search.modifiers import MANNER, Modifiers, scope_parameter

LEAST_SCALE = 1e-100


class Sync(Message):
    """I penalise this constraint."""

    constraint: int


class Dgls(Gdba):
    """Distributed guided local search

    Like gdba, but a constraint is violated with a chance that grows with its cost, modifiers evaporate, and all
    variables of a constraint apply each increase.
    """

    parameters = (
        MANNER,
        Probability("evaporation", 0.5, "What each round multiplies the modifiers by."),
        scope_parameter("C"),
    )
    exchanges = (Gain, Sync)

    evaporation: float
    by_number: dict[int, Modifiers]

    def start(self) -> None:
        super().start()
        self.by_number = {modifiers.constraint.number: modifiers for modifiers in self.modifiers}

    def is_violated(self, modifiers: Modifiers) -> bool:
        cost = modifiers.costs[self.value]
        return cost > 0 and self.chance() * modifiers.span < cost

    def increase_mod(self, modifiers: Modifiers) -> None:
        """Not yet: all its variables do it together."""
        modifiers.is_due = True
        for other in modifiers.constraint.others:
            self.send(other, Sync(modifiers.constraint.number))

    def on_syncs(self, syncs: Mail[Sync]) -> None:
        for sender, sync in syncs:
            modifiers = self.by_number[sync.constraint]
            modifiers.penalisers.extend(axis for axis in modifiers.axes if axis.variable == sender)
            modifiers.is_due = True
        self.evaporate()
        for modifiers in self.modifiers:
            if modifiers.is_due:
                modifiers.increase(self.value, 1.0 / self.scale)

    def evaporate(self) -> None:
        """In one step, until the scale would be lost in rounding."""
        self.scale *= self.evaporation
        if self.scale < LEAST_SCALE:
            for modifiers in self.modifiers:
                modifiers.multiply(self.scale)
            self.scale = 1.0
