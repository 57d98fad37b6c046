"""`shoal reproduce`: the source papers' figures and tables, from their parameters."""

from pathlib import Path
from typing import Annotated

import typer

from shoal.reproduce.papers import PAPERS


def reproduce(
    papers: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PAPER]...", help=f"Any of {', '.join(PAPERS)} [default: all]."),
    ] = None,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Gets a folder for each paper.")
    ] = Path("reproduced"),
) -> None:
    """Redraw the source papers' figures and tables, and compare printed with computed values."""
    from shoal.reproduce.papers import chosen_papers, reproduce_paper

    for paper in chosen_papers(papers or []):
        folder = reproduce_paper(paper, out)
        print(f"{paper}: {len(list(folder.iterdir()))} files in {folder}")
