"""The efforts with the most expected profit when each fleet moves by itself."""

import numpy as np
from scipy.optimize import minimize

from shoal.arrays import Floats
from shoal.policy.fishery import Fishery
from shoal.seeds import generator

_CORNER_STARTS = 4


def best_multiples(
    fishery: Fishery,
    rate_shares: Floats,
    todays_rate: Floats,
    price: Floats,
    spending: Floats,
    bounds: tuple[float, float],
    start: float,
) -> Floats:
    """Each fleet's effort (fleet,) as a multiple of today's, within bounds.

    rate_shares (species, fleet) splits the fleets' harvest rate todays_rate (draw, species). price
    is (species, fleet) and spending (fleet,) is today's cost. Profit need not be concave, so this
    is the best of several local searches, one of them from the common multiple `start`.
    """
    value_shares = rate_shares * price
    scale = (todays_rate * fishery.K).mean(axis=0) @ value_shares.sum(axis=1) + spending.sum()

    def loss(multiples: Floats) -> tuple[float, Floats]:
        rate = todays_rate * (rate_shares @ multiples)
        catch = todays_rate * fishery.biomass_at_rate(rate)
        room = fishery.recovery_rate(rate)
        decline = (catch * todays_rate / np.where(room > 0, room, np.inf)).mean(axis=0)
        margin = catch.mean(axis=0) @ value_shares - spending
        slope = margin - (decline * (value_shares @ multiples)) @ rate_shares
        return -(margin @ multiples) / scale, -slope / scale

    count, (low, high) = len(spending), bounds
    if scale == 0 or low == high:
        return np.full(count, start)
    corners = generator(0, "starts").integers(2, size=(_CORNER_STARTS, count))
    starts = [*np.outer([start, low, high], np.ones(count)), *(low + (high - low) * corners)]
    options = {"ftol": 1e-13, "gtol": 1e-9}
    searches = (
        minimize(loss, x, jac=True, method="L-BFGS-B", bounds=[bounds] * count, options=options)
        for x in starts
    )
    return min(searches, key=lambda found: found.fun).x
