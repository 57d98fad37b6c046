"""The one projection engine: stocks go forward with the dynamics that they were fitted with."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.stocks.growth_curve import FLOOR, bmsy_over_k

HarvestRule = Callable[[int, Floats], Floats]
"""Harvest rate, given the year and the biomass (draw, species) at its start."""


class Year(NamedTuple):
    """One projected year. Arrays are (draw, species), in catch units.

    `rate` is the harvest rate that was asked for, and `shortfall` the catch that the stock could
    not supply. `after` holds the stocks at the start of the next year.
    """

    year: int
    biomass: Floats
    rate: Floats
    catch: Floats
    shortfall: Floats
    after: "Outlook"

    @property
    def fished_biomass(self) -> Floats:
        """What a fleet's part of `rate` must be multiplied by to give its catch."""
        return np.where(self.rate > 0, ratio(self.catch, self.rate, 0.0), self.biomass)


@dataclass(frozen=True)
class Outlook:
    """Stocks at the start of `year`, and the good and bad years that lie ahead of them.

    r, K, shape, bmsy, biomass and its floor are (draw, species).
    `shocks` (year, draw, species) multiply
    biomass at the end of each year, so all that is projected from one outlook meets the same
    years. `known_catch` (year, species) is taken whatever the harvest rate, and is NaN elsewhere.
    """

    year: int
    r: Floats
    K: Floats
    shape: Floats
    bmsy: Floats
    floor: Floats
    biomass: Floats
    shocks: Floats
    known_catch: Floats

    @classmethod
    def of(
        cls, year: int, r: Floats, K: Floats, shape: Floats, biomass: Floats, shocks: Floats
    ) -> "Outlook":
        """An outlook in which no catch is known yet."""
        unknown = np.full((len(shocks), r.shape[1]), np.nan)
        floor = np.minimum(FLOOR * K, biomass)
        return cls(year, r, K, shape, K * bmsy_over_k(shape), floor, biomass, shocks, unknown)

    @property
    def fmsy(self) -> Floats:
        """The harvest rate that holds each stock at Bmsy."""
        return self.r / self.shape

    @property
    def status(self) -> Floats:
        """B/Bmsy."""
        return self.biomass / self.bmsy

    def advance(self, rate: Floats) -> Year:
        """One year of growth, and of catch at a harvest rate that broadcasts to the biomass."""
        # Those who only read results should not wait for numba.
        from shoal.policy.forecast.yearly_step import fished

        biomass, known = self.biomass, self.known_catch[0]
        wanted = rate * biomass
        if not np.isnan(known).all():
            wanted = np.where(np.isnan(known), wanted, known)
        stocks = (biomass, self.r, self.K, self.shape, self.floor, self.shocks[0])
        catch, left = fished(wanted, *stocks)
        after = replace(
            self,
            year=self.year + 1,
            biomass=left,
            shocks=self.shocks[1:],
            known_catch=self.known_catch[1:],
        )
        return Year(self.year, biomass, rate, catch, wanted - catch, after)

    def project(self, rule: HarvestRule, years: int) -> Iterator[Year]:
        """The next `years` years under a rule."""
        outlook = self
        for _ in range(years):
            year = outlook.advance(rule(outlook.year, outlook.biomass))
            outlook = year.after
            yield year

    def until(self, year: int, rule: HarvestRule) -> "Outlook":
        """The stocks at the start of a later year, having been fished under a rule."""
        outlook = self
        for passed in self.project(rule, year - self.year):
            outlook = passed.after
        return outlook


def constant_rate(rate: Floats) -> HarvestRule:
    """The same harvest rate every year."""
    return lambda _year, _biomass: rate


def constant_catch(catch: Floats | float) -> HarvestRule:
    """The same catch every year, as far as the stock can supply it."""
    return lambda _year, biomass: catch / biomass


def process_shocks(
    normal: Floats, process_sd: Floats, autocorrelation: Floats, last_error: Floats
) -> Floats:
    """Lognormal AR(1) factors on biomass, from standard normal numbers (year, ...).

    `process_sd` is the stationary SD of the log errors, which go on from `last_error`.
    """
    errors = normal * (process_sd * np.sqrt(1 - autocorrelation**2))
    previous = last_error
    for error in errors:
        error += autocorrelation * previous
        previous = error
    return np.exp(errors, out=errors)
