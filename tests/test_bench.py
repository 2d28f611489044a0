import json

import pytest

import dcsptool
from dcsptool.experiments.store import opened_store
from dcsptool.experiments.suite import load_suite, shipped_suites
from dcsptool.report.estimates import Estimate, median, ratio

SUITE = """
instances:
  - generator: clustered
    parameters: {a: 3, n: 5, c: [0.2, 0.8]}
  - {files: "*.col", colors: 2}
algorithms: [dts, fc]
seeds: 3
runtime: sim
"""


@pytest.fixture
def suite(write):
    write("p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n", "triangle.col")
    return write(SUITE, "small.yaml")


def stored(folder):
    return [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]


def test_each_run_is_stored_and_tabled(cli, suite, tmp_path):
    ran = cli("bench small.yaml")
    records = stored(tmp_path / "results" / "small")
    assert (ran.status, len(records)) == (0, 18)
    assert {each["status"] for each in records if each["instance"]["file"]} == {"unsat"}
    assert ran.out.count("3/3") == 6
    alone = dcsptool.solve(dcsptool.generate("clustered", seed=1, a=3, n=5, c=0.2), runtime="sim", seed=1)
    assert records[0]["metrics"]["nccc"] == alone.metrics.nccc


def test_a_torn_line_costs_only_its_run(suite, tmp_path):
    dcsptool.bench(suite, tmp_path / "out")
    path = tmp_path / "out" / "results.jsonl"
    path.write_bytes(path.read_bytes()[:-40])
    assert dcsptool.bench(suite, tmp_path / "out").reused == 17
    assert len(stored(tmp_path / "out")) == 18


def test_a_second_bench_on_the_folder_is_refused(suite, tmp_path):
    with opened_store(tmp_path / "out"), pytest.raises(dcsptool.InputError, match="another bench"):
        dcsptool.bench(suite, tmp_path / "out")


def test_time_outs_show_as_bounds(cli, write):
    write(
        "instances: [{generator: queens}]\nalgorithms: [bt]\nruntime: sim\nlimits: {max_checks: 50}", "s.yaml"
    )
    row = next(line for line in cli("bench s.yaml").out.splitlines() if line.startswith("queens")).split()
    assert row[2:4] == ["0/1", "1"]
    assert row[4].startswith("≥")


def test_a_median_is_exact_only_if_the_cut_off_runs_cannot_move_it():
    assert median([Estimate(1, True), Estimate(2, True), Estimate(9, False)]) == Estimate(2, True)
    assert median([Estimate(1, False), Estimate(2, True), Estimate(9, True)]) == Estimate(2, False)
    assert ratio(Estimate(100, False), Estimate(4, True)) == "≥25.0×"
    assert ratio(Estimate(100, False), Estimate(4, False)) == "?"


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("0.8", "80", 4, r"did you mean 0\.8"),
        ("clustered", "clusterd", 3, "did you mean 'clustered'"),
        ("*.col", "*.txt", 5, "no file matches"),
        ("fc]", "fc, fc]", 6, "twice"),
        ("seeds:", "seed:", 7, "did you mean 'seeds'"),
        ("seeds: 3", "baseline: bt", 7, "among the algorithms"),
        ("seeds: 3", "limits: {timeout: soon}", 7, "above 0"),
    ],
)
def test_a_bad_suite_is_refused_before_anything_runs(suite, tmp_path, old, new, line, message):
    suite.write_text(SUITE.replace(old, new))
    with pytest.raises(dcsptool.InputError, match=message) as raised:
        dcsptool.bench(suite, tmp_path / "out")
    assert raised.value.line == line
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", shipped_suites())
def test_shipped_suites_load_by_name(name):
    assert load_suite(name).runs > 0
