"""The policies that the advice compares, each as an effort on every draw."""

from dataclasses import dataclass, field, replace

import numpy as np

from shoal.arrays import Floats
from shoal.fleets.pooling import catch_weighted, effort_weighted
from shoal.policy import optima
from shoal.policy.case import Case
from shoal.policy.decision import Choice, Decision, safe_efforts, search_grid
from shoal.policy.fishery import Fishery, ratio
from shoal.policy.incentives import balanced, sustainable_cost
from shoal.policy.risk import risk_averse_mmey
from shoal.policy.separate_fleets import SeparateFleets


@dataclass(frozen=True)
class Policy:
    """An effort, one for all draws or one for each, in the case that it applies to.

    gear replaces the case's fishery if the policy changes catchabilities. details are further
    results: numbers for the fishery, or arrays with one for each species. A policy that was chosen
    across the draws has `perturbed`: itself, one Monte Carlo standard error away.
    """

    case: Case
    effort: Floats | float
    gear: Fishery | None = None
    details: dict[str, Floats | float] = field(default_factory=dict)
    perturbed: "Policy | None" = None

    @property
    def fishery(self) -> Fishery:
        """The fishery under this policy."""
        return self.gear or self.case.fishery


def solve_policies(case: Case) -> dict[str, Policy]:
    """Every policy that the data allow, by name."""
    fishery = case.fishery
    policies = {
        "status_quo": Policy(case, case.fleet.effort),
        "mmsy": Policy(case, case.mmsy),
        "maximin": Policy(case, optima.maximin(fishery)),
    }
    gear = balanced(fishery)
    policies["balanced_mmsy"] = Policy(case, optima.mmsy(gear), gear)
    for_catch = Decision(lambda e: fishery.catch(e).sum(axis=1), decision_grid(case, case.mmsy))
    policies["best_catch"], policies["safe_catch"] = _best_and_safe(case, for_catch)
    if not case.has_costs:
        return policies
    policies |= _own_optima(case)
    policies["balanced_mmey"] = Policy(case, optima.mmey(gear), gear)
    for_profit = Decision(fishery.profit, decision_grid(case, case.mmey))
    policies["best_profit"], policies["safe_profit"] = _best_and_safe(case, for_profit)
    policies["best_risk_averse"] = _best_risk_averse(case, for_profit.grid)
    if len(case.fleet.fleets) > 1:
        policies |= _within_bounds(case, for_profit)
    return policies


def decision_grid(case: Case, own_optima: Floats) -> Floats:
    """The efforts at which choices across the draws are compared."""
    return search_grid(own_optima, case.fleet.effort)


def _own_optima(case: Case) -> dict[str, Policy]:
    """The economic policies that are solved on each draw by itself."""
    fishery, settings = case.fishery, case.settings
    efforts = {
        "open_access": optima.open_access(fishery),
        "mmey": case.mmey,
        "discounted_mmey": optima.discounted_mmey(fishery, settings.discount_rate),
        "taxed_mmey": sustainable_cost(fishery).effort,
        "limit_mmey": optima.mmey(fishery, optima.effort_cap(fishery, settings.biomass_limit)),
    }
    efforts |= {name: optima.mmey(other) for name, other in _other_accounts(case).items()}
    policies = {name: Policy(case, effort) for name, effort in efforts.items()}
    if case.risk is not None:
        aversion = case.aversion(case.todays_profit_sd)
        effort = risk_averse_mmey(fishery, case.risk, aversion)[:, 0]
        details = _aversion_details(aversion, case.todays_profit_sd)
        policies["risk_averse_mmey"] = Policy(case, effort, details=details)
    return policies


