"""Which model a stock gets, and which terms it has, given what its settings state."""

from dataclasses import dataclass

from shoal.settings.stocks import Growth, IndexSettings, Model, StockSettings
from shoal.stocks.series.observations import Index, StockSeries

JABBA_DEPLETION_BOUNDS = (0.02, 1.3)


@dataclass(frozen=True)
class Structure:
    """The terms of one stock's state-space model.

    `has_harvest_walk`: the log harvest rate is a random walk, so that catch is evidence.
    `has_autocorrelation`: process error is AR(1).
    `has_default_exploitation`: the default prior on mean F/Fmsy applies, since nothing stated
    sets the stock's scale. `has_flat_k`: another prior stands in for the default one on K.
    `has_catch_error`: true catch is lognormal around the report, with a variance that
    `estimates_catch_variance` adds to. `same_as` maps each shared parameter to the one it equals.
    """

    has_harvest_walk: bool
    has_autocorrelation: bool
    has_default_exploitation: bool
    has_flat_k: bool
    has_catch_error: bool
    estimates_catch_variance: bool
    same_as: dict[str, str]


def resolved(stock: StockSettings, has_prior_on_r: bool = False) -> StockSettings:
    """The settings with `model`, `growth` and `least_squares_growth` filled in.

    What is stated is kept, so resolving twice changes nothing.
    """
    model = stock.model or _implied_model(stock)
    stated = stock.growth or (["pella-tomlinson"] if stock.priors.bmsy_over_k else [])
    growth = stated or [_implied_growth(stock, model, has_prior_on_r)]
    filled = {
        "model": model,
        "growth": growth,
        "least_squares_growth": stock.least_squares_growth or (stated or ["schaefer"])[0],
    }
    if model == "jabba":
        filled["depletion_bounds"] = stock.depletion_bounds or JABBA_DEPLETION_BOUNDS
    return stock.model_copy(update=filled)


def structure(series: StockSeries, stock: StockSettings) -> Structure:
    """The terms that the stock's model, its stated priors and its data call for."""
    model, priors = resolved(stock).model, stock.priors
    options = [index_settings(stock, index) for index in series.indices]
    has_scale = priors.K or priors.msy or priors.q or any(o.q or o.absolute for o in options)
    has_exploitation = stock.exploitation or priors.exploitation
    is_default = model == "standard" and not has_scale and not has_exploitation
    estimates_catch_variance = bool(priors.catch_sd or series.catch_sd_factor) or (
        model == "spict" and stock.catch_cv is None
    )
    return Structure(
        has_harvest_walk=model in ("standard", "spict") or bool(priors.harvest_sd),
        has_autocorrelation=model == "standard",
        has_default_exploitation=is_default,
        has_flat_k=model in ("standard", "spict") or bool(priors.msy or has_exploitation),
        has_catch_error=estimates_catch_variance or any(series.catch_cv),
        estimates_catch_variance=estimates_catch_variance,
        same_as=_shared(series, "q", stock.shared_q)
        | _shared(series, "observation_variance", stock.shared_variance),
    )


def index_settings(stock: StockSettings, index: Index) -> IndexSettings:
    """The treatment of the series that an index comes from."""
    return stock.per_index.get(index.source or index.name, IndexSettings())


def per_index(quantity: str, index: Index) -> str:
    """The name of a quantity of which each index has its own."""
    return f"{quantity}[{index.name}]"


def _implied_model(stock: StockSettings) -> Model:
    """Priors on K and on both variances spell out a published model, which had no other terms."""
    priors = stock.priors
    sections = (priors, *stock.per_index.values())
    has_observation = any(each.observation_variance or each.observation_sd for each in sections)
    has_process = priors.process_variance or priors.process_sd
    return "basic" if priors.K and has_process and has_observation else "standard"


def _implied_growth(stock: StockSettings, model: Model, has_prior_on_r: bool) -> Growth:
    priors = stock.priors
    if model == "basic":
        return "schaefer"
    if model == "spict" or priors.shape:
        return "pella-tomlinson"
    # r means another thing under another curve, and Fmsy can be fixed only with the shape.
    needs_shape = has_prior_on_r or priors.r or (priors.fmsy and priors.fmsy.fixed)
    return "schaefer" if model == "jabba" or needs_shape else "pella-tomlinson"


def _shared(series: StockSeries, quantity: str, groups: list[list[str]]) -> dict[str, str]:
    same_as = {}
    for group in groups:
        members = [index for index in series.indices if (index.source or index.name) in group]
        for index in members[1:]:
            same_as[per_index(quantity, index)] = per_index(quantity, members[0])
    return same_as
