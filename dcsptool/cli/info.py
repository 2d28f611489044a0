"""dcsptool info"""

from typing import Annotated

import typer

from dcsptool.cli.common import Colors, File, From, HardCost, print_json, read_problem, show
from dcsptool.cli.progress import showing_progress
from dcsptool.files import STANDARD_STREAM
from dcsptool.inspection import info
from dcsptool.report.description import info_table


def register(app: typer.Typer) -> None:
    app.command("info")(command)


def command(
    file: File = STANDARD_STREAM,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    colors: Colors = None,
    from_format: From = None,
    hard_cost: HardCost = None,
) -> None:
    """Show a problem's size and structure, and which algorithms apply."""
    with showing_progress("measuring"):
        figures = info(read_problem(file, colors, from_format, hard_cost))
    if as_json:
        print_json(figures)
    else:
        show(info_table(figures))
