"""Block agents: memory against the number of solutions, and two agents against one."""

from collections.abc import Iterator
from itertools import pairwise

from measuring import Finding, fresh_metrics, side_by_side

import dcsptool


def chain(variables: int) -> dict[str, object]:
    """11 * 10^(variables - 1) solutions."""
    names = [f"x{number}" for number in range(variables)]
    return {
        "variables": dict.fromkeys(names, "0..10"),
        "constraints": [f"{a} != {b}" for a, b in pairwise(names)],
    }


def memory() -> Iterator[Finding]:
    for goal in ("count", "all"):
        few, many = (fresh_metrics(None, chain(size), "blocks", goal=goal, agents=2) for size in (5, 7))
        small, large = (each["peak_rss_mb"] + each["caller_mb"] for each in (few, many))
        what = f"blocks, --{goal}: memory for {many['count']:,} solutions, beside {few['count']:,}"
        yield Finding(
            what,
            f"{large:.0f} MB",
            f"{small:.0f} MB",
            f"{large / small:.2f}×",
            "≤ 1.1×",
            large <= 1.1 * small,
        )


def two_cores() -> Finding:
    """Many loose constraints on all the variables, so that each block has about as much to check."""
    problem = dcsptool.generate("nary", seed=1, n=7, c=24, d=7, q=0.01, spread=0)

    def seconds(agents: int) -> float:
        return dcsptool.solve(problem, "blocks", goal="count", agents=agents).metrics.wall_s

    two, one = side_by_side(5, lambda: seconds(2), lambda: seconds(1))
    share = two / one
    return Finding(
        "two block agents, beside one", f"{two:.2f} s", f"{one:.2f} s", f"{share:.2f}", "≤ 0.7", share <= 0.7
    )


def findings() -> Iterator[Finding]:
    yield from memory()
    yield two_cores()
