"""The rows around a header that belong to it: a second header, units and descriptions."""

import re
from dataclasses import dataclass

from shoal.ingest.reading.header import (
    by_position,
    has_years_across,
    is_corner_over_years,
    text_meaning,
)
from shoal.ingest.reading.numbers import is_number
from shoal.ingest.reading.periods import is_period
from shoal.ingest.reading.sheet import UNCOMPUTED, Sheet
from shoal.ingest.reading.vocabulary import (
    RECORD_WORDS,
    STRATUM_WORDS,
    TIME_COLUMNS,
    heading,
    is_one_of,
    is_unit,
    meaning,
    words_of,
)
from shoal.ingest.schema import NAME_COLUMNS

MAX_DESCRIPTION_ROWS = 6
_DESCRIPTION = re.compile(r"descri\w+|about|beschreibung|label|definition")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_A_RATE = re.compile(r"exploitation|mortality|harvest rate", re.IGNORECASE)


@dataclass
class Header:
    """Headings, their units and the headings over them, by column, and the rows that they take."""

    headings: list[str]
    units: list[str]
    above: list[str]
    first: int
    last: int


def is_key(sheet: Sheet, text: str) -> bool:
    """Whether a heading is that of a period, a name, an area or the like, and not of values."""
    keys = (*TIME_COLUMNS, *NAME_COLUMNS, "unit", "part")
    return text_meaning(sheet, text) in keys or is_one_of(text, RECORD_WORDS | STRATUM_WORDS)


def whole_header(sheet: Sheet, top: int) -> Header:
    """The header that is in, or includes, the row at this position."""
    width = int(sheet.widths[top])
    if _has_second_row(sheet, top):
        header = _joined(sheet, top, top + 1)
    elif _has_row_above(sheet, top):
        header = _joined(sheet, top - 1, top)
    else:
        header = Header(list(sheet.cells[top, :width]), [""] * width, [""] * width, top, top)
    meanings = [text_meaning(sheet, text) for text in header.headings]
    if not {"year", "date"} & set(meanings) and is_corner_over_years(sheet, header.last):
        header.headings[0] = header.headings[0] if meanings[0] else "year"
    elif _names_the_row(header.headings, sheet.cells[header.last + 1 :, 0]):
        header.headings[0] = ""
        first, *rest = sheet.cells[header.last + 1]
        if is_key(sheet, first) and not any(rest):  # as in Eurostat's workbooks
            header.headings[0], header.last = first, header.last + 1
    for position, text in enumerate(header.headings):
        if by_position(position) in sheet.source.options.columns:
            header.units[position] = heading(text).unit
            header.headings[position] = by_position(position)
    _add_descriptions(sheet, header)
    return header


def time_column(sheet: Sheet, headings: list[str]) -> int | None:
    meanings = [text_meaning(sheet, text) for text in headings]
    return next((meanings.index(name) for name in ("year", "date") if name in meanings), None)


def _names_the_row(headings: list[str], below: list[str]) -> bool:
    """Whether 'Year' in the corner stands for the years beside it, with names below."""
    is_time = meaning(headings[0]) == "year" or headings[0].casefold() == "time"
    is_across = is_time and sum(map(is_period, headings)) > 1 and len(below) > 0
    return is_across and not any(is_period(cell) or is_number(cell) for cell in below)


def _are_adjacent(sheet: Sheet, upper: int) -> bool:
    is_inside = 0 <= upper < len(sheet.cells) - 2
    return is_inside and sheet.numbers[upper] + 1 == sheet.numbers[upper + 1]


