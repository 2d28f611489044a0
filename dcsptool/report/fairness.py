"""What else differs between the algorithms of a table, beside the algorithms. Each function takes names with runs."""

from collections.abc import Iterable, Sequence
from functools import cache

from dcsptool.algorithms import built_in, configure
from dcsptool.report.timelines import answers_with_last_values
from dcsptool.result import Answer

Named = tuple[str, Answer]
MOST_NAMED = 10
_REGROUPED = ", agent by agent"


def _names_by(facts: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For each fact, the names that have it."""
    names: dict[str, dict[str, None]] = {}
    for name, fact in facts:
        names.setdefault(fact, {})[name] = None
    return {fact: ", ".join(each) for fact, each in names.items()}


@cache
def _has_fixed_order(spelling: str) -> bool:
    if not built_in(spelling):
        return False
    configured = configure(spelling)
    ordering = configured.algorithm.ordering(configured.options)
    return ordering is not None and ordering.is_fixed


def order_notice(
    rows: Iterable[Sequence[Named]], labels: Sequence[str] = (), advises: bool = True
) -> str | None:
    """A row holds the runs that stand side by side. With their labels, it names the rows whose orders agree."""
    differing: dict[tuple[str, str], str] = {}
    can_be_set, agreeing = False, dict[str, None]()
    for at, row in enumerate(rows):
        orders = {(name, run.variable_order): run.algorithm for name, run in row if run.variable_order}
        if len({name for name, _ in orders}) < 2:
            continue
        if len({order for _, order in orders}) == 1:
            agreeing |= dict.fromkeys(labels[at : at + 1])
        else:
            differing |= orders
            free = (order for (_, order), spelling in orders.items() if not _has_fixed_order(spelling))
            can_be_set |= len({order.removesuffix(_REGROUPED) for order in free}) > 1
    if not differing:
        return None
    listed = "; ".join(f"{names}: {order}" for order, names in _names_by(differing).items())
    opening = f"Except in {'; '.join(agreeing)}, the" if 0 < len(agreeing) <= MOST_NAMED else "The"
    notice = f"{opening} orders of variables differ ({listed}), which alone can explain a gain."
    fixed = dict.fromkeys(name for (name, _), spelling in differing.items() if _has_fixed_order(spelling))
    if fixed:
        notice += f" For {', '.join(fixed)}, the order is fixed by the method or by a parameter."
    if _REGROUPED in listed:
        notice += " An agent keeps its variables together, whichever order is set."
    if advises and can_be_set:
        whom = "the others" if fixed else "all"
        notice += f" Set one for {whom} with --variable-order, or variable_order in a suite."
    elif advises and _REGROUPED in listed and not fixed:
        notice += " Set one for all by solving the file that 'partition --reorder -o' saves, in its order."
    return notice


def best_cost_notice(runs: Iterable[Named]) -> str | None:
    names = dict.fromkeys(name for name, run in runs if answers_with_last_values(run))
    if not names:
        return None
    return f"For {', '.join(names)}, the cost is that of the last values, and not the best of the run."


def round_length(runs: Iterable[Answer]) -> str | None:
    """The exchanges in a round of these runs. A plug-in's can vary."""
    lengths = {
        run.metrics.exchanges / run.metrics.rounds
        for run in runs
        if run.metrics.rounds and run.metrics.exchanges
    }
    if not lengths:
        return None
    span = dict.fromkeys(f"{each:.2g}" for each in (min(lengths), max(lengths)))
    return f"{' to '.join(span)} exchange{'s' * (lengths != {1})}"


def round_notice(runs: Iterable[Named]) -> str | None:
    by_name: dict[str, list[Answer]] = {}
    for name, run in runs:
        if run.metrics.rounds:
            by_name.setdefault(name, []).append(run)
    lengths = _names_by(
        (name, round_length(own) or "an unknown number of exchanges") for name, own in by_name.items()
    )
    listed = "; ".join(f"{length} for {names}" for length, names in lengths.items())
    return f"A round is {listed}." if lengths else None
