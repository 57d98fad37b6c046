"""projections and projection_summary: the years ahead under each way of fishing."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.policy.case import Case
from shoal.policy.fishery import Fishery
from shoal.policy.forecast import strategies
from shoal.policy.forecast.engine import Year
from shoal.policy.forecast.fishery_outlook import fishery_outlook
from shoal.policy.forecast.strategies import Strategy
from shoal.policy.policies import Policy
from shoal.policy.table_builder import BAND_COLUMNS, TableBuilder
from shoal.settings import Settings

# To hold its catch, a fleet works at most this many times harder than that catch needs today.
MOST_EXTRA_EFFORT = 5.0


def projection_tables(
    case: Case, policies: dict[str, Policy], settings: Settings
) -> dict[str, pd.DataFrame]:
    """Both tables, by name. Every strategy meets the same random years."""
    years = case.settings.projection_years
    fishery, today = case.fishery, case.fleet.effort
    if not case.fleet.fleets:
        # Each stock is then a fishery of its own, with today's harvest rate as its unit of effort.
        fishery, today = replace(fishery, q=fishery.background, background=0 * fishery.q), 1.0
    outlook = fishery_outlook(case, settings, int(case.fleet.stocks.last_year.max()) + years)
    yearly, summary = case.table("strategy", "year", "species"), case.table("strategy", "species")
    for name, strategy in _strategies(case, fishery, policies, today).items():
        path = strategies.fish(outlook, fishery, strategy, years)
        _add_path(yearly, summary, case, fishery, path, name)
    return {"projections": yearly.frame(BAND_COLUMNS), "projection_summary": summary.frame()}


def _strategies(
    case: Case, fishery: Fishery, policies: dict[str, Policy], today: float
) -> dict[str, Strategy]:
    settings, is_shared = case.settings, bool(case.fleet.fleets)
    aim = "profit" if case.has_costs else "catch"
    efforts = {"no_fishing": 0.0, "status_quo": today}
    efforts |= {
        n: float(policies[n].effort) for n in (f"best_{aim}", f"safe_{aim}") if n in policies
    }
    biomass = case.fleet.stocks.reference_biomass[: len(fishery.cost)]
    caught = case.fleet.fleet_catch.sum(axis=1) if is_shared else case.fleet.background_catch
    target = settings.catch_multiple * caught
    most_effort = MOST_EXTRA_EFFORT * settings.catch_multiple * today
    return {name: strategies.constant_effort(effort) for name, effort in efforts.items()} | {
        "constant_catch": strategies.effort_for_catch(fishery, target, most_effort, is_shared),
        "harvest_rule": strategies.harvest_rule(
            fishery, biomass, settings.trigger_biomass, is_shared
        ),
    }


def _add_path(
    yearly: TableBuilder,
    summary: TableBuilder,
    case: Case,
    fishery: Fishery,
    path: Iterable[tuple[Floats, Year]],
    strategy: str,
) -> None:
    settings, species, first = case.settings, case.species, int(case.fleet.stocks.last_year.max())
    wait, lowest = np.full_like(fishery.K, np.inf), np.full_like(fishery.K, np.inf)
    total_catch, present_value = np.zeros((2, len(fishery.cost)))
    for passed, (effort, year) in enumerate(path):
        keys, status = {"strategy": strategy, "year": first + passed}, year.biomass / fishery.bmsy
        if case.fleet.fleets:
            yearly.band("effort_multiple", effort / case.fleet.effort, **keys)
        yearly.band("catch", year.catch.sum(axis=1), **keys)
        if case.has_costs:
            revenue = (fishery.q * effort * year.fished_biomass * fishery.price).sum(axis=1)
            profit = revenue - fishery.cost * effort[:, 0]
            yearly.band("profit", profit, **keys)
            present_value += profit / (1 + settings.discount_rate) ** passed
        yearly.band("b_over_bmsy", status, species=species, **keys)
        yearly.band("catch", year.catch, species=species, **keys)
        yearly.chance("p_under_bmsy", status < 1, species=species, **keys)
        yearly.chance("p_under_limit", status < settings.biomass_limit, species=species, **keys)
        total_catch += year.catch.sum(axis=1)
        after = year.after.status
        np.minimum(
            wait, np.where(status >= 1, passed, np.where(after >= 1, passed + 1, np.inf)), out=wait
        )
        np.minimum(lowest, after, out=lowest)
    summary.band("mean_catch", total_catch / settings.projection_years, strategy=strategy)
    if case.has_costs:
        summary.band("net_present_value", present_value, strategy=strategy)
    summary.band("years_to_rebuild", wait, strategy=strategy, species=species)
    summary.chance("p_rebuilt", np.isfinite(wait), strategy=strategy, species=species)
    summary.chance(
        "p_ever_under_limit", lowest < settings.biomass_limit, strategy=strategy, species=species
    )
