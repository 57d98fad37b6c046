"""Fits to the data as they stood in earlier years, and how well those predict what came next."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from shoal.arrays import band
from shoal.seeds import generator
from shoal.settings.stocks import StockSettings
from shoal.stocks.job import StockJob
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.predictions import carried_forward, expected_indices, log_likelihoods
from shoal.stocks.state_space.refits import WarmStart, refit

MIN_YEARS_LEFT = 3
FORECAST_DRAWS = 2000
HINDCAST_COLUMNS = ["index", "year", "observed", "predicted", "error", "naive_error", "log_score"]
_PRIORS_ON_THE_LAST_YEAR = ("b_over_bmsy", "f_over_fmsy")


class Peel(NamedTuple):
    """A fit that knows nothing after `year`. It has no posterior if it did not converge."""

    year: int
    posterior: Posterior | None


def peel_years(series: StockSeries, peels: int) -> list[int]:
    """The last year of each peel, latest first. Each withholds one more year that has values."""
    years = sorted({year for index in series.indices for year in index.years})
    is_reported = (np.array(series.catch) > 0) & ~np.isin(series.years, series.filled_years)
    first_catch = series.first_year + int(np.argmax(is_reported))
    return [year for year in years[MIN_YEARS_LEFT - 1 : -1] if year >= first_catch][::-1][:peels]


def sample_peels(job: StockJob, growth: str, start: WarmStart | None) -> list[Peel]:
    """Each peel is a model of its own, with default priors from its own years."""
    peels = []
    for year in peel_years(job.series, job.diagnostics.peels):
        earlier = replace(job, series=job.series.up_to(year), stock=_stated_up_to(job, year))
        rng = generator(job.seed, job.series.species, growth, f"peel to {year}")
        fit, start = refit(earlier, growth, rng, start)
        peels.append(Peel(year, fit.posterior if fit else None))
    return peels


def _stated_up_to(job: StockJob, year: int) -> StockSettings:
    """A prior on the state of a withheld year would tell the peel what it is to forecast."""
    stock = job.stock
    depletion = {each: prior for each, prior in stock.priors.depletion.items() if each <= year}
    withheld = _PRIORS_ON_THE_LAST_YEAR if year < job.series.years[-1] else ()
    changes = {"depletion": depletion} | dict.fromkeys(withheld)
    return stock.model_copy(update={"priors": stock.priors.model_copy(update=changes)})


def hindcast(series: StockSeries, peels: list[Peel]) -> pd.DataFrame:
    """Each converged peel's forecast of the first year that it withholds (Kell et al. 2021).

    Errors are absolute and on the log scale, and the naive one is that of 'same as last time'.
    The log score is the log predictive density.
    """
    rows = [
        row
        for year, posterior in peels
        if posterior
        for row in _forecasts(series, year, posterior.thinned(FORECAST_DRAWS))
    ]
    table = pd.DataFrame(rows, columns=HINDCAST_COLUMNS).sort_values(["index", "year"])
    return table.astype(dict.fromkeys(HINDCAST_COLUMNS[1:], float))


def mase(forecasts: pd.DataFrame) -> float:
    """The mean absolute scaled error of a hindcast. NaN if the withheld values do not change."""
    naive_error = forecasts["naive_error"].sum()
    return float(forecasts["error"].sum() / naive_error) if naive_error else np.nan


def _forecasts(series: StockSeries, last: int, posterior: Posterior) -> list[tuple[object, ...]]:
    year = min(year for index in series.indices for year in index.years if year > last)
    # With fewer earlier values, an index's catchability is still unknown.
    indices = tuple(
        index
        for index in series.up_to(year).indices
        if year in index.years and index.years.index(year) >= MIN_YEARS_LEFT
    )
    if not indices:
        return []
    posterior = carried_forward(posterior, series, year + 1, generator(year, "hindcast"))
    seen = replace(series, indices=indices)
    data, rows = seen.observations(), []
    is_withheld = data.year + series.first_year == year
    forecasts = band(expected_indices(posterior, seen)[0][:, is_withheld])[0]
    densities = log_likelihoods(posterior, seen)[:, is_withheld]
    scores = special.logsumexp(densities, axis=0) - np.log(len(densities))
    for at, forecast, score in zip(np.flatnonzero(is_withheld), forecasts, scores, strict=True):
        index, observed = indices[data.series[at]], data.log_value[at]
        previous = np.log(index.values[index.years.index(year) - 1] / index.level)
        values = index.level * np.exp([observed, forecast])
        errors = abs(observed - forecast), abs(observed - previous)
        rows.append((index.name, year, *values, *errors, score))
    return rows