def _other_accounts(case: Case) -> dict[str, Fishery]:
    """The fishery as it would be under other ways of counting cost and price."""
    fleet, costs, fishery = case.fleet, case.fleet.costs, case.fishery
    assert costs is not None and fleet.fleet_price is not None
    others = {}
    is_crew_paid = (costs.kept_share < 1).any()
    full = costs.variable + costs.fixed + (0.0 if is_crew_paid else costs.crew)
    if not np.allclose(full, costs.per_effort, rtol=1e-9, atol=0):
        others["full_cost_mmey"] = fishery.with_cost(effort_weighted(full, fleet.fleet_effort))
    if len(fleet.fleets) > 1:
        plain = catch_weighted(fleet.fleet_price * costs.kept_share, 0 * fleet.fleet_price)
        others["plain_mean_mmey"] = replace(fishery, price=0 * fishery.price + plain)
    return others


def _aversion_details(aversion: float, profit_sd: float) -> dict[str, Floats | float]:
    return {"risk_aversion": aversion, "relative_risk_aversion": aversion * profit_sd}


def _chosen(case: Case, choice: Choice, details: dict[str, Floats | float] | None = None) -> Policy:
    policy = Policy(case, choice.effort, details=details or {})
    nearby = choice.effort + case.error_inflation * choice.error
    return replace(policy, perturbed=replace(policy, effort=nearby))


def _best_and_safe(case: Case, decision: Decision) -> tuple[Policy, Policy]:
    settings, today = case.settings, case.fleet.effort
    caps, errors = safe_efforts(case.fishery, settings.biomass_limit, settings.limit_probability)
    best, tightest = decision.best(), int(caps.argmin())
    is_bound = best.effort > caps[tightest]
    safe = decision.best(high=caps[tightest]) if is_bound else best
    if safe.effort == caps[tightest]:
        safe = Choice(safe.effort, errors[tightest])

    def shifted(by: float) -> Policy:
        details: dict[str, Floats | float] = {
            "safe_effort_multiple": (caps + by * errors) / today,
            "binds": 1.0 * is_bound * (caps == caps[tightest]),
        }
        return Policy(case, safe.effort + by * safe.error, details=details)

    return _chosen(case, best), replace(shifted(0.0), perturbed=shifted(case.error_inflation))


def _best_risk_averse(case: Case, grid: Floats) -> Policy:
    fishery, risk, today = case.fishery, case.risk, case.fleet.effort
    profit = fishery.profit(today)
    # Identical draws must show no spread, whatever the rounding of their mean.
    profit_sd = float(np.hypot((profit - profit[0]).std(), case.todays_profit_sd))
    aversion = case.aversion(profit_sd)

    def payoff(effort: float) -> Floats:
        return fishery.profit(effort) if risk is None else risk.utility(fishery, effort, aversion)

    best = Decision(payoff, grid, aversion).best()
    return _chosen(case, best, _aversion_details(aversion, profit_sd))


def _within_bounds(case: Case, for_profit: Decision) -> dict[str, Policy]:
    """The most expected profit when the fleets move together, and when each moves by itself."""
    fleet, bounds = case.fleet, case.settings.fleet_effort_bounds
    assert fleet.costs is not None and fleet.fleet_price is not None
    together = for_profit.best(bounds[0] * fleet.effort, bounds[1] * fleet.effort)
    problem = SeparateFleets(
        replace(case.fishery, q=case.fishery.q * fleet.effort),
        ratio(fleet.fleet_catch, fleet.fleet_catch.sum(axis=1, keepdims=True), 0.0),
        fleet.fleet_price * fleet.costs.kept_share,
        fleet.costs.per_effort * fleet.fleet_effort,
    )
    multiples, errors = problem.best(bounds, together.effort / fleet.effort)

    def moved(by: Floats) -> Policy:
        other = replace(fleet, fleet_effort=fleet.fleet_effort * by)
        return Policy(Case(other, case.settings, fleet), other.effort)

    nearby = moved(multiples + case.error_inflation * errors)
    return {
        "fixed_shares": _chosen(case, together),
        "separate_fleets": replace(moved(multiples), perturbed=nearby),
    }
