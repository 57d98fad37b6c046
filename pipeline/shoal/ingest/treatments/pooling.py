"""Pooling rows: the months of indices, prices and costs, and the groups of the settings."""

from dataclasses import replace

import pandas as pd

from shoal.errors import InputError, suggestion
from shoal.ingest.findings import Findings
from shoal.ingest.reading.cells import tidy_name
from shoal.ingest.schema import ACCOUNTS, EVERY_FLEET, WHOLE_YEAR
from shoal.ingest.table import InputTable, files_of, keys_of, place
from shoal.ingest.treatments.negatives import without_negatives
from shoal.ingest.treatments.observations import MonthlyIndex
from shoal.ingest.treatments.removals import landings_of
from shoal.ingest.treatments.units import effort_units
from shoal.ingest.unit_names import unlike_efforts
from shoal.settings.inputs import Grouping
from shoal.wording import listed, year_spans


def _weights(rows: pd.DataFrame, basis: InputTable | None) -> pd.Series:
    """The catch or effort that goes with each row; NaN where there is none."""
    if basis is None:
        return pd.Series(float("nan"), rows.index)
    shared = [key for key in keys_of(rows) if key in basis.rows]
    weight = landings_of(basis.rows) if basis.kind == "catch" else basis.rows[basis.kind]
    amounts = basis.rows.assign(weight=weight.clip(lower=0))

    def by(keys: list[str]) -> pd.Series:
        totals = amounts.groupby(keys)["weight"].sum(min_count=1).reset_index()
        return rows[keys].merge(totals, how="left")["weight"].set_axis(rows.index)

    if "fleet" not in shared:
        return by(shared)
    return by(shared).mask(rows["fleet"] == EVERY_FLEET, by([k for k in shared if k != "fleet"]))


def _pooled(
    rows: pd.DataFrame, keys: list[str], weights: pd.Series, mean_of: list[str]
) -> pd.DataFrame:
    """Weighted means of `mean_of` (plain ones where weights are lacking), and sums of the rest."""
    by = [rows[key] for key in keys]
    weights = weights.fillna(0.0)
    pooled = rows.groupby(keys)[["file", "row"]].first()
    for column in rows.columns.difference([*keys_of(rows), "file", "row"]):
        values = rows[column]
        if column == "effort_unit":
            pooled[column] = values.mask(values == "").groupby(by).first()
        elif column == "discards":
            pooled[column] = values.groupby(by).sum(min_count=1)
        elif column in mean_of:
            total = weights.where(values.notna()).groupby(by).sum()
            weighted = (values * weights).groupby(by).sum() / total.where(total > 0)
            pooled[column] = weighted.fillna(values.groupby(by).mean())
        else:
            pooled[column] = values.groupby(by).sum(skipna=False)
    return pooled.reset_index()


def in_years(tables: dict[str, InputTable], findings: Findings) -> dict[str, InputTable]:
    """Monthly indices, prices, costs and deflators as yearly ones."""
    yearly = dict(tables)
    for kind in ("index", "price", "cost", "deflator"):
        if kind not in tables or "month" not in (rows := tables[kind].rows):
            continue
        keys = [key for key in keys_of(rows) if key != "month"]
        if kind == "index":
            middle = ((rows["month"] - 0.5) / 12).where(rows["month"] != WHOLE_YEAR)
            rows = rows.assign(timing=rows.get("timing", middle).fillna(middle))
            rows = rows.assign(value=rows["value"].mask(rows["value"] < 0))
        if kind == "cost":
            rows = _without_part_years(rows, findings)
        weights = _weights(rows, tables.get({"price": "catch", "cost": "effort"}.get(kind, "")))
        means = ["value", "cv", "timing", "stdevfac", "price", "cost_per_effort", "deflator"]
        yearly[kind] = tables[kind].with_rows(_pooled(rows, keys, weights, means))
        if kind == "index":
            yearly[kind] = MonthlyIndex(
                kind, tables[kind].source, yearly[kind].rows, observations=rows
            )
        findings.flag("monthly_values", f"{files_of(rows)}: {_TO_YEARS[kind]}.")
    return yearly


