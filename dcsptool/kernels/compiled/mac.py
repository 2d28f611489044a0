"""Maintaining arc consistency, with two-way branching and the dom/wdeg variable order."""

from dcsptool.kernels.compiled.bits import ZERO, bit
from dcsptool.kernels.compiled.domains import effort, narrow, next_value, remove, size, undo
from dcsptool.kernels.compiled.jit import inlined, kernel
from dcsptool.kernels.compiled.revision import dequeue, enqueue, revise_arc, revise_general
from dcsptool.kernels.layout import (
    DEPTH,
    EXHAUSTED,
    FAILED,
    FOUND,
    NODES,
    NONE,
    PAUSED,
    QUEUE_SIZE,
    SOLUTIONS,
    TOIL,
    TRAIL_TOP,
    General,
    Network,
    Propagation,
    State,
)


@kernel
def search(
    network: Network, general: General | None, state: State, work: Propagation, budget: int, quota: int
) -> int:
    """Go on until `budget` is spent, the `quota`-th solution is found, or nothing is left."""
    counters = state.counters
    deadline = effort(counters) + budget
    while effort(counters) < deadline:
        counters[TOIL] += 1
        if counters[FAILED]:
            if counters[DEPTH] == 0:
                return EXHAUSTED
            _refute_last_decision(network, state, work)
        elif counters[QUEUE_SIZE]:
            counters[FAILED] = not _propagate(network, general, state, work, dequeue(state, work))
        else:
            variable = _choose(network, general, state, work)
            if variable != NONE:
                _decide(network, state, work, variable)
                continue
            counters[SOLUTIONS] += 1
            counters[FAILED] = True
            if counters[SOLUTIONS] >= quota:
                for each in range(len(state.value)):
                    state.value[each] = next_value(network.word_start, state.domains, each, NONE)
                return FOUND
    return PAUSED


@inlined
def _decide(network: Network, state: State, work: Propagation, variable: int) -> None:
    depth = state.counters[DEPTH]
    state.order[depth] = variable
    state.mark[depth] = state.counters[TRAIL_TOP]
    state.counters[DEPTH] += 1
    state.counters[NODES] += 1
    value = next_value(network.word_start, state.domains, variable, NONE)
    work.decision[variable] = value
    first = network.word_start[variable]
    for word in range(first, network.word_start[variable + 1]):
        narrow(state, word, bit(value) if word - first == value >> 6 else ZERO)
    enqueue(state, work, variable)


@inlined
def _refute_last_decision(network: Network, state: State, work: Propagation) -> None:
    while state.counters[QUEUE_SIZE]:
        dequeue(state, work)
    state.counters[FAILED] = False
    state.counters[DEPTH] -= 1
    variable = state.order[state.counters[DEPTH]]
    undo(state, state.mark[state.counters[DEPTH]])
    remove(network, state, variable, work.decision[variable])
    work.decision[variable] = NONE
    enqueue(state, work, variable)


@inlined
def _propagate(
    network: Network, general: General | None, state: State, work: Propagation, source: int
) -> bool:
    """Revise around a variable whose domain shrank. A constraint that empties a domain gains weight."""
    for arc in range(network.arc_start[source], network.arc_start[source + 1]):
        target = network.arc_target[arc]
        if work.decision[target] == NONE and not revise_arc(network, state, work, source, arc):
            work.binary_weight[network.arc_constraint[arc]] += 1
            work.total_weight[source] += 1
            work.total_weight[target] += 1
            return False
    if general is not None:
        for place in range(general.incident_start[source], general.incident_start[source + 1]):
            constraint = general.incident[place]
            if not revise_general(network, general, state, work, constraint, source):
                work.general_weight[constraint] += 1
                for member in range(general.scope_start[constraint], general.scope_start[constraint + 1]):
                    work.total_weight[general.scope[member]] += 1
                return False
    return True


@inlined
def _choose(network: Network, general: General | None, state: State, work: Propagation) -> int:
    """The unfixed variable with the least domain size over weighted degree, or NONE. The first wins a tie."""
    best, best_size, best_weight = NONE, 0, 0
    for variable in range(len(state.value)):
        values = size(network.word_start, state.domains, variable)
        if values > 1 and (best == NONE or values * best_weight < best_size * work.total_weight[variable]):
            weight = _weighted_degree(network, general, state, work, variable)
            if best == NONE or values * best_weight < best_size * weight:
                best, best_size, best_weight = variable, values, weight
    state.counters[TOIL] += len(state.domains)
    return best


@inlined
def _weighted_degree(
    network: Network, general: General | None, state: State, work: Propagation, variable: int
) -> int:
    """The weight of the variable's constraints that have another unfixed variable."""
    total = 0
    for arc in range(network.arc_start[variable], network.arc_start[variable + 1]):
        unfixed = size(network.word_start, state.domains, network.arc_target[arc]) > 1
        total += work.binary_weight[network.arc_constraint[arc]] * unfixed
    state.counters[TOIL] += network.degree[variable]
    if general is not None:
        for place in range(general.incident_start[variable], general.incident_start[variable + 1]):
            constraint = general.incident[place]
            for member in range(general.scope_start[constraint], general.scope_start[constraint + 1]):
                other = general.scope[member]
                state.counters[TOIL] += 1
                if other != variable and size(network.word_start, state.domains, other) > 1:
                    total += work.general_weight[constraint]
                    break
    return total
