"""reference_points: the equilibrium under each policy."""

import numpy as np
import pandas as pd

from shoal.arrays import Floats, ratio
from shoal.policy.case import Case
from shoal.policy.fishery import SLACK, finite_effort
from shoal.policy.policies import Policy
from shoal.policy.table_builder import TableBuilder
from shoal.policy.tables.by_policy import rows_by_policy
from shoal.policy.tables.equilibrium import add_equilibrium

KEYS = ("policy", "species")


def reference_points(case: Case, policies: dict[str, Policy]) -> pd.DataFrame:
    """Each species' own reference points, then every policy."""
    table = case.table(*KEYS)
    _add_species_optima(table, case)
    if not policies:
        return table.frame()
    return pd.concat([table.frame(), policy_rows(case, policies)], ignore_index=True)


def policy_rows(case: Case, policies: dict[str, Policy]) -> pd.DataFrame:
    """The rows of these policies."""
    fishery = case.fishery
    yardsticks = {"catch": fishery.catch(case.mmsy).sum(axis=1)}
    if case.has_costs:
        yardsticks |= {"profit": fishery.profit(case.mmey), "bmey": _at_own_mey(case)[1]}
    if "fixed_shares" in policies:
        yardsticks["fixed_shares"] = fishery.profit(policies["fixed_shares"].effort)
    return rows_by_policy(policies, lambda name, policy: _policy_rows(name, policy, yardsticks))


def _add_species_optima(table: TableBuilder, case: Case) -> None:
    fishery = case.fishery
    msy = {"catch": fishery.fmsy * fishery.bmsy, "biomass": fishery.bmsy}
    optima = {"msy": msy | {"harvest_rate": fishery.fmsy}}
    if case.fleet.fleets:
        optima["msy"]["effort"] = fishery.e_msy
    if case.has_costs:
        catch, biomass = _at_own_mey(case)
        optima["mey"] = {"catch": catch, "biomass": biomass, "effort": case.species_mey}
    for policy, quantities in optima.items():
        if "effort" in quantities:
            quantities["effort_multiple"] = case.multiple(quantities["effort"])
        for quantity, values in quantities.items():
            table.band(quantity, values, policy=policy, species=case.species)


def _at_own_mey(case: Case) -> tuple[Floats, Floats]:
    """Catch and biomass (draw, species) when each species is fished at its own MEY."""
    rate = case.fishery.q * finite_effort(case.species_mey)
    biomass = case.fishery.biomass_at_rate(rate)
    return (rate + case.fishery.background) * biomass, biomass


def _policy_rows(name: str, policy: Policy, yardsticks: dict[str, Floats]) -> pd.DataFrame:
    case, effort = policy.case, policy.effort
    table = case.table(*KEYS)
    state = add_equilibrium(table, case, effort, policy=name)
    table.band("catch_forgone", _gap(yardsticks["catch"], state.catch.sum(axis=1)), policy=name)
    if case.has_costs:
        profit, biomass = state.accounts.total("profit"), state.biomass
        most = yardsticks["profit"] if policy.best_profit is None else policy.best_profit
        table.band("profit_forgone", _gap(most, profit), policy=name)
        if name == "separate_fleets":
            table.band("profit_gain", _gap(profit, yardsticks["fixed_shares"]), policy=name)
        status = ratio(biomass, yardsticks["bmey"], np.nan)
        table.band("b_over_bmey", status, policy=name, species=case.species)
        table.chance("p_overexploited", status < 1 - SLACK, policy=name, species=case.species)
    for quantity, value in policy.details.items():
        owner = {"species": case.species} if np.ndim(value) else {}
        table.number(quantity, value, policy=name, **owner)
    return table.frame()


def _gap(first: Floats, second: Floats) -> Floats:
    """Their difference, without its rounding error."""
    return np.where(np.isclose(first, second, rtol=SLACK, atol=0), 0.0, first - second)
