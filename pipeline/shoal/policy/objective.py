"""The one form of the problem behind MMSY, MMEY and MMEY under cost risk."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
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
