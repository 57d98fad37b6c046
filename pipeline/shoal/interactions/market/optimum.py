"""The steady state that maximises discounted surplus, and the tax that holds it.

Candidates are saddle points of Pontryagin's conditions, sought from 3N + 3 starts, and more if none
is found. Of several, the optimum is the one with the best path from the starting stocks, or without
those the one that it does not pay to leave. The conditions are only necessary, and the search can
miss a candidate.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from shoal.arrays import Bools, Floats, Ints
from shoal.interactions.candidates import SEVERAL_OPTIMA, Candidates
from shoal.interactions.market.canonical import Canonical
from shoal.interactions.market.clearing import Market, clear_market
from shoal.interactions.market.demand import valuation
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.path import optimal_path
from shoal.interactions.market.settling import (
    growth_rates_of_modes,
    jacobian,
    settle,
    solve_each,
)
from shoal.interactions.per_draw import Batch, Causes, first_cause

NO_OPTIMUM = "no optimal steady state with every species was found, so the best may give one up"
SCARCE, LOW, MIDDLE, HIGH = 0.05, 0.35, 0.6, 0.85
SAME_STATE = 1e-3
MAX_SEARCH_STEPS = 80
MAX_SEARCHES_AT_ONCE = 20_000


@dataclass(frozen=True)
class MarketOptimum(Batch):
    """stock and shadow_price (draw, species), and how many candidates (draw,) there were."""

    stock: Floats
    shadow_price: Floats
    market: Market
    candidates: Ints
    cause: Causes


def social_optimum(model: MarketModel, start: Floats | None = None) -> MarketOptimum:
    """A tax equal to the shadow price on each unit caught makes this the market's steady state.

    Of several candidates, the one with the best path from the stocks `start` is taken. Without a
    start, those that it pays to leave are dropped, and there is an answer if one remains.
    """
    found = optimum_candidates(model)
    count = np.bincount(found.draw, minlength=len(model))
    chosen = list(np.flatnonzero(count[found.draw] == 1))
    for draw in np.flatnonzero(count > 1):
        own, rivals = model[draw : draw + 1], np.flatnonzero(found.draw == draw)
        if start is not None:
            chosen += list(rivals[_best_path(own, start[draw], found[rivals])])
        elif len(kept := rivals[~_pays_to_leave(own, found[rivals])]) == 1:
            chosen += list(kept)
    found = found[np.array(chosen, dtype=int)]
    stock, shadow_price = np.full((2, *model.r.shape), np.nan)
    stock[found.draw], shadow_price[found.draw] = found.stock, found.shadow_price
    cause = first_cause({NO_OPTIMUM: count == 0, SEVERAL_OPTIMA: np.isnan(stock[:, 0])})
    return MarketOptimum(
        stock, shadow_price, clear_market(model, stock, shadow_price), count, cause
    )


def _best_path(model: MarketModel, start: Floats, rivals: Candidates) -> list[int]:
    """The place of the rival with the best path from `start`, if any has a path."""
    ends = zip(rivals.stock, rivals.shadow_price, strict=True)
    paths = [optimal_path(model, start, *end, tolerance=1e-4) for end in ends]
    welfare = [path.welfare if path else -np.inf for path in paths]
    return [int(np.argmax(welfare))] if any(paths) else []


def _pays_to_leave(model: MarketModel, rivals: Candidates) -> Bools:
    """Whether the path from each rival to another is worth more than staying there."""
    each = model[np.zeros(len(rivals), dtype=int)]
    staying = clear_market(each, rivals.stock, rivals.shadow_price).surplus / model.rho
    is_left = np.zeros(len(rivals), dtype=bool)
    # Paths take seconds, and one to the richest rival usually settles the matter.
    for there, here in permutations(np.argsort(-staying), 2):
        if not is_left[[here, there]].any():
            goal = rivals.stock[there], rivals.shadow_price[there]
            path = optimal_path(model, rivals.stock[here], *goal, tolerance=1e-4)
            is_left[here] = path is not None and path.welfare > staying[here]
    return is_left


def optimum_candidates(model: MarketModel) -> Candidates:
    """The distinct saddle points found from a spread of starts, in the order of the draws."""
    species = model.r.shape[1]
    one, alike = np.eye(species), np.outer([LOW, MIDDLE, HIGH], np.ones(species))
    pairs = ((HIGH, LOW), (LOW, HIGH), (SCARCE, MIDDLE))
    levels = np.vstack([alike, *(rest + (own - rest) * one for own, rest in pairs)])
    parts = _search(model, np.arange(len(model)), levels, first_step=30.0)
    # Short first steps are slower, but keep to the slope where Newton's method gets lost.
    scattered = np.exp(np.random.default_rng(0).uniform(np.log(0.01), 0, (12, species)))
    for starts, first_step in ((levels, 0.3), (scattered, 3.0)):
        missing = np.setdiff1d(np.arange(len(model)), np.concatenate([part[0] for part in parts]))
        if len(missing):
            parts += _search(model, missing, starts, first_step)
    return Candidates.distinct(parts, SAME_STATE)


def _search(
    model: MarketModel, draws: Ints, levels: Floats, first_step: float
) -> list[tuple[Ints, Floats, Floats]]:
    """Start every draw from every row of `levels`, which are shares of the unfished stocks."""
    levels = np.unique(levels.round(6), axis=0)
    draw, level = np.repeat(draws, len(levels)), np.tile(levels, (len(draws), 1))
    parts = []
    for first in range(0, max(len(draw), 1), MAX_SEARCHES_AT_ONCE):
        rows = slice(first, first + MAX_SEARCHES_AT_ONCE)
        stock, shadow_price = _saddle_from(model[draw[rows]], level[rows], first_step)
        is_found = np.isfinite(stock[:, 0])
        parts.append((draw[rows][is_found], stock[is_found], shadow_price[is_found]))
    return parts


@np.errstate(all="ignore")
def _saddle_from(model: MarketModel, level: Floats, first_step: float) -> tuple[Floats, Floats]:
    stock, shadow_price, price = _first_guess(model, level)
    system, draws = Canonical(model, price * stock), np.arange(len(model))
    species = stock.shape[1]

    def towards_saddle(state: Floats, draws: Ints) -> Floats:
        # Shadow prices look ahead, so they settle in reverse time.
        change, gain = np.hsplit(system.rates(state, draws), 2)
        return np.hstack([change, state[:, species:] * change * 2 - gain])

    start = system.state(stock, shadow_price)
    state, is_steady = settle(towards_saddle, start, draws, first_step, MAX_SEARCH_STEPS)
    rows = draws[is_steady]
    slopes = jacobian(system.rates, state[rows], rows, system.rates(state[rows], rows))
    is_steady[rows] = (growth_rates_of_modes(slopes) < 0).sum(axis=1) == species
    state[~is_steady] = np.nan
    return system.unpacked(state, draws)


def _first_guess(model: MarketModel, level: Floats) -> tuple[Floats, Floats, Floats]:
    """Stocks, the shadow prices that would hold if all their growth were sold, and its price."""
    unfished = solve_each(model.gamma, model.kappa)
    # A species that cannot live with the others unfished may still live when they are fished.
    unfished = np.fmax(unfished, model.x_min + 0.3 * (model.kappa - model.x_min))
    stock = model.x_min + level * (unfished - model.x_min)
    harvest = np.maximum(model.growth(stock), 0.05 * model.r * (stock - model.x_min))
    price, _ = valuation(model, harvest)
    pressure = model.chi * harvest / stock
    discount = (model.rho[:, None] + pressure)[:, :, None] * np.eye(stock.shape[1])
    shadow_price = solve_each(discount - model.growth_jacobian(stock).mT, pressure * price)
    return stock, np.fmax(np.fmin(shadow_price, price), 0), price
