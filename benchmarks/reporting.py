"""A report of 100,000 results: real ones, copied under new names."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import Finding, python_seconds

import dcsptool

SUITE = """
instances: [{generator: clustered, parameters: {n: [4, 5, 6, 7, 8], c: [0.1, 0.5]}}]
algorithms: [dts, fc, bt, mac]
seeds: 5
runtime: sim
limits: {max_checks: 1e5}
"""
COPIES = 500


def findings() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "suite.yaml").write_text(SUITE)
        dcsptool.bench(folder / "suite.yaml", folder)
        text, manifest = (
            (folder / "results.jsonl").read_text(),
            json.loads((folder / "suite.json").read_text()),
        )
        copies = (
            text.replace('"slot":"', f'"slot":"{copy}-').replace('"digest":"', f'"digest":"{copy}-')
            for copy in range(COPIES)
        )
        (folder / "results.jsonl").write_text("".join(copies))
        for row in manifest["rows"]:
            row["expected"] *= COPIES
            row["slots"] = {
                key: [f"{copy}-{slot}" for copy in range(COPIES) for slot in slots]
                for key, slots in row["slots"].items()
            }
        (folder / "suite.json").write_text(json.dumps(manifest))
        for what, options in (
            ("tables", ()),
            ("tables, HTML and CSV", ("--html", f"{name}/r.html", "--csv", f"{name}/r.csv")),
        ):
            seconds = python_seconds("-m", "dcsptool", "report", name, *options)
            yield Finding(
                f"report of 100,000 results: {what}", f"{seconds:.1f} s", "", "", "seconds", seconds < 20
            )
