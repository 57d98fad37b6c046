"""Telling which row of a sheet is its header."""

import numpy as np

from shoal.errors import InputError
from shoal.ingest.reading.numbers import is_number
from shoal.ingest.reading.periods import is_period, year_heading
from shoal.ingest.reading.sheet import Sheet
from shoal.ingest.reading.vocabulary import VAGUE_SYNONYMS, heading, meaning, words_of

MAX_TITLE_ROWS = 100


def stated_meaning(sheet: Sheet, text: str) -> str | None:
    """What `input.columns` says of a heading."""
    stated = sheet.source.options.columns
    if not stated or not text:
        return None
    spellings = (words_of(text), words_of(heading(text).label))
    alike = (to for name, to in stated.items() if words_of(name) in spellings)
    return stated.get(text) or next(alike, None)


def by_position(position: int) -> str:
    """How the settings name a column whose heading is blank or repeated."""
    return f"column {position + 1}"


def text_meaning(sheet: Sheet, text: str) -> str | None:
    """What the settings or its own words say of a heading. Any word for time gives 'date'."""
    is_time = heading(text).words in VAGUE_SYNONYMS["year"]
    return stated_meaning(sheet, text) or meaning(text) or ("date" if is_time else None)


def row_meanings(sheet: Sheet, row: int) -> list[str | None]:
    stated = sheet.source.options.columns
    meanings = [
        stated.get(by_position(position)) or text_meaning(sheet, cell)
        for position, cell in enumerate(sheet.cells[row])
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


def year_remedy(sheet: Sheet) -> str:
    """The setting that names the years of a table whose headings are all unknown."""
    for row in range(min(len(sheet.cells) - 2, MAX_TITLE_ROWS)):
        for position, text in enumerate(sheet.cells[row]):
            below = sheet.cells[row + 1 : row + 3, position]
            if text[:1].isalpha() and not is_period(text) and all(map(is_period, below)):
                setting = sheet.source.columns_setting({text: "year"})
                return f" If '{text}' heads the years, set {setting}."
    return ""


def has_years_across(cells: list[str]) -> bool:
    """Whether a row's figures are years or dates that run in order, which catches do not."""
    periods = [period for cell in cells if cell and (period := year_heading(cell))]
    others = [cell for cell in cells if is_number(cell) and not year_heading(cell)]
    if len(periods) < 2 or len(others) > min(4, len(periods) // 2):
        return False
    years = [int(period) for period in dict.fromkeys(periods) if period.isdecimal()]
    if len(years) < 2:
        return not years and not any(map(is_number, periods))
    steps = np.diff(years)
    return bool(abs(np.median(steps)) == 1 and len(set(np.sign(steps))) == 1)


def header_position(sheet: Sheet) -> int | None:
    """The position of the row that the settings name, or else that most looks like a header."""
    if (number := sheet.source.options.header) is not None:
        if number not in sheet.numbers:
            raise InputError(
                f"{sheet.source.name}: row {number} is empty, but is its header in input.files. "
                "Give the number of the row that holds the headings."
            )
        return int(np.argmax(sheet.numbers == number))

    def score(row: int) -> tuple[int, int]:
        cells = [cell for cell in sheet.cells[row] if cell]
        known = set(row_meanings(sheet, row)) - {None}
        is_title = len(cells) == 2 and any(map(is_period, cells))
        has_time = bool(known & {"year", "date"}) and not is_title
        is_across = has_years_across(cells)
        if len(cells) < 2 or not (known or is_across):
            return 0, 0
        return len(known) + 2 * (has_time or is_across), len(cells)

    scores = [score(row) for row in range(min(len(sheet.cells), MAX_TITLE_ROWS))]
    best = max(scores, default=(0, 0))
    return scores.index(best) if best[0] else None
