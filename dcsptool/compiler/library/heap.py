"""The memory of a compiled program: blocks that never move, reclaimed by marking and sweeping.

A block's first word is its header: the number of its layout, its words, and in the upper half the epoch in which it was
last marked. The items of a list lie in a block of their own, whose second word says how many words follow.

Small blocks of all sizes lie side by side in aligned chunks, so what an agent makes together is loaded together. A
chunk has 64 lines, and a bit for each that a marked block touches. Allocating moves a pointer through a run of free
lines, and the next run is looked for only when it is needed.
"""

import mmap as system

from dcsptool.compiler.language.markers import foreign, inline, rare, unchecked
from dcsptool.compiler.language.primitives import context, layouts, lowest_bit, peek, poke, poll, prefetch
from dcsptool.compiler.library import context_layout as at

_MOST_SMALL_WORDS, _MOST_WORDS, _CHUNK_WORDS, _LEAST_ALLOWANCE = 336, 2**40, 2**10, 2**14
_CHUNK_BYTES, _LINE_BYTES, _AHEAD = 8 * _CHUNK_WORDS, _CHUNK_WORDS // 8, 512
_LEAST_RUN_BYTES = 2 * _LINE_BYTES
_SMALL_SUPPLY_BYTES, _HUGE_PAGE_BYTES = 2**17, 2**21
_READ_WRITE, _OWN_ZEROS = system.PROT_READ | system.PROT_WRITE, system.MAP_PRIVATE | system.MAP_ANON
_PREFER_HUGE_PAGES = getattr(system, "MADV_HUGEPAGE", system.MADV_NORMAL)
_IS_LARGE, _ONE_WORD = 2**31, 2**20
"""In a header. The layout lies below the words."""
_NEXT, _WORDS, _PREFIX = range(3)
"""In front of a large block, or of a supply of chunks."""
_EPOCH, _LINES, _CHUNK_PREFIX = range(1, 4)
"""A chunk starts with _NEXT, the epoch of its last mark, and the lines that were marked in that epoch."""


@foreign
def calloc(count: int, size: int) -> int:
    raise NotImplementedError


@foreign
def realloc(address: int, size: int) -> int:
    raise NotImplementedError


@foreign
def free(address: int) -> None:
    raise NotImplementedError


@foreign
def mmap(address: int, size: int, access: int, flags: int, descriptor: int, offset: int) -> int:
    raise NotImplementedError


@foreign
def munmap(address: int, size: int) -> None:
    raise NotImplementedError


@foreign
def madvise(address: int, size: int, advice: int) -> None:
    raise NotImplementedError


@unchecked
def allocate(words: int, layout: int) -> int:
    """Only the header is set."""
    block = peek(context(), at.RUN)
    if words > _MOST_SMALL_WORDS or block + 8 * words > peek(context(), at.RUN_END):
        block = _next_run(words)
        if not block:
            return _allocate_large(words, layout)
    poke(context(), at.RUN, block + 8 * words)
    poke(block, 0, layout + words * _ONE_WORD)
    prefetch(block + _AHEAD)
    return block


@rare
@unchecked
def _allocate_large(words: int, layout: int) -> int:
    poll()  # so that a limit on memory holds within a step
    memory = calloc(words + _PREFIX, 8) if words < _MOST_WORDS else 0
    _enlist(memory, at.LARGE_BLOCKS, words)
    block = memory + 8 * _PREFIX
    _add(at.ALLOCATED, words)
    poke(block, 0, layout | _IS_LARGE)
    return block


