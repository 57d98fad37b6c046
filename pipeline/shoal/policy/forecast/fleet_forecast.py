"""The fleets and all their stocks in the years ahead. Efforts are multiples of today's."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from shoal.arrays import Floats
from shoal.fleets.accounts import Accounts
from shoal.fleets.effective import Capacity, EffectiveFleet
from shoal.policy.forecast.engine import Outlook, Year, constant_rate
from shoal.policy.forecast.start import (
    advice_year,
    as_surveyed,
    brought_forward,
    side_by_side,
    stock_outlook,
    with_interim_catch,
)
from shoal.settings import Settings

# Draws times species times years that are held; larger cases use fewer draws.
MAX_VALUES = 8_000_000
MIN_DRAWS = 200

Strategy = Callable[[Outlook, Floats], npt.ArrayLike]
"""The year's effort, given the stocks at its start and their harvest rate at today's effort.

It is a number, (draw, 1), or (draw, fleet). Without fleets it is for each species instead.
"""


class FleetYear(NamedTuple):
    """One year: the effort, what came of it for the stocks, and the fleets as they then are."""

    effort: Floats
    stocks: Year
    fleet: EffectiveFleet
    capacity: Capacity | None

    @property
    def accounts(self) -> Accounts:
        """Every fleet's accounts. Each reading works them out anew."""
        return self.fleet.accounts(self.stocks.fished_biomass, self.effort, self.capacity)


@dataclass(frozen=True)
class FleetForecast:
    """All that is projected from one forecast meets the same years, at sea and in the market.

    `effort_now` is the effort until the advice year.
    `yearly` holds the fleet with each year's prices, costs and catchabilities.
    """

    fleet: EffectiveFleet
    outlook: Outlook
    yearly: dict[int, EffectiveFleet]
    advice_year: int
    effort_now: float

    @classmethod
    def of(
        cls,
        fleet: EffectiveFleet,
        settings: Settings,
        years: int = 0,
        effort_now: float = 1.0,
    ) -> "FleetForecast":
        """From the year after the last catch, through the advice year and at least `years`.

        Stocks whose data end earlier are first brought forward at today's harvest rate.
        """
        first = int(fleet.stocks.last_year.max())
        year = advice_year(first - 1, settings.advice)
        ahead = range(first, max(first + years, year + 1))
        affordable = MAX_VALUES // (len(fleet.stocks.species) * len(ahead))
        fleet = fleet.take(slice(max(affordable, MIN_DRAWS)))
        rates, each = fleet.background + fleet.harvest_rate(effort_now), []
        for at, draws in enumerate(fleet.stocks.draws):
            own = stock_outlook(draws, ahead.stop, settings.seed)
            own = with_interim_catch(own, settings.advice.interim_catch.get(draws.species), year)
            each.append(brought_forward(own, draws, constant_rate(rates[:, [at]]), first))
        yearly = dict(zip(ahead, fleet.years_ahead(ahead, settings.seed), strict=True))
        forecast = cls(fleet, side_by_side(each), yearly, year, effort_now)
        outlook = as_surveyed(forecast.outlook, fleet.stocks.draws, forecast._interim_rate, year)
        return replace(forecast, outlook=outlook)

    @property
    def end_year(self) -> int:
        """The first year that cannot be projected."""
        return max(self.yearly) + 1

    @cached_property
    def steered_rates(self) -> dict[int, Floats]:
        """By year, the harvest rate (draw, species) that today's effort exerts.

        Without fleets, each stock is a fishery of its own, and this is all of its harvest rate.
        """
        if not self.fleet.fleets:
            return dict.fromkeys(self.yearly, self.fleet.background)
        # In the outlook's memory order, which halves the time of multiplying the two.
        return {year: np.ascontiguousarray(f.harvest_rate()) for year, f in self.yearly.items()}

    @cached_property
    def background(self) -> Floats:
        """The harvest rate (draw, species) that no strategy steers."""
        if not self.fleet.fleets:
            return np.zeros_like(self.outlook.biomass)
        return np.ascontiguousarray(self.fleet.background)

    @cached_property
    def at_advice_year(self) -> "FleetForecast":
        """The forecast once the years before the advice have passed."""
        return replace(self, outlook=self.outlook.until(self.advice_year, self._interim_rate))

    def _interim_rate(self, year: int, _biomass: Floats) -> Floats:
        return self.effort_now * self.steered_rates[year] + self.background

    def follow(self, strategy: Strategy, end_year: int) -> Iterator[FleetYear]:
        """Each year before `end_year` under a strategy. Capacity starts as it is today."""
        outlook, capacity = self.outlook, None
        while outlook.year < end_year:
            fleet, rate = self.yearly[outlook.year], self.steered_rates[outlook.year]
            effort = np.asarray(strategy(outlook, rate), dtype=float)
            if fleet.fleets:
                capacity = fleet.capacity(capacity, effort)
            is_by_fleet = bool(fleet.fleets) and np.atleast_1d(effort).shape[-1] > 1
            steered = fleet.harvest_rate(effort) if is_by_fleet else rate * effort
            year = outlook.advance(steered + self.background)
            outlook = year.after
            yield FleetYear(effort, year, fleet, capacity)

    def advice_year_at(self, effort: npt.ArrayLike) -> FleetYear:
        """The advice year at this effort."""
        return next(self.at_advice_year.follow(lambda *_: effort, self.advice_year + 1))
