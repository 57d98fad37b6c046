"""The units that a table states: in a title, a heading, a row or column, or the settings."""

import re

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.header import has_years_across
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.vocabulary import (
    AMOUNT_WORDS,
    VAGUE_SYNONYMS,
    heading,
    is_count,
    is_unit,
    plain_unit,
    words_of,
)
from shoal.ingest.schema import ACCOUNTS, MASSES
from shoal.ingest.table import Source, categorical, quoted, repeated
from shoal.ingest.unit_names import effort_unit, is_money, mass_unit, money_unit, ratio_parts
from shoal.wording import listed

_WITH_UNITS = (*MASSES, "effort", "value", "price", "revenue", "cost_per_effort", *ACCOUNTS)
_TITLE_BREAKS = re.compile(
    r"[()\[\];:]|,(?!\d)|\.(?: |$)| - |\b(?:in|en|em|(?-i:i)|by|from|and|units?|of measure)\b"
    r"|\b(?:19|20)\d\d\b",
    re.IGNORECASE,
)
_ON_ALL_FIGURES = re.compile(
    r"(notes?\W+)?(units?\W|(all )?(figures|weights|values|data|catches|landings|quantities)"
    r"( are)?( given| expressed)? in )(?!.*\b(19|20)\d\d\b)[^,;]*",
    re.IGNORECASE,
)
_MULTIPLIER = re.compile(r"unit mult(iplier)?|powercode( code)?|scalar id")


def unit_of(layout: Layout, position: int) -> str:
    """The unit in or under a column's heading."""
    found = heading(layout.headings[position])
    if is_unit(found.text):
        return plain_unit(found.text.strip("()[]"))
    is_effort = found.words in VAGUE_SYNONYMS["effort"] - AMOUNT_WORDS
    return plain_unit(found.unit or layout.units[position] or (found.words if is_effort else ""))


def is_corner(layout: Layout, position: int) -> bool:
    """Whether a heading stands over the names of rows, with the years across. It may be a unit."""
    return not position and has_years_across(layout.headings) and not layout.holds_numbers(0)


def title_unit(layout: Layout, column: str) -> str:
    """The one unit in the titles, or in a note on all the figures, that this column could have."""
    if not layout.body.source.options.infer:
        return ""
    texts = (*layout.titles, *filter(_ON_ALL_FIGURES.fullmatch, layout.notes))
    if is_unit(layout.headings[0]) and is_corner(layout, 0):
        texts += (layout.headings[0],)
    pieces = (piece.strip() for text in texts for piece in _TITLE_BREAKS.split(text))
    units = list(dict.fromkeys(map(plain_unit, filter(None, map(_leading_unit, pieces)))))
    if column in MASSES:
        fitting = [u for u in units if (mass_unit(u) or is_count(u)) and not ratio_parts(u)[1]]
    elif column == "effort":
        fitting = [unit for unit in units if effort_unit(unit) and not ratio_parts(unit)[1]]
    elif column in ("price", "cost_per_effort"):
        fitting = [unit for unit in units if money_unit(unit) and ratio_parts(unit)[1]]
    else:
        fitting = [u for u in units if is_money(u) and not ratio_parts(u)[1] and column != "value"]
    return fitting[0] if len(fitting) == 1 else ""


def _unit_in_name(source: Source) -> str:
    """The weight that ends a sheet's or file's name. MT and LB may as well be countries."""
    units = (plain_unit(heading(name).unit) for name in reversed(source.aliases))
    weights = (u for u in units if is_unit(u) and mass_unit(u) and not ratio_parts(u)[1])
    return next((u for u in weights if source.options.infer and u not in ("mt", "lb")), "")


def _leading_unit(text: str) -> str:
    """The text if it is a unit, or else the weight that starts it, as in 'kg of whole fish'."""
    if is_unit(text):
        return text
    words = [] if re.search(r"/|\b(per|por|par|pro|je)\b", text) else text.split()[:5]
    starts = (" ".join(words[:count]) for count in range(len(words), 0, -1))
    units = (start for start in starts if is_unit(start) and mass_unit(plain_unit(start)))
    return next((unit for unit in units if unit.casefold() not in ("t", "mt", "pound")), "")


def title_is_money(layout: Layout) -> bool:
    return bool(title_unit(layout, "revenue")) and not title_unit(layout, "catch")


def stated_units(
    layout: Layout,
    columns: dict[str, int | None],
    by_row: pd.Categorical | None,
    is_main: bool,
    findings: Findings,
) -> dict[str, pd.Categorical]:
    """The stated unit of each column, row by row. A wide table's values have no position."""
    source, units = layout.body.source, {}
    for column, position in ((c, p) for c, p in columns.items() if c in _WITH_UNITS):
        is_weight_sold = column == "catch" and bool({"revenue", "price"} & set(columns))
        stated = source.options.unit if is_main and not is_weight_sold else None
        unit = stated or ("" if position is None else unit_of(layout, position))
        if not unit and (unit := title_unit(layout, column)):
            findings.note(source.name, f"the unit of {column}, {unit}, comes from the title")
        if not unit and column in MASSES and not is_weight_sold and (unit := _unit_in_name(source)):
            findings.note(source.name, f"the unit of {column}, {unit}, comes from the name")
        own = layout.pivoted[position].units if position in layout.pivoted else by_row
        if own is not None and not stated and (position in layout.pivoted or not is_weight_sold):
            units[f"{column}_unit"] = _row_units(own, unit)
        elif unit:
            units[f"{column}_unit"] = repeated(unit, len(layout.body.cells))
    return units


def refuse_unlike_units(layout: Layout, position: int) -> None:
    """Beside weights, rows in any other unit can be neither converted nor added."""
    cells = layout.column(position)
    others = [unit for unit in cells.categories if unit and not mass_unit(plain_unit(unit))]
    if others and any(mass_unit(plain_unit(unit)) for unit in cells.categories):
        name, row = layout.name_of(position), int(cells.isin(others).argmax())
        raise InputError(
            f"{layout.body.at(row)}, column {name}: catch in {listed(map(repr, others))} cannot "
            "be converted to a weight. Convert it, or set "
            f"{layout.body.source.rows_setting('drop', name, others)}."
        )


def refuse_multiplier(layout: Layout, unit_position: int | None) -> None:
    """SDMX exports give the power of ten of their figures in a column apart from the unit."""
    source = layout.body.source
    for position, text in enumerate(layout.headings):
        if source.options.unit or layout.stated(text) or not _MULTIPLIER.fullmatch(words_of(text)):
            continue
        powers = layout.column(position).categories
        if not any(re.fullmatch("[1-9]", power) for power in powers):
            continue
        remedy = "Multiply the figures by it, and remove the column."
        unit = "t" if unit_position is None else plain_unit(layout.body.cells[0, unit_position])
        if len(powers) == 1:
            stated = source.setting("unit", quoted(f"{10 ** int(powers[0])} {unit}"))
            remedy = f"If they are in 10^{powers[0]} {unit}, set {stated}."
        raise InputError(f"{layout.header_place}: '{text}' scales the figures. {remedy}")


def _row_units(cells: pd.Categorical | np.ndarray, default: str) -> pd.Categorical:
    return categorical(cells, lambda cell: plain_unit(cell) or default)
