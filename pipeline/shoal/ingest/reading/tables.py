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
from shoal.ingest.reading.logbooks import by_period, part_columns
from shoal.ingest.reading.long_form import spread_of, unspread, value_column, without_padding
from shoal.ingest.reading.numbers import decimal_mark
from shoal.ingest.reading.stated_units import stated_units
from shoal.ingest.reading.vocabulary import (
    RECORD_WORDS,
    heading,
    is_one_of,
)
from shoal.ingest.reading.wide import Spread, indices_beside_catch
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS, SERIES, SUMMED
from shoal.ingest.table import Table
from shoal.wording import listed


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
    _account_for_unused(layout, kind, used | _source_columns(layout, findings), findings)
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
    return [(k, spread) for k, spread in series.items() if k in SUMMED or is_plain]


def _read(
    layout: Layout, kind: str, findings: Findings, is_main: bool, spread: Spread | None = None
) -> tuple[Table, set[int]]:
    """One table, and the positions of the columns that went into it."""
    schema, body = SCHEMAS[kind], layout.body
    columns = assign_columns(layout, kind, is_main)
    if is_main:
        spread = spread_of(layout, kind, columns, findings)
    elif spread:
        columns = {column: p for column, p in columns.items() if column not in schema.measures}
    parts = part_columns(layout, kind, columns, spread, findings)
    in_spread = [*spread.labels, *spread.cvs.values()] if spread else []
    used = {*columns.values(), *parts, *in_spread}
    if is_main:
        refuse_misspelt(layout, kind, columns, sorted(set(range(len(layout.headings))) - used))
    _require_columns(layout, kind, columns, spread)
    measured = [p for column, p in columns.items() if column in schema.measures] + in_spread
    text = {column: layout.column(position) for column, position in columns.items()}
    headings: dict[str, str | np.ndarray] = {c: layout.headings[p] for c, p in columns.items()}
    text |= stated_units(layout, kind, columns, text.pop("unit", None), is_main)
    if parts:
        codes = pd.DataFrame({position: layout.column(position).codes for position in parts})
        text["record"] = codes.groupby(parts, sort=False).ngroup().to_numpy()
    frame = pd.DataFrame(text, index=body.numbers, copy=False)
    if spread:
        frame = unspread(layout, kind, frame, spread, headings)
    cells = Cells(body.source, frame, headings, decimal_mark(body, measured, findings))
    rows = typed_rows(kind, cells, findings)
    if rows.empty:
        raise InputError
    refuse_cut_number(layout, _last_series(layout, kind, columns, spread, rows), findings)
    if len(layout.headings) - 1 in map(columns.get, NAME_COLUMNS):
        refuse_cut_name(layout, findings)
    is_logbook = any(is_one_of(layout.headings[position], RECORD_WORDS) for position in parts)
    table = by_period(Table(kind, body.source, rows, is_logbook))
    if (spread and spread.across) or not is_main:
        table = table.with_rows(without_padding(kind, table.rows))
    return _with_index_name(table, layout, columns), used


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
        column = value_column(layout, kind)
    if rows["row"].iloc[-1] != layout.body.open_row or column not in SCHEMAS[kind].measures:
        return []
    names = [name for name in (*NAME_COLUMNS, "heading") if name in rows]
    return rows.loc[(rows[names] == rows[names].iloc[-1]).all(axis=1), column].tolist()


def _source_columns(layout: Layout, findings: Findings) -> set[int]:
    """A column `source` is a remark, unless it says that the values are simulated."""
    positions = {p for p, text in enumerate(layout.headings) if text.casefold() == "source"}
    if any(cell.casefold() == "simulated" for p in positions for cell in layout.column(p).unique()):
        message = f"{layout.body.source.name} says that its values are simulated, not observed."
        findings.flag("simulated_data", message)
    return positions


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
