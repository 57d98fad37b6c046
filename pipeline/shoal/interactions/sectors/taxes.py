"""Second-best taxes: one instrument for two species, and how much of the gain it recovers.

The rates need both species to be fished under open access and at the optimum. Each outcome is
solved afresh, so a rate that closes a sector shows as such; a rate that is best while both stay
open may then not be best overall.

Gains are present values of moving the stocks at once, with the fish valued at net prices. Steady
rent is no yardstick: it counts nothing for the catch given up on the way, so a tax may seem to beat
the optimum.
"""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.interactions.per_draw import SOLVED, Causes, earliest, first_cause
from shoal.interactions.sectors.model import Sectors, SteadyState
from shoal.interactions.sectors.open_access import open_access
from shoal.interactions.sectors.optimum import SectorOptimum, social_optimum
from shoal.interactions.sectors.roots import falling_roots

OPEN_ACCESS_CORNER = "the tax formulas need both species to be fished under open access"
OPTIMUM_CORNER = "the tax formulas need both species to be fished at the optimum"
OUT_OF_REACH = "no rate of this tax reaches its target"

# What each tax is levied on: the landings of (x, y), and the effort of their sectors.
LEVIED_ON = {
    "landing": ((1, 0), (0, 0)),
    "sector": ((0, 0), (1, 0)),
    "fleet": ((0, 0), (1, 1)),
    "best_landing": ((1, 0), (0, 0)),
    "best_fleet": ((0, 0), (1, 1)),
}


@dataclass(frozen=True)
class TaxOutcome(SteadyState):
    """Open access under one tax (draw,). Unless `is_interior`, the tax has missed its target.

    efficiency is the share of the optimum's gain in present value over open access that the tax
    obtains. It is negative where the tax is worse than none.
    """

    tax: Floats
    efficiency: Floats
    cause: Causes


@dataclass(frozen=True)
class SecondBest:
    """The two benchmarks, each tax of `LEVIED_ON`, and why a draw has none of the taxes."""

    open_access: SteadyState
    optimum: SectorOptimum
    taxes: dict[str, TaxOutcome]
    cause: Causes


def second_best(model: Sectors) -> SecondBest:
    """All five taxes, with x as the taxed species. To tax y, pass `model.swapped()`."""
    untaxed, optimum = open_access(model), social_optimum(model)
    corners = {OPEN_ACCESS_CORNER: ~untaxed.is_interior, OPTIMUM_CORNER: ~optimum.is_interior}
    cause = earliest(optimum.cause, first_cause(corners))
    start, goal = np.where((cause == SOLVED)[:, None], [untaxed.stock, optimum.stock], np.nan)
    floor = model.welfare(start)
    gain = model.welfare(goal) - floor
    taxes = {}
    for name, rate in _rates(model, start, goal).items():
        rate = np.where(np.isfinite(rate) & (cause == SOLVED), rate, np.nan)
        state = open_access(model, *(np.outer(rate, base) for base in LEVIED_ON[name]))
        is_unreached = np.isnan(state.rent)
        with np.errstate(divide="ignore", invalid="ignore"):
            efficiency = (model.welfare(state.stock) - floor) / gain
        taxes[name] = TaxOutcome(
            state.stock,
            state.effort,
            state.rent,
            tax=np.where(is_unreached, np.nan, rate),
            efficiency=efficiency,
            cause=earliest(cause, first_cause({OUT_OF_REACH: is_unreached})),
        )
    return SecondBest(untaxed, optimum, taxes, cause)


def _rates(model: Sectors, untaxed: Floats, optimum: Floats) -> dict[str, Floats]:
    """The first three match the optimum's stock of x, effort on x and total effort."""
    gap, per_tax = optimum - untaxed, 1 / (model.theta * model.price)
    price, unit_cost = model.price[:, 0], model.unit_cost[:, 0]
    effort_per_stock = model.a / model.theta - (model.gamma / model.theta)[:, ::-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        fleet = (effort_per_stock * gap).sum(axis=1) / (effort_per_stock * per_tax).sum(axis=1)
    return {
        "landing": price - unit_cost / optimum[:, 0],
        "sector": (gap[:, 0] - model.gamma[:, 0] * gap[:, 1] / model.a[:, 0]) / per_tax[:, 0],
        "fleet": fleet,
        "best_landing": price - unit_cost / model.best_stock(untaxed[:, 1]),
        "best_fleet": _best_fleet_tax(model, per_tax, optimum),
    }


def _best_fleet_tax(model: Sectors, per_tax: Floats, optimum: Floats) -> Floats:
    """Welfare's curvature rises with the tax, so it has one peak at most."""
    cheapest = model.cost.min(axis=1)
    extra_cost = model.cost - cheapest[:, None]

    def slope(taxed_cost: Floats, draws: Ints) -> Floats:
        stock = (extra_cost[draws] + taxed_cost[:, None]) * per_tax[draws]
        return (model[draws].welfare_slope(stock) * per_tax[draws]).sum(axis=1)

    reach = np.maximum(optimum / per_tax, model.cost).max(axis=1)
    draws, taxed_cost = falling_roots(slope, 1e-9 * cheapest, 1e3 * reach)
    tax = np.full(len(model), np.nan)
    tax[draws] = taxed_cost - cheapest[draws]
    return tax
