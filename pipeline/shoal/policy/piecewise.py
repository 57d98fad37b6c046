"""The exact global optimum of a fishery whose species all grow logistically."""

import numpy as np

from shoal.arrays import Floats
from shoal.policy.fishery import ratio
from shoal.policy.objective import TIE, Objective


def logistic_optima(objective: Objective, penalties: Floats, cap: Floats) -> Floats:
    """Best effort in [0, cap] (draw, level), for penalties (draw, level) and cap (draw,).

    Species vanish in a fixed order, so the objective is the upper envelope of one parabola for
    each set of survivors, and its peak is the highest of their peaks.
    """
    weight, start, rate, _, cost = objective
    is_caught = (rate > 0) & (start < 1)
    hardiest_first = np.argsort(ratio(rate, 1 - start, np.inf), axis=1)

    def over_survivors(term: Floats) -> Floats:
        ordered = np.take_along_axis(np.where(is_caught, weight * term, 0.0), hardiest_first, 1)
        return np.ascontiguousarray(ordered.T).cumsum(axis=0)

    base = over_survivors(start * (1 - start))
    margin = np.maximum(over_survivors(rate * (1 - 2 * start)) - cost, 0.0)
    # Where no priced species survives the margin is 0 too, so any curvature gives no effort.
    decline = over_survivors(2 * rate**2)
    decline[decline == 0] = 1.0
    optima = np.empty(penalties.shape, order="F")
    for level, penalty in enumerate(penalties.T):
        curvature = decline + penalty
        effort = np.minimum(margin / curvature, cap)
        height = base + effort * (margin - curvature * effort / 2)
        is_best = height >= height.max(axis=0) * (1 - TIE)
        optima[:, level] = np.where(is_best, effort, np.inf).min(axis=0)
    return optima
