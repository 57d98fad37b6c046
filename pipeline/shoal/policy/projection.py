"""Stochastic projections of the stocks, with the dynamics that they were fitted with."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.policy.fishery import Fishery, ratio
from shoal.stocks.growth_curve import FLOOR, surplus_production

Strategy = Callable[[Floats], Floats]
"""Effort, given biomass (draw, species): (draw, 1), or (draw, species) for separate fisheries."""


class Year(NamedTuple):
    """A year's effort, and its catches and biomass at its start and end (draw, species)."""

    biomass: Floats
    effort: Floats
    fleet_catch: Floats
    catch: Floats
    next_biomass: Floats


def advance(fishery: Fishery, biomass: Floats, effort: Floats, shock: Floats) -> Year:
    """One year of growth and catch, after which biomass is multiplied by `shock`."""
    growth = surplus_production(biomass, fishery.r, fishery.K, fishery.common_shape)
    available = np.maximum(biomass + growth, 0.0)
    fleet_rate = fishery.q * effort
    rate = fleet_rate + fishery.background
    catch = np.minimum(rate * biomass, available)
    after = np.maximum(available - catch, FLOOR * fishery.K) * shock
    return Year(biomass, effort, catch * ratio(fleet_rate, rate, 0.0), catch, after)


def project(
    fishery: Fishery, biomass: Floats, strategy: Strategy, shocks: Floats
) -> Iterator[Year]:
    """The years that follow from `biomass`, one for each of the shocks (year, draw, species)."""
    for shock in shocks:
        year = advance(fishery, biomass, strategy(biomass), shock)
        biomass = year.next_biomass
        yield year


def constant_effort(effort: float) -> Strategy:
    """The same effort every year."""
    return lambda biomass: np.full((len(biomass), 1), effort)


def constant_catch(
    fishery: Fishery, target: Floats, most_effort: float, is_shared: bool
) -> Strategy:
    """The effort, up to a limit, with which the fleet takes `target` (species,).

    One shared effort cannot hit each species' catch, so it aims at their total.
    """

    def effort(biomass: Floats) -> Floats:
        per_effort = fishery.q * biomass
        if is_shared:
            return np.minimum(
                ratio(target.sum(), per_effort.sum(axis=1)[:, None], 0.0), most_effort
            )
        return np.minimum(ratio(target, per_effort, 0.0), most_effort)

    return effort


def harvest_rule(fishery: Fishery, today: Floats, trigger: float, is_shared: bool) -> Strategy:
    """Fmsy, cut in proportion below trigger * Bmsy. A shared effort stops at the first quota.

    The manager does not know which draw is true. The rule uses the median Fmsy and today's median
    status, and follows each stock's change from its biomass `today` without error.
    """
    is_caught = (fishery.q > 0).all(axis=0)
    at_fmsy = np.median(ratio(fishery.fmsy, fishery.q, 0.0), axis=0)
    background = np.median(ratio(fishery.background, fishery.q, 0.0), axis=0)
    trigger_biomass = trigger * today / np.median(today / fishery.bmsy, axis=0)

    def effort(biomass: Floats) -> Floats:
        allowed = np.maximum(at_fmsy * np.minimum(biomass / trigger_biomass, 1.0) - background, 0.0)
        return allowed[:, is_caught].min(axis=1, keepdims=True) if is_shared else allowed

    return effort
