"""The default priors of JABBA (Winker et al. 2018) and SPiCT (Pedersen and Berg 2017)."""

import numpy as np

from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.model_choice import per_index
from shoal.stocks.priors.distributions import RestatedPrior, shape_for
from shoal.stocks.series.observations import StockSeries

# JABBA's soft bounds on an SD admit as much as a hard bound this many times higher.
_SOFT_BOUND = 1.04
_JABBA_MAX_SD = {"process_variance": 0.2, "observation_variance": 1.0}


def with_tool_defaults(
    series: StockSeries, stock: StockSettings, stated: dict[str, Prior]
) -> dict[str, Prior]:
    """The stated priors, completed as the tool that `stock.model` names would complete them."""
    if stock.model not in ("jabba", "spict"):
        return stated
    defaults = _jabba(series) if stock.model == "jabba" else _spict(series, stock)
    if stated.keys() & {"r", "fmsy"}:
        defaults.pop("r")
    if stated.keys() & {"msy", "mean_f_over_fmsy"}:
        defaults.pop("K")
    priors = defaults | stated
    if stock.model == "jabba":
        return {name: _as_jabba_reads(name, prior) for name, prior in priors.items()}
    return priors


def _jabba(series: StockSeries) -> dict[str, Prior]:
    peak = max(series.catch)
    priors = {
        "r": Prior(median=0.2, sd_log=0.5),
        "K": Prior(median=8 * peak, cv=1.0),
        "initial_depletion": Prior(median=0.9, cv=0.25),
        "shape": Prior(fixed=float(shape_for(np.array(0.4)))),
        "process_variance": Prior(dist="inverse_gamma", shape=4, scale=0.01),
    }
    for index in series.indices:
        # JABBA's own bounds are numbers, which would depend on the units.
        bounds = {"min": 1e-8 * index.level / peak, "max": 1e3 * index.level / peak}
        priors[per_index("q", index)] = Prior.model_validate({"dist": "uniform"} | bounds)
        variance = Prior(dist="inverse_gamma", shape=0.001, scale=0.001)
        priors[per_index("observation_variance", index)] = variance
    return priors


def _as_jabba_reads(name: str, prior: Prior) -> Prior:
    """JABBA takes the mean typed for a lognormal prior as its median, and bounds the errors."""
    if prior.dist in (None, "lognormal") and prior.mean and prior.cv:
        return prior.model_copy(update={"median": prior.mean, "mean": None})
    max_sd = _JABBA_MAX_SD.get(name.partition("[")[0])
    if not max_sd or prior.dist != "inverse_gamma" or prior.max or isinstance(prior, RestatedPrior):
        return prior
    return prior.model_copy(update={"max": (_SOFT_BOUND * max_sd) ** 2})


def _spict(series: StockSeries, stock: StockSettings) -> dict[str, Prior]:
    """Where SPiCT has no prior, a wide one stands in, since a posterior needs one."""
    peak = max(series.catch)
    variance = Prior(median=0.2**2, sd_log=4.0, min=1e-6, max=10.0)
    priors = {
        "r": Prior(median=0.3, sd_log=2.0, min=0.005, max=3.0),
        # All but uniform in 1/K. Catch acts on the stock as C/K, so the likelihood is nearest to
        # normal on that scale, and the posterior's median is near the maximum that SPiCT reports.
        "K": Prior(dist="inverse_gamma", shape=1, scale=peak, max=1e4 * peak),
        "initial_depletion": Prior(median=0.8, sd_log=2.0, min=0.01, max=3.0),
        "shape": Prior(median=2.0, sd_log=2.0, min=0.1, max=10.0),
        "process_variance": variance.model_copy(update={"max": 1.0}),
        "harvest_variance": variance,
    }
    ratio = Prior(median=1.0, sd_log=2.0)
    if stock.catch_cv is None:
        priors["catch_variance"] = variance.model_copy(update={"max": 1.0})
        if stock.priors.beta is not False:
            priors["catch_sd_ratio"] = ratio
    for index in series.indices:
        priors[per_index("observation_variance", index)] = variance
        if stock.priors.alpha is not False:
            priors[per_index("observation_sd_ratio", index)] = ratio
    return priors
