"""How many times fewer NCCC than FC on ⟨5,30,5,0.1,0.01,0.5,0.5,0.1⟩, and where the gain comes from."""

from collections.abc import Iterator
from statistics import geometric_mean

from measuring import Finding

import dcsptool

MODEL = {"a": 5, "n": 30, "k": 5, "c": 0.1, "p1": 0.01, "p2": 0.5, "q1": 0.5, "q2": 0.1}
SEEDS = range(1, 51)
MAX_CHECKS = 10**9


def findings() -> Iterator[Finding]:
    problems = [dcsptool.generate("clustered", seed=seed, **MODEL) for seed in SEEDS]

    def measure(algorithm: str, agents: int | None = None) -> tuple[float, str]:
        results = [
            dcsptool.solve(problem, algorithm, agents=agents, runtime="sim", max_checks=MAX_CHECKS)
            for problem in problems
        ]
        mean = geometric_mean(result.metrics.nccc for result in results)
        return mean, f"{mean:,.0f} ({sum(not result.answered for result in results)} cut off)"

    fc, fc_text = measure("fc")
    for algorithm, agents in (
        ("dts", None),
        ("dts:backjump=off", None),
        ("dts", 1),
        ("mac", None),
        ("fc:order=dom", None),
    ):
        mean, text = measure(algorithm, agents)
        what = f"NCCC of {algorithm}{' on one agent' if agents else ''}, beside fc"
        target = ("≥ 10×", fc / mean >= 10) if (algorithm, agents) == ("dts", None) else ()
        yield Finding(what, text, fc_text, f"{fc / mean:.1f}× fewer", *target)
