"""Small seeded problems, and their solutions by brute force."""

import random
from itertools import product

import dcsptool
from dcsptool.model.checker import Checker

SHAPES = {
    1: ["{0} != 1", "{0} % 2 == 0", "{0} in (0, 2, 3)"],
    2: ["{0} != {1}", "{0} <= {1}", "abs({0} - {1}) != 1", "{0} // {1} < 2", "{0} + {1} != 3"],
    3: ["{0} + {1} != {2}", "{0} + {1} >= {2}", "{0} < 2 or {1} == {2}", "max({0}, {1}) > {2}"],
    4: ["{0} + {1} - {2} <= {3}", "{0} * {1} != {2} + {3}"],
}


def brute_force(problem):
    """Every solution, in lexicographic order."""
    checker, names = Checker(problem), list(problem.variables)
    rows = product(*(domain.values for domain in problem.variables.values()))
    return [each for row in rows if not checker.broken(each := dict(zip(names, row, strict=True)))]


def as_set(solutions):
    return {frozenset(solution.items()) for solution in solutions}


def small_problem(seed, arity=4, most=7):
    """May have symbols, isolated variables, empty domains, and agents that share no constraint."""
    chance = random.Random(seed)
    variables = {}
    for number in range(chance.randint(1, most)):
        pool = ["red", "green", 1, 2] if chance.random() < 0.15 else range(-1, 4)
        size = 0 if chance.random() < 0.01 else chance.choice([1, 2, 3, 3, 3])
        variables[f"x{number}"] = chance.sample(pool, size)
    constraints = [
        _constraint(chance, variables, arity) for _ in range(chance.randint(0, 3 * len(variables)))
    ]
    agents = {}
    count = chance.randint(1, len(variables))
    for name in variables:
        agents.setdefault(f"a{chance.randrange(count)}", []).append(name)
    return dcsptool.from_dict({"variables": variables, "constraints": constraints, "agents": agents})


def _constraint(chance, variables, arity):
    size = min(chance.choice([1, 2, 2, 2, 2, 3, 3, 4]), arity, len(variables))
    scope = chance.sample(list(variables), size)
    domains = [variables[name] for name in scope]
    kind = chance.random()
    if kind < 0.15:
        return {"alldifferent": scope}
    if kind < 0.45 and all(isinstance(value, int) for domain in domains for value in domain):
        return chance.choice(SHAPES[size]).format(*scope)
    allowed = chance.random() < 0.5
    rows = [list(row) for row in product(*domains) if chance.random() < (0.7 if allowed else 0.25)]
    if rows and size > 1 and chance.random() < 0.2:
        rows[0][chance.randrange(size)] = "*"
    return {"scope": scope, "allowed" if allowed else "forbidden": rows}


def wide_problem(seed):
    """Domains that span several 64-bit words, with the few solutions spread over them."""
    chance = random.Random(seed)
    sizes = {"x": chance.choice([64, 65, 130]), "y": chance.choice([63, 128, 200]), "z": 3}
    constraints = [f"(x * {chance.randint(2, 9)} + y) % 41 == {chance.randrange(41)}", "x + y + z > 100"]
    constraints.append(chance.choice(["y % 5 == z", "x % 7 == z + y % 2", {"alldifferent": list(sizes)}]))
    variables = {name: f"0..{size - 1}" for name, size in sizes.items()}
    return dcsptool.from_dict({"variables": variables, "constraints": constraints})


def costly_problem(seed, arity=4):
    """With weights, cost tables, cost formulas and an offset, to be minimised or maximised."""
    chance = random.Random(-seed)
    document = dcsptool.to_dict(small_problem(seed, arity, most=6))
    constraints = [{"expr": each} if isinstance(each, str) else each for each in document["constraints"]]
    for constraint in constraints:
        if chance.random() < 0.6:
            constraint["weight"] = chance.choice([0, 1, 3, 0.5])
    domains = {name: domain.values for name, domain in dcsptool.from_dict(document).variables.items()}
    for _ in range(chance.randint(1, 3)):
        scope = chance.sample(list(domains), min(len(domains), chance.randint(1, min(3, arity))))
        if chance.random() < 0.3 and all(isinstance(value, int) for name in scope for value in domains[name]):
            constraints.append({"cost": chance.choice([" * ".join(scope), f"6 // {scope[0]}", "2"])})
        else:
            rows = [row for row in product(*map(domains.get, scope)) if chance.random() < 0.7]
            costs = [[*row, chance.choice([-2, 0, 1, 2.25, 5, 7, "inf"])] for row in rows]
            constraints.append({"scope": scope, "costs": costs, "default": chance.choice([0, 0, 4, "inf"])})
    header = {"objective": chance.choice(["min", "max"]), "offset": chance.choice([0, 0, 10])}
    return dcsptool.from_dict(document | header | {"constraints": constraints})
