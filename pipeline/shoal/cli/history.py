"""`shoal history`: the runs that a folder of results keeps."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shoal.cli.options import Cores
from shoal.cli.run import DEFAULT_OUT
from shoal.errors import InputError

if TYPE_CHECKING:
    from shoal.runs.history.folder import History

history = typer.Typer(
    help="List the kept runs, compare two, rerun one, accept one that was held back, or prune.",
    rich_markup_mode=None,
)

Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Folder of results [default: results].")
]
Run = Annotated[str, typer.Argument(metavar="RUN", help="A run's number or name, or 'latest'.")]


@history.callback(invoke_without_command=True)
def _choose_folder(context: typer.Context, out: Out = None) -> None:
    context.obj = out
    if context.invoked_subcommand is None:
        list_runs(context, out)


@history.command("list")
def list_runs(context: typer.Context, out: Out = None) -> None:
    """List the runs, oldest first, with what was new in each. This is the default."""
    from shoal.runs.changes.as_text import run_list

    print(run_list(_history(context, out)))


@history.command()
def compare(
    context: typer.Context,
    old: Run,
    new: Run = "latest",
    out: Out = None,
    csv: Annotated[
        bool, typer.Option("--csv", help="Print the shift of every reference point as CSV.")
    ] = False,
) -> None:
    """Show how the data, settings and advice of two runs differ."""
    from shoal.files import as_text
    from shoal.runs.changes.as_text import comparison, shifts_between

    kept = _history(context, out)
    runs = kept.find(old), kept.find(new)
    if csv:
        shifts = shifts_between(*runs)
        shifts.assign(species=shifts["species"].map(as_text)).to_csv(sys.stdout, index=False)
    else:
        print(comparison(*runs))


@history.command()
def rerun(
    context: typer.Context,
    name: Run,
    out: Out = None,
    into: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the new results in this folder.")
    ] = None,
    cores: Cores = None,
) -> None:
    """Repeat a run from its stored inputs and settings.

    Exit status 1 if the numbers differ: at all, or under other software by more than chance.
    """
    from shoal.runs.rerun import repeat

    is_same, account = repeat(_history(context, out).find(name), into, cores)
    print(account)
    raise typer.Exit(0 if is_same else 1)


@history.command()
def accept(context: typer.Context, name: Run, out: Out = None) -> None:
    """Make a run that was held back the latest."""
    from shoal.runs.status import name_latest

    with _changing(_history(context, out)) as kept:
        run = kept.accept_held(kept.find(name))
        name_latest(kept.folder, run.name)
    print(f"Run {run.name} is now the latest: {kept.folder / 'report.html'}")


@history.command()
def prune(
    context: typer.Context,
    keep: Annotated[
        int, typer.Option(min=1, metavar="N", help="How many of the last accepted runs to keep.")
    ],
    out: Out = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
) -> None:
    """Delete, for good, the runs that are older than the last N accepted ones."""
    with _changing(_history(context, out)) as kept:
        kept.top().update()
        old = kept.older_than_last(keep)
        for run in old:
            if not dry_run:
                kept.remove(run)
            print(f"{'Would delete' if dry_run else 'Deleted'} {run.name}")
    if not old:
        print("Nothing to delete.")


def _history(context: typer.Context, out: Path | None) -> "History":
    from shoal.runs.history.folder import History
    from shoal.runs.scenarios import SCENARIOS

    kept = History(out or context.obj or DEFAULT_OUT)
    if not kept.runs():
        remedy = "Give the --out of an earlier 'shoal run'."
        if (kept.folder / SCENARIOS).is_dir():
            remedy = f"Each scenario has its own: give --out {kept.folder / SCENARIOS / 'NAME'}."
        raise InputError(f"{kept.folder}: no runs are kept there. {remedy}")
    return kept


@contextmanager
def _changing(kept: "History") -> Iterator["History"]:
    from shoal.runs.lock import BusyError, locked

    try:
        with locked(kept.folder):
            yield kept
    except BusyError as error:
        print(error, file=sys.stderr)
        raise typer.Exit(1) from None
