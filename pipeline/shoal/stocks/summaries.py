"""A posterior as tidy tables, with 95% bands."""

import numpy as np
import pandas as pd

from shoal.arrays import Floats, band
from shoal.settings.prior import Prior
from shoal.stocks.growth_curve import bmsy_over_k
from shoal.stocks.posterior import Posterior
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.predictions import expected_indices, process_errors

BAND_COLUMNS = ("estimate", "lower", "upper")
DENSITY_BINS = 40


def yearly_status(posterior: Posterior, series: StockSeries) -> dict[str, Floats]:
    """Arrays (draw, year) from the posterior's first year; F/Fmsy ends with the last catch."""
    draws = posterior.draws(series.species)
    depletion = draws.biomass / draws.K[:, None]
    harvest = np.array(series.catch[1 - len(draws.years) :]) / draws.biomass[:, :-1]
    return {
        "biomass": draws.biomass,
        "depletion": depletion,
        "b_over_bmsy": depletion / bmsy_over_k(draws.shape)[:, None],
        "f_over_fmsy": harvest / (draws.r / draws.shape)[:, None],
    }


def trajectories(posterior: Posterior, series: StockSeries) -> pd.DataFrame:
    """Biomass, status and process error by year."""
    values = yearly_status(posterior, series)
    if series.indices:
        values["process_error"] = process_errors(posterior.thinned(2000), series)
    tables = [
        pd.DataFrame(
            {"quantity": name, "year": posterior.first_year + np.arange(draws.shape[1])}
            | dict(zip(BAND_COLUMNS, band(draws), strict=True))
        )
        for name, draws in values.items()
    ]
    return pd.concat(tables, ignore_index=True)


def index_fits(
    posterior: Posterior,
    series: StockSeries,
    least_squares: Floats | None,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Each index value, the band on its expected value, and the band on a new observation."""
    data = series.observations()
    mean, sd = expected_indices(posterior.thinned(4000), series)
    level = np.array([index.level for index in series.indices])[data.series]
    expected, new = band(mean), band(mean + sd * rng.standard_normal(mean.shape))
    return pd.DataFrame(
        {
            "index": [series.indices[number].name for number in data.series],
            "year": data.year + series.first_year,
            "observed": np.concatenate([index.values for index in series.indices]),
            **dict(zip(BAND_COLUMNS, level * np.exp(expected), strict=True)),
            "predictive_lower": level * np.exp(new[1]),
            "predictive_upper": level * np.exp(new[2]),
            "residual": data.log_value - expected[0],
            "least_squares": np.nan if least_squares is None else level * np.exp(least_squares),
        }
    )


def with_priors(
    posterior: Posterior, priors: dict[str, Prior], depletion: dict[int, Prior]
) -> dict[str, tuple[Prior, Floats]]:
    """Each quantity that has a prior distribution, with that and its log draws (draw,)."""
    values = posterior.parameters | {
        "fmsy": posterior.parameters["r"] / posterior.parameters["shape"]
    }
    pairs = {name: (prior, values[name]) for name, prior in priors.items() if not prior.fixed}
    for year, prior in sorted(depletion.items()):
        biomass = posterior.biomass[..., year - posterior.first_year]
        pairs[f"depletion[{year}]"] = (prior, biomass / values["K"])
    return {name: (prior, np.log(draws.ravel())) for name, (prior, draws) in pairs.items()}


def prior_posterior(pairs: dict[str, tuple[Prior, Floats]]) -> pd.DataFrame:
    """Densities of each quantity's logarithm, on a grid that is finest under the posterior."""
    tables = []
    for name, (prior, logs) in pairs.items():
        distribution, (low, high) = log_prior(prior), np.quantile(logs, (0.001, 0.999))
        # A vague prior is shown only near the posterior.
        reach = 3 * max(high - low, 1.0)
        first, last = np.clip(
            distribution.quantile(np.array([0.005, 0.995])), low - reach, high + reach
        )
        inner = np.linspace(low, max(high, low + 1e-9), DENSITY_BINS + 1)
        edges = np.r_[_outer(low, first, inner)[::-1], inner, _outer(inner[-1], last, inner)]
        below = distribution.cumulative(np.clip(edges, distribution.low, distribution.high))
        densities = {
            "prior": np.diff(below) / distribution.mass / np.diff(edges),
            "posterior": np.histogram(logs, edges)[0] / len(logs) / np.diff(edges),
        }
        middles = np.exp((edges[1:] + edges[:-1]) / 2)
        tables.append(pd.DataFrame({"quantity": name, "value": middles} | densities))
    return pd.concat(tables, ignore_index=True)


def _outer(start: float, end: float, inner: Floats) -> Floats:
    """Edges from beyond `start` to `end`, if that is outside `inner`, and no closer than its."""
    is_outside = not inner[0] <= end <= inner[-1] and (end < start) == (start == inner[0])
    count = min(int(abs(end - start) / (inner[1] - inner[0])), 15) if is_outside else 0
    return np.linspace(start, end, count + 1)[1:]
