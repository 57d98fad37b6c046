"""transition, transition_summary and limit_risk: what the path costs, and its risks on the way."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shoal.arrays import Bools, Floats, Ints
from shoal.policy.fishery import ROUNDING
from shoal.policy.forecast.fleet_forecast import FleetForecast, FleetYear
from shoal.policy.forecast.limits import PROMISE_YEARS, Limits
from shoal.policy.forecast.strategies import constant_effort, effort_path
from shoal.policy.table_builder import BAND_COLUMNS, TableBuilder
from shoal.settings.policy import PolicySettings


def transition_tables(
    forecast: FleetForecast, path: Mapping[int, float], limits: Limits, settings: PolicySettings
) -> dict[str, pd.DataFrame]:
    """The path against the effort now, draw by draw, on the same years."""
    end, aim = (
        limits.promise_year + PROMISE_YEARS,
        "catch" if forecast.fleet.costs is None else "profit",
    )
    start = forecast.at_advice_year
    moved = start.follow(effort_path(path), end)
    held = start.follow(constant_effort(forecast.effort_now), end)
    yearly, summary = TableBuilder("year"), TableBuilder("fleet")
    gains, under = [], [start.outlook.status < settings.biomass_limit]
    for with_path, without in zip(moved, held, strict=True):
        year, changes = with_path.stocks.year, _changes(with_path, without)
        yearly.number("effort_multiple", path[year], year=year)
        for line, by_fleet in changes.items():
            yearly.band(f"{line}_change", by_fleet.sum(axis=1), year=year)
            if year == forecast.advice_year:
                summary.band(f"first_year_{line}_change", by_fleet.sum(axis=1))
                summary.band(f"first_year_{line}_change", by_fleet, fleet=forecast.fleet.fleets)
        gains.append(changes[aim].sum(axis=1))
        under.append(with_path.stocks.after.status < settings.biomass_limit)
    years = np.arange(forecast.advice_year, end)
    discount = (1 + settings.discount_rate if aim == "profit" else 1.0) ** (years[0] - years)
    balance = np.cumsum(np.array(gains) * discount[:, None], axis=0)
    yearly.band(f"cumulative_{aim}_change", balance.T, year=years.tolist())
    _add_summary(summary, years, np.array([path[year] for year in years.tolist()]), balance, aim)
    return {
        "transition": yearly.frame(BAND_COLUMNS).sort_values(
            "year", kind="stable", ignore_index=True
        ),
        "transition_summary": summary.frame(),
        "limit_risk": _limit_risk(forecast, limits, np.array(under)),
    }


def _changes(with_path: FleetYear, without: FleetYear) -> dict[str, Floats]:
    """The differences (draw, fleet) in the steered fleets' accounts."""
    new, old = with_path.accounts, without.accounts
    lines = (line for line in ("catch", "revenue", "profit") if line in new)
    return {line: (new[line] - old[line])[:, : new.steered] for line in lines}


def payback_years(years: Ints, balance: Floats) -> Floats:
    """The year (draw,) from which a running balance (year, draw) stays at zero or above.

    It is infinite where the balance ends in debt.
    """
    stays_up = np.logical_and.accumulate(balance[::-1] >= 0, axis=0)[::-1]
    return np.where(stays_up[-1], years[stays_up.argmax(axis=0)], np.inf)


def _add_summary(
    table: TableBuilder, years: Ints, efforts: Floats, balance: Floats, aim: str
) -> None:
    payback = payback_years(years, balance)
    table.number("first_year", years[0])
    table.number("first_year_effort_multiple", efforts[0])
    table.number("arrival_year", years[np.argmax(efforts == efforts[-1])])
    table.number("final_effort_multiple", efforts[-1])
    table.number("last_year", years[-1])
    table.band(f"{aim}_given_up", np.maximum(-balance.min(axis=0), 0.0))
    table.band("payback_year", payback)
    table.chance("p_payback", np.isfinite(payback))
    table.band(f"cumulative_{aim}_change", balance[-1])


def _limit_risk(forecast: FleetForecast, limits: Limits, under: Bools) -> pd.DataFrame:
    """`under` (year, draw, species) is at the start of each year from the advice year."""
    risk, first = under.mean(axis=1), forecast.advice_year
    years = first + np.arange(len(risk))
    return pd.DataFrame(
        {
            "species": forecast.fleet.stocks.species,
            "promise_year": limits.promise_year,
            "allowed_risk": limits.allowed_risk,
            "promised_risk": risk[years >= limits.promise_year].max(axis=0),
            "safe_from": payback_years(years, limits.allowed_risk + ROUNDING - risk),
            "first_year_risk": risk[0],
            "highest_risk": risk.max(axis=0),
            "highest_risk_year": years[risk.argmax(axis=0)],
            "p_ever_under_limit": under[years <= limits.promise_year].any(axis=0).mean(axis=0),
            "todays_risk": limits.todays_risk,
            "closure_risk": limits.closure_risk,
            "can_help": limits.can_help,
            "safe_effort_multiple": limits.caps,
        }
    )
