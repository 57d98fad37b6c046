"""The figures as files, written as the page draws them."""

import csv
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from shoal.files import write_table
from shoal.report.render.blocks import Figure
from shoal.report.render.drawings import Drawing

CAPTIONS = "captions.csv"


class FigureFiles:
    """A folder of figures, with a list of their captions. Files of the user's own stay in it.

    `stamp` is written on each figure, for what must stay with it wherever it is copied.
    """

    def __init__(self, folder: Path, formats: Sequence[str], stamp: str = "") -> None:
        self._stamp = stamp
        self._folder, self._formats = folder, dict.fromkeys(formats)
        if folder.is_symlink():  # it leads to a kept run, which must never change
            folder.unlink()
        self._captions: list[tuple[str, str, str]] = []

    def draw(self, figure: Figure) -> Drawing:
        """Draw a figure, and save it in each format."""
        names = {suffix: f"{figure.name}.{suffix}" for suffix in self._formats}
        self._captions += [(name, figure.title, figure.reading) for name in names.values()]
        if names:
            (self._folder / figure.name).parent.mkdir(parents=True, exist_ok=True)
        drawing = Drawing.of(figure, self._stamp)
        for suffix, name in names.items():
            if suffix == "svg":
                (self._folder / name).write_text(drawing.svg_file(), encoding="utf-8", newline="\n")
            else:
                from shoal.report.charts.printed import save  # matplotlib is slow to import

                save(drawing.sheet, self._folder / name)
        return drawing

    def finish(self) -> None:
        """List the figures, and remove those of an earlier report that this one lacks."""
        stale = self._listed_before() - {name for name, _, _ in self._captions}
        for path in sorted(self._folder.rglob("*")):
            if path.relative_to(self._folder).as_posix() in stale:
                path.unlink()
                with suppress(OSError):  # other files are left in it
                    path.parent.rmdir()
        captions = pd.DataFrame(self._captions, columns=["file", "title", "reading"])
        write_table(captions, self._folder / CAPTIONS)

    def _listed_before(self) -> set[str]:
        path = self._folder / CAPTIONS
        if not path.is_file():
            return set()
        with path.open(encoding="utf-8", errors="replace", newline="") as lines:
            return {row[0] for row in csv.reader(lines) if row}
