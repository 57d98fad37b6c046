"""The policies that the advice compares, each as an effort on every draw."""

from dataclasses import dataclass, field, replace

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.fleets.books import CAPITAL, CREW, FIXED
from shoal.policy import optima
from shoal.policy.case import Case
from shoal.policy.decision import Choice, Decision, safe_efforts, search_grid
from shoal.policy.fishery import Fishery
from shoal.policy.forecast.limits import NEGLIGIBLE_LOSS
from shoal.policy.incentives import balanced, sustainable_cost
from shoal.policy.risk import risk_averse_mmey
from shoal.policy.separate_fleets import SeparateFleets

Caps = tuple[Floats, Floats]
"""The most effort that each species allows, and its standard error, both (species,)."""


@dataclass(frozen=True)
class Policy:
    """An effort, one for all draws or one for each, in the case that it applies to.

    details are further results: numbers for the fishery, or arrays with one for each species. A
    policy that was chosen across the draws has `perturbed`: itself, one Monte Carlo standard error
    away. One that counts profit in a way of its own has `best_profit` (draw,), the most there is.
    """

    case: Case
    effort: Floats | float
    details: dict[str, Floats | float] = field(default_factory=dict)
    perturbed: "Policy | None" = None
    best_profit: Floats | None = None
    has_todays_gear: bool = True

    @property
    def fishery(self) -> Fishery:
        """The fishery under this policy."""
        return self.case.fishery


def solve_policies(case: Case, caps: Caps | None = None) -> dict[str, Policy]:
    """Every policy that the data allow and that is neutral to risk, by name.

    `caps` bound the safe policies. By default they keep the equilibria within the limit.
    """
    fishery, settings, gear = case.fishery, case.settings, _with_balanced_gear(case)
    caps = caps or safe_efforts(fishery, settings.biomass_limit, settings.limit_probability)
    policies = {
        "status_quo": Policy(case, case.fleet.effort),
        "mmsy": Policy(case, case.mmsy),
        "maximin": Policy(case, optima.maximin(fishery)),
        "balanced_mmsy": Policy(gear, gear.mmsy, has_todays_gear=False),
    }
    for_catch = Decision(lambda e: fishery.catch(e).sum(axis=1), decision_grid(case, case.mmsy))
    policies["best_catch"], policies["safe_catch"] = best_and_safe(case, for_catch, caps)
    if not case.has_costs:
        return policies
    policies |= _own_optima(case)
    policies["balanced_mmey"] = Policy(gear, gear.mmey, has_todays_gear=False)
    for_profit = Decision(fishery.profit, decision_grid(case, case.mmey))
    policies["best_profit"], policies["safe_profit"] = best_and_safe(case, for_profit, caps)
    if len(case.fleet.fleets) > 1:
        policies |= _within_bounds(case, for_profit)
    return policies


def risk_averse_policies(case: Case) -> dict[str, Policy]:
    """The policies of a case with costs that depend on the aversion to risk, by name."""
    policies = {}
    if case.risk is not None:
        aversion = case.aversion(case.todays_profit_sd)
        effort = risk_averse_mmey(case.fishery, case.risk, aversion)[:, 0]
        details = _aversion_details(aversion, case.todays_profit_sd)
        policies["risk_averse_mmey"] = Policy(case, effort, details)
    return policies | {"best_risk_averse": _best_risk_averse(case, decision_grid(case, case.mmey))}


def decision_grid(case: Case, own_optima: Floats) -> Floats:
    """The efforts at which choices across the draws are compared."""
    return search_grid(own_optima, case.fleet.effort)


def _own_optima(case: Case) -> dict[str, Policy]:
    """The economic policies that are solved on each draw by itself."""
    fishery, settings = case.fishery, case.settings
    efforts = {
        "open_access": optima.open_access(fishery),
        "mmey": case.mmey,
        "discounted_mmey": optima.discounted_mmey(fishery, settings.discount_rate, case.mmey),
        "taxed_mmey": sustainable_cost(fishery).effort,
        "limit_mmey": optima.mmey(fishery, _limit_cap(fishery, settings.biomass_limit)),
    }
    if len(case.fleet.fleets) > 1:
        efforts["plain_mean_mmey"] = optima.mmey(_at_plain_mean_prices(case))
    policies = {name: Policy(case, effort) for name, effort in efforts.items()}
    if (full := _with_every_cost(case)) is not None:
        best = full.fishery.profit(full.mmey)
        policies["full_cost_mmey"] = Policy(full, full.mmey, best_profit=best)
    return policies


