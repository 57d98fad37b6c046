"""Turning a wide table into one row for each value."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.cells import tidy_name
from shoal.ingest.reading.columns import is_ignored, missing_column, value_columns, variable_costs
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.numbers import MISSING_MARKS
from shoal.ingest.reading.stated_units import title_is_money, title_unit, unit_of
from shoal.ingest.reading.vocabulary import (
    HEADING,
    HEADING_ABOVE,
    PART,
    RECORD_WORDS,
    STRATUM_WORDS,
    SYNONYMS,
    VALUE_WORDS,
    heading,
    is_one_of,
    is_total,
    meaning,
    words_of,
)
from shoal.ingest.reading.wide import ValueColumns, find_spread, is_another_quantity, stacked
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS, SERIES, SUMMED
from shoal.ingest.table import InputTable, each_distinct
from shoal.ingest.unit_names import effort_unit, is_container, is_known_unit, is_money, ratio_parts

_SURVEYS = r"acoustic|(acoustic|trawl|egg|spring|autumn|fall) survey"
_FISHERIES = r"(commercial|fishery|logbook|observer|recreational)( [cl]pue)?"
_SOURCES = {"survey": f"{_SURVEYS}|{_FISHERIES}", "cpue": _SURVEYS}


def spread_of(
    layout: Layout, kind: str, columns: dict[str, int], findings: Findings
) -> ValueColumns | None:
    """The layout of a wide table; None for a long one. Takes its columns out of `columns`."""
    named = [column for column in value_columns(kind) if column in columns]
    if kind not in (*SERIES, "se", "discards") or len(named) > 1 or HEADING in columns:
        return None
    is_stated = layout.body.source.options.wide is not None
    has_total = bool(named) and kind in SUMMED and is_total(layout.headings[columns[named[0]]])
    has_total = has_total and not layout.stated(layout.headings[columns[named[0]]])
    is_one_of_several = named == ["value"] and _is_one_source(layout, columns)
    if named and not (has_total or is_stated or is_one_of_several):
        return None
    others = {column: p for column, p in columns.items() if column not in named}
    own = Findings(findings.accepted)  # kept only if the table does turn out to be wide
    spread = find_spread(layout, kind, others, own)
    if spread is None or (named and len(spread.labels) < 2):
        return None
    if has_total and not is_stated and not _adds_up(layout, list(spread.labels), columns[named[0]]):
        return None
    findings.absorb(own)
    for column in named:
        del columns[column]
    if spread.across is None:
        columns[SCHEMAS[kind].values[0]] = next(iter(spread.labels))
        return None
    _settle_other_columns(layout, kind, columns, spread)
    return spread


def _is_one_source(layout: Layout, columns: dict[str, int]) -> bool:
    """Beside 'Commercial CPUE', a column 'Survey' is one index of a wide table."""
    others = [text for p, text in enumerate(layout.headings) if p not in columns.values()]
    own = layout.headings[columns["value"]]
    is_open = "index" not in columns and layout.body.source.options.infer and not layout.stated(own)
    sources = _SOURCES.get(words_of(own), "") if is_open else ""
    return bool(sources) and any(re.fullmatch(sources, words_of(text)) for text in others)


def _settle_other_columns(
    layout: Layout, kind: str, columns: dict[str, int], spread: ValueColumns
) -> None:
    if any(columns.get("cv") in by_value.values() for by_value in spread.errors.values()):
        if len(spread.labels) > 1 and "cv" in spread.errors and columns["cv"] > max(spread.labels):
            del spread.errors["cv"]  # one CV after all the indices is that of each
        else:
            del columns["cv"]
    if "discards" in columns and kind == "catch":
        raise _discards_beside(layout, columns["discards"], spread)
    if spread.across == "year" and _has_names_in_first_column(layout, columns, spread):
        columns[HEADING] = 0
        _refuse_other_quantities(layout, kind)


def _discards_beside(layout: Layout, position: int, spread: ValueColumns) -> InputError:
    source, names = layout.body.source, map(layout.name_of, spread.labels)
    adding = ""
    if spread.across == HEADING:
        setting = source.columns_setting(dict.fromkeys(names, "landings"))
        adding = f" If the other columns add up to one stock's landings, set {setting}."
    return InputError(
        f"{layout.header_place}: '{layout.headings[position]}' does not say whose discards they "
        "are. Head the columns as in trawl_landings and trawl_discards, or set "
        f"{source.columns_setting({layout.name_of(position): 'ignore'})}.{adding}"
    )


def _adds_up(layout: Layout, parts: list[int], total: int) -> bool:
    """Whether a column headed 'Total' closes a wide table, rather than being the only values."""
    values = layout.numbers([*parts, total])
    summed, stated = np.nansum(values[:, :-1], axis=1), values[:, -1]
    return bool(np.mean((summed > stated / 2) & (summed < stated * 1.05)) > 0.5)


def with_wide_columns(table: InputTable, layout: Layout, spread: ValueColumns) -> InputTable:
    """The table, with what is needed to doubt its columns once it is known what they name."""
    totals = [p for p, text in enumerate(layout.headings) if is_total(text)]
    larger = (layout.name_of(p) for p in totals if _exceeds(layout, p, list(spread.labels)))
    return replace(
        table,
        has_total=bool(totals),
        wide_columns={tidy_name(label): layout.name_of(p) for p, label in spread.labels.items()},
        larger_total=next(larger, "") if table.kind == "catch" else "",
    )


def _exceeds(layout: Layout, total: int, parts: list[int]) -> bool:
    """Whether a total has catch that no column shows, beyond rounding, and none was ignored."""
    text = layout.headings[total]
    is_catch = " " not in heading(text).words or meaning(text) in ("catch", "landings")
    is_alike = unit_of(layout, total) in ("", *(unit_of(layout, p) for p in parts))
    if not (is_catch and is_alike) or any(is_ignored(layout, p) for p in range(layout.width)):
        return False
    values = layout.numbers([*parts, total])
    excess = values[:, -1] - np.nansum(values[:, :-1], axis=1)
    return bool((excess > 0.05 * np.nan_to_num(values[:, -1]).max()).any())


def _has_names_in_first_column(
    layout: Layout, columns: dict[str, int], spread: ValueColumns
) -> bool:
    """As a pivot table has, with no heading that says what they name."""
    text = layout.headings[0]
    is_taken = 0 in (*columns.values(), *spread.labels) or is_ignored(layout, 0)
    is_part = layout.stated(text) == PART or is_one_of(text, RECORD_WORDS | STRATUM_WORDS)
    is_named = columns.keys() & set(NAME_COLUMNS)
    return not (is_taken or is_part or is_named or layout.holds_numbers(0))


def _refuse_other_quantities(layout: Layout, kind: str) -> None:
    """Rows labelled Average and Effort are no species."""
    for row, label in enumerate(layout.body.cells[:, 0]):
        if is_another_quantity(label, kind):
            remedy = layout.body.source.rows_setting("drop", layout.name_of(0), [label])
            raise InputError(
                f"{layout.body.at(row)}: '{label}' does not look like a name in a table of {kind}. "
                f"If it is one, head its column species, fleet or index. Otherwise set {remedy}."
            )


def holds_revenue(layout: Layout, positions: list[int]) -> bool:
    """Whether the names or units of a wide table of money say that it holds sums, not prices."""
    units = _money_units(layout, positions, "price")
    if any(ratio_parts(unit)[1] for unit in units):
        return False
    is_in_thousands = any(is_money(unit) and "000" in unit for unit in units)
    return layout.body.source.is_revenue or is_in_thousands or _is_titled_as_revenue(layout)


def _is_titled_as_revenue(layout: Layout) -> bool:
    """As 'Value of landings (EUR)' is. A title that gives its money per weight is of prices."""
    words = set(words_of(" ".join(layout.titles)).split())
    is_price = words & {"price", "unit", "mean", "average", "per", *SYNONYMS["price"]}
    is_sum = words & {"revenue", *VALUE_WORDS, *SYNONYMS["revenue"]}
    is_stated = layout.body.source.options.table
    return bool(is_sum and not is_price and not is_stated and title_is_money(layout))


def _money_units(layout: Layout, positions: list[int], rate: str) -> list[str]:
    stated = layout.body.source.options.unit
    return [stated or unit_of(layout, p) or title_unit(layout, rate) for p in positions]


def value_column(layout: Layout, kind: str, positions: list[int]) -> str:
    """The column that a wide table's cells belong to. Its name or unit says which cost it is."""
    if kind == "price" and holds_revenue(layout, positions):
        return "revenue"
    if kind != "cost":
        return SCHEMAS[kind].values[0]
    source = layout.body.source
    if source.options.table in SCHEMAS[kind].values:
        return str(source.options.table)
    name = heading(source.name).words.split()
    if ("per" in name) != ("total" in name):
        return "cost_per_effort" if "per" in name else "total_cost"
    if all(
        effort_unit(ratio_parts(u)[1]) for u in _money_units(layout, positions, "cost_per_effort")
    ):
        return "cost_per_effort"
    if variable_costs(layout):
        raise missing_column(layout, kind, *SCHEMAS[kind].values)
    raise InputError(
        f"{layout.header_place}: these costs could be totals or per unit of effort. Head the "
        "column total_cost or cost_per_effort, or map your heading to one in input.columns. "
        "If there is a column of totals for each fleet or year, set "
        f"{source.setting('table', 'total_cost')}. If those are per unit of effort, set "
        f"{source.setting('table', 'cost_per_effort')}."
    )


