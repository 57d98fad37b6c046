"""projections and projection_summary: the years ahead under each way of fishing."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.policy import projection
from shoal.policy.case import Case
from shoal.policy.fishery import Fishery
from shoal.policy.policies import Policy
from shoal.policy.projection import Strategy, Year
from shoal.policy.table_builder import BAND_COLUMNS, TableBuilder
from shoal.seeds import generator

# To hold its catch, a fleet works at most this many times harder than that catch needs today.
MOST_EXTRA_EFFORT = 5.0
# Draws times species times years that are projected; larger cases use fewer draws.
_MOST_VALUES = 4_000_000
_FEWEST_DRAWS = 200


def projection_tables(
    case: Case, policies: dict[str, Policy], seed: int
) -> dict[str, pd.DataFrame]:
    """Both tables, by name. Every strategy meets the same random years."""
    years = case.settings.projection_years
    used = slice(max(_MOST_VALUES // (len(case.species) * years), _FEWEST_DRAWS))
    fishery, today = case.fishery.take(used), case.fleet.effort
    if not case.fleet.fleets:
        # Each stock is then a fishery of its own, with today's harvest rate as its unit of effort.
        fishery, today = replace(fishery, q=fishery.background, background=0 * fishery.q), 1.0
    start = _in_the_first_year(case, fishery, today, seed)
    shocks = _shocks(case, len(start), years, seed, "projection")
    yearly, summary = case.table("strategy", "year", "species"), case.table("strategy", "species")
    for name, strategy in _strategies(case, fishery, policies, today).items():
        path = projection.project(fishery, start, strategy, shocks)
        _add_path(yearly, summary, case, fishery, path, name)
    return {"projections": yearly.frame(BAND_COLUMNS), "projection_summary": summary.frame()}


def _shocks(case: Case, draws: int, years: int, seed: int, purpose: str) -> Floats:
    """Process error (year, draw, species), from a stream of each species' own."""
    normal = [
        generator(seed, purpose, name).standard_normal((years, draws)) for name in case.species
    ]
    sd = np.sqrt(case.fleet.stocks.process_variance[:draws])
    return np.exp(np.stack(normal, axis=1).swapaxes(1, 2) * sd)


def _in_the_first_year(case: Case, fishery: Fishery, today: float, seed: int) -> Floats:
    """Biomass when projections start; stocks whose data end earlier are brought forward."""
    stocks, draws = case.fleet.stocks, len(fishery.cost)
    biomass = stocks.last_biomass[:draws]
    for year in range(stocks.last_year.min(), stocks.last_year.max()):
        (shock,) = _shocks(case, draws, 1, seed, f"until {year}")
        after = projection.advance(fishery, biomass, np.array(today), shock).next_biomass
        biomass = np.where(stocks.last_year <= year, after, biomass)
    return biomass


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
    target = settings.catch_multiple * today * (fishery.q * biomass)[0]
    most_effort = MOST_EXTRA_EFFORT * settings.catch_multiple * today
    return {name: projection.constant_effort(effort) for name, effort in efforts.items()} | {
        "constant_catch": projection.constant_catch(fishery, target, most_effort, is_shared),
        "harvest_rule": projection.harvest_rule(
            fishery, biomass, settings.trigger_biomass, is_shared
        ),
    }


def _add_path(
    yearly: TableBuilder,
    summary: TableBuilder,
    case: Case,
    fishery: Fishery,
    path: Iterable[Year],
    strategy: str,
) -> None:
    settings, species, first = case.settings, case.species, int(case.fleet.stocks.last_year.max())
    wait, lowest = np.full_like(fishery.K, np.inf), np.full_like(fishery.K, np.inf)
    total_catch, present_value = np.zeros((2, len(fishery.cost)))
    for passed, year in enumerate(path):
        keys, status = {"strategy": strategy, "year": first + passed}, year.biomass / fishery.bmsy
        if case.fleet.fleets:
            yearly.band("effort_multiple", year.effort / case.fleet.effort, **keys)
        yearly.band("catch", year.catch.sum(axis=1), **keys)
        if case.has_costs:
            revenue = (year.fleet_catch * fishery.price).sum(axis=1)
            profit = revenue - fishery.cost * year.effort[:, 0]
            yearly.band("profit", profit, **keys)
            present_value += profit / (1 + settings.discount_rate) ** passed
        yearly.band("b_over_bmsy", status, species=species, **keys)
        yearly.band("catch", year.catch, species=species, **keys)
        yearly.chance("p_under_bmsy", status < 1, species=species, **keys)
        yearly.chance("p_under_limit", status < settings.biomass_limit, species=species, **keys)
        total_catch += year.catch.sum(axis=1)
        after = year.next_biomass / fishery.bmsy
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
