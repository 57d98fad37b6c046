"""Headings of a wide table that are taken for fleets, though nothing shows them to be."""

import numpy as np

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.common_names import is_fleet_name, is_known_source
from shoal.ingest.reading.vocabulary import HEADING, IGNORE, words_of
from shoal.ingest.schema import SCHEMAS, SUMMED
from shoal.ingest.table import InputTable
from shoal.wording import listed

# A catch and its value keep within this ratio of each other, as prices do. Two fleets rarely do.
STEADY_RATIO = 2.5
# Fleets that keep in step are seldom this far apart, where tonnes and money usually are.
UNLIKE_RATIO = 50


def doubt_unknown_fleets(table: InputTable, vouched: set[str], findings: Findings) -> None:
    """`vouched` has the words of the fleets that are named elsewhere. A total vouches for all."""
    headings = list(table.rows[HEADING].unique())
    unknown = [h for h in headings if not is_known_source(h) and words_of(h) not in vouched]
    if table.larger_total:
        raise _total_or_fleets(table)
    if table.has_total or table.source.options.wide or table.kind not in (*SUMMED, "price"):
        return
    if not any(is_fleet_name(h) or words_of(h) in vouched for h in headings):
        _doubt_columns_in_step(table, headings, findings)
    if len(unknown) < len(headings) or table.kind == "price":
        _flag_strangers(table, unknown, findings)


def _total_or_fleets(table: InputTable) -> InputError:
    source, total = table.source, table.larger_total
    return InputError(
        f"{source.name}: '{total}' exceeds the sum of {listed(table.wide_columns)}, so some catch "
        f"has no fleet. Add a column for the rest. To read only the total, set "
        f"{source.columns_setting({total: 'catch'})}. To read only the fleets, set "
        f"{source.columns_setting({total: IGNORE})}."
    )


def _flag_strangers(table: InputTable, unknown: list[str], findings: Findings) -> None:
    source = table.source
    told = " ".join([*findings.problems, *(f.message for f in findings.guesses)])
    if names := [name for name in unknown if repr(name) not in told]:
        message = (
            f"{source.name}: {listed(map(repr, names))} counts as a fleet's {table.kind}, though "
            "it names no known gear or place. For another quantity, set "
            f"{table.ignoring(names)}. For a fleet, set "
            f"{source.setting('wide', 'fleet')}."
        )
        levels = table.rows.groupby(HEADING, observed=True)[_amount(table)].median()
        if levels[names].max() > UNLIKE_RATIO * levels.drop(names).sum(min_count=1):
            raise InputError(message)
        findings.left_out(source.name, "doubtful_series", message)


def _amount(table: InputTable) -> str:
    return next(c for c in (*SCHEMAS[table.kind].values, "revenue") if c in table.rows)


def _doubt_columns_in_step(table: InputTable, headings: list[str], findings: Findings) -> None:
    source, first = table.source, headings[0]
    if table.kind != "catch" or "species" not in table.rows or is_fleet_name(source.name):
        return
    if not (ratio := _steady_ratio(table)):
        return
    message = (
        f"{source.name}: the columns {listed(sorted(headings))} could be fleets, or "
        "different measures of one catch, such as its weight and value. For fleets, set "
        f"{source.setting('wide', 'fleet')}. If only '{first}' is the catch, set "
        f"{source.columns_setting({first: 'catch'})}."
    )
    if ratio > UNLIKE_RATIO:
        raise InputError(message)
    findings.flag("columns_in_step", message)


def _steady_ratio(table: InputTable) -> float | None:
    """How far apart a wide table's columns are, if they keep in step and could be unlike things."""
    rows = table.rows
    has_units = "catch_unit" in rows and (rows["catch_unit"] != "").all()
    if has_units or "catch" not in rows or rows[HEADING].nunique() < 2:
        return None
    keys = [key for key in ("species", "row", "year", "month") if key in rows]
    columns = rows.pivot_table("catch", keys, HEADING, observed=True)
    logs = np.log(columns.where(columns > 0))
    ratios = logs.sub(logs.iloc[:, 0], axis=0).iloc[:, 1:].groupby(level=0)
    is_together = logs.isna().any(axis=1) == logs.isna().all(axis=1)
    spans = (ratios.max() - ratios.min()).max()
    is_steady = is_together.all() and (spans < np.log(STEADY_RATIO)).all()
    return float(np.exp(np.ptp(logs.median()))) if is_steady else None
