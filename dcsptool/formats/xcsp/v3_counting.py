"""XCSP3's constraints that count, add up, pack and schedule."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations

from dcsptool.errors import InputError
from dcsptool.formats.building import RANGE
from dcsptool.formats.xcsp.functional_reading import (
    Call,
    Expression,
    weighted_sum,
)
from dcsptool.formats.xcsp.v3_context import (
    Context,
    all_of,
    among,
    any_of,
    call,
    require_as_many,
    total,
)
from dcsptool.formats.xml_text import Element
from dcsptool.model.domains import Value

_MOST_TERMS_BY_TIME = 200_000


def sum_of(context: Context, element: Element) -> None:
    terms = context.listed(element)
    factors = context.part(element, "coeffs") if element.find("coeffs") else ["1"] * len(terms)
    context.require(context.tested(weighted_sum(factors, terms), element.child("condition")))


def count(context: Context, element: Element) -> None:
    values = context.part(element, "values")
    context.require(
        context.tested(
            total(among(each, values) for each in context.listed(element)), element.child("condition")
        )
    )


def distinct_values(
    context: Context, terms: Sequence[Expression], excepted: Sequence[Expression] = ()
) -> Expression:
    takers: dict[Value, list[Expression]] = {}
    for name in map(context.variable, terms):
        context.builder.spend(len(context.values(name)))
        for value in context.values(name):
            takers.setdefault(value, []).append(call("eq", name, str(value)))
    for each in excepted:
        takers.pop(context.value(str(each)), None)
    return total(map(any_of, takers.values()))


def n_values(context: Context, element: Element) -> None:
    terms, condition = context.listed(element), element.child("condition")
    excepted = context.part(element, "except") if element.find("except") else []
    if not excepted and "".join(condition.text.lower().split()) in ("(gt,1)", "(ge,2)"):
        context.require(any_of(call("ne", terms[0], each) for each in terms[1:]))
    else:
        context.require(context.tested(distinct_values(context, terms, excepted), condition))


def cardinality(context: Context, element: Element) -> None:
    terms, values, occurs = (
        context.listed(element),
        context.part(element, "values"),
        context.part(element, "occurs"),
    )
    require_as_many(values=values, occurs=occurs)
    for value, times in zip(values, occurs, strict=True):
        found = total(call("eq", each, value) for each in terms)
        if bounds := RANGE.fullmatch(str(times)):
            context.require(all_of([call("ge", found, bounds[1]), call("le", found, bounds[2])]))
        else:
            context.require(call("eq", found, times))
    for each in terms if element.child("values").get("closed").lower() == "true" else ():
        context.require(among(each, values))


def bin_packing(context: Context, element: Element) -> None:
    items, sizes = context.listed(element), context.part(element, "sizes")
    require_as_many(items=items, sizes=sizes)
    limits = [each for each in element.children if each.tag in ("condition", "limits", "loads")]
    if len(limits) != 1:
        raise InputError("a <binPacking> takes one of <condition>, <limits> and <loads>")

    def load(bin: Expression) -> Expression:
        return weighted_sum(sizes, [call("eq", item, bin) for item in items])

    if limits[0].tag == "condition":
        for bin in dict.fromkeys(str(value) for item in items for value in context.values(item)):
            fits, is_empty = (
                context.tested(load(bin), limits[0]),
                all_of(call("ne", item, bin) for item in items),
            )
            context.require(fits if _is_a_natural_bound(context, limits[0]) else any_of([is_empty, fits]))
        return
    bounds = context.terms(limits[0].text)
    for at, bound in enumerate(bounds):
        context.require(call("le" if limits[0].tag == "limits" else "eq", load(str(at)), bound))
    for item in items:
        context.require_index(item, 0, len(bounds))


def _is_a_natural_bound(context: Context, condition: Element) -> bool:
    """So that nothing at all is surely within it."""
    test = context.tested("0", condition)
    if not isinstance(test, Call) or test.name not in ("le", "lt"):
        return False
    return all(int(limit) >= (test.name == "lt") for limit in context.values(test.operands[1]))


def knapsack(context: Context, element: Element) -> None:
    terms, conditions = (
        context.listed(element),
        [each for each in element.children if each.tag == "condition"],
    )
    weight, profit = (weighted_sum(context.part(element, tag), terms) for tag in ("weights", "profits"))
    limit = element.find("limit")
    if len(conditions) != (1 if limit else 2):
        raise InputError("a <knapsack> has a <condition> for its weights, and one for its profits")
    context.require(
        call("le", weight, context.one(limit.text)) if limit else context.tested(weight, conditions[0])
    )
    context.require(context.tested(profit, conditions[-1]))


def no_overlap(context: Context, element: Element) -> None:
    origins, lengths = (_boxes(context, element.child(tag).text) for tag in ("origins", "lengths"))
    require_as_many(origins=origins, lengths=lengths)
    if len(set(map(len, [*origins, *lengths]))) > 1:
        raise InputError("all origins and lengths must have as many dimensions")
    ignores_zero = element.get("zeroIgnored", "true").lower() == "true"
    flat = [
        [call("eq", side, 0) for side in box if ignores_zero and 0 in context.values(side)] for box in lengths
    ]
    for one, other in combinations(range(len(origins)), 2):
        apart = [
            call("le", call("add", start, length), later)
            for first, second in ((one, other), (other, one))
            for start, length, later in zip(origins[first], lengths[first], origins[second], strict=True)
        ]
        context.require(any_of([*apart, *flat[one], *flat[other]]))


def _boxes(context: Context, text: str) -> list[Sequence[Expression]]:
    return context.matrix(text) if text.startswith("(") else [[each] for each in context.terms(text)]


def cumulative(context: Context, element: Element) -> None:
    """At each moment; or, if that takes too many terms or the lengths vary, at the start of each task."""
    origins, lengths, heights = (context.part(element, tag) for tag in ("origins", "lengths", "heights"))
    ends = context.part(element, "ends") if element.find("ends") else []
    require_as_many(origins=origins, lengths=lengths, heights=heights, **{"ends": ends} if ends else {})
    condition = element.child("condition")
    if not re.match(r"(?i)\(\s*l[et]\s*,", condition.text):
        raise InputError("a <cumulative> is supported with the operators le and lt")
    for origin, length, end in zip(origins, lengths, ends, strict=False):
        context.require(call("eq", call("add", origin, length), end))
    context.require(context.tested("0", condition))
    starts, spans = (
        [list(map(int, context.values(each))) or [0] for each in terms] for terms in (origins, lengths)
    )
    windows = [range(min(start), max(start) + max(span)) for start, span in zip(starts, spans, strict=True)]
    is_simple = all(len(span) == 1 for span in spans) and sum(map(len, windows)) <= _MOST_TERMS_BY_TIME
    can_give_back = any(int(value) < 0 for height in heights for value in context.values(height))

    def load(moment: Expression, tasks: Iterable[int]) -> Expression:
        return total(
            call(
                "mul",
                heights[at],
                all_of(
                    [
                        call("le", origins[at], moment),
                        call("gt", call("add", origins[at], lengths[at]), moment),
                    ]
                ),
            )
            for at in tasks
        )

    if is_simple or can_give_back:
        context.builder.spend(sum(map(len, windows)))
        for moment in sorted(set[int]().union(*windows)):
            running = (at for at, window in enumerate(windows) if moment in window)
            context.require(context.tested(load(str(moment), running), condition))
        return
    for origin in origins:
        context.require(context.tested(load(origin, range(len(origins))), condition))
