import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from oracle import as_set, brute_force, small_problem, wide_problem

import dcsptool
from dcsptool.algorithms import ALGORITHMS, configure

VARIANTS = [
    *ALGORITHMS,
    "dts:backjump=off",
    "fc:order=dom",
    "fc:order=domdeg",
    "bt:order=dom",
    "bt:order=domdeg",
]


@cache
def case(make, seed):
    problem = make(seed)
    return problem, brute_force(problem)


def agrees(algorithm, problem, expected, **settings):
    first = dcsptool.solve(problem, algorithm, **settings)
    assert first.status == ("sat" if expected else "unsat"), first.reason
    assert first.solution in expected if expected else first.solution is None
    if "all" in configure(algorithm).algorithm.goals:
        listed = dcsptool.solve(problem, algorithm, goal="all", **settings)
        assert as_set(listed.solutions) == as_set(expected)
        assert (listed.count, listed.complete) == (len(expected), True)
        assert dcsptool.solve(problem, algorithm, goal="count", **settings).count == len(expected)


def test_the_sample_has_every_kind_of_problem():
    cases = [case(small_problem, seed) for seed in range(300)]
    assert 60 < sum(bool(solutions) for _, solutions in cases) < 240
    problems = [problem for problem, _ in cases]
    assert any(not domain.values for each in problems for domain in each.variables.values())
    assert any(len(each.agents) == 1 < len(each.variables) for each in problems)
    assert any(len(dcsptool.partition(each).roots) > 1 for each in problems)
    assert any(
        set(each.variables) - {name for constraint in each.constraints for name in constraint.scope}
        for each in problems
    )


@pytest.mark.parametrize("algorithm", VARIANTS)
def test_in_sim_with_random_delays(algorithm):
    for seed in range(300):
        agrees(algorithm, *case(small_problem, seed), runtime="sim", delay=(0, seed % 40), seed=seed)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_on_processes(algorithm):
    for seed in range(40):
        agrees(algorithm, *case(small_problem, seed), runtime="process")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_domains_wider_than_a_word(algorithm):
    for seed in range(5):
        agrees(algorithm, *case(wide_problem, seed), runtime="sim", agents=seed % 3 + 1)


def test_kernels_with_the_jit_off():
    script = """
import numba, test_against_brute_force as tests
assert numba.config.DISABLE_JIT
for algorithm in tests.VARIANTS:
    for seed in range(60):
        tests.agrees(algorithm, *tests.case(tests.small_problem, seed), runtime="sim")
    tests.agrees(algorithm, *tests.case(tests.wide_problem, 1), runtime="sim")
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    ran = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parent,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
