"""Numbers as people write them: decimal commas, thousands separators and marks for 'unknown'."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.sheet import Sheet

# Read in place of a cell that is neither a number nor a mark for a missing one.
UNREADABLE = math.inf
LARGEST = 1e30
MISSING_MARKS = frozenset(
    ("", "na", "n/a", "#n/a", "#na", "<na>", "n.a.", "n.a", "nan", "null", "none", "nd", "n.d.")
) | {"-", "--", "–", "—", ".", "..", "...", "…", ":", "?", "missing", "unknown", "no data", "\\n"}


def _grammar(decimal: str, groups: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+|[1-9]\d?(?:[{groups}]\d\d)+[{groups}]\d{{3}}"
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_GRAMMARS = {"point": _grammar(".", ", '"), "comma": _grammar(",", ". '")}
_TO_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# FAO's and Eurostat's status letters. Those that could be a unit or a multiple are not among them.
_MARKED = re.compile(
    r"(.*[\d:.])(?: +([EFINPQRX]|[bcefinprsuvz]{1,3}|\([a-z]\))|([EF])| ?(\*+|†))|(0) (0)"
)
CONFIDENTIAL = frozenset(("c", "Q"))
_ENOUGH_VOTES = 1000
_SIGNS = str.maketrans({"\u2212": "-", "\u2019": "'"})


def split_mark(cell: str) -> tuple[str, str]:
    """'395' and 'F' from '395 F'."""
    found = None if cell[-1:].isdigit() and cell != "0 0" else _MARKED.fullmatch(cell)
    if not found:
        return cell, ""
    number, mark = filter(None, found.groups())
    return number, mark


def _tidy(cell: str) -> str:
    cell = split_mark(cell)[0]
    if not cell.isascii():
        # Superscripts are footnotes, and must not become digits.
        if any(unicodedata.category(letter) == "No" for letter in cell):
            return cell
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    return cell.strip("$€£¥ ") or cell


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return any(grammar.fullmatch(_tidy(cell)) for grammar in _GRAMMARS.values())


def number_reader(
    decimal: str, missing: list[str], percent: float | None = None
) -> Callable[[str], float]:
    """A function from a cell to its number: NaN if missing, and UNREADABLE if neither."""
    grammar, to_plain = _GRAMMARS[decimal], _TO_PLAIN[decimal]
    is_plain = re.compile(rf"[0-9]{{1,20}}[{'.' if decimal == 'point' else ','}]?[0-9]*").fullmatch
    marks = MISSING_MARKS | {mark.casefold() for mark in missing}
    codes = {float(mark) for mark in missing if re.fullmatch(r"-?\d+(\.\d+)?", mark)}

    def read(cell: str) -> float:
        if not codes and is_plain(cell):
            return float(cell.replace(",", "."))
        if percent and cell.endswith("%"):
            return read(cell[:-1].strip()) * percent
        number, mark = split_mark(cell)
        if mark and (number in marks or (number == "0" and mark in CONFIDENTIAL)):
            return math.nan
        if mark and cell.casefold() in marks:
            return math.nan
        if grammar.fullmatch(text := _tidy(cell)):
            value = float(text.translate(to_plain))
            return math.nan if value in codes else value if abs(value) < LARGEST else UNREADABLE
        return math.nan if cell.casefold() in marks else UNREADABLE

    return read


def decimal_mark(sheet: Sheet, columns: list[int], findings: Findings) -> str:
    """'point' or 'comma', as these columns show it. Refuses where 1,234 could be read both ways."""
    if sheet.source.options.decimal:
        return sheet.source.options.decimal
    by_column = [sheet.cells[:, column] for column in columns]
    if sheet.delimiter in (",", " ") and not any("," in "".join(cells) for cells in by_column):
        return "point"
    votes, doubtful = dict.fromkeys(_GRAMMARS, 0), None
    for cell in (_tidy(c) for cells in by_column for c in cells if "," in c or "." in c):
        doubtful = doubtful or (cell if _EITHER_WAY.fullmatch(cell) else None)
        fits = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(cell.rstrip("%"))]
        if len(fits) == 1:
            votes[fits[0]] += 1
            if votes[fits[0]] == _ENOUGH_VOTES:
                return fits[0]
    if any(votes.values()) or doubtful is None:
        return max(votes, key=votes.__getitem__)
    if len(shown := set(filter(None, map(_shown_by_whole_numbers, by_column)))) == 1:
        return shown.pop()
    row = next(
        i for i, cells in enumerate(sheet.cells[:, columns]) if doubtful in map(_tidy, cells)
    )
    return _usual_mark(sheet, sheet.at(row), doubtful, findings)


def _shown_by_whole_numbers(column: np.ndarray) -> str | None:
    """Beside 1234, the mark in 1,234 is decimal. Beside 950, that in 1,230 groups thousands."""
    doubtful = [cell for cell in column if _EITHER_WAY.fullmatch(cell)]
    whole = [cell for cell in column if cell.isdecimal() and cell != "0"]
    if not whole or len({cell[-4] for cell in doubtful}) != 1:
        return None
    as_decimal, as_group = ("comma", "point") if "," in doubtful[0] else ("point", "comma")
    if any(len(cell) > 3 for cell in whole):
        return as_decimal
    return as_group if any(cell.endswith("0") for cell in doubtful) else None


def _usual_mark(sheet: Sheet, place: str, cell: str, findings: Findings) -> str:
    is_comma = "," in cell
    if sheet.delimiter == "," or (sheet.delimiter != ";" and not is_comma):
        message = (
            f"{place}: '{cell}' and its like are read as {cell.replace(',', '')}. "
            "If that is wrong, set input.decimal: comma."
        )
        findings.flag("decimal_mark", message)
        return "point"
    raise InputError(
        f"{place}: the {'comma' if is_comma else 'point'} in '{cell}' could mark decimals or "
        "thousands, and no other number shows which. Set input.decimal to point or comma, "
        f"or for this file {sheet.source.setting('decimal', 'comma')}."
    )
