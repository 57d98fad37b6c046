"""How much the effective fleet's cost and prices vary from year to year."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.flags import FISHERY, Flag
from shoal.fleets.money import loadings
from shoal.settings import Settings
from shoal.wording import listed, percent, year_spans

# A standard deviation from fewer years than this is off by a third or more.
FEW_YEARS = 6


class Spread(NamedTuple):
    """Loadings of prices (shock, species) and costs (shock, fleet) on independent unit shocks.

    Their products give the covariances. Costs are those of a year at today's effort. Prices have
    none unless price risk is on.
    """

    price: Floats
    cost: Floats


def yearly_spread(
    todays_cost: Floats, yearly_cost: Floats, yearly_price: Floats, settings: Settings
) -> Spread:
    """Each year is a shock. Costs (fleet, year) count only in the years that every fleet has."""
    complete = np.where(np.isnan(yearly_cost).any(axis=0), np.nan, yearly_cost)
    # One more shock is for a cost whose spread is assumed, and so independent of prices.
    price, cost = (np.pad(loadings(s).T, ((0, 1), (0, 0))) for s in (yearly_price, complete))
    if settings.fleets.cost_cv is not None:
        cost[:-1], cost[-1] = 0.0, settings.fleets.cost_cv * todays_cost
    if not settings.policy.price_risk:
        price[:] = 0.0
    is_used = price.any(axis=1) | cost.any(axis=1)
    return Spread(price[is_used], cost[is_used])


def cost_spread_flags(
    yearly_cost: Floats, years: range, is_deflated: bool, settings: Settings
) -> Iterator[Flag]:
    """Where the spread of the effective cost (year,) comes from, or why there is none."""
    if (assumed := settings.fleets.cost_cv) is not None:
        message = f"The cost's year-to-year spread is assumed: {assumed:.0%} of its mean."
        yield Flag(FISHERY, "cost_spread", message)
        return
    known = np.array(years)[~np.isnan(yearly_cost)]
    if not (sd := np.linalg.norm(loadings(yearly_cost))):
        cause = (
            "The cost per unit effort is the same in every year"
            if len(known) > 1
            else "Fewer than two years have costs for all fleets"
        )
        message = f"{cause}, so its spread is unknown. Add years, or assume one in fleets.cost_cv."
        yield Flag(FISHERY, "no_cost_spread", message)
        return
    variation = float(sd / np.nanmean(yearly_cost))
    message = (
        f"The cost per unit effort varies by {percent(variation)} of its mean "
        f"over {year_spans(known)}."
    )
    if len(known) < FEW_YEARS:
        message += f" From only {len(known)} years, that is a rough figure."
    if not is_deflated:
        message += " Without a deflator table, inflation counts as risk."
    if len(known) < FEW_YEARS or not is_deflated:
        yield Flag(FISHERY, "cost_spread", message)


def price_spread_flags(yearly_price: Floats, species: tuple[str, ...]) -> Iterator[Flag]:
    """Name the species whose price risk cannot be estimated."""
    if steady := list(np.array(species)[~loadings(yearly_price).any(axis=1)]):
        message = (
            f"The price table shows no variation between years for {listed(steady)}, so price "
            "risk leaves that out."
        )
        yield Flag(FISHERY, "no_price_spread", message)
