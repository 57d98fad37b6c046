"""From the data and the stocks' fits to the effective fleet."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.flags import FISHERY, Flag
from shoal.fleets.costs import MONEY_COLUMNS, fleet_costs
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.money import deflated, deflator_flags
from shoal.fleets.paired import Fitted, pair_stocks, pairing_flags
from shoal.fleets.pooling import effort_weighted
from shoal.fleets.prices import fleet_prices
from shoal.fleets.spread import cost_spread_flags, price_spread_flags, yearly_spread
from shoal.fleets.today import Today, describe_today
from shoal.ingest.data import FisheryData
from shoal.settings import Settings
from shoal.stocks.selection import select_series

# Draws times species. Advice needs under 1 kB of memory for each.
MOST_VALUES = 1_500_000
_NO_EFFORT = (
    "No fleet has effort for the fitted stocks' catch, so the advice stops at each stock's own MSY "
    "and projections. MMSY needs an effort table, and MMEY prices and costs as well."
)


def aggregate_fleets(
    data: FisheryData, fits: Mapping[str, Fitted], settings: Settings | None = None
) -> EffectiveFleet:
    """The effective fleet, on `policy.draws` joint draws of the stocks whose fits have draws.

    At today's effort and biomass it gives today's catch, revenue and cost in every draw.
    """
    settings = settings or Settings()
    catches = _fitted_catches(data, fits, settings)
    if not catches:
        raise InputError(
            "fits: no stock has posterior draws, so there is no fleet to describe. The fits' "
            "flags say why each failed."
        )
    today = describe_today(data, catches, settings.fleets)
    draws = min(settings.policy.draws, MOST_VALUES // len(catches))
    stocks = pair_stocks(fits, today.stock_years, draws, settings.seed)
    has_effort = bool(today.catch_per_effort.any())
    steered = slice(None) if has_effort else slice(0)
    totals = today.effort.sum(axis=1)
    fleet = EffectiveFleet(
        stocks=stocks,
        fleets=tuple(today.fleets[steered]),
        reference_years=tuple(today.years),
        fleet_effort=today.yearly_effort.mean(axis=1)[steered],
        observed_effort=(float(totals[totals > 0].min()), float(totals.max())),
        catch_per_effort=today.catch_per_effort[:, steered],
        background_catch=today.background_catch,
        fleet_price=None,
        costs=None,
        spread=None,
        flags=tuple(pairing_flags(stocks, data.species, has_effort)),
    )
    if draws < settings.policy.draws:
        message = f"To fit in memory, advice on this many species uses only {draws:,} draws."
        fleet = replace(fleet, flags=(*fleet.flags, Flag(FISHERY, "fewer_draws", message)))
    if not has_effort:
        return replace(fleet, flags=(*fleet.flags, Flag(FISHERY, "no_effort", _NO_EFFORT)))
    return _with_money(fleet, data, catches, today, settings)


def _fitted_catches(
    data: FisheryData, fits: Mapping[str, Fitted], settings: Settings
) -> dict[str, pd.DataFrame]:
    """Catch by year and fleet, in the years for which each stock's draws have biomass."""
    years = {name: draws.years[:-1] for name in sorted(fits) if (draws := fits[name].draws)}
    given = data.catch.set_index(["species", "year", "fleet"])["catch"].unstack(fill_value=0.0)
    catches = {name: given.loc[name].reindex(own) for name, own in years.items()}
    if any(catch.isna().any(axis=None) for catch in catches.values()):
        # Gaps must be filled as they were for the fits, which takes far longer.
        filled = select_series(data, settings).catch_by_fleet
        return {name: filled[name].loc[own] for name, own in years.items()}
    return catches


def _with_money(
    fleet: EffectiveFleet,
    data: FisheryData,
    catches: dict[str, pd.DataFrame],
    today: Today,
    settings: Settings,
) -> EffectiveFleet:
    """Add prices, then costs, then their spread, as far as the data go."""
    base_year, dated = today.years[-1], {int(y) for y in (*data.price["year"], *data.cost["year"])}
    years = range(min([*dated, *today.years]), max([*dated, base_year]) + 1)
    flags = [*fleet.flags, *today.flags, *deflator_flags(data.deflator, dated, base_year)]

    price = deflated(data.price, ["price"], data.deflator, base_year)
    prices, price_flags = fleet_prices(price, data.catch, catches, today, years)
    flags += price_flags
    if prices is None:
        return replace(fleet, flags=tuple(flags))

    cost = deflated(data.cost, MONEY_COLUMNS, data.deflator, base_year)
    revenue = (fleet.fleet_catch * prices.today).sum(axis=0)
    costs, cost_flags = fleet_costs(
        cost, today, revenue, prices.other_revenue, years, settings.fleets
    )
    fleet = replace(fleet, fleet_price=prices.today, costs=costs, flags=(*flags, *cost_flags))
    if fleet.price is None or fleet.net_price is None or costs is None:
        return fleet

    kept = fleet.net_price / np.where(fleet.price > 0, fleet.price, 1.0)
    spread = yearly_spread(costs, prices.yearly * kept[:, None], settings)
    yearly_cost = effort_weighted(costs.yearly.T, fleet.fleet_effort)
    flags = [
        *fleet.flags,
        *cost_spread_flags(yearly_cost, years, not data.deflator.empty, settings),
    ]
    if settings.policy.price_risk:
        flags += price_spread_flags(prices.yearly, fleet.stocks.species)
    return replace(fleet, spread=spread if len(spread.cost) else None, flags=tuple(flags))
