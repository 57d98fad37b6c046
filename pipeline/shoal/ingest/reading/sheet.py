"""A grid of text, which is what every text file and worksheet is first read into."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np

from shoal.errors import InputError
from shoal.ingest.schema import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from shoal.ingest.table import Source, each_distinct

_ROWS_AT_A_TIME = 20_000


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty.

    cells: stripped text, shape (row, column), padded with empty cells
    numbers: each row's number as a spreadsheet shows it
    widths: how many cells each row had before padding
    delimiter: None for a worksheet
    open_row: the number of a last row that no line break ends
    """

    source: Source
    cells: np.ndarray
    numbers: np.ndarray
    widths: np.ndarray
    delimiter: str | None
    open_row: int | None = None

    def take(self, rows: Any) -> "Sheet":
        return replace(
            self, cells=self.cells[rows], numbers=self.numbers[rows], widths=self.widths[rows]
        )

    def at(self, row: int) -> str:
        """'catch.csv, row 7', for the row at this position."""
        return f"{self.source.name}, row {self.numbers[row]}"


def as_sheet(source: Source, rows: Iterable[Sequence[str]], delimiter: str | None) -> Sheet:
    """Gather rows a block at a time, so that equal cells share their memory."""
    remaining = iter(rows)
    flat, lengths = [np.empty(0, dtype=object)], list[int]()
    widest = 1
    while block := list(islice(remaining, _ROWS_AT_A_TIME)):
        lengths += map(len, block)
        widest = max(widest, *map(len, block))
        refuse_past_limits(source.name, len(lengths), widest)
        flat.append(each_distinct(np.fromiter(chain.from_iterable(block), object), str.strip))
    widths = np.array(lengths, dtype=int)
    cells = np.full((len(widths), widest), "", dtype=object)
    cells[np.arange(widest) < widths[:, None]] = np.concatenate(flat)
    sheet = Sheet(source, cells, np.arange(1, len(widths) + 1), widths, delimiter)
    return sheet.take(cells.astype(bool).any(axis=1))


def refuse_past_limits(name: str, rows: int, columns: int) -> None:
    sizes = (
        ("rows", rows, MOST_ROWS),
        ("columns", columns, MOST_COLUMNS),
        ("cells", rows * columns, MOST_CELLS),
    )
    for what, count, most in sizes:
        if count > most:
            raise InputError(
                f"{name}: more than the limit of {most:,} {what}. Sum the rows by month or year, "
                "remove the columns that Shoal does not use, or split the file by years."
            )
