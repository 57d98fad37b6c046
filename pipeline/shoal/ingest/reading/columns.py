"""Deciding which column of a sheet is which column of a table."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from shoal.errors import InputError, nearest, suggestion
from shoal.ingest.reading.header import text_meaning
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.numbers import is_number
from shoal.ingest.reading.periods import is_period
from shoal.ingest.reading.stated_units import is_corner, unit_of
from shoal.ingest.reading.uncertainty import measure_of_error
from shoal.ingest.reading.vocabulary import (
    AMOUNT_WORDS,
    COLUMNS,
    ERROR_COLUMNS,
    HEADING,
    HEADING_ABOVE,
    IGNORE,
    PART,
    RECORD_WORDS,
    REMOVALS_WORDS,
    STRATUM_WORDS,
    SYNONYMS,
    TIME_COLUMNS,
    VAGUE_SYNONYMS,
    VALUE_WORDS,
    heading,
    is_count,
    is_counter,
    is_logarithm,
    is_one_of,
    is_unit,
    meaning,
    plain_unit,
    split_camel,
    words_of,
)
from shoal.ingest.schema import MASSES, NAME_COLUMNS, SCHEMAS, SERIES
from shoal.ingest.unit_names import is_duration, is_money, mass_unit, ratio_parts
from shoal.wording import listed

# Other things whose headings look like a misspelt column, as 'discard rate' and 'vessel' do.
_NEAR_MISSES = ("vessel", "discard")
_SETTABLE = (*COLUMNS, *ERROR_COLUMNS, PART, IGNORE)
_PER = re.compile(r"(?:/|\bper )\s*(year|yr|month|day|hour|h\b|trip|effort|unit)")
_UNITS_OF = {"catch": "(catch|landings?|weight) units?", "effort": "(eff|effort) units?"}
MAX_CHOICES = 4
# How well a heading fits a column, best first.
_STATED, _EXACT, _SYNONYM, _VAGUE = range(4)


def value_columns(kind: str) -> tuple[str, ...]:
    """The columns of which a sheet needs one to give a table of this kind."""
    return (*SCHEMAS[kind].values, *(["revenue"] if kind == "price" else []))


def is_ignored(layout: Layout, position: int) -> bool:
    return layout.stated(layout.headings[position]) == IGNORE


def _holds_a_series(layout: Layout, position: int) -> bool:
    """Whether a column headed 'index' or 'survey' holds its values, rather than its name."""
    if "value" in (heading(text).words for text in layout.headings):
        return False
    numbers = [cell for cell in layout.body.cells[:2000, position] if is_number(cell)]
    has_decimals = not all(cell.isdecimal() for cell in numbers)
    return has_decimals or len(set(numbers)) > max(1, len(numbers) / 2)


def _holds_amounts(layout: Layout, position: int) -> bool:
    """Whether a column headed 'Fleet' or 'Stock' has figures that change yearly, and no names."""
    cells = layout.column(position).categories
    if len(cells) < max(3, len(layout.body.cells) / 2) or not all(
        map(is_number, filter(None, cells))
    ):
        return False
    years = (p for p, text in enumerate(layout.headings) if meaning(text) == "year")
    return any(len(layout.column(p).categories) == len(layout.body.cells) for p in years)


def kinds_shown(layout: Layout) -> list[str]:
    """The tables whose values some heading clearly names."""
    found = {layout.stated(text) or meaning(text) for text in layout.headings}
    if "index" in found and "value" in assign_columns(layout, "index", is_main=False):
        found.add("value")
    elif not any(heading(text).words in SYNONYMS["value"] for text in layout.headings):
        found -= {"value"} - set(layout.body.source.options.columns.values())
    if any(_is_revenue(layout, position) for position in range(layout.width)):
        found.add("revenue")
    kinds = [kind for kind in (*SERIES, "deflator") if found & set(SCHEMAS[kind].values)]
    if "species" in found and "year" not in found and found & set(SCHEMAS["priors"].values):
        return ["priors"]
    if "discards" in found and "catch" not in kinds:
        kinds.append("discards")
    if "revenue" in found and "price" not in kinds:
        kinds.append("price")
    if not kinds and {"biomass", "r", "K"} <= found:
        return ["assessment"]
    return kinds


def _wanted(layout: Layout, kind: str, is_main: bool) -> set[str]:
    schema = SCHEMAS[kind]
    wanted = {*schema.columns, *value_columns(kind)}
    if "year" in schema.keys:
        wanted |= set(TIME_COLUMNS)
    if is_main and kind in (*SERIES, "discards"):
        wanted.add("unit")
    if kind in ("effort", "cost"):
        wanted.add("species")
    if kind == "catch" and _has_index(layout):
        wanted -= {"cv", "stdevfac"}
    return wanted


def _has_index(layout: Layout) -> bool:
    words = (heading(text).words for text in layout.headings if not is_unit(text))
    return "value" in map(layout.stated, layout.headings) or any(
        text in SYNONYMS["value"] or re.match(r"(cpue|index|survey)(\d| |$)", text)
        for text in words
    )


def assign_columns(layout: Layout, kind: str, is_main: bool = True) -> dict[str, int]:
    """The position of each column found. Vague headings count only in a sheet's main table."""
    wanted = _wanted(layout, kind, is_main)
    ranked: dict[str, list[tuple[int, int]]] = {}
    for position in range(layout.width):
        if fit := _best_fit(layout, position, kind, wanted, is_main):
            ranked.setdefault(fit[1], []).append((fit[0], position))
    _settle_overlaps(layout, ranked)
    assigned = {}
    for column, fits in ranked.items():
        rivals = [position for rank, position in fits if rank == min(fits)[0]]
        # The plainest heading first, whatever the order of the columns.
        rivals.sort(key=lambda p: (len(layout.headings[p]), layout.headings[p]))
        if len(rivals) > 1 and column in MASSES:
            rivals = _weights_among(layout, rivals)
        is_name = column in (*NAME_COLUMNS, "unit")
        if len(rivals) == 1 or (is_name and _say_the_same(layout, rivals)):
            assigned[column] = rivals[0]
        elif column not in ("value", "cv") or "index" in ranked or kind == "catch":
            raise _rivals(layout, column, rivals)  # else a wide table of indices
    if kind == "catch" and is_main:
        _refuse_value_beside_weight(layout, assigned)
    return assigned


