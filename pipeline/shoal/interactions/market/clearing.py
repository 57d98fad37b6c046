"""The market at given stocks: every active gear breaks even, and no idle one would profit."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.market.demand import log_basket, valuation
from shoal.interactions.market.gear_mix import Work, best_mix
from shoal.interactions.market.model import MarketModel
from shoal.interactions.per_draw import Batch, Causes, first_cause

FREE_EFFORT = "a subsidy covers the whole cost of a gear, so its effort has no limit"
NOT_CLEARED = "the solver found no market equilibrium"


@dataclass(frozen=True)
class Market(Batch):
    """harvest and consumers' price (draw, species), effort (draw, gear) and surplus (draw,).

    Surplus is utility less the cost of effort; taxes are transfers. Only its differences have a
    meaning. All are NaN where there is no equilibrium.
    """

    harvest: Floats
    price: Floats
    effort: Floats
    surplus: Floats


def clear_market(
    model: MarketModel, stock: Floats, tax: Floats | None = None, near: Floats | None = None
) -> Market:
    """The equilibrium under a tax (draw, species) on each unit caught.

    `near` is the effort of an equilibrium close to this one, which makes the search shorter.
    """
    rates = model.catch_rates(stock)
    cost = _cost_with_tax(model, rates, tax)
    cost = np.where(cost > 0, cost, np.nan)
    yields = rates / cost[:, None, :]
    mix = _spending_shares(model, yields, None if near is None else near * cost)
    basket = np.einsum("dik,dk->di", yields, mix)
    log_index, _ = log_basket(model.beta, model.sigma, basket)
    with np.errstate(over="ignore", invalid="ignore"):
        spending = np.exp(model.eta * np.log(model.alpha) + (model.eta - 1) * log_index)[:, None]
        harvest, effort = spending * basket, spending * mix / cost
        price, utility = valuation(model, harvest)
        return Market(harvest, price, effort, utility - np.einsum("dk,dk->d", model.cost, effort))


def market_cause(model: MarketModel, stock: Floats, tax: Floats, market: Market) -> Causes:
    """Why each draw of `clear_market` has no equilibrium."""
    cost = _cost_with_tax(model, model.catch_rates(stock), tax)
    is_cleared = np.isfinite(market.effort).all(axis=1)
    return first_cause({FREE_EFFORT: (cost <= 0).any(axis=1), NOT_CLEARED: ~is_cleared})


def _cost_with_tax(model: MarketModel, rates: Floats, tax: Floats | None) -> Floats:
    return model.cost if tax is None else model.cost + np.einsum("di,dik->dk", tax, rates)


def _spending_shares(model: MarketModel, yields: Floats, near: Floats | None) -> Floats:
    draws, species, gears = yields.shape
    by_species, by_gear = np.empty((2, species)), np.empty((3, gears))
    work = Work._make([*by_species, *by_gear, np.empty((gears, gears))])
    with np.errstate(divide="ignore", invalid="ignore"):
        mix = np.full((draws, gears), 1 / gears) if near is None else near / near.sum(1)[:, None]
    log_beta, sigma = np.ascontiguousarray(np.log(model.beta)), model.sigma.copy()
    mix = np.ascontiguousarray(mix)
    best_mix(np.ascontiguousarray(yields), log_beta, sigma, mix, work)
    if near is not None and (failed := np.isnan(mix[:, 0])).any():
        mix[failed] = _spending_shares(model[failed], yields[failed], None)
    return mix
