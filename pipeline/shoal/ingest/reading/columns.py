"""Deciding which column of a sheet is which column of a table."""

import re
from collections.abc import Collection

import pandas as pd

from shoal.errors import InputError, nearest, suggestion
from shoal.ingest.reading.header import stated_meaning
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.numbers import is_number
from shoal.ingest.reading.vocabulary import (
    COLUMNS,
    RECORD_WORDS,
    STRATUM_WORDS,
    SYNONYMS,
    TIME_COLUMNS,
    VAGUE_SYNONYMS,
    heading,
    is_counter,
    is_logarithm,
    is_one_of,
    meaning,
    words_of,
)
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS, SERIES
from shoal.ingest.unit_names import is_money
from shoal.wording import listed

IGNORE = "ignore"
_PER = re.compile(r"(?:/|\bper )\s*(year|yr|month|day|hour|h\b|trip|effort|unit)")
# How well a heading fits a column, best first.
_STATED, _EXACT, _SYNONYM, _VAGUE = range(4)


def holds_numbers(layout: Layout, position: int) -> bool:
    return any(map(is_number, layout.column(position).categories[:50]))


def is_ignored(layout: Layout, position: int) -> bool:
    return stated_meaning(layout.body, layout.headings[position]) == IGNORE


def _holds_a_series(layout: Layout, position: int) -> bool:
    """Whether a column headed 'index' or 'survey' holds its values, rather than its name."""
    if "value" in (heading(text).words for text in layout.headings):
        return False
    numbers = [cell for cell in layout.body.cells[:2000, position] if is_number(cell)]
    has_decimals = not all(cell.isdecimal() for cell in numbers)
    return has_decimals or len(set(numbers)) > max(1, len(numbers) / 2)


def kinds_shown(layout: Layout) -> list[str]:
    """The tables whose values some heading clearly names."""
    found = {stated_meaning(layout.body, text) or meaning(text) for text in layout.headings}
    if "index" in found and "value" in assign_columns(layout, "index", is_main=False):
        found.add("value")
    elif not any(heading(text).words in SYNONYMS["value"] for text in layout.headings):
        found -= {"value"} - set(layout.body.source.options.columns.values())
    kinds = [kind for kind in (*SERIES, "deflator") if found & set(SCHEMAS[kind].values)]
    if "species" in found and "year" not in found and found & set(SCHEMAS["priors"].values):
        return ["priors"]
    return kinds or ["assessment"] * ({"biomass", "r", "K"} <= found)


def assign_columns(layout: Layout, kind: str, is_main: bool = True) -> dict[str, int]:
    """The position of each column found. Vague headings count only in a sheet's main table."""
    schema = SCHEMAS[kind]
    wanted = {*schema.columns, *(TIME_COLUMNS if "year" in schema.keys else ())}
    wanted |= {"unit"} if is_main and kind in SERIES else set()
    wanted |= {"species"} if kind in ("effort", "cost") else set()
    ranked: dict[str, list[tuple[int, int]]] = {}
    for position in range(len(layout.headings)):
        if fit := _best_fit(layout, position, wanted, is_main):
            ranked.setdefault(fit[1], []).append((fit[0], position))
    if "date" in ranked and min(ranked.get("year", [(0, 0)]))[0] == _VAGUE:
        del ranked["year"]  # 'time' beside a date is the time of day
    assigned = {}
    for column, fits in ranked.items():
        rivals = [position for rank, position in fits if rank == min(fits)[0]]
        # The plainest heading first, whatever the order of the columns.
        rivals.sort(
            key=lambda position: (len(layout.headings[position]), layout.headings[position])
        )
        if len(rivals) == 1 or (column in NAME_COLUMNS and _say_the_same(layout, rivals)):
            assigned[column] = rivals[0]
        elif column != "value" or "index" in ranked:  # else a wide table of indices
            names = [layout.headings[position] for position in rivals]
            raise InputError(
                f"{layout.header_place}: {listed(map(repr, names))} could each be the {column} "
                f"column. Keep one, or set input.columns: {{{names[-1]}: ignore}}."
            )
    if kind == "catch" and is_main:
        _refuse_value_beside_weight(layout, assigned)
    return assigned


