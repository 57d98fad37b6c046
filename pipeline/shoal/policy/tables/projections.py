"""projections and projection_summary: the years ahead under each way of fishing."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.policy.forecast import strategies
from shoal.policy.forecast.engine import Outlook
from shoal.policy.forecast.fleet_forecast import FleetForecast, FleetYear, Strategy
from shoal.policy.table_builder import BAND_COLUMNS, TableBuilder
from shoal.settings.policy import PolicySettings

# To hold its catch, a fleet works at most this many times harder than that catch needs today.
MAX_EXTRA_EFFORT = 5.0
# The stocks that remain are worth the profit of this many more years at the advised effort.
REMAINING_YEARS = 20


def projection_tables(
    forecast: FleetForecast,
    advised: Mapping[str, Strategy],
    target: float,
    settings: PolicySettings,
) -> dict[str, pd.DataFrame]:
    """Both tables, by name. `advised` are the strategies that come from the policies.

    `target` is the effort at which the stocks that remain are valued.
    """
    ess = forecast.fleet.stocks.effective_draws
    yearly = TableBuilder("strategy", "year", "species", effective_draws=ess)
    summary = TableBuilder("strategy", "species", effective_draws=ess)
    end = forecast.outlook.year + settings.projection_years
    has_costs, species = forecast.fleet.costs is not None, forecast.fleet.stocks.species
    for name, strategy in _strategies(forecast, advised, settings).items():
        tally = _Tally(forecast.outlook, settings)
        path = _then(strategy, end, target)
        for year in forecast.follow(path, end + (REMAINING_YEARS if has_costs else 0)):
            profit = year.accounts.total("profit") if has_costs else None
            tally.add(year, profit)
            if year.stocks.year < end:
                short = _shortfall(forecast, year, name, settings)
                _add_year(yearly, name, year, short, profit, settings.biomass_limit)
        tally.write(summary, name, species, has_costs)
    return {"projections": yearly.frame(BAND_COLUMNS), "projection_summary": summary.frame()}


def _strategies(
    forecast: FleetForecast, advised: Mapping[str, Strategy], settings: PolicySettings
) -> dict[str, Strategy]:
    return {
        "no_fishing": strategies.constant_effort(0.0),
        "status_quo": strategies.constant_effort(1.0),
        **advised,
        "constant_catch": strategies.constant_catch(
            _held_catch(forecast, settings),
            MAX_EXTRA_EFFORT * settings.catch_multiple,
            is_shared=bool(forecast.fleet.fleets),
        ),
        "harvest_rule": strategies.harvest_rule(forecast, settings.trigger_biomass),
    }


def _then(strategy: Strategy, year: int, effort: float) -> Strategy:
    return lambda outlook, rate: strategy(outlook, rate) if outlook.year < year else effort


def _held_catch(forecast: FleetForecast, settings: PolicySettings) -> Floats:
    fleet = forecast.fleet
    today = fleet.fleet_catch.sum(axis=1) if fleet.fleets else fleet.background_catch
    return settings.catch_multiple * today


def _shortfall(
    forecast: FleetForecast, year: FleetYear, strategy: str, settings: PolicySettings
) -> Floats:
    """Catch (draw, species) that is not there, or that would take more effort than is allowed."""
    stocks = year.stocks
    if strategy != "constant_catch":
        return stocks.shortfall
    per_effort = forecast.steered_rates[stocks.year] * stocks.biomass
    target, is_shared = _held_catch(forecast, settings), bool(forecast.fleet.fleets)
    needed = strategies.effort_for_catch(target, per_effort, is_shared)
    return stocks.shortfall + (needed - year.effort) * per_effort


def _add_year(
    table: TableBuilder,
    strategy: str,
    year: FleetYear,
    shortfall: Floats,
    profit: Floats | None,
    limit: float,
) -> None:
    stocks = year.stocks
    whole = {"strategy": strategy, "year": stocks.year}
    if year.fleet.fleets:
        table.band("effort_multiple", np.atleast_1d(year.effort), **whole)
    table.band("catch", stocks.catch.sum(axis=1), **whole)
    table.band("shortfall", shortfall.sum(axis=1), **whole)
    table.chance("p_shortfall", shortfall.any(axis=1), **whole)
    if profit is not None:
        table.band("profit", profit, **whole)
    each, status = (
        whole | {"species": year.fleet.stocks.species},
        stocks.biomass / stocks.after.bmsy,
    )
    table.band("b_over_bmsy", status, **each)
    table.band("f_over_fmsy", stocks.catch / stocks.biomass / stocks.after.fmsy, **each)
    table.band("catch", stocks.catch, **each)
    table.band("shortfall", shortfall if shortfall.any() else shortfall[:1], **each)
    table.chance("p_under_bmsy", status < 1, **each)
    table.chance("p_under_limit", status < limit, **each)


class _Tally:
    """The running totals of one strategy, for projection_summary."""

    def __init__(self, start: Outlook, settings: PolicySettings) -> None:
        self.first_year, self.settings = start.year, settings
        self.wait = np.where(start.status >= 1, 0.0, np.inf)
        self.lowest = np.full_like(self.wait, np.inf)
        self.catch, self.present_value, self.remaining_value = np.zeros((3, len(self.wait)))

    def add(self, year: FleetYear, profit: Floats | None) -> None:
        passed = year.stocks.year - self.first_year
        value = 0.0 if profit is None else profit / (1 + self.settings.discount_rate) ** passed
        if passed >= self.settings.projection_years:
            self.remaining_value += value
            return
        status = year.stocks.after.status
        self.present_value += value
        self.catch += year.stocks.catch.sum(axis=1)
        self.wait = np.minimum(self.wait, np.where(status >= 1, passed + 1, np.inf))
        self.lowest = np.minimum(self.lowest, status)

    def write(
        self, table: TableBuilder, strategy: str, species: tuple[str, ...], has_costs: bool
    ) -> None:
        table.band("mean_catch", self.catch / self.settings.projection_years, strategy=strategy)
        if has_costs:
            table.band("net_present_value", self.present_value, strategy=strategy)
            table.band("remaining_value", self.remaining_value, strategy=strategy)
            table.band("total_value", self.present_value + self.remaining_value, strategy=strategy)
        keys = {"strategy": strategy, "species": species}
        table.band("years_to_rebuild", self.wait, **keys)
        table.chance("p_rebuilt", np.isfinite(self.wait), **keys)
        table.chance("p_ever_under_limit", self.lowest < self.settings.biomass_limit, **keys)
