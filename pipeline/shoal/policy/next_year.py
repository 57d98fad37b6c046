"""Next year's advice for the fleets: their path, their chokes, and the fishery's verdict."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shoal.flags import Flag
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.paired import Fitted
from shoal.ingest.data import FisheryData
from shoal.policy.case import Case
from shoal.policy.catches import CatchAdvice
from shoal.policy.forecast.effort_now import effort_now
from shoal.policy.forecast.fleet_forecast import FleetForecast, Strategy
from shoal.policy.forecast.limits import Limits, years_needed
from shoal.policy.forecast.quotas import Quotas, first_choke
from shoal.policy.forecast.strategies import constant_effort, effort_path
from shoal.policy.forecast.transition import transition_path
from shoal.policy.policies import Policy
from shoal.policy.tables.choke import choke_tables
from shoal.policy.tables.projections import REMAINING_YEARS, projection_tables
from shoal.policy.tables.transition import transition_tables
from shoal.policy.verdict import fishery as judging
from shoal.policy.verdict.effort_choice import EffortChoice
from shoal.policy.verdict.effort_variants import effort_variants
from shoal.policy.verdict.verdict import verdict_tables
from shoal.settings import Settings
from shoal.stocks.result import StockFit

# Chances are stated in whole percent.
_RISK_ROUNDING = 0.005


def fleet_forecast(data: FisheryData, fleet: EffectiveFleet, settings: Settings) -> FleetForecast:
    """A forecast that is long enough for the projections, and for the promise of the limits."""
    last = int(fleet.stocks.last_year.max()) - 1
    years = max(settings.policy.projection_years + REMAINING_YEARS, years_needed(last, settings))
    return FleetForecast.of(fleet, settings, years, effort_now(data, fleet, settings.fleets))


def without_fleets(
    forecast: FleetForecast, catches: CatchAdvice, flags: list[Flag], settings: Settings
) -> dict[str, pd.DataFrame]:
    """The projections and the verdict of a fishery that has no effort data."""
    return projection_tables(forecast, {}, 1.0, settings.policy) | catches.judged(flags)


def with_fleets(
    forecast: FleetForecast,
    limits: Limits,
    choice: EffortChoice,
    catches: CatchAdvice,
    flags: list[Flag],
    settings: Settings,
) -> dict[str, pd.DataFrame]:
    """The projections, the transition, the chokes and the verdict. `flags` are all the run's."""
    doubts = judging.fishery_doubts(catches.verdicts, catches.shares, flags, choice)
    target = judging.advised_target(choice, doubts)
    path, year = transition_path(forecast, limits, target, settings), forecast.advice_year
    advised: dict[str, Strategy] = {
        f"best_{choice.aim}": constant_effort(choice.best),
        f"safe_{choice.aim}": constant_effort(choice.safe),
        "transition": effort_path(path),
    }
    given, species = settings.advice.quotas, forecast.fleet.stocks.species
    totals = np.array([given.get(name, catches.verdicts[name].advised) for name in species])
    quotas = Quotas.shared(forecast, totals, settings.advice.shares)
    choke = first_choke(forecast, quotas)
    verdict = judging.effort_verdict(choice, doubts, catches.verdicts, year, path[year], choke)
    return (
        projection_tables(forecast, advised, target, settings.policy)
        | transition_tables(forecast, path, limits, settings.policy)
        | choke_tables(forecast, quotas, settings)
        | verdict_tables([verdict, *catches.verdicts.values()])
    )


def effort_choice(
    case: Case,
    fits: Mapping[str, Fitted],
    forecast: FleetForecast,
    limits: Limits,
    policies: Mapping[str, Policy],
    closed_since: int | None,
    settings: Settings,
) -> EffortChoice:
    """What the policies say of effort, and what they would say under the fits' alternatives."""
    aim, species = "profit" if case.has_costs else "catch", np.array(case.species)
    best, safe = (policies[f"{kind}_{aim}"] for kind in ("best", "safe"))
    multiple, wanted = float(case.multiple(safe.effort)), 1 - case.settings.limit_probability
    whole = {name: fit for name, fit in fits.items() if isinstance(fit, StockFit)}
    risk = np.mean(forecast.at_advice_year.outlook.status < case.settings.biomass_limit, axis=0)
    is_low = limits.can_help & (risk > 2 * wanted)
    return EffortChoice(
        aim,
        best=float(case.multiple(best.effort)),
        safe=multiple,
        now=forecast.effort_now,
        closed_since=closed_since,
        observed=case.fleet.observed_multiples,
        promise_year=limits.promise_year if settings.advice.promise == "projections" else None,
        probability=case.settings.limit_probability,
        binding=species[np.asarray(safe.details["binds"]) > 0].tolist(),
        affected=species[limits.is_affected].tolist(),
        exceptions=species[limits.allowed_risk > wanted + _RISK_ROUNDING].tolist(),
        closure_risk=float(limits.closure_risk[limits.caps.argmin()]),
        todays_risk=float(limits.todays_risk[limits.caps.argmin()]),
        todays_status=float(limits.todays_status[limits.caps.argmin()]),
        still_low=dict(zip(species[is_low].tolist(), risk[is_low].tolist(), strict=True)),
        variants=effort_variants(case, whole, limits, multiple, forecast.effort_now),
    )
