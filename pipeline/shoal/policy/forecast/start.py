"""Where projections start: from the stocks' draws to an outlook."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shoal.arrays import Floats
from shoal.policy.forecast.engine import HarvestRule, Outlook, process_shocks
from shoal.seeds import generator
from shoal.settings.advice import AdviceSettings
from shoal.stocks.posterior import StockDraws

# The last catch is known in the year after it, when the advice is given for the next.
ADVICE_LAG = 2
_BY_DRAW = ("r", "K", "shape", "bmsy", "floor", "biomass", "shocks")


def advice_year(last_catch_year: int, settings: AdviceSettings) -> int:
    """The year that the advice is for."""
    return settings.year or last_catch_year + ADVICE_LAG


def stock_outlook(draws: StockDraws, end_year: int, seed: int) -> Outlook:
    """One stock after its last catch, with random years of its own up to `end_year`'s start."""
    year = draws.years[-1]
    columns = (values[:, None] for values in (draws.r, draws.K, draws.shape, draws.biomass[:, -1]))
    r, k, shape, biomass = columns
    return Outlook.of(year, r, k, shape, biomass, _shocks(draws, end_year - year, seed)[..., None])


def _shocks(draws: StockDraws, years: int, seed: int) -> Floats:
    """(year, draw): first the errors that a late survey has shown, then random ones."""
    seen = draws.later_process_errors.T[:years]
    rng = generator(seed, "projection", draws.species)
    unseen = process_shocks(
        rng.standard_normal((years - len(seen), len(draws.r))),
        np.sqrt(draws.process_variance),
        draws.process_autocorrelation,
        seen[-1] if len(seen) else draws.last_process_error,
    )
    return np.concatenate([np.exp(seen), unseen])


def with_interim_catch(outlook: Outlook, catch: float | None, until: int) -> Outlook:
    """The outlook of one stock whose catch, if given, is known in each year before `until`."""
    if catch is None:
        return outlook
    known = outlook.known_catch.copy()
    known[: until - outlook.year] = catch
    return replace(outlook, known_catch=known)


def as_surveyed(
    outlook: Outlook, stocks: Sequence[StockDraws], rule: HarvestRule, until: int
) -> Outlook:
    """The outlook in which an assumed rule leads to the biomass that late surveys have shown.

    A fit explains a late survey partly by the catch that it estimates for the years between. So
    unless that catch is known, the good and bad years before `until` take up the difference.
    """
    if all(draws.later_biomass is None for draws in stocks):
        return outlook
    shocks, now = outlook.shocks.copy(), outlook
    for passed in range(until - outlook.year):
        is_assumed = np.isnan(now.known_catch[0])
        now = now.until(now.year + 1, rule)
        for at, draws in enumerate(stocks):
            later, place = draws.later_biomass, now.year - draws.years.stop
            if is_assumed[at] and later is not None and place < later.shape[1]:
                shocks[passed, :, at] *= later[:, place] / now.biomass[:, at]
                now.biomass[:, at] = later[:, place]
    return replace(outlook, shocks=shocks)


def brought_forward(outlook: Outlook, draws: StockDraws, rule: HarvestRule, until: int) -> Outlook:
    """One stock at the start of `until`, having been fished under an assumed rule."""
    return as_surveyed(outlook, [draws], rule, until).until(until, rule)


def side_by_side(stocks: Sequence[Outlook]) -> Outlook:
    """One outlook of several stocks, which share their years and their number of draws."""
    joined = {
        name: np.concatenate([getattr(stock, name) for stock in stocks], axis=-1)
        for name in (*_BY_DRAW, "known_catch")
    }
    return Outlook(stocks[0].year, **joined)


def pooled(parts: Sequence[Outlook]) -> Outlook:
    """One outlook with the draws of several, which share their years and their stocks."""
    joined = {
        name: np.concatenate([getattr(part, name) for part in parts], axis=-2) for name in _BY_DRAW
    }
    return Outlook(parts[0].year, known_catch=parts[0].known_catch, **joined)
