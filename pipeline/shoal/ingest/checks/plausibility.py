"""Series that can be read but are probably wrong, by themselves or beside each other."""

import numpy as np
import pandas as pd

from shoal.ingest.checks.copied_years import check_padding
from shoal.ingest.checks.jumps import UnitChange, check_jumps, refuse_unit_changes
from shoal.ingest.findings import Findings
from shoal.ingest.schema import MAX_YEARS, SERIES
from shoal.ingest.table import InputTable, files_of, place
from shoal.settings import Settings
from shoal.settings.stocks import StockSettings
from shoal.wording import listed, number, year_spans

# Revenue this many times above or below costs points to prices in another unit.
MISMATCH = 100


def check_series(tables: dict[str, InputTable], settings: Settings, findings: Findings) -> None:
    unit_changes: list[UnitChange] = []
    for kind, table in tables.items():
        is_too_long = "year" in table.rows and _refuse_long_span(table.rows, findings)
        if is_too_long or kind not in SERIES:
            continue
        is_used = _is_in_fitted_years(table, tables, settings)
        unit_changes += check_jumps(table.with_rows(table.rows[is_used]), findings)
        if kind != "price":
            check_padding(table, is_used, findings)
    refuse_unit_changes(unit_changes, _independent_stocks(tables, settings), findings)
    if {"catch", "index"} <= tables.keys():
        _flag_index_outside_catch(tables["index"].rows, tables["catch"].rows, findings)
    if {"catch", "price", "cost"} <= tables.keys():
        _check_revenue(tables, findings)


def _independent_stocks(tables: dict[str, InputTable], settings: Settings) -> set[str]:
    """The stocks whose data bear on no other's results: no effort links them, and no group."""
    if "catch" not in tables or "effort" in tables:
        return set()
    grouped = {name for members in settings.input.group.species.values() for name in members}
    return set(tables["catch"].rows["species"].unique()) - grouped


def _refuse_long_span(rows: pd.DataFrame, findings: Findings) -> bool:
    first, last = rows["year"].min(), rows["year"].max()
    if last - first >= MAX_YEARS:
        furthest = rows.loc[[(rows["year"] - rows["year"].median()).abs().idxmax()]]
        findings.refuse(
            f"{place(furthest)}: the years run from {first} to {last}, and the limit is "
            f"{MAX_YEARS} years. Correct the year, or set input.first_year and input.last_year."
        )
    return bool(last - first >= MAX_YEARS)


def _is_in_fitted_years(
    table: InputTable, tables: dict[str, InputTable], settings: Settings
) -> pd.Series:
    """False for the rows of catch or an index that their stock's fit will leave out."""
    rows = table.rows
    if table.kind not in ("catch", "index") or "catch" not in tables:
        return pd.Series(True, rows.index)
    spans = tables["catch"].rows.groupby("species")["year"].agg(["min", "max"])
    priors = tables["priors"].rows if "priors" in tables else pd.DataFrame()
    tabled = priors.reindex(columns=["species", "start_year", "end_year"]).dropna(thresh=2)
    chosen = {
        species: {k: int(y) for k, y in (("first_year", first), ("last_year", last)) if y > 0}
        for species, first, last in tabled.itertuples(index=False)
    }
    group_of = {m: name for name, members in settings.input.group.species.items() for m in members}
    firsts, lasts = {}, {}
    for species, first, last in spans.itertuples():
        name = group_of.get(species, species)
        stock = settings.for_stock(name)
        if name in chosen and stock.use_priors_table:
            stock = settings.for_stock(name, StockSettings.model_construct(None, **chosen[name]))
        firsts[species] = max(first, stock.first_year or first)
        lasts[species] = min(last, stock.last_year or last)
    starts, ends = (rows["species"].map(years).astype(float) for years in (firsts, lasts))
    return ~((rows["year"] < starts) | (rows["year"] > ends))


def is_outside_catch(index: pd.DataFrame, catch: pd.DataFrame) -> pd.Series:
    """Whether each row of an index lies before or after all its species' rows of catch."""
    years = catch.groupby("species")["year"]
    first, last = (index["species"].map(years.agg(end)).astype(float) for end in ("min", "max"))
    return (index["year"] < first) | (index["year"] > last)


def _flag_index_outside_catch(index: pd.DataFrame, catch: pd.DataFrame, findings: Findings) -> None:
    """A series with no year of catch never reaches a fit, which tells of all other such values."""
    years, names = catch.groupby("species")["year"], [index["species"], index["index"]]
    is_unused = is_outside_catch(index, catch).groupby(names).transform("all")
    for (species, name), rows in index[is_unused & index["value"].notna()].groupby(
        ["species", "index"]
    ):
        message = (
            f"{place(rows)}: {name} has values in {year_spans(rows['year'])}, outside the catch "
            f"years ({years.min()[species]}-{years.max()[species]}), so they are not used. "
            "To use them, add the catch of those years."
        )
        findings.flag("index_outside_catch", message, species)


def _check_revenue(tables: dict[str, InputTable], findings: Findings) -> None:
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
