"""The rules of a step that all runtimes share. Python loops call these functions, and compiled loops compile them."""

MIN_SIMULATED_SLICE, MAX_SLICE = 256, 2**20
MOVES_AT_ONCE = 10_000
"""With more, `sim` hands them to its watcher."""
START, WORK, END, TIMER = -1, -2, -3, -4
"""In place of a sender, for the steps that take no message."""


def slice_budget(worked: int, least: int, undisturbed: int = 0) -> int:
    """The next slice of an agent that has done `worked` since its last message.

    Slices grow with the work done, so long searches pay little for pausing, yet overrun a Stop by only 1/16.
    `undisturbed` is the time for which nothing can reach the agent, if that is known.
    """
    return min(max(worked >> 4, least, undisturbed), MAX_SLICE)


def within_limit(budget: int, nccc: int, most_nccc: int) -> int:
    """A slice ends as soon as the limit is passed."""
    return min(budget, most_nccc + 1 - nccc)


def most_unchecked(most_nccc: int) -> int:
    """How many more values than checks an agent may try. A search among free variables makes none, and must end too."""
    return max(most_nccc, MAX_SLICE)
