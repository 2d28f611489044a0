"""A suite's files are read once, while there is room to keep them."""

from pathlib import Path

import pytest

import dcsptool
from dcsptool.experiments import families, shelf
from dcsptool.experiments.suite import load_suite

EXAMPLES = sorted(
    each for each in Path(__file__).parents[2].glob("formats/example*") if each.suffix != ".dot"
)
GRAPHS = (".col", ".b", ".gml", ".graph", ".graphml", ".mtx", ".edges")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_a_kept_problem_is_the_one_in_the_file(path, write):
    options = {"colors": 3} if path.suffix in GRAPHS else {}
    entry = {"files": str(path), **options}
    suite = load_suite(write(f"{{instances: [{entry}], algorithms: [mac]}}", "suite.yaml"))
    member, read = suite.trials[0].member, dcsptool.load(path, **options)
    assert member.kept
    assert (member.problem(1), member.problem(1).conventions) == (read, read.conventions)


def test_files_are_read_again_only_when_the_shelf_is_full(write, tmp_path, monkeypatch):
    write("p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n", "triangle.col")
    suite = write(
        "{instances: [{files: triangle.col, colors: 3}], algorithms: [dsa], seeds: 3, runtime: sim}"
    )
    reads = []

    def load(*given, **options):
        reads.append(given)
        return dcsptool.load(*given, **options)

    def outcome(folder):
        reads.clear()
        records = dcsptool.bench(suite, tmp_path / folder).records
        return len(reads), [(each.key, each.status, each.metrics.checks) for each in records]

    monkeypatch.setattr(families, "load", load)
    once, results = outcome("kept")
    monkeypatch.setattr(shelf, "_ROOM_BYTES", 100)
    assert (once, outcome("full")) == (1, (4, results))
