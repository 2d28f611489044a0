"""Each primitive that has a twin in Python does what that does."""

import inspect
import math
import random
import time
from collections.abc import Sequence
from itertools import product

import psutil
import pytest

from dcsptool.compiler.language import primitives
from dcsptool.compiler.language.caching import prefetch_from
from dcsptool.compiler.language.primitives import (
    bits_of,
    blank,
    collect_garbage,
    cpu_microseconds,
    empty_list,
    exactly,
    float_of,
    is_below,
    lowest_bit,
    multiply_add,
    not_none,
    prefetch,
    reinterpret,
    room_for,
    set_capacity,
    set_field,
    ticks,
    whereabouts,
)
from dcsptool.compiler.language.records import Frozen, Own, Record, sealed
from dcsptool.compiler.running.machines import Interpreter, Processor
from dcsptool.compiler.types import CompileError
from dcsptool.runtime.compiled.twister import Twister, keys_of

WORDS = (-(2**63), -(2**40) - 1, -6, -1, 1, 12, 2**32, 6364136223846793005, 2**63 - 1)


class Sealed(Frozen):
    number: int = 4


class Longer(Sealed):
    more: int = 0


class Constructed(Record):
    number: int = 5
    items: list[int]

    def __init__(self) -> None:
        self.number = 6


class Calls(Record):
    """A method for each primitive, under its name."""

    kept: Own[list[int]]
    own: Own[Sealed]

    def blank(self) -> int:
        record = blank(Constructed)
        return record.number + len(record.items)

    def set_field(self, number: int) -> int:
        record = Sealed(0)
        set_field(record, "number", number)
        return record.number

    def reinterpret(self, number: int) -> int:
        return reinterpret(Longer, reinterpret(Sealed, Longer(1, number))).more

    def not_none(self, number: int) -> int:
        return not_none(Sealed(number) if number > 0 else None).number

    def exactly(self, start: int, count: int) -> int:
        evens = sealed(exactly(count, (each for each in range(start, start + 2 * count) if each % 2 == 0)))
        return 1000 * sum(evens) + len(evens)

    def empty_list(self, count: int) -> int:
        items = empty_list(int)
        for number in range(count):
            items.append(number)
        return 1000 * sum(items) + len(items)

    def room_for(self, count: int) -> float:
        numbers = room_for(count)
        for at in range(count):
            numbers[at] = at / 2
        return sum(numbers) + float(len(numbers))

    def set_capacity(self, more: int) -> int:
        set_capacity(self.own, len(self.own) + more)
        self.own.append(Sealed(more))
        return sum(place * each.number for place, each in enumerate(self.own))

    def is_below(self, number: int, bound: int) -> bool:
        return is_below(number, bound)

    def bits_of(self, number: float) -> int:
        return bits_of(number)

    def float_of(self, bits: int) -> float:
        return float_of(bits)

    def multiply_add(self, left: int, right: int, more: int) -> int:
        return multiply_add(left, right, more)

    def lowest_bit(self, bits: int) -> int:
        return lowest_bit(bits)

    def prefetch(self, number: int) -> int:
        record = Sealed(number) if number > 0 else None
        prefetch(record)
        prefetch(number)
        return record.number if record else 0

    def whereabouts(self, count: int) -> int:
        items = list(range(count))
        prefetch_from(whereabouts(items), 8 * count)
        prefetch_from(whereabouts(Sealed(count) if count else None), 4096)
        return sum(items)

    def collect_garbage(self, length: int) -> int:
        """Lists come and go, and those that stay must keep their items."""
        collect_garbage()
        self.kept.append([length + at for at in range(length)])
        if len(self.kept) > 20:
            del self.kept[length % 20]
        return sum(sum(each) for each in self.kept)

    def ticks(self) -> int:
        return ticks()

    def cpu_microseconds(self) -> int:
        return cpu_microseconds()


