"""Finding the table in a sheet: its header and data, among titles, units and notes."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.header import (
    MAX_TITLE_ROWS,
    by_position,
    header_position,
    stated_meaning,
    text_meaning,
    year_remedy,
)
from shoal.ingest.reading.header_rows import Header, time_column, whole_header
from shoal.ingest.reading.numbers import UNREADABLE, decimal_mark, is_number, number_reader
from shoal.ingest.reading.periods import is_period
from shoal.ingest.reading.sheet import UNCOMPUTED, Grid, Sheet
from shoal.ingest.reading.text import HALF_WRITTEN
from shoal.ingest.reading.vocabulary import STRATUM_WORDS, is_one_of, is_total, words_of
from shoal.ingest.schema import NAME_COLUMNS
from shoal.ingest.table import each_distinct
from shoal.wording import listed

_NOTE = re.compile(r"[*#`†]|(sources?|notes?|nb)\b|[^\d:]+:", re.IGNORECASE)
_AVERAGE = re.compile(
    r"(mean|average|avg|promedio|moyenne|media|mittel\w*)( .*)?|.* (mean|average)"
)
# Notes are put beside a table by hand, so a longer one has none.
MAX_ANNOTATED_ROWS = 20_000


class Pivoted(NamedTuple):
    """Of a column that was made from rows: each cell's unit, and whether it had a row at all."""

    units: np.ndarray
    is_given: np.ndarray


@dataclass(frozen=True)
class Layout:
    """A table's headings, their units (or empty), its data rows, and the titles and notes round it.

    `above` has the heading that spans each column in a second header row, if there is one.
    """

    headings: list[str]
    units: list[str]
    header_row: int
    body: Sheet
    above: list[str] = field(default_factory=list)
    titles: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    pivoted: dict[int, Pivoted] = field(default_factory=dict)
    _columns: dict[int, pd.Categorical] = field(default_factory=dict, init=False)

    def column(self, position: int) -> pd.Categorical:
        if position not in self._columns:
            self._columns[position] = self.body.cells.column(position)
        return self._columns[position]

    @property
    def width(self) -> int:
        return len(self.headings)

    @property
    def header_place(self) -> str:
        return f"{self.body.source.name}, row {self.header_row}"

    def stated(self, text: str) -> str | None:
        return stated_meaning(self.body, text)

    def name_of(self, position: int) -> str:
        """How the settings name a column: by its heading, unless that is blank or repeated."""
        text = self.headings[position]
        return text if text and self.headings.count(text) == 1 else by_position(position)

    def holds_numbers(self, position: int) -> bool:
        cells = self.column(position).categories[:50]
        return any(cell == UNCOMPUTED or is_number(cell) for cell in cells)

    def numbers(self, positions: list[int], max_rows: int = 500) -> np.ndarray:
        """The first rows of these columns, shape (row, column), with NaN for other cells."""
        start = self.body.take(slice(max_rows))
        read = number_reader(
            decimal_mark(start, positions, Findings()), start.source.options.missing
        )
        cells = start.cells[:, positions]
        values = each_distinct(cells.ravel(), read, float).reshape(cells.shape)
        return np.where(values == UNREADABLE, np.nan, values)

    def take(self, is_kept: np.ndarray) -> "Layout":
        pivoted = {p: Pivoted(*(each[is_kept] for each in own)) for p, own in self.pivoted.items()}
        return replace(self, body=self.body.take(is_kept), pivoted=pivoted)

    def with_constant(self, text: str, cell: str) -> "Layout":
        """With a further column, that has one cell throughout."""
        cells = self.body.cells
        codes = np.full((len(cells), 1), len(cells.texts), dtype=cells.codes.dtype)
        grid = Grid(np.hstack([cells.codes[:, : self.width], codes]), np.append(cells.texts, cell))
        body = replace(self.body, cells=grid, open_row=None)
        return replace(self, headings=[*self.headings, text], units=[*self.units, ""], body=body)


