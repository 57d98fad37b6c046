"""The steady states that can maximise discounted rent, those with an idle sector included.

The optimum is unique among those with both species fished if 4 a_x a_y p_x p_y > (p_x gamma_x + p_y
gamma_y)^2, which results call `concave`.
"""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.interactions.candidates import SEVERAL_OPTIMA, Candidates
from shoal.interactions.per_draw import Causes, first_cause
from shoal.interactions.sectors.model import Sectors, SteadyState
from shoal.interactions.sectors.open_access import state_at_break_even
from shoal.interactions.sectors.roots import falling_roots

NO_OPTIMUM = "no steady state is optimal, so the best policy never settles"
SAME_STATE = 1e-7


@dataclass(frozen=True)
class SectorCandidates(Candidates):
    """With the effort (candidate, 2) that holds each."""

    effort: Floats


@dataclass(frozen=True)
class SectorOptimum(SteadyState):
    """shadow_price (draw, 2) is per unit of stock. NaN unless there is exactly one candidate."""

    shadow_price: Floats
    cause: Causes


def social_optimum(model: Sectors) -> SectorOptimum:
    """The optimal steady state. A landing tax equal to the shadow price brings it about."""
    found = optimum_candidates(model)
    count = np.bincount(found.draw, minlength=len(model))
    found = found[count[found.draw] == 1]
    stock, effort, shadow_price = np.full((3, len(model), 2), np.nan)
    stock[found.draw], effort[found.draw] = found.stock, found.effort
    shadow_price[found.draw] = found.shadow_price
    cause = first_cause({NO_OPTIMUM: count == 0, SEVERAL_OPTIMA: count > 1})
    return SectorOptimum(stock, effort, model.rent(stock, effort), shadow_price, cause)


def optimum_candidates(model: Sectors) -> SectorCandidates:
    """Every candidate of every draw, in the order of the draws."""
    only_y = _only_x_fished(model.swapped())
    parts = [
        _unfished(model),
        _only_x_fished(model),
        (only_y[0], *(pair[:, ::-1] for pair in only_y[1:])),
        _both_fished(model),
    ]
    # On the border between two regimes, both find the same state.
    return SectorCandidates.distinct(parts, SAME_STATE)


def _largest_stocks(model: Sectors) -> Floats:
    """Bounds on any steady state: each species gets all of the other's help and no harm."""
    help_, growth = np.maximum(model.gamma, 0), np.maximum(model.alpha, 0)
    determinant = model.a.prod(axis=1) - help_.prod(axis=1)
    return (model.a[:, ::-1] * growth + help_ * growth[:, ::-1]) / determinant[:, None]


def _both_fished(model: Sectors) -> tuple[np.ndarray, ...]:
    """Peaks of welfare. It is concave in x alone, so they are the peaks of its profile over y."""

    def stocks(y: Floats, draws: Ints) -> Floats:
        return np.column_stack([model[draws].best_stock(y), y])

    largest_x = _largest_stocks(model)[:, 0]
    ends = np.array([model.swapped().best_stock(x) for x in (0 * largest_x, largest_x)])
    draws, y = falling_roots(
        lambda y, draws: model[draws].welfare_slope(stocks(y, draws))[:, 1],
        0.99 * ends.min(axis=0),
        1.01 * ends.max(axis=0),
    )
    stock, own = stocks(y, draws), model[draws]
    effort = own.growth(stock) / own.theta
    holds = (effort > 0).all(axis=1)
    return draws[holds], stock[holds], (own.price - own.unit_cost / stock)[holds], effort[holds]


def _only_x_fished(model: Sectors) -> tuple[np.ndarray, ...]:
    """Species y follows x: it is idle where it can live on that stock, and otherwise extinct."""

    def gain_from_more_stock(x: Floats, draws: Ints) -> Floats:
        own = model[draws]
        stock, growth, shadow_price = _following(own, x)
        return (
            own.price[:, 0] * growth[:, 0]
            + own.gamma[:, 1] * stock[:, 1] * shadow_price[:, 1]
            - (own.delta + own.a[:, 0] * x) * shadow_price[:, 0]
        )

    largest = 1.01 * _largest_stocks(model)[:, 0]
    smallest = 1e-9 * np.minimum(largest, model.unit_cost[:, 0] / model.price[:, 0])
    draws, x = falling_roots(gain_from_more_stock, smallest, largest)
    own = model[draws]
    stock, growth, shadow_price = _following(own, x)
    holds = (growth[:, 0] > 0) & _better_left_alone(own, stock, shadow_price)[:, 1]
    effort = np.column_stack([growth[:, 0] / own.theta[:, 0], np.zeros(len(x))])
    return draws[holds], stock[holds], shadow_price[holds], effort[holds]


def _following(model: Sectors, x: Floats) -> tuple[Floats, Floats, Floats]:
    """Stocks, growth and shadow prices when x is held by fishing and y is left alone."""
    y = np.maximum((model.alpha[:, 1] + model.gamma[:, 1] * x) / model.a[:, 1], 0)
    stock = np.column_stack([x, y])
    growth = model.growth(stock)
    of_x = model.price[:, 0] - model.unit_cost[:, 0] / x
    of_y = model.gamma[:, 0] * x * of_x / (model.delta - growth[:, 1] + model.a[:, 1] * y)
    return stock, growth, np.column_stack([of_x, of_y])


def _unfished(model: Sectors) -> tuple[np.ndarray, ...]:
    stock = state_at_break_even(model, np.full((len(model), 2), np.inf)).stock
    nothing = np.zeros_like(stock)
    holds = _better_left_alone(model, stock, nothing).all(axis=1)
    return np.flatnonzero(holds), stock[holds], nothing[holds], nothing[holds]


def _better_left_alone(model: Sectors, stock: Floats, shadow_price: Floats) -> np.ndarray:
    return (model.price - shadow_price) * stock <= model.unit_cost * (1 + 1e-10)
