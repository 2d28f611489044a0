"""What the meters charge, and that they mean the same in every runtime."""

import time

import msgspec
import pytest
from watching import after, assignments_by_round

import dcsptool
from dcsptool.agents import Constraint
from dcsptool.algorithms.local_search.dsa import Dsa

IN_ROUNDS = ["dsa", "mgm", "dba", "dcrc", "dcrc:choose=first"]
UNTALLIED = {
    "variables": dict.fromkeys("xyz", "1..50"),
    "constraints": ["(x*x + y*y) % 4 == 3 + 4 * (z % 2)"],
}


def counts(result):
    keys = "checks nccc largest_nccc nodes rounds messages_by_type bytes_by_type largest_message_bytes extra"
    return (
        result.status,
        result.solution,
        result.best,
        *(getattr(result.metrics, key) for key in keys.split()),
    )


@pytest.mark.parametrize("algorithm", ["mac", "dts:local=mac", "dts:local=mac,record=on"])
def test_listing_a_table_of_arity_three_is_charged(algorithm):
    result = dcsptool.solve(dcsptool.from_dict(UNTALLIED), algorithm, runtime="sim", agents=1)
    assert (result.status, result.metrics.checks, result.metrics.nccc) == ("unsat", 50**3, 50**3)


def test_constraints_that_share_a_table_pay_for_it_once():
    def checks(*constraints):
        problem = dcsptool.from_dict(
            {"variables": dict.fromkeys("wxyz", "1..9"), "constraints": list(constraints)}
        )
        return dcsptool.solve(problem, "mac", runtime="sim").metrics.checks

    assert checks("x * y * z == 11", "w * x * y == 11") == 9**3
    assert checks("x * y * z == 11", "w * x * y == 13") == 2 * 9**3


@pytest.mark.parametrize("algorithm", IN_ROUNDS)
def test_rounds_after_the_solving_one_are_not_counted(algorithm):
    problem = dcsptool.generate("crc", seed=1, n=20, k=6, p=0.2)
    free = dcsptool.solve(problem, algorithm, runtime="sim", seed=1)
    spelling = f"{algorithm}{',' if ':' in algorithm else ':'}rounds={free.metrics.rounds}"
    exact = dcsptool.solve(problem, spelling, runtime="sim", seed=1)
    assert (free.status, free.metrics.rounds > 0) == ("sat", True)
    assert counts(free) == counts(exact)
    assert free.metrics.detection_messages > exact.metrics.detection_messages


@pytest.mark.long
@pytest.mark.parametrize("algorithm", IN_ROUNDS)
@pytest.mark.parametrize("max_checks", [None, 60])
def test_rounds_count_alike_in_every_runtime_and_under_delays(algorithm, max_checks):
    problem = dcsptool.generate("crc", seed=2, n=40, k=6, p=0.1)
    ways = [{"runtime": "sim"}, {"runtime": "sim", "delay": "0..500"}, {"runtime": "process"}]
    first, *others = (
        dcsptool.solve(problem, algorithm, seed=3, max_checks=max_checks, **way) for way in ways
    )
    assert (first.status == "timeout") == (max_checks is not None)
    assert [counts(each) for each in others] == [counts(first)] * 2


def test_the_counts_of_a_round_are_those_of_the_textbook():
    problem = dcsptool.generate("coloring", seed=1, nodes=12, density=0.8, colors=3)
    metrics, edges = dcsptool.solve(problem, "mgm:rounds=5", runtime="sim").metrics, len(problem.constraints)
    degree = max(sum(name in each.scope for each in problem.constraints) for name in problem.variables)
    assert metrics.messages_by_type == {"Value": 6 * 2 * edges, "Gain": 5 * 2 * edges}
    assert (metrics.checks, metrics.nccc) == (6 * 2 * edges * 3, 6 * degree * 3)


def test_the_limit_on_checks_spares_a_run_that_only_passes_it_while_its_end_is_detected():
    problem = dcsptool.generate("random", seed=1, tightness=0.1, density=0.2)
    needed = dcsptool.solve(problem, "dsa", runtime="sim").metrics.nccc
    statuses = [
        dcsptool.solve(problem, "dsa", runtime="sim", max_checks=most).status for most in (needed, needed - 1)
    ]
    assert statuses == ["sat", "timeout"]


