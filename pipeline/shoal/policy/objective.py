"""The one form of the problem behind MMSY, MMEY and MMEY under cost risk."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.policy.fishery import Fishery

# Peaks whose heights agree this closely are tied, and the smaller effort wins.
TIE = 1e-12


class Objective(NamedTuple):
    """sum(weight * y(start + rate * e)) - cost * e - penalty * e**2 / 2, over effort e.

    y(u) is equilibrium catch over rK at a harvest rate of u times r. cost has shape (draw,) and
    the rest (draw, species). The penalty, risk aversion times cost variance, is given apart.
    """

    weight: Floats
    start: Floats
    rate: Floats
    shape: Floats
    cost: Floats


def catch_objective(fishery: Fishery) -> Objective:
    """Total catch, the background's included."""
    r = fishery.r
    return Objective(
        r * fishery.K, fishery.background / r, fishery.q / r, fishery.shape, 0 * fishery.cost
    )


def profit_objective(fishery: Fishery) -> Objective:
    """The fleet's profit."""
    net = fishery.net_of_background()
    weight = net.price * net.r * net.K * fishery.pays[:, None]
    return Objective(weight, np.zeros_like(weight), net.q / net.r, net.shape, net.cost)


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
