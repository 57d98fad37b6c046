"""The effective fleet, posed as the problem that the policies solve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shoal.arrays import Floats
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.pooling import effort_weighted
from shoal.policy import optima
from shoal.policy.fishery import Fishery
from shoal.policy.risk import Risk
from shoal.policy.table_builder import TableBuilder
from shoal.settings.policy import PolicySettings


@dataclass(frozen=True)
class Case:
    """One fishery and its settings, with the results that several tables need.

    If `fleet` has other shares of effort than today's, `observed` is the fleet as it is today.
    """

    fleet: EffectiveFleet
    settings: PolicySettings
    observed: EffectiveFleet | None = None

    @property
    def today(self) -> EffectiveFleet:
        """The fleet as it is today."""
        return self.observed or self.fleet

    @property
    def species(self) -> tuple[str, ...]:
        """Names of the species, in the order of every array."""
        return self.fleet.stocks.species

    @property
    def has_costs(self) -> bool:
        """Whether the data give profit."""
        return self.fleet.costs is not None

    @cached_property
    def fishery(self) -> Fishery:
        """The parameters of every draw. Without costs, price is 1 and cost 0."""
        fleet, stocks = self.fleet, self.fleet.stocks
        price = 1.0 if fleet.net_price is None else fleet.net_price
        return Fishery.of(
            stocks.r,
            stocks.K,
            fleet.catchability,
            price,
            fleet.cost or 0.0,
            stocks.shape,
            fleet.background,
        )

    @cached_property
    def risk(self) -> Risk | None:
        """The year-to-year variation of cost and prices, if there is any."""
        if (spread := self.fleet.spread) is None or self.todays_profit_sd == 0:
            return None
        return Risk(spread.price, effort_weighted(spread.cost, self.fleet.fleet_effort))

    @cached_property
    def mmsy(self) -> Floats:
        """Each draw's MMSY effort."""
        return optima.mmsy(self.fishery)

    @cached_property
    def mmey(self) -> Floats:
        """Each draw's MMEY effort."""
        return optima.mmey(self.fishery)

    @cached_property
    def species_mey(self) -> Floats:
        """Each species' own MEY effort (draw, species)."""
        return optima.species_mey(self.fishery)

    @cached_property
    def todays_profit_sd(self) -> float:
        """Year-to-year standard deviation of profit, at today's catch and effort."""
        if (spread := self.today.spread) is None:
            return 0.0
        catch, effort = self.today.fleet_catch.sum(axis=1), self.today.fleet_effort
        return float(np.linalg.norm(spread.price @ catch - spread.cost @ effort))

    @property
    def error_inflation(self) -> float:
        """The factor by which the fits' own Monte Carlo error raises that of sampling the draws."""
        stocks = self.fleet.stocks
        return float(np.sqrt(1 + len(stocks.r) / stocks.effective_draws))

    def aversion(self, profit_sd: float) -> float:
        """The settings' risk aversion per unit of money, towards a risk of this size."""
        if self.settings.risk_aversion is not None:
            return self.settings.risk_aversion
        return self.settings.relative_risk_aversion / profit_sd if profit_sd > 0 else 0.0

    def table(self, *keys: str) -> TableBuilder:
        """An empty table whose Monte Carlo errors allow for those of the fits."""
        return TableBuilder(*keys, effective_draws=self.fleet.stocks.effective_draws)
