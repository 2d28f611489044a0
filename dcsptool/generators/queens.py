"""The n-queens problem: a variable per row, and one constraint per pair of rows."""

from itertools import combinations

from dcsptool.generators.base import Draft, Generator
from dcsptool.generators.chance import Chance
from dcsptool.model.constraints import Constraint, Predicate
from dcsptool.model.domains import integers
from dcsptool.parameters import Whole


def build(_: Chance, size: int) -> Draft:
    names = [f"q{row}" for row in range(1, size + 1)]
    safe = [Predicate(f"{{0}} != {{1}} and abs({{0}} - {{1}}) != {distance}") for distance in range(size)]
    constraints = [
        Constraint((names[upper], names[lower]), safe[lower - upper])
        for upper, lower in combinations(range(size), 2)
    ]
    return Draft(dict.fromkeys(names, integers(1, size)), constraints)


GENERATOR = Generator(
    name="queens",
    summary="Place n queens so that none attacks another.",
    parameters=(Whole("size", 8, "Number of queens.", "n", most=4000),),
    build=build,
    positional="size",
)
