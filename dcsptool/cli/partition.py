"""dcsptool partition"""

from dataclasses import replace
from typing import Annotated

import typer

from dcsptool.cli.common import Colors, File, From, HardCost, Seed, print_json, read_problem, show
from dcsptool.cli.progress import showing_progress
from dcsptool.errors import InputError
from dcsptool.files import STANDARD_STREAM
from dcsptool.formats import save
from dcsptool.report.forest import partition_record, partition_view
from dcsptool.report.networks import plot_partition
from dcsptool.structure.partitioning import partition


def register(app: typer.Typer) -> None:
    app.command("partition")(command)


def command(
    file: File = STANDARD_STREAM,
    agents: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Parts to make.", show_default="the file's agents, else its communities"
        ),
    ] = None,
    out: Annotated[
        str | None, typer.Option("--out", "-o", metavar="FILE", help="Save the problem with these agents.")
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="OUT", help="Draw the graph and the forest: .svg, .pdf or .png.")
    ] = None,
    colors: Colors = None,
    from_format: From = None,
    hard_cost: HardCost = None,
    seed: Seed = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the forest as one JSON object.")] = False,
) -> None:
    """Divide a problem among agents with METIS, and show their depth-first forest."""
    if as_json and out == STANDARD_STREAM:
        raise InputError("--json and '-o -' both need standard output; save the problem to a file")
    with showing_progress("partitioning"):
        problem = read_problem(file, colors, from_format, hard_cost)
        divided = partition(problem, agents, seed=seed)
        if plot is not None:
            plot_partition(problem, divided, plot)
    if out is not None:
        save(replace(problem, agents=divided.agents), out)
    if as_json:
        print_json(partition_record(divided))
    elif out != STANDARD_STREAM:
        show(partition_view(divided))
