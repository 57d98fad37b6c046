"""Refits with the last years of the indices withheld, and how well they predict those years."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from shoal.arrays import band
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.predictions import expected_indices

FEWEST_YEARS_LEFT = 3
HINDCAST_COLUMNS = ["index", "year", "observed", "predicted", "error", "naive_error", "log_score"]


class Peel(NamedTuple):
    """A fit to the index values up to `year`, and to all catches."""

    year: int
    posterior: Posterior
    converged: bool


def peel_years(series: StockSeries, peels: int) -> list[int]:
    """The last year of each peel, latest first. Each withholds one more year that has values."""
    years = sorted({year for index in series.indices for year in index.years})
    return years[FEWEST_YEARS_LEFT - 1 : -1][::-1][:peels]


def hindcast(series: StockSeries, peels: list[Peel]) -> pd.DataFrame:
    """Each peel's forecast of the first year that it withholds, beside 'same as last time'.

    Errors are absolute and on the log scale. The log score is the log predictive density.
    """
    data, rows = series.observations(), []
    years = data.year + series.first_year
    for peel in peels:
        mean, sd = expected_indices(peel.posterior.thinned(2000), series)
        for at in np.flatnonzero(years == years[years > peel.year].min()):
            index, seen = series.indices[data.series[at]], data.log_value[at]
            if index.years.index(years[at]) < FEWEST_YEARS_LEFT:
                continue  # its catchability is still unknown
            forecast, z = band(mean[:, at])[0], (seen - mean[:, at]) / sd[:, at]
            density = -0.5 * (z**2 + np.log(2 * np.pi)) - np.log(sd[:, at])
            values = index.level * np.exp([seen, forecast])
            errors = abs(seen - forecast), abs(seen - data.log_value[at - 1])
            score = special.logsumexp(density) - np.log(len(density))
            rows.append((index.name, years[at], *values, *errors, score))
    table = pd.DataFrame(rows, columns=HINDCAST_COLUMNS).sort_values(["index", "year"])
    return table.astype(dict.fromkeys(HINDCAST_COLUMNS[1:], float))
