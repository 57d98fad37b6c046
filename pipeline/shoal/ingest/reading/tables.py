"""From a sheet to the tables that it holds."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.accounting import ALL, account_for_unused, note_columns
from shoal.ingest.reading.adjustments import with_adjustments_netted
from shoal.ingest.reading.cells import Cells, typed_rows
from shoal.ingest.reading.columns import (
    assign_columns,
    kinds_shown,
    missing_column,
    refuse_misspelt,
    value_columns,
    weight_column,
)
from shoal.ingest.reading.cut_off import refuse_cut_name, refuse_cut_number
from shoal.ingest.reading.doubtful_indices import doubt_index_names
from shoal.ingest.reading.error_rows import with_errors_as_columns
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.logbooks import by_period, part_columns, refuse_totals_among_records
from shoal.ingest.reading.long_form import (
    holds_revenue,
    spread_of,
    unspread,
    value_column,
    with_wide_columns,
    without_padding,
)
from shoal.ingest.reading.marks import status_columns, with_marks_told
from shoal.ingest.reading.numbers import decimal_mark, is_number
from shoal.ingest.reading.repeats import (
    refuse_farmed_fish,
    refuse_names_given_once,
    telling_columns,
    unknown_labels,
)
from shoal.ingest.reading.stated_units import refuse_multiplier, refuse_unlike_units, stated_units
from shoal.ingest.reading.totals import Labels, rows_to_keep
from shoal.ingest.reading.uncertainty import confidence_level, errors_beside, with_cv
from shoal.ingest.reading.unlike_columns import refuse_catch_passed_over
from shoal.ingest.reading.vocabulary import (
    ERROR_COLUMNS,
    HEADING,
    HEADING_ABOVE,
    PART,
    RECORD_WORDS,
    VALUE_WORDS,
    heading,
    is_one_of,
)
from shoal.ingest.reading.wide import ValueColumns, indices_beside_catch
from shoal.ingest.schema import AMOUNTS, NAME_COLUMNS, SCHEMAS, SERIES, SUMMED
from shoal.ingest.table import InputTable, categorical
from shoal.wording import listed

_HEADINGS = (HEADING, HEADING_ABOVE)


@dataclass
class _Plan:
    """Which columns of a sheet go into one table, and as what."""

    kind: str
    is_main: bool
    columns: dict[str, int]
    spread: ValueColumns | None
    values: list[str]
    parts: list[int]

    @property
    def value_positions(self) -> list[int]:
        if self.spread:
            return list(self.spread.labels)
        return [self.columns[column] for column in self.values]

    @property
    def numeric(self) -> list[int]:
        measures = (*SCHEMAS[self.kind].measures, *ERROR_COLUMNS, "revenue", "catch")
        own = [position for column, position in self.columns.items() if column in measures]
        return own + (self.spread.positions if self.spread else [])

    @property
    def used(self) -> set[int]:
        times = self.spread.times.values() if self.spread else ()
        return {*self.columns.values(), *self.parts, *self.numeric, *times}


def read_tables(
    layout: Layout, kind: str, supplied: Collection[str], findings: Findings
) -> list[InputTable]:
    """The table of this kind, and any series beside it that no file of its own supplies."""
    plan = _plan(layout, kind, findings, is_main=True)
    main, used = _read(layout, plan, findings)
    tables = [main]
    for other, spread in _series_beside(layout, main, used, {kind, *supplied}):
        plan, own = _plan(layout, other, findings, False, spread), Findings(findings.accepted)
        with own.collecting():
            table, also_used = _read(layout, plan, own)
        if own.problems and plan.values == ["revenue"]:  # which nothing asked for
            message = f"{layout.body.source.name}: its revenue is not used. {own.problems[0]}"
            findings.left_out(layout.body.source.name, "ignored_column", message)
            continue
        findings.absorb(own)
        if not own.problems:
            tables.append(table)
        used |= plan.used if own.problems else also_used
    account_for_unused(layout, kind, used, findings)
    return tables


def _series_beside(
    layout: Layout, main: InputTable, used: set[int], supplied: set[str]
) -> Iterable[tuple[str, ValueColumns | None]]:
    if main.kind not in SERIES:
        return []
    # Only amounts can be summed over trips or areas, or belong to all of a wide table's names.
    is_plain = "record" not in main.rows and (HEADING not in main.rows or bool(layout.pivoted))
    series: dict[str, ValueColumns | None] = {}
    for kind in (kind for kind in kinds_shown(layout) if kind in SERIES and kind not in supplied):
        columns = assign_columns(layout, kind, is_main=False)
        is_sales = "revenue" in columns and main.kind == "catch" and weight_column(layout) in used
        is_sales = is_sales and layout.body.source.options.infer
        values = {columns[value] for value in SCHEMAS[kind].values if value in columns}
        if kind == "catch" and "revenue" in main.rows:
            used = used - values
        if is_sales or (values - used and (kind in SUMMED or is_plain)):
            series[kind] = None
    may_have_indices = is_plain and "fleet" not in main.rows and "index" not in supplied
    if may_have_indices and (indices := indices_beside_catch(layout, used)):
        series["index"] = indices
    return series.items()


def _plan(
    layout: Layout, kind: str, findings: Findings, is_main: bool, spread: ValueColumns | None = None
) -> _Plan:
    columns = assign_columns(layout, kind, is_main)
    if is_main:
        spread = spread_of(layout, kind, columns, findings)
    elif spread:
        columns = {c: p for c, p in columns.items() if c not in SCHEMAS[kind].measures}
    taken = {*columns.values(), *(spread.positions if spread else ())}
    parts = part_columns(layout, taken)
    if kind == "price" and not spread:
        _choose_price_or_revenue(layout, columns, parts)
    if kind == "index" and "value" in columns:
        free = [p for p in range(layout.width) if p not in taken and layout.holds_numbers(p)]
        errors = errors_beside(layout, columns["value"], free)
        columns = errors | columns
    if spread:
        values = [value_column(layout, kind, list(spread.labels))]
    else:
        values = [column for column in (*value_columns(kind), "discards") if column in columns]
    can_add = kind in (*SUMMED, "discards") or "revenue" in values or "catch" in columns
    plan = _Plan(kind, is_main, columns, spread, values, parts if can_add else [])
    if is_main:
        unused = sorted(set(range(layout.width)) - plan.used)
        refuse_misspelt(layout, kind, columns, unused)
        if kind == "catch" and values and not spread:
            refuse_catch_passed_over(layout, columns[values[0]], unused)
    _require_columns(layout, plan)
    return plan


def _choose_price_or_revenue(layout: Layout, columns: dict[str, int], parts: list[int]) -> None:
    """A stated price is used, unless rows must be pooled. Either needs the weight that was sold."""
    weight = weight_column(layout)
    if "price" in columns and heading(layout.headings[columns["price"]]).words in VALUE_WORDS:
        is_stated = layout.stated(layout.headings[columns["price"]])
        if not is_stated and holds_revenue(layout, [columns["price"]]):
            columns["revenue"] = columns.pop("price")
    is_pooled = any(len(layout.column(position).categories) > 1 for position in parts)
    if {"price", "revenue"} <= columns.keys():
        del columns["price" if is_pooled and weight is not None else "revenue"]
    if (
        weight is not None
        and weight not in columns.values()
        and ("revenue" in columns or is_pooled)
    ):
        columns["catch"] = weight


def _require_columns(layout: Layout, plan: _Plan) -> None:
    kind, columns, spread = plan.kind, plan.columns, plan.spread
    has_years = columns.keys() & {"year", "date"} or (
        spread and (spread.across == "year" or spread.times)
    )
    if "year" in SCHEMAS[kind].keys and not has_years:
        raise missing_column(layout, kind, "year")
    if not spread and not columns.keys() & set(value_columns(kind)):
        wanted = ("catch",) if kind == "catch" else SCHEMAS[kind].values[:2]
        raise missing_column(layout, kind, *wanted)
    for column in {"priors": ["species"], "assessment": ["r", "K"]}.get(kind, ()):
        if column not in columns:
            raise missing_column(layout, kind, column)


def _read(layout: Layout, plan: _Plan, findings: Findings) -> tuple[InputTable, set[int]]:
    """One table, and the positions of the columns that went into it."""
    layout = _with_own_rows(layout, plan)
    kind, columns, source = plan.kind, plan.columns, layout.body.source
    _refuse_merged_amounts(layout, plan)
    if kind == "price" and "fleet" in columns:
        refuse_names_given_once(layout, columns["fleet"])
    if kind == "index" and "index" in columns:
        doubt_index_names(layout, columns["index"], findings)
    if kind in ("catch", "discards") and "unit" in columns and not source.options.unit:
        refuse_unlike_units(layout, columns["unit"])
    if plan.is_main and plan.values[0] in AMOUNTS:
        refuse_multiplier(layout, columns.get("unit"))
    status = status_columns(layout, plan.value_positions)
    layout, is_absent = with_marks_told(layout, plan.value_positions, status, findings)
    note_columns(layout, kind, columns, plan.spread, findings)
    rows = typed_rows(kind, _cells(layout, plan, is_absent, findings), findings)
    if rows.empty:
        raise InputError
    refuse_cut_number(layout, _last_series(layout, plan, rows), findings)
    if layout.width - 1 in map(columns.get, NAME_COLUMNS):
        refuse_cut_name(layout, findings)
    limits = _limit_headings(layout, plan)
    if kind == "index" and source.options.infer:
        rows, named_limits = with_errors_as_columns(rows, source, findings)
        limits += named_limits
    rows = with_cv(rows, confidence_level(limits), source, findings)
    is_logbook = any(is_one_of(layout.headings[position], RECORD_WORDS) for position in plan.parts)
    headings = {column: layout.name_of(position) for column, position in columns.items()}
    table = InputTable(kind, source, rows, is_logbook, headings, plan.is_main)
    if plan.spread:
        table = with_wide_columns(table, layout, plan.spread)
    used = plan.used | set(status.values())
    table = _counted_once(layout, plan, by_period(table), used, findings)
    if plan.spread or not plan.is_main:
        table = table.with_rows(without_padding(kind, table.rows))
    return _with_index_name(table, layout, columns), used


def _with_own_rows(layout: Layout, plan: _Plan) -> Layout:
    """Without the rows that were made for other quantities, and the names that only they have."""
    given = [layout.pivoted[p].is_given for p in plan.value_positions if p in layout.pivoted]
    if not given:
        return layout
    layout = layout.take(np.any(given, axis=0))
    for column in (*_HEADINGS, "fleet", "species", "index", "month", "quarter"):
        if column in plan.columns and list(layout.column(plan.columns[column]).categories) == [""]:
            del plan.columns[column]
    return layout


def _refuse_merged_amounts(layout: Layout, plan: _Plan) -> None:
    """A number in merged cells could be that of each, or of all together."""
    body = layout.body
    amounts = [
        c for c in plan.values if c in AMOUNTS and (c != "effort" or "species" not in plan.columns)
    ]
    if not amounts:
        return
    for top, bottom, left, right in body.merged:
        rows = np.flatnonzero((top <= body.numbers) & (body.numbers <= bottom))
        is_shared = len(rows) > 1 or (len(rows) and right in plan.value_positions and right > left)
        if is_shared and left in plan.value_positions and is_number(body.cells[rows[0], left]):
            raise InputError(
                f"{body.at(rows[0])}, column {layout.headings[left]}: one number in merged cells, "
                "which could be that of each or of all together. Give each cell its own."
            )


def _cells(layout: Layout, plan: _Plan, is_absent: np.ndarray | None, findings: Findings) -> Cells:
    body, columns = layout.body, plan.columns
    text = {column: layout.column(position) for column, position in columns.items()}
    headings: dict[str, str | np.ndarray] = {c: layout.name_of(p) for c, p in columns.items()}
    measured: dict[str, int | None] = {**dict.fromkeys(plan.values), **columns}
    text |= stated_units(layout, measured, text.pop("unit", None), plan.is_main, findings)
    if plan.parts:
        codes = pd.DataFrame({position: layout.column(position).codes for position in plan.parts})
        text["record"] = codes.groupby(plan.parts, sort=False).ngroup().to_numpy()
    text["position"] = np.arange(len(body.cells), dtype=np.int32)
    frame = pd.DataFrame(text, index=body.numbers, copy=False)
    if plan.spread:
        frame = unspread(layout, plan.values[0], frame, plan.spread, headings)
    if is_absent is not None and plan.parts and is_absent.size == len(frame):
        # A part without a figure adds nothing, unless no part of its total has one.
        keys = [frame[c] for c in ("year", "month", "quarter", "species", "fleet") if c in frame]
        absent = pd.Series(is_absent.ravel(), frame.index)
        is_zero = absent.to_numpy() & ~absent.groupby(keys).transform("all").to_numpy()
        frame[plan.values[0]] = np.where(is_zero, "0", frame[plan.values[0]])
    return Cells(body.source, frame, headings, decimal_mark(body, plan.numeric, findings))


def _limit_headings(layout: Layout, plan: _Plan) -> list[str]:
    errors = plan.spread.errors if plan.spread else {}
    positions = [p for c in ("lower", "margin") for p in errors.get(c, {}).values()]
    positions += [plan.columns[c] for c in ("lower", "margin") if c in plan.columns]
    return [layout.headings[position] for position in positions]


def _counted_once(
    layout: Layout, plan: _Plan, table: InputTable, used: set[int], findings: Findings
) -> InputTable:
    """Without totals and quotas, and with no rows that only an unknown column tells apart."""
    source, parts = table.source, list(plan.parts)
    unused = [
        p for p in range(layout.width) if p not in used and not layout.stated(layout.headings[p])
    ]
    telling = telling_columns(layout, table, unused) if "year" in table.rows else []
    if telling and not source.options.sum_rows:
        raise unknown_labels(layout, table, telling)
    rows = table.rows
    if plan.kind == "catch" and source.options.infer:
        refuse_farmed_fish(layout, unused, findings)
    if table.is_logbook:
        refuse_totals_among_records(layout, parts, findings)
    elif plan.values[0] in AMOUNTS and plan.kind != "cost" and source.options.infer:
        ways = _ways(layout, plan, table, parts + telling)
        is_kept = rows_to_keep(rows, rows[plan.values[0]].to_numpy(), ways, findings)
        rows = with_adjustments_netted(rows, is_kept, ways, findings)[is_kept]
    if varied := [p for p in parts if len(layout.column(p).categories) > 1]:
        names = listed((repr(layout.headings[position]) for position in varied), ALL)
        findings.note(source.name, f"{plan.values[0]} is added up over {names}")
    if constant := [repr(layout.headings[p]) for p in parts if p not in varied]:
        findings.note(source.name, f"the same in every row: {listed(constant, ALL)}")
    if PART in rows:
        record = rows[PART].cat.codes.astype(int) + len(rows) * rows.get("record", 0)
        rows = rows.assign(record=record).drop(columns=PART)
    return table.with_rows(rows.drop(columns="position"))


def _ways(layout: Layout, plan: _Plan, table: InputTable, parts: list[int]) -> list[Labels]:
    """The ways in which rows of one period differ, each with the setting that leaves some out."""
    source, rows, ways = table.source, table.rows, []
    for position in parts:
        name, cells = layout.name_of(position), layout.column(position)[rows["position"].to_numpy()]
        ways.append(Labels(name, cells, partial(source.rows_setting, "drop", name), is_part=True))
    for column in (c for c in (PART, "fleet", *_HEADINGS, "species") if c in rows):
        cells = categorical(rows[column])
        if column in plan.columns and not (layout.pivoted and column in _HEADINGS):
            name = layout.name_of(plan.columns[column])
            remedy = partial(source.rows_setting, "drop", name)
            ways.append(Labels(name, cells, remedy, is_species=column == "species"))
        else:
            ways.append(Labels("", cells, table.ignoring, is_part=column == PART))
    return ways


def _with_index_name(table: InputTable, layout: Layout, columns: dict[str, int]) -> InputTable:
    """An index with no column for its name is provisionally named by its heading."""
    if table.kind != "index" or "index" in table.rows or "value" not in columns:
        return table
    words = heading(layout.headings[columns["value"]]).words
    is_nameless = words in (*VALUE_WORDS, "est", "amount")
    return table.with_rows(table.rows.assign(unnamed="index" if is_nameless else words))


def _last_series(layout: Layout, plan: _Plan, rows: pd.DataFrame) -> list[float]:
    """The values that lead up to the file's very last cell, if that is one of this table's."""
    last = layout.width - 1
    column = next((c for c, position in plan.columns.items() if position == last), None)
    if plan.spread and last in plan.spread.labels:
        column = plan.values[0]
    if rows["row"].iloc[-1] != layout.body.open_row or column not in SCHEMAS[plan.kind].measures:
        return []
    names = [name for name in (*NAME_COLUMNS, HEADING) if name in rows]
    return rows.loc[(rows[names] == rows[names].iloc[-1]).all(axis=1), column].tolist()
