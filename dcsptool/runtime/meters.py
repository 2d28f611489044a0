"""The measurements of a run, and how the agents' readings add up to them."""

from collections.abc import Mapping, Sequence

from msgspec import Struct, ValidationError, convert

from dcsptool.errors import shown
from dcsptool.runtime.agent import Agent, Message, Overhead, Solution

MEGABYTE = 2**20
_DETECTION = ""
_METERS: dict[str, tuple[object, str]] = {
    **dict.fromkeys(("checks", "nodes", "counted"), (int, "a whole number")),
    "rounds": (int | None, "a whole number"),
    "tallies": (dict[str, int], "a dict of names to whole numbers"),
    "assignment": (Solution | None, "a dict of names to values"),
}

Traffic = Mapping[str, Sequence[int]]
"""For each type of message: how many were sent, and their encoded bytes."""


class Metrics(Struct):
    """Defined in docs/metrics.md."""

    checks: int | None = 0
    nccc: int | None = 0
    logical_time: int | None = None
    simulated_s: float = 0.0
    messages: int = 0
    bytes: int = 0
    messages_by_type: dict[str, int] = {}
    bytes_by_type: dict[str, int] = {}
    detection_messages: int = 0
    detection_bytes: int = 0
    control_messages: int = 0
    control_bytes: int = 0
    nodes: int = 0
    rounds: int | None = None
    wall_s: float = 0.0
    cpu_s: float = 0.0
    peak_rss_mb: float = 0.0
    startup_s: float = 0.0
    extra: dict[str, int] = {}


class Reading(Struct, array_like=True):
    """One agent's meters at the end of a run."""

    checks: int = 0
    nodes: int = 0
    counted: str = "0x0"
    nccc: int = 0
    simulated_s: float = 0.0
    rounds: int | None = None
    tallies: dict[str, int] = {}
    assignment: Solution | None = None
    fault: str | None = None
    """Why the meters cannot be read."""

    @classmethod
    def of(cls, agent: Agent, nccc: int, seconds: float) -> "Reading":
        for name, (kind, words) in _METERS.items():
            try:
                convert(value := getattr(agent, name, None), kind)
            except ValidationError:
                return cls(fault=f"{type(agent).__name__}.{name} must be {words}, not {shown(value)}")
        return cls(
            agent.checks,
            agent.nodes,
            hex(agent.counted),
            nccc,
            seconds,
            agent.rounds,
            agent.tallies,
            agent.assignment,
        )


def traffic_of(sent: Mapping[type[Message], Sequence[int]]) -> dict[str, list[int]]:
    traffic = {
        kind.__name__: list(figures) for kind, figures in sent.items() if not issubclass(kind, Overhead)
    }
    overhead = [figures for kind, figures in sent.items() if issubclass(kind, Overhead)]
    return traffic | {_DETECTION: [sum(each[0] for each in overhead), sum(each[1] for each in overhead)]}


def add_up(readings: Sequence[Reading], traffic: Sequence[Traffic], decider: int | None) -> Metrics:
    """The clocks are those of the agent that reached the verdict, or the latest ones if none did."""
    clocks = readings if decider is None else [readings[decider]]
    metrics = Metrics(
        checks=sum(reading.checks for reading in readings),
        nodes=sum(reading.nodes for reading in readings),
        nccc=max((reading.nccc for reading in clocks), default=0),
        simulated_s=max((reading.simulated_s for reading in clocks), default=0.0),
    )
    for sent in traffic:
        for kind, (count, size) in sent.items():
            metrics.messages_by_type[kind] = metrics.messages_by_type.get(kind, 0) + count
            metrics.bytes_by_type[kind] = metrics.bytes_by_type.get(kind, 0) + size
    metrics.detection_messages = metrics.messages_by_type.pop(_DETECTION, 0)
    metrics.detection_bytes = metrics.bytes_by_type.pop(_DETECTION, 0)
    metrics.rounds = max((each.rounds for each in readings if each.rounds is not None), default=None)
    for reading in readings:
        for name, figure in reading.tallies.items():
            so_far = metrics.extra.get(name, 0)
            metrics.extra[name] = max(so_far, figure) if name.startswith("largest_") else so_far + figure
    metrics.messages = sum(metrics.messages_by_type.values())
    metrics.bytes = sum(metrics.bytes_by_type.values())
    return metrics