def _settle_overlaps(layout: Layout, ranked: dict[str, list[tuple[int, int]]]) -> None:
    """Drop the columns that a clearer one of another name makes needless."""
    best = {column: min(fits) for column, fits in ranked.items()}
    for clear, vague in (("date", "year"), ("landings", "catch"), ("revenue", "price")):
        if clear in best and vague in best and best[vague][0] == _VAGUE:
            # A total beside landings and discards is their sum, and 'time' beside a date an hour.
            del ranked[vague]
    if not layout.body.source.options.infer and ranked.keys() & {"catch", "landings"}:
        # One column is the catch, unless the settings state more.
        beside = {"discards", *(["landings"] if "catch" in ranked else [])}
        for column in beside & ranked.keys():
            if best[column][0] != _STATED:
                del ranked[column]
    _refuse_biomass_beside_numbers(layout, sorted(ranked.get("value", [])))
    if {"catch", "landings"} <= ranked.keys():
        (rank, catch), (other_rank, landings) = best["catch"], best["landings"]
        is_total = rank == _STATED or heading(layout.headings[catch]).words in REMOVALS_WORDS
        if _STATED in (rank, other_rank) and rank != other_rank and "discards" not in ranked:
            del ranked["landings" if rank == _STATED else "catch"]
        elif not is_total and "discards" not in ranked:
            raise _rivals(layout, "catch", [landings, catch])