@pytest.mark.parametrize("runtime", ["sim", "process"])
def test_the_critical_path_of_a_run_in_rounds_adds_up(runtime):
    problem = dcsptool.generate("random", seed=1, n=8, tightness=0.3, density=0.4)
    result = dcsptool.solve(problem, "mgm:rounds=9", runtime=runtime, trace=True)
    assert sum(step.checks for step in result.trace.steps if step.critical) == result.metrics.nccc


def test_afc_sends_each_assignment_to_all_later_agents():
    chain = {
        "variables": dict.fromkeys("abcde", "1..2"),
        "constraints": ["a != b", "b != c", "c != d", "d != e"],
    }
    sent = [
        dcsptool.solve(dcsptool.from_dict(chain), name, runtime="sim").metrics.messages
        for name in ("afc", "afc:send=constrained")
    ]
    assert sent == [4 + 3 + 2 + 1, 4]


def test_awc_shows_its_nogood_tests_apart(monkeypatch, interpreted):
    tested = []
    after(monkeypatch, Constraint, "holds", lambda *_: tested.append(1))
    metrics = dcsptool.solve(
        dcsptool.generate("random", seed=1, n=8, k=4, p=0.6, q=0.5), "awc", runtime="sim"
    ).metrics
    assert (metrics.checks, metrics.extra["nogood_tests"] > 0) == (len(tested), True)


@pytest.mark.parametrize("runtime", ["sim", "process"])
def test_the_largest_message_and_the_largest_nccc(runtime):
    problem = dcsptool.generate("random", seed=1, n=8, k=4, p=0.6, q=0.5)
    result = dcsptool.solve(problem, "afc", runtime=runtime, trace=True)
    steps = result.trace.steps
    sizes = [
        len(msgspec.msgpack.encode([sent.type, *sent.content.values()]))
        for step in steps
        for sent in step.sent
    ]
    assert result.metrics.largest_message_bytes == max(sizes)
    assert result.metrics.largest_nccc == max(step.nccc for step in steps) >= result.metrics.nccc


def test_time_off_the_processor_is_no_simulated_time_and_is_flagged(monkeypatch, interpreted):
    step = Dsa.step

    def preempted(self):
        if (self.variable, self.round) == (0, 1):
            time.sleep(0.5)
        step(self)

    monkeypatch.setattr(Dsa, "step", preempted)
    metrics = dcsptool.solve(dcsptool.generate("queens"), "dsa:rounds=4", runtime="sim").metrics
    assert metrics.contended
    assert metrics.simulated_s <= metrics.cpu_s < metrics.wall_s - 0.4


@pytest.mark.long
def test_choosing_first_keeps_each_step_of_dcrc_fair():
    """A hub in 20 violated constraints. The published rule moves it whenever any coin names it."""
    leaves = [f"x{at}" for at in range(20)]
    star = {
        "variables": dict.fromkeys(["hub", *leaves], "0..1"),
        "constraints": [f"hub + {each} >= 1" for each in leaves],
    }

    def hub_steps(spelling):
        moved = []
        for seed in range(200):
            result = dcsptool.solve(dcsptool.from_dict(star), spelling, runtime="sim", seed=seed, trace=True)
            before, later = assignments_by_round(result)
            moved += [name for name in before if before[name] != later[name]]
        return moved.count("hub"), len(moved)

    hub, everyone = hub_steps("dcrc:rounds=1,choose=first")
    assert (80 < hub < 120, everyone) == (True, 200)
    assert hub_steps("dcrc:rounds=1")[0] > 160


def test_generate_and_test_can_test_every_constraint_and_ignore_a_lucky_sample():
    problem = dcsptool.generate("nary", seed=3, n=3, c=5, d=6, plant=True)
    every = dcsptool.solve(problem, "gt:test=all", goal="count", runtime="sim")
    assert (every.metrics.checks, every.count) == (
        5 * 6**3,
        dcsptool.solve(problem, "fc", goal="count").count,
    )
    lucky, searched = (
        dcsptool.solve(problem, f"gt:sample=216{more}", runtime="sim") for more in ("", ",accept=off")
    )
    assert (lucky.metrics.search_checks, searched.metrics.search_checks >= 5) == (0, True)
