"""Removals, which deplete a stock: the landings, which earn, and the discards, which do not."""

import numpy as np
import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.schema import WHOLE_YEAR
from shoal.ingest.table import InputTable, described, files_of, keys_of, place
from shoal.ingest.treatments.observations import is_in
from shoal.wording import year_spans

# A stated total may differ from its rounded parts by this share.
ROUNDING = 0.01


def with_removals(table: InputTable, findings: Findings) -> InputTable:
    """A catch table whose `catch` is the removals, beside both of its parts or neither."""
    rows = table.rows
    if table.kind != "catch" or not {"landings", "discards"} & set(rows):
        return table
    if "discards" not in rows:
        if "catch" not in rows:
            return table.with_rows(rows.rename(columns={"landings": "catch"}))
        return table.with_rows(_from_total_and_landings(rows, findings))
    if "landings" not in rows:
        findings.refuse(
            f"{table.source.name}: it has discards, and a catch that may or may not include them. "
            "If that column holds the landings, head it so, or set input.columns: "
            "{catch: landings}. If it includes them, add a column of landings, or set "
            "input.columns: {discards: ignore}."
        )
        return table.with_rows(rows.drop(columns="discards"))
    # Negative landings keep their sign, for the treatment of negative catch.
    removals = rows["landings"] + rows["discards"].fillna(0.0).mask(rows["landings"] < 0, 0.0)
    if "catch" in rows:
        removals = _checked_against_total(rows, removals, findings)
    return table.with_rows(rows.assign(catch=removals))


def _from_total_and_landings(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    discards = rows["catch"] - rows["landings"]
    if (is_over := discards < -ROUNDING * rows["catch"].abs()).any():
        message = (
            f"{place(rows[is_over])}: the landings exceed the catch, so they are not used. If they "
            "are a part of the catch, give both in one unit."
        )
        findings.flag("ignored_column", message)
    if is_over.any() or not (discards > 0).any():
        return rows.drop(columns="landings")
    return rows.assign(discards=discards.clip(lower=0))


def _checked_against_total(rows: pd.DataFrame, parts: pd.Series, findings: Findings) -> pd.Series:
    total = rows["catch"]
    is_whole = rows["discards"].notna() | (parts > total)
    if (differs := is_whole & ((total - parts).abs() > ROUNDING * total.abs())).any():
        message = (
            f"{place(rows[differs])}: the catch is not the sum of landings and discards. The catch "
            "counts as the removals, and the landings as the part of it that earns."
        )
        findings.flag("catch_not_sum", message)
    return total.fillna(parts)


def with_discards(catch: InputTable, discards: InputTable, findings: Findings) -> InputTable:
    """Add a table of discards to one of landings, which must be by the same periods and names."""
    landed, thrown = catch.rows, discards.rows
    keys = keys_of(landed)
    if "fleet" in landed and "fleet" not in thrown and landed["fleet"].nunique() == 1:
        thrown = thrown.assign(fleet=landed["fleet"].iloc[0])
    if "discards" in landed or keys != keys_of(thrown):
        findings.refuse(
            f"{files_of(thrown)}: these discards cannot be added to {files_of(landed)}, which "
            + ("has its own" if "discards" in landed else f"is by {', '.join(keys)}")
            + ". Give landings and discards once, by the same periods and names, or set "
            f"{discards.source.setting('table', 'ignore')}."
        )
        return catch
    is_inside = is_in(thrown, landed, ["species", "year"])
    if not (outside := thrown[~is_inside & (thrown["discards"] > 0)]).empty:
        message = (
            f"{place(outside)}: discards for {described(outside[['year', 'species']])}, without "
            f"landings in {files_of(landed)}, so not used. If nothing was landed, enter 0 there."
        )
        findings.flag("missing_landings", message)
    # Within a stock's years, a fleet or month without a row landed nothing.
    unlanded = thrown[is_inside & ~is_in(thrown, landed, keys) & (thrown["discards"] > 0)]
    message = (
        f"{files_of(landed)} is taken to hold the landings, and {files_of(thrown)} is added to it. "
        f"If it includes the discards already, set {discards.source.setting('table', 'ignore')}."
    )
    findings.flag("discards_added", message)
    rows = landed.rename(columns={"catch": "landings"}).merge(
        thrown[[*keys, "discards"]], how="left"
    )
    rows = pd.concat([rows, unlanded.assign(landings=0.0)], ignore_index=True)
    return with_removals(catch.with_rows(rows), findings)


def yearly_details(catch: pd.DataFrame, rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The yearly `catch` (species, fleet, year, catch) with the optional columns of its `rows`.

    Parts are shares of the total, so they follow it where it was raised for missing months or
    shared among fleets. The errors of a year's months are taken to be fully correlated.
    """
    keys = [key for key in ("species", "fleet", "year") if key in rows]

    def total(values: pd.Series) -> pd.Series:
        known = values.reindex(rows.index).where(rows["catch"].notna())
        sums = known.groupby([rows[key] for key in keys]).sum(min_count=1).rename("sum")
        return catch[keys].merge(sums.reset_index(), how="left")["sum"].set_axis(catch.index)

    details = {}
    if "discards" in rows:
        landed = landings_of(rows)
        thrown = (rows["catch"] - landed).where(rows["discards"].notna() | (landed < rows["catch"]))
        raised_by = (catch["catch"] / total(rows["catch"])).mask(catch["catch"] == 0, 0.0)
        details = {"landings": total(landed) * raised_by, "discards": total(thrown) * raised_by}
        _flag_unknown_discards(rows, findings)
    for column in rows.columns.intersection(["cv", "stdevfac"]):
        if (is_given := rows[column].notna()).any():
            details[column] = total(rows[column] * rows["catch"]) / total(rows["catch"][is_given])
    return catch.assign(**details)


def landings_of(rows: pd.DataFrame) -> pd.Series:
    """The landed part of each row's catch, which is all of it where no part is stated."""
    landed = rows.get("landings", rows["catch"]).fillna(rows["catch"])
    return landed.clip(lower=0).clip(upper=rows["catch"])


def _flag_unknown_discards(rows: pd.DataFrame, findings: Findings) -> None:
    is_unknown = rows["discards"].isna() & (rows["catch"] > 0) & ~(rows["landings"] < rows["catch"])
    for species, unknown in rows[is_unknown].groupby("species"):
        is_monthly = np.any(unknown.get("month", WHOLE_YEAR) != WHOLE_YEAR)
        message = (
            f"{files_of(unknown)}: no discards for {'months of ' if is_monthly else ''}"
            f"{year_spans(unknown['year'])}, so only the landings count as removals there. "
            "Enter estimates, or zeros if nothing was discarded."
        )
        findings.flag("missing_discards", message, species)


def comparable_cpue(cpue: pd.DataFrame, catch: pd.DataFrame) -> pd.DataFrame:
    """CPUE from landings alone where discards are known for only some years, to avoid a step."""
    if "discards" not in catch:
        return cpue
    keys = ["species", "year"] + (["fleet"] if set(cpue["fleet"]) <= set(catch["fleet"]) else [])
    marked = catch.assign(is_unknown=catch["discards"].isna() & (catch["catch"] > 0))
    totals = marked.groupby(keys)[["catch", "landings", "is_unknown"]].sum().reset_index()
    rows = cpue.merge(totals, how="left", on=keys)
    has_gaps = rows.groupby(["species", "fleet"])["is_unknown"].transform("sum") > 0
    share = (rows["landings"] / rows["catch"]).where(has_gaps).fillna(1.0)
    return cpue.assign(cpue=cpue["cpue"] * share.to_numpy())
