"""What a run found and what it cost."""

from collections.abc import Sequence
from typing import Any

import msgspec

from dcsptool.runtime.agent import Solution
from dcsptool.runtime.meters import Metrics
from dcsptool.runtime.run import Status


class Result(msgspec.Struct, kw_only=True, omit_defaults=True):
    """Defined in docs/metrics.md. Every solution in it has been checked against the problem."""

    algorithm: str
    agents: int
    seed: int
    runtime: str
    encoding: str | None = None
    status: Status
    reason: str | None = None
    """Why there is no answer."""
    solution: Solution | None
    solutions: list[Solution] | None = None
    count: int | None = None
    complete: bool | None = None
    """With `count`: false if the search stopped early, so that there may be more solutions."""
    cost: int | float | None = None
    optimal: bool | None = None
    metrics: Metrics
    partition: dict[str, list[str]] | None = None

    @property
    def answered(self) -> bool:
        return self.status in ("sat", "unsat")

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        fields: dict[str, Any] = msgspec.to_builtins(self)
        return fields


def disagreement(results: Sequence[Result]) -> str | None:
    """What results on one problem contradict each other about, if anything."""
    verdicts = [(result.algorithm, result.status) for result in results if result.answered]
    counts = [(result.algorithm, f"{result.count} solutions") for result in results if result.complete]
    for claims in (verdicts, counts):
        if len({claim for _, claim in claims}) > 1:
            return "the algorithms disagree: " + ", ".join(f"{name} says {claim}" for name, claim in claims)
    return None
