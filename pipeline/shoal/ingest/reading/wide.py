"""Wide tables, with a column for each species, fleet, index, year or month."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.columns import holds_numbers, is_ignored
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.periods import is_period, month_number
from shoal.ingest.reading.vocabulary import (
    RECORD_WORDS,
    STRATUM_WORDS,
    SYNONYMS,
    VAGUE_SYNONYMS,
    heading,
    is_counter,
    is_logarithm,
    is_one_of,
    is_total,
    meaning,
)
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS
from shoal.ingest.unit_names import is_known_unit, is_money
from shoal.wording import listed

_NOT_NAMES = {
    "mean",
    "average",
    "avg",
    "vessels",
    "revenue",
    "discards",
    "tac",
    "quota",
    "cumulative",
}
_A_PERCENTAGE = re.compile(r"^%|[ (]%\)?$")
_AN_INDEX = re.compile(r"(cpue|index|survey)(\d| |$)")
_ABOUT_AN_INDEX = re.compile(
    r"(.* )?(cv|se|sd|var|lower|upper|lo|hi|ci|lci|uci|lcl|ucl|n|hauls|tows|stations)( ?9[05])?"
    r"|(cv|se|sd) .*|(lower|upper) (bound|limit)|std (err|error|dev)|standard (error|deviation)"
    r"|sample size|timing"
)


@dataclass(frozen=True)
class Spread:
    """The columns that hold the values, by position, and the labels that they give to `across`.

    `across` is year, month or heading (a name of some kind); None for one column of values.
    """

    across: str | None
    labels: dict[int, str]
    cvs: dict[int, int] = field(default_factory=dict)


def find_spread(
    layout: Layout, kind: str, used: dict[str, int], findings: Findings
) -> Spread | None:
    """How the values of a table with no column named for them are laid out, if it can be told."""
    free = {
        position: text
        for position, text in enumerate(layout.headings)
        if text and position not in used.values() and not is_ignored(layout, position)
    }
    if not used.keys() & {"year", "date"}:
        years = {p: re.sub(r"^[XxYy]_?(?=\d{4})", "", text) for p, text in free.items()}
        years = {position: text for position, text in years.items() if is_period(text)}
        return Spread("year", years) if years else None
    months = {position: text for position, text in free.items() if month_number(text)}
    is_spelt = len(months) > 2 and not any(text.isdecimal() for text in months.values())
    if (
        "month" not in used
        and (is_spelt or len(months) == 12)
        and not layout.body.source.options.wide
    ):
        return Spread("month", months)
    free = {
        position: text
        for position, text in free.items()
        if holds_numbers(layout, position) and not _is_identifier(layout, position, used)
    }
    return _by_name(layout, kind, used, free, findings) if free else None


def _is_identifier(layout: Layout, position: int, used: dict[str, int]) -> bool:
    """Whether a column such as 'area' tells rows apart. A fleet may be called 'decked boat'."""
    if not is_one_of(layout.headings[position], RECORD_WORDS | STRATUM_WORDS):
        return False
    cells = layout.body.cells
    is_constant = len(cells) > 1 and len(set(cells[:, position])) == 1
    return is_constant or bool(pd.DataFrame(cells[:, list(used.values())]).duplicated().any())


def indices_beside_catch(layout: Layout, used: set[int]) -> Spread | None:
    """Columns such as CPUE1 and CPUE2 in a table of another kind."""
    labels = {
        position: _label(text)
        for position, text in enumerate(layout.headings)
        if position not in used
        and _AN_INDEX.match(words := heading(text).words)
        and not _ABOUT_AN_INDEX.fullmatch(words)
        and holds_numbers(layout, position)
        and not is_ignored(layout, position)
    }
    is_plain = len(labels) == 1 and meaning(next(iter(labels.values())))
    return Spread("heading", labels) if labels and not is_plain else None


def _by_name(
    layout: Layout, kind: str, used: dict[str, int], free: dict[int, str], findings: Findings
) -> Spread | None:
    value = SCHEMAS[kind].values[0]
    asides = {}
    if kind == "index":
        asides = {p: t for p, t in free.items() if _ABOUT_AN_INDEX.fullmatch(heading(t).words)}
    free = {p: t for p, t in free.items() if p not in asides and not is_another_quantity(t, kind)}
    labels = {position: _label(text) for position, text in free.items()}
    if kind in ("catch", "effort", "price"):
        worded = {p: rest for p, label in labels.items() if (rest := _without_word(label, value))}
        labels = worded or labels
        if len(worded) == 1:
            return Spread(None, worded)
    unnamed = [c for c in SCHEMAS[kind].keys if c in NAME_COLUMNS and c not in used]
    is_lone = len(labels) == 1 and used.keys() & set(NAME_COLUMNS) and kind != "index"
    if not labels or not unnamed or (is_lone and not layout.body.source.options.wide):
        return None
    labels = _without_totals(layout, labels, findings)
    _refuse_second_header(layout, list(labels))
    if twice := sorted({name for name in labels.values() if [*labels.values()].count(name) > 1}):
        raise InputError(
            f"{layout.header_place}: more than one column is headed {listed(map(repr, twice))}. "
            "Give each its own heading in one header row, or list species and fleets down the rows."
        )
    cv_of = {re.sub(r"^cv | cv$", "", heading(text).words): p for p, text in asides.items()}
    cvs = {p: cv_of[words] for p, name in labels.items() if (words := heading(name).words) in cv_of}
    return Spread("heading", labels, cvs)


def is_another_quantity(text: str, kind: str) -> bool:
    """Beside cod and hake, a column headed effort, days or average is no species."""
    quantities = {"catch", "effort", "price", *["value"] * (kind != "index")} - {kind}
    words = _NOT_NAMES | (VAGUE_SYNONYMS["effort"] - {"total"} if kind == "catch" else set())
    if is_counter(text) or is_logarithm(text) or _A_PERCENTAGE.search(text):
        return True
    if kind == "catch" and is_money(heading(text).unit):
        return True
    return meaning(text) in quantities or heading(text).words in words


def _refuse_second_header(layout: Layout, positions: list[int]) -> None:
    """Headings that span several columns, from the row above, change what those columns hold."""
    above = [layout.above[position] for position in positions] if layout.above else []
    groups = {text for text in above if text and not is_known_unit(text)}
    if 1 < len(groups) < len(above):
        raise InputError(
            f"{layout.header_place}: {listed(map(repr, sorted(groups)))} in the row above look "
            "like a second header. Give each table a file or sheet of its own with one header "
            "row, or list species and fleets down the rows. If that row is a title, remove it."
        )


def _label(text: str) -> str:
    """A heading without its unit. Other brackets, as in 'Cod (north)', are part of the name."""
    found = heading(text)
    if not is_known_unit(found.unit):
        return text
    if found.label != text:
        return found.label
    return re.sub(rf"[\W_]+(in[\W_]+)?{found.unit.replace(' ', '.')}$", "", text, flags=re.I)


def _without_word(label: str, value: str) -> str | None:
    """'cod' from 'catch_cod' or 'cod landings'; None if the label lacks such a word."""
    words = "|".join(sorted({value, *SYNONYMS[value]}, key=len, reverse=True))
    parts = re.fullmatch(rf"(?:{words})[\W_]+(.+)|(.+?)[\W_]+(?:{words})", label, re.IGNORECASE)
    return (parts[1] or parts[2]) if parts else None


def _without_totals(layout: Layout, labels: dict[int, str], findings: Findings) -> dict[int, str]:
    parts = {position: label for position, label in labels.items() if not is_total(label)}
    if not parts or "totals" in findings.accepted:
        return labels
    for position in labels.keys() - parts.keys():
        message = f"{layout.header_place}: the column '{labels[position]}' is left out as a total."
        findings.flag("total_column", message)
    return parts


def stacked(layout: Layout, positions: list[int]) -> np.ndarray:
    """The cells of these columns, row by row."""
    return layout.body.cells[:, positions].ravel()
