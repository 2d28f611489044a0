import gc
from itertools import pairwise

import pytest
from oracle import brute_force, costly_problem
from samples import questions
from watching import assignments_by_round

import dcsptool
from dcsptool.files import collector_paused
from dcsptool.model.checker import Checker
from dcsptool.rewriting import normal_form as costs


@pytest.mark.long
@pytest.mark.parametrize("algorithm", ["bnb", "dpop"])
def test_optima_agree_with_brute_force(algorithm):
    for seed in range(200):
        problem = costly_problem(seed)
        totals = [Checker(problem).cost(each) for each in brute_force(problem)]
        result = dcsptool.solve(problem, algorithm, runtime="sim", delay=(0, seed % 30))
        best = (min if problem.objective == "min" else max)(totals, default=None)
        assert (result.cost, result.optimal) == ((pytest.approx(best), True) if totals else (None, None)), (
            seed
        )


def test_costs_too_wide_for_a_grid(monkeypatch):
    monkeypatch.setattr(costs, "MAX_TABULATED", 3)
    monkeypatch.setattr(costs.cost_terms, "__defaults__", (3,))
    for seed in range(150):
        problem = costly_problem(seed)
        if not any("*" in str(each) and "table" not in str(each) for each in problem.constraints):
            one, other = (dcsptool.solve(problem, name, runtime="sim").cost for name in ("bnb", "dpop"))
            assert one == pytest.approx(other), seed
    costs._cached_range.cache_clear()


def test_a_wide_linear_objective():
    names = [f"x{at}" for at in range(40)]
    gains = " + ".join(f"{at % 7 - 2} * {name}" for at, name in enumerate(names))
    problem = dcsptool.from_dict(
        {"objective": "max", "variables": dict.fromkeys(names, "0..1"), "constraints": [{"cost": gains}]}
    )
    for algorithm in ("bnb", "mgm"):
        assert dcsptool.solve(problem, algorithm, runtime="sim", agents=2).cost == sum(
            max(0, at % 7 - 2) for at in range(40)
        )


@pytest.mark.parametrize("algorithm", ["bnb", "dpop"])
def test_the_corpus_optima(corpus, algorithm):
    rows = [
        (row, problem)
        for folder in ("pydcop", "xcsp2")
        for row, problem in questions(corpus, folder)
        if row["optimum"] != "-"
    ]
    assert len(rows) == 8
    for row, problem in rows:
        result = dcsptool.solve(problem, algorithm, runtime="sim")
        assert (result.cost - problem.offset, result.optimal) == (
            pytest.approx(float(row["optimum"])),
            True,
        ), row["path"]


def test_dpop_in_pieces_and_with_the_textbook_message_count():
    problem = dcsptool.generate("random", seed=2, n=12, k=5, p=0.7, q=0.15)
    result = dcsptool.solve(problem, "dpop", runtime="sim")
    assert (result.status, result.metrics.messages_by_type) == ("sat", {"Util": 11, "Value": 11})
    assert result.metrics.extra["largest_table"] > 2**17


def test_dpop_reports_memout_with_the_size(cli):
    ran = cli("solve --algo dpop --json", cli("gen queens 14").out)
    assert (ran.status, ran.objects[0]["status"], ran.objects[0]["metrics"]["extra"]) == (
        3,
        "memout",
        {"largest_table": 14**13},
    )
    assert f"{14**13:,} cells" in ran.err


def test_costs_are_optimised_by_default_and_said_when_not(cli):
    problem = "variables: {x: 1..3}\nconstraints: [{cost: 5 - x}]"
    assert "cost 2 (optimal)" in cli("solve", problem).out
    ran = cli("solve --algo fc --json", problem)
    assert (ran.objects[0]["cost"], ran.objects[0]["optimal"], "not minimised" in ran.err) == (4, False, True)
    assert cli("solve --algo dsa --optimize --json", problem).objects[0]["optimal"] is False
    assert "these can: blocks, dpop" in cli("solve --algo fc --optimize", problem).err


@pytest.mark.parametrize("algorithm", ["dsa", "mgm", "dba"])
def test_local_search_reports_the_best_round_that_it_saw(algorithm):
    problem = dcsptool.generate("coloring", nodes=10, density=0.8, colors=3)
    result = dcsptool.solve(problem, f"{algorithm}:rounds=70", runtime="sim", delay=(0, 99), trace=True)
    broken = [len(Checker(problem).broken(each)) for each in assignments_by_round(result)]
    assert (result.status, result.solution, result.metrics.rounds) == ("unknown", None, 70)
    assert result.violations == len(Checker(problem).broken(result.best)) == min(broken) < broken[0]


def test_mgm_never_gets_worse():
    problem = dcsptool.generate("random", n=30, q=0.5)
    result = dcsptool.solve(problem, "mgm:rounds=15", runtime="sim", agents=7, trace=True)
    broken = [len(Checker(problem).broken(each)) for each in assignments_by_round(result)]
    assert all(later <= earlier for earlier, later in pairwise(broken))
    assert broken[0] > broken[-1]


def test_a_run_in_sim_leaves_no_tables_for_the_next_to_be_charged_for(monkeypatch):
    monkeypatch.setattr("dcsptool.runtime.sim.running._LEFTOVER_MB", float("-inf"))
    problem = dcsptool.generate("crc", seed=1, n=18, k=3, p=0.5)
    with collector_paused():
        assert dcsptool.solve(problem, "dpop", runtime="sim", max_checks=1e6).status == "timeout"
        assert not any(type(each).__name__ == "DpopAgent" for each in gc.get_objects())
