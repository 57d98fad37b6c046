"""A posterior as tidy tables, with 95% bands."""

import numpy as np
import pandas as pd

from shoal.arrays import Floats, band
from shoal.stocks.alternatives import PriorsAndDraws
from shoal.stocks.growth_curve import bmsy_over_k, surplus_production
from shoal.stocks.posterior import Posterior
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.predictions import expected_indices, in_one_chain, process_errors

BAND_COLUMNS = ("estimate", "lower", "upper")
DENSITY_BINS = 40
SUMMARY_DRAWS = 2000
CURVE_POINTS = 41


def yearly_status(posterior: Posterior, series: StockSeries) -> dict[str, Floats]:
    """Arrays (draw, year) from the posterior's first year; F/Fmsy ends with the last catch."""
    draws = posterior.draws(series.species)
    depletion = draws.biomass / draws.K[:, None]
    harvest = in_one_chain(posterior.harvest_rates(series))
    return {
        "biomass": draws.biomass,
        "depletion": depletion,
        "b_over_bmsy": depletion / bmsy_over_k(draws.shape)[:, None],
        "f_over_fmsy": harvest / (draws.r / draws.shape)[:, None],
    }


def yearly_tables(posterior: Posterior, series: StockSeries) -> dict[str, pd.DataFrame]:
    """The tables `trajectories`, `stock_summary` and `production_curve`."""
    status, few = yearly_status(posterior, series), posterior.thinned(SUMMARY_DRAWS)
    bands = {name: _by_year(posterior, band(draws)) for name, draws in status.items()}
    if series.indices:
        bands["process_error"] = _by_year(posterior, band(process_errors(few, series)))
    harvest = _by_year(posterior, band(in_one_chain(posterior.harvest_rates(series))))
    catch = pd.Series(series.catch, series.years, dtype=float)
    tables = {
        "trajectories": pd.concat(bands, names=["quantity"]).reset_index(),
        "stock_summary": _summary(bands | {"harvest_rate": harvest}, status, catch),
        "production_curve": pd.concat(
            [_curve(few), _path(few, series, bands, catch)], ignore_index=True
        ),
    }
    if len(status["biomass"]) == 1:  # a point estimate has no probabilities
        tables["stock_summary"][["p_overfished", "p_overfishing"]] = np.nan
    return tables


def _by_year(posterior: Posterior, bands: Floats) -> pd.DataFrame:
    years = pd.Index(posterior.first_year + np.arange(bands.shape[1]), name="year")
    return pd.DataFrame(bands.T, years, BAND_COLUMNS)


def _summary(
    bands: dict[str, pd.DataFrame], status: dict[str, Floats], catch: pd.Series
) -> pd.DataFrame:
    years, columns = bands["biomass"].index, {"catch": catch}
    for name in ("biomass", "harvest_rate", "b_over_bmsy", "f_over_fmsy"):
        columns[name] = bands[name]["estimate"]
        columns |= {f"{name}_{end}": bands[name][end] for end in ("lower", "upper")}
    columns["p_overfished"] = pd.Series((status["b_over_bmsy"] < 1).mean(axis=0), years)
    columns["p_overfishing"] = pd.Series((status["f_over_fmsy"] > 1).mean(axis=0), years[:-1])
    return pd.DataFrame(columns, years).reset_index()


def _curve(posterior: Posterior) -> pd.DataFrame:
    """Against B/K, since at a given biomass the band would mix stocks of all sizes."""
    r, k, shape = (posterior.parameters[name].reshape(-1, 1) for name in ("r", "K", "shape"))
    depletion = np.linspace(0, 1, CURVE_POINTS)
    production = np.pad(surplus_production(k * depletion[1:], r, k, shape), ((0, 0), (1, 0)))
    axes = {
        "depletion": depletion,
        "b_over_bmsy": depletion / np.median(bmsy_over_k(shape)),
        "biomass": depletion * np.median(k),
    }
    bands = dict(zip(BAND_COLUMNS, band(production) + 0.0, strict=True))  # no negative zero
    return pd.DataFrame({"part": "curve", "year": np.nan} | axes | bands)


def _path(
    posterior: Posterior, series: StockSeries, bands: dict[str, pd.DataFrame], catch: pd.Series
) -> pd.DataFrame:
    """What the stock produced in each year, process error included."""
    production = np.diff(posterior.biomass) + posterior.removals(series)
    axes = {name: bands[name]["estimate"] for name in ("depletion", "b_over_bmsy", "biomass")}
    table = _by_year(posterior, band(in_one_chain(production)))
    return table.assign(part="path", catch=catch, **axes).reset_index()


def index_fits(
    posterior: Posterior,
    series: StockSeries,
    least_squares: Floats | None,
    one_step_residuals: Floats,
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
            "timing": data.timing,
            "one_step_residual": one_step_residuals,
        }
    )


def prior_posterior(pairs: PriorsAndDraws) -> pd.DataFrame:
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
