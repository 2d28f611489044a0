"""A suite file: instances × algorithms × seeds, with limits. It is checked whole before anything runs."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dcsptool.algorithms import Configured, configure
from dcsptool.errors import InputError, within
from dcsptool.experiments.instances import MAX_RUNS, Family, as_list, read_families
from dcsptool.files import STANDARD_STREAM, PathLike
from dcsptool.formats.documents import check_version, mapping, opened_document, text
from dcsptool.formats.source import Source
from dcsptool.model.limits import require_at_most
from dcsptool.parameters import SEED, Whole, spelled
from dcsptool.settings import Settings, make_settings
from dcsptool.solving import check_goal, check_request

VERSION = 1

_RUN_KEYS = ("runtime", "delay", "goal", "limit", "agents")  # each after those that it depends on
_LIMIT_KEYS = ("timeout", "max_checks", "memory")
_KEYS = ("suite", "name", "description", "instances", "algorithms", "baseline", "seeds", "limits", *_RUN_KEYS)
_SEED_COUNT = Whole("seeds", 1, "How many seeds, from 1.", most=MAX_RUNS)


@dataclass(frozen=True)
class Suite:
    name: str
    description: str
    families: Sequence[Family]
    algorithms: Sequence[Configured]
    baseline: str
    seeds: Sequence[int]
    settings: Settings

    @property
    def runs(self) -> int:
        return len(self.families) * len(self.seeds) * len(self.algorithms)


def shipped_suites() -> dict[str, Path]:
    package = Path(__file__).parent.parent
    in_wheel, in_checkout = package / "shipped" / "suites", package.parent / "suites"
    folder = in_wheel if in_wheel.is_dir() else in_checkout
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_suite(name: PathLike) -> Suite:
    """Read a suite from a path, or by the name of one that ships with dcsptool."""
    path, shipped = Path(name), shipped_suites()
    if not path.is_file() and str(name) in shipped:
        name = path = shipped[str(name)]
    elif not path.exists() and name != STANDARD_STREAM:
        raise InputError(
            f"no such file; the suites that need none are: {', '.join(shipped)}", source=str(name)
        )
    with opened_document(Source.open(name)) as document:
        return _read(document, path)


def _read(document: Any, path: Path) -> Suite:
    check_version(mapping(document), "suite", VERSION)
    document = mapping(document, _KEYS, required=("instances", "algorithms"))
    settings = _settings(document)
    with within("algorithms"):
        algorithms = _algorithms(document["algorithms"], settings)
    with within("baseline"):
        baseline = _baseline(document.get("baseline"), algorithms)
    with within("seeds"):
        seeds = _seeds(document.get("seeds", 1))
    with within("instances"):
        entries = as_list(document["instances"])
    families: list[Family] = []
    for position, entry in enumerate(entries):
        with within("instances", position):
            added = read_families(entry, path.parent)
            families += added
            require_at_most(len(families) * len(seeds) * len(algorithms), MAX_RUNS, "runs")
            for family in added:
                problem = family.problem(seeds[0])
                for configured in algorithms:
                    check_request(problem, configured.algorithm, settings)
    with within("name"):
        name = text(document.get("name", path.stem if path.name != STANDARD_STREAM else "suite"))
    with within("description"):
        description = text(document.get("description", "")).strip()
    return Suite(name, description, _told_apart(families), algorithms, baseline, seeds, settings)


def _settings(document: Mapping[str, Any]) -> Settings:
    """Adds one key at a time, so that an error points at its own line."""
    with within("limits"):
        limits = mapping(document.get("limits"), _LIMIT_KEYS)
    places = [((key,), document[key]) for key in _RUN_KEYS if key in document]
    given: dict[str, object] = {}
    for path, value in [*places, *((("limits", key), value) for key, value in limits.items())]:
        with within(*path):
            given[path[-1]] = value
            make_settings(**given)
    return make_settings(**given)


def _algorithms(entry: Any, settings: Settings) -> list[Configured]:
    algorithms: dict[str, Configured] = {}
    for position, written in enumerate(as_list(entry)):
        with within(position):
            if isinstance(written, dict) or ("=" in text(written) and ":" not in written):
                raise InputError(
                    'write an algorithm as "name:key=value,key=value", in quotes and without spaces'
                )
            configured = configure(text(written))
            check_goal(configured.algorithm, settings.goal)
            if algorithms.setdefault(str(configured), configured) is not configured:
                raise InputError(f"{configured} is listed twice")
    return list(algorithms.values())


def _baseline(entry: Any, algorithms: Sequence[Configured]) -> str:
    names = [str(configured) for configured in algorithms]
    if entry is None:
        return "fc" if "fc" in names else names[0]
    baseline = str(configure(text(entry)))
    if baseline not in names:
        raise InputError(f"the baseline must be among the algorithms: {', '.join(names)}")
    return baseline


def _seeds(entry: Any) -> list[int]:
    if isinstance(entry, list):
        return list(dict.fromkeys(SEED.parse(seed) for seed in as_list(entry)))
    if bounds := re.fullmatch(r"(\d+) *\.\. *(\d+)", str(entry)):
        first, last = SEED.parse(bounds[1]), SEED.parse(bounds[2])
        return list(range(first, first + _SEED_COUNT.parse(last - first + 1)))
    return list(range(1, _SEED_COUNT.parse(entry) + 1))


def _told_apart(listed: Sequence[Family]) -> list[Family]:
    """Drop repeats. Where two entries would get one label, spell out the parameters in which they differ."""
    families = list({(each.name, *each.parameters.items()): each for each in listed}.values())
    labels = Counter(family.label for family in families)
    clashing = {family.name for family in families if labels[family.label] > 1}
    values: dict[tuple[str, str], set[object]] = {}
    for family in families:
        for key, value in family.parameters.items():
            values.setdefault((family.name, key), set()).add(value)

    def spelled_out(family: Family) -> Family:
        differing = [item for item in family.parameters.items() if len(values[family.name, item[0]]) > 1]
        return replace(family, varied=tuple(f"{key}={spelled(value)}" for key, value in differing))

    return [spelled_out(family) if family.name in clashing else family for family in families]
