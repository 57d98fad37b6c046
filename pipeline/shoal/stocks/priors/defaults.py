"""The prior of every parameter: the one in the settings, or a default that scales with the data."""

import numpy as np

from shoal.errors import InputError
from shoal.settings.prior import Prior
from shoal.settings.stocks import IndexSettings, StockSettings
from shoal.stocks.growth_curve import SHAPES
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import Index, StockSeries

# Ranges of the Schaefer model's r, from Froese et al. (2017).
RESILIENCE = {
    "very low": (0.015, 0.1),
    "low": (0.05, 0.5),
    "medium": (0.2, 0.8),
    "high": (0.6, 1.5),
}
MOST_DEPLETION = 3.0


def per_index(quantity: str, index: Index) -> str:
    """The name of a quantity of which each index has its own."""
    return f"{quantity}[{index.name}]"


def fmsy_prior(r_low: float, r_high: float) -> Prior:
    """A range of the Schaefer model's r, in the form that suits every growth model."""
    return Prior(range=(r_low / 2, r_high / 2))


def stock_priors(series: StockSeries, stock: StockSettings, growth: str) -> dict[str, Prior]:
    """Priors by parameter. docs/priors.md gives the reasons for the defaults.

    The order is r or fmsy, K, initial_depletion, shape, process_variance, each index's q, and
    each index's observation_variance.
    """
    given, peak_catch = stock.priors, max(series.catch)
    estimated_shape = given.shape or _lognormal(1.5, 0.5, 0.3, 6.0)
    initial = given.initial_depletion or _lognormal(0.7, 0.7, 0.02, 1.3)
    priors = _productivity(stock) | {
        "K": given.K or _lognormal(10 * peak_catch, 1.25, peak_catch, 1e4 * peak_catch),
        "initial_depletion": Prior(fixed=1.0) if stock.initial == "K" else initial,
        "shape": Prior(fixed=SHAPES[growth]) if growth in SHAPES else estimated_shape,
        "process_variance": given.process_variance or _lognormal(0.1**2, 1.4, 1e-6, 1.0),
    }
    own = [stock.per_index.get(index.source, IndexSettings()) for index in series.indices]
    for index, options in zip(series.indices, own, strict=True):
        priors[per_index("q", index)] = options.q or given.q or _default_q(series, index)
    for index, options in zip(series.indices, own, strict=True):
        variance = options.observation_variance or given.observation_variance
        default = _lognormal(0.15**2, 1.6, 1e-6, 10.0)
        priors[per_index("observation_variance", index)] = variance or default
    _check(series.species, priors | {f"depletion in {y}": p for y, p in given.depletion.items()})
    return priors


def _productivity(stock: StockSettings) -> dict[str, Prior]:
    if stock.priors.r:
        return {"r": stock.priors.r}
    if stock.priors.fmsy:
        return {"fmsy": stock.priors.fmsy}
    if stock.resilience:
        return {"fmsy": fmsy_prior(*RESILIENCE[stock.resilience])}
    return {"fmsy": _lognormal(0.15, 1.0, 0.001, 1.0)}


def _lognormal(median: float, sd_log: float, low: float, high: float) -> Prior:
    return Prior(dist="lognormal", median=median, sd_log=sd_log, min=low, max=high)


def _default_q(series: StockSeries, index: Index) -> Prior:
    """Flat, but it rules out a stock that goes on yielding five times its own biomass."""
    catch = np.array(series.catch)
    typical_catch = np.quantile(catch[np.array(index.years) - series.first_year], 0.25)
    least_biomass = max(0.2 * typical_catch, 1e-3 * catch.max())
    most_biomass = 1e6 * catch.max()
    return Prior(
        dist="log_uniform", min=index.level / most_biomass, max=index.level / least_biomass
    )


def _median(prior: Prior) -> float:
    return prior.fixed or float(np.exp(log_prior(prior).quantile(np.array(0.5))))


def _check(species: str, priors: dict[str, Prior]) -> None:
    if all(prior.fixed for prior in priors.values()):
        raise InputError(
            f"settings, priors of {species}: every parameter is fixed, so there is nothing to "
            "fit. Free one, or give the values in assessment.csv."
        )
    if "fmsy" in priors and priors["fmsy"].fixed and not priors["shape"].fixed:
        raise InputError(
            f"settings, priors of {species}: fmsy cannot be fixed while the shape is estimated. "
            "Give it a narrow range, or fix the shape too."
        )
    for name, prior in priors.items():
        if "depletion" in name and _median(prior) > MOST_DEPLETION:
            raise InputError(
                f"settings, prior on {name} of {species}: it centres on {_median(prior):.3g} "
                "times K. Write depletion as a fraction of K, such as 0.4."
            )
        if not prior.fixed and log_prior(prior).mass < 1e-9:
            raise InputError(
                f"settings, prior on {name} of {species}: min and max exclude nearly all of the "
                "distribution. Widen them, or move the distribution between them."
            )
