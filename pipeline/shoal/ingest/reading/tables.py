"""From a sheet to the tables that it holds."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.cells import Cells, typed_rows
from shoal.ingest.reading.columns import (
    assign_columns,
    holds_numbers,
    is_ignored,
    kinds_shown,
    missing_column,
    refuse_misspelt,
)
from shoal.ingest.reading.cut_off import refuse_cut_name, refuse_cut_number
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.numbers import decimal_mark
from shoal.ingest.reading.vocabulary import (
    RECORD_WORDS,
    STRATUM_WORDS,
    VAGUE_SYNONYMS,
    heading,
    is_one_of,
    is_total,
)
from shoal.ingest.reading.wide import Spread, find_spread, indices_beside_catch, stacked
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS, SERIES
from shoal.ingest.table import Table, categorical, each_distinct, repeated
from shoal.ingest.units import is_known_unit
from shoal.wording import listed

_SUMMED = ("catch", "effort")


def read_tables(
    layout: Layout, kind: str, supplied: Collection[str], findings: Findings
) -> list[Table]:
    """The table of this kind, and any series beside it that no file of its own supplies."""
    main, used = _read(layout, kind, findings, is_main=True)
    tables = [main]
    for other, spread in _series_beside(layout, main, used):
        if other not in (kind, *supplied):
            table, also_used = _read(layout, other, findings, is_main=False, spread=spread)
            tables.append(table)
            used |= also_used
    _account_for_unused(layout, kind, used, findings)
    return tables


def _series_beside(
    layout: Layout, main: Table, used: set[int]
) -> Iterable[tuple[str, Spread | None]]:
    if main.kind not in SERIES:
        return []
    series: dict[str, Spread | None] = {}
    for kind in (kind for kind in kinds_shown(layout) if kind in SERIES):
        columns = assign_columns(layout, kind, is_main=False)
        if {columns[value] for value in SCHEMAS[kind].values if value in columns} - used:
            series[kind] = None
    if "fleet" not in main.rows and (indices := indices_beside_catch(layout, used)):
        series["index"] = indices
    # Only amounts can be summed over trips or areas, or belong to all of a wide table's names.
    is_plain = not {"record", "heading"} & set(main.rows)
    return [(k, spread) for k, spread in series.items() if k in _SUMMED or is_plain]


def _read(
    layout: Layout, kind: str, findings: Findings, is_main: bool, spread: Spread | None = None
) -> tuple[Table, set[int]]:
    """One table, and the positions of the columns that went into it."""
    schema, body = SCHEMAS[kind], layout.body
    columns = assign_columns(layout, kind, is_main)
    if is_main:
        spread = _spread(layout, kind, columns, findings)
    elif spread:
        columns = {column: p for column, p in columns.items() if column not in schema.measures}
    parts = _part_columns(layout, kind, columns, spread, findings)
    in_spread = [*spread.labels, *spread.cvs.values()] if spread else []
    used = {*columns.values(), *parts, *in_spread}
    if is_main:
        refuse_misspelt(layout, kind, columns, sorted(set(range(len(layout.headings))) - used))
    _require_columns(layout, kind, columns, spread)
    measured = [p for column, p in columns.items() if column in schema.measures] + in_spread
    text = {column: layout.column(position) for column, position in columns.items()}
    headings: dict[str, str | np.ndarray] = {c: layout.headings[p] for c, p in columns.items()}
    text |= _units(layout, kind, columns, text.pop("unit", None), is_main)
    if parts:
        codes = pd.DataFrame({position: layout.column(position).codes for position in parts})
        text["record"] = codes.groupby(parts, sort=False).ngroup().to_numpy()
    frame = pd.DataFrame(text, index=body.numbers, copy=False)
    if spread:
        frame = _unspread(layout, kind, frame, spread, headings)
    cells = Cells(body.source, frame, headings, decimal_mark(body, measured, findings))
    rows = typed_rows(kind, cells, findings)
    if rows.empty:
        raise InputError
    refuse_cut_number(layout, _last_series(layout, kind, columns, spread, rows), findings)
    if len(layout.headings) - 1 in map(columns.get, NAME_COLUMNS):
        refuse_cut_name(layout, findings)
    is_logbook = any(is_one_of(layout.headings[position], RECORD_WORDS) for position in parts)
    table = _by_period(Table(kind, body.source, rows, is_logbook))
    if (spread and spread.across) or not is_main:
        table = table.with_rows(_without_padding(kind, table.rows))
    return _with_index_name(table, layout, columns), used


def _spread(
    layout: Layout, kind: str, columns: dict[str, int], findings: Findings
) -> Spread | None:
    """The layout of a wide table; None for a long one. Takes its columns out of `columns`."""
    values = SCHEMAS[kind].values
    named = [column for column in values if column in columns]
    if kind not in (*SERIES, "se") or len(named) > 1:
        return None
    if named:
        # 'Total' beside other numbers, with no names down the rows, closes a wide table.
        is_sum = is_total(layout.headings[columns[named[0]]]) and kind in _SUMMED
        if not ((is_sum and "species" not in columns) or layout.body.source.options.wide):
            return None
    others = {column: p for column, p in columns.items() if column not in named}
    spread = find_spread(layout, kind, others, findings)
    if spread is None or (named and len(spread.labels) < 2):
        return None
    for column in named:
        del columns[column]
    is_unnamed = not columns.keys() & set(NAME_COLUMNS) and 0 not in (
        *columns.values(),
        *spread.labels,
    )
    if (
        spread.across == "year"
        and is_unnamed
        and not holds_numbers(layout, 0)
        and not is_ignored(layout, 0)
    ):
        columns["heading"] = 0
    if spread.across is None:
        columns[values[0]] = next(iter(spread.labels))
        return None
    return spread


def _part_columns(
    layout: Layout, kind: str, columns: dict[str, int], spread: Spread | None, findings: Findings
) -> list[int]:
    """The columns, such as vessel or area, over which catch and effort are summed."""
    taken = {*columns.values(), *(spread.labels if spread else ())}
    parts = [
        position
        for position, text in enumerate(layout.headings if kind in _SUMMED else ())
        if position not in taken
        and is_one_of(text, RECORD_WORDS | STRATUM_WORDS)
        and not is_ignored(layout, position)
    ]
    for position in parts:
        cells = layout.column(position)
        is_sum = each_distinct(cells, _is_sum, bool)
        if is_sum.any() and not is_sum.all():
            cause = (
                f"{layout.body.at(int(is_sum.argmax()))}, column {layout.headings[position]}: "
                f"'{cells[is_sum][0]}' looks like a row of totals, which would count twice."
            )
            findings.doubt("totals", cause, "Remove such rows.")
    return parts


def _is_sum(cell: str) -> bool:
    return cell[-1:].isalpha() and (cell.lower() == "all" or is_total(cell))


def _require_columns(
    layout: Layout, kind: str, columns: dict[str, int], spread: Spread | None
) -> None:
    schema = SCHEMAS[kind]
    has_years = columns.keys() & {"year", "date"} or (spread and spread.across == "year")
    if "year" in schema.keys and not has_years:
        raise missing_column(layout, kind, "year")
    if not spread and not columns.keys() & set(schema.values):
        raise missing_column(layout, kind, " or ".join(schema.values[:2]))
    for column in {"priors": ["species"], "assessment": ["r", "K"]}.get(kind, ()):
        if column not in columns:
            raise missing_column(layout, kind, column)


def _value_column(layout: Layout, kind: str) -> str:
    """The column that a wide table's cells belong to. Only its name can say which cost it is."""
    if kind != "cost":
        return SCHEMAS[kind].values[0]
    name = heading(layout.body.source.name).words.split()
    if ("per" in name) != ("total" in name):
        return "cost_per_effort" if "per" in name else "total_cost"
    raise InputError(
        f"{layout.header_place}: these costs could be totals or per unit of effort. Head the "
        "column total_cost or cost_per_effort, or map your heading to one in input.columns. "
        "If there is a column for each fleet or year, give the file or sheet that name."
    )


