"""Years, split years, quarters, months and dates."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.schema import YEAR_RANGE
from shoal.ingest.table import Source, coded

_MONTH_NAMES = (
    "january enero janvier januar gennaio janeiro januari",
    "february febrero fevrier februar febbraio fevereiro februari",
    "march marzo mars marz marco maart marts mrt mrz",
    "april abril avril aprile",
    "may mayo mai maggio maio mei maj",
    "june junio juin juni giugno junho",
    "july julio juillet juli luglio julho",
    "augustus agosto aout augusti",
    "september septiembre septembre settembre setembro",
    "october octubre octobre oktober ottobre outubro",
    "november noviembre novembre novembro",
    "december diciembre decembre dezember dicembre dezembro desember",
)
_SPLIT_YEAR = re.compile(r"(\d{4}) ?[-/–_] ?(\d\d|\d{4})")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
# A year that a spreadsheet has formatted like any other number.
_FORMATTED_YEAR = re.compile(r"[12][., ']\d{3}|[12]([.,]\d{1,3})?e\+?0*3")
_SERIAL = re.compile(r"[1-7]\d{4}(\.\d+)?")
# A time of day, or a footnote's mark.
_AFTER_A_PERIOD = re.compile(r"[t ]\d\d?:\d\d.*|(?<=\d) ?([*†]+|\((p|e|prov\w*\.?|prel\w*\.?)\))$")
_QUARTER_WORD = r"(?:q|qtr|quarter|quartal|t|tr|trim|trimestre|k|kv|kw|kvartal|kwartaal)"
_QUARTER = re.compile(
    rf"{_QUARTER_WORD}[ ._-]*([1-4]|i{{1,3}}|iv)"
    rf"|([1-4]|i{{1,3}}|iv|first|second|third|fourth)(?:st|nd|rd|th|er|e|eme|o|°)?"
    rf"[ ._-]*{_QUARTER_WORD}"
)
_ORDINALS = ("1 i first", "2 ii second", "3 iii third", "4 iv fourth")
_FORMS = [
    re.compile(
        form.replace("Y", r"(?P<year>\d{4})")
        .replace("M", r"(?P<month>\d\d?)")
        .replace("N", r"(?P<month>[a-z]{3,})\.?")
        .replace("D", r"(?P<day>\d\d?)")
        .replace("Q", r"(?:q|t|k|kv|kw)(?P<quarter>[1-4])")
    )
    for form in (
        r"Y([.,]0+)?",
        r"Y[-/.]M[-/.]D",
        r"Y[-/m]M",
        r"Y(?P<month>\d\d)(?P<day>\d\d)?",
        r"M[-/.]Y",
        r"(D(st|nd|rd|th|\.)?[-/ ]?)?N[-/, ]*Y",
        r"N D(st|nd|rd|th)?,? Y",
        r"Y[-/ ]N([-/ ]D)?",
        r"Y[-/ ]?Q",
        r"Q[-/ ]?Y",
    )
]


class Period(NamedTuple):
    """Zero stands for a part that is not given; a year of zero for a cell that is no period."""

    year: int = 0
    month: int = 0
    day: int = 0
    quarter: int = 0


def plain(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def month_number(cell: str) -> int:
    """1 to 12 from a number or a name; 0 if it is neither."""
    text = plain(cell).rstrip(".")
    if number := re.fullmatch(r"m?(0?[1-9]|1[0-2])([.,]0+)?", text):
        return int(number[1])
    months = [
        month
        for month, names in enumerate(_MONTH_NAMES, 1)
        if len(text) >= 3 and any(name.startswith(text) for name in names.split())
    ]
    return months[0] if len(months) == 1 else 0


def quarter_number(cell: str) -> int:
    """1 to 4 from '2', 'Q2', 'II', '2nd quarter' or 'Apr-Jun'; 0 if it is none."""
    text = plain(cell).rstrip(".")
    if len(ends := re.split(r" ?[-–/] ?", text)) == 2 and not text[:1].isdigit():
        first, last = map(month_number, ends)
        if first % 3 == 1 and last == first + 2:
            return last // 3
    if worded := _QUARTER.fullmatch(text):
        text = worded[1] or worded[2]
    text = re.sub(r"[.,]0+$", "", text)
    return next((n for n, words in enumerate(_ORDINALS, 1) if text in words.split()), 0)


@lru_cache(maxsize=4)
def quarter_headings(texts: tuple[str, ...]) -> set[str]:
    """TR1 and K2 are as often gears, so as quarters they need all four and no fifth."""
    numbers = {text: quarter_number(text) for text in texts if re.search(r"\D", text)}
    quarters = {text for text in numbers if numbers[text]}
    if not any(re.fullmatch(r"(?i)(tr?|k)[ ._-]*\w|[IV]+", text) for text in quarters):
        return quarters
    stems = {text[:-1] for text in quarters}
    has_fifth = any(text[:-1] in stems and text[-1].isdigit() for text in numbers.keys() - quarters)
    return quarters if len({numbers[text] for text in quarters}) == 4 and not has_fifth else set()


def _bare(cell: str) -> str:
    """Without FishStatJ's brackets, a time of day or a footnote's mark."""
    text = _AFTER_A_PERIOD.sub("", plain(cell.rstrip("¹²³⁴⁵⁶⁷⁸⁹")))
    return text[1:-1] if text.startswith("[") and text.endswith("]") else text


def year_heading(text: str) -> str | None:
    """The period that heads a column, as in '2020', 'X2020' or '[2020]'; None if it is none."""
    period = _bare(re.sub(r"^[XxYy]_?(?=\d{4})", "", text))
    return period if is_period(period) else None


def is_period(cell: str) -> bool:
    """Whether a cell is a year or date under some reading."""
    text = _bare(cell)
    return bool(_split_year(text) or _YEAR_LAST.fullmatch(text) or _unambiguous(text).year)


def read_periods(
    cells: pd.Series, is_date: bool, source: Source, findings: Findings
) -> pd.DataFrame:
    """A Period's columns for each cell. `cells` is indexed by row number."""
    codes, distinct = coded(cells)
    texts = [_bare(cell) for cell in distinct]

    def place(position: int) -> str:
        row = cells.index[np.argmax(codes == position)]
        return f"{source.name}, row {row}: '{distinct[position]}'"

    is_split = _are_split_years(texts, is_date)
    if is_split:
        first = next(i for i, text in enumerate(texts) if _split_year(text))
        message = f"{place(first)} and its like are split years, and count as their first year."
        findings.flag("split_years", message)
    serials = [i for i, text in enumerate(texts) if is_date and _SERIAL.fullmatch(text)]
    if serials:
        message = (
            f"{place(serials[0])} and its like are read as spreadsheet dates: this one as "
            f"{_from_serial(texts[serials[0]])}."
        )
        findings.flag("serial_dates", message)
    is_day_first = _is_day_first(texts, source, place)

    def read(text: str) -> Period:
        if _FORMATTED_YEAR.fullmatch(text):
            return _checked(int(re.sub(r"\D", "", text.partition("e")[0]).ljust(4, "0")))
        if is_split and (year := _split_year(text)):
            return _checked(year)
        if is_date and _SERIAL.fullmatch(text):
            return Period(*_from_serial(text).timetuple()[:3])
        if parts := _YEAR_LAST.fullmatch(text):
            day, month = (parts[1], parts[3]) if is_day_first else (parts[3], parts[1])
            return _checked(int(parts[4]), int(month), int(day))
        return _unambiguous(text)

    periods = np.array([read(text) for text in texts], dtype=np.int16).reshape(-1, 4)
    return pd.DataFrame(periods[codes], columns=Period._fields)


