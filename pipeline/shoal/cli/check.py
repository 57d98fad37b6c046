"""`shoal check`: what Shoal makes of the input, before anything is fitted."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from shoal.cli.options import Config, Overrides, chosen_settings
from shoal.errors import InputError, suggestion

if TYPE_CHECKING:
    from shoal.flags import Flag
    from shoal.ingest.data import FisheryData
    from shoal.ingest.table import InputTable
    from shoal.settings import Settings
    from shoal.stocks.selection import Selection


def check(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="A folder of tables, or one file.")
    ] = Path("data/raw"),
    print_: Annotated[
        bool, typer.Option("--print", help="Write the tables as understood, as CSV, to stdout.")
    ] = False,
    table: Annotated[
        str | None, typer.Option("--table", metavar="NAME", help="Print only this table.")
    ] = None,
    config: Config = None,
    overrides: Overrides = None,
) -> None:
    """Check the input: how each file is read, all its problems, and what can be fitted."""
    from shoal.ingest.files import refuse_huge_workbooks

    # The limits come first, since the imports below take a second.
    settings = chosen_settings(config, overrides)
    refuse_huge_workbooks(path, settings)
    from shoal.ingest.data import yearly_data
    from shoal.ingest.findings import Findings
    from shoal.ingest.folder import read_folder
    from shoal.ingest.summary import coverage, readings

    is_printing = print_ or table is not None
    out = sys.stderr if is_printing else sys.stdout
    findings = Findings(tuple(settings.input.accept))
    tables, units = read_folder(path, settings, findings, needs_catch=not path.is_file())
    if not tables and not findings.problems:
        findings.refuse(
            f"{path.name}: no table found. {' '.join(f.message for f in findings.flags)}"
        )
    _section(out, "Files", readings(findings.readings))
    _section(out, "Series", coverage(tables))
    flags = findings.flags
    if is_printing and not findings.problems:
        _print(tables, table)
    if "catch" in tables and not findings.problems:
        try:
            data = yearly_data(tables, units, findings)
            flags = list(data.flags)
            selection = _selection(data, settings)
        except InputError as error:
            if path.is_file():  # which need not be a whole fishery
                _section(out, "This file alone cannot be run", error.problems)
            else:
                findings.problems += error.problems
        else:
            flags += selection.flags
            _section(out, "Stocks", _stocks(data, selection))
            _section(out, "The data allow", _allowed(data))
    guesses = findings.guesses
    _section(out, "Flags", (_flag(flag) for flag in flags if flag not in guesses))
    _section(out, "Guesses to confirm", map(_flag, guesses))
    if findings.problems:
        count = len(findings.problems)
        _section(sys.stderr, f"{count} problem{'s' if count > 1 else ''}", findings.problems)
        raise typer.Exit(2)
    caveat = " But confirm the guesses above: a wrong one changes the results." if guesses else ""
    print(f"No problems found.{caveat}", file=out)


def _selection(data: "FisheryData", settings: "Settings") -> "Selection":
    """What would be fitted, once the settings have passed the checks that a run starts with."""
    from shoal.stocks.selection import select_series
    from shoal.validation import validate

    validate(data, settings)
    return select_series(data, settings)


def _section(out: TextIO, title: str, lines: Iterable[str]) -> None:
    if body := "".join(f"  {line}\n" for line in lines):
        encoding = out.encoding or "utf-8"
        print(
            f"{title}\n{body}".encode(encoding, "backslashreplace").decode(encoding),
            file=out,
            flush=True,
        )


def _print(tables: "dict[str, InputTable]", only: str | None) -> None:
    from shoal.ingest.summary import as_csv

    if only is not None and only not in tables:
        raise InputError(f"--table {only}: no such table here. {suggestion(only, tables)}")
    sys.stdout.buffer.write(as_csv({only: tables[only]} if only else tables).encode())
    sys.stdout.buffer.flush()


def _flag(flag: "Flag") -> str:
    return f"{flag.flag}{f' ({flag.species})' if flag.species else ''}: {flag.message}"


def _stocks(data: "FisheryData", selection: "Selection") -> Iterator[str]:
    from shoal.wording import listed

    for species in data.species:
        if species in set(data.assessment["species"]):
            yield f"{species}: taken from the assessment table"
        elif series := selection.series.get(species):
            years = selection.catch_by_fleet[species].index
            indices = (f"{index.name} ({len(index.years)} values)" for index in series.indices)
            yield f"{species}: {years[0]}-{years[-1]}, fitted to {listed(indices, most=20)}"
        else:
            yield f"{species}: cannot be fitted (see the flags)"


def _allowed(data: "FisheryData") -> Iterator[str]:
    needs = {
        "each stock's status and MSY": (),
        "the fishery's status quo and MMSY": ("effort",),
        "open access, MMEY and risk-averse MMEY": ("effort", "price", "cost"),
    }
    for result, kinds in needs.items():
        lacking = [kind for kind in kinds if getattr(data, kind).empty]
        yield f"{result}: {'no, for want of ' + ', '.join(lacking) if lacking else 'yes'}"
