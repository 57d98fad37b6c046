"""The priors that the settings state, on the model's own parameters, and those of other tools."""

import numpy as np

from shoal.errors import InputError
from shoal.settings.prior import Prior
from shoal.settings.stocks import IndexSettings, Priors, StockSettings
from shoal.stocks.growth_curve import SHAPES, bmsy_over_k
from shoal.stocks.model_choice import (
    estimates_catch_error,
    has_harvest_walk,
    index_settings,
    per_index,
)
from shoal.stocks.priors.distributions import SHAPE_RANGE, RestatedPrior, shape_for
from shoal.stocks.priors.other_tools import with_tool_defaults
from shoal.stocks.series.observations import Index, StockSeries

# Ranges of the Schaefer model's r, from Froese et al. (2017).
RESILIENCE = {
    "very low": (0.015, 0.1),
    "low": (0.05, 0.5),
    "medium": (0.2, 0.8),
    "high": (0.6, 1.5),
}
EXPLOITATION_MEDIANS = {"light": 0.3, "typical": 1.0, "heavy": 2.0}
ABSOLUTE_Q = Prior(median=1.0, cv=0.2)
# Where the data give each catch a relative weight, but nothing says of what.
WEIGHTED_CATCH_VARIANCE = Prior(median=0.1**2, sd_log=1.4, min=1e-6, max=1.0)


def stated_priors(series: StockSeries, stock: StockSettings, growth: str) -> dict[str, Prior]:
    """Priors by quantity that replace Shoal's defaults. It has at most one of r and fmsy.

    Under `model: jabba` or `spict`, that tool's defaults fill in what is not stated.
    """
    given = stock.priors
    has_ratio = has_harvest_walk(stock) and estimates_catch_error(series, stock)
    priors = _productivity(stock) | {
        "K": given.K,
        "initial_depletion": Prior(fixed=1.0) if stock.initial == "K" else given.initial_depletion,
        "shape": Prior(fixed=SHAPES[growth]) if growth in SHAPES else _shape(series, given),
        "process_variance": given.process_variance or _of_variance(given.process_sd),
        "harvest_variance": _of_variance(given.harvest_sd),
        "catch_variance": _catch_variance(series, stock),
        "mean_f_over_fmsy": given.mean_f_over_fmsy or _exploitation(stock),
        "msy": given.msy,
        "b_over_bmsy": given.b_over_bmsy,
        "f_over_fmsy": given.f_over_fmsy,
        "catch_sd_ratio": (has_ratio and given.beta) or None,
    }
    stated = {name: prior for name, prior in (priors | _by_index(series, stock)).items() if prior}
    return with_tool_defaults(series, stock, stated)


def exploitation_prior(level: str) -> Prior:
    """The prior on mean F/Fmsy that `light`, `typical` or `heavy` stands for."""
    return Prior(dist="lognormal", median=EXPLOITATION_MEDIANS[level], sd_log=1.0)


def fmsy_prior(r_low: float, r_high: float) -> Prior:
    """A range of the Schaefer model's r, in the form that suits every growth model."""
    return Prior(range=(r_low / 2, r_high / 2))


def _exploitation(stock: StockSettings) -> Prior | None:
    return None if stock.exploitation == "typical" else exploitation_prior(stock.exploitation)


def _productivity(stock: StockSettings) -> dict[str, Prior | None]:
    if stock.priors.r:
        return {"r": stock.priors.r}
    if stock.resilience and not stock.priors.fmsy:
        return {"fmsy": fmsy_prior(*RESILIENCE[stock.resilience])}
    return {"fmsy": stock.priors.fmsy}


def _catch_variance(series: StockSeries, stock: StockSettings) -> Prior | None:
    if stock.priors.catch_sd or stock.model == "spict":
        return _of_variance(stock.priors.catch_sd)
    return WEIGHTED_CATCH_VARIANCE if estimates_catch_error(series, stock) else None


def _observation_variance(section: Priors | IndexSettings) -> Prior | None:
    return section.observation_variance or _of_variance(section.observation_sd)


def _of_variance(on_sd: Prior | None) -> Prior | None:
    if on_sd is None:
        return None
    if on_sd.fixed:
        return Prior(fixed=on_sd.fixed**2)
    return RestatedPrior(stated_on="sd", **on_sd.model_dump())


def _shape(series: StockSeries, given: Priors) -> Prior | None:
    if not (ratio := given.bmsy_over_k):
        return given.shape
    low, high = bmsy_over_k(np.array(SHAPE_RANGE))
    centre = ratio.fixed or ratio.median or ratio.mean or np.mean(ratio.range or 0.5)
    if not low < centre < high or (ratio.min or 0) >= high or (ratio.max or 1) <= low:
        raise InputError(
            f"settings, prior on bmsy_over_k of {series.species}: it must lie between {low:.2f} "
            f"and {high:.2f}. Write it as a fraction of K, such as 0.4."
        )
    if ratio.fixed:
        return Prior(fixed=float(shape_for(np.array(ratio.fixed))))
    return RestatedPrior(stated_on="bmsy_over_k", **ratio.model_dump())


def _by_index(series: StockSeries, stock: StockSettings) -> dict[str, Prior | None]:
    """A prior on one of several indices that share a parameter holds for them all."""
    given, priors = stock.priors, dict[str, Prior | None]()
    for index in series.indices:
        sharing_q = _sharing(series, stock, index, "q_group")
        own_q = [each.q for each in sharing_q]
        is_absolute = any(each.absolute for each in sharing_q)
        q = _only(own_q, series, per_index("q", index))
        priors[per_index("q", index)] = q or (ABSOLUTE_Q if is_absolute else given.q)
        name = per_index("observation_variance", index)
        own = [_observation_variance(e) for e in _sharing(series, stock, index, "variance_group")]
        priors[name] = _only(own, series, name) or _observation_variance(given)
        priors[per_index("observation_sd_ratio", index)] = given.alpha or None
    return priors


def _sharing(
    series: StockSeries, stock: StockSettings, index: Index, group: str
) -> list[IndexSettings]:
    name = getattr(index, group)
    members = [each for each in series.indices if getattr(each, group) == name] if name else [index]
    return [index_settings(stock, each) for each in members]


def _only(priors: list[Prior | None], series: StockSeries, name: str) -> Prior | None:
    if len(distinct := set(filter(None, priors))) > 1:
        raise InputError(
            f"settings, priors of {series.species}: {name} is shared by indices whose priors on "
            "it differ. Give one prior for the group, or the same for each."
        )
    return next(iter(distinct), None)