def _unit_of(layout: Layout, position: int) -> str:
    found = heading(layout.headings[position])
    is_unit = is_known_unit(found.words) or found.words in VAGUE_SYNONYMS["effort"] - {"value"}
    return found.unit or layout.units[position] or (found.words if is_unit else "")


def _units(
    layout: Layout, kind: str, columns: dict[str, int], by_row: pd.Categorical | None, is_main: bool
) -> dict[str, pd.Categorical]:
    """The stated unit of each column of values, row by row."""
    stated = layout.body.source.options.unit if is_main else None
    units = {}
    for column in SCHEMAS[kind].measures if kind in SERIES else ():
        unit = stated or (_unit_of(layout, columns[column]) if column in columns else "")
        if by_row is not None and not stated:
            units[f"{column}_unit"] = categorical(np.where(by_row == "", unit, by_row))
        elif unit:
            units[f"{column}_unit"] = repeated(unit, len(layout.body.cells))
    return units


def _unspread(
    layout: Layout,
    kind: str,
    keys: pd.DataFrame,
    spread: Spread,
    headings: dict[str, str | np.ndarray],
) -> pd.DataFrame:
    """One row for each cell of a wide table. Adds their headings to `headings`."""
    positions, value = list(spread.labels), _value_column(layout, kind)

    def tiled(cells: list[str]) -> np.ndarray:
        return np.tile(np.array(cells, dtype=object), len(keys))

    frame = keys.iloc[np.arange(len(keys)).repeat(len(positions))].copy()
    frame[value] = stacked(layout, positions)
    frame[spread.across] = tiled(list(spread.labels.values()))
    headings[value] = headings[str(spread.across)] = tiled([layout.headings[p] for p in positions])
    units = [heading(layout.headings[p]).unit or layout.units[p] for p in positions]
    units = [unit if is_known_unit(unit) else "" for unit in units]
    if any(units) and f"{value}_unit" not in frame:
        frame[f"{value}_unit"] = tiled(units)
    if spread.cvs:
        cvs = stacked(layout, [spread.cvs.get(position, position) for position in positions])
        frame["cv"] = np.where(np.tile([p in spread.cvs for p in positions], len(keys)), cvs, "")
    return frame


