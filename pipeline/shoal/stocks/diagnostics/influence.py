"""How much the result owes to each index, from refits without it."""

import numpy as np

from shoal.arrays import band
from shoal.stocks.alternatives import label
from shoal.stocks.diagnostics.check import HEADLINES, Check, Curve, graded, not_run
from shoal.stocks.job import StockJob
from shoal.stocks.posterior import Posterior
from shoal.stocks.refit import Refit
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.predictions import log_likelihoods
from shoal.stocks.summaries import yearly_status
from shoal.wording import listed, number

CHANGE_WARN, CHANGE_FAIL = 1.2, 1.4  # factors on a median, up or down


def most_influential(posterior: Posterior, job: StockJob) -> list[str]:
    """The series that are worth a refit without them, the most influential first.

    The covariance of a quantity with a series' log-likelihood is the rate at which its mean
    follows the weight of that series (Giordano, Broderick and Jordan 2018), and needs no refit.
    """
    series = job.series
    sources = np.array([index.source or index.name for index in series.indices])
    if not job.diagnostics.enabled or len(set(sources)) < 2:
        return []
    quantities = posterior.quantities(series)
    logs = np.log([quantities[name].ravel() for name in HEADLINES if quantities[name].all()])
    covariances = (logs - logs.mean(axis=1, keepdims=True)) @ log_likelihoods(posterior, series)
    of_value = sources[series.observations().series]
    influence = {
        str(source): np.abs(covariances[:, of_value == source].sum(axis=1)).max()
        for source in dict.fromkeys(sources)
    }
    return sorted(influence, key=lambda source: -influence[source])[: job.diagnostics.index_refits]


def index_influence(
    posterior: Posterior, series: StockSeries, without: dict[str, Refit | None]
) -> Check:
    """The largest change in the median of MSY or status when one index is left out."""
    fits = {source: refit.posterior for source, refit in without.items() if refit}
    failed = [source for source in without if source not in fits]
    if not fits:
        return not_run("index_influence", f"no refit converged, without {listed(failed)}")
    full = _headlines(posterior, series)
    medians = {
        (source, name): median
        for source, fit in fits.items()
        for name, median in _headlines(fit, series).items()
        if full[name]
    }
    factors = {key: np.exp(abs(np.log(value / full[key[1]]))) for key, value in medians.items()}
    source, name = worst = max(factors, key=factors.__getitem__)
    change = medians[worst] / full[name] - 1
    message = (
        f"Without {source}, {label(name)} goes from {number(full[name])} to "
        f"{number(medians[worst])} ({change:+.0%}), the largest change in "
        f"{len(fits)} refit{'s' if len(fits) > 1 else ''} without one index."
    )
    if (end := _last_year(series.without(source))) < _last_year(series):
        message += f" No other index goes beyond {end}."
    if failed:
        message += f" Left out, since they did not converge: the refits without {listed(failed)}."
    verdict = graded(factors[worst], CHANGE_WARN, CHANGE_FAIL)
    curves = _curves(posterior, series, fits)
    return Check("index_influence", verdict, change, message, "influential_index", curves)


def _last_year(series: StockSeries) -> int:
    return max(index.years[-1] for index in series.indices)


def _headlines(posterior: Posterior, series: StockSeries) -> dict[str, float]:
    quantities = posterior.quantities(series)
    return {name: float(band(quantities[name].ravel())[0]) for name in HEADLINES}


def _curves(posterior: Posterior, series: StockSeries, fits: dict[str, Posterior]) -> list[Curve]:
    years, names = np.array(series.years), ("b_over_bmsy", "f_over_fmsy")
    full = yearly_status(posterior, series)
    curves = [Curve(n, "all indices", years, *band(full[n][:, : len(years)])) for n in names]
    for source, fit in fits.items():
        status = yearly_status(fit, series)
        for name in names:
            medians = np.median(status[name][:, : len(years)], axis=0)
            curves.append(Curve(name, f"without {source}", years, medians))
    return curves