def find_layout(sheet: Sheet, findings: Findings, top: int | None = None) -> Layout:
    """Set the data apart. Whatever is passed over is flagged, and never looks like data."""
    top = header_position(sheet) if top is None else top
    if top is None:
        raise InputError(
            f"{sheet.at(0)}: no header found in or below '{_text(sheet, 0)}'. Add a row that names "
            "the columns, such as year, species, catch, or map your headings in input.columns."
            + year_remedy(sheet)
        )
    sheet = _without_side_notes(sheet, top, findings)
    header = whole_header(sheet, top)
    is_data = _data_rows(sheet, top, header)
    if skipped := [row for row in np.flatnonzero(~is_data).tolist() if row != top]:
        message = (
            f"{sheet.source.name}, row{'s' if len(skipped) > 1 else ''} "
            f"{listed(sheet.numbers[skipped])}: passed over as titles, units or notes, such as "
            f"'{_text(sheet, skipped[0])}'."
        )
        if not any(header.above) or len(skipped) > 1:
            findings.left_out(sheet.source.name, "skipped_rows", message)
    body = _whole_rows(sheet.take(is_data), header.headings, findings)
    titles = tuple(" ".join(filter(None, sheet.cells[row])) for row in range(header.first))
    number = int(sheet.numbers[top])
    below = range(np.flatnonzero(is_data)[-1] + 1, len(sheet.cells))[:MAX_TITLE_ROWS]
    notes = tuple(_text(sheet, row) for row in below)
    layout = Layout(header.headings, header.units, number, body, header.above, titles, notes)
    return _without_summaries(layout, findings)


def _data_rows(sheet: Sheet, top: int, header: Header) -> np.ndarray:
    time = time_column(sheet, header.headings)
    is_data = np.arange(len(sheet.cells)) > header.last
    starts_with_name = text_meaning(sheet, header.headings[0]) in NAME_COLUMNS
    is_data &= ~_repeats(sheet, top) & ~_comments(sheet, starts_with_name)
    if not sheet.source.options.header:
        _refuse_data_above(sheet, top, time)
    for row in np.flatnonzero(is_data)[::-1][:MAX_TITLE_ROWS]:
        if not _is_note(sheet, top, row, time):
            break
        is_data[row] = False
    if not is_data.any():
        raise InputError(
            f"{sheet.at(top)}: a header with no data below it. {HALF_WRITTEN}; otherwise add the "
            "data or remove the file."
        )
    return is_data


def _without_side_notes(sheet: Sheet, top: int, findings: Findings) -> Sheet:
    """Cut off what stands beyond an empty column, unless some column there is like the table's."""
    if len(sheet.cells) > MAX_ANNOTATED_ROWS:
        return sheet
    is_filled = sheet.cells.is_filled()[top:]
    counts = is_filled.sum(axis=0)
    first = int(is_filled[0].argmax())
    for gap in (p for p in np.flatnonzero(counts == 0).tolist() if p > first + 1):
        beyond = [p for p in np.flatnonzero(counts).tolist() if p > gap]
        if beyond and all(_is_side_note(sheet, top, p, counts[:gap].max()) for p in beyond):
            row, column = np.argwhere(is_filled[:, gap:])[0]
            message = (
                f"{sheet.source.name}: what stands from column {beyond[0] + 1} on is passed over "
                f"as notes beside the table, such as '{sheet.cells[top + row, gap + column][:40]}' "
                f"in row {sheet.numbers[top + row]}."
            )
            findings.left_out(sheet.source.name, "ignored_column", message)
            cells = Grid(sheet.cells.codes[:, :gap], sheet.cells.texts)
            sheet = replace(sheet, cells=cells, widths=sheet.widths.clip(max=gap), open_row=None)
            return sheet.take(cells.is_filled().any(axis=1) | (np.arange(len(cells)) < top))
    return sheet


def _is_side_note(sheet: Sheet, top: int, position: int, height: int) -> bool:
    text, *cells = sheet.cells[top:, position]
    if text_meaning(sheet, text) or by_position(position) in sheet.source.options.columns:
        return False
    filled, numbers = sum(map(bool, cells)), sum(map(is_number, cells))
    if not text:
        return True
    return filled <= height / 2 if numbers == 0 else numbers <= 2 and numbers < height / 4


