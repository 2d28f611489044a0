"""Reads a suite file. It is checked whole before anything runs."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from dcsptool.algorithms import Configured
from dcsptool.errors import InputError, Step, shown, unknown, within
from dcsptool.experiments import families as sources
from dcsptool.experiments.families import FILE_KEYS, MAX_RUNS, Family, as_list
from dcsptool.experiments.manifest import read_manifest
from dcsptool.experiments.plan import Group, Member, Suite
from dcsptool.experiments.recipes import RESEED, Recipe, load_recipe, read_recipe
from dcsptool.experiments.records import problem_digest
from dcsptool.experiments.shelf import Shelf
from dcsptool.experiments.shipped import SUITES, locate
from dcsptool.experiments.suite_algorithms import read_algorithms, read_baseline
from dcsptool.files import MANIFEST, STANDARD_STREAM, PathLike, collector_paused
from dcsptool.formats.documents import check_version, mapping, opened_document, text
from dcsptool.formats.source import Source
from dcsptool.model.limits import require_at_most
from dcsptool.parameters import Setting, Whole, letters
from dcsptool.solving.requests import check_requests
from dcsptool.solving.settings import RUN_OPTIONS, Settings, make_settings

VERSION = 1
SAVED_HERE = '"$RESULTS/problems/'
"""In a stored suite, so that its folder can be moved."""
_AXES = ("delay", "agents", "variable_order", "loss", "overtake", "max_time")
_LIMITS = tuple(name for name, option in RUN_OPTIONS.items() if option.topic == "Limits")
_SETTINGS = (*(name for name in RUN_OPTIONS if name not in (*_AXES, *_LIMITS, "seed")), *_AXES)
"""Each after those that it needs."""
RUN_KEYS = ("algorithms", "baseline", "seeds", "repeats", "limits", *_SETTINGS)
"""Given for the whole suite, or for one entry of its instances."""
KEYS = ("suite", "name", "description", "instances", *RUN_KEYS)
_SOURCES = {"generator": ("parameters", "reseed"), "recipe": ("parameters", "reseed"), "files": FILE_KEYS[1:]}
ENTRY_KEYS = (*_SOURCES, "parameters", "reseed", *FILE_KEYS[1:], "label", "pool", "expect", *RUN_KEYS)
_REPEATS = Whole("repeats", 1, "Runs of each algorithm on each instance.", most=MAX_RUNS)
Read = TypeVar("Read")


def load_suite(name: PathLike) -> Suite:
    """Read a suite from a path, from a result folder, or by the name of one that ships with dcsptool."""
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"a suite is a path, a name or a mapping, not {shown(name)}")
    if stored := read_manifest(Path(name)):
        written = stored.text.replace(SAVED_HERE, saved_in(Path(name).resolve()))
        source, title = Source(str(Path(name, MANIFEST)), written.encode()), stored.name
        folder = Path() if stored.folder is None else Path(name, stored.folder).resolve()
    else:
        path = Path(located := locate(SUITES, name))
        source, title, folder = (
            Source.open(located),
            "suite" if located == STANDARD_STREAM else path.stem,
            path.parent,
        )
    with opened_document(source) as document:
        return suite_of(document, title, folder, stored.text if stored else source.text)


def saved_in(results: Path) -> str:
    """How the path of a problem that was saved among the results starts, in JSON."""
    return json.dumps(f"{results / 'problems'}/", ensure_ascii=False)[:-1]


def suite_of(document: Any, title: str, folder: Path, written: str) -> Suite:
    """`title` stands in for a missing name. Paths are relative to `folder`."""
    check_version(mapping(document), "suite", VERSION)
    document = mapping(document, KEYS, required=["instances"])
    with within("instances"):
        entries = as_list(document["instances"])
    groups: list[Group] = []
    shelf = Shelf()
    for position, entry in enumerate(entries):
        room = MAX_RUNS - sum(group.runs for group in groups)
        groups += _Entry(document, entry, ("instances", position), folder, shelf).groups(room)
    with within("name"):
        title = text(document.get("name", title))
    with within("description"):
        description = text(document.get("description", "")).strip()
    return Suite(title, description, _told_apart(groups), written, folder)


class _Entry:
    """One entry of `instances`. What it does not say about its runs comes from the suite."""

    def __init__(
        self, suite: Mapping[str, Any], entry: Any, path: tuple[Step, ...], folder: Path, shelf: Shelf
    ) -> None:
        self._suite, self._path, self._folder, self._shelf = suite, path, folder, shelf
        with within(*path):
            self._entry = mapping({"files": entry} if isinstance(entry, str) else entry, ENTRY_KEYS)
            kinds = [kind for kind in _SOURCES if kind in self._entry]
            if len(kinds) != 1:
                raise InputError("give exactly one of 'generator', 'recipe' and 'files'")
            foreign = {key for keys in _SOURCES.values() for key in keys} - set(_SOURCES[kinds[0]])
            if stray := self._entry.keys() & foreign:
                raise InputError(f"{min(stray)!r} does not go with {kinds[0]!r}", min(stray))

    def groups(self, room: int) -> Iterator[Group]:
        """More runs than `room` are refused before any is listed."""
        variants = list(self._variants())
        if "algorithms" not in self._suite and "algorithms" not in self._entry:
            raise InputError("the key 'algorithms' is missing")
        algorithms, labels = self._read(
            "algorithms", lambda entry: read_algorithms(entry, variants[0][1], self._folder), None
        )
        inherited = "algorithms" in self._entry and "baseline" not in self._entry
        baseline = self._read(
            "baseline", lambda entry: read_baseline(entry, algorithms, labels, inherited, self._folder), None
        )
        with within(*self._path):
            recipe = self._recipe()
            files = [] if recipe else sources.file_families(self._entry, self._folder)
        seeds = self._read("seeds", sources.read_seeds, list((recipe and recipe.seeds) or [1]))
        repeats = self._read("repeats", _REPEATS.parse, 1)
        with within(*self._path):
            points = recipe.points if recipe else len(files)
            require_at_most(points * len(variants) * len(seeds) * repeats * len(algorithms), room, "runs")
            with within("parameters"):
                name, families = (recipe.name, recipe.families()) if recipe else ("files", files)
            members = self._members(families, seeds[0], algorithms, [settings for _, settings in variants])
            rows = self._rows(name, members)
        for ((title, varied), pooled), (axes, settings) in product(rows.items(), variants):
            named = _apart_from(families[0], axes)
            yield Group(
                title, dict(varied) | named, pooled, seeds, repeats, algorithms, baseline, settings, labels
            )

    def _read(self, key: str, read: Callable[[Any], Read], default: Any) -> Read:
        with within(*(self._path if key in self._entry else ()), key):
            return read(self._entry.get(key, self._suite.get(key, default)))

    def _variants(self) -> Iterator[tuple[dict[str, Setting], Settings]]:
        """The settings for each combination of the axes. Keys go in one by one, for the error's line."""
        places: dict[str, tuple[tuple[Step, ...], Any]] = {}
        for path, level in (((), self._suite), (self._path, self._entry)):
            places |= {key: ((*path, key), level[key]) for key in _SETTINGS if key in level}
            with within(*path, "limits"):
                places |= {
                    key: ((*path, "limits", key), value)
                    for key, value in mapping(level.get("limits"), _LIMITS).items()
                }
        keys = [key for key in (*_SETTINGS, *_LIMITS) if key in places]
        choices = []
        for key in keys:
            with within(*places[key][0]):
                choices.append(as_list(places[key][1]) if key in _AXES else [places[key][1]])
                require_at_most(len(choices[-1]), 1000, "values")
        for values in product(*choices):
            given: dict[str, Any] = {}
            for key, value in zip(keys, values, strict=True):
                with within(*places[key][0]):
                    given[key] = value
                    make_settings(**given)
            axes = {key: given[key] for key, options in zip(keys, choices, strict=True) if len(options) > 1}
            yield axes, make_settings(**given)

    def _recipe(self) -> Recipe | None:
        entry = self._entry
        if "files" in entry:
            return None
        if "generator" in entry:
            recipe = read_recipe(entry, "", self._folder, "suite")
            return replace(recipe, name=recipe.generator.name, seeds=None)
        with within("recipe"):
            recipe = load_recipe(text(entry["recipe"]), self._folder)
        with within("reseed"):
            reseed = RESEED.parse(entry.get("reseed", recipe.reseed))
        with within("parameters"):
            overrides = sources.read_grids(recipe.generator, entry.get("parameters"))
            return replace(
                recipe, grids=sources.overridden(recipe.generator, recipe.grids, overrides), reseed=reseed
            )

    def _members(
        self,
        families: Sequence[Family],
        seed: int,
        algorithms: Sequence[Configured],
        variants: Sequence[Settings],
    ) -> list[Member]:
        """Tries the algorithms' demands on every file, and on an instance for every value of a grid."""
        with within("expect"):
            expected = sources.expected_verdicts(self._entry.get("expect"), families)
        _check_that_it_repeats(families[0], seed)
        members, tried = [], set[tuple[str, Setting]]()
        for family, verdict in zip(families, expected, strict=True):
            digest = kept = None
            if family.file or not tried or family.varied.items() - tried:
                tried |= family.parameters.items() | family.varied.items()
                with collector_paused():
                    problem = family.problem(family.seed_for(seed))
                    kept = self._shelf.keep(family, problem)
                    digest = problem_digest(problem) if family.file else None
                try:
                    check_requests(problem, product(algorithms, variants))
                except InputError as error:
                    raise InputError(f"on {family.name}: {error.message}") from None
            members.append(Member(family, verdict, digest, kept))
        return members

    def _rows(self, name: str, members: Sequence[Member]) -> dict[tuple[str, tuple[Any, ...]], list[Member]]:
        """Members that differ only in pooled parameters share a row."""
        with within("label"):
            label = text(self._entry["label"]) if "label" in self._entry else None
        first = members[0].family
        with within("pool"):
            pooled = set(map(text, as_list(self._entry["pool"]))) if "pool" in self._entry else set()
            known = [*first.varied, "files"] if first.file else list(first.varied)
            if strange := pooled - {*known, *first.parameters, *letters(first.declared)}:
                raise InputError(unknown("parameter", min(strange), known))
        pooled |= {alias for pair in letters(first.declared).items() if pooled & set(pair) for alias in pair}
        rows: dict[tuple[str, tuple[Any, ...]], list[Member]] = {}
        for member in members:
            family = member.family
            by_file = family.file is not None and "files" not in pooled
            title = " ".join(filter(None, (label, family.name))) if by_file else label or name
            rows.setdefault(
                (title, tuple(item for item in family.varied.items() if item[0] not in pooled)), []
            ).append(member)
        return rows


