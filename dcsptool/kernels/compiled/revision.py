"""Arc consistency: removing the values that have no support."""

from dcsptool.kernels.compiled.bits import ONE, ZERO, bit, count_bits, lowest_bit
from dcsptool.kernels.compiled.domains import contains, narrow, next_value, size
from dcsptool.kernels.compiled.general import code_of, exclude_code, holds
from dcsptool.kernels.compiled.jit import inlined
from dcsptool.kernels.layout import (
    ALL_DIFFERENT,
    ALLOWED_ROWS,
    CHECKS,
    NONE,
    QUEUE_HEAD,
    QUEUE_SIZE,
    TOIL,
    WILDCARD,
    General,
    Network,
    Propagation,
    State,
    Words,
)

MAX_ENUMERATED = 1000
"""A formula or a table of forbidden tuples waits until this few tuples, or one unfixed variable, are left."""


@inlined
def enqueue(state: State, work: Propagation, variable: int) -> None:
    if not work.queued[variable]:
        work.queued[variable] = 1
        place = state.counters[QUEUE_HEAD] + state.counters[QUEUE_SIZE]
        work.queue[place if place < len(work.queue) else place - len(work.queue)] = variable
        state.counters[QUEUE_SIZE] += 1


@inlined
def dequeue(state: State, work: Propagation) -> int:
    head = state.counters[QUEUE_HEAD]
    variable: int = work.queue[head]
    work.queued[variable] = 0
    state.counters[QUEUE_HEAD] = head + 1 if head + 1 < len(work.queue) else 0
    state.counters[QUEUE_SIZE] -= 1
    return variable


@inlined
def revise_arc(network: Network, state: State, work: Propagation, source: int, arc: int) -> bool:
    """Revise the arc's target against `source`. False if the target is left empty.

    Each value is charged as in AC-3: the source's values up to its first support, or all if it has none.
    """
    target = network.arc_target[arc]
    first, source_first = network.word_start[target], network.word_start[source]
    width = network.word_start[source + 1] - source_first
    left, checks = ZERO, 0
    for word in range(first, network.word_start[target + 1]):
        kept = untested = state.domains[word]
        while untested != ZERO:
            value = ((word - first) << 6) + lowest_bit(untested)
            untested &= untested - ONE
            row = network.arc_reverse_rows[arc] + value * width
            at, supports = 0, ZERO
            while supports == ZERO and at < width:
                candidates = state.domains[source_first + at]
                supports = candidates & network.rows[row + at]
                tested = candidates & (supports ^ (supports - ONE)) if supports != ZERO else candidates
                checks += count_bits(tested)
                at += 1
            if supports == ZERO:
                kept &= ~bit(value)
        if narrow(state, word, kept):
            enqueue(state, work, target)
        left |= kept
    state.counters[CHECKS] += checks
    return bool(left != ZERO)


@inlined
def revise_general(
    network: Network, general: General, state: State, work: Propagation, constraint: int, source: int
) -> bool:
    """Revise a constraint's variables after the domain of `source` shrank. False if one is left empty."""
    first, end = general.scope_start[constraint], general.scope_start[constraint + 1]
    if general.kind[constraint] == ALL_DIFFERENT:
        return _revise_all_different(network, general, state, work, constraint, source)
    tuples, unfixed = 1.0, 0
    for place in range(first, end):
        variable = general.scope[place]
        values = size(network.word_start, state.domains, variable)
        tuples *= values if tuples <= MAX_ENUMERATED else 1
        unfixed += values > 1
        for word in range(network.word_start[variable], network.word_start[variable + 1]):
            work.supported[word] = ZERO
            state.counters[TOIL] += 1
    if general.kind[constraint] == ALLOWED_ROWS:
        _mark_valid_rows(network, general, state, work.supported, constraint)
    elif unfixed <= 1 or tuples <= MAX_ENUMERATED:
        seek_supports(network, general, state, work.supported, constraint)
    else:
        return True
    for place in range(first, end):
        variable, left = general.scope[place], ZERO
        for word in range(network.word_start[variable], network.word_start[variable + 1]):
            left |= work.supported[word]
            if narrow(state, word, work.supported[word]):
                enqueue(state, work, variable)
        if left == ZERO:
            return False
    return True


@inlined
def _revise_all_different(
    network: Network, general: General, state: State, work: Propagation, constraint: int, source: int
) -> bool:
    """As strong as arc consistency on the pairwise differences: only a fixed variable removes anything."""
    if size(network.word_start, state.domains, source) > 1:
        return True
    code = code_of(general, source, next_value(network.word_start, state.domains, source, NONE))
    for place in range(general.scope_start[constraint], general.scope_start[constraint + 1]):
        other = general.scope[place]
        state.counters[TOIL] += 1
        if other != source and work.decision[other] == NONE:
            before = size(network.word_start, state.domains, other)
            left = exclude_code(network, general, state, other, code)
            if left == 0:
                return False
            if left < before:
                enqueue(state, work, other)
    return True


@inlined
def _mark_valid_rows(
    network: Network, general: General, state: State, supported: Words, constraint: int
) -> None:
    """Mark the values of every row that the domains still hold, at one check a row."""
    first = general.scope_start[constraint]
    arity = general.scope_start[constraint + 1] - first
    for row in range(general.body[constraint, 0], general.body[constraint, 2], arity):
        state.counters[CHECKS] += 1
        position = 0
        while position < arity:
            variable, value = general.scope[first + position], general.cells[row + position]
            if value != WILDCARD and not contains(network.word_start, state.domains, variable, value):
                break
            position += 1
        state.counters[TOIL] += position
        if position < arity:
            continue
        for position in range(arity):
            variable, value = general.scope[first + position], general.cells[row + position]
            if value != WILDCARD:
                supported[network.word_start[variable] + (value >> 6)] |= bit(value)
            else:
                for word in range(network.word_start[variable], network.word_start[variable + 1]):
                    supported[word] = state.domains[word]


@inlined
def seek_supports(
    network: Network, general: General, state: State, supported: Words, constraint: int
) -> None:
    """For each value without a support yet, try the tuples that hold it in order, until one is allowed."""
    first = general.scope_start[constraint]
    arity = general.scope_start[constraint + 1] - first
    for held in range(arity):
        variable, kept = general.scope[first + held], False
        value = next_value(network.word_start, state.domains, variable, NONE)
        while value != NONE:
            found = contains(network.word_start, supported, variable, value)
            if not found:
                for position in range(arity):
                    other = general.scope[first + position]
                    if position != held:
                        general.picked[position] = next_value(network.word_start, state.domains, other, NONE)
                general.picked[held] = value
                while True:
                    found = holds(general, state.counters, constraint)
                    if found or not _next_tuple(network, general, state, constraint, held):
                        break
                for position in range(arity if found else 0):
                    other, support = general.scope[first + position], general.picked[position]
                    supported[network.word_start[other] + (support >> 6)] |= bit(support)
            kept |= found
            value = next_value(network.word_start, state.domains, variable, value)
        if not kept:
            return


@inlined
def _next_tuple(network: Network, general: General, state: State, constraint: int, held: int) -> bool:
    """Step `picked` like an odometer, leaving one position alone. False once it has gone round."""
    first = general.scope_start[constraint]
    for position in range(general.scope_start[constraint + 1] - first - 1, -1, -1):
        if position != held:
            variable = general.scope[first + position]
            value = next_value(network.word_start, state.domains, variable, general.picked[position])
            if value != NONE:
                general.picked[position] = value
                return True
            general.picked[position] = next_value(network.word_start, state.domains, variable, NONE)
    return False