def _with_named_periods(sheet: Sheet, row: int) -> list[str]:
    """A row's cells, with 1 to 4 under 'Quarter' or years as Q1 to Q4, and 1 to 12 as months."""
    cells, upper = list(sheet.cells[row]), sheet.cells[row - 1]
    numbers = [cell for cell in cells if is_number(cell)]
    if (
        any(meaning(text) in ("month", "quarter") or is_period(text) for text in upper)
        and not cells[0][:1].isdigit()
    ):
        for names in (("Q1", "Q2", "Q3", "Q4"), _MONTHS):
            cycle = [str(n + 1) for n in range(len(names))]
            if numbers and numbers == cycle * (len(numbers) // len(cycle)):
                return [names[int(cell) - 1] if cell in cycle else cell for cell in cells]
    return cells


def _has_second_row(sheet: Sheet, top: int) -> bool:
    """Whether this row has headings that span several in the next row."""
    if not _are_adjacent(sheet, top):
        return False
    upper, lower = list(sheet.cells[top]), _with_named_periods(sheet, top + 1)
    has_figures = any(map(is_number, lower)) and not has_years_across(lower)
    if has_figures or (upper[0] and lower[0] not in ("", upper[0])) or UNCOMPUTED in lower:
        return False
    pairs = ({a, b} - {""} for a, b in zip(upper, lower, strict=True))
    if not any(len(pair) == 1 and is_key(sheet, min(pair)) for pair in pairs):
        return False
    return any(
        lower[p] and lower[p - 1] and upper[p - 1] and upper[p] in ("", upper[p - 1])
        for p in range(1, len(upper))
    )


def _has_row_above(sheet: Sheet, top: int) -> bool:
    """A title starts in the first column. A second header is blank there, or names the keys."""
    if not _are_adjacent(sheet, top - 1) or sheet.source.options.header:
        return False
    upper, lower = list(sheet.cells[top - 1]), list(sheet.cells[top])
    time = time_column(sheet, lower) or 0
    is_labelled = is_key(sheet, upper[time]) and (sum(map(bool, upper)) > 2 or not lower[time])
    is_over_values = any(
        a and b and (lower.count(b) > 1 or not is_key(sheet, b))
        for a, b in zip(upper, lower, strict=True)
    )
    return is_over_values and (is_labelled or all(upper[p] in ("", lower[p]) for p in (0, time)))


def _joined(sheet: Sheet, first: int, last: int) -> Header:
    width = int(max(sheet.widths[first], sheet.widths[last]))
    merged = [span for span in sheet.merged if span.top == sheet.numbers[first]]
    ends = {span.left: span.right for span in merged if span.right > span.left}
    headings, above, spanning, end = [], [], "", 0
    pairs = zip(sheet.cells[first, :width], _with_named_periods(sheet, last)[:width], strict=True)
    for position, (upper, lower) in enumerate(pairs):
        if upper:
            spanning, end = upper, ends.get(position, position if ends else width)
        is_spanned = lower not in ("", upper) and position <= end
        if not is_spanned or text_meaning(sheet, lower) in ("year", "date", "species"):
            spanning = ""
        headings.append(lower or upper)
        above.append("" if meaning(spanning) in ("month", "quarter") else spanning)
    return Header(headings, [""] * width, above, first, last)


def _add_descriptions(sheet: Sheet, header: Header) -> None:
    """Take in the rows below the headings that hold no data, for the units that they state."""
    time, width = time_column(sheet, header.headings), len(header.headings)
    rows: list[list[str]] = []
    for row in range(header.last + 1, len(sheet.cells) - 1)[:MAX_DESCRIPTION_ROWS]:
        if not _is_description(sheet, row, time, is_first=not rows):
            break
        rows.append(list(sheet.cells[row, :width]))
    if not rows:
        return
    header.last += len(rows)
    units = max(rows, key=lambda row: (meaning(row[0]) == "unit", sum(map(is_unit, row))))
    if len(rows) == 1 or meaning(units[0]) == "unit" or any(map(is_unit, units)):
        header.units = [cell.strip("()[]- ") for cell in units]
    described = next((row for row in rows if _DESCRIPTION.fullmatch(words_of(row[0]))), None)
    for position, text in enumerate(originals := list(header.headings)):
        is_unclear = originals.count(text) > 1 or (
            described and _A_RATE.search(described[position])
        )
        if described and described[position] and is_unclear:
            header.headings[position] = f"{text}: {described[position]}"


def _is_description(sheet: Sheet, row: int, time: int | None, is_first: bool) -> bool:
    cells = sheet.cells[row]
    if any(map(is_number, cells)) or UNCOMPUTED in cells:
        return False
    if time is not None:
        label = cells[time]
        is_worded = len(re.findall(r"[^\W\d]{2,}", label)) > 2 and not is_period(label)
        return is_worded or not any(map(str.isdigit, label))
    is_labelled = meaning(cells[0]) == "unit" or _DESCRIPTION.fullmatch(words_of(cells[0]))
    return bool(is_labelled) or (is_first and not cells[0].strip("-"))
