"""Functions of two numbers, which between them use all of the compiled subset of Python."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

from dcsptool.compiler.language import primitives
from dcsptool.compiler.language.records import Frozen, Record, sealed

OF_WHOLE, OF_FLOATS = [], []
LIMIT = 5
PRIMES = (2, 3, 5, 7)


def whole(function):
    OF_WHOLE.append(function)
    return function


def floating(function):
    OF_FLOATS.append(function)
    return function


def digest(numbers):
    total = 0
    for number in numbers:
        total = (total * 31 + int(number) + 7) % 1_000_003
    return total


def some(a, b):
    return [(a * at * at + b * at) % 11 - 3 for at in range(abs(a) % 9)]


@whole
def arithmetic(a, b):
    return digest([a + b, a - b, a * b, -a, +a, ~a, a & b, a | b, a ^ b, abs(a), min(a, b, 2), max(a, b)])


@whole
def floor_division(a, b):
    return a // b


@whole
def remainder(a, b):
    return a % b + divmod(a, 3)[0]


@whole
def true_division(a, b):
    return a / b


@whole
def shifts(a, b):
    return (a << b % 20) + (a >> b) + a.bit_length() + b.bit_count()


@whole
def powers(a, b):
    return a ** (b % 5) + 2**-1


@whole
def comparisons(a, b):
    pairs = (a, b) < (b, a), (a, 1) >= (b, 1), (a, b) == (b, a), (a,) < (a, b)
    return digest([a < b, a <= b < LIMIT, a != b, a in PRIMES, a not in (b, 1), not a, *pairs])


@whole
def logic(a, b):
    return (a and b) + 10 * (a or b) + (100 if a > 0 and not (b < 0 or b > 4) else 0) + ((a > 0) ^ (b > 0))


@whole
def ranges(a, b):
    return digest(range(a, 9, b)) + len(range(b, a)) + (3 in range(a)) + range(4, 9)[a % 5]


@whole
def loops(a, b):
    total = 0
    for at in range(a):
        if at == b:
            break
        if at % 2:
            continue
        total += at
    else:
        total += 100
    while b > 0:
        b -= 2
        if b == 3:
            break
    else:
        total += 1000
    return total


@whole
def unassigned(a, b):
    if a > 0:
        late = b
    return late


@whole
def widened(a, b):
    total, best = 0, None
    for at in range(a):
        total += at / 4
        if best is None or at % 3 > best:
            best = at % 3
    return total + (best + 1)


@whole
def one_name_two_types(a, b):
    total = 0.0
    for each in [0.5, 1.5]:
        total += each
    for each in range(2):
        total += [a, b][each]
    return total


@whole
def indices(a, b):
    return some(a, 3)[b]


@whole
def assigned_items(a, b):
    items = [0] * 4
    items[a] += 0.5
    items[0], items[-1] = items[-1], b
    return items[0] + 2 * items[3]


@whole
def tuple_indices(a, b):
    return PRIMES[a] + digest((a, b, 4)[1:])


@whole
def sequences(a, b):
    items = sealed(some(8, a))
    return items[b] + digest(items[a:b]) + items.count(0) + (b in items)


@whole
def slices(a, b):
    items = list(range(6))
    copied = items[a:b] + items[:b] + items[a:]
    del items[b:a]
    return digest(copied) + digest(items) + len(items[9:])


@whole
def list_methods(a, b):
    items = []
    for number in some(a, b):
        if number not in items:
            items.append(number)
    items.insert(b, 9)
    items.extend(items)
    items += (a, b)
    items.extend(each + 1 for each in PRIMES)
    items.reverse()
    items.remove(9)
    del items[0]
    copied = items.copy()
    items.clear()
    return (
        digest(copied) + copied.pop() + copied.index(9) + copied.count(a) + len(items) + (copied == copied[:])
    )


@whole
def popping(a, b):
    return some(a, 1).pop(b)


@whole
def sorting(a, b):
    pairs = [(number, at) for at, number in enumerate(some(a, b), 1)]
    by_key = sorted(pairs, key=lambda pair: pair[0] % 3, reverse=b > 0)
    pairs.sort()
    return digest(at for _, at in by_key + pairs)


@whole
def extremes(a, b):
    items = some(a, b)
    return 100 * max(items, key=abs, default=-1) + min(range(len(items)), key=lambda at: items[at])


@whole
def reductions(a, b):
    items = some(a, b)
    first = next((each for each in items if each > 3), None)
    flags = any(each > 5 for each in items), all(items), first is None, first == 4
    return digest(flags) + sum(items, 2) + sum(each / 10 for each in items) + (first or 0)


@whole
def zipped(a, b):
    ones, others = some(a, b), some(b, a)
    return digest(
        one * other + at for one, other, at in zip(ones, reversed(others), range(LIMIT), strict=False)
    )


@whole
def nested(a, b):
    grid = [[row * column for column in range(b)] for row in range(a)]
    return digest(cell for row in grid if row for cell in row if cell % 2)


@whole
def dictionaries(a, b):
    counts = {}
    for number in some(a, b) + list(range(40)):
        counts[number * 64] = counts.get(number * 64, 0) + 1
    for number in range(0, 30, 2):
        del counts[number * 64]
    counts[0] = counts.pop(64) + counts.pop(-999, 5) + counts.setdefault(7, b)
    squares = {key: count * count for key, count in counts.copy().items()}
    return digest(squares) + digest(squares.values()) + len(counts) + (a in counts) + (counts.get(b) is None)


@whole
def missing_key(a, b):
    return {1: 2.5, 3: b}[a]


@whole
def changed_while_looping(a, b):
    items = {1: 1, 2: 2}
    for key in items:
        items[key + a] = b
    return len(items)


class Point(NamedTuple):
    x: int
    y: float = 0.5

    def scaled(self, factor: int):
        return Point(self.x * factor, self.y * factor)


class Node(Record):
    number: int
    following: Self | None = None
    weight: float = 1.5
    tags: list[int]
    label: str = "plain"

    @property
    def length(self) -> int:
        return 1 + (self.following.length if self.following else 0)

    def __iter__(self):
        node: Node | None = self
        while node:
            yield node.number
            yield from node.tags
            node = node.following


class Shape(Record):
    sides: int
    corner: Point
    first: Node

    def __init__(self, sides: int) -> None:
        self.sides = sides

    def area(self):
        return self.sides

    def twice(self):
        return 2 * self.area()


class Square(Shape):
    def area(self):
        return super().area() ** 2


class Letter(Frozen):
    numbers: list[int]
    points: Sequence[Point] = ()


@whole
def records(a, b):
    head = Node(0)
    for number in range(a):
        head = Node(number, head, tags=[b])
    return digest(head) + head.length + head.weight + (head.label == "plain") + (head is head.following)


@whole
def attribute_of_none(a, b):
    return Node(1, Node(b) if a > 0 else None).following.number


@whole
def missing_field(a, b):
    shape = Shape(a)
    if a > b:
        shape.first = Node(b)
    return shape.first.number + shape.corner.x


@whole
def overriding(a, b):
    return Square(a).twice() + Shape(b).twice() + isinstance(Square(a), Shape) + isinstance(Shape(a), Square)


@whole
def named_tuples(a, b):
    points = [Point(a), Point(x=b, y=2).scaled(3)]
    x, y = max(points)
    return x + y + points[0].y


@whole
def frozen_copies(a, b):
    numbers = some(a, b)
    letter = Letter(numbers, [Point(a)])
    numbers.append(1)
    return digest(letter.numbers) + letter.points[0].x


def fibonacci(number: int) -> int:
    return number if number < 2 else fibonacci(number - 1) + fibonacci(number - 2)


@whole
def recursion(a, b):
    return fibonacci(a)


@whole
def raising(a, b):
    assert a != 2
    assert a != 1, f"{a} and {b / 3:.2f}"
    if a < 0:
        raise ValueError(f"{a} is below {LIMIT}, which is {a > b}")
    if (half := b // 2) > 1:
        raise KeyError(half)
    return half


@whole
def bit_primitives(a, b):
    mixed = primitives.multiply_add(a, 0x7FFFFFFFFFFFFFC5, b)
    return mixed % 1000 + primitives.lowest_bit(a * 8 | 64) + primitives.float_of(primitives.bits_of(a / 8))


@whole
def record_primitives(a, b):
    letter = primitives.blank(Letter)
    primitives.set_field(letter, "numbers", sealed([a, b]))
    primitives.prefetch(letter)
    began = primitives.ticks(), primitives.cpu_microseconds()
    is_later = primitives.ticks() >= began[0] and primitives.cpu_microseconds() >= began[1]
    return digest(letter.numbers) + primitives.reinterpret(Shape, Square(a)).sides + is_later


@whole
def division_by_powers_of_two(a, b):
    return digest(
        [a // 1, a % 1, a // 4, a % 4, b * 2**58 // 2**62, b * 2**58 % 2**62 // 2**58, a // -4, a % -4]
    )


@whole
def negated_alternatives(a, b):
    items, shape = list(range(a)), Square(b) if b > 1 else None
    neither, not_both = not (items or shape), not (shape and items and b / 2)
    return neither + 2 * not_both


@floating
def float_arithmetic(x, y):
    return (x + y) * (x - y) - abs(x) + min(x, y) + max(x, 1) + (x < y) + (x == y) + bool(x)


@floating
def least_of_floats(x, y):
    return min(each for each in [x, y, 2.5])


@floating
def greatest_of_floats(x, y):
    return max((each for each in [x, y] if each != 0.5), default=-1.0)


@floating
def float_division(x, y):
    return x / y


@floating
def float_floor_division(x, y):
    return x // y


@floating
def float_remainder(x, y):
    return x % y


@floating
def float_power(x, y):
    return abs(x) ** y


@floating
def rounding(x, y):
    return digest([int(x), round(x), math.floor(x), math.ceil(x)]) + float(y > 0)


@floating
def roots(x, y):
    return math.sqrt(x) + math.exp(y)


@floating
def logarithms(x, y):
    return math.log(x) + math.log2(x) + math.log10(x) + math.log(x, 3)


@floating
def waves(x, y):
    return math.sin(x) + math.cos(x) + math.tanh(y) + math.isnan(y) + math.isinf(y) + math.isfinite(y)


@floating
def float_sums(x, y):
    return sum([x, 0.1, y, 1e16, 0.1, -1e16])