def _refuse_biomass_beside_numbers(layout: Layout, fits: list[tuple[int, int]]) -> None:
    """'Abundance' is the clearer word for an index, but beside a biomass it counts fish."""
    words = [heading(layout.headings[position]).words for _, position in fits]
    weighed = [p for (_, p), text in zip(fits, words, strict=True) if "biomas" in text]
    is_open = weighed and fits[0][0] != _STATED and not layout.body.source.options.wide
    if is_open and re.fullmatch(r"ab+[ou]ndan\w+", words[0]):
        raise _rivals(layout, "value", [weighed[0], fits[0][1]])


def _rivals(layout: Layout, column: str, rivals: list[int]) -> InputError:
    def choice(kept: int) -> str:
        others = {layout.name_of(position): IGNORE for position in rivals if position != kept}
        return f"For '{layout.name_of(kept)}', set {layout.body.source.columns_setting(others)}."

    return InputError(
        f"{layout.header_place}: {listed(repr(layout.headings[p]) for p in rivals)} could each be "
        f"the {column} column. {' '.join(map(choice, rivals[:MAX_CHOICES]))}"
    )


def _weights_among(layout: Layout, rivals: list[int]) -> list[int]:
    """Of one catch in several units, the column in tonnes, or else in another unit of mass."""
    clear = [p for p in rivals if words_of(layout.headings[p]) not in VALUE_WORDS]
    if len(clear) == 1 and words_of(layout.headings[clear[0]]) not in ("total", "amount", "obs"):
        return clear  # beside a quantity, a value is money
    units = {position: unit_of(layout, position) for position in rivals}
    masses = {p: mass.size for p, unit in units.items() if (mass := mass_unit(unit))}
    if not masses or not all(is_count(unit) for p, unit in units.items() if p not in masses):
        return rivals
    sizes = np.array(list(masses.values()))
    kilograms = layout.numbers(list(masses)) * sizes
    is_apart = np.ptp(kilograms, axis=1) > 0.01 * kilograms.max(axis=1) + sizes.max()
    if is_apart.any() or len(set(sizes)) < len(sizes):
        return rivals
    return [min(masses, key=lambda position: abs(np.log(masses[position] / 1000)))]


def weight_column(layout: Layout) -> int | None:
    """The column of what was sold, in a sheet of revenue or prices."""
    try:
        columns = assign_columns(layout, "catch")
    except InputError:
        return None
    position = columns.get("landings", columns.get("catch"))
    is_vague = position is None or heading(layout.headings[position]).words in VALUE_WORDS
    return None if is_vague else position


def _is_revenue(layout: Layout, position: int) -> bool:
    """Whether a column is a sum of money, as 'Dollars' and 'Landings (EUR)' are."""
    text = layout.headings[position]
    if layout.stated(text) or meaning(text) == "revenue":
        return (layout.stated(text) or "revenue") == "revenue"
    unit = unit_of(layout, position)
    if not is_money(unit) or ratio_parts(unit)[1]:
        return False
    is_amount = heading(text).words in AMOUNT_WORDS or meaning(text) in ("catch", "landings")
    return is_amount or is_unit(text)


def _refuse_value_beside_weight(layout: Layout, assigned: dict[str, int]) -> None:
    """Beside another column of amounts, a catch table's 'value' is as likely to be money."""
    text = layout.headings[assigned["catch"]] if "catch" in assigned else ""
    if words_of(text) not in VALUE_WORDS or layout.stated(text):
        return
    source = layout.body.source
    for position, other in enumerate(layout.headings):
        is_known = (
            position in assigned.values()
            or meaning(other)
            or is_ignored(layout, position)
            or is_one_of(other, RECORD_WORDS | STRATUM_WORDS)
            or is_counter(other)
            or layout.stated(other)
        )
        if other and not is_known and layout.holds_numbers(position):
            raise InputError(
                f"{layout.header_place}: the catch could be '{text}', or that could be money and "
                f"the catch '{other}'. Set {source.columns_setting({other: 'catch'})}, or set "
                f"{source.columns_setting({text: 'catch'})}."
            )


