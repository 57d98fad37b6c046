"""Ways to set the fleets' effort from year to year, as multiples of today's."""

from collections.abc import Mapping

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.policy.forecast.engine import Outlook
from shoal.policy.forecast.fleet_forecast import FleetForecast, Strategy


def constant_effort(effort: float) -> Strategy:
    """The same effort every year."""
    return lambda *_: effort


def effort_path(efforts: Mapping[int, float]) -> Strategy:
    """An effort for each year."""
    return lambda outlook, _: efforts[outlook.year]


def effort_for_catch(target: Floats, catch_today: Floats, is_shared: bool) -> Floats:
    """The effort that takes `target` (species,), if today's takes `catch_today` (draw, species).

    One shared effort cannot hit each species' catch, so it aims at their total.
    """
    if is_shared:
        return ratio(target.sum(), catch_today.sum(axis=1, keepdims=True), 0.0)
    return ratio(target, catch_today, 0.0)


def constant_catch(target: Floats, max_effort: float, is_shared: bool) -> Strategy:
    """The effort, up to a limit, with which the fleets take `target` (species,)."""
    return lambda outlook, rate: np.minimum(
        effort_for_catch(target, rate * outlook.biomass, is_shared), max_effort
    )


def harvest_rule(forecast: FleetForecast, trigger: float) -> Strategy:
    """Fmsy, cut in proportion below trigger * Bmsy. A shared effort stops at the first quota.

    The manager does not know which draw is true. The rule uses the median Fmsy and today's median
    status, and follows each stock's change from its biomass today without error.
    """
    fleet, start = forecast.fleet, forecast.outlook
    rate = fleet.harvest_rate() if fleet.fleets else fleet.background
    is_caught, today = (rate > 0).all(axis=0), fleet.stocks.reference_biomass
    at_fmsy = np.median(ratio(start.fmsy, rate, 0.0), axis=0)
    background = np.median(ratio(forecast.background, rate, 0.0), axis=0)
    trigger_biomass = trigger * today / np.median(today / start.bmsy, axis=0)

    def effort(outlook: Outlook, _rate: Floats) -> Floats:
        share = np.minimum(outlook.biomass / trigger_biomass, 1.0)
        allowed = np.maximum(at_fmsy * share - background, 0.0)
        return allowed[:, is_caught].min(axis=1, keepdims=True) if fleet.fleets else allowed

    return effort
