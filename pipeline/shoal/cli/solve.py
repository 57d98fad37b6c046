"""`shoal solve`: a calculator for known parameters."""

import json
from pathlib import Path
from typing import Annotated

import typer


def solve(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="JSON or YAML cases, or a CSV table of species.")
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="What to solve [default: as in the file, or reference_points].",
        ),
    ] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Give one input. May be repeated."),
    ] = None,
    details: Annotated[
        bool, typer.Option("--details", help="Add the further results that some kinds have.")
    ] = False,
) -> None:
    """Solve policies for parameters that you already have, and print the results as JSON."""
    from shoal.solve.files import solve_file

    print(json.dumps(solve_file(file, kind, overrides or (), details), indent=2, allow_nan=False))
