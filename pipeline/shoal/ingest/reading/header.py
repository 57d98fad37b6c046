"""Telling which row of a sheet is its header."""

import numpy as np

from shoal.ingest.reading.numbers import is_number
from shoal.ingest.reading.periods import is_period
from shoal.ingest.reading.sheet import Sheet
from shoal.ingest.reading.vocabulary import VAGUE_SYNONYMS, heading, meaning, words_of

MOST_TITLE_ROWS = 100


def stated_meaning(sheet: Sheet, text: str) -> str | None:
    """What `input.columns` says of a heading."""
    stated = sheet.source.options.columns
    spellings = (words_of(text), words_of(heading(text).label))
    alike = (to for name, to in stated.items() if text and words_of(name) in spellings)
    return stated.get(text) or next(alike, None)


def row_meanings(sheet: Sheet, row: int) -> list[str | None]:
    meanings = [
        stated_meaning(sheet, cell)
        or meaning(cell)
        or ("date" if heading(cell).words in VAGUE_SYNONYMS["year"] else None)
        for cell in sheet.cells[row]
    ]
    is_timed = {"year", "date"} & set(meanings)
    return (
        ["year", *meanings[1:]] if not is_timed and is_corner_over_years(sheet, row) else meanings
    )


def is_corner_over_years(sheet: Sheet, row: int) -> bool:
    """Whether this row starts as a pivot table's header does, with no heading for its years."""
    first, *others = sheet.cells[row, : sheet.widths[row]]
    below = sheet.cells[row + 1 : row + 3, 0]
    is_corner = (
        first.casefold() in ("", "row labels") and any(others) and not any(map(is_number, others))
    )
    return is_corner and len(below) == 2 and all(map(is_period, below))


def header_position(sheet: Sheet) -> int | None:
    """The position of the row that most looks like a header."""

    def score(row: int) -> tuple[int, int]:
        cells = [cell for cell in sheet.cells[row] if cell]
        known = set(row_meanings(sheet, row)) - {None}
        years = [cell for cell in cells if is_period(cell)]
        has_time = bool(known & {"year", "date"}) and not (len(cells) == 2 and years)
        is_across = len(years) >= max(2, len(cells) - 4) and _are_in_step(years)
        if len(cells) < 2 or not (known or is_across):
            return 0, 0
        return len(known) + 2 * (has_time or is_across), len(cells)

    scores = [score(row) for row in range(min(len(sheet.cells), MOST_TITLE_ROWS))]
    best = max(scores, default=(0, 0))
    return scores.index(best) if best[0] else None


def _are_in_step(periods: list[str]) -> bool:
    """Years that head columns run in order, which catches that resemble years do not."""
    if not all(period.isdecimal() for period in periods):
        return not any(map(is_number, periods))
    steps = np.diff([int(period) for period in periods])
    return abs(np.median(steps)) == 1 and len(set(np.sign(steps))) == 1
