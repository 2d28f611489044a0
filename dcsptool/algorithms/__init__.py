"""The algorithms. A new one costs a module and a line in ALGORITHMS."""

from collections.abc import Mapping
from dataclasses import dataclass

from dcsptool.algorithms import blocks, bnb, boxes, central, clusters, crc, dpop, dts, local_search, uca6
from dcsptool.algorithms.base import Algorithm
from dcsptool.errors import InputError, shown, unknown
from dcsptool.parameters import Setting, changed, settle, spelled

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        dts.DTS,
        central.FC,
        central.BT,
        central.MAC,
        blocks.BLOCKS,
        blocks.GT,
        blocks.HC,
        clusters.CLUSTERS,
        boxes.FBT,
        boxes.FCPR,
        boxes.FMBC1,
        boxes.BT_CPR,
        boxes.FC_CPR,
        boxes.MAC_CPR,
        boxes.QMAC_CPR,
        uca6.UCA6,
        crc.DCRC,
        crc.CRC_WALK,
        crc.CRC_PC,
        dpop.DPOP,
        bnb.BNB,
        local_search.DSA,
        local_search.MGM,
        local_search.DBA,
    )
}


@dataclass(frozen=True)
class Configured:
    """An algorithm with a value for each of its parameters."""

    algorithm: Algorithm
    options: Mapping[str, Setting]

    def __str__(self) -> str:
        """The one spelling that results use: only what differs from the defaults, in declared order."""
        given = changed(self.algorithm.parameters, self.options)
        listed = ",".join(f"{name}={spelled(value)}" for name, value in given.items())
        return f"{self.algorithm.name}:{listed}" if listed else self.algorithm.name

    @property
    def locator(self) -> str:
        """What `configure` takes to give this again, in another process."""
        return str(self)


def find_algorithm(name: str) -> Algorithm:
    if name.casefold() not in ALGORITHMS:
        raise InputError(unknown("algorithm", name, ALGORITHMS))
    return ALGORITHMS[name.casefold()]


def configure(text: str) -> Configured:
    """Read NAME or NAME:key=value,key=value."""
    name, _, listed = text.partition(":")
    algorithm = find_algorithm(name.strip())
    given: dict[str, str] = {}
    for item in filter(str.strip, listed.split(",")):
        key, equals, value = map(str.strip, item.partition("="))
        if not equals:
            raise InputError(f"{shown(item)} needs a value; write {algorithm.name}:key=value,key=value")
        if key in given:
            raise InputError(f"{key} is given twice in {shown(text)}")
        given[key] = value
    return Configured(algorithm, settle(algorithm.parameters, given, algorithm.name))
