"""Yearly catch, effort and catch per unit effort (CPUE), each oddity treated and flagged."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shoal.flags import FISHERY, Flag
from shoal.ingest.schema import ALL_FLEETS, WHOLE_YEAR
from shoal.ingest.table import InputTable, files_of
from shoal.ingest.treatments import monthly
from shoal.ingest.treatments.monthly import Months
from shoal.wording import listed


@dataclass(frozen=True)
class Yearly:
    """Yearly totals (NaN if unknown) by names and year, and the months behind them, if any."""

    totals: pd.Series
    months: Months | None
    flags: list[Flag]


def yearly_catch(catch: InputTable, effort: InputTable | None) -> Yearly:
    """Catch by species, fleet and year."""
    if "fleet" not in catch.rows:
        fleets = [] if effort is None else effort.rows["fleet"].unique()
        catch = catch.with_rows(
            catch.rows.assign(fleet=fleets[0] if len(fleets) == 1 else ALL_FLEETS)
        )
    given, rows = _by_resolution(catch, ["species", "fleet"])
    rows, flags = _without_part_years(catch, rows, ["species", "fleet"])
    if rows.empty:
        return Yearly(given, None, flags)
    months = monthly.as_months(rows, ["species", "fleet"], "catch")
    # A logbook has no row for a month without trips.
    gaps = monthly.unreported(months.absent, "fleet") & (not catch.is_logbook)
    if effort is not None and not (by_month := _by_resolution(effort, ["fleet"])[1]).empty:
        worked = monthly.as_months(by_month, ["fleet"], "effort")
        stayed_in_port = (worked.values == 0) & ~worked.absent & ~worked.missing
        gaps &= ~monthly.aligned(stayed_in_port, gaps, False)
    months = replace(months, missing=months.missing | monthly.aligned(gaps, months.values, False))
    flags += _missing_month_flags(catch, months.missing)
    flags += _absent_month_flags(catch, months)
    return Yearly(_joined(given, months), months, flags)


def yearly_effort(effort: InputTable, catch: Yearly) -> Yearly:
    """Effort by fleet and year. Zero effort beside a positive catch counts as unknown."""
    totals, rows = _by_resolution(effort, ["fleet"])
    rows, flags = _without_part_years(effort, rows, ["fleet"])
    months = None
    if not rows.empty:
        months, month_flags = _effort_months(effort, rows, catch.months)
        totals, flags = _joined(totals, months), [*flags, *month_flags]
    landed = catch.totals.groupby(["fleet", "year"]).sum()
    totals = totals.mask((totals == 0) & (landed.reindex(totals.index) > 0))
    return Yearly(totals, months, flags)


def catch_per_effort(catch: Yearly, effort: Yearly) -> pd.Series:
    """CPUE by species, fleet and year, from the periods in which both were recorded."""
    year_of_fleet = catch.totals.index.droplevel("species")
    landed = catch.totals
    worked = effort.totals.reindex(year_of_fleet).set_axis(landed.index)
    if catch.months is not None and effort.months is not None:
        grid = catch.months.values
        monthly_effort = monthly.aligned(effort.months.values, grid, 0.0)
        is_paired = (monthly_effort > 0) & ~catch.months.missing
        is_monthly = landed.index.isin(grid.index) & year_of_fleet.isin(effort.months.values.index)
        is_monthly &= landed.notna() & worked.notna()
        landed = landed.mask(is_monthly, grid.where(is_paired).sum(axis=1))
        worked = worked.mask(is_monthly, monthly_effort.where(is_paired).sum(axis=1))
    return (landed / worked.where(worked > 0)).dropna()


def _by_resolution(table: InputTable, names: list[str]) -> tuple[pd.Series, pd.DataFrame]:
    """The totals given for whole years, and the monthly rows."""
    rows = table.rows if "month" in table.rows else table.rows.assign(month=WHOLE_YEAR)
    is_yearly = rows["month"] == WHOLE_YEAR
    return rows[is_yearly].set_index([*names, "year"])[table.kind].sort_index(), rows[~is_yearly]


def _joined(given: pd.Series, months: Months) -> pd.Series:
    totals = monthly.yearly_totals(months.values, months.missing)
    if given.empty:
        return totals
    return pd.concat([given, totals]).groupby(totals.index.names).sum(skipna=False)


def _without_part_years(
    table: InputTable, rows: pd.DataFrame, names: list[str]
) -> tuple[pd.DataFrame, list[Flag]]:
    """Drop first and last years that cover only part of the season."""
    if rows.empty:
        return rows, []
    name = names[0]
    # A logbook's rarer species and fleets miss months by chance, so all are judged together.
    owners = rows.assign(**dict.fromkeys(names, "the logbook")) if table.is_logbook else rows
    months = monthly.as_months(owners.drop_duplicates([*names, "year", "month"]), names, table.kind)
    is_short = monthly.cut_short(months.absent | (months.missing & (not table.is_logbook)), name)
    if rows["year"].nunique() == 1 and table.rows["year"].nunique() > 1:
        # Beside whole years, a single year of months has no season to be compared with.
        is_short |= rows["month"].nunique() < len(monthly.MONTHS)
    short = is_short[is_short].index
    flags = [
        Flag(
            owner if name == "species" and not table.is_logbook else FISHERY,
            "part_year",
            f"{files_of(table.rows)}: {year} covers only part of the year for {owner}, so it is "
            "left out. If there was no fishing in the other months, enter zeros for them.",
        )
        for owner, year in short
    ]
    return rows[~pd.MultiIndex.from_frame(owners[[name, "year"]]).isin(short)], flags


def _effort_months(
    effort: InputTable, rows: pd.DataFrame, catch: Months | None
) -> tuple[Months, list[Flag]]:
    months = monthly.as_months(rows, ["fleet"], "effort")
    gaps = monthly.unreported(months.absent, "fleet") & (not effort.is_logbook)
    missing, flags = months.missing | gaps, []
    if catch is not None:
        has_catch = (catch.values > 0).groupby(["fleet", "year"]).any()
        unexplained = monthly.aligned(has_catch, missing, False) & (months.values == 0)
        if (newly := unexplained & ~months.missing).any(axis=None):
            message = (
                f"{files_of(effort.rows)}: catch but no effort for {_places(newly)}. The catch is "
                "kept, but gives no CPUE, and the effort is treated as missing."
            )
            flags.append(Flag(FISHERY, "catch_without_effort", message))
        missing |= unexplained
    return replace(months, missing=missing), [*flags, *_missing_month_flags(effort, missing)]


def _places(mask: pd.DataFrame) -> str:
    """'trawl in 2011-10' for each marked cell of a grid."""
    fleets, years = (mask.index.get_level_values(level) for level in ("fleet", "year"))
    return listed(
        f"{fleets[row]} in {years[row]}-{month + 1:02d}" for row, month in np.argwhere(mask)
    )


def _by_owner(mask: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    marked = mask[mask.any(axis=1)]
    if "species" in marked.index.names:
        yield from marked.groupby("species")
    elif not marked.empty:
        yield FISHERY, marked


def _missing_month_flags(table: InputTable, missing: pd.DataFrame) -> list[Flag]:
    return [
        Flag(
            owner,
            "missing_months",
            f"{files_of(table.rows)}: no usable {table.kind} for {_places(mask)}. The year's "
            "total is raised by the share that those months hold in other years, or counts as "
            "missing if that is over half. If there was no fishing, enter zeros.",
        )
        for owner, mask in _by_owner(missing)
    ]


def _absent_month_flags(catch: InputTable, months: Months) -> list[Flag]:
    is_fished = (~months.absent).groupby(["species", "fleet"]).transform("any")
    return [
        Flag(
            species,
            "absent_rows",
            f"{files_of(catch.rows)} has no row for {_places(mask)}, which counts as no catch. "
            "If the catch is unknown, add the row with an empty cell.",
        )
        for species, mask in _by_owner(months.absent & ~months.missing & is_fished)
    ]
