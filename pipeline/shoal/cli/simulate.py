"""`shoal simulate`: input tables from known parameters."""

from pathlib import Path
from typing import Annotated

import typer


def simulate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    seed: Annotated[int, typer.Option(min=0, help="Seed of the random numbers.")] = 1,
    years: Annotated[int, typer.Option(min=8, max=1000, help="Length of the series.")] = 40,
    species: Annotated[int, typer.Option(min=1, max=1000, help="Number of species.")] = 11,
) -> None:
    """Simulate a fishery like French Guiana's, with its true values in truth.csv."""
    from shoal.simulation import write_simulation

    write_simulation(folder, seed, years, species)
    print(f"Wrote simulated tables and their true values to {folder}")
