"""dcsptool convert"""

from typing import Annotated

import typer

from dcsptool.cli.common import Colors, Encode, From, HardCost, read_problem
from dcsptool.cli.progress import showing_progress
from dcsptool.errors import InputError
from dcsptool.files import STANDARD_STREAM
from dcsptool.formats import WRITABLE, output_format, save
from dcsptool.structure.encodings import ENCODING, encode


def register(app: typer.Typer) -> None:
    app.command("convert")(command)


def command(
    file: Annotated[
        str, typer.Argument(metavar="IN", help="A problem file.", show_default="standard input")
    ] = STANDARD_STREAM,
    out: Annotated[
        str, typer.Argument(metavar="OUT", help="The file to write.", show_default="standard output")
    ] = STANDARD_STREAM,
    out_option: Annotated[str | None, typer.Option("--out", "-o", metavar="OUT", help="As OUT.")] = None,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT", help=f"One of {', '.join(sorted(WRITABLE))}.", show_default="by OUT's suffix"
        ),
    ] = None,
    encoding: Encode = None,
    colors: Colors = None,
    from_format: From = None,
    hard_cost: HardCost = None,
) -> None:
    """Write a problem in another format. What the format cannot hold is refused, or named in a warning."""
    if out_option is not None:
        if out != STANDARD_STREAM:
            raise InputError("the file to write is given twice")
        out = out_option
    target, method = output_format(out, to), encoding and ENCODING.parse(encoding)
    with showing_progress("converting"):
        problem = read_problem(file, colors, from_format, hard_cost)
        save(encode(problem, method).problem if method else problem, out, format=target.name)
