"""How soon a hopeless search is over, with every process gone, once something has ended it."""

import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep

import psutil
from measuring import Finding

import dcsptool

AGENTS = 8
TIMEOUT_S = 2


def _alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def _seconds_to_end(path: Path, cause: str) -> float:
    limit = str(TIMEOUT_S if cause == "time limit" else 600)
    command = [sys.executable, "-m", "dcsptool", "solve", str(path), "--timeout", limit]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        parent = psutil.Process(process.pid)
        while len(family := parent.children(recursive=True)) <= AGENTS:
            sleep(0.005)
        sleep(TIMEOUT_S)
        began = monotonic()
        if cause == "killed agent":
            family[-1].kill()
        elif cause != "time limit":
            parent.send_signal(signal.SIGINT if cause == "Ctrl-C" else signal.SIGKILL)
        while any(map(_alive, (parent, *family))):
            sleep(0.005)
        return monotonic() - began


def findings() -> Iterator[Finding]:
    signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # a background job ignores it, and so would its children
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pigeons.json")
        pigeons = dcsptool.generate("coloring", nodes=20 * AGENTS, density=1, colors=19, clusters=AGENTS)
        dcsptool.save(pigeons, path)
        for cause in ("time limit", "Ctrl-C", "killed agent", "killed parent"):
            seconds = _seconds_to_end(path, cause)
            yield Finding(
                f"end of {AGENTS} agents: {cause}", f"{seconds:.2f} s", "", "", "< 2 s", seconds < 2
            )