def _without_padding(kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Drop the blank cells that only fill out a grid. A gap in catch or effort stays unknown."""
    is_given = (
        rows[[column for column in SCHEMAS[kind].values if column in rows]].notna().any(axis=1)
    )
    if kind not in _SUMMED or is_given.all():
        return rows[is_given]
    series = [rows[column] for column in (*NAME_COLUMNS, "heading") if column in rows]
    first_year = rows["year"].where(is_given).groupby([rows["file"], *series]).transform("min")
    return rows[rows["year"] >= first_year]


def _by_period(table: Table) -> Table:
    """Tell dates that label years or months from those of a logbook's records."""
    rows = table.rows
    if "day" not in rows:
        return table
    dates = rows[["year", "month", "day"]].drop_duplicates()
    is_yearly = dates["year"].is_unique and dates["month"].nunique() == 1 and len(dates) > 1
    is_label = dates["month"].iloc[0] * 100 + dates["day"].iloc[0] in (101, 1231)
    if is_yearly and (is_label or table.kind != "index"):
        return table.with_rows(rows.drop(columns=["month", "day"]))
    if table.kind not in _SUMMED or not dates.duplicated(["year", "month"]).any():
        return table.with_rows(rows.drop(columns="day"))
    record = rows["day"] + 32 * rows.get("record", 0)
    return Table(table.kind, table.source, rows.drop(columns="day").assign(record=record), True)


def _with_index_name(table: Table, layout: Layout, columns: dict[str, int]) -> Table:
    """An index with no column for its name is provisionally named by its heading."""
    if table.kind != "index" or "index" in table.rows or "value" not in columns:
        return table
    words = heading(layout.headings[columns["value"]]).words
    return table.with_rows(table.rows.assign(unnamed="index" if words == "value" else words))


def _last_series(
    layout: Layout, kind: str, columns: dict[str, int], spread: Spread | None, rows: pd.DataFrame
) -> list[float]:
    """The values that lead up to the file's very last cell, if that is one of this table's."""
    last = len(layout.headings) - 1
    column = next((c for c, position in columns.items() if position == last), None)
    if spread and last in spread.labels:
        column = _value_column(layout, kind)
    if rows["row"].iloc[-1] != layout.body.open_row or column not in SCHEMAS[kind].measures:
        return []
    names = [name for name in (*NAME_COLUMNS, "heading") if name in rows]
    return rows.loc[(rows[names] == rows[names].iloc[-1]).all(axis=1), column].tolist()


def _account_for_unused(layout: Layout, kind: str, used: set[int], findings: Findings) -> None:
    unused = [p for p in range(len(layout.headings)) if p not in used and not is_ignored(layout, p)]
    names = []
    for position in unused:
        is_filled = layout.column(position) != ""
        if layout.headings[position]:
            names.append(repr(layout.headings[position]))
        elif position > min(used) and holds_numbers(layout, position):
            findings.refuse(
                f"{layout.body.at(int(is_filled.argmax()))}: column {position + 1} has numbers but "
                "no heading, as when an unquoted comma splits a number. Correct the row, or give "
                "the column a heading."
            )
        elif position > 0 and is_filled.any():
            names.append(f"column {position + 1}")
    if names:
        message = (
            f"{layout.body.source.name}: not used in the {kind} table: {listed(names)}. "
            "To use a column, map it in input.columns."
        )
        findings.flag("ignored_column", message)
