"""other_species: how the advice turns on what effort does to the catch that is not fitted."""

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.flags import FISHERY, Flag
from shoal.policy.case import Case
from shoal.policy.decision import Decision
from shoal.policy.fishery import Fishery
from shoal.policy.policies import Policy, decision_grid
from shoal.wording import number, percent

AIMS = ("best_profit", "safe_profit")


def other_share(case: Case) -> float:
    """The part of the steered fleets' revenue that does not come from the fitted stocks."""
    books = case.fleet.books
    assert books.costs is not None
    other = books.costs.other_revenue[: books.steered].sum()
    return float(other / (other + books.revenue[:, : books.steered].sum())) if other > 0 else 0.0


def other_species(case: Case, policies: dict[str, Policy]) -> tuple[pd.DataFrame, Flag]:
    """The advised efforts, and the same for the whole fleets' profit under two other assumptions.

    Other revenue either grows in proportion to effort, with no effect on its stocks, or stays put.
    """
    table, today = case.table("assumption", "policy"), case.fleet.effort
    cap = float(np.min(policies["safe_profit"].details["safe_effort_multiple"])) * today
    efforts = {"as_advised": {aim: float(policies[aim].effort) for aim in AIMS}}
    spending, other = _whole_fleets(case)
    fisheries = {
        "follows_effort": case.fishery.with_cost((spending - other) / today),
        "stays_as_today": case.fishery.with_cost(spending / today),
    }
    grid = decision_grid(case, case.mmey)
    efforts |= {name: _best_efforts(fishery, grid, cap) for name, fishery in fisheries.items()}
    for assumption, by_aim in efforts.items():
        fishery = fisheries.get(assumption, case.fishery)
        for aim, effort in by_aim.items():
            keys = {"assumption": assumption, "policy": aim}
            table.number("effort_multiple", effort / today, **keys)
            if np.isfinite(effort):
                table.band("profit_change", fishery.profit(effort) - fishery.profit(today), **keys)
    table.number("other_revenue_share", other_share(case))
    return table.frame(), _summary(case, efforts)


def _whole_fleets(case: Case) -> tuple[Floats, Floats]:
    """All costs of effort, and other revenue after the crew's share (draw,), at today's effort."""
    fleet, costs = case.fleet, case.fleet.costs
    assert costs is not None
    steered = slice(fleet.books.steered)
    spending = costs.of_effort(costs.whole, fleet.levels.cost)[:, steered].sum(axis=1)
    return spending, fleet.kept_share @ costs.other_revenue[steered]


def _best_efforts(fishery: Fishery, grid: Floats, cap: float) -> dict[str, float]:
    """Where other revenue alone covers the cost of effort, only the cap bounds it."""
    if fishery.cost.mean() >= 0:
        decision = Decision(fishery.profit, grid)
        best = decision.best().effort
        safe = decision.best(high=cap).effort if best > cap else best
    else:
        best = np.inf
        safe = Decision(fishery.profit, grid).best(high=cap).effort if np.isfinite(cap) else cap
    return dict(zip(AIMS, (best, safe), strict=True))


def _summary(case: Case, efforts: dict[str, dict[str, float]]) -> Flag:
    def said(assumption: str) -> str:
        best, safe = (efforts[assumption][aim] / case.fleet.effort for aim in AIMS)
        most = f"is at {number(best)} times today's effort" if best < np.inf else "has no bound"
        return f"{most} ({number(safe)} within the biomass limit)"

    message = (
        f"Species that are not fitted earn {percent(other_share(case))} of the fleets' revenue. "
        f"If they respond to effort as the fitted stocks do, the most expected profit "
        f"{said('as_advised')}. If their catch grows with effort and never depletes them, it "
        f"{said('follows_effort')}. If it stays as today, it {said('stays_as_today')}."
    )
    return Flag(FISHERY, "other_species", message)
