"""The rows that describe the equilibrium at one effort."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from shoal.arrays import Floats, ratio
from shoal.fleets.accounts import PROFIT_LINES, Accounts
from shoal.policy.case import Case
from shoal.policy.diversity import shannon, simpson
from shoal.policy.fishery import SLACK
from shoal.policy.table_builder import TableBuilder
from shoal.stocks.growth_curve import FLOOR

# The lines of the accounts that describe the steered fleets together.
TOTALS = (
    "landings",
    "discards",
    "revenue",
    "cost",
    "profit",
    *PROFIT_LINES,
    "vessels",
    "jobs",
    "pay_per_job",
)


class Equilibrium(NamedTuple):
    """effort (draw,), and the biomass and catch (draw, species) and accounts that it leads to."""

    effort: Floats
    biomass: Floats
    catch: Floats
    accounts: Accounts


def equilibrium(case: Case, at: Floats | float) -> Equilibrium:
    """That of the effort `at`, which is one for all draws or one for each."""
    fishery = case.fishery
    effort = np.zeros_like(fishery.cost) + at
    rate = fishery.fleet_rate(effort)
    biomass = fishery.biomass_at_rate(rate)
    catch = (rate + fishery.background) * biomass
    return Equilibrium(effort, biomass, catch, case.accounts(at, biomass))


def add_equilibrium(
    table: TableBuilder, case: Case, at: Floats | float, **keys: Any
) -> Equilibrium:
    """Describe the equilibrium of the effort `at`, and return it."""
    fishery, state = case.fishery, equilibrium(case, at)
    effort, biomass, catch, accounts = state
    status = biomass / fishery.bmsy
    is_overharvested = fishery.is_overharvested(effort)
    risks = {
        "p_overharvested": is_overharvested,
        "p_under_limit": status < case.settings.biomass_limit * (1 - SLACK),
        "p_lost": biomass < FLOOR * fishery.K,
    }
    table.band("effort", effort, **keys)
    table.band("effort_multiple", case.multiple(effort), **keys)
    table.band("catch", catch.sum(axis=1), **keys)
    _add_money(table, case, accounts, effort, keys)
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
    return state


def fishery_totals(accounts: Accounts) -> dict[str, Floats]:
    """The steered fleets' lines (draw,), and apart from them the background fleets' money.

    A total is left out unless every fleet has its line.
    """
    totals = {line: accounts.total(line) for line in TOTALS if line in accounts}
    if "profit" in totals:
        # At open access, rounding must not turn breaking even into a gain or a loss.
        is_even = np.abs(totals["profit"]) <= SLACK * totals["revenue"]
        totals["profit"] = np.where(is_even, 0.0, totals["profit"])
    for line in ("revenue", "profit"):
        if line in accounts and (held := accounts[line][:, accounts.steered :]).size:
            totals[f"background_{line}"] = held.sum(axis=1)
    return {line: values for line, values in totals.items() if not np.isnan(values).all()}


def _add_money(
    table: TableBuilder, case: Case, accounts: Accounts, effort: Floats, keys: dict[str, Any]
) -> None:
    totals = fishery_totals(accounts)
    for line, values in totals.items():
        table.band(line, values, **keys)
    if not case.has_costs:
        return
    profit = totals["profit"]
    sd = np.zeros_like(profit)
    if case.risk is not None:
        sd = np.sqrt(case.risk.variance(case.fishery, effort))
        table.band("profit_sd", sd, **keys)
    # The far tail of a normal distribution says nothing about real costs.
    chance = np.where(sd > 0, ndtr(ratio(-profit, sd, 0.0)).round(12), profit < 0)
    table.chance("p_loss", chance, **keys)
