"""The tables of changes between two runs, in words."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shoal.wording import listed, number, year_spans

MAX_NAMES = 4


class DataLine(NamedTuple):
    """All the values of one table that were added, revised or removed."""

    table: str
    change: str
    values: str
    series: str
    years: str
    largest: str


class ShiftLine(NamedTuple):
    """One headline figure in two runs."""

    figure: str
    previous: str
    current: str
    shift: str
    error: str
    verdict: str


def data_lines(changes: pd.DataFrame) -> list[DataLine]:
    """A summary of the table `changes_data`."""
    lines = []
    for (table, change), rows in changes.groupby(["table", "change"], sort=False):
        names = sorted(set(rows["species"].mask(rows["species"] == "", rows["fleet"])) - {""})
        years = rows["year"].dropna()
        lines.append(
            DataLine(
                table,
                change,
                f"{len(rows):,}",
                listed(names, MAX_NAMES) if names else "",
                year_spans(years) if len(years) else "",
                _largest_revision(rows) if change == "revised" else "",
            )
        )
    return lines


def _largest_revision(rows: pd.DataFrame) -> str:
    previous, current = (pd.to_numeric(rows[c], errors="coerce") for c in ("previous", "current"))
    size = (current - previous).abs() / (current.abs() + previous.abs())
    row = rows.loc[size.fillna(0).idxmax()]
    year = "" if pd.isna(row["year"]) else str(row["year"])
    column = "" if row["column"] in (row["table"], "value") else row["column"]
    place = ", ".join(filter(None, [row["species"], row["fleet"], row["index"], year, column]))
    before, after = (v if isinstance(v, str) else f"{v:,.8g}" for v in row[["previous", "current"]])
    return f"{place}: {before} to {after}"


def shift_lines(changes: pd.DataFrame) -> list[ShiftLine]:
    """The headline figures of the table `changes`."""
    return [
        ShiftLine(
            row.headline,
            _level(row.previous),
            _level(row.current),
            signed(row.shift, row.previous),
            signed(row.mc_error, row.previous, sign="±") if row.mc_error > 0 else "",
            _verdict(row),
        )
        for row in changes[changes["headline"] != ""].itertuples()
    ]


def _level(value: float) -> str:
    return "none" if math.isnan(value) else number(value, 3)


def signed(shift: float, base: float, sign: str = "") -> str:
    """A shift in percent of `base`, or in its own units where `base` is zero."""
    if not np.isfinite([shift, base]).all():
        return ""
    if shift == 0:
        return "0"
    sign = sign or ("+" if shift > 0 else "−")
    if base == 0:
        return sign + number(abs(shift))
    share = abs(100 * shift / base)
    if share < 0.05:
        return "<0.1%"
    return f"{sign}{share:,.{1 if share < 10 else 0}f}%"


def _verdict(row: Any) -> str:
    if math.isnan(row.previous) != math.isnan(row.current):
        return "new" if math.isnan(row.previous) else "no longer given"
    if row.beyond_error:
        return "moved"
    return "within error" if abs(row.shift) > 0 else "unchanged"
