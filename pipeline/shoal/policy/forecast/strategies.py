"""Ways to set the fleets' effort from year to year, and the years that follow from them."""

from collections.abc import Callable, Iterator

import numpy as np

from shoal.arrays import Floats
from shoal.policy.fishery import Fishery, ratio
from shoal.policy.forecast.engine import Outlook, Year

Strategy = Callable[[int, Floats], Floats]
"""Effort, given the year and the biomass (draw, species) at its start.

The effort is (draw, 1), or (draw, species) where each stock has a fishery of its own.
"""


def fish(
    outlook: Outlook, fishery: Fishery, strategy: Strategy, years: int
) -> Iterator[tuple[Floats, Year]]:
    """Each year's effort under a strategy, and what comes of it."""
    for _ in range(years):
        effort = strategy(outlook.year, outlook.biomass)
        year = outlook.advance(fishery.q * effort + fishery.background)
        outlook = year.after
        yield effort, year


def constant_effort(effort: float) -> Strategy:
    """The same effort every year."""
    return lambda _year, biomass: np.full((len(biomass), 1), effort)


def effort_for_catch(
    fishery: Fishery, target: Floats, max_effort: float, is_shared: bool
) -> Strategy:
    """The effort, up to a limit, with which the fleet takes `target` (species,).

    One shared effort cannot hit each species' catch, so it aims at their total.
    """

    def effort(_year: int, biomass: Floats) -> Floats:
        per_effort = fishery.q * biomass
        if is_shared:
            return np.minimum(ratio(target.sum(), per_effort.sum(axis=1)[:, None], 0.0), max_effort)
        return np.minimum(ratio(target, per_effort, 0.0), max_effort)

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

    def effort(_year: int, biomass: Floats) -> Floats:
        allowed = np.maximum(at_fmsy * np.minimum(biomass / trigger_biomass, 1.0) - background, 0.0)
        return allowed[:, is_caught].min(axis=1, keepdims=True) if is_shared else allowed

    return effort
