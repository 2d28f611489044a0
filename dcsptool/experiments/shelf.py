"""Keeps the files that were read to check a suite, so that running it need not read them again."""

import pickle

from dcsptool.experiments.families import Family
from dcsptool.model.problem import Problem

_ROOM_BYTES = 2**27


class Shelf:
    """Problems lie on it pickled, which takes far less memory. Once it is full, further files are read again."""

    def __init__(self) -> None:
        self._room = _ROOM_BYTES

    def keep(self, family: Family, problem: Problem) -> bytes | None:
        """Before anything is worked out from the problem, or that would be kept too."""
        if family.file is None or family.file.stat().st_size > self._room:
            return None
        kept = pickle.dumps(problem)
        self._room -= len(kept)
        return kept if self._room >= 0 else None
