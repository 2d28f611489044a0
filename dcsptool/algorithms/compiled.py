"""What the agents around a compiled kernel have in common."""

from collections.abc import Sequence

import psutil

from dcsptool.algorithms.base import EarlyEndError, Task
from dcsptool.kernels.loading import load_kernels
from dcsptool.runtime.agent import Agent
from dcsptool.runtime.meters import MEGABYTE
from dcsptool.runtime.run import Ending


class KernelAgent(Agent):
    """Starts working at once, unless it says otherwise."""

    @classmethod
    def prepare(cls, needs: Sequence[str]) -> None:
        load_kernels(needs)

    def start(self) -> None:
        self.busy = True


def require_memory(task: Task, needed: float, purpose: str, **tallies: int) -> None:
    """End with memout before the start, rather than exhaust the machine."""
    limit = task.limits.memory or psutil.virtual_memory().available / MEGABYTE / 2
    if needed / MEGABYTE > limit:
        source = "the limit" if task.limits.memory else "half of the free memory"
        reason = f"{purpose} would take {needed / MEGABYTE:.3g} MB, and {source} is {limit:,.0f} MB"
        raise EarlyEndError(Ending("memout", reason), **tallies)
