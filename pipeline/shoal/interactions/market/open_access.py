"""Where free entry takes the stocks in the long run, with or without a constant tax.

The stocks are integrated from where they start, and Newton's method and a check of stability finish
the search. A stock within a millionth of kappa of its minimum has collapsed. If sigma > 1 it counts
as zero and any others carry on. Otherwise consumers cannot do without it: the draw has no steady
state, and if eta <= 1 its loss is infinite.
"""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Bools, Floats, Ints
from shoal.interactions.market.clearing import Market, clear_market, market_cause
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.settling import Rates, growth_rates_of_modes, jacobian, settle
from shoal.interactions.market.trajectory import ESSENTIAL_LOST, constant_tax, follow
from shoal.interactions.per_draw import SOLVED, Batch, Causes

NOT_SETTLED = "the stocks reach no stable steady state: they cycle, or move too slowly to follow"
# Each round follows the stocks for this many times 1/r, and then looks for a steady state nearby.
ROUNDS = (20, 40, 80, 160, 320, 640)
NEARBY = 0.05
# From this round on, a stock under this share of its capacity is too slow to follow step by step.
SLOW_ROUND, RARE = 80, 0.05


@dataclass(frozen=True)
class LongRun(Batch):
    """A stable steady state. A stock of zero has collapsed; NaN goes with a cause.

    If the cause is the loss of an essential stock, that stock is zero and the rest is NaN.
    """

    stock: Floats
    market: Market
    cause: Causes


def long_run(model: MarketModel, start: Floats, tax: Floats | None = None) -> LongRun:
    """The steady state reached from the stocks `start`; other starts may lead to others."""
    tax = np.zeros(start.shape) if tax is None else tax
    stock = start.astype(float)
    cause = market_cause(model, stock, tax, clear_market(model, stock, tax))
    cause[cause == SOLVED] = NOT_SETTLED
    for length in ROUNDS:
        if not len(rows := np.flatnonzero(cause == NOT_SETTLED)):
            break
        own = model[rows]
        policy = constant_tax(tax[rows], model.cost.shape[1])
        if length >= SLOW_ROUND:
            stock[rows] = _hastened(own, stock[rows], tax[rows])
        journey = follow(own, policy, stock[rows], length / own.r.mean(axis=1), 1e-6)
        stopped = np.where(journey.is_ended, ESSENTIAL_LOST, journey.cause)
        is_followed = stopped == SOLVED
        steady, is_steady = _steady_nearby(own, journey.stock, tax[rows])
        is_steady &= is_followed
        stock[rows] = np.where(is_steady[:, None], steady, journey.stock)
        cause[rows] = np.select([is_steady, is_followed], [SOLVED, NOT_SETTLED], stopped)
    is_known = (cause == SOLVED)[:, None] | ((cause == ESSENTIAL_LOST)[:, None] & (stock == 0))
    stock = np.where(is_known, stock, np.nan)
    solved_stock = np.where((cause == SOLVED)[:, None], stock, np.nan)
    return LongRun(stock, clear_market(model, solved_stock, tax), cause)


def is_stable(model: MarketModel, stock: Floats, tax: Floats) -> Bools:
    """Whether the stocks return to this steady state after a small disturbance."""
    rates, draws = _rates(model, stock, tax), np.arange(len(model))
    here = np.zeros(stock.shape)
    slopes = jacobian(rates, here, draws, rates(here, draws))
    return np.all(growth_rates_of_modes(slopes) < 0, axis=1)


def _hastened(model: MarketModel, stock: Floats, tax: Floats) -> Floats:
    """Move each rare stock on for as long as it would keep its direction, which takes millennia."""

    def direction(stock: Floats) -> Floats:
        return np.sign(_rates(model, stock, tax)(np.zeros(stock.shape), np.arange(len(model))))

    heading = np.where(stock - model.x_min < RARE * model.kappa, direction(stock), 0.0)
    for factor in (3, 3, 3, 3, 1.7, 1.3, 1.15, 1.07, 1.035, 1.02):
        moved = model.x_min + (stock - model.x_min) * factor**heading
        keeps_on = (heading != 0) & (direction(moved) == heading)
        stock = np.where(keeps_on & (moved - model.x_min < RARE * model.kappa), moved, stock)
    return stock


def _steady_nearby(model: MarketModel, stock: Floats, tax: Floats) -> tuple[Floats, Bools]:
    """Newton's method may jump to another basin, so only a short move is trusted."""
    rates = _rates(model, stock, tax)

    def rates_nearby(move: Floats, draws: Ints) -> Floats:
        return rates(np.where(np.abs(move) < NEARBY, move, np.nan), draws)

    move, is_steady = settle(rates_nearby, np.zeros(stock.shape), np.arange(len(model)), 1e4, 8)
    steady = stock * np.exp(move)
    return steady, is_steady & is_stable(model, steady, tax)


def _rates(model: MarketModel, stock: Floats, tax: Floats) -> Rates:
    """Rates of the logarithm of the stocks relative to `stock`. Lost stocks stay in place."""
    policy, pace = constant_tax(tax, model.cost.shape[1]), model.r.mean(axis=1, keepdims=True)

    def rates(move: Floats, draws: Ints) -> Floats:
        own, moved = model[draws], stock[draws] * np.exp(move)
        with np.errstate(all="ignore"):
            change = (own.growth(moved) - policy(own, moved, draws).harvest) / moved
        return np.where(moved == 0, -move, change / pace[draws])

    return rates
