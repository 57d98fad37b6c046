"""The effective fleet, posed as the problem that the policies solve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shoal.arrays import Floats
from shoal.fleets.accounts import Accounts
from shoal.fleets.effective import EffectiveFleet
from shoal.policy import optima
from shoal.policy.fishery import Fishery, finite_effort
from shoal.policy.risk import Risk
from shoal.policy.table_builder import TableBuilder
from shoal.settings.policy import PolicySettings


@dataclass(frozen=True)
class Case:
    """One fishery and its settings, with the results that several tables need.

    If `fleet` has been changed, as in its shares of effort, `observed` is the fleet of today.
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
        price, cost = fleet.net_price, fleet.cost
        return Fishery.of(
            stocks.r,
            stocks.K,
            fleet.catchability,
            1.0 if price is None else price,
            0.0 if cost is None else cost,
            stocks.shape,
            fleet.background,
        )

    @cached_property
    def risk(self) -> Risk | None:
        """The year-to-year variation of cost and prices, if there is any."""
        if (spread := self.fleet.spread) is None or self.todays_profit_sd == 0:
            return None
        multiples = self.fleet.multiples[: len(self.fleet.fleets)]
        return Risk(spread.price, spread.cost @ multiples / (self.fleet.effort or 1.0))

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
        catch = self.today.fleet_catch.sum(axis=1)
        return float(np.linalg.norm(spread.price @ catch - spread.cost.sum(axis=1)))

    @property
    def error_inflation(self) -> float:
        """The factor by which the fits' own Monte Carlo error raises that of sampling the draws."""
        stocks = self.fleet.stocks
        return float(np.sqrt(1 + len(stocks.r) / stocks.effective_draws))

    def multiple(self, effort: Floats | float) -> Floats:
        """An effort of this case's fleet as a multiple of today's."""
        return np.asarray(effort) / (self.fleet.effort or 1.0) * self.fleet.effort_multiple

    def accounts(self, effort: Floats | float, biomass: Floats | None = None) -> Accounts:
        """The long-run accounts at an effort for all draws or for each, and its `biomass`."""
        biomass = self.fishery.biomass(effort) if biomass is None else biomass
        multiple = finite_effort(effort) / (self.fleet.effort or 1.0)
        return self.fleet.accounts(biomass, np.reshape(multiple, (-1, 1)))

    def aversion(self, profit_sd: float) -> float:
        """The settings' risk aversion per unit of money, towards a risk of this size."""
        if self.settings.risk_aversion is not None:
            return self.settings.risk_aversion
        return self.settings.relative_risk_aversion / profit_sd if profit_sd > 0 else 0.0

    def table(self, *keys: str) -> TableBuilder:
        """An empty table whose Monte Carlo errors allow for those of the fits."""
        return TableBuilder(*keys, effective_draws=self.fleet.stocks.effective_draws)
