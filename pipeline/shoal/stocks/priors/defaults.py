"""The prior of every parameter: the one in the settings, or a default that scales with the data."""

import numpy as np

from shoal.errors import InputError
from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.model_choice import has_default_exploitation, per_index, resolved
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.priors.fishing_pressure import pressure_priors
from shoal.stocks.priors.stated import stated_priors
from shoal.stocks.series.observations import Index, StockSeries
from shoal.stocks.series.walk import is_never_walked

MAX_DEPLETION = 3.0
_GROUPS = {"q": "q_group", "observation_variance": "variance_group"}


def stock_priors(series: StockSeries, stock: StockSettings, growth: str) -> dict[str, Prior]:
    """Priors by parameter or derived quantity. docs/priors.md gives the reasons for the defaults.

    They also say what the model holds: it has a random walk on the harvest rate, autocorrelated
    process error or estimated error in catch if there is a prior on harvest_variance,
    autocorrelation_odds or catch_variance. The odds are (1 + rho) / (1 - rho).
    """
    stock = resolved(stock)
    stated = stated_priors(series, stock, growth)
    if has_default_exploitation(series, stock):
        stated = pressure_priors(series, stock) | stated
    defaults = _stock_defaults(series, stock, bool(stated.keys() & {"msy", "mean_f_over_fmsy"}))
    if is_never_walked(series) and "catch_sd_ratio" not in stated:
        defaults.pop("harvest_variance", None)  # no data bear on it
    if "r" in stated:
        defaults = {"r" if name == "fmsy" else name: prior for name, prior in defaults.items()}
    priors = defaults | _index_defaults(series) | stated
    for name, owner in parameter_owners(series).items():
        if name != owner:
            del priors[name]
            priors.pop(name.replace("observation_variance", "observation_sd_ratio", 1), None)
    depletion = {f"depletion in {year}": prior for year, prior in stock.priors.depletion.items()}
    _check(series.species, priors | depletion)
    return priors


def parameter_owners(series: StockSeries) -> dict[str, str]:
    """For each index's q and then each one's variance, the first parameter of its shared group."""
    owners = {}
    for quantity, field in _GROUPS.items():
        first: dict[str, str] = {}
        for index in series.indices:
            name, group = per_index(quantity, index), getattr(index, field)
            owners[name] = first.setdefault(group, name) if group else name
    return owners


def _stock_defaults(series: StockSeries, stock: StockSettings, has_scale: bool) -> dict[str, Prior]:
    """`has_scale` says that a prior on a derived quantity stands in for the one on K."""
    peak_catch = max(series.catch)
    k_bounds = peak_catch, 1e4 * peak_catch
    flat_k = Prior(dist="log_uniform", min=k_bounds[0], max=k_bounds[1])
    priors = {
        "fmsy": _lognormal(0.15, 1.0, 0.001, 1.0),
        "K": flat_k if has_scale else _lognormal(10 * peak_catch, 1.25, *k_bounds),
        "initial_depletion": _lognormal(0.7, 0.7, 0.02, 1.3),
        "shape": _lognormal(1.5, 0.5, 0.3, 6.0),
        "process_variance": _lognormal(0.1**2, 1.4, 1e-6, 1.0),
    }
    if stock.model == "standard":
        priors |= {
            "fmsy": _lognormal(0.13, 1.1, 0.001, 1.0),
            "initial_depletion": _lognormal(0.5, 1.0, 0.02, 1.3),
            "shape": _lognormal(1.25, 0.8, 0.2, 6.0),
            "process_variance": _lognormal(0.14**2, 1.4, 1e-6, 1.0),
            # atanh(rho) is half the log odds, so it is normal about atanh(2/3), with SD 0.4.
            "autocorrelation_odds": _lognormal(5.0, 0.8, 0.01, 200.0),
            "harvest_variance": _lognormal(0.25**2, 1.4, 1e-6, 25.0),
        }
    return priors


def _index_defaults(series: StockSeries) -> dict[str, Prior]:
    variance = _lognormal(0.15**2, 1.6, 1e-6, 10.0)
    priors = {per_index("q", index): _default_q(series, index) for index in series.indices}
    return priors | {per_index("observation_variance", index): variance for index in series.indices}


def _lognormal(median: float, sd_log: float, low: float, high: float) -> Prior:
    return Prior(dist="lognormal", median=median, sd_log=sd_log, min=low, max=high)


def _default_q(series: StockSeries, index: Index) -> Prior:
    """Flat, but it rules out a stock that goes on yielding five times its own biomass."""
    catch = np.array(series.catch)
    years = np.clip(np.array(index.years) - series.first_year, 0, len(catch) - 1)
    typical_catch = np.quantile(catch[years], 0.25)
    min_biomass = max(0.2 * typical_catch, 1e-3 * catch.max())
    max_biomass = 1e6 * catch.max()
    return Prior(dist="log_uniform", min=index.level / max_biomass, max=index.level / min_biomass)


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
    if "catch_sd_ratio" in priors and not priors.keys() >= {"catch_variance", "harvest_variance"}:
        raise InputError(
            f"settings, prior on beta of {species}: it is catch_sd over harvest_sd, and this model "
            "does not estimate both. Give priors on them, use model: spict, or remove it."
        )
    for name, prior in priors.items():
        if "depletion" in name and _median(prior) > MAX_DEPLETION:
            raise InputError(
                f"settings, prior on {name} of {species}: it centres on {_median(prior):.3g} "
                "times K. Write depletion as a fraction of K, such as 0.4."
            )
        if not prior.fixed and log_prior(prior).mass < 1e-9:
            raise InputError(
                f"settings, prior on {name} of {species}: min and max exclude nearly all of the "
                "distribution. Widen them, or move the distribution between them."
            )