_TO_YEARS = {
    "index": "each value is timed at the middle of its month, and a year's index is their mean",
    "price": "each year's price is the mean of its months, weighted by catch where that is monthly",
    "cost": "months are summed to years, and cost per effort is their mean, weighted by effort "
    "where that is monthly",
    "deflator": "each year's deflator is the mean of its months",
}


def _without_part_years(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    months = rows.groupby(["fleet", "year"])["month"].transform("size")
    is_short = (months < months.groupby(rows["fleet"]).transform("max")) & (
        rows["month"] != WHOLE_YEAR
    )
    accounts = list(rows.columns.intersection(ACCOUNTS))
    if not accounts or not is_short.any():
        return rows
    message = (
        f"{place(rows[is_short])}: costs for only part of "
        f"{year_spans(rows.loc[is_short, 'year'])}, "
        "so those totals count as missing. Enter zeros for months without costs."
    )
    findings.flag("part_year", message)
    return rows.assign(**{account: rows[account].mask(is_short) for account in accounts})


def in_groups(
    tables: dict[str, InputTable], grouping: Grouping, findings: Findings
) -> dict[str, InputTable]:
    """Pool the species and fleets that the settings group."""
    for column, groups in grouping.model_dump().items():
        if not groups:
            continue
        tables = {kind: without_negatives(table, findings) for kind, table in tables.items()}
        group_of = _group_of(column, groups, tables)
        tables = {
            kind: _grouped(table, column, group_of, tables, findings)
            if column in table.rows
            else table
            for kind, table in tables.items()
        }
        for group, members in groups.items():
            message = f"{listed(members, most=20)}: pooled as the {column} {group}."
            findings.flag("grouped", message, group if column == "species" else "")
    return {kind: table for kind, table in tables.items() if not table.rows.empty}


def _group_of(
    column: str, groups: dict[str, list[str]], tables: dict[str, InputTable]
) -> dict[str, str]:
    known = sorted(
        {n for t in tables.values() if column in t.rows for n in t.rows[column].unique()}
    )
    group_of: dict[str, str] = {}
    for group, members in groups.items():
        where = f"settings, input.group.{column}.{group}"
        if group in known and group not in members and not _has_no_catch(group, column, tables):
            raise InputError(f"{where}: a {column} has that name. List it, or rename the group.")
        for member in map(tidy_name, members):
            if member in group_of:
                raise InputError(f"{where}: '{member}' is listed twice. Keep it in one group.")
            if member not in known and "catch" in tables:
                raise InputError(f"{where}: no {column} '{member}'. {suggestion(member, known)}")
            group_of[member] = tidy_name(group)
    return group_of


def _has_no_catch(name: str, column: str, tables: dict[str, InputTable]) -> bool:
    """An index, price, effort or prior may be given for a group as a whole."""
    return "catch" not in tables or name not in set(tables["catch"].rows.get(column, ()))


def _grouped(
    table: InputTable,
    column: str,
    group_of: dict[str, str],
    tables: dict[str, InputTable],
    findings: Findings,
) -> InputTable:
    is_member = table.rows[column].isin(list(group_of))
    members, others = table.rows[is_member], table.rows[~is_member]
    if members.empty:
        return table
    keys, renamed = keys_of(members), members.assign(**{column: members[column].map(group_of)})
    if table.kind in ("priors", "assessment"):
        message = f"{place(members)}: not used, since these species are pooled. Name their group."
        findings.flag("grouped", message)
        return table.with_rows(others)
    weights = _weights(members, tables.get("effort" if table.kind == "cost" else "catch"))
    if "effort_unit" in members:
        _refuse_unlike_efforts(members, group_of)
    if table.kind == "index" and members.duplicated(keys).any():
        raise InputError(
            f"{place(members[members.duplicated(keys, keep=False)])}: an index with several "
            "values a year cannot be added up for a group. Give the group's own index."
        )
    pooled = _added_up(renamed, keys, weights)
    if table.kind in ("effort", "cost", "index") and "catch" in tables:
        pooled = _only_where_complete(pooled, members, tables["catch"], column, group_of, findings)
    rows = pd.concat([others, pooled], ignore_index=True)
    if (is_twice := rows.duplicated(keys, keep=False)).any():
        raise InputError(
            f"{place(rows[is_twice])}: the {table.kind} is given for a group and for its members. "
            "Keep one."
        )
    if isinstance(table, MonthlyIndex):  # the members' months are not the group's
        months = table.observations
        table = replace(table, observations=months[~months[column].isin(list(group_of))])
    return table.with_rows(rows)


def _added_up(rows: pd.DataFrame, keys: list[str], weights: pd.Series) -> pd.DataFrame:
    """The members' rows as one for each group. Their errors are taken to be independent."""
    if {"total_cost", "cost_per_effort"} <= set(rows):
        total = rows["total_cost"].fillna(rows["cost_per_effort"] * weights)
        rows = rows.assign(total_cost=total).drop(columns="cost_per_effort")
    if "landings" in rows:
        rows = rows.assign(landings=landings_of(rows))
    value = "value" if "value" in rows else "catch"
    if "cv" in rows:
        rows = rows.assign(cv=(rows["cv"] * rows[value]) ** 2)
    pooled = _pooled(rows, keys, weights, ["price", "cost_per_effort", "timing", "stdevfac"])
    if "cv" in pooled:
        pooled["cv"] = pooled["cv"] ** 0.5 / pooled[value].where(pooled[value] > 0)
    return pooled


def _refuse_unlike_efforts(members: pd.DataFrame, group_of: dict[str, str]) -> None:
    for group, rows in members.groupby(members["fleet"].map(group_of)):
        if unlike_efforts((units := effort_units(rows)).values()):
            raise InputError(
                f"settings, input.group.fleet.{group}: the effort of "
                f"{listed(f'{fleet} ({unit})' for fleet, unit in units.items())} cannot be added. "
                "Convert it to one unit, or keep these fleets apart."
            )


def _only_where_complete(
    pooled: pd.DataFrame,
    members: pd.DataFrame,
    catch: InputTable,
    column: str,
    group_of: dict[str, str],
    findings: Findings,
) -> pd.DataFrame:
    """A group's effort, cost or index is unknown where that of a member with catch is absent."""
    if column not in catch.rows:
        return pooled
    landed = catch.rows[catch.rows["catch"] > 0]
    periods = [key for key in ("year", "month") if key in members and key in landed]
    needed = landed.loc[landed[column].isin(list(group_of)), [column, *periods]].drop_duplicates()
    if "index" in members:
        needed = needed.merge(members[["index"]].drop_duplicates(), how="cross")
    found = needed.merge(members[list(needed)].drop_duplicates(), how="left", indicator=True)
    lacking = found[found.pop("_merge") == "left_only"]
    groups = lacking.assign(**{column: lacking[column].map(group_of)})
    is_incomplete = pd.MultiIndex.from_frame(pooled[list(needed)]).isin(
        pd.MultiIndex.from_frame(groups)
    )
    if not is_incomplete.any():
        return pooled
    message = (
        f"{files_of(members)} lacks {listed(lacking[column].unique())} in "
        f"{year_spans(pooled.loc[is_incomplete, 'year'])}, so the group's value is unknown there."
    )
    findings.flag("grouped", message)
    measures = pooled.columns.difference([*keys_of(pooled), "file", "row"])
    return pooled.assign(**{name: pooled[name].mask(is_incomplete) for name in measures})
