"""Limits hold before and around the search too, and work stays in proportion to its input."""

import signal
import sys
import threading
import time
import tracemalloc
from dataclasses import replace

import networkx
import pytest
from samples import CASES

import dcsptool
from dcsptool.algorithms import ALGORITHMS
from dcsptool.experiments import recipes
from dcsptool.runtime import preparation
from dcsptool.solving import running as solving


def spin(*_):
    while True:
        pass


def hoard(*_):
    kept = []
    while len(kept) < 1000:
        kept.append(b"x" * 2**20)
        time.sleep(0.001)


def one_sum(variables):
    names = [f"x{at}" for at in range(variables)]
    return dcsptool.from_dict(
        {"variables": dict.fromkeys(names, "0..1"), "constraints": [f"sum([{', '.join(names)}]) == 5"]}
    )


@pytest.mark.parametrize("stage", ["encoding", "partitioning", "planning"])
@pytest.mark.parametrize(
    ("work", "limit", "status"), [(spin, {"timeout": 0.01}, "timeout"), (hoard, {"memory": 50}, "memout")]
)
@pytest.mark.parametrize("threaded", [False, True])
def test_limits_bound_what_comes_before_the_search(monkeypatch, stage, work, limit, status, threaded):
    monkeypatch.setattr(preparation, "SETUP_ALLOWANCE_S", 0.2)
    if stage == "planning":
        monkeypatch.setitem(ALGORITHMS, "dts", replace(ALGORITHMS["dts"], plan=work))
    else:
        monkeypatch.setattr(solving, "pose" if stage == "encoding" else "divide", work)
    results = []
    thread = threading.Thread(
        target=lambda: results.append(dcsptool.solve(dcsptool.generate("clustered"), **limit))
    )
    if threaded:
        thread.start()
        thread.join()
    else:
        thread.run()
    assert (results[0].status, results[0].reason.endswith(f"while {stage}")) == (status, True)


def test_dpop_gives_up_at_its_first_oversized_table(monkeypatch):
    dpop_plan = sys.modules[ALGORITHMS["dpop"].plan.__module__]
    monkeypatch.setattr(dpop_plan, "divide", None)
    grid = dcsptool.generate("coloring", graph="grid", nodes=2500, colors=4)
    assert dcsptool.solve(grid, "dpop", runtime="sim", memory=500).metrics.extra["largest_table"] < 10**10
    monkeypatch.setattr(dpop_plan, "adjacency_of", None)
    assert dcsptool.solve(one_sum(3000), "dpop", runtime="sim", memory=500).status == "memout"


@pytest.mark.parametrize("runtime", ["sim", "process"])
def test_limits_hold_inside_cpsat_and_leave_no_search_behind(runtime):
    threads = threading.active_count()
    result = dcsptool.solve(
        dcsptool.generate("queens", size=30), "cpsat", goal="count", runtime=runtime, timeout=0.5
    )
    assert (result.status, result.complete, threading.active_count() <= threads + 1) == (
        "timeout",
        False,
        True,
    )
    assert (
        dcsptool.solve(
            dcsptool.generate("queens", size=30), "cpsat", goal="count", runtime=runtime, memory=1
        ).status
        == "memout"
    )


@pytest.mark.parametrize("algorithm", ["cpsat", "dts"])
@pytest.mark.parametrize("alarm", [0, 1000])
def test_the_callers_handlers_and_timer_stay_as_they_were(algorithm, alarm):
    heard, numbers = [], (signal.SIGINT, signal.SIGALRM, signal.SIGTERM)
    previous = [signal.signal(number, lambda got, _: heard.append(got)) for number in numbers]
    signal.setitimer(signal.ITIMER_REAL, alarm)
    try:
        dcsptool.solve(dcsptool.generate("queens"), algorithm, runtime="sim", timeout=60, memory=10**5)
        left = signal.setitimer(signal.ITIMER_REAL, 0)[0]
        for number in numbers:
            signal.raise_signal(number)
    finally:
        for number, handler in zip(numbers, previous, strict=True):
            signal.signal(number, handler)
    assert (heard, 0 < left < alarm or left == alarm == 0) == (list(numbers), True)


def test_a_huge_suite_is_refused_before_its_grid_is_listed(cli, monkeypatch):
    monkeypatch.setattr(recipes, "grid_families", None)
    assert "10,000,000 runs are too many" in cli(["bench", CASES / "huge-suite.yaml", "--dry-run"]).err


@pytest.mark.long
def test_info_never_lists_the_pairs_of_a_wide_constraint(monkeypatch):
    monkeypatch.setattr(preparation, "SETUP_ALLOWANCE_S", 600)  # or the clock would hide it
    problem = one_sum(3000)
    tracemalloc.start()
    found, peak = dcsptool.info(problem), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (found.density, found.components, found.tree_width_bound, peak < 10**8) == (1, 1, 2999, True)


def test_info_is_exact_where_wide_and_narrow_constraints_meet():
    scopes = [range(70), range(60, 135), (0, 1), (0, 100), (134, 135), (140, 141)]
    constraints = [{"alldifferent": [f"x{at}" for at in scope]} for scope in scopes]
    found = dcsptool.info(
        dcsptool.from_dict(
            {"variables": {f"x{at}": "1..99" for at in range(143)}, "constraints": constraints}
        )
    )
    graph = networkx.compose_all([networkx.empty_graph(143), *map(networkx.complete_graph, scopes)])
    assert (found.density, found.components) == (
        pytest.approx(networkx.density(graph)),
        networkx.number_connected_components(graph),
    )
    assert found.tree_width_bound >= 74


def test_a_large_sparse_sensor_network_is_a_small_problem():
    assert len(dcsptool.generate("sensors", sensors=400, targets=105, visibility=0.02).variables) == 315


@pytest.mark.parametrize(
    ("algorithm", "step"),
    [
        ("dts-tuned", 2**17),
        ("blocks", 2**17),
        ("mb-dpop", 2**15 * 59),
        ("mac", 59 * 20 * 20),  # every pair of values, for each neighbour of one variable
    ],
)
def test_a_run_passes_the_limit_on_checks_by_one_step_at_most(algorithm, step):
    problem = dcsptool.generate("random", variables=60, values=20, density=0.4, tightness=0.22, seed=1)
    result = dcsptool.solve(problem, algorithm, runtime="sim", max_checks=20000)
    assert (result.status, 20000 < result.metrics.nccc <= 20000 + step) == ("timeout", True)


def test_mb_dpop_fits_its_default_to_the_memory(caplog):
    problem = dcsptool.generate("random", variables=30, values=30, density=0.3, costs="1..10000", seed=1)
    assert dcsptool.solve(problem, "mb-dpop", runtime="sim", max_checks=10**6).status == "timeout"
    assert "mb-dpop:cells=" in caplog.text
    assert dcsptool.solve(problem, "mb-dpop:k=7", runtime="sim").status == "memout"
