"""The `shoal` command. Each module imports what it needs only once its command runs."""

import importlib
import io
import sys
from typing import Annotated

import typer

from shoal import __version__
from shoal.errors import InputError

BAD_INPUT = 2
# Each is a function in the module of the same name, listed in the order of --help.
COMMANDS = ("init", "check", "run", "fit", "solve", "simulate", "reproduce", "history", "schedule")


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"shoal {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Advice for mixed fisheries, with uncertainty bands, from catch, effort, price and cost."""


def build_app() -> typer.Typer:
    """The command line, with all its commands."""
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in COMMANDS:
        command = getattr(importlib.import_module(f"shoal.cli.{name}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main() -> None:
    """Run the command line. Bad input ends with its message and status 2, with no traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe on Windows cannot take every name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_app()(prog_name="shoal")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