ARGUMENTS = {
    "blank": [()],
    "set_field": list(zip(WORDS)),
    "reinterpret": list(zip(WORDS)),
    "not_none": list(zip(WORDS)),
    "exactly": list(product((0, 1, 500), repeat=2)),
    "empty_list": list(zip((0, 1, 500))),
    "room_for": list(zip((0, 1, 500))),
    "set_capacity": list(zip((0, 1, 500, 3, 0))),
    "is_below": list(product((0, *WORDS), (0, 1, 12, 2**63 - 1))),
    "bits_of": list(zip((0.0, -0.0, 5e-324, -1.5, math.inf, math.nan))),
    "float_of": list(zip(WORDS)),
    "multiply_add": list(product(WORDS, repeat=3)),
    "lowest_bit": [*zip(WORDS), *((1 << place,) for place in range(63))],
    "prefetch": list(zip(WORDS)),
    "whereabouts": list(zip((0, 1, 500))),
    "collect_garbage": list(zip(random.Random(0).choices((0, 1, 7, 30, 33, 127, 334, 335, 900), k=2000))),
}
Calls.entries = (*ARGUMENTS, "ticks", "cpu_microseconds")


@pytest.fixture(params=[lambda kind: Processor(kind, "a test"), Interpreter], ids=["compiled", "python"])
def make(request):
    return request.param


def test_no_twin_is_left_out():
    functions = inspect.getmembers(primitives, inspect.isfunction)
    twins = {name for name, function in functions if "NotImplementedError" not in function.__code__.co_names}
    assert twins == set(Calls.entries)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_it_gives_what_its_twin_gives(name):
    def outcomes(machine):
        for arguments in ARGUMENTS[name]:
            try:
                yield repr(machine.entry(name)(*arguments))
            except TypeError:
                yield TypeError

    assert list(outcomes(Processor(Calls, "a test"))) == list(outcomes(Interpreter(Calls)))


def test_the_clocks_go_forward(make):
    machine = make(Calls)
    first, before = machine.entry("ticks")(), time.process_time_ns() // 1000
    assert before <= machine.entry("cpu_microseconds")() <= time.process_time_ns() // 1000
    assert machine.entry("ticks")() > first


class Keeping(Record):
    entries = ("share",)

    own: Own[int]
    other: list[int]

    def share(self) -> None:
        self.other = self.own


def test_no_field_can_refer_to_an_own_list():
    with pytest.raises(CompileError, match="other must be list"):
        Processor(Keeping, "a test")


class Hoarding(Record):
    entries = ("hoard",)

    kept: list[list[int]]

    def hoard(self, count: int) -> int:
        for number in range(count):
            self.kept.append([number] * 100)
        return sum(each[99] for each in self.kept)


def test_a_large_heap_keeps_its_items_and_is_given_back():
    process = psutil.Process()
    machine = Processor(Hoarding, "a test")
    before = process.memory_info().rss
    assert machine.entry("hoard")(200_000) == sum(range(200_000))
    assert machine.live_blocks() == 3 + 2 * 200_000
    assert machine.entry("hoard")(1000) == sum(range(200_000)) + sum(range(1000))
    grown = process.memory_info().rss - before
    del machine
    assert grown > 150 * 2**20 > 10 * (process.memory_info().rss - before)


class Drawing(Record):
    entries = ("seed", "random", "below")

    key: Sequence[int]
    twister: Twister

    def seed(self) -> None:
        self.twister.seed(self.key, [])

    def random(self) -> float:
        return self.twister.random()

    def below(self, bound: int) -> int:
        return int(self.twister.random() * bound)


@pytest.mark.parametrize(
    "seed", [0, 1, 2**32 - 1, 2**32, 2**70, "3/17", "é" * 1400], ids=lambda seed: str(seed)[:12]
)
def test_the_twister_draws_pythons_numbers(make, seed):
    machine, model = make(Drawing), random.Random(seed)
    machine.fill(key=keys_of([seed])[0])
    machine.entry("seed")()
    assert [machine.entry("random")() for _ in range(1000)] == [model.random() for _ in range(1000)]
    assert [machine.entry("below")(37) for _ in range(50)] == [int(model.random() * 37) for _ in range(50)]
