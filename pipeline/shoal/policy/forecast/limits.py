"""The promise of the safe policies, and the most effort that keeps it for each species.

The promise is that in each year from `promise_year` on, with good and bad years counted, a stock
is under the biomass limit with no more than the allowed chance (ICES's "risk 3").
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shoal.arrays import Bools, Floats
from shoal.policy.case import Case
from shoal.policy.decision import safe_efforts
from shoal.policy.fishery import ratio
from shoal.policy.forecast.fleet_forecast import FleetForecast
from shoal.policy.forecast.start import advice_year
from shoal.settings import Settings

# The promise starts no sooner than this many years after the last catch, and is tried for as many.
PROMISE_YEARS = 20
MAX_PROMISE_YEARS = 80
# It waits for effort to fall to a tenth under the cap on its change, and this many years more.
RECOVERY_YEARS = 7
# Where closing the fleets leaves a risk near the allowed one or above it, they may add this share.
ADDED_RISK = 0.25
# Fleets matter to a stock if they lower its median biomass by more than this share.
NEGLIGIBLE_LOSS = 0.1
_HALVINGS = 8


class Outcome(NamedTuple):
    """By species: the highest yearly risk while the promise holds, and the last median B/Bmsy."""

    risk: Floats
    status: Floats


@dataclass(frozen=True)
class Limits:
    """Arrays are (species,), and efforts are multiples of today's.

    `caps` is the most effort that keeps the promise, infinite for a stock that the fleets do not
    catch, and `errors` its Monte Carlo error. `closure_risk` is the risk that stays if the fleets
    wind down, and `can_help` says where that would raise the biomass markedly.
    `is_affected` stocks owe a notable part of their catch to the fleets, and `is_relaxed` ones
    are allowed more risk than the settings ask for.
    """

    promise_year: int
    caps: Floats
    errors: Floats
    allowed_risk: Floats
    closure_risk: Floats
    todays_risk: Floats
    can_help: Bools
    is_affected: Bools
    is_relaxed: Bools


def promise_year(last_catch_year: int, settings: Settings) -> int:
    """The first year in which the promise holds."""
    change = settings.advice.max_change
    wind_down = math.ceil(math.log(0.1) / math.log(1 - change)) if change < 1 else 1
    recovered = advice_year(last_catch_year, settings.advice) + wind_down + RECOVERY_YEARS
    return min(max(recovered, last_catch_year + PROMISE_YEARS), last_catch_year + MAX_PROMISE_YEARS)


def years_needed(last_catch_year: int, settings: Settings) -> int:
    """How many years after the last catch a forecast must hold to try the promise."""
    return promise_year(last_catch_year, settings) + PROMISE_YEARS - last_catch_year


def effort_limits(forecast: FleetForecast, settings: Settings) -> Limits:
    """The caps hold at equilibrium too, and whether effort moves at once or in capped steps."""
    policy, first = settings.policy, promise_year(forecast.outlook.year - 1, settings)
    zeros, wanted = np.zeros(len(forecast.fleet.stocks.species)), 1 - policy.limit_probability
    at_once = _trial(forecast, settings, first, is_gradual=False)
    closed, today = at_once(zeros), at_once(zeros + 1)
    can_help = today.status < (1 - NEGLIGIBLE_LOSS) * closed.status
    is_low = np.median(forecast.at_advice_year.outlook.status, axis=0) < policy.biomass_limit
    outcome = at_once
    if not (is_low & can_help).any():
        outcome = _trial(forecast, settings, first, is_gradual=True)
        closed = outcome(zeros)

    case = Case(forecast.fleet, policy)
    fishery, effort = case.fishery, forecast.fleet.effort
    settled = (fishery.biomass(0.0) < policy.biomass_limit * fishery.bmsy).mean(axis=0)
    closure_risk = np.maximum(closed.risk, settled)
    allowed = np.maximum(wanted, closure_risk + np.minimum(ADDED_RISK * closure_risk, wanted))
    caps, errors = (e / effort for e in safe_efforts(fishery, policy.biomass_limit, 1 - allowed))

    # A stock that probably stays under the limit anyway has little risk left to add to, so it is
    # its biomass that the fleets must spare.
    is_lost = closure_risk >= 0.5
    at_fmsy = np.median(ratio(fishery.fmsy, fishery.q * effort, np.inf), axis=0)
    least_status = np.where(is_lost, (1 - NEGLIGIBLE_LOSS) * closed.status, 0.0)
    allowed = np.where(is_lost, 1.0, allowed)

    def keeps_promise(multiples: Floats) -> Bools:
        found = outcome(multiples)
        return (found.risk <= allowed + 1e-12) & (found.status >= least_status)

    ceilings = np.where(is_lost, at_fmsy, caps)
    caps = _largest(keeps_promise, ceilings)
    steered = forecast.fleet.fleet_catch.sum(axis=1)
    is_affected = steered > NEGLIGIBLE_LOSS * (steered + forecast.fleet.background_catch)
    risks = (allowed, closure_risk, today.risk)
    return Limits(
        first, caps, np.where(is_lost, 0.0, errors), *risks, can_help, is_affected, allowed > wanted
    )


def _trial(
    forecast: FleetForecast, settings: Settings, first: int, is_gradual: bool
) -> Callable[[Floats], Outcome]:
    """The outcome for each species of an effort of its own (species,).

    Each year has the higher of that effort and the one to which today's can have been cut.
    """
    rates, background, start = forecast.steered_rates, forecast.background, forecast.outlook
    kept = 1 - settings.advice.max_change if is_gradual else 0.0
    limit = settings.policy.biomass_limit * start.bmsy

    def outcome(multiples: Floats) -> Outcome:
        def rate(year: int, _biomass: Floats) -> Floats:
            lowest = forecast.effort_now * kept ** max(year + 1 - forecast.advice_year, 0)
            return rates[year] * np.maximum(multiples, lowest) + background

        under = np.zeros(len(multiples), dtype=int)
        for year in start.project(rate, first + PROMISE_YEARS - start.year):
            if year.after.year >= first:
                under = np.maximum(under, np.count_nonzero(year.after.biomass < limit, axis=0))
        return Outcome(under / len(limit), np.median(year.after.status, axis=0))

    return outcome


def _largest(is_safe: Callable[[Floats], Bools], ceilings: Floats) -> Floats:
    """The most effort up to each ceiling that is safe, by bisection, and never more than it."""
    high = np.where(np.isfinite(ceilings), ceilings, 0.0)
    is_settled, low = is_safe(high) | (high == 0), np.zeros_like(high)
    for _ in range(0 if is_settled.all() else _HALVINGS):
        middle = (low + high) / 2
        is_low = is_safe(middle)
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return np.where(is_settled, ceilings, low)
