"""The effective fleet: all steered fleets as one, at fixed shares of effort."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from shoal.arrays import Floats
from shoal.flags import Flag
from shoal.fleets.accounts import Accounts, crew_share, fleet_accounts
from shoal.fleets.books import CREW, Books, Costs, Levels
from shoal.fleets.observed import Observed
from shoal.fleets.paired import PairedStocks
from shoal.fleets.pooling import catch_weighted
from shoal.fleets.series import as_levels
from shoal.fleets.spread import Spread
from shoal.fleets.variation import Variation

# An effort is far outside those observed if it is this factor past the highest or the lowest.
FAR = 1.5


class Capacity(NamedTuple):
    """What fixed costs follow, this year and next, as multiples (draw, fleet) of today's."""

    now: Floats
    next: Floats


@dataclass(frozen=True)
class EffectiveFleet:
    """The fleets as in the reference years, and the stocks that they fish, in every draw.

    It is the result of `aggregate_fleets` (Tromeur and Doyen 2016). Each draw has its own long-run
    prices, costs and catchabilities, unless `fleets.uncertain` takes them as known.

    Attributes:
        fleets: Names of the fleets that the policies steer. Empty without effort data.
        reference_years: The years that count as today.
        fleet_effort: Each of those fleets' yearly effort, in its own unit (fleet,).
        effort: Their sum. Where their units differ it is a multiple of today's, so 1.
        flags: What was filled in or left out, and why.

    Example:
        >>> fleet = shoal.aggregate_fleets(data, fits)  # doctest: +SKIP
        >>> dict(zip(fleet.fleets, fleet.fleet_effort))  # doctest: +SKIP
    """

    stocks: PairedStocks
    reference_years: tuple[int, ...]
    past_biomass: Floats
    books: Books
    observed: Observed
    levels: Levels
    # Every fleet's effort over today's, and the part of today's catch that each steered one takes.
    multiples: Floats
    catch_shares: Floats
    has_one_unit: bool
    capacity_adjustment: float | None
    variation: Variation | None = None
    spread: Spread | None = None
    flags: tuple[Flag, ...] = ()

    def __repr__(self) -> str:
        return (
            f"EffectiveFleet(fleets={self.fleets}, species={len(self.stocks.species)}, "
            f"draws={len(self.stocks.r)}, reference_years={self.reference_years})"
        )

    @property
    def fleets(self) -> tuple[str, ...]:
        """Names of the steered fleets."""
        return self.books.fleets[self._steered]

    @property
    def fleet_effort(self) -> Floats:
        """Each steered fleet's effort, in its own unit."""
        return (self.books.effort * self.multiples)[self._steered]

    @property
    def effort_multiple(self) -> float:
        """Effort over today's. Fleets weigh by their catch today, so their units do not matter."""
        return 1.0 + float((self.multiples[self._steered] - 1) @ self.catch_shares)

    @property
    def effort(self) -> float:
        """Total effort, or where the fleets' units differ its multiple of today's."""
        return float(self.fleet_effort.sum()) if self.has_one_unit else self.effort_multiple

    @property
    def observed_multiples(self) -> tuple[float, float]:
        """The lowest and highest yearly effort on record, as multiples of today's."""
        yearly = self.catch_shares @ np.nan_to_num(self.observed.effort[self._steered])
        return float(yearly[yearly > 0].min()), float(yearly.max())

    @property
    def costs(self) -> Costs | None:
        """None unless every steered fleet has costs."""
        return self.books.costs

    @property
    def fleet_catch(self) -> Floats:
        """The steered fleets' removals (species, fleet), as in the reference years."""
        return (self.books.removals * self.multiples)[:, self._steered]

    @property
    def catch_per_effort(self) -> Floats:
        """The same per unit of each fleet's effort."""
        return self.books.removals[:, self._steered] / self.books.effort[self._steered]

    @property
    def background_catch(self) -> Floats:
        """Removals (species,) that the policies do not steer."""
        return (self.books.removals * self.multiples)[:, self.books.steered :].sum(axis=1)

    @property
    def background(self) -> Floats:
        """Their harvest rate (draw, species)."""
        return self.background_catch / self.stocks.reference_biomass

    @property
    def catchability(self) -> Floats:
        """Harvest rate per unit of `effort` (draw, species)."""
        return self.harvest_rate() / (self.effort or 1.0)

    @property
    def fleet_value(self) -> Floats | None:
        """What a unit of removals earns each steered fleet (species, fleet), after discards."""
        if self.books.price is None:
            return None
        return (self.books.price * self.books.landed_share)[:, self._steered]

    @property
    def kept_share(self) -> Floats:
        """The part of revenue (draw, fleet) that is left after any crew's share in profit."""
        costs = self.costs
        if costs is None or not (costs.is_crew_shared and costs.is_counted[CREW]):
            return np.ones((1, self.books.steered))
        return 1 - crew_share(costs, self.levels.cost)[:, self._steered]

    @property
    def price(self) -> Floats | None:
        """Price per unit landed (species,), weighted by the landings of the reference years."""
        if self.books.price is None:
            return None
        landings = (self.books.landings * self.multiples)[:, self._steered]
        return catch_weighted(self.books.price[:, self._steered], landings)

    @property
    def net_price(self) -> Floats | None:
        """What a unit of removals adds to profit (draw, species); None without costs."""
        if (value := self.fleet_value) is None or self.costs is None:
            return None
        catch, power = self.fleet_catch, self.levels.fishing_power[:, self._steered]
        weights = np.where(catch.any(axis=1, keepdims=True), catch, 1.0)
        kept = (power * self.kept_share) @ (weights * value).T
        return self.levels.price * kept / (power @ weights.T)

    @property
    def spending(self) -> Floats:
        """Each steered fleet's long-run costs of effort (draw, fleet) at today's effort."""
        assert self.costs is not None
        return self.costs.of_effort(self.costs.amounts, self.levels.cost)[:, self._steered]

    @property
    def cost(self) -> Floats | None:
        """Long-run cost per unit of `effort` (draw,)."""
        if self.costs is None:
            return None
        return self.spending @ self.multiples[self._steered] / (self.effort or 1.0)

    def harvest_rate(self, effort: npt.ArrayLike = 1.0) -> Floats:
        """That of the steered fleets (draw, species), at multiples of their effort."""
        power = self.levels.fishing_power[:, self._steered] * np.asarray(effort)
        catch = self.levels.catchability * (self.fleet_catch @ power.T).T
        return catch / self.stocks.reference_biomass

    def accounts(
        self, biomass: Floats, effort: npt.ArrayLike = 1.0, capacity: Capacity | None = None
    ) -> Accounts:
        """A year's accounts at this biomass (draw, species) and multiples of the fleets' effort.

        effort broadcasts to (draw, fleet). Without `capacity`, they are those of the long run.
        """
        multiples = self.effort_multiples(effort)
        size = multiples if capacity is None else capacity.now
        relative = biomass / self.stocks.reference_biomass
        return fleet_accounts(self.books, self.levels, relative, multiples, size)

    def capacity(self, before: Capacity | None, effort: npt.ArrayLike) -> Capacity:
        """Capacity in a year of this effort, after last year's. It starts as it is today."""
        target = self.effort_multiples(effort)
        if self.capacity_adjustment is None:
            return Capacity(target, target)
        now = np.ones_like(target) if before is None else before.next
        return Capacity(now, now + self.capacity_adjustment * (target - now))

    def years_ahead(self, years: range, seed: int) -> list["EffectiveFleet"]:
        """The fleet in each of these years, with that year's prices, costs and catchabilities."""
        if self.variation is None:
            return [self] * len(years)
        swings = self.variation.ahead(years, seed)
        return [replace(self, levels=as_levels(year, self.books)) for year in swings]

    def unseen(self) -> "EffectiveFleet":
        """The fleet with no knowledge of any one year's prices, costs or catchabilities."""
        return replace(self, variation=self.variation and self.variation.unseen())

    def as_known(self) -> "EffectiveFleet":
        """The fleet with prices, costs and catchabilities as in the reference years."""
        return replace(self, levels=Levels.known(*self.books.removals.shape), variation=None)

    def moved(self, by: Floats) -> "EffectiveFleet":
        """The fleet whose steered fleets have these multiples (fleet,) of their effort."""
        return replace(self, multiples=self.effort_multiples(by)[0])

    def take(self, draws: slice) -> "EffectiveFleet":
        """The fleet on the first draws."""
        return self.with_stocks(self.stocks.take(draws))

    def with_stocks(self, stocks: PairedStocks) -> "EffectiveFleet":
        """The fleet on other draws of its stocks, which are no more in number."""
        draws = slice(len(stocks.r))
        variation = self.variation and self.variation.take(draws)
        return replace(self, stocks=stocks, levels=self.levels.take(draws), variation=variation)

    @property
    def _steered(self) -> slice:
        return slice(self.books.steered)

    def effort_multiples(self, effort: npt.ArrayLike) -> Floats:
        """Multiples (draw, fleet) of today's effort, those of the background fleets included."""
        steered = np.atleast_2d(np.asarray(effort, dtype=float))
        multiples = np.repeat(self.multiples[:, None], len(steered), axis=1).T
        # A fleet that has stopped stays in port, even where the others' effort has no limit.
        multiples[:, self._steered] *= np.where(self.multiples[self._steered] > 0, steered, 0.0)
        return multiples
