"""A result folder. Each result is appended to results.jsonl, and is on disk before the next run starts."""

import fcntl
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import msgspec

from dcsptool.errors import InputError
from dcsptool.experiments.records import VERSION, Record

RESULTS = "results.jsonl"


class _Versioned(msgspec.Struct):
    format: int


class Store:
    def __init__(self, path: Path, file: BinaryIO) -> None:
        self._path, self._file = path, file
        self.records: dict[str, Record] = {}
        file.seek(0)
        *lines, unfinished = file.read().split(b"\n")
        for number, line in enumerate(lines, 1):
            if line.strip():
                self._take(line, number)
        if unfinished:
            self._mend(unfinished, len(lines) + 1)

    def append(self, record: Record) -> None:
        self._write(msgspec.json.encode(record) + b"\n")
        self.records[record.key] = record

    def _take(self, line: bytes, number: int) -> None:
        try:
            if msgspec.json.decode(line, type=_Versioned).format > VERSION:
                raise InputError("written by a newer dcsptool; upgrade", source=str(self._path), line=number)
            record = msgspec.json.decode(line, type=Record)
        except (msgspec.DecodeError, UnicodeError) as error:
            message = f"not a stored result ({error}); remove the line, or choose another folder with --out"
            raise InputError(message, source=str(self._path), line=number) from None
        self.records[record.key] = record

    def _mend(self, unfinished: bytes, number: int) -> None:
        """A last line without its end is either whole, or what a killed run left of it."""
        try:
            self._take(unfinished, number)
            self._write(b"\n")
        except InputError:
            opening = b'{"algorithm":"'
            if unfinished[: len(opening)] != opening[: len(unfinished)]:
                raise
            logging.getLogger("dcsptool").warning("%s: dropped a half-written last line", self._path)
            self._file.truncate(self._file.tell() - len(unfinished))

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._path)) from None


@contextmanager
def opened_store(folder: Path) -> Iterator[Store]:
    """The folder's store, locked against a second writer."""
    path = folder / RESULTS
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = path.open("a+b", buffering=0)
    except OSError as error:
        message = f"cannot hold results: {error.strerror}; choose another folder with --out"
        raise InputError(message, source=str(folder)) from None
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                "another bench is writing here; wait, or use --out", source=str(folder)
            ) from None
        yield Store(path, file)
