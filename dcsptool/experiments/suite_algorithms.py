"""A suite's `algorithms` and `baseline`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

from dcsptool.algorithms import Configured, chosen, configure, plugin_file
from dcsptool.errors import InputError, printable, within
from dcsptool.experiments.families import as_list
from dcsptool.experiments.own_code import name_the_code, name_the_file
from dcsptool.formats.documents import mapping, text
from dcsptool.model.limits import require_at_most
from dcsptool.parameters import changed, spelled
from dcsptool.solving.requests import check_goal
from dcsptool.solving.settings import Settings

_MOST_POINTS = 1000


def read_algorithms(entry: Any, settings: Settings, folder: Path) -> tuple[list[Configured], dict[str, str]]:
    """With the labels of those that have one."""
    algorithms: dict[str, Configured] = {}
    labels: dict[str, str] = {}
    for position, written in enumerate(as_list(entry)):
        with within(position):
            for configured, label in _labelled(written, folder):
                check_goal(configured, settings.goal)
                if str(configured) in algorithms:
                    raise InputError(f"{configured} is listed twice")
                if (label or str(configured)) in (labels.get(name, name) for name in algorithms):
                    raise InputError(f"two algorithms would be shown as {label or configured}")
                algorithms[str(configured)] = configured
                if label:
                    labels[str(configured)] = label
    return list(algorithms.values()), labels


def _labelled(written: Any, folder: Path) -> Iterator[tuple[Configured, str]]:
    """Each point of an entry's grid. A label stands for one setting, so it gains the values that vary."""
    label = ""
    if isinstance(written, dict) and written.keys() & {"algorithm", "label"}:
        mapping(written, ("algorithm", "label"), required=["algorithm"])
        written, label = written["algorithm"], printable(text(written.get("label", ""))).strip()
    points = {str(each): each for each in _configured(list(_points(written)), folder)}.values()
    for point in points:
        varying = [
            key for key in point.options if any(each.options[key] != point.options[key] for each in points)
        ]
        yield point, _label_of(point, label, varying) if varying else label


def _label_of(point: Configured, label: str, varying: Sequence[str]) -> str:
    """Also the point that has a default says so, although its spelling leaves that out."""
    keys = varying if label else [*varying, *changed(point.algorithm.parameters, point.options)]
    listed = ",".join(f"{key}={spelled(value)}" for key, value in point.options.items() if key in keys)
    return f"{label} ({listed})" if label else f"{point.algorithm.name}:{listed}"


def _with_options(written: Any) -> tuple[Any, Mapping[str, Any]] | None:
    """The two parts of {fc: {order: dom}}."""
    if isinstance(written, dict) and len(written) == 1:
        ((name, options),) = written.items()
        if isinstance(options, dict):
            return name, options
    return None


def _points(written: Any) -> Iterator[Any]:
    """An entry for each combination of its parameters' values."""
    parts = _with_options(written)
    if parts is None:
        yield written
        return
    name, options = parts
    axes = []
    for key, values in options.items():
        with within(*(step for step in (name, key) if isinstance(step, str))):
            axes.append(as_list(values))
    require_at_most(math.prod(map(len, axes)), _MOST_POINTS, "settings of one algorithm")
    for values in product(*axes):
        yield {name: dict(zip(options, values, strict=True))}


def is_class(written: Any) -> bool:
    """An agent class with or without its parameters, from a suite in Python."""
    parts = written if isinstance(written, dict) else [written]
    return any(isinstance(each, type) for each in parts)


def _configured(points: Sequence[Any], folder: Path) -> list[Configured]:
    if is_class(points[0]):
        return list(map(chosen, points))
    spellings = list(map(_spelling, points))
    if spellings[0].startswith("<class "):
        name = spellings[0].partition(":")[0]
        raise InputError(f"{name} was defined in Python; call bench there again, with the same folder")
    if file := plugin_file(spellings[0]):
        name_the_file(folder / file)
    configured = [configure(spelling, folder) for spelling in spellings]
    if code := configured[0].algorithm.source:
        name_the_code(code, is_main_named=file is not None)
    return configured


def _spelling(written: Any) -> str:
    """As on the command line, or as {fc: {order: dom}}."""
    if is_class(written):
        return str(chosen(written))
    if parts := _with_options(written):
        name, options = parts
        for key, value in options.items():
            if isinstance(value, list | dict):
                raise InputError(f"{key} takes a value, or a list of plain values")
        listed = ",".join(f"{key}={value}" for key, value in options.items())
        return f"{name}{',' if '=' in str(name) else ':'}{listed}"
    if isinstance(written, dict) or ("=" in text(written) and ":" not in written):
        raise InputError('write an algorithm as "name:key=value,key=value", in quotes and without spaces')
    return text(written)


def read_baseline(
    entry: Any, algorithms: Sequence[Configured], labels: Mapping[str, str], inherited: bool, folder: Path
) -> str:
    names = [str(configured) for configured in algorithms]
    first, *others = _points(entry)
    if others:
        raise InputError("the baseline is one setting of an algorithm; give each parameter one value")
    is_label = isinstance(entry, str) and (entry in labels.values() or " (" in entry)
    baseline = entry if is_label else _spelling("fc" if entry is None else first)
    if labelled := [name for name, label in labels.items() if label == baseline]:
        return labelled[0]
    swept = [label for label in labels.values() if label.startswith(f"{baseline} (")]
    if swept and baseline not in names and entry is not None and not inherited:
        raise InputError(f"the baseline is one setting of an algorithm; choose from {', '.join(swept)}")
    if baseline not in names and not is_label and plugin_file(baseline) in (None, *map(plugin_file, names)):
        with suppress(*[InputError] if inherited else []):  # it may be a label of the suite's own algorithms
            baseline = str(configure(baseline, folder))
    if baseline not in names and entry is not None and not inherited:
        raise InputError(
            f"the baseline must be among the algorithms: {', '.join(labels.get(name, name) for name in names)}"
        )
    return baseline if baseline in names else names[0]