def _refuse_value_beside_weight(layout: Layout, assigned: dict[str, int]) -> None:
    """Beside another column of amounts, a catch table's 'value' is as likely to be money."""
    text = layout.headings[assigned["catch"]] if "catch" in assigned else ""
    if words_of(text) != "value" or stated_meaning(layout.body, text):
        return
    for position, other in enumerate(layout.headings):
        is_known = (
            position in assigned.values()
            or meaning(other)
            or is_ignored(layout, position)
            or is_one_of(other, RECORD_WORDS | STRATUM_WORDS)
            or is_counter(other)
        )
        if other and not is_known and holds_numbers(layout, position):
            raise InputError(
                f"{layout.header_place}: the catch could be '{text}', or that could be money and "
                f"the catch '{other}'. Say which with input.columns: {{{other}: catch}} or "
                f"{{{text}: catch}}."
            )


def _say_the_same(layout: Layout, positions: list[int]) -> bool:
    """Whether the first column tells rows apart as finely as any, like a code beside a name."""
    names = pd.DataFrame(layout.body.cells[:, positions]).drop_duplicates()
    return names[0].is_unique


def _best_fit(
    layout: Layout, position: int, wanted: Collection[str], is_main: bool
) -> tuple[int, str] | None:
    text = layout.headings[position]
    if stated := stated_meaning(layout.body, text):
        if stated not in (*COLUMNS, IGNORE):
            raise InputError(
                f"settings, input.columns.{text}: no column '{stated}'. "
                + suggestion(stated, [*COLUMNS, IGNORE])
            )
        return (_STATED, stated) if stated in wanted else None
    column, words = meaning(text), heading(text).words
    if is_money(heading(text).unit or layout.units[position]):
        wanted = set(wanted) - {"catch", "effort"}
    if is_logarithm(text):
        wanted = set(wanted) - {"catch", "effort", "value"}
    if column == "index" and "value" in wanted and _holds_a_series(layout, position):
        return _SYNONYM, "value"
    if (
        words in ("cost", "costs")
        and "total_cost" in wanted
        and (per := _PER.search(heading(text).unit))
    ):
        return _SYNONYM, "total_cost" if per[1] in ("year", "yr", "month") else "cost_per_effort"
    if column and column in wanted and (is_main or words != "value"):
        return (_EXACT if words == words_of(column) else _SYNONYM), column
    vague = (c for c in wanted if words in VAGUE_SYNONYMS.get(c, ()))
    column = next((c for c in vague if is_main or c in ("year", "index")), None)
    return (_VAGUE, column) if column else None


def refuse_misspelt(layout: Layout, kind: str, used: dict[str, int], unused: list[int]) -> None:
    """A misspelt optional column, such as fleet, would otherwise go unread."""
    absent = [column for column in SCHEMAS[kind].columns if column not in used and len(column) > 3]
    problems = [
        f"{layout.header_place}: unknown column '{text}'. Did you mean '{match}'? "
        f"Correct it, or set input.columns: {{{text}: {match}}} or {{{text}: ignore}}."
        for text in (layout.headings[p] for p in unused if not is_ignored(layout, p))
        if not meaning(text) and (match := nearest(heading(text).words, absent, 0.8))
    ]
    if problems:
        raise InputError(*problems)


def missing_column(layout: Layout, kind: str, column: str) -> InputError:
    if column != "year" and (
        logs := [t for t in layout.headings if is_logarithm(t) and meaning(t) != "cv"]
    ):
        return InputError(
            f"{layout.header_place}: '{logs[0]}' looks like a logarithm. Give the values "
            "themselves, or if it is none, change the heading."
        )
    named = [repr(text) for text in layout.headings if text]
    return InputError(
        f"{layout.header_place}: no column {column} among {listed(named)}. "
        f"The {kind} table has {', '.join(SCHEMAS[kind].columns)}. Add it, or say which heading "
        f"it is with input.columns: {{HEADING: {column.split()[0]}}}. If this is no {kind} "
        f"table, set {layout.body.source.setting('table', 'ignore')}."
    )
