"""effective_fleet and fleet_results: each fleet today, and under each policy."""

from typing import Any

import numpy as np
import pandas as pd

from shoal.arrays import Floats, ratio
from shoal.fleets.effective import EffectiveFleet
from shoal.policy.case import Case
from shoal.policy.incentives import sustainable_cost
from shoal.policy.policies import Policy
from shoal.policy.table_builder import TableBuilder
from shoal.policy.tables.by_policy import rows_by_policy


def effective_fleet(case: Case) -> pd.DataFrame:
    """The reference years as observed."""
    fleet, table = case.fleet.as_known(), case.table("fleet", "species")
    names, first = fleet.books.fleets, fleet.take(slice(1))
    table.number("effort", fleet.effort)
    _add_numbers(table, "effort", fleet.books.effort, names)
    if fleet.has_one_unit:
        table.number("effort_share", 1.0)
        table.number("effort_share", fleet.fleet_effort / fleet.effort, fleet=fleet.fleets)
    today = first.accounts(first.stocks.reference_biomass)
    for line in today.lines:
        _add_numbers(table, line, today.total(line), ("",))
        _add_numbers(table, line, today[line][0], names)
    table.number("first_reference_year", fleet.reference_years[0])
    table.number("last_reference_year", fleet.reference_years[-1])
    _add_observed_range(table, fleet)
    if fleet.costs is not None and fleet.cost is not None:
        table.number("cost_per_effort", fleet.cost)
        table.number("cost_per_effort", fleet.spending[0] / fleet.fleet_effort, fleet=fleet.fleets)
        has_costs = ~np.isnan(today["cost"][0])
        shares = np.where(has_costs, fleet.costs.allocation, np.nan)
        _add_numbers(table, "cost_allocation", shares, names)
    if case.risk is not None:
        table.number("cost_sd", np.sqrt(case.risk.cost_var))
    _add_species(table, case, fleet)
    return table.frame()


def _add_numbers(table: TableBuilder, line: str, values: Floats, fleets: tuple[str, ...]) -> None:
    is_known = ~np.isnan(values)
    table.number(line, values[is_known], fleet=np.array(fleets)[is_known].tolist())


def _add_observed_range(table: TableBuilder, fleet: EffectiveFleet) -> None:
    multiples = efforts = fleet.observed_multiples
    if fleet.has_one_unit:
        yearly = fleet.fleet_effort @ np.nan_to_num(fleet.observed.effort[: len(fleet.fleets)])
        efforts = (yearly[yearly > 0].min(), yearly.max())
    for end, effort, multiple in zip(("lowest", "highest"), efforts, multiples, strict=True):
        table.number(f"{end}_effort", effort)
        table.number(f"{end}_effort_multiple", multiple)


def _add_species(table: TableBuilder, case: Case, fleet: EffectiveFleet) -> None:
    species, biomass, prices = case.species, fleet.stocks.reference_biomass, fleet.books.price
    table.number("catch", fleet.fleet_catch.sum(axis=1), species=species)
    table.band("catchability", fleet.catchability, species=species)
    table.band("biomass", biomass, species=species)
    table.number("background_catch", fleet.background_catch, species=species)
    table.band("background_harvest_rate", fleet.background, species=species)
    if prices is not None and fleet.price is not None:
        table.number("price", fleet.price, species=species)
        table.band("long_run_price", fleet.price * case.fleet.levels.price, species=species)
        plain = prices[:, : len(fleet.fleets)].mean(axis=1)
        table.number("plain_mean_price", plain, species=species)
    if fleet.net_price is not None:
        table.number("net_price", fleet.net_price[0], species=species)
    if case.risk is not None and case.risk.has_price_risk:
        table.number("price_sd", np.linalg.norm(case.risk.price, axis=0), species=species)
    for column, name in enumerate(fleet.books.fleets):
        keys = {"fleet": name, "species": species}
        table.number("catch", fleet.books.removals[:, column], 0.0, **keys)
        if name in fleet.fleets:
            table.band("catchability", fleet.catch_per_effort[:, column] / biomass, **keys)
        if prices is not None and not np.isnan(prices[:, column]).any():
            table.number("price", prices[:, column], 0.0, **keys)


def fleet_results(policies: dict[str, Policy]) -> pd.DataFrame:
    """Each fleet's part of every policy that keeps today's gear."""
    with_todays_gear = {name: each for name, each in policies.items() if each.has_todays_gear}
    return rows_by_policy(with_todays_gear, _fleet_rows)


def fleet_lines(policy: Policy) -> dict[str, Floats]:
    """Effort and the long-run accounts of every fleet (draw, fleet)."""
    case, fleet = policy.case, policy.case.fleet
    effort = np.zeros_like(case.fishery.cost) + policy.effort
    multiples = fleet.effort_multiples(effort[:, None] / (fleet.effort or 1.0))
    efforts = {"effort": multiples * fleet.books.effort, "effort_multiple": multiples}
    return efforts | case.accounts(effort).lines


def add_by_fleet(
    table: TableBuilder, lines: dict[str, Floats], fleets: tuple[str, ...], **keys: Any
) -> None:
    """A band for each line (draw, fleet) of each fleet whose data give it."""
    for line, values in lines.items():
        if (has_line := ~np.isnan(values).all(axis=0)).any():
            table.band(line, values[:, has_line], fleet=np.array(fleets)[has_line].tolist(), **keys)


def _fleet_rows(name: str, policy: Policy) -> pd.DataFrame:
    table = policy.case.table("policy", "fleet")
    lines = fleet_lines(policy)
    if name == "taxed_mmey":
        lines |= _tax_lines(policy.case, lines)
    add_by_fleet(table, lines, policy.case.fleet.books.fleets, policy=name)
    return table.frame()


def _tax_lines(case: Case, lines: dict[str, Floats]) -> dict[str, Floats]:
    """The tax is shared by revenue, since a day of one fleet is not a day of another."""
    tax, is_taxed = (
        sustainable_cost(case.fishery),
        np.isin(case.fleet.books.fleets, case.fleet.fleets),
    )
    revenue = np.where(is_taxed, lines["revenue"], 0.0)
    share = ratio(revenue, revenue.sum(axis=1, keepdims=True), 0.0)
    paid = np.where(is_taxed, (tax.effort_tax * tax.effort)[:, None] * share, np.nan)
    return {
        "effort_tax": np.where(paid == 0, 0.0, ratio(paid, lines["effort"], np.nan)),
        "tax_paid": paid,
        "profit_after_tax": lines["profit"] - paid,
    }
