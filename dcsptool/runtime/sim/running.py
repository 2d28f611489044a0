"""Discrete-event simulation in one process. Time is counted in constraint checks, so every run repeats."""

import gc
import sys
from contextlib import redirect_stdout
from time import perf_counter

import psutil

from dcsptool.runtime.meters import MEGABYTE
from dcsptool.runtime.network import PERFECT, Network
from dcsptool.runtime.run import Limits, Observer, Outcome, Team
from dcsptool.runtime.sim.compiled_slices import CompiledSimulation
from dcsptool.runtime.sim.python_loop import InterpretedSimulation

_LEFTOVER_MB = 10


def simulate(team: Team, limits: Limits, observer: Observer, network: Network = PERFECT) -> Outcome:
    launched = perf_counter()
    simulation = (CompiledSimulation if team.compiled else InterpretedSimulation)(
        team, limits, observer, network
    )
    with redirect_stdout(sys.stderr):  # what an agent prints is no part of the result
        team.agent_class.prepare(team.needs)
        with simulation.watchdog():
            outcome = simulation.run(launched)
    initial_mb = simulation.initial_mb
    del simulation
    if psutil.Process().memory_info().rss / MEGABYTE - initial_mb > _LEFTOVER_MB:
        gc.collect()  # agents can be in reference cycles, and the next run must not be charged for their memory
    return outcome
