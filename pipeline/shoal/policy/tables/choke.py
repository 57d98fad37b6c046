"""choke and fcube: where each fleet's quotas run out, and what follows if it stops or goes on."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.fleets.accounts import fleet_accounts
from shoal.policy.fishery import SLACK
from shoal.policy.forecast.fleet_forecast import FleetForecast, FleetYear
from shoal.policy.forecast.quotas import Quotas, choke_chances, efforts_at_quota, first_and_last
from shoal.policy.table_builder import BAND_COLUMNS, TableBuilder
from shoal.policy.tables.fleets import add_by_fleet
from shoal.settings import Settings


def choke_tables(
    forecast: FleetForecast, quotas: Quotas, settings: Settings
) -> dict[str, pd.DataFrame]:
    """Both tables, by name, for the advice year."""
    fleet, choke, stops = forecast.fleet, TableBuilder("fleet", "species"), []
    for at, (name, today) in enumerate(zip(fleet.fleets, fleet.fleet_effort, strict=True)):
        efforts = efforts_at_quota(forecast, quotas, at)
        keys = {"fleet": name, "species": fleet.stocks.species}
        choke.number("quota", quotas.by_fleet[:, at], **keys)
        choke.band("effort_at_quota", efforts * today, **keys)
        choke.band("effort_multiple_at_quota", efforts, **keys)
        choke.chance("p_choke", choke_chances(efforts), **keys)
        stops.append(first_and_last(efforts, otherwise=forecast.effort_now))
        choke.band("choke_effort", stops[-1][0] * today, fleet=name)
        choke.band("choke_effort_multiple", stops[-1][0], fleet=name)
    first, last = (np.column_stack(each) for each in zip(*stops, strict=True))
    fcube = TableBuilder("scenario", "fleet", "species")
    years = {
        "min": _with_quotas(forecast, quotas, first),
        "max": _with_quotas(forecast, quotas, last),
        "status_quo": forecast.advice_year_at(np.full_like(first, forecast.effort_now)),
    }
    for scenario, year in years.items():
        _add_stocks(fcube, scenario, year, quotas, settings.policy.biomass_limit)
        _add_fleets(fcube, scenario, year)
        if scenario != "status_quo":
            _add_shares(fcube, scenario, year, quotas)
    return {"choke": choke.frame(BAND_COLUMNS), "fcube": fcube.frame(BAND_COLUMNS)}


def _with_quotas(forecast: FleetForecast, quotas: Quotas, effort: Floats) -> FleetYear:
    """The advice year at these efforts (draw, fleet), while the other fleets take their share."""
    start, fleet = forecast.at_advice_year.outlook, forecast.yearly[forecast.advice_year]
    year = start.advance(fleet.harvest_rate(effort) + quotas.background.sum(axis=1) / start.biomass)
    return FleetYear(effort, year, fleet, fleet.capacity(None, effort))


def _add_stocks(
    table: TableBuilder, scenario: str, year: FleetYear, quotas: Quotas, limit: float
) -> None:
    keys = {"scenario": scenario, "species": year.fleet.stocks.species}
    catch, status = year.stocks.catch, year.stocks.after.status
    excess = np.where(np.isclose(catch, quotas.total, rtol=SLACK, atol=0), 0, catch - quotas.total)
    table.number("quota", quotas.total, **keys)
    table.band("catch", catch, **keys)
    table.band("over_quota", np.maximum(excess, 0.0), **keys)
    table.band("under_quota", np.maximum(-excess, 0.0), **keys)
    table.chance("p_over_quota", excess > 0, **keys)
    table.band("b_over_bmsy", status, **keys)
    table.chance("p_under_limit", status < limit, **keys)
    table.band("catch", catch.sum(axis=1), scenario=scenario)
    table.band("over_quota", np.maximum(excess, 0.0).sum(axis=1), scenario=scenario)
    table.band("under_quota", np.maximum(-excess, 0.0).sum(axis=1), scenario=scenario)


def _add_fleets(table: TableBuilder, scenario: str, year: FleetYear) -> None:
    accounts = year.accounts
    table.band("effort_multiple", year.effort, scenario=scenario, fleet=year.fleet.fleets)
    money = {line: accounts[line] for line in ("revenue", "profit") if line in accounts}
    names = year.fleet.books.fleets if scenario == "status_quo" else year.fleet.fleets
    lines = {"catch": accounts["catch"]} | money
    add_by_fleet(table, {k: v[:, : len(names)] for k, v in lines.items()}, names, scenario=scenario)
    for line in money:
        table.band(line, accounts.total(line), scenario=scenario)


def _add_shares(table: TableBuilder, scenario: str, year: FleetYear, quotas: Quotas) -> None:
    """Background fleets that keep to their shares have no one effort, and so no known costs."""
    books = replace(year.fleet.books, removals=np.hstack([quotas.by_fleet, quotas.background]))
    supplied, once = year.stocks.fished_biomass / year.stocks.biomass, np.ones(len(books.fleets))
    accounts = fleet_accounts(books, year.fleet.levels, supplied, once, once)
    held = slice(books.steered, None)
    lines = {line: accounts[line][:, held] for line in ("catch", "revenue") if line in accounts}
    add_by_fleet(table, lines, books.fleets[held], scenario=scenario)