def _apart_from(family: Family, options: Mapping[str, Setting]) -> dict[str, Setting]:
    """A user's generator may have a parameter that is named like a run option, such as `agents`."""
    return {f"run.{key}" if key in family.parameters else key: value for key, value in options.items()}


def _check_that_it_repeats(family: Family, seed: int) -> None:
    """Else a bench that carries on would compare its algorithms on different instances."""
    if family.fingerprint is None:
        return
    first, second = (problem_digest(family.problem(family.seed_for(seed))) for _ in range(2))
    if first != second:
        raise InputError(
            f"{family.name} made two different problems from one seed; give it an argument 'seed', "
            "and draw every random choice from that, as with random.Random(seed)",
            "generator",
        )


def _told_apart(groups: Sequence[Group]) -> list[Group]:
    """Where two groups would get one label, spell out what the groups of that name differ in."""

    def traits(group: Group) -> dict[str, Setting]:
        family, settings = group.members[0].family, group.settings
        spellings = {
            name: letter for letter, name in letters(family.declared).items() if letter in group.varied
        }
        shared = {
            spellings.get(name, name): value
            for name, value in family.parameters.items()
            if all(member.family.parameters[name] == value for member in group.members)
        }
        options = _apart_from(family, settings.spelled())
        return shared | {key: value for key, value in options.items() if key not in group.varied}

    labels = Counter(group.label for group in groups)
    clashing = {group.name for group in groups if labels[group.label] > 1}
    described = [(group, traits(group) if group.name in clashing else {}) for group in groups]
    values: dict[tuple[str, str], set[Setting]] = {}
    for group, found in described:
        for key, value in found.items():
            values.setdefault((group.name, key), set()).add(value)
    told, seen = [], Counter[str]()
    for group, found in described:
        varied = {
            **group.varied,
            **{key: value for key, value in found.items() if len(values[group.name, key]) > 1},
        }
        told.append(replace(group, varied=varied))
        seen[told[-1].label] += 1
        if seen[told[-1].label] > 1:
            told[-1] = replace(told[-1], name=f"{group.name} ({seen[told[-1].label]})")
    return told
