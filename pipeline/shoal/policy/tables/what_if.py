"""what_if and what_if_fleets: the fishery under each change, and its difference from the base.

Every what-if has the base's draws and meets its years, so differences are taken draw by draw.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.flags import FISHERY, Flag
from shoal.fleets.accounts import Accounts
from shoal.fleets.books import COST_KINDS
from shoal.fleets.break_even import break_even
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.what_if import changed
from shoal.policy.case import Case
from shoal.policy.fishery import SLACK
from shoal.policy.forecast.fleet_forecast import FleetForecast
from shoal.policy.forecast.limits import effort_limits
from shoal.policy.policies import Caps, Policy, solve_policies
from shoal.policy.table_builder import TableBuilder
from shoal.policy.tables.equilibrium import add_equilibrium, equilibrium, fishery_totals
from shoal.policy.tables.fleets import add_by_fleet
from shoal.policy.tables.reference_points import KEYS, reference_points
from shoal.settings import Settings
from shoal.settings.what_if import DEFAULT, WhatIf
from shoal.wording import listed

Solver = Callable[[Case, WhatIf], dict[str, Policy]]
Rows = Callable[[Case, dict[str, Policy]], pd.DataFrame]


class _Outcome(NamedTuple):
    """A year's accounts, and each species' catch and B/Bmsy after it (draw, species)."""

    accounts: Accounts
    catch: Floats
    status: Floats


def what_if_tables(
    case: Case, policies: dict[str, Policy], caps: Caps, forecast: FleetForecast, settings: Settings
) -> tuple[dict[str, pd.DataFrame], list[Flag]]:
    """Both tables, by name, and their flags. `caps` are those of the base's safe policies."""
    if not settings.what_if:
        return {}, []
    known_caps = {_fishing(case.fleet): caps}

    def solve(other: Case, what_if: WhatIf) -> dict[str, Policy]:
        if (fishing := _fishing(other.fleet)) not in known_caps:
            known_caps[fishing] = _caps(what_if, forecast, settings)
        return solve_policies(other, known_caps[fishing])

    tables = {
        "what_if": what_if_points(case, policies, settings, solve),
        "what_if_fleets": _what_if_fleets(forecast.at_advice_year, settings),
    }
    return tables, list(_idle_changes(case.fleet, settings))


def _fishing(fleet: EffectiveFleet) -> bytes:
    """All that the caps depend on. Prices and costs leave them as they are."""
    return fleet.books.removals.tobytes() + fleet.multiples.tobytes()


def _caps(what_if: WhatIf, base: FleetForecast, settings: Settings) -> Caps:
    fleet = changed(base.fleet, what_if)
    yearly = {year: changed(then, what_if) for year, then in base.yearly.items()}
    limits = effort_limits(replace(base, fleet=fleet, yearly=yearly), settings)
    return limits.caps * fleet.effort, limits.errors * fleet.effort


def what_if_cases(case: Case, settings: Settings) -> Iterator[tuple[str, Case]]:
    """The case under each what-if of the settings, with its name."""
    for name, what_if in settings.what_if.items():
        yield name, Case(changed(case.fleet, what_if), case.settings, case.fleet)


def what_if_points(
    case: Case,
    base: dict[str, Policy],
    settings: Settings,
    solve: Solver,
    rows_of: Rows = reference_points,
) -> pd.DataFrame:
    """The rows of the policies that `solve` gives in each what-if, and their change from `base`."""
    before = {name: _at_equilibrium(policy) for name, policy in base.items()}
    frames = []
    for name, other in what_if_cases(case, settings):
        table = other.table(*KEYS)
        if other.fleet.fleet_catch.any():
            policies = solve(other, settings.what_if[name])
            frames.append(rows_of(other, policies).assign(what_if=name))
        elif "status_quo" in base:
            # With nothing caught there is no mix of fleets to scale.
            policies = {"status_quo": Policy(other, other.fleet.effort)}
            add_equilibrium(table, other, other.fleet.effort, policy="status_quo")
        else:
            continue
        for key in (key for key in policies if key in base):
            policy = policies[key]
            moved = _change(_multiple(policy), _multiple(base[key]))
            table.band("effort_multiple_change", moved, policy=key)
            _add_changes(table, case, _at_equilibrium(policy), before[key], policy=key)
        frames.append(table.frame().assign(what_if=name))
    columns = ["what_if", *case.table(*KEYS).frame()]
    return pd.concat(frames, ignore_index=True)[columns] if frames else pd.DataFrame()


