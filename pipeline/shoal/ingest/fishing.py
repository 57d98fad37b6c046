"""Yearly catch, effort and catch per unit effort (CPUE), each oddity treated and flagged."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shoal.flags import FISHERY, Flag
from shoal.ingest import monthly
from shoal.ingest.monthly import Months
from shoal.ingest.table import Table
from shoal.wording import listed, year_spans

ALL_FLEETS = "all"
# A negative monthly catch under this share of the species' mean yearly catch is a rounding error.
NEGLIGIBLE_SHARE = 1e-3


@dataclass(frozen=True)
class Yearly:
    """Yearly totals (NaN if unknown) by names and year, and the months behind them, if any."""

    totals: pd.Series
    months: Months | None
    flags: list[Flag]


def yearly_catch(catch: Table, effort: Table | None) -> Yearly:
    """Catch by species, fleet and year."""
    rows, flags = _without_negative_catch(catch)
    if "fleet" not in rows:
        fleets = [] if effort is None else effort.rows["fleet"].unique()
        rows = rows.assign(fleet=fleets[0] if len(fleets) == 1 else ALL_FLEETS)
    if "month" not in rows:
        totals = rows.set_index(["species", "fleet", "year"])["catch"].sort_index()
        return Yearly(totals, None, flags)
    rows, part_year_flags = _without_part_years(catch, rows, ["species", "fleet"])
    months = monthly.as_months(rows, ["species", "fleet"], "catch")
    gaps = monthly.unreported(months.absent, "fleet")
    if effort is not None and "month" in effort.rows:
        worked = monthly.as_months(effort.rows, ["fleet"], "effort")
        stayed_in_port = (worked.values == 0) & ~worked.absent & ~worked.missing
        gaps &= ~monthly.aligned(stayed_in_port, gaps, False)
    months = replace(months, missing=months.missing | monthly.aligned(gaps, months.values, False))
    flags += [*part_year_flags, *_missing_month_flags(catch, months.missing)]
    flags += _absent_month_flags(catch, months)
    return Yearly(monthly.yearly_totals(months.values, months.missing), months, flags)


def yearly_effort(effort: Table, catch: Yearly) -> Yearly:
    """Effort by fleet and year. Zero effort beside a positive catch counts as unknown."""
    rows, flags = effort.rows, []
    if (is_negative := rows["effort"] < 0).any():
        message = (
            f"{effort.path.name}, {_rows(rows[is_negative])}: negative effort, treated as "
            "missing. The catch is kept, but gives no CPUE."
        )
        flags.append(Flag(FISHERY, "negative_effort", message))
        rows = rows.assign(effort=rows["effort"].mask(is_negative))
    if "month" in rows:
        rows, part_year_flags = _without_part_years(effort, rows, ["fleet"])
        months, month_flags = _effort_months(effort, rows, catch.months)
        totals = monthly.yearly_totals(months.values, months.missing)
        flags += [*part_year_flags, *month_flags]
    else:
        months, totals = None, rows.set_index(["fleet", "year"])["effort"].sort_index()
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
        is_known = landed.notna() & worked.notna()
        landed = grid.where(is_paired).sum(axis=1).where(is_known)
        worked = monthly_effort.where(is_paired).sum(axis=1)
    return (landed / worked.where(worked > 0)).dropna()


def _rows(rows: pd.DataFrame) -> str:
    return f"row{'s' * (len(rows) > 1)} {listed(rows.index)} ({year_spans(rows['year'])})"


def _without_negative_catch(catch: Table) -> tuple[pd.DataFrame, list[Flag]]:
    rows = catch.rows
    is_negative = rows["catch"] < 0
    by_year = rows["catch"].clip(lower=0).groupby([rows["species"], rows["year"]]).sum()
    typical = rows["species"].map(by_year.groupby("species").mean())
    is_negligible = is_negative & (-rows["catch"] < NEGLIGIBLE_SHARE * typical) & ("month" in rows)
    treatments = (
        (is_negligible, "slightly negative catch, counted as zero"),
        (is_negative & ~is_negligible, "negative catch, treated as missing"),
    )
    flags = [
        Flag(species, "negative_catch", f"{catch.path.name}, {_rows(group)}: {treatment}.")
        for mask, treatment in treatments
        for species, group in rows[mask].groupby("species")
    ]
    treated = rows["catch"].mask(is_negative).mask(is_negligible, 0.0)
    return rows.assign(catch=treated), flags


def _without_part_years(
    table: Table, rows: pd.DataFrame, names: list[str]
) -> tuple[pd.DataFrame, list[Flag]]:
    """Drop first and last years that cover only part of the season."""
    name, months = names[0], monthly.as_months(rows, names, table.kind)
    is_short = monthly.cut_short(months.absent | months.missing, name)
    short = is_short[is_short].index
    flags = [
        Flag(
            owner if name == "species" else FISHERY,
            "part_year",
            f"{table.path.name}: {year} covers only part of the year for {owner}, so it is left "
            "out. If there was no fishing in the other months, enter zeros for them.",
        )
        for owner, year in short
    ]
    return rows[~pd.MultiIndex.from_frame(rows[[name, "year"]]).isin(short)], flags


def _effort_months(
    effort: Table, rows: pd.DataFrame, catch: Months | None
) -> tuple[Months, list[Flag]]:
    months = monthly.as_months(rows, ["fleet"], "effort")
    missing, flags = months.missing | monthly.unreported(months.absent, "fleet"), []
    if catch is not None:
        has_catch = (catch.values > 0).groupby(["fleet", "year"]).any()
        unexplained = monthly.aligned(has_catch, missing, False) & (months.values == 0)
        if (newly := unexplained & ~months.missing).any(axis=None):
            message = (
                f"{effort.path.name}: catch but no effort for {_places(newly)}. The catch is "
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


def _missing_month_flags(table: Table, missing: pd.DataFrame) -> list[Flag]:
    return [
        Flag(
            owner,
            "missing_months",
            f"{table.path.name}: no usable {table.kind} for {_places(mask)}. The year's total is "
            "raised by the share that those months hold in other years, or counts as missing if "
            "that is over half. If there was no fishing, enter zeros.",
        )
        for owner, mask in _by_owner(missing)
    ]


def _absent_month_flags(catch: Table, months: Months) -> list[Flag]:
    is_fished = (~months.absent).groupby(["species", "fleet"]).transform("any")
    return [
        Flag(
            species,
            "absent_rows",
            f"{catch.path.name} has no row for {_places(mask)}, which counts as no catch. "
            "If the catch is unknown, add the row with an empty cell.",
        )
        for species, mask in _by_owner(months.absent & ~months.missing & is_fished)
    ]