def _say_the_same(layout: Layout, positions: list[int]) -> bool:
    """Whether the first column tells rows apart as finely as any, like a code beside a name."""
    names = pd.DataFrame(layout.body.cells[:, positions]).drop_duplicates()
    return names[0].is_unique


def _best_fit(
    layout: Layout, position: int, kind: str, wanted: Collection[str], is_main: bool
) -> tuple[int, str] | None:
    text = layout.headings[position]
    if layout.pivoted and text in (HEADING, HEADING_ABOVE):
        return _EXACT, text
    if stated := layout.stated(text):
        if stated not in _SETTABLE:
            raise InputError(
                f"settings, input.columns.{text}: no column '{stated}'. "
                + suggestion(stated, _SETTABLE)
            )
        return (_STATED, stated) if stated in wanted else None
    if kind in _UNITS_OF and re.fullmatch(_UNITS_OF[kind], split_camel(text)):
        return None if layout.holds_numbers(position) else (_EXACT, "unit")
    if _is_revenue(layout, position):
        rank = _EXACT if meaning(text) == "revenue" else _SYNONYM
        return (rank, "revenue") if kind == "price" else None
    return _fit_by_words(layout, position, kind, wanted, is_main)


def _fit_by_words(
    layout: Layout, position: int, kind: str, wanted: Collection[str], is_main: bool
) -> tuple[int, str] | None:
    text = layout.headings[position]
    column, words, unit = meaning(text), heading(text).words, unit_of(layout, position)
    wanted = set(wanted) - _ruled_out(text, unit)
    if column in ("fleet", "species") and _holds_amounts(layout, position):
        return None
    if text == "MON" and ((n := layout.numbers([position])) > np.floor(n).clip(max=12)).any():
        return None  # FAO's code for monkfish
    if is_unit(text) and is_corner(layout, position):
        return None
    if column == "cv" and "catch" in words:
        return (_EXACT, "cv") if kind == "catch" else None
    if column == "discards" and ("%" in unit or unit.lower() in ("rate", "ratio", "percent")):
        return None
    if column == "index" and "value" in wanted and _holds_a_series(layout, position):
        return _SYNONYM, "value"
    if kind == "se" and measure_of_error(text) in (("log_se", ""), ("se", "")):
        return _SYNONYM, "cv"
    if words in ("cost", "costs") and "total_cost" in wanted and (per := _PER.search(unit)):
        return _SYNONYM, "total_cost" if per[1] in ("year", "yr", "month") else "cost_per_effort"
    if column and column in wanted and (is_main or words != "value"):
        is_exact = words == words_of(column) and column not in ("landings", "discards")
        is_vague = column == "value" and words == "value" and bool(layout.pivoted)
        return (_VAGUE if is_vague else _EXACT if is_exact else _SYNONYM), column
    return _vague_fit(text, kind, wanted, is_main)


def _ruled_out(text: str, unit: str) -> set[str]:
    """The columns that a logarithm, money or a length of time cannot be."""
    if is_logarithm(text):
        return {*MASSES, "effort", "value"}
    if is_money(unit):
        return {*MASSES, "effort"}
    return set(MASSES) if is_duration(unit) else set()


def _vague_fit(
    text: str, kind: str, wanted: Collection[str], is_main: bool
) -> tuple[int, str] | None:
    words = heading(text).words
    weight = "discards" if kind == "discards" else "catch"
    if is_main and weight in wanted:
        is_weight = words in VAGUE_SYNONYMS["catch"] or (
            is_unit(text) and mass_unit(plain_unit(text)) and not ratio_parts(text)[1]
        )
        if is_weight or (kind == "discards" and meaning(text) == "catch"):
            return _VAGUE, weight
    if is_main and "price" in wanted and is_unit(text) and ratio_parts(text)[1]:
        return _VAGUE, "price"
    vague = (c for c in sorted(wanted) if words in VAGUE_SYNONYMS.get(c, ()))
    column = next((c for c in vague if is_main or c in ("year", "index")), None)
    return (_VAGUE, column) if column else None


