"""What a stock's catch and indices say, whatever the model."""

from dataclasses import dataclass

import numpy as np

from shoal.stocks.series.observations import Index, StockSeries

RECENT_YEARS = 3
# An index's trend is the mean of its last two years over that of the three before (ICES 2012).
TREND_YEARS, BASE_YEARS = 2, 3
# A catch is far beyond the record if it is this many times the highest yearly one.
BEYOND_RECORD = 2.0


@dataclass(frozen=True)
class CatchRecord:
    """Catches are per year. `index_trend` is NaN if no index is long and recent enough.

    `recent_catch` is the mean of the last three years, or zero if the stock is closed.
    `closed_since` is the first of the last years without catch, if the series ends in such.
    """

    species: str
    last_year: int
    last_catch: float
    recent_catch: float
    highest_catch: float
    closed_since: int | None
    index_trend: float

    @classmethod
    def of(cls, series: StockSeries) -> "CatchRecord":
        """The record of a stock's series."""
        catch, last_year = np.array(series.catch), series.years[-1]
        idle_years = len(catch) - len(np.trim_zeros(catch, "b"))
        trends = [_trend(index, last_year) for index in series.indices]
        known = np.array([trend for trend in trends if trend is not None])
        return cls(
            series.species,
            last_year,
            last_catch=float(catch[-1]),
            recent_catch=0.0 if idle_years else float(catch[-RECENT_YEARS:].mean()),
            highest_catch=float(catch.max()),
            closed_since=last_year + 1 - idle_years if idle_years else None,
            index_trend=float(np.exp(np.log(known).mean())) if len(known) else np.nan,
        )


def _trend(index: Index, last_catch_year: int) -> float | None:
    years, place = np.unique(index.years, return_inverse=True)
    if len(years) < TREND_YEARS + BASE_YEARS or years[-1] <= last_catch_year - RECENT_YEARS:
        return None
    yearly = np.bincount(place, index.values) / np.bincount(place)
    before = yearly[-TREND_YEARS - BASE_YEARS : -TREND_YEARS]
    return float(yearly[-TREND_YEARS:].mean() / before.mean())
