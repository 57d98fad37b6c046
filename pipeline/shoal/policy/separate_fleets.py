"""The efforts with the most expected profit when each fleet moves by itself."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from shoal.arrays import Floats
from shoal.policy.decision import batch_error, batches
from shoal.policy.fishery import Fishery, ratio
from shoal.seeds import generator

_CORNER_STARTS = 4


@dataclass(frozen=True)
class SeparateFleets:
    """Fleets whose efforts are multiples (fleet,) of today's.

    The fishery's q is the harvest rate of all fleets today, which rate_shares (species, fleet)
    splits among them. price is (species, fleet), and spending (fleet,) is today's cost.
    """

    fishery: Fishery
    rate_shares: Floats
    price: Floats
    spending: Floats

    def expected_profit(self, multiples: Floats) -> tuple[float, Floats]:
        """Mean profit over the draws, and its derivative by each multiple."""
        fishery, value_shares = self.fishery, self.rate_shares * self.price
        rate = fishery.q * (self.rate_shares @ multiples)
        catch = fishery.q * fishery.biomass_at_rate(rate)
        decline = ratio(catch * fishery.q, fishery.recovery_rate(rate), 0.0).mean(axis=0)
        margin = catch.mean(axis=0) @ value_shares - self.spending
        slope = margin - (decline * (value_shares @ multiples)) @ self.rate_shares
        return float(margin @ multiples), slope

    def best(self, bounds: tuple[float, float], start: float) -> tuple[Floats, Floats]:
        """The best multiples within bounds, and their standard errors.

        Profit need not be concave, so this is the best of several local searches. One of them
        starts with every fleet at the multiple `start`, so the result is no worse than that.
        """
        count, (low, high) = len(self.spending), bounds
        corners = generator(0, "starts").integers(2, size=(_CORNER_STARTS, count))
        starts = np.r_[np.outer([start, low, high], np.ones(count)), low + (high - low) * corners]
        found = min((self._climb(x, bounds) for x in starts), key=lambda result: result.fun).x
        parts = (self.fishery.take(part) for part in batches(len(self.fishery.cost)))
        again = [replace(self, fishery=part)._climb(found, bounds).x for part in parts]
        return found, batch_error(again)

    def _climb(self, start: Floats, bounds: tuple[float, float]) -> OptimizeResult:
        unfished = (self.fishery.q * self.fishery.K).mean(axis=0) @ (self.rate_shares * self.price)
        scale = (unfished + self.spending).sum() or 1.0

        def loss(multiples: Floats) -> tuple[float, Floats]:
            profit, slope = self.expected_profit(multiples)
            return -profit / scale, -slope / scale

        options, limits = {"ftol": 1e-13, "gtol": 1e-9}, [bounds] * len(start)
        return minimize(loss, start, jac=True, method="L-BFGS-B", bounds=limits, options=options)
