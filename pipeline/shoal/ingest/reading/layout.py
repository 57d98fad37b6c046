"""Finding the table in a sheet: its header and data, among titles, units and notes."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.header import (
    MOST_TITLE_ROWS,
    header_position,
    is_corner_over_years,
    row_meanings,
)
from shoal.ingest.reading.numbers import is_number
from shoal.ingest.reading.periods import is_period
from shoal.ingest.reading.sheet import Sheet
from shoal.ingest.reading.text import HALF_WRITTEN
from shoal.ingest.reading.vocabulary import is_total, meaning
from shoal.ingest.schema import NAME_COLUMNS
from shoal.ingest.table import each_distinct
from shoal.wording import listed

_NOTE = re.compile(r"[*#`†]|(sources?|notes?|nb)\b|[^\d:]+:", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """A table's headings, the units in a row below them (or empty), and its data rows.

    `above` is the row directly over the headings, if it is blank over the years, as no title is.
    """

    headings: list[str]
    units: list[str]
    header_row: int
    body: Sheet
    above: tuple[str, ...] = ()
    _columns: dict[int, pd.Categorical] = field(default_factory=dict)

    def column(self, position: int) -> pd.Categorical:
        if position not in self._columns:
            self._columns[position] = self.body.cells.column(position)
        return self._columns[position]

    @property
    def header_place(self) -> str:
        return f"{self.body.source.name}, row {self.header_row}"


def find_layout(sheet: Sheet, findings: Findings, top: int | None = None) -> Layout:
    """Set the data apart. Whatever is passed over is flagged, and never looks like data."""
    top = header_position(sheet) if top is None else top
    if top is None:
        raise InputError(
            f"{sheet.at(0)}: no header found in or below '{_text(sheet, 0)}'. Add a row that names "
            "the columns, such as year, species, catch, or map your headings in input.columns."
        )
    meanings = row_meanings(sheet, top)
    time = next((meanings.index(name) for name in ("year", "date") if name in meanings), None)
    is_data = np.arange(len(sheet.cells)) > top
    is_data &= ~_repeats(sheet, top) & ~_comments(sheet, meanings[0] in NAME_COLUMNS)
    _refuse_data_above(sheet, top, time)
    units = [""] * len(meanings)
    if is_data[top + 1 : top + 2].any() and _is_units_row(sheet, top + 1, time):
        units = [cell.strip("()[]- ") for cell in sheet.cells[top + 1]]
        is_data[top + 1] = False
    for row in np.flatnonzero(is_data)[::-1][:MOST_TITLE_ROWS]:
        if not _is_note(sheet, top, row, time):
            break
        is_data[row] = False
    if not is_data.any():
        raise InputError(
            f"{sheet.at(top)}: a header with no data below it. {HALF_WRITTEN}; otherwise add the "
            "data or remove the file."
        )
    if skipped := [row for row in np.flatnonzero(~is_data).tolist() if row != top]:
        message = (
            f"{sheet.source.name}, row{'s' * (len(skipped) > 1)} {listed(sheet.numbers[skipped])}: "
            f"passed over as titles, units or notes, such as '{_text(sheet, skipped[0])}'."
        )
        findings.flag("skipped_rows", message)
    width = int(sheet.widths[top])
    headings = list(sheet.cells[top, :width])
    if meanings[0] == "year" and is_corner_over_years(sheet, top):
        headings[0] = "year"
    elif _names_the_row(headings, sheet.cells[top + 1 :, 0]):
        headings[0] = ""
    body = _whole_rows(sheet.take(is_data), headings, findings)
    is_joined = top and sheet.numbers[top - 1] + 1 == sheet.numbers[top]
    above = tuple(sheet.cells[top - 1]) if is_joined and not sheet.cells[top - 1, time or 0] else ()
    return Layout(headings, units[:width], int(sheet.numbers[top]), body, above)


def _names_the_row(headings: list[str], below: np.ndarray) -> bool:
    """Whether 'Year' in the corner stands for the years beside it, with names below."""
    is_across = meaning(headings[0]) == "year" and sum(map(is_period, headings)) > 1
    return is_across and not any(is_period(cell) or is_number(cell) for cell in below)


def _text(sheet: Sheet, row: int) -> str:
    return " ".join(" ".join(sheet.cells[row]).split())[:60]


def _repeats(sheet: Sheet, top: int) -> np.ndarray:
    """Copies of the header, as joined files have."""
    repeats = (sheet.cells.texts == sheet.cells[top, 0])[sheet.cells.codes[:, 0]]
    repeats[repeats] = (sheet.cells[repeats] == sheet.cells[top]).all(axis=1)
    return repeats


def _comments(sheet: Sheet, starts_with_name: bool) -> np.ndarray:
    is_marked = each_distinct(sheet.cells.column(0), re.compile(r"#(?![A-Z/0]+[!?A]$)").match, bool)
    if starts_with_name:  # which may begin with # too
        is_marked[is_marked] = [not any(map(is_number, row)) for row in sheet.cells[is_marked]]
    return is_marked


def _refuse_data_above(sheet: Sheet, top: int, time: int | None) -> None:
    for row in range(top if time is not None else 0):
        cells = sheet.cells[row]
        is_full = sum(map(bool, cells)) == sum(map(bool, sheet.cells[top]))
        figures = sum(is_number(cell) or is_period(cell) for cell in cells)
        if is_period(cells[time]) and is_full and figures > 1:
            raise InputError(
                f"{sheet.at(row)}: data above the header in row {sheet.numbers[top]}. "
                "Put the header first, and keep one table to a file or sheet."
            )


def _is_units_row(sheet: Sheet, row: int, time: int | None) -> bool:
    cells = sheet.cells[row]
    label = cells[0 if time is None else time]
    is_labelled = bool(label.strip("-")) if time is None else any(map(str.isdigit, label))
    return not is_labelled and not any(map(is_number, cells)) and row + 1 < len(sheet.cells)


def _is_note(sheet: Sheet, top: int, row: int, time: int | None) -> bool:
    cells = sheet.cells[row]
    filled = np.flatnonzero(cells.astype(bool))
    first, numbers = cells[filled[0]], sum(map(is_number, cells))
    above = set(sheet.cells[max(top + 1, row - 10_000) : row, filled[0]])
    is_cut_off = is_number(first) or any(cell.startswith(first) for cell in above if cell != "```")
    if is_cut_off or (re.fullmatch(r"[\d/.-]{2,}", first) and first.strip("/.-")):
        return False
    if len(filled) == 1:
        return True
    if time is None:
        return bool(_NOTE.match(first)) and not numbers
    if filled[0] == time and len(re.findall(r"[^\W\d]{2,}", first)) > 2 and not is_period(first):
        return not is_total(first)
    if is_period(cells[time]) and not (_NOTE.match(first) and numbers == 1):
        return False
    return not numbers or (bool(_NOTE.match(first)) and not is_total(first))


def _whole_rows(body: Sheet, headings: list[str], findings: Findings) -> Sheet:
    """Refuse rows with too few or too many cells: their values may be in the wrong columns."""
    width = len(headings)
    named = max(column for column, text in enumerate(headings) if text) + 1
    is_ragged = (body.widths < named) | (body.widths > width)
    if len(set(body.widths)) == 1 and not body.cells[:, width:].astype(bool).any():
        is_ragged &= body.widths < named

    def problem(row: int) -> str:
        found = f"{body.at(row)}: {body.widths[row]} cells under a header of {width}"
        if row == len(body.cells) - 1 and body.widths[row] < width:
            return (
                f"{found}, so the file looks cut off. {HALF_WRITTEN}; otherwise complete the row."
            )
        return (
            f"{found}. Give every row one cell for each column, and quote any cell that holds "
            f"{body.delimiter!r}."
        )

    findings.refuse_each(map(problem, np.flatnonzero(is_ragged).tolist()), int(is_ragged.sum()))
    if is_ragged.all():
        raise InputError
    return body.take(~is_ragged) if is_ragged.any() else body
