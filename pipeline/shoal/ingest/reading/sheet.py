"""A grid of text, which is what every text file and worksheet is first read into."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.schema import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from shoal.ingest.table import Source, categorical, coded

BLANK_OR_DITTO = ("", '"', "''", "〃", "ditto", "idem", "do.")
UNCOMPUTED = "=formula never computed"
_CELLS_AT_A_TIME = 100_000
_THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")


class Span(NamedTuple):
    """Merged cells: their first and last rows, and their first and last columns."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Grid:
    """Cells as positions in `texts`, of which the first is empty. Indexing it gives the text."""

    codes: np.ndarray
    texts: np.ndarray

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, key: Any) -> Any:
        return self.texts[self.codes[key]]

    def is_filled(self) -> np.ndarray:
        return self.texts.astype(bool)[self.codes]

    def column(self, position: int) -> pd.Categorical:
        codes, used = pd.factorize(self.codes[:, position])
        return categorical(self.texts[used]).take(codes)


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty.

    cells: stripped text, shape (row, column), padded with empty cells
    numbers: each row's number as a spreadsheet shows it
    widths: how many cells each row had before padding
    delimiter: None for a worksheet
    open_row: the number of a last row that no line break ends
    merged: by row number and column position
    """

    source: Source
    cells: Grid
    numbers: np.ndarray
    widths: np.ndarray
    delimiter: str | None
    open_row: int | None = None
    merged: tuple[Span, ...] = ()

    def take(self, rows: Any) -> "Sheet":
        cells = Grid(self.cells.codes[rows], self.cells.texts)
        return replace(self, cells=cells, numbers=self.numbers[rows], widths=self.widths[rows])

    def at(self, row: int) -> str:
        """'catch.csv, row 7', for the row at this position."""
        return f"{self.source.name}, row {self.numbers[row]}"


def as_text(value: object) -> str:
    """A stored value as a text file would hold it."""
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        # A stored number is never in doubt, and a fourth decimal shows that to the parser.
        return text + "0" if _THREE_DECIMALS.fullmatch(text) else text
    if isinstance(value, date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)


def as_sheet(source: Source, rows: Iterable[Sequence[str]], delimiter: str | None) -> Sheet:
    """Gather rows a block at a time, so that equal cells share their memory."""
    remaining = iter(rows)
    flat, lengths, texts = [np.empty(0, dtype=np.int32)], list[int](), [""]
    widest = 1
    while True:
        block, start = list[str](), len(lengths)
        for row in islice(remaining, max(1, _CELLS_AT_A_TIME // widest) if lengths else 10):
            block += row
            lengths.append(len(row))
        if len(lengths) == start:
            break
        widest = max(widest, *lengths[start:])
        refuse_past_limits(source.name, len(lengths), widest)
        codes, distinct = coded(np.fromiter(block, object, len(block)))
        flat.append(codes.astype(np.int32) + len(texts))
        texts += map(str.strip, distinct)
    widths = np.array(lengths, dtype=int)
    cells = Grid(np.zeros((len(widths), widest), dtype=np.int32), np.array(texts, dtype=object))
    cells.codes[np.arange(widest) < widths[:, None]] = np.concatenate(flat)
    sheet = Sheet(source, cells, np.arange(1, len(widths) + 1), widths, delimiter)
    return sheet.take(cells.is_filled().any(axis=1))


def refuse_past_limits(name: str, rows: int, columns: int, cells: int = 0) -> None:
    sizes = (
        ("rows", rows, MAX_ROWS),
        ("columns", columns, MAX_COLUMNS),
        ("cells", cells or rows * columns, MAX_CELLS),
    )
    for what, count, most in sizes:
        if count > most:
            raise InputError(
                f"{name}: more than the limit of {most:,} {what}. Sum the rows by month or year, "
                "remove the columns that Shoal does not use, or split the file by years."
            )
