"""What each value of a variable would cost, while its neighbours keep theirs."""

import math
from collections.abc import Iterator, Sequence

from dcsptool.agents.framework.lanes import LANES, added, all_lanes, blocks_of, put
from dcsptool.compiler.language.markers import inline, unchecked
from dcsptool.compiler.language.primitives import room_for
from dcsptool.compiler.language.records import Array, Frozen, sealed
from dcsptool.model.costs import slack_of


class Costs(Frozen):
    """`costs[value]` is that value's total. Totals that differ only by rounding count as equal."""

    totals: Sequence[float]
    gain: float
    """How much less the best values cost than the present one."""
    best: Sequence[int]
    """The best values, without the present one."""
    terms: Sequence[Sequence[float]]
    """From `costs()`: for each constraint, in the order of `binary_first`, what each value costs through it."""

    def __len__(self) -> int:
        return len(self.totals)

    @inline
    def __getitem__(self, value: int) -> float:
        return self.totals[value]

    def __iter__(self) -> Iterator[float]:
        yield from self.totals


def sum_of(vectors: Sequence[Sequence[float]]) -> Sequence[float]:
    """Adds them up, value by value. That is free."""
    size = len(vectors[0])
    if any(len(vector) != size for vector in vectors):
        raise ValueError("the vectors differ in length")
    return weighted_sum(vectors, None, size)


@unchecked
def weighted_sum(
    terms: Sequence[Sequence[float]], weights: Sequence[float] | None, size: int
) -> Sequence[float]:
    """Of vectors of that size."""
    totals = room_for(size)
    for value in range(size if size < LANES else 0):
        total = 0.0
        for at, term in enumerate(terms):
            total += (1.0 if weights is None else weights[at]) * term[value]
        totals[value] = total
    for first, second, third in blocks_of(size):
        one = two = three = all_lanes(0.0)
        for at, term in enumerate(terms):
            weight = 1.0 if weights is None else weights[at]
            one, two = added(one, weight, term, first), added(two, weight, term, second)
            three = added(three, weight, term, third)
        put(totals, first, one)
        put(totals, second, two)
        put(totals, third, three)
    return sealed(totals)


@unchecked
def ranked(
    totals: Sequence[float], present: int, most_slack: float, terms: Sequence[Sequence[float]]
) -> Costs:
    """`present` is one of the values, or negative."""
    least = now = totals[present] if present >= 0 else math.inf
    for total in totals:
        least = min(least, total)
    good = least + slack_of(least, most_slack)
    count = sum(total <= good for total in totals) - (present >= 0 and now <= good)
    if not count:  # as for most variables of a search that has settled
        return Costs(totals, 0.0, (), terms)
    best: Array[int] = [0 for _ in range(count + 1)]
    found = 0
    for value, total in enumerate(totals):
        best[found] = value
        found += total <= good and value != present
    return Costs(totals, 0.0 if now <= good else now - least, sealed(best)[:count], terms)