def _limit_cap(fishery: Fishery, limit: float) -> Floats:
    """Each draw's most effort within the limit.

    Where background catch alone keeps a stock under it, the fleets may add a negligible loss.
    """
    floor, closed = limit * fishery.bmsy, fishery.biomass(0.0)
    floor = np.where(closed < floor, (1 - NEGLIGIBLE_LOSS) * closed, floor)
    return np.where(closed > 0, fishery.effort_at_biomass(floor), np.inf).min(axis=1)


def _with_balanced_gear(case: Case) -> Case:
    fleet, fishery = case.fleet, case.fishery
    selectivity = ratio(balanced(fishery).q, fishery.q, 0.0)
    levels = fleet.levels._replace(catchability=fleet.levels.catchability * selectivity)
    return Case(replace(fleet, levels=levels), case.settings, case.today)


def _at_plain_mean_prices(case: Case) -> Fishery:
    fleet, value = case.fleet, case.fleet.fleet_value
    assert value is not None
    plain = fleet.levels.price * (fleet.kept_share @ value.T) / len(fleet.fleets)
    return replace(case.fishery, price=0 * case.fishery.price + plain)


def _with_every_cost(case: Case) -> Case | None:
    """The case that counts all that the settings leave out; None with only variable costs."""
    books, costs = case.fleet.books, case.fleet.costs
    if costs is None or not costs.is_given[[FIXED, CAPITAL, CREW], : books.steered].any():
        return None
    if costs.is_counted.all():
        return case
    is_shared = costs.is_crew_shared and bool(costs.is_counted[CREW])
    full = replace(costs, is_counted=np.ones_like(costs.is_counted), is_crew_shared=is_shared)
    return Case(replace(case.fleet, books=replace(books, costs=full)), case.settings, case.today)


def _aversion_details(aversion: float, profit_sd: float) -> dict[str, Floats | float]:
    return {"risk_aversion": aversion, "relative_risk_aversion": aversion * profit_sd}


def _chosen(case: Case, choice: Choice, details: dict[str, Floats | float] | None = None) -> Policy:
    policy = Policy(case, choice.effort, details=details or {})
    nearby = choice.effort + case.error_inflation * choice.error
    return replace(policy, perturbed=replace(policy, effort=nearby))


def best_and_safe(case: Case, decision: Decision, limits: Caps) -> tuple[Policy, Policy]:
    """The best effort for all draws, and the best that every species allows."""
    caps, errors = limits
    best, tightest = decision.best(), int(caps.argmin())
    is_bound = best.effort > caps[tightest]
    safe = decision.best(high=caps[tightest]) if is_bound else best
    if safe.effort == caps[tightest]:
        safe = Choice(safe.effort, errors[tightest])

    def shifted(by: float) -> Policy:
        details: dict[str, Floats | float] = {
            "safe_effort_multiple": case.multiple(caps + by * errors),
            "binds": 1.0 * is_bound * (caps == caps[tightest]),
        }
        return Policy(case, safe.effort + by * safe.error, details=details)

    return _chosen(case, best), replace(shifted(0.0), perturbed=shifted(case.error_inflation))


def _best_risk_averse(case: Case, grid: Floats) -> Policy:
    fishery, risk = case.fishery, case.risk
    # A what-if changes the fishery, and not the manager's attitude.
    today = case if case.observed is None else Case(case.observed, case.settings)
    profit = today.fishery.profit(today.fleet.effort)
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
    together = for_profit.best(bounds[0] * fleet.effort, bounds[1] * fleet.effort)
    multiples, errors = SeparateFleets.of(case).best(bounds, together.effort / fleet.effort)

    def moved(by: Floats) -> Policy:
        other = fleet.moved(by)
        return Policy(Case(other, case.settings, case.today), other.effort)

    nearby = moved(multiples + case.error_inflation * errors)
    return {
        "fixed_shares": _chosen(case, together),
        "separate_fleets": replace(moved(multiples), perturbed=nearby),
    }