def refuse_misspelt(layout: Layout, kind: str, used: dict[str, int], unused: list[int]) -> None:
    """A misspelt optional column, such as fleet, would otherwise go unread."""
    absent = [c for c in SCHEMAS[kind].columns if c not in used and len(c) > 3 and c != "landings"]
    source = layout.body.source
    problems = [
        f"{layout.header_place}: unknown column '{text}'. Did you mean '{match}'? "
        f"Correct it, or set {source.columns_setting({text: match})}, or set "
        f"{source.columns_setting({text: IGNORE})}."
        for text in (layout.headings[p] for p in unused)
        if not (meaning(text) or layout.stated(text) or text.lower().startswith(_NEAR_MISSES))
        if (match := nearest(heading(text).words, absent, 0.8))
    ]
    if problems:
        raise InputError(*problems)


def missing_column(layout: Layout, kind: str, *columns: str) -> InputError:
    """The refusal of a table that has none of these columns."""
    if "year" not in columns and (
        logs := [t for t in layout.headings if is_logarithm(t) and meaning(t) != "cv"]
    ):
        return InputError(
            f"{layout.header_place}: '{logs[0]}' looks like a logarithm. Give the values "
            "themselves, or if it is none, change the heading."
        )
    source, named = layout.body.source, [repr(text) for text in layout.headings if text]
    remedy = f"Add it, or say which heading it is with input.columns: {{HEADING: {columns[0]}}}."
    possible = _possible_headings(layout, columns[0])
    if kind != "cost" or "year" in columns:
        for name in possible:
            remedy += f" If it is '{name}', set {source.columns_setting({name: columns[0]})}."
            if columns[0] == "price":
                remedy += f" If that is revenue, set {source.columns_setting({name: 'revenue'})}."
    elif costs := variable_costs(layout) or (possible if len(possible) == 1 else []):
        totals, rates = (dict.fromkeys(costs, c) for c in ("total_cost", "cost_per_effort"))
        remedy += f" If a fleet's variable costs are in {listed(map(repr, costs))}, set "
        remedy += f"{source.columns_setting(totals)}."
        if len(costs) == 1:
            remedy += f" If they are per unit of effort, set {source.columns_setting(rates)}."
    return InputError(
        f"{layout.header_place}: no column {' or '.join(columns)} among {listed(named)}. "
        f"The {kind} table has {', '.join(SCHEMAS[kind].columns)}. {remedy} If this is no {kind} "
        f"table, set {source.setting('table', 'ignore')}."
    )


def _possible_headings(layout: Layout, column: str) -> list[str]:
    """The headings of no known meaning whose cells could be this column's."""

    def fits(position: int) -> bool:
        is_time = all(map(is_period, layout.column(position).categories[:50]))
        if column in ("year", "species"):
            return is_time if column == "year" else not layout.holds_numbers(position)
        return layout.holds_numbers(position) and not _is_revenue(layout, position)

    unknown = (p for p, text in enumerate(layout.headings) if not text_meaning(layout.body, text))
    return [layout.name_of(position) for position in filter(fits, unknown)][:MAX_CHOICES]


def variable_costs(layout: Layout) -> list[str]:
    """The heading of all variable costs, or those of fuel and of the other variable costs."""
    found = [
        text
        for position, text in enumerate(layout.headings)
        if re.search(r"variable|running|operating", words_of(text))
        if layout.holds_numbers(position)
    ]
    if len(found) == 1 and words_of(found[0]).startswith("other"):
        return [*(text for text in layout.headings if meaning(text) == "fuel_cost"), *found]
    return found if len(found) == 1 else []
