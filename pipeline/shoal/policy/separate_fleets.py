"""The efforts with the most expected profit when each fleet moves by itself."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from shoal.arrays import Floats, ratio
from shoal.policy.case import Case
from shoal.policy.decision import batch_error, batches
from shoal.policy.fishery import Fishery
from shoal.seeds import generator

_CORNER_STARTS = 4


@dataclass(frozen=True)
class SeparateFleets:
    """Fleets whose efforts are multiples (fleet,) of today's.

    The fishery's q is the harvest rate per unit of today's catch, and its price a multiple of
    today's. catch and revenue (species, fleet) are today's. power, kept_share of revenue and
    spending at today's effort are (draw, fleet).
    """

    fishery: Fishery
    catch: Floats
    revenue: Floats
    power: Floats
    kept_share: Floats
    spending: Floats

    @classmethod
    def of(cls, case: Case) -> "SeparateFleets":
        """The fleets of a case with costs."""
        fleet, levels, count = case.fleet, case.fleet.levels, len(case.fleet.fleets)
        assert fleet.fleet_value is not None
        per_catch = levels.catchability / fleet.stocks.reference_biomass
        fishery = replace(case.fishery, q=per_catch, price=levels.price + 0 * per_catch)
        spending = fleet.spending * fleet.multiples[:count]
        by_draw = (levels.fishing_power[:, :count], fleet.kept_share, spending)
        full = (np.broadcast_to(values, (len(per_catch), count)) for values in by_draw)
        return cls(fishery, fleet.fleet_catch, fleet.fleet_catch * fleet.fleet_value, *full)

    def take(self, draws: slice) -> "SeparateFleets":
        """The problem on some of the draws."""
        by_draw = (values[draws] for values in (self.power, self.kept_share, self.spending))
        return SeparateFleets(self.fishery.take(draws), self.catch, self.revenue, *by_draw)

    def expected_profit(self, multiples: Floats) -> tuple[float, Floats]:
        """Mean profit over the draws, and its derivative by each multiple."""
        fishery, earning = self.fishery, self.power * self.kept_share
        rate = fishery.q * ((self.power * multiples) @ self.catch.T)
        value = fishery.price * fishery.q * fishery.biomass_at_rate(rate)
        margin = ((value @ self.revenue) * earning - self.spending).mean(axis=0)
        decline = ratio(value * fishery.q, fishery.recovery_rate(rate), 0.0)
        lost = (decline * ((earning * multiples) @ self.revenue.T)) @ self.catch
        return float(margin @ multiples), margin - (lost * self.power).mean(axis=0)

    def best(self, bounds: tuple[float, float], start: float) -> tuple[Floats, Floats]:
        """The best multiples within bounds, and their standard errors.

        Profit need not be concave, so this is the best of several local searches. One of them
        starts with every fleet at the multiple `start`, so the result is no worse than that.
        """
        count, (low, high) = self.catch.shape[1], bounds
        corners = generator(0, "starts").integers(2, size=(_CORNER_STARTS, count))
        starts = np.r_[np.outer([start, low, high], np.ones(count)), low + (high - low) * corners]
        found = min((self._climb(x, bounds) for x in starts), key=lambda result: result.fun).x
        parts = (self.take(part) for part in batches(len(self.power)))
        again = [part._climb(found, bounds).x for part in parts]
        return found, batch_error(again)

    def _climb(self, start: Floats, bounds: tuple[float, float]) -> OptimizeResult:
        unfished = (self.fishery.q * self.fishery.K).mean(axis=0) @ self.revenue
        scale = (unfished + self.spending.mean(axis=0)).sum() or 1.0

        def loss(multiples: Floats) -> tuple[float, Floats]:
            profit, slope = self.expected_profit(multiples)
            return -profit / scale, -slope / scale

        options, limits = {"ftol": 1e-13, "gtol": 1e-9}, [bounds] * len(start)
        return minimize(loss, start, jac=True, method="L-BFGS-B", bounds=limits, options=options)
