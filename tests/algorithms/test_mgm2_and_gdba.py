from itertools import pairwise, product

import numpy as np
import pytest
from oracle import costly_problem
from watching import after, assignments_by_round

import dcsptool
from dcsptool.algorithms.local_search.dgls import Dgls
from dcsptool.algorithms.local_search.mgm2 import Mgm2
from dcsptool.model.checker import Checker


def mixed(seed):
    """With a ternary constraint, and two on one pair."""
    document = dcsptool.to_dict(dcsptool.generate("random", seed=seed, n=9, k=4, p=0.4, costs="1..30"))
    document["constraints"] += [{"cost": "x1 * x4 * x7 % 11"}, {"cost": "x7 * x1 % 5"}, {"cost": "x2 % 3"}]
    return dcsptool.from_dict(document)


def moves(problem, algorithm):
    return assignments_by_round(dcsptool.solve(problem, algorithm, runtime="sim", seed=3, trace=True))


@pytest.mark.long
@pytest.mark.parametrize("agents", [None, 3])
def test_the_cost_of_mgm2_falls_by_exactly_the_winning_gains(agents, monkeypatch, interpreted):
    values, gains, pairs = {}, {}, []

    def note_move(agent, _):
        team = {agent.variable, agent.partner} - {None}
        gains.setdefault(agent.round, {})[frozenset(team)] = agent.gain
        pairs.append(len(team) == 2)

    def note_cost(agent):
        terms = zip(agent.summed, agent.local.terms, strict=True)
        share = sum(
            costs[agent.value] for constraint, costs in terms if constraint.scope[0] == agent.variable
        )
        values.setdefault(agent.round, []).append(share)

    after(monkeypatch, Mgm2, "move", note_move)
    after(monkeypatch, Mgm2, "on_values", note_cost)
    for seed in range(8):
        values.clear()
        gains.clear()
        dcsptool.solve(mixed(seed), "mgm2:rounds=25", runtime="sim", agents=agents, delay="0..50", seed=seed)
        falls = [before - later for before, later in pairwise(sum(values[number]) for number in range(26))]
        assert falls == [sum(gains.get(number, {}).values()) for number in range(25)]
    assert sum(pairs) > 10


def test_mgm2_never_gets_worse_with_hard_constraints_either():
    for seed in range(60):
        result = dcsptool.solve(costly_problem(seed), "mgm2:rounds=30", runtime="sim")
        assert result.final_cost == result.cost, seed


@pytest.mark.long
@pytest.mark.parametrize(
    "algorithm", ["mgm2:q=0", *(f"gdba:manner=A,scope=T,violation={each}" for each in ("NZ", "NM", "MX"))]
)
def test_these_make_exactly_the_moves_of_mgm(algorithm):
    for seed in range(4):
        assert moves(mixed(seed), f"{algorithm},rounds=15") == moves(mixed(seed), "mgm:rounds=15")


def test_without_offers_mgm2_pays_for_the_messages_of_mgm_and_three_exchanges_of_pass():
    metrics = dcsptool.solve(mixed(1), "mgm2:q=0,rounds=5", runtime="sim").metrics
    plain = dcsptool.solve(mixed(1), "mgm:rounds=5", runtime="sim").metrics
    passes = 3 * plain.messages_by_type["Gain"]
    assert (metrics.messages_by_type["Pass"], metrics.messages) == (passes, plain.messages + passes)


@pytest.mark.long
@pytest.mark.parametrize(("manner", "violation", "scope"), list(product("AM", ("NZ", "NM", "MX"), "ERCT")))
def test_every_variant_of_gdba_follows_its_definition(manner, violation, scope):
    problem = dcsptool.generate("random", seed=5, n=6, k=3, p=0.8, costs="0..4")
    rounds = moves(problem, f"gdba:manner={manner},violation={violation},scope={scope},rounds=30")
    arcs = {name: [] for name in problem.variables}
    for constraint in problem.constraints:
        (one, other), grid = constraint.scope, np.reshape([cost for _, cost in constraint.rule.rows], (3, 3))
        arcs[one].append((other, grid, np.zeros((3, 3))))
        arcs[other].append((one, grid.T, np.zeros((3, 3))))
    for before, later in pairwise(rounds):
        at = {name: value - 1 for name, value in before.items()}
        totals = {
            name: sum(
                (grid + extra if manner == "A" else grid * (1 + extra))[:, at[other]]
                for other, grid, extra in own
            )
            for name, own in arcs.items()
        }
        gains = {name: each[at[name]] - each.min() for name, each in totals.items()}
        for name, own in arcs.items():
            wins = gains[name] > 0 and all(
                (-gains[name], name) < (-gains[other], other) for other, _, _ in own
            )
            assert (
                totals[name][later[name] - 1] == totals[name].min() if wins else later[name] == before[name]
            )
            for other, grid, extra in (
                own if not any(gains[each] for each in (name, *(arc[0] for arc in own))) else ()
            ):
                cost, (row, column) = grid[at[name], at[other]], (at[name], at[other])
                if {"NZ": cost > 0, "NM": cost > grid.min(), "MX": cost == grid.max()}[violation]:
                    extra[{"E": (row, column), "R": row, "C": np.s_[:, column], "T": np.s_[:]}[scope]] += 1


@pytest.mark.parametrize("scope", "ERCT")
@pytest.mark.parametrize("agents", [None, 3])
def test_the_ends_of_dgls_agree_on_bounded_modifiers(scope, agents, monkeypatch, interpreted):
    seen = {}

    def note(agent, _):
        for modifiers in agent.modifiers:
            table, variables = (), sorted(modifiers.constraint.scope)
            for picked in product(*map(agent.domain_of, variables)):
                values = dict(zip(variables, picked, strict=True))
                row = sum(values[axis.variable] * axis.stride for axis in modifiers.axes)
                modifier = modifiers.rows[row][values[agent.variable]] if modifiers.rows else modifiers.whole
                table += (agent.scale * modifier,)
            seen.setdefault((agent.round, modifiers.constraint.number), set()).add(table)

    after(monkeypatch, Dgls, "on_syncs", note)
    monkeypatch.setattr("dcsptool.algorithms.local_search.dgls.LEAST_SCALE", 0.01)
    algorithm = f"dgls:scope={scope},evaporation=0.8,rounds=60"
    result = dcsptool.solve(mixed(2), algorithm, runtime="sim", agents=agents)
    assert result.status == "sat", result.reason
    assert {len(tables) for tables in seen.values()} == {1}
    assert 1 < max(max(table) for (table,) in seen.values()) <= 1 / (1 - 0.8)


@pytest.mark.parametrize("algorithm", ["mgm2", "gdba", "dgls"])
def test_a_constraint_too_large_for_a_table(algorithm):
    names = [f"x{at}" for at in range(16)]
    constraints = [
        f"{' + '.join(names)} == 3",
        *({"cost": f"{at} * {name}"} for at, name in enumerate(names)),
    ]
    problem = dcsptool.from_dict({"variables": dict.fromkeys(names, "0..1"), "constraints": constraints[1:]})
    assert dcsptool.solve(problem, algorithm, runtime="sim").cost == 0
    constraints[0] = {"cost": f"9 * abs({' + '.join(names)} - 3)"}
    problem = dcsptool.from_dict({"variables": dict.fromkeys(names, "0..1"), "constraints": constraints})
    result = dcsptool.solve(problem, algorithm, runtime="sim")
    assert Checker(problem).cost(result.solution) == result.curve[-1][2] < result.curve[0][2]
