"""information_value: which stock's uncertainty costs most."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from shoal.arrays import Floats, ratio
from shoal.policy.case import Case
from shoal.policy.policies import Policy, decision_grid


def gains_from_knowing(
    by_species: Callable[[float], Floats], cost: Floats, efforts: Floats, chosen: float
) -> Floats:
    """What each draw (draw, species) gains if effort may follow that one species' parameters.

    by_species(effort) is each species' payoff (draw, species), and `chosen` the best effort without
    information. Payoffs add up and the stocks are independent, so the species that stay unknown
    enter with their means. The mean of the result is the partial value of information.
    """

    def expected(effort: float) -> Floats:
        own = by_species(effort)
        means = own.mean(axis=0)
        return own + (means.sum() - means - cost.mean() * effort)

    uninformed = expected(chosen)
    informed = uninformed.copy(order="K")
    # Knowing a minor species moves effort little, so the grid closes in on the chosen effort.
    nearby = chosen * (1 + np.outer([-1, 1], np.geomspace(0.003, 0.3, 10)).ravel())
    for effort in np.r_[efforts, nearby]:
        np.maximum(informed, expected(effort), out=informed)
    return informed - uninformed


def information_value(case: Case, policies: dict[str, Policy]) -> pd.DataFrame:
    """The expected gain per year from knowing one stock, or all, before effort is set."""
    fishery, table = case.fishery, case.table("species")
    aims = {"catch": (lambda e: fishery.catch(e), 0 * fishery.cost, case.mmsy)}
    if case.has_costs:
        aims["profit"] = (lambda e: fishery.price * fishery.fleet_catch(e), fishery.cost, case.mmey)
    for aim, (by_species, cost, own) in aims.items():
        chosen = float(policies[f"best_{aim}"].effort)
        informed, uninformed = (by_species(e).sum(axis=1) - cost * e for e in (own, chosen))
        each = gains_from_knowing(by_species, cost, decision_grid(case, own), chosen)
        # Knowing the only stock is knowing all, and then the draws' own optima are exact.
        total = np.maximum(informed - uninformed, 0.0)[:, None]
        gains = np.hstack([total, each if len(case.species) > 1 else total])
        mean, error = gains.mean(axis=0), gains.std(axis=0) / np.sqrt(table.ess(len(gains)))
        names, base = ("", *case.species), uninformed.mean()
        table.number(f"{aim}_gain", mean, error, species=names)
        table.number(
            f"{aim}_gain_share",
            ratio(mean, base, np.nan),
            ratio(error, base, np.nan),
            species=names,
        )
    return table.frame()
