"""A stored result: what `solve --json` prints, plus its instance and provenance."""

import hashlib
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import msgspec

from dcsptool.algorithms import Configured
from dcsptool.formats.native.writing import to_dict
from dcsptool.model.problem import Problem
from dcsptool.parameters import Setting
from dcsptool.result import Result
from dcsptool.settings import Settings
from dcsptool.version import __version__

VERSION = 1


class Instance(msgspec.Struct):
    label: str
    generator: str | None
    file: str | None
    parameters: dict[str, Setting]
    digest: str


class Provenance(msgspec.Struct):
    versions: dict[str, str]
    cpu: str
    system: str


class Record(Result, kw_only=True):
    format: int
    key: str
    """Equal for two runs exactly when one can stand for the other."""
    instance: Instance
    settings: Settings
    provenance: Provenance
    finished: str


def problem_digest(problem: Problem) -> str:
    """Of the content alone: renaming a problem or its file changes nothing."""
    content = to_dict(problem)
    for key in ("name", "description", "generator"):
        content.pop(key, None)
    return _digest(content)


def run_key(digest: str, configured: Configured, settings: Settings) -> str:
    return _digest([digest, configured.algorithm.name, dict(configured.options), settings])


def _digest(value: object) -> str:
    return hashlib.sha256(msgspec.json.encode(value)).hexdigest()[:32]


@cache
def provenance() -> Provenance:
    libraries = {name: metadata.version(name) for name in ("numba", "numpy", "pymetis", "msgspec")}
    versions = {"dcsptool": __version__, "python": platform.python_version(), **libraries}
    return Provenance(versions, _cpu(), f"{platform.system()} {platform.machine()}")


def _cpu() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
