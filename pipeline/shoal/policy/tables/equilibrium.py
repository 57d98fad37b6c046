"""The rows that describe the equilibrium at one effort."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from shoal.arrays import Floats
from shoal.policy.case import Case
from shoal.policy.diversity import shannon, simpson
from shoal.policy.fishery import SLACK, Fishery, finite_effort, ratio
from shoal.policy.table_builder import TableBuilder
from shoal.stocks.growth_curve import FLOOR


def add_equilibrium(
    table: TableBuilder,
    case: Case,
    at: Floats | float,
    fishery: Fishery | None = None,
    **keys: Any,
) -> None:
    """Describe the effort `at`, for all draws or for each, in the case's or another fishery."""
    fishery = fishery or case.fishery
    effort = np.zeros_like(fishery.cost) + at
    rate = fishery.fleet_rate(effort)
    biomass = fishery.biomass_at_rate(rate)
    catch, status = (rate + fishery.background) * biomass, biomass / fishery.bmsy
    is_overharvested = fishery.is_overharvested(effort)
    risks = {
        "p_overharvested": is_overharvested,
        "p_under_limit": status < case.settings.biomass_limit * (1 - SLACK),
        "p_lost": biomass < FLOOR * fishery.K,
    }
    table.band("effort", effort, **keys)
    table.band("effort_multiple", effort / case.today.effort, **keys)
    table.band("catch", catch.sum(axis=1), **keys)
    _add_money(table, case, fishery, effort, rate * biomass, keys)
    table.band("biomass", biomass.sum(axis=1), **keys)
    table.band("shannon", shannon(biomass), **keys)
    table.band("simpson", simpson(biomass), **keys)
    table.band("species_overharvested", is_overharvested.sum(axis=1), **keys)
    for name, happens in risks.items():
        table.chance(name, happens.any(axis=1), **keys)
    for name, values in (("catch", catch), ("biomass", biomass), ("b_over_bmsy", status)):
        table.band(name, values, species=case.species, **keys)
    for name, happens in risks.items():
        table.chance(name, happens, species=case.species, **keys)


def _add_money(
    table: TableBuilder,
    case: Case,
    fishery: Fishery,
    effort: Floats,
    fleet_catch: Floats,
    keys: dict[str, Any],
) -> None:
    if (price := case.fleet.price) is None:
        return
    revenue = fleet_catch @ price
    table.band("revenue", revenue, **keys)
    if not case.has_costs:
        return
    kept = (fleet_catch * fishery.price).sum(axis=1)
    profit = kept - fishery.cost * finite_effort(effort)
    # At open access, rounding must not turn breaking even into a gain or a loss.
    profit[np.abs(profit) <= SLACK * kept] = 0.0
    table.band("cost", revenue - profit, **keys)
    table.band("profit", profit, **keys)
    sd = np.zeros_like(profit)
    if case.risk is not None:
        sd = np.sqrt(case.risk.variance(fishery, effort))
        table.band("profit_sd", sd, **keys)
    # The far tail of a normal distribution says nothing about real costs.
    chance = np.where(sd > 0, ndtr(ratio(-profit, sd, 0.0)).round(12), profit < 0)
    table.chance("p_loss", chance, **keys)
