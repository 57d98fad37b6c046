"""The yearly series of prices, catchabilities and costs, over their values today."""

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.fleets.books import CAPITAL, COST_KINDS, CREW, FIXED, Books, Levels
from shoal.fleets.costs import CostRecord
from shoal.fleets.money import loadings
from shoal.fleets.paired import PairedStocks
from shoal.fleets.pooling import catch_weighted
from shoal.fleets.prices import Prices
from shoal.fleets.record import Record
from shoal.fleets.variation import RESIDUAL_PERSISTENCES, SeriesGroup


def as_levels(multiples: Floats, books: Books) -> Levels:
    """Split the series (draw, series) of the groups price, catchability and cost, in that order."""
    species, fleets = books.removals.shape
    ends = np.cumsum([species, species, fleets])
    price, catchability, power, cost = np.split(np.ascontiguousarray(multiples.T), ends)
    by_kind = cost.reshape(len(COST_KINDS), fleets, -1).transpose(2, 0, 1)
    return Levels(price.T, catchability.T, power.T, by_kind)


def steady(count: int, record: Record) -> SeriesGroup:
    """Series of which no variation is known."""
    return SeriesGroup(np.full((count, len(record.years)), np.nan), np.ones(count))


def price_series(prices: Prices, books: Books) -> SeriesGroup:
    """One for each species, at today's mix of the steered fleets."""
    steered = slice(books.steered)
    today = catch_weighted(prices.today[:, steered], books.landings[:, steered])
    return SeriesGroup(ratio(prices.yearly, today[:, None]), books.revenue[:, steered].sum(axis=1))


def catchability_series(
    record: Record, books: Books, stocks: PairedStocks, past_biomass: Floats
) -> SeriesGroup:
    """One for each species, and then each fleet's fishing power, from catch over that expected.

    The draws already carry the uncertainty of biomass, so the series use its mean in logs.
    """
    fitted, steered = len(stocks.species), slice(books.steered)
    reference = stocks.reference_biomass[: len(past_biomass), :, None]
    biomass = np.exp(np.log(past_biomass / reference).mean(axis=0))
    effort = record.effort[steered] / books.effort[steered, None]
    expected = books.removals[:, steered, None] * effort * biomass[:, None]
    caught = record.removals[:fitted, steered]
    is_known = (expected > 0) & ~np.isnan(caught)
    expected, caught = np.where(is_known, expected, 0.0), np.where(is_known, caught, 0.0)
    value = (books.removals if books.price is None else books.revenue)[:, steered]
    unit_value = np.nan_to_num(ratio(value, books.removals[:, steered]))[..., None]
    power = np.full(record.effort.shape, np.nan)
    power[steered] = ratio((unit_value * caught).sum(axis=0), (unit_value * expected).sum(axis=0))
    with_power = expected * np.nan_to_num(power[steered], nan=1.0)
    by_species = ratio(caught.sum(axis=1), with_power.sum(axis=1))
    weights = np.r_[value.sum(axis=1), value.sum(axis=0), np.zeros(len(power) - books.steered)]
    return SeriesGroup(np.vstack([by_species, power]), weights, persistences=RESIDUAL_PERSISTENCES)


def cost_series(
    history: CostRecord, prices: Prices, books: Books, assumed_cv: float | None
) -> SeriesGroup:
    """One for each kind and fleet: per unit effort, or for a crew's share per unit of revenue."""
    costs = books.costs
    assert costs is not None
    series = ratio(history.by_kind(), costs.whole[..., None])
    for kind in (FIXED, CAPITAL):
        # These follow effort only slowly, so a swing in effort must not pass for one in cost.
        whole = series[kind] * history.effort
        series[kind] = np.where(_log_spread(whole) < _log_spread(series[kind]), whole, series[kind])
    if costs.is_crew_shared:
        other = np.nan_to_num(history.totals["other_revenue"]) + prices.unfitted_revenue
        share = ratio(history.totals["crew_cost"], prices.revenue + other)
        series[CREW] = ratio(np.where(prices.is_priced, share, np.nan), costs.crew_share[:, None])
    return SeriesGroup(series.reshape(-1, series.shape[-1]), costs.amounts.ravel(), assumed_cv)


def _log_spread(series: Floats) -> Floats:
    return np.linalg.norm(loadings(np.log(np.where(series > 0, series, np.nan))), axis=1)[:, None]