def _from_serial(text: str) -> date:
    return date(1899, 12, 30) + timedelta(days=int(float(text)))


def _checked(year: int, month: int | None = None, day: int | None = None) -> Period:
    try:
        date(year, 1 if month is None else month, 1 if day is None else day)
    except ValueError:
        return Period()
    return (
        Period(year, month or 0, day or 0) if YEAR_RANGE[0] <= year <= YEAR_RANGE[1] else Period()
    )


def _unambiguous(text: str) -> Period:
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None:
        return Period()
    parts = {name: part for name, part in match.groupdict().items() if part}
    month = month_number(parts["month"]) if "month" in parts else None
    day = int(parts["day"]) if "day" in parts else None
    return _checked(int(parts["year"]), month, day)._replace(quarter=int(parts.get("quarter", 0)))


def _split_year(text: str) -> int:
    parts = _SPLIT_YEAR.fullmatch(text)
    return int(parts[1]) if parts and str(int(parts[1]) + 1).endswith(parts[2]) else 0


def _are_split_years(texts: list[str], is_date: bool) -> bool:
    """2011-12 is a split year or a December, according to the company it keeps."""
    pairs = [text for text in texts if _SPLIT_YEAR.fullmatch(text)]
    split = [text for text in pairs if _split_year(text)]
    if any(not _unambiguous(text).year for text in split):
        return True
    return bool(split) and split == pairs and (len(split) > 1 or not is_date)


def _is_day_first(texts: list[str], source: Source, place: Callable[[int], str]) -> bool:
    if source.options.dates:
        return source.options.dates == "day-first"
    dates = {i: parts for i, text in enumerate(texts) if (parts := _YEAR_LAST.fullmatch(text))}
    firsts, seconds = ([int(parts[field]) for parts in dates.values()] for field in (1, 3))
    days_first, days_second = (sum(n > 12 for n in field) for field in (firsts, seconds))
    if days_first or days_second:
        return days_first >= days_second
    if firsts == seconds or all(parts[2] == "." for parts in dates.values()):
        return True
    # The first of all twelve months, rather than the first twelve days of January.
    if sorted((len(set(firsts)), len(set(seconds)))) == [1, 12] and 1 in (
        max(firsts),
        max(seconds),
    ):
        return max(firsts) == 1
    doubtful = next(i for i, parts in dates.items() if int(parts[1]) != int(parts[3]))
    raise InputError(
        f"{place(doubtful)} could have the day or the month first, and no other date shows "
        "which. Set input.dates to day-first or month-first."
    )
