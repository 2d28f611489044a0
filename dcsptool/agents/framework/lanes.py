"""Four costs side by side. LLVM holds them in one vector register, and works on them with one instruction."""

from collections.abc import Iterator, Sequence

from dcsptool.compiler.language.markers import inline, unchecked

LANES = 4
Lanes = tuple[float, float, float, float]


@unchecked
def blocks_of(size: int) -> Iterator[tuple[int, int, int]]:
    """The starts of three blocks at a time. The last ones overlap, so that none passes the end."""
    last, start = size - LANES, 0
    while start < size and last >= 0:
        yield min(start, last), min(start + LANES, last), min(start + 2 * LANES, last)
        start += 3 * LANES


@inline
def all_lanes(cost: float) -> Lanes:
    return cost, cost, cost, cost


@inline
@unchecked
def added(sums: Lanes, weight: float, costs: Sequence[float], at: int) -> Lanes:
    a, b, c, d = sums
    return (
        a + weight * costs[at],
        b + weight * costs[at + 1],
        c + weight * costs[at + 2],
        d + weight * costs[at + 3],
    )


@inline
@unchecked
def lowered(least: Lanes, extra: float, costs: Sequence[float], at: int) -> Lanes:
    a, b = min(least[0], costs[at] + extra), min(least[1], costs[at + 1] + extra)
    return a, b, min(least[2], costs[at + 2] + extra), min(least[3], costs[at + 3] + extra)


@inline
@unchecked
def put(costs: list[float], at: int, lanes: Lanes) -> None:
    costs[at], costs[at + 1], costs[at + 2], costs[at + 3] = lanes
