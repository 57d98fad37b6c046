"""Monthly series summed to years, with missing months and part-years treated openly.

A grid is a frame with one row for each series and year, and the months 1 to 12 as columns.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

MONTHS = list(range(1, 13))
# A month with rows in this share of a series' other years is expected to have them every year.
USUAL_SHARE = 0.75


@dataclass(frozen=True)
class Months:
    """Grids of one table: its values (zero where absent or missing), and the state of each."""

    values: pd.DataFrame
    absent: pd.DataFrame
    missing: pd.DataFrame


def as_months(rows: pd.DataFrame, names: list[str], column: str) -> Months:
    """Spread rows over months. Only blank cells count as missing so far."""
    cells = rows.set_index([*names, "year", "month"])[column]
    values = cells.unstack("month").reindex(columns=MONTHS)
    has_row = pd.Series(True, cells.index).unstack("month", fill_value=False)
    has_row = has_row.reindex(columns=MONTHS, fill_value=False)
    return Months(values.fillna(0.0), ~has_row, values.isna() & has_row)


def aligned(grid: pd.DataFrame, like: pd.DataFrame, fill: object) -> pd.DataFrame:
    """A grid with fewer name levels, repeated onto the rows of a finer one."""
    surplus = [level for level in like.index.names if level not in grid.index.names]
    return grid.reindex(like.index.droplevel(surplus), fill_value=fill).set_axis(like.index)


def unreported(absent: pd.DataFrame, name: str) -> pd.DataFrame:
    """Months in which a fleet or species has no row at all, though it usually has."""
    has_row = (~absent).groupby([name, "year"]).any()
    by_name = has_row.groupby(name)
    other_years = by_name.transform("size").to_numpy()[:, None] - 1
    is_usual = (by_name.transform("sum") >= USUAL_SHARE * other_years) & (other_years > 0)
    return ~has_row & is_usual


def cut_short(absent: pd.DataFrame, name: str) -> pd.Series:
    """By name and year: whether it is a first year that starts late or a last that ends early."""
    has_row = (~absent).groupby([name, "year"]).any()
    gaps = unreported(absent, name)
    before_first_row = has_row.cumsum(axis=1) == 0
    after_last_row = has_row.iloc[:, ::-1].cumsum(axis=1) == 0
    years = has_row.index.to_frame()["year"]
    is_first, is_last = (years == years.groupby(name).transform(end) for end in ("min", "max"))
    starts_late = is_first & (gaps & before_first_row).any(axis=1)
    return starts_late | (is_last & (gaps & after_last_row).any(axis=1))


def yearly_totals(values: pd.DataFrame, missing: pd.DataFrame) -> pd.Series:
    """Totals, raised for missing months by the series' own seasonal pattern.

    The total is unknown (NaN) where the missing months usually hold over half of it.
    """
    known = values.mask(missing)
    by_series = known.groupby([level for level in known.index.names if level != "year"])
    season = by_series.transform("mean")
    season = season.where(season.notna(), season.mean(axis=1), axis=0)
    expected = season.sum(axis=1)
    covered = (season.mask(missing).sum(axis=1) / expected.where(expected > 0)).fillna(1.0)
    is_known = (covered >= 0.5) & ~missing.all(axis=1)
    return known.sum(axis=1) / np.where(is_known, covered, np.nan)
