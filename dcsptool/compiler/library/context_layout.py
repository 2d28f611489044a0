"""The words of a context: the state that one running program has beside its heap."""

ROOT, JUMP, POLL, FUEL, DEPTH, FAILED_SITE, AUTHOR_SITE = range(7)
EPOCH, ALLOCATED, ALLOWANCE, HEAP_WORDS, LIVE_BLOCKS, STACK, STACK_ROOM = range(7, 14)
LARGE_BLOCKS, SUPPLIES, HUGE_SUPPLIES, CHUNKS, UNSWEPT = range(14, 19)
"""Each starts a chain."""
RUN, RUN_END, CHUNK, FREE_LINES = range(19, 23)
"""Where the next block goes, in which chunk, and the lines of that chunk that are still to be had."""
SPARE_CHUNK, SPARE_CHUNKS, QUEUE = range(23, 26)
QUEUE_WORDS = 16
ARGUMENTS = QUEUE + QUEUE_WORDS
MOST_ARGUMENTS = 16
"""Those of a call from Python, its result, or the values in an error's message."""
WORDS = ARGUMENTS + MOST_ARGUMENTS

FULL_TANK = 2**14
"""Turns of loops between two polls."""
