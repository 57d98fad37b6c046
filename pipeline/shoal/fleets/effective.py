"""The effective fleet: all steered fleets as one, at fixed shares of effort."""

from dataclasses import dataclass

from shoal.arrays import Floats
from shoal.flags import Flag
from shoal.fleets.costs import Costs
from shoal.fleets.paired import PairedStocks
from shoal.fleets.pooling import catch_weighted, effort_weighted
from shoal.fleets.spread import Spread

# An effort is far outside those observed if it is this factor past the highest or the lowest.
FAR = 1.5


@dataclass(frozen=True)
class EffectiveFleet:
    """The fleets in the reference years, and the stocks that they fish.

    Without effort data `fleets` is empty and all catch is background. fleet_effort is (fleet,),
    catch_per_effort and fleet_price (species, fleet), and background_catch (species,), all per
    year. observed_effort is the lowest and highest yearly total. Only catchability differs between
    draws. fleet_price, costs and spread are None where the data do not give them, and `flags`
    says why. Replacing fleet_effort gives the effective fleet of other shares.
    """

    stocks: PairedStocks
    fleets: tuple[str, ...]
    reference_years: tuple[int, ...]
    fleet_effort: Floats
    observed_effort: tuple[float, float]
    catch_per_effort: Floats
    background_catch: Floats
    fleet_price: Floats | None
    costs: Costs | None
    spread: Spread | None
    flags: tuple[Flag, ...]

    @property
    def effort(self) -> float:
        """Total effort."""
        return float(self.fleet_effort.sum())

    @property
    def fleet_catch(self) -> Floats:
        """Catch (species, fleet) at the reference biomass."""
        return self.catch_per_effort * self.fleet_effort

    @property
    def catchability(self) -> Floats:
        """Harvest rate per unit of total effort (draw, species)."""
        per_effort = effort_weighted(self.catch_per_effort, self.fleet_effort)
        return per_effort / self.stocks.reference_biomass

    @property
    def background(self) -> Floats:
        """Harvest rate (draw, species) of the catch that effort does not steer."""
        return self.background_catch / self.stocks.reference_biomass

    @property
    def price(self) -> Floats | None:
        """Catch-weighted price (species,)."""
        if self.fleet_price is None:
            return None
        return catch_weighted(self.fleet_price, self.fleet_catch)

    @property
    def net_price(self) -> Floats | None:
        """The same less the crew's share, if the settings count one; None without costs."""
        if self.fleet_price is None or self.costs is None:
            return None
        return catch_weighted(self.fleet_price * self.costs.kept_share, self.fleet_catch)

    @property
    def cost(self) -> float | None:
        """Cost per unit of total effort."""
        if self.costs is None:
            return None
        return float(effort_weighted(self.costs.per_effort, self.fleet_effort))
