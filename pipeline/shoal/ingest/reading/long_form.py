"""Turning a wide table into one row for each value."""

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.columns import (
    holds_numbers,
    is_ignored,
)
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.numbers import number_reader
from shoal.ingest.reading.vocabulary import (
    heading,
    is_total,
)
from shoal.ingest.reading.wide import Spread, find_spread, is_another_quantity, stacked
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS, SERIES, SUMMED
from shoal.ingest.table import each_distinct
from shoal.ingest.unit_names import is_known_unit


def spread_of(
    layout: Layout, kind: str, columns: dict[str, int], findings: Findings
) -> Spread | None:
    """The layout of a wide table; None for a long one. Takes its columns out of `columns`."""
    values = SCHEMAS[kind].values
    named = [column for column in values if column in columns]
    if kind not in (*SERIES, "se") or len(named) > 1:
        return None
    is_stated = layout.body.source.options.wide is not None
    has_total = bool(named) and kind in SUMMED and is_total(layout.headings[columns[named[0]]])
    if named and not (has_total or is_stated):
        return None
    others = {column: p for column, p in columns.items() if column not in named}
    own = Findings(findings.accepted)  # kept only if the table does turn out to be wide
    spread = find_spread(layout, kind, others, own)
    if spread is None or (named and len(spread.labels) < 2):
        return None
    if has_total and not is_stated and not _adds_up(layout, list(spread.labels), columns[named[0]]):
        return None
    findings.flags += own.flags
    for column in named:
        del columns[column]
    if spread.across is None:
        columns[values[0]] = next(iter(spread.labels))
        return None
    if spread.across == "year" and _has_names_in_first_column(layout, columns, spread):
        columns["heading"] = 0
        _refuse_other_quantities(layout, kind)
    return spread


def _adds_up(layout: Layout, parts: list[int], total: int) -> bool:
    """Whether a column headed 'Total' closes a wide table, rather than being the only values."""
    cells = layout.body.cells[:200, [*parts, total]]
    for mark in ("point", "comma"):
        values = each_distinct(cells.ravel(), number_reader(mark, []), float).reshape(cells.shape)
        summed, stated = np.nansum(values[:, :-1], axis=1), values[:, -1]
        if np.mean((summed > stated / 2) & (summed < stated * 1.05)) > 0.5:
            return True
    return False


def _has_names_in_first_column(layout: Layout, columns: dict[str, int], spread: Spread) -> bool:
    """As a pivot table has, with no heading that says what they name."""
    is_taken = 0 in (*columns.values(), *spread.labels) or is_ignored(layout, 0)
    return not (is_taken or columns.keys() & set(NAME_COLUMNS) or holds_numbers(layout, 0))


def _refuse_other_quantities(layout: Layout, kind: str) -> None:
    """Rows labelled Catch and Effort are two tables, not two species."""
    for row, label in enumerate(layout.body.cells[:, 0]):
        if is_another_quantity(label, kind):
            raise InputError(
                f"{layout.body.at(row)}: '{label}' does not look like a name in a table of {kind}. "
                "Give each quantity a table of its own. If it is a name, head its column species, "
                "fleet or index."
            )


def value_column(layout: Layout, kind: str) -> str:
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


def unspread(
    layout: Layout,
    kind: str,
    keys: pd.DataFrame,
    spread: Spread,
    headings: dict[str, str | np.ndarray],
) -> pd.DataFrame:
    """One row for each cell of a wide table. Adds their headings to `headings`."""
    positions, value = list(spread.labels), value_column(layout, kind)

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
        headings["cv"] = tiled([layout.headings[spread.cvs.get(p, p)] for p in positions])
    return frame


def without_padding(kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Drop the blank cells that only fill out a grid. A gap in catch or effort stays unknown."""
    is_given = (
        rows[[column for column in SCHEMAS[kind].values if column in rows]].notna().any(axis=1)
    )
    if kind not in SUMMED or is_given.all():
        return rows[is_given]
    series = [rows[column] for column in (*NAME_COLUMNS, "heading") if column in rows]
    first_year = rows["year"].where(is_given).groupby([rows["file"], *series]).transform("min")
    return rows[rows["year"] >= first_year]
