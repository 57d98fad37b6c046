"""Which model a stock gets, and which growth curve, given what its settings state."""

from shoal.settings.stocks import Growth, IndexSettings, Model, Priors, StockSettings
from shoal.stocks.series.observations import Index, StockSeries

JABBA_DEPLETION_BOUNDS = (0.02, 1.3)


def resolved(stock: StockSettings, has_prior_on_r: bool = False) -> StockSettings:
    """The settings with `model`, `growth` and the defaults that depend on them filled in.

    What is stated is kept, so resolving twice changes nothing.
    """
    model = stock.model or _implied_model(stock)
    stated = stock.growth or (["pella-tomlinson"] if stock.priors.bmsy_over_k else [])
    growth = stated or [_implied_growth(stock, model, has_prior_on_r)]
    filled: dict[str, object] = {
        "model": model,
        "growth": growth,
        "least_squares_growth": stock.least_squares_growth or (stated or ["schaefer"])[0],
        "index_cv": stock.index_cv or ("relative" if model == "spict" else "known"),
    }
    if stock.beyond_catch_years is None:
        filled["beyond_catch_years"] = model in ("standard", "spict")
    if model == "jabba":
        filled["depletion_bounds"] = stock.depletion_bounds or JABBA_DEPLETION_BOUNDS
    return stock.model_copy(update=filled)


def has_default_exploitation(series: StockSeries, stock: StockSettings) -> bool:
    """Whether the default prior on mean F/Fmsy applies, since nothing stated sets the scale."""
    priors, options = stock.priors, [index_settings(stock, index) for index in series.indices]
    has_scale = priors.K or priors.msy or priors.q or any(o.q or o.absolute for o in options)
    is_stated = priors.mean_f_over_fmsy or stock.exploitation != "typical"
    return resolved(stock).model == "standard" and not has_scale and not is_stated


def has_harvest_walk(stock: StockSettings) -> bool:
    """Whether the log harvest rate is a random walk, so that catch is evidence."""
    return resolved(stock).model in ("standard", "spict") or bool(stock.priors.harvest_sd)


def estimates_catch_error(series: StockSeries, stock: StockSettings) -> bool:
    """Whether catch has an error of unknown size."""
    model = resolved(stock).model
    is_called_for = model == "spict" or (model == "standard" and bool(series.catch_factor))
    return bool(stock.priors.catch_sd) or (is_called_for and stock.catch_cv is None)


def index_settings(stock: StockSettings, index: Index) -> IndexSettings:
    """The treatment of the series that an index comes from."""
    return stock.of_series(index.source or index.name)


def per_index(quantity: str, index: Index) -> str:
    """The name of a quantity of which each index has its own."""
    return f"{quantity}[{index.name}]"


def _implied_model(stock: StockSettings) -> Model:
    """Priors on K and on both variances spell out a published model, which had no other terms."""
    priors = stock.priors
    sections: list[Priors | IndexSettings] = [priors, *stock.per_index.values()]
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
