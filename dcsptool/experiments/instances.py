"""The instances of a suite: generator grids and files."""

import glob
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from dcsptool.errors import InputError, within
from dcsptool.formats import load
from dcsptool.formats.base import COLORS
from dcsptool.formats.documents import mapping, text
from dcsptool.generators import find_generator, generate
from dcsptool.model.limits import require_at_most
from dcsptool.model.problem import Problem
from dcsptool.parameters import Setting, find_parameter, settle

MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Family:
    """What one row group of a table stands for: a point of a grid, or a file. A seed picks an instance."""

    name: str
    """The generator's name, or the file as the suite spells it."""
    parameters: Mapping[str, Setting]
    file: Path | None = None
    varied: tuple[str, ...] = field(default=(), compare=False)
    """The settings that tell this point from its neighbours, as the suite spells them."""

    @property
    def label(self) -> str:
        return " ".join((self.name, *self.varied))

    def problem(self, seed: int) -> Problem:
        if self.file is None:
            return generate(self.name, seed=seed, **self.parameters)
        return load(self.file, **self.parameters)  # type: ignore[arg-type]


def as_list(entry: Any) -> list[Any]:
    """One value may stand for a list of one."""
    entries = entry if isinstance(entry, list) else [entry]
    if not entries:
        raise InputError("the list is empty; give at least one value")
    return entries


def read_families(entry: Any, folder: Path) -> list[Family]:
    """The families of one entry under `instances`. Paths are relative to `folder`."""
    entry = mapping(
        {"files": entry} if isinstance(entry, str) else entry, ("generator", "parameters", "files", "colors")
    )
    if "generator" in entry:
        return _grid(mapping(entry, ("generator", "parameters")))
    if "files" in entry:
        return _files(mapping(entry, ("files", "colors")), folder)
    raise InputError("give either 'generator' with its 'parameters', or 'files'")


def _grid(entry: Mapping[str, Any]) -> list[Family]:
    with within("generator"):
        generator = find_generator(text(entry["generator"]))
    axes: dict[str, list[Setting]] = {}
    with within("parameters"):
        for key, values in mapping(entry.get("parameters")).items():
            with within(key):
                parameter = find_parameter(generator.parameters, key, generator.name)
                axes[key] = list(dict.fromkeys(parameter.parse(value) for value in as_list(values)))
        require_at_most(math.prod(map(len, axes.values())), MAX_RUNS, "points in a grid")
        points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
        return [
            Family(
                generator.name,
                settle(generator.parameters, point, generator.name),
                varied=tuple(f"{key}={value}" for key, value in point.items() if len(axes[key]) > 1),
            )
            for point in points
        ]


def _files(entry: Mapping[str, Any], folder: Path) -> list[Family]:
    with within("colors"):
        colors = [COLORS.parse(each) for each in as_list(entry["colors"])] if "colors" in entry else []
    options: list[dict[str, Setting]] = [{"colors": each} for each in colors] or [{}]
    families = []
    with within("files"):
        for pattern in map(text, as_list(entry["files"])):
            literal = (folder / pattern).is_file()
            names = [pattern] if literal else sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
            names = [name for name in names if (folder / name).is_file()]
            if not names:
                raise InputError(f"no file matches {pattern!r}; paths are relative to the suite's folder")
            for name, chosen in product(names, options):
                varied = tuple(f"{key}={value}" for key, value in chosen.items())
                families.append(Family(name, chosen, folder / name, varied))
    return families