def unspread(
    layout: Layout,
    value: str,
    keys: pd.DataFrame,
    spread: ValueColumns,
    headings: dict[str, str | np.ndarray],
) -> pd.DataFrame:
    """One row for each cell of a wide table, row by row. Adds their headings to `headings`."""
    positions = list(spread.labels)

    def tiled(cells: list[str]) -> np.ndarray:
        return np.tile(np.array(cells, dtype=object), len(keys))

    frame = keys.iloc[np.arange(len(keys)).repeat(len(positions))].copy()
    frame[value] = stacked(layout, positions)
    frame[spread.across] = tiled(list(spread.labels.values()))
    headings[value] = headings[str(spread.across)] = tiled([layout.headings[p] for p in positions])
    stated = (unit_of(layout, position) for position in positions)
    units = [unit if is_known_unit(unit) or is_container(unit) else "" for unit in stated]
    if any(units) and not layout.body.source.options.unit:
        own = tiled(units)
        frame[f"{value}_unit"] = np.where(own != "", own, frame.get(f"{value}_unit", ""))
    for column, beside in (*spread.errors.items(), ("year", spread.times)):
        if beside:
            cells = stacked(layout, [beside.get(position, position) for position in positions])
            has_own = np.tile([position in beside for position in positions], len(keys))
            frame[column] = np.where(has_own, cells, frame.get(column, ""))
            headings[column] = tiled([layout.headings[beside.get(p, p)] for p in positions])
    if spread.times:  # an index that has no value in a row has no time there either
        is_given = each_distinct(frame[value], lambda c: c.casefold() not in MISSING_MARKS, bool)
        headings |= {c: own[is_given] for c, own in headings.items() if not isinstance(own, str)}
        frame = frame[is_given]
    return frame


def without_padding(kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Drop the blank cells that only fill out a grid. A gap in catch or effort stays unknown."""
    is_given = rows[rows.columns.intersection(value_columns(kind))].notna().any(axis=1)
    if kind not in SUMMED or is_given.all():
        return rows[is_given]
    series = [rows[column] for column in (*NAME_COLUMNS, HEADING, HEADING_ABOVE) if column in rows]
    first_year = rows["year"].where(is_given).groupby([rows["file"], *series]).transform("min")
    return rows[rows["year"] >= first_year]
