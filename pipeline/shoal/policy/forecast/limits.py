"""The promise of the safe policies, and the most effort that keeps it for each species.

The promise is that in each year from `promise_year` on, with good and bad years counted, a stock
is under the biomass limit with no more than the allowed chance (ICES's "risk 3").
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from shoal.arrays import Bools, Floats, ratio
from shoal.policy.case import Case
from shoal.policy.decision import safe_efforts
from shoal.policy.fishery import ROUNDING
from shoal.policy.forecast.engine import Outlook
from shoal.policy.forecast.fleet_forecast import FleetForecast
from shoal.policy.forecast.start import advice_year
from shoal.settings import Settings
from shoal.settings.policy import PolicySettings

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


class LimitOutcome(NamedTuple):
    """By species: the highest yearly risk while the promise holds, and the last median B/Bmsy."""

    risk: Floats
    status: Floats


@dataclass(frozen=True)
class Limits:
    """Arrays are (species,), and efforts are multiples of today's.

    `caps` is the most effort that keeps the promise, infinite for a stock that the fleets do not
    catch, and `errors` its Monte Carlo error. `closure_risk` is the risk that stays if the fleets
    wind down, and `can_help` says where that would raise the biomass markedly.
    `todays_status` is the median B/Bmsy to which today's effort leads.
    `is_affected` stocks owe a notable part of their catch to the fleets.
    """

    promise_year: int
    caps: Floats
    errors: Floats
    allowed_risk: Floats
    closure_risk: Floats
    todays_risk: Floats
    todays_status: Floats
    can_help: Bools
    is_affected: Bools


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
    policy, fleet = settings.policy, forecast.fleet
    first, zeros = (
        promise_year(forecast.outlook.year - 1, settings),
        np.zeros(len(fleet.stocks.species)),
    )
    outcome = _trial(forecast, settings, first, is_gradual=False)
    closed, today = outcome(zeros), outcome(zeros + 1)
    can_help = today.status < (1 - NEGLIGIBLE_LOSS) * closed.status
    if not is_urgent(forecast.at_advice_year.outlook, can_help, policy.biomass_limit):
        outcome = _trial(forecast, settings, first, is_gradual=True)
        closed = outcome(zeros)
    case, steered = Case(fleet, policy), fleet.fleet_catch.sum(axis=1)
    if settings.advice.promise == "equilibrium":
        allowed = zeros + 1 - policy.limit_probability
        efforts = safe_efforts(case.fishery, policy.biomass_limit, policy.limit_probability)
        caps, errors = (effort / fleet.effort for effort in efforts)
    else:
        allowed = allowed_risk(closed.risk, policy)
        ceilings, errors = _equilibrium_caps(case, allowed)
        caps = _largest(partial(_keeps_promise, outcome, allowed, closed), ceilings)
    is_affected = steered > NEGLIGIBLE_LOSS * (steered + fleet.background_catch)
    return Limits(
        first, caps, errors, allowed, closed.risk, today.risk, today.status, can_help, is_affected
    )


def _keeps_promise(
    outcome: Callable[[Floats], LimitOutcome],
    allowed: Floats,
    closed: LimitOutcome,
    multiples: Floats,
) -> Bools:
    found = outcome(multiples)
    # Little can be added to the risk of a stock that probably stays under the limit anyway, so it
    # is its biomass that the fleets must spare.
    is_spared = found.status >= (1 - NEGLIGIBLE_LOSS) * closed.status
    return np.where(allowed == 1, is_spared, found.risk <= allowed + ROUNDING)


def is_urgent(outlook: Outlook, can_help: Bools, limit: float) -> bool:
    """Whether a stock that the fleets can help is probably under the limit."""
    return bool((can_help & (np.median(outlook.status, axis=0) < limit)).any())


def allowed_risk(closure_risk: Floats, settings: PolicySettings) -> Floats:
    """That of the settings, or a little more than closure leaves; 1 if that is an even chance."""
    wanted = 1 - settings.limit_probability
    relaxed = closure_risk + np.minimum(ADDED_RISK * closure_risk, wanted)
    return np.where(closure_risk >= max(0.5, wanted), 1.0, np.clip(relaxed, wanted, 1.0))


def _equilibrium_caps(case: Case, allowed: Floats) -> tuple[Floats, Floats]:
    """The caps without good and bad years, and their errors, as multiples of today's effort."""
    fishery, limit = case.fishery, case.settings.biomass_limit
    closure_risk = (fishery.biomass(0.0) < limit * fishery.bmsy).mean(axis=0)
    allowed = np.maximum(allowed, allowed_risk(closure_risk, case.settings))
    caps, errors = safe_efforts(fishery, limit, 1 - allowed)
    # Where any risk is allowed, the fleets by themselves must still not exceed Fmsy.
    at_fmsy = np.median(ratio(fishery.fmsy, fishery.q, np.inf), axis=0)
    caps, errors = np.where(allowed == 1, at_fmsy, caps), np.where(allowed == 1, 0.0, errors)
    return caps / case.fleet.effort, errors / case.fleet.effort


def _trial(
    forecast: FleetForecast, settings: Settings, first: int, is_gradual: bool
) -> Callable[[Floats], LimitOutcome]:
    """The outcome for each species of an effort of its own (species,).

    Each year has the higher of that effort and the one to which today's can have been cut.
    """
    rates, background, start = forecast.steered_rates, forecast.background, forecast.outlook
    kept = 1 - settings.advice.max_change if is_gradual else 0.0
    limit = settings.policy.biomass_limit * start.bmsy

    def outcome(multiples: Floats) -> LimitOutcome:
        def rate(year: int, _biomass: Floats) -> Floats:
            lowest = forecast.effort_now * kept ** max(year + 1 - forecast.advice_year, 0)
            return rates[year] * np.maximum(multiples, lowest) + background

        under = np.zeros(len(multiples), dtype=int)
        for year in start.project(rate, first + PROMISE_YEARS - start.year):
            if year.after.year >= first:
                under = np.maximum(under, np.count_nonzero(year.after.biomass < limit, axis=0))
        return LimitOutcome(under / len(limit), np.median(year.after.status, axis=0))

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