@rare
@unchecked
def _supply_chunks() -> None:
    """All but a small heap lies in huge pages. Otherwise most reads would first wait for their page's address."""
    poll()
    if (heap := 8 * peek(context(), at.HEAP_WORDS)) < _HUGE_PAGE_BYTES // 4:
        size = _SMALL_SUPPLY_BYTES
        supply = calloc(size + 2 * _CHUNK_BYTES, 1)
        _enlist(supply, at.SUPPLIES, size >> 3)
        first = (supply + 8 * _PREFIX + _CHUNK_BYTES - 1) & -_CHUNK_BYTES
    else:
        size = (heap >> 4 & -_HUGE_PAGE_BYTES) + _HUGE_PAGE_BYTES
        supply = max(0, mmap(0, size + _HUGE_PAGE_BYTES, _READ_WRITE, _OWN_ZEROS, -1, 0))
        _enlist(supply, at.HUGE_SUPPLIES, size >> 3)
        first = (supply + _HUGE_PAGE_BYTES) & -_HUGE_PAGE_BYTES
        madvise(first, size, _PREFER_HUGE_PAGES)
    poke(context(), at.SPARE_CHUNK, first)
    poke(context(), at.SPARE_CHUNKS, size // _CHUNK_BYTES)


@unchecked
def _enlist(memory: int, chain: int, words: int) -> None:
    """Put new memory at the front of the chain that starts at that word of the context."""
    if not memory:
        raise MemoryError
    poke(memory, _NEXT, peek(context(), chain))
    poke(memory, _WORDS, words)
    poke(context(), chain, memory)
    _add(at.HEAP_WORDS, words)


@inline
@unchecked
def _add(counter: int, amount: int) -> None:
    poke(context(), counter, peek(context(), counter) + amount)


@rare
@unchecked
def _next_run(words: int) -> int:
    """Gives its start, or 0 if the words do not fit. To look further would waste all the short runs on the way."""
    if words > _MOST_SMALL_WORDS:
        return 0
    chunk, lines = peek(context(), at.CHUNK), peek(context(), at.FREE_LINES)
    while True:
        while not lines:
            chunk = _next_chunk()
            lines = ~peek(chunk, _LINES) if peek(chunk, _EPOCH) == peek(context(), at.EPOCH) else -1
        first = lowest_bit(lines)
        taken = ~lines & -1 << first
        start = chunk + max(first * _LINE_BYTES, 8 * _CHUNK_PREFIX)
        end = chunk + (lowest_bit(taken) * _LINE_BYTES if taken else _CHUNK_BYTES)
        lines = lines & -1 << lowest_bit(taken) if taken else 0
        if end - start >= _LEAST_RUN_BYTES:
            break
    poke(context(), at.CHUNK, chunk)
    poke(context(), at.FREE_LINES, lines)
    poke(context(), at.RUN, start)
    poke(context(), at.RUN_END, end)
    _add(at.ALLOCATED, (end - start) >> 3)
    return start if start + 8 * words <= end else 0


@unchecked
def _next_chunk() -> int:
    if chunk := peek(context(), at.UNSWEPT):
        poke(context(), at.UNSWEPT, peek(chunk, _NEXT))
        prefetch(peek(chunk, _NEXT))
        return chunk
    if not peek(context(), at.SPARE_CHUNKS):
        _supply_chunks()
    chunk = peek(context(), at.SPARE_CHUNK)
    _add(at.SPARE_CHUNK, _CHUNK_BYTES)
    _add(at.SPARE_CHUNKS, -1)
    poke(chunk, _NEXT, peek(context(), at.CHUNKS))
    poke(context(), at.CHUNKS, chunk)
    return chunk


@inline
@unchecked
def collect_if_due() -> None:
    if peek(context(), at.ALLOCATED) > peek(context(), at.ALLOWANCE):
        _collect_unless_new()


@rare
@unchecked
def _collect_unless_new() -> None:
    if peek(context(), at.ALLOWANCE):
        collect()
    else:  # what a program has made before its first step is mostly alive
        poke(context(), at.ALLOWANCE, _LEAST_ALLOWANCE + (9 * peek(context(), at.ALLOCATED) >> 3))


@rare
@unchecked
def collect() -> None:
    epoch = peek(context(), at.EPOCH) % (2**31 - 1) + 1
    poke(context(), at.EPOCH, epoch)
    effort = _mark(epoch)
    # Marking is paid for by allocating many times as much, but a large heap may not double.
    poke(context(), at.ALLOWANCE, _LEAST_ALLOWANCE + min(12 * effort, max(effort, 2**22)))
    poke(context(), at.ALLOCATED, 0)
    for word in (at.RUN, at.RUN_END, at.FREE_LINES):
        poke(context(), word, 0)
    poke(context(), at.UNSWEPT, peek(context(), at.CHUNKS))
    link = context() + 8 * at.LARGE_BLOCKS
    while memory := peek(link):
        if peek(memory, _PREFIX) >> 32 == epoch:
            link = memory + 8 * _NEXT
        else:
            poke(link, 0, peek(memory, _NEXT))
            _add(at.HEAP_WORDS, -peek(memory, _WORDS))
            free(memory)


@unchecked
def _mark(epoch: int) -> int:
    """Returns a measure of its effort.

    A layout gives the words of an item, or 0 for a record; then how many references that has; then their places.
    """
    top, live, scanned = _push(peek(context(), at.ROOT), 0), 0, 0
    turn = queued = 0
    is_in_cache = 8 * peek(context(), at.HEAP_WORDS) < 2 * _HUGE_PAGE_BYTES
    while top or queued:
        block, top = peek(peek(context(), at.STACK), top - 1) if top else 0, max(top - 1, 0)
        # A block waits in a short queue while it is loaded, so that many are loaded at once.
        if not is_in_cache:
            prefetch(block)
            prefetch(block + 64)
            newest, turn = block, turn + 1 & at.QUEUE_WORDS - 1
            block = peek(context(), at.QUEUE + turn)
            poke(context(), at.QUEUE + turn, newest)
            queued += (newest != 0) - (block != 0)
        if not block or peek(block) >> 32 == epoch:
            continue
        _set_mark(block, epoch)
        live += 1
        layout = layouts() + 8 * (peek(block) & _ONE_WORD - 1)
        stride, references = peek(layout), peek(layout, 1)
        start, end = 2 if stride else 0, 2 + peek(block, 1) if stride else 1
        for reference in range(references):
            place, offset = start, peek(layout, 2 + reference)
            while place < end:
                held = peek(block, place + offset)
                if held and not (is_in_cache and peek(held) >> 32 == epoch):
                    top = _push(held, top)
                place += stride or 1
        scanned += end if references else 0
    poke(context(), at.LIVE_BLOCKS, live)
    return 4 * live + (scanned >> 2)


@inline
@unchecked
def _set_mark(block: int, epoch: int) -> None:
    header = peek(block)
    poke(block, 0, header & 0xFFFFFFFF | epoch << 32)
    if not header & _IS_LARGE:
        chunk, offset = block & -_CHUNK_BYTES, block & _CHUNK_BYTES - 1
        last = offset + 8 * ((header & _IS_LARGE - 1) // _ONE_WORD) - 1
        lines = -1 << offset // _LINE_BYTES & ~(-2 << last // _LINE_BYTES)
        poke(chunk, _LINES, lines | peek(chunk, _LINES) if peek(chunk, _EPOCH) == epoch else lines)
        poke(chunk, _EPOCH, epoch)


@inline
@unchecked
def _push(block: int, top: int) -> int:
    """Returns the new top of the stack."""
    if top == peek(context(), at.STACK_ROOM):
        _widen_stack(2 * top + 256)
    poke(peek(context(), at.STACK), top, block)
    return top + 1


@rare
@unchecked
def _widen_stack(room: int) -> None:
    stack = realloc(peek(context(), at.STACK), 8 * room)
    if not stack:
        raise MemoryError
    poke(context(), at.STACK, stack)
    poke(context(), at.STACK_ROOM, room)


@unchecked
def release() -> None:
    """Give all memory back."""
    free(peek(context(), at.STACK))
    for chain in (at.SUPPLIES, at.HUGE_SUPPLIES, at.LARGE_BLOCKS):
        memory = peek(context(), chain)
        while memory:
            following = peek(memory, _NEXT)
            if chain == at.HUGE_SUPPLIES:
                munmap(memory, 8 * peek(memory, _WORDS) + _HUGE_PAGE_BYTES)
            else:
                free(memory)
            memory = following
