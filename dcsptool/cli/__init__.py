"""The command line: a module per subcommand, which parses, calls the library and prints."""

import gc
import logging
import os
import re
import sys
from importlib import import_module
from typing import Annotated, Any

import typer

from dcsptool.errors import InputError
from dcsptool.version import __version__

COMMANDS = ("gen", "convert", "info", "partition", "solve", "verify", "bench", "report", "algos", "conform")

FAILURE, BAD_INPUT, NO_ANSWER, INTERRUPTED = 1, 2, 3, 130
_HELP_FLAGS = ["-h", "--help"]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"dcsptool {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Generate, partition, solve and compare distributed constraint satisfaction problems.

    Try: dcsptool gen clustered | dcsptool solve --algo dts --compare
    """


def _make_command(commands: tuple[str, ...]) -> Any:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": _HELP_FLAGS},
    )
    for name in commands:
        import_module(f"dcsptool.cli.{name}").register(app)
    root: Any = typer.main.get_command(app)
    root.commands = {name: root.commands[name] for name in commands}
    _unlabel_flags(root)
    return root


def _unlabel_flags(command: Any) -> None:
    """Typer's help would show a flag as if it took a value."""
    for parameter in command.get_params(typer.Context(command, help_option_names=_HELP_FLAGS)):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _unlabel_flags(subcommand)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        label = {logging.ERROR: "error", logging.WARNING: "warning"}.get(record.levelno, "note")
        print(f"{label}: {record.getMessage()}", file=sys.stderr)


def run(arguments: list[str]) -> int:
    """Carry out one command line, and return its exit status."""
    logger, notices = logging.getLogger("dcsptool"), _Notices()
    logger.setLevel(logging.INFO)
    logger.addHandler(notices)
    try:
        if re.search(r"--runtime[ =]mpi\b", " ".join(arguments), re.IGNORECASE):
            from dcsptool.runtime.mpi.ranks import join

            join()  # before parsing, so that even a usage error is printed by rank 0 alone
        # Only the command that is asked for is imported.
        asked = (arguments[0],) if arguments and arguments[0] in COMMANDS else COMMANDS
        _make_command(asked)(arguments, prog_name="dcsptool")
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except (InputError, OSError, MemoryError) as error:
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILURE
    finally:
        logger.removeHandler(notices)
    return 0


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no algebra here, and its idle threads spin
    gc.set_threshold(100_000)  # problems are large and have no cycles
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    status = run(sys.argv[1:])
    gc.freeze()  # spares the interpreter a last walk over every object
    sys.exit(status)