def _what_if_fleets(start: FleetForecast, settings: Settings) -> pd.DataFrame:
    """At the effort of each what-if: the year that begins at `start`, and the long run."""
    case, next_year = Case(start.fleet, settings.policy), start.yearly[start.advice_year]
    table, fleets = case.table("what_if", "horizon", "fleet", "species"), case.fleet.books.fleets
    before = _horizons(case, next_year, start)
    for name, other in what_if_cases(case, settings):
        table.number("year", start.advice_year, what_if=name, horizon="next_year")
        after = _horizons(other, changed(next_year, settings.what_if[name]), start)
        for horizon, outcome in after.items():
            keys, accounts = {"what_if": name, "horizon": horizon}, outcome.accounts
            lines = dict(accounts.lines)
            for line, values in before[horizon].accounts.lines.items():
                lines[f"{line}_change"] = _change(accounts[line], values)
            if other.fleet.costs is not None:
                lines |= break_even(accounts, other.fleet.costs)
            effort = other.fleet.effort_multiples(start.effort_now if horizon == "next_year" else 1)
            table.number("effort_multiple", effort[0], fleet=fleets, **keys)
            add_by_fleet(table, lines, fleets, **keys)
            _add_outcome(table, case, outcome, **keys)
            _add_changes(table, case, outcome, before[horizon], **keys)
    return table.frame()


def _idle_changes(fleet: EffectiveFleet, settings: Settings) -> Iterator[Flag]:
    """Name the changes that cannot reach profit or the stocks."""
    reached = {DEFAULT, *fleet.stocks.species, *fleet.books.fleets}
    for name, what_if in settings.what_if.items():
        named = dict.fromkeys([*what_if.price, *what_if.catchability, *what_if.effort])
        causes = [f"{each} is not in the advice" for each in named if each not in reached]
        if fleet.costs is not None:
            left_out = np.array(COST_KINDS)[~fleet.costs.is_counted]
            causes += [
                f"profit leaves out {kind} cost" for kind in left_out if kind in what_if.cost
            ]
        elif what_if.cost or (what_if.price and fleet.price is None):
            causes.append("the data do not give profit")
        if causes:
            message = f"Part of the what-if '{name}' changes nothing, since {listed(causes)}."
            yield Flag(FISHERY, "what_if_without_effect", message)


def _horizons(case: Case, fleet: EffectiveFleet, start: FleetForecast) -> dict[str, _Outcome]:
    """`fleet` is the case's in the year that begins at `start`, where its effort now goes on."""
    effort = start.effort_now
    year = start.outlook.advance(fleet.harvest_rate(effort) + fleet.background)
    accounts = fleet.accounts(year.fished_biomass, effort, fleet.capacity(None, effort))
    return {
        "next_year": _Outcome(accounts, year.catch, year.after.status),
        "long_run": _at_equilibrium(Policy(case, case.fleet.effort)),
    }


def _at_equilibrium(policy: Policy) -> _Outcome:
    state = equilibrium(policy.case, policy.effort)
    return _Outcome(state.accounts, state.catch, state.biomass / policy.fishery.bmsy)


def _multiple(policy: Policy) -> Floats:
    return policy.case.multiple(policy.effort) + np.zeros_like(policy.fishery.cost)


def _add_outcome(table: TableBuilder, case: Case, outcome: _Outcome, **keys: Any) -> None:
    table.band("catch", outcome.catch.sum(axis=1), **keys)
    for line, values in fishery_totals(outcome.accounts).items():
        table.band(line, values, **keys)
    table.band("catch", outcome.catch, species=case.species, **keys)
    table.band("b_over_bmsy", outcome.status, species=case.species, **keys)
    table.chance("p_under_bmsy", outcome.status < 1 - SLACK, species=case.species, **keys)
    table.chance("p_under_limit", _is_under_limit(case, outcome), species=case.species, **keys)


def _add_changes(
    table: TableBuilder, case: Case, after: _Outcome, before: _Outcome, **keys: Any
) -> None:
    table.band("catch_change", _change(after.catch.sum(axis=1), before.catch.sum(axis=1)), **keys)
    now, then = fishery_totals(after.accounts), fishery_totals(before.accounts)
    changes = {line: _change(now[line], then[line]) for line in now if line in then}
    for line, values in changes.items():
        table.band(f"{line}_change", values, **keys)
    if "profit" in changes:
        table.chance("p_profit_falls", changes["profit"] < 0, **keys)
    by_species = keys | {"species": case.species}
    table.band("catch_change", _change(after.catch, before.catch), **by_species)
    table.band("b_over_bmsy_change", _change(after.status, before.status), **by_species)
    risk = _is_under_limit(case, after) - _is_under_limit(case, before)
    error = risk.std(axis=0) / np.sqrt(table.ess(len(risk)))
    table.number("p_under_limit_change", risk.mean(axis=0), error, **by_species)


def _is_under_limit(case: Case, outcome: _Outcome) -> Floats:
    return (outcome.status < case.settings.biomass_limit * (1 - SLACK)).astype(float)


def _change(after: Floats, before: Floats) -> Floats:
    """Their difference, without its rounding error."""
    with np.errstate(invalid="ignore"):
        difference = after - before
        is_rounding = np.abs(difference) <= SLACK * np.minimum(np.abs(after), np.abs(before))
        return np.where(is_rounding | (after == before), 0.0, difference)
