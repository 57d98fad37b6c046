"""Series that can be read but are probably wrong: a change of units, or years filled by copying."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from shoal.flags import FISHERY
from shoal.ingest.findings import Findings
from shoal.ingest.schema import ACCOUNTS, MOST_YEARS
from shoal.ingest.table import Table, described, files_of, keys_of, place
from shoal.wording import listed, number, year_spans

# A step this large from one year to the next is flagged, and refused if the rest is steady.
JUMP = 250
STEADY = 10
LONGEST_AVERAGE = 5
# A year of this many positive cells is a copy if it is this close to one; of fewer, only if equal.
MANY_CELLS, NEARLY, EQUAL = 6, 5e-3, 1e-5
FEWEST_DIGITS = 4
# Revenue this many times above or below costs points to prices in another unit.
MISMATCH = 100

_SERIES = {
    "catch": (["species", "fleet"], ("catch",)),
    "effort": (["fleet"], ("effort",)),
    "index": (["species", "index"], ("value",)),
    "price": (["species", "fleet"], ("price",)),
    "cost": (["fleet"], ("cost_per_effort", "total_cost")),
}
MOST_JUMPS_TOLD = 100
# A fleet that lands less than this share of a species may do so erratically.
MINOR_SHARE = 0.05


def check_series(tables: dict[str, Table], findings: Findings) -> None:
    for kind, table in tables.items():
        if "year" in table.rows and _refuse_long_span(table.rows, findings):
            continue
        if kind in _SERIES:
            _check_jumps(table, findings)
        if kind in ("catch", "effort", "index", "cost"):
            _check_padding(table, findings)
    if {"catch", "index"} <= tables.keys():
        _flag_index_outside_catch(tables["index"].rows, tables["catch"].rows, findings)
    if {"catch", "price", "cost"} <= tables.keys():
        _check_revenue(tables, findings)


def _refuse_long_span(rows: pd.DataFrame, findings: Findings) -> bool:
    first, last = rows["year"].min(), rows["year"].max()
    if last - first >= MOST_YEARS:
        furthest = rows.loc[[(rows["year"] - rows["year"].median()).abs().idxmax()]]
        findings.refuse(
            f"{place(furthest)}: the years run from {first} to {last}, and the limit is "
            f"{MOST_YEARS} years. Correct the year, or set input.first_year and input.last_year."
        )
    return bool(last - first >= MOST_YEARS)


def _check_jumps(table: Table, findings: Findings) -> None:
    names, columns = _SERIES[table.kind]
    names = [name for name in names if name in table.rows]
    for column in table.rows.columns.intersection(columns):
        rows = table.rows[table.rows[column] > 0]
        # The mean, so that a year of few months is no jump.
        logs = np.log(rows.groupby([*names, "year"])[column].mean())
        has_jump = (logs.groupby(names).diff().abs() > np.log(JUMP)).groupby(names).transform("any")
        found = (
            (series.index[position], step, is_sure)
            for _, series in logs[has_jump].groupby(names)
            for position, step, is_sure in _jumps(series.to_numpy())
        )
        for key, step, is_sure in islice(found, MOST_JUMPS_TOLD):
            is_series = (rows[names] == list(key[:-1])).all(axis=1)
            is_minor = column == "catch" and _share(rows, is_series) < MINOR_SHARE
            there = rows[is_series & (rows["year"] == key[-1])]
            _tell_jump(there, names, column, step, is_sure and not is_minor, findings)


def _share(rows: pd.DataFrame, is_series: pd.Series) -> float:
    """A fleet's part of its species' catch."""
    is_species = rows["species"] == rows.loc[is_series, "species"].iloc[0]
    return float(rows.loc[is_series, "catch"].sum() / rows.loc[is_species, "catch"].sum())


def _jumps(logs: np.ndarray) -> Iterator[tuple[int, float, bool]]:
    """The position and size of each suspect step, and whether only units can explain it.

    A fishery can start from nothing or close for a year, and a survey can miss a shoal.
    """
    steps = np.diff(logs)
    jumps = np.flatnonzero(np.abs(steps) > np.log(JUMP))
    is_steady = (np.abs(np.delete(steps, jumps)) < np.log(STEADY)).all()
    thousands = np.abs(steps[jumps]) / np.log(1000)
    is_round = (np.abs(thousands - thousands.round()) < 0.2).all()
    is_start = jumps[0] == 0 and steps[0] > 0
    is_dip = len(jumps) > 1 and steps[jumps[0]] < 0
    for at in (jumps + 1).tolist():
        shift = np.median(logs[at : at + 3]) - np.median(logs[max(0, at - 3) : at])
        towers = logs[at] - np.delete(logs, at).max() > np.log(STEADY)
        if is_steady or towers or abs(shift) > np.log(JUMP):
            yield (
                at,
                steps[at - 1],
                is_steady and is_round and len(logs) > 2 and not (is_start or is_dip),
            )


def _tell_jump(
    rows: pd.DataFrame,
    names: list[str],
    column: str,
    step: float,
    is_sure: bool,
    findings: Findings,
) -> None:
    species = rows["species"].iloc[0] if "species" in names else FISHERY
    cause = (
        f"{place(rows)}: for {described(rows[['year', *names]])}, the {column} is "
        f"{number(np.exp(abs(step)))} times {'higher' if step > 0 else 'lower'} than before, "
        "as after a change of units."
    )
    remedy = "Use one unit throughout, or state each file's unit under input.files."
    if is_sure:
        findings.doubt("unit_jump", cause, remedy, species)
    else:
        findings.flag("unit_jump", f"{cause} It is used as given. {remedy}", species)


def _check_padding(table: Table, findings: Findings) -> None:
    rows = table.rows
    owners = {"catch": ["species"], "index": ["species", "index"]}.get(table.kind, ["fleet"])
    columns = list(rows.columns.intersection(["catch", "effort", "value", *ACCOUNTS]))
    cells = [key for key in keys_of(rows) if key not in (*owners, "year")]
    if not columns:
        return
    grids = rows.set_index([*owners, "year", *cells])[columns]
    grids = (grids.unstack(cells) if cells else grids).sort_index()
    for owner, grid in grids.groupby(owners):
        years = grid.index.get_level_values("year").to_numpy()
        copies = pd.Series(dict(_copied_years(years, grid.fillna(0.0).to_numpy())), dtype=int)
        for span, copied in copies.groupby(copies):
            is_own = (rows[owners] == list(owner)).all(axis=1)
            files = files_of(rows[is_own & rows["year"].isin(copied.index)])
            source = "the year before" if span == 1 else f"the mean of the {span} years before"
            message = (
                f"{files}: the {table.kind} of {owner[-1]} in {year_spans(copied.index)} "
                f"repeats {source}, so it may have been filled in rather than observed. It is used "
                "as given, which overstates what is known. To leave such years out, remove them "
                "or set input.first_year or input.last_year."
            )
            findings.flag("padded_year", message, owner[0] if "species" in owners else FISHERY)


def _copied_years(years: np.ndarray, grid: np.ndarray) -> Iterator[tuple[int, int]]:
    """Each year that repeats the mean of the years before it, with their number."""
    is_open = np.ones(len(years), dtype=bool)
    has_many = (grid > 0).sum(axis=1) >= MANY_CELLS
    for span in range(1, min(LONGEST_AVERAGE + 1, len(years))):
        means = np.lib.stride_tricks.sliding_window_view(grid[:-1], span, axis=0).mean(axis=-1)
        distance, size = np.abs(grid[span:] - means).sum(axis=1), np.abs(grid[span:]).sum(axis=1)
        is_close = distance < np.where(has_many[span:], NEARLY, EQUAL) * size
        is_close &= years[span:] - years[:-span] == span
        for position in np.flatnonzero(is_close & is_open[span:]) + span:
            is_open[position] = False
            # Short numbers repeat by chance, and in a long series so does some mean.
            is_final = (grid[position:] == grid[position]).all()
            fewest = FEWEST_DIGITS if is_final else FEWEST_DIGITS + 2 if span == 1 else np.inf
            if has_many[position] or _digits(grid[position]) >= fewest:
                yield int(years[position]), span


def _digits(values: np.ndarray) -> int:
    return sum(
        len(f"{value:.6e}".partition("e")[0].replace(".", "").strip("-0")) for value in values
    )


def _flag_index_outside_catch(index: pd.DataFrame, catch: pd.DataFrame, findings: Findings) -> None:
    years = catch.groupby("species")["year"]
    first, last = (index["species"].map(years.agg(end)) for end in ("min", "max"))
    outside = index[((index["year"] < first) | (index["year"] > last)) & index["value"].notna()]
    for (species, name), rows in outside.groupby(["species", "index"]):
        message = (
            f"{place(rows)}: {name} has values in {year_spans(rows['year'])}, outside the catch "
            f"years ({years.min()[species]}-{years.max()[species]}), so they are not used. "
            "To use them, add the catch of those years."
        )
        findings.flag("index_outside_catch", message, species)


def _check_revenue(tables: dict[str, Table], findings: Findings) -> None:
    catch, price, cost = (tables[kind].rows for kind in ("catch", "price", "cost"))
    prices = catch["species"].map(price.groupby("species")["price"].median())
    revenue = (catch["catch"] * prices).groupby(catch["year"]).sum()
    totals = cost.get("total_cost", pd.Series(np.nan, cost.index))
    if "cost_per_effort" in cost and "effort" in tables:
        effort = tables["effort"].rows.groupby(["fleet", "year"])["effort"].sum()
        worked = effort.reindex(pd.MultiIndex.from_frame(cost[["fleet", "year"]])).to_numpy()
        totals = totals.fillna(cost["cost_per_effort"] * worked)
    spent = totals.groupby(cost["year"]).sum()
    ratio = (revenue[revenue > 0] / spent[spent > 0]).dropna()
    if len(ratio) and not 1 / MISMATCH < ratio.median() < MISMATCH:
        message = (
            f"Catch times price is {number(ratio.median())} times the costs, as when prices are "
            "per kg and catch is in tonnes. Check the units of "
            f"{listed(map(files_of, (catch, price, cost)))}, and state them in the headings or "
            "under input.files."
        )
        findings.flag("unit_mismatch", message)
