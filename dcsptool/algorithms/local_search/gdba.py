"""Generalised distributed breakout. The procedures are those of Okamoto, Zivan and Nahon (2016)."""

from dcsptool.agents import Choice, Tally, binary_first
from dcsptool.algorithms.local_search.mgm import Mgm
from dcsptool.algorithms.local_search.modifiers import MANNER, Modifiers, scope_parameter


def eff_cost(manner: str, cost: float, least: float, modifier: float) -> float:
    """Like `cost`, it counts from the constraint's least."""
    return cost + ((cost + least) * modifier if manner == "M" else modifier)


class Gdba(Mgm):
    """Generalised distributed breakout

    Like mgm on modified costs. A variable that is stuck raises those of its violated constraints.
    """

    parameters = (
        MANNER,
        Choice(
            "violation",
            "NM",
            "A constraint is violated at a cost that is NZ not zero, NM not its least, or MX its greatest.",
            choices=("NZ", "NM", "MX"),
        ),
        scope_parameter("T"),
    )
    needs_all_sides = True
    measures_privacy = False

    manner: str
    violation: str
    scope: str
    modifiers: list[Modifiers]
    scale: float = 1.0
    """What all modifiers are multiplied by. Only DGLS changes it."""
    breakouts: Tally

    def start(self) -> None:
        for constraint in binary_first(self.constraints):
            others = [(each, len(self.domain_of(each))) for each in constraint.others]
            self.modifiers.append(Modifiers(constraint, self.scope, len(self.domain), others))

    def on_values(self) -> None:
        if self.is_as_before:
            self.charge(len(self.modifiers) * len(self.domain))
        else:
            for modifiers in self.modifiers:
                modifiers.look_up(self.view)
        totals = [0.0] * len(self.domain)
        for modifiers in self.modifiers:
            costs, least, scale = modifiers.costs, modifiers.least, self.scale
            if modifiers.scope == "T":
                # An addition to the whole table is left out, since all values have it alike.
                factor = scale * modifiers.whole if self.manner == "M" else 0.0
                for value, (total, cost) in enumerate(zip(totals, costs, strict=True)):
                    totals[value] = total + eff_cost("M", cost, least, factor)
            else:
                for value, (total, cost, each) in enumerate(zip(totals, costs, modifiers.row, strict=True)):
                    totals[value] = total + eff_cost(self.manner, cost, least, scale * each)
        self.local = self.compare(totals)

    def on_quasi_local_minimum(self) -> None:
        has_broken_out = False
        for modifiers in self.modifiers:
            if self.is_violated(modifiers):
                has_broken_out = modifiers.is_penalised_here = True
                self.increase_mod(modifiers)
        self.breakouts += has_broken_out

    def is_violated(self, modifiers: Modifiers) -> bool:
        cost = modifiers.costs[self.value]  # it counts from the constraint's least
        if self.violation == "NZ":
            return cost + modifiers.least > 0
        return cost > 0 if self.violation == "NM" else cost >= modifiers.span

    def increase_mod(self, modifiers: Modifiers) -> None:
        modifiers.increase(self.value, 1.0)
