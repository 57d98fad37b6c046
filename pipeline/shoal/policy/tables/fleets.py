"""effective_fleet and fleet_results: each fleet today, and under each policy."""

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.policy.case import Case
from shoal.policy.fishery import finite_effort, ratio
from shoal.policy.policies import Policy
from shoal.policy.table_builder import TableBuilder
from shoal.policy.tables.by_policy import rows_by_policy


def effective_fleet(case: Case) -> pd.DataFrame:
    """The reference years as observed."""
    fleet, table = case.fleet, case.table("fleet", "species")
    totals = {"effort": fleet.fleet_effort, "effort_share": fleet.fleet_effort / fleet.effort}
    today = _accounts(case, np.ones((1, len(case.species))), np.ones(1))
    totals |= {
        name: today[name][0] for name in ("catch", "revenue", "cost", "profit") if name in today
    }
    for quantity, values in totals.items():
        table.number(quantity, values.sum())
        table.number(quantity, values, fleet=fleet.fleets)
    table.number("first_reference_year", fleet.reference_years[0])
    table.number("last_reference_year", fleet.reference_years[-1])
    table.number("lowest_effort", fleet.observed_effort[0])
    table.number("highest_effort", fleet.observed_effort[1])
    if fleet.costs is not None:
        table.number("cost_per_effort", case.fishery.cost[0])
        table.number("cost_per_effort", fleet.costs.per_effort, fleet=fleet.fleets)
        table.number("cost_allocation", fleet.costs.allocation, fleet=fleet.fleets)
    if case.risk is not None:
        table.number("cost_sd", np.sqrt(case.risk.cost_var))
    _add_species(table, case)
    return table.frame()


def _add_species(table: TableBuilder, case: Case) -> None:
    fleet, species, biomass = case.fleet, case.species, case.fleet.stocks.reference_biomass
    table.number("catch", fleet.fleet_catch.sum(axis=1), species=species)
    table.band("catchability", fleet.catchability, species=species)
    table.band("biomass", biomass, species=species)
    table.number("background_catch", fleet.background_catch, species=species)
    table.band("background_harvest_rate", fleet.background, species=species)
    if fleet.fleet_price is not None and fleet.price is not None:
        table.number("price", fleet.price, species=species)
        table.number("plain_mean_price", fleet.fleet_price.mean(axis=1), species=species)
    if case.risk is not None and case.risk.has_price_risk:
        table.number("price_sd", np.linalg.norm(case.risk.price, axis=0), species=species)
    for column, name in enumerate(fleet.fleets):
        keys = {"fleet": name, "species": species}
        table.number("catch", fleet.fleet_catch[:, column], 0.0, **keys)
        table.band("catchability", fleet.catch_per_effort[:, column] / biomass, **keys)
        if fleet.fleet_price is not None:
            table.number("price", fleet.fleet_price[:, column], 0.0, **keys)


def fleet_results(policies: dict[str, Policy]) -> pd.DataFrame:
    """Each fleet's part of every policy that keeps today's gear."""
    with_todays_gear = {name: policy for name, policy in policies.items() if policy.gear is None}
    return rows_by_policy(with_todays_gear, _fleet_rows)


def _fleet_rows(name: str, policy: Policy) -> pd.DataFrame:
    case, fleet = policy.case, policy.case.fleet
    table, effort = case.table("policy", "fleet"), np.zeros_like(case.fishery.cost) + policy.effort
    multiple = ratio(effort, fleet.effort, 0.0)
    relative_biomass = case.fishery.biomass(effort) / fleet.stocks.reference_biomass
    efforts = multiple[:, None] * fleet.fleet_effort
    results = {"effort": efforts, "effort_multiple": efforts / case.today.fleet_effort}
    results |= _accounts(case, relative_biomass, finite_effort(multiple))
    for quantity, values in results.items():
        table.band(quantity, values, policy=name, fleet=fleet.fleets)
    return table.frame()


def _accounts(case: Case, relative_biomass: Floats, multiple: Floats) -> dict[str, Floats]:
    """Catch and money (draw, fleet), at multiples of the reference biomass and of effort."""
    fleet, costs = case.fleet, case.fleet.costs
    relative_catch = relative_biomass * multiple[:, None]
    accounts = {"catch": relative_catch @ fleet.fleet_catch}
    if fleet.fleet_price is None:
        return accounts
    revenue = accounts["revenue"] = relative_catch @ (fleet.fleet_catch * fleet.fleet_price)
    if costs is None:
        return accounts
    effort = multiple[:, None] * fleet.fleet_effort
    accounts["cost"] = effort * costs.per_effort + revenue * (1 - costs.kept_share)
    accounts["profit"] = revenue - accounts["cost"]
    # Unless they count as costs of effort, crew pay follows revenue and fixed costs stay put.
    crew = effort * costs.crew if "crew_cost" in costs.counted else revenue * costs.crew_share
    capacity = effort if "fixed_cost" in costs.counted else 0 * effort + case.today.fleet_effort
    extras = {"crew_cost": crew, "fixed_cost": capacity * costs.fixed}
    given = {"crew_cost": costs.crew.any(), "fixed_cost": costs.fixed.any()}
    if any(given.values()):
        accounts |= {name: values for name, values in extras.items() if given[name]}
        accounts["net_profit"] = revenue - effort * costs.variable - sum(extras.values())
    return accounts