def _without_summaries(layout: Layout, findings: Findings) -> Layout:
    """Leave out totals and averages that have no period or species, and so can be no data."""
    body, is_summary = layout.body, np.zeros(len(layout.body.cells), dtype=bool)
    labels, roles = [], [text_meaning(body, text) for text in layout.headings]
    beside = [p for p, text in enumerate(layout.headings) if is_one_of(text, STRATUM_WORDS)]
    beside += [position for position, role in enumerate(roles) if role == "fleet"]
    for position, role in enumerate(roles):
        if role not in ("year", "date", "month", "quarter", "species"):
            continue
        cells = layout.column(position)
        if role != "species":
            is_summary |= (found := each_distinct(cells, _is_summary, bool))
            labels += list(cells[found][:1])
        blanks = np.flatnonzero(cells == "")[:MAX_ANNOTATED_ROWS]
        for other in beside if role == "species" else ():
            is_unnamed = layout.column(other) == ""
            blanks = np.union1d(
                blanks, np.flatnonzero(is_unnamed & each_distinct(cells, is_total, bool))
            )
        if len(blanks) == len(cells):
            continue
        for row in blanks:
            totals = [cell for cell in body.cells[row] if cell[:1].isalpha() and is_total(cell)]
            is_summary[row] |= bool(totals)
            labels += totals
    if _ends_in_sums(layout):
        is_summary[-1] = True
        labels.append(" ".join(filter(None, body.cells[-1])))
    if not is_summary.any() or is_summary.all():
        return layout
    message = (
        f"{body.source.name}, row{'s' if is_summary.sum() > 1 else ''} "
        f"{listed(body.numbers[is_summary])}: left out as totals or means, such as '{labels[0]}'."
    )
    findings.left_out(body.source.name, "total_row", message)
    return layout.take(~is_summary)


def _ends_in_sums(layout: Layout) -> bool:
    """Whether the last row has no label, and only the sums of the columns over it."""
    cells, time = layout.body.cells, time_column(layout.body, layout.headings)
    if cells[-1, time or 0] or not 2 < len(cells) < MAX_ANNOTATED_ROWS:
        return False
    filled = np.flatnonzero(cells[-1, : layout.width].astype(bool)).tolist()
    if not filled or not all(map(is_number, cells[-1, filled])):
        return False
    values = layout.numbers(filled, len(cells))
    return bool(np.allclose(np.nansum(values[:-1], axis=0), values[-1], rtol=1e-3, atol=0))


def _is_summary(cell: str) -> bool:
    if cell[:1].isdigit() and cell[-1:].isdigit():
        return False
    return is_total(cell) or bool(_AVERAGE.fullmatch(words_of(cell)))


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


def _is_note(sheet: Sheet, top: int, row: int, time: int | None) -> bool:
    cells = sheet.cells[row]
    filled = np.flatnonzero(cells.astype(bool))
    if UNCOMPUTED in cells:
        return False
    first, numbers = cells[filled[0]], sum(map(is_number, cells))
    above = set(sheet.cells[max(top + 1, row - 10_000) : row, filled[0]])
    is_cut_off = is_number(first) or any(cell.startswith(first) for cell in above if cell != "```")
    if is_cut_off or (re.fullmatch(r"[\d/.-]{2,}", first) and first.strip("/.-")):
        return False
    if len(filled) == 1:
        return True
    if time is None:
        is_legend = len(filled) == 2 and bool(re.fullmatch(r":|[a-z]{1,2}", first))
        return (is_legend or bool(_NOTE.match(first))) and not numbers
    if filled[0] == time and len(re.findall(r"[^\W\d]{2,}", first)) > 2 and not is_period(first):
        return not is_total(first)
    if is_period(cells[time]) and not (_NOTE.match(first) and numbers == 1):
        return False
    return not numbers or (bool(_NOTE.match(first)) and not is_total(first))


def _whole_rows(body: Sheet, headings: list[str], findings: Findings) -> Sheet:
    """Refuse rows with too few or too many cells: their values may be in the wrong columns."""
    width = len(headings)
    named = max((column for column, text in enumerate(headings) if text), default=0) + 1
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
