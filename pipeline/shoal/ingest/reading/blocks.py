"""Sheets that hold several tables, one under or beside another."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shoal.ingest.reading.header import has_years_across, header_position, text_meaning
from shoal.ingest.reading.header_rows import time_column
from shoal.ingest.reading.numbers import is_number
from shoal.ingest.reading.periods import is_period
from shoal.ingest.reading.sheet import UNCOMPUTED, Grid, Sheet
from shoal.ingest.reading.vocabulary import is_total

# Tables are stacked by hand, so a larger sheet is one table.
MAX_STACKED_CELLS = 200_000
MAX_BLOCKS = 2000
_REMARK = re.compile(r"[*#`†]|(sources?|notes?|nb|fuente|quelle)\b", re.IGNORECASE)


class Block(NamedTuple):
    """One table of a sheet, and the titles over it, the nearest first."""

    sheet: Sheet
    titles: list[str]


def split_blocks(sheet: Sheet) -> list[Block]:
    """The tables of a sheet that holds several; otherwise none."""
    if sheet.cells.codes.size > MAX_STACKED_CELLS or sheet.source.options.header:
        return []
    blocks = [block for part in _side_by_side(sheet) for block in _stacked(part)]
    return blocks if 1 < len(blocks) <= MAX_BLOCKS else []


def _is_time(sheet: Sheet, text: str) -> bool:
    return text[:1].isalpha() and text_meaning(sheet, text) in ("year", "date")


def _side_by_side(sheet: Sheet) -> list[Sheet]:
    """Cut at each empty column between two of years, and where the headings start again."""
    top = header_position(sheet)
    if top is None:
        return [sheet]
    times = [p for p, text in enumerate(sheet.cells[top]) if _is_time(sheet, text)]
    empty = np.flatnonzero(~sheet.cells.is_filled()[top:].any(axis=0))
    gaps = [empty[(a < empty) & (empty < b)] for a, b in pairwise(times)]
    starts = [0, *(int(gap[-1]) + 1 for gap in gaps if len(gap))]
    if len(starts) == 1 and _start_anew(sheet, top, times):
        starts = times
    if len(starts) == 1:
        return [sheet]
    parts = []
    for start, end in pairwise([*starts, sheet.cells.codes.shape[1]]):
        cells = Grid(sheet.cells.codes[:, start:end], sheet.cells.texts)
        merged = (s._replace(left=s.left - start, right=s.right - start) for s in sheet.merged)
        widths = np.full(len(cells), end - start)
        part = replace(sheet, cells=cells, widths=widths, merged=tuple(merged), open_row=None)
        parts.append(part.take(cells.is_filled().any(axis=1)))
    return parts


def _start_anew(sheet: Sheet, top: int, times: list[int]) -> bool:
    """Whether one heading of time recurs over other periods, which the rest cannot share."""
    if len(times) < 2 or times[0] > 0 or np.diff([*times, sheet.widths[top]]).min() < 2:
        return False
    headings, periods = sheet.cells[top, times], sheet.cells[top + 1 :, times]
    is_copy = (periods == periods[:, :1]).all() and sheet.cells[top, 1] != sheet.cells[
        top, times[1] + 1
    ]
    return len(set(headings)) == 1 and not is_copy


def _stacked(sheet: Sheet) -> list[Block]:
    texts, codes = sheet.cells.texts, sheet.cells.codes
    is_figure = np.array([text == UNCOMPUTED or is_number(text) for text in texts])[codes]
    filled = sheet.cells.is_filled().sum(axis=1)
    is_data = is_figure.any(axis=1) & (filled > 1)
    tops = _headers(sheet, is_data, filled)
    is_data[tops] = False
    if not tops:
        return [Block(sheet, [])]
    if len(tops) == 1 and (sections := _sections(sheet, tops[0], is_data, filled)):
        return sections
    starts = [0, *(_start(sheet, top, is_data) for top in tops[1:])]
    if starts[1:] == tops[1:] and (sheet.cells[tops] == sheet.cells[tops[0]]).all():
        return [Block(sheet, _titles(sheet, range(tops[0])))]  # as files that were joined
    return [
        Block(sheet.take(slice(start, end)), _titles(sheet, range(start, top)))
        for (start, end), top in zip(pairwise([*starts, len(codes)]), tops, strict=True)
    ]


def _headers(sheet: Sheet, is_data: np.ndarray, filled: np.ndarray) -> list[int]:
    """The rows that head tables: those that name a time or list years, with data below them."""
    is_timed = np.array([_is_time(sheet, text) for text in sheet.cells.texts])[sheet.cells.codes]
    is_header = is_timed.any(axis=1) & ~is_data & (filled > 1)
    follows_break = np.r_[True, ~is_data[:-1] | (np.diff(sheet.numbers) > 1)]
    if not is_header.any():
        for row in np.flatnonzero(follows_break & (filled > 2))[:MAX_BLOCKS]:
            is_header[row] = has_years_across(list(sheet.cells[row]))
    if not is_header.any() and (top := header_position(sheet)) is not None:
        is_header = (sheet.cells[:] == sheet.cells[top]).all(axis=1)
    rows = np.flatnonzero(is_header).tolist()
    is_body = is_data & ~is_header
    tops = [row for row, end in pairwise([*rows, len(filled)]) if is_body[row:end].any()]
    best = header_position(sheet)
    # A title such as 'Year:, 2020' stands above the header, and heads no table.
    return [top for top in tops if best is None or top >= best or _has_years_below(sheet, top)]


def _has_years_below(sheet: Sheet, top: int) -> bool:
    time = time_column(sheet, list(sheet.cells[top]))
    if time is None:
        return True
    return sum(map(is_period, sheet.cells[top + 1 : top + 8, time])) > 1


def _start(sheet: Sheet, top: int, is_data: np.ndarray) -> int:
    """Where a table's titles begin: after the data and the notes of the one before."""
    start = top
    while not is_data[start - 1] and not _is_foot(sheet, start - 1) and top - start < 4:
        start -= 1
    return start


def _is_foot(sheet: Sheet, row: int) -> bool:
    cells = [cell for cell in sheet.cells[row] if cell]
    return bool(_REMARK.match(cells[0])) or (len(cells) > 1 and is_period(cells[0]))


def _titles(sheet: Sheet, rows: range) -> list[str]:
    cells = ([cell for cell in sheet.cells[row] if cell] for row in reversed(rows))
    return [" ".join(row) for row in cells if len(row) <= 2 and not _REMARK.match(row[0])]


def _sections(sheet: Sheet, top: int, is_data: np.ndarray, filled: np.ndarray) -> list[Block]:
    """Runs of rows under one header, each led by a row that holds only its name."""
    is_label = (filled == 1) & np.r_[is_data[1:], False] & (np.arange(len(filled)) > top)
    labels = {int(row): "".join(sheet.cells[row]) for row in np.flatnonzero(is_label)}
    time = time_column(sheet, list(sheet.cells[top]))
    labels = {
        row: text
        for row, text in labels.items()
        if not (_REMARK.match(text) or is_total(text) or (time is not None and is_period(text)))
    }
    if len(labels) < 2 or is_data[top : min(labels)].any():
        return []
    header = list(range(min(labels)))
    return [
        Block(sheet.take([*header, *range(start + 1, end)]), [labels[start]])
        for start, end in pairwise([*labels, len(filled)])
    ]
