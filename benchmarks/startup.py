"""What a user waits for before any search."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import Finding, python_seconds, seconds_of, side_by_side

import dcsptool

ONE_KERNEL = """
import numba

@numba.njit(cache=True)
def double(number):
    return 2 * number

double(1)
"""
TRIVIAL_SUITE = """
instances: [{generator: clustered, parameters: {a: 3, n: 4}}]
algorithms: [dts, fc]
seeds: 50
"""


def findings() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "kernel.py").write_text(ONE_KERNEL)
        dcsptool.save(dcsptool.generate("clustered"), folder / "small.json")
        solve = ("-m", "dcsptool", "solve", str(folder / "small.json"), "--algo", "dts")

        fresh = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
        first = python_seconds(*solve, env=fresh)
        yield Finding("first-ever solve, dts", f"{first:.1f} s", "", "", "< 20 s", first < 20)
        python_seconds(str(folder / "kernel.py"), env=fresh)
        warm, numba = side_by_side(
            9,
            lambda: python_seconds(*solve, env=fresh),
            lambda: python_seconds(str(folder / "kernel.py"), env=fresh),
        )
        what = "warm solve, beside numba with one cached kernel"
        yield Finding(
            what, f"{warm:.2f} s", f"{numba:.2f} s", f"{warm / numba:.2f}×", "≤ 2×", warm <= 2 * numba
        )

        (folder / "trivial.yaml").write_text(TRIVIAL_SUITE)
        dcsptool.bench(folder / "trivial.yaml", folder / "warming")
        each = seconds_of(lambda: dcsptool.bench(folder / "trivial.yaml", folder / "results")) / 100
        yield Finding(
            "a trivial run in bench, process runtime", f"{each:.3f} s", "", "", "< 0.1 s", each < 0.1
        )
