"""The levels of risk aversion that bring MMEY down to a target effort, under cost risk."""

import numpy as np

from shoal.arrays import Floats, Ints, ratio
from shoal.policy.fishery import ROUNDING, SLACK, Fishery
from shoal.policy.objective import profit_objective
from shoal.policy.optima import maximise, mmey
from shoal.policy.scan import VALUES_AT_ONCE, on_grid


def first_order_thresholds(fishery: Fishery, cost_var: float, targets: Floats) -> Floats:
    """The formula of Tarizzo et al. (2018), for target efforts (draw, target).

    It is the true threshold only if utility is concave, or the target overharvests nothing.
    """

    def slope(effort: Floats) -> Floats:
        # One species' target can be another's collapse, or the very peak of profit.
        gains = np.where(fishery.is_extinct(effort), 0.0, fishery.catch_slope(effort))
        total = (fishery.price * gains).sum(axis=-1) - fishery.cost
        revenue = (fishery.price * fishery.q * fishery.biomass(effort)).sum(axis=-1)
        return np.where(total > ROUNDING * revenue, total, 0.0)

    efforts = np.where(np.isfinite(targets), targets, 0.0)
    slopes = on_grid(slope, fishery, efforts.T).T
    is_needed = np.isfinite(targets) & (slopes > 0)
    return np.where(is_needed, ratio(slopes, cost_var * efforts, np.inf), 0.0)


def aversion_thresholds(fishery: Fishery, cost_var: float, targets: Floats) -> Floats:
    """The least risk aversion at which MMEY is at most each target effort (draw, target).

    It is infinite for a target of zero in a fishery that pays, and where cost does not vary.
    """
    neutral = mmey(fishery)[:, None]
    is_needed = neutral > targets * (1 + SLACK)
    can_reach = is_needed & (targets > 0)
    penalties = np.where(can_reach, first_order_thresholds(fishery, 1.0, targets), 0.0)
    reached = maximise(profit_objective(fishery), penalties)
    is_skipped = can_reach & ~np.isclose(reached, targets, rtol=1e-8, atol=0)
    draw, column = np.nonzero(is_skipped)
    size = max(1, VALUES_AT_ONCE // fishery.r.shape[1])
    for first in range(0, len(draw), size):
        place = (draw[first : first + size], column[first : first + size])
        ends = (reached[place], neutral[place[0], 0], targets[place])
        penalties[place] = _penalty_of_jump(fishery.take(place[0]), *ends)
    unreachable = np.where(is_needed, np.inf, 0.0)
    return np.where(can_reach, ratio(penalties, cost_var, np.inf), unreachable)


def _penalty_of_jump(fishery: Fishery, tried: Floats, neutral: Floats, target: Floats) -> Floats:
    """The penalty at which the optimum jumps over the target.

    Keep one optimum on each side of it. At the penalty that makes them equally good, a better
    effort replaces one of them; when there is none, they are the two ends of the jump.
    """
    below, above = np.where(tried <= target, tried, 0.0), np.where(tried > target, tried, neutral)
    penalty = np.zeros_like(target)
    open_: Ints = np.arange(len(target))
    for _ in range(100):
        part, low, high = fishery.take(open_), below[open_], above[open_]
        penalty[open_] = level = 2 * (part.profit(high) - part.profit(low)) / (high**2 - low**2)
        effort = maximise(profit_objective(part), np.maximum(level, 0.0)[:, None])[:, 0]
        is_below = effort <= target[open_]
        below[open_], above[open_] = (
            np.where(is_below, effort, low),
            np.where(is_below, high, effort),
        )
        open_ = open_[np.minimum(effort - low, high - effort) > 1e-7 * effort]
        if not len(open_):
            break
    return np.maximum(penalty, 0.0)
