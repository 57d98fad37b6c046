"""From the data and the stocks' fits to the effective fleet."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.flags import FISHERY, Flag
from shoal.fleets import series
from shoal.fleets.books import COST_KINDS, Books, Levels
from shoal.fleets.costs import MONEY_COLUMNS, CostRecord, cost_record, counted_costs, fleet_costs
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.money import deflated, deflator_flags, from_nearest_year, price_level
from shoal.fleets.observed import observed_accounts
from shoal.fleets.paired import Fitted, pair_stocks, pairing_flags, past_biomass, reference_excess
from shoal.fleets.prices import Prices, fleet_prices
from shoal.fleets.record import Record, fleet_record, todays_books
from shoal.fleets.spread import cost_spread_flags, price_spread_flags, yearly_spread
from shoal.fleets.today import Today, describe_today
from shoal.fleets.variation import MAX_YEARS, SeriesGroup, estimate_variation
from shoal.ingest.data import DataLike, FisheryData, as_data
from shoal.settings import Settings
from shoal.settings.file import SettingsLike, as_settings
from shoal.stocks.selection import select_series
from shoal.wording import listed

# Draws times species. Advice needs under 1 kB of memory for each.
MAX_VALUES = 1_500_000
_NO_EFFORT = (
    "No fleet has effort for the fitted stocks' catch, so the advice stops at each stock's own MSY "
    "and projections. MMSY needs an effort table, and MMEY prices and costs as well."
)
_UNLIKE_UNITS = (
    "The fleets' efforts are in unlike units and are not added. The fishery's effort is a multiple "
    "of today's, and its costs and taxes per unit effort are for a year at today's effort. "
    "fleet_results.csv has each fleet's effort and tax in its own unit."
)


def aggregate_fleets(
    data: DataLike, fits: Mapping[str, Fitted], settings: SettingsLike = None
) -> EffectiveFleet:
    """Join the fleets into one, on joint draws of the stocks whose fits have draws.

    Args:
        data: From `read_data`, or the folder or data frames that it takes.
        fits: The stocks' fits by species, from `fit_stocks`.
        settings: `fleets` says what counts as today and as a cost, and `policy.draws` how many
            draws to make. Default: `Settings()`.

    Returns:
        The effective fleet. With prices, costs and catchabilities as in the reference years, it
        gives today's catch, revenue and cost at today's effort and biomass, in every draw.

    Raises:
        InputError: If no stock has draws, or the settings name a fleet or year that is not there.

    Example:
        >>> fleet = shoal.aggregate_fleets(data, shoal.fit_stocks(data))  # doctest: +SKIP
        >>> fleet.reference_years, fleet.effort  # doctest: +SKIP
    """
    settings = as_settings(settings)
    data = as_data(data, settings)
    catches = _fitted_catches(data, fits, settings)
    if not catches:
        raise InputError(
            "fits: no stock has posterior draws, so there is no fleet to describe. The fits' "
            "flags say why each failed."
        )
    today = describe_today(data, catches, settings.fleets)
    record = fleet_record(data, catches, today)
    draws = min(settings.policy.draws, MAX_VALUES // len(catches))
    stocks = pair_stocks(fits, today.stock_years, draws, settings.seed)
    flags = list(pairing_flags(stocks, data.species, bool(today.fleets)))
    if draws < settings.policy.draws:
        message = f"To fit in memory, advice on this many species uses only {draws:,} draws."
        flags.append(Flag(FISHERY, "fewer_draws", message))
    books, prices, history, money_flags = _books(data, record, today, settings)
    has_one_unit = books.steered < 2 or (
        settings.fleets.same_effort_unit and data.can_add_effort(today.fleets)
    )
    if not has_one_unit:
        flags.append(Flag(FISHERY, "effort_as_multiple", _UNLIKE_UNITS))
    level = price_level(data.deflator, record.years, today.years[-1])
    is_allocated = settings.fleets.cost_allocation != "none"
    caught = books.removals[:, : books.steered].sum(axis=0)
    fleet = EffectiveFleet(
        stocks=stocks,
        reference_years=tuple(today.years),
        past_biomass=past_biomass(fits, stocks, record.years, settings.seed),
        books=books,
        observed=observed_accounts(record, books, prices, history, level, is_allocated),
        levels=Levels.known(*books.removals.shape),
        multiples=np.ones(len(books.fleets)),
        catch_shares=caught / (caught.sum() or 1.0),
        has_one_unit=has_one_unit,
        capacity_adjustment=settings.fleets.capacity_adjustment,
        flags=(*flags, *money_flags),
    )
    if prices is not None and books.costs is not None:
        fleet = _with_spread(fleet, prices, history, not data.deflator.empty, settings)
    if not fleet.fleets:
        return fleet
    excess = reference_excess(fits, stocks, record.years[-MAX_YEARS:], settings.seed)
    return _with_variation(fleet, record, prices, history, excess, settings)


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


def _books(
    data: FisheryData, record: Record, today: Today, settings: Settings
) -> tuple[Books, Prices | None, CostRecord, list[Flag]]:
    """Today's books, with prices and then costs as far as the data go."""
    books, base_year = todays_books(record, today), today.years[-1]
    cost = deflated(data.cost, MONEY_COLUMNS, data.deflator, base_year)
    history = cost_record(cost, record, books)
    if not today.fleets:
        return books, None, history, [Flag(FISHERY, "no_effort", _NO_EFFORT)]
    dated = {int(year) for year in (*data.price["year"], *data.cost["year"])}
    flags = [*today.flags, *deflator_flags(data.deflator, dated, base_year)]
    price = deflated(data.price, ["price"], data.deflator, base_year)
    prices, price_flags = fleet_prices(price, record, books, today)
    if prices is None:
        return books, None, history, flags + price_flags
    books, recent = replace(books, price=prices.today), record.places(today.years)
    costs, cost_flags = fleet_costs(history, prices, books, today, recent, settings.fleets)
    if costs is not None:
        cost_flags.append(Flag(FISHERY, "profit_counts", counted_costs(costs, books.steered)))
    return replace(books, costs=costs), prices, history, flags + price_flags + cost_flags


def _with_spread(
    fleet: EffectiveFleet,
    prices: Prices,
    history: CostRecord,
    is_deflated: bool,
    settings: Settings,
) -> EffectiveFleet:
    """Add the sample covariances that risk aversion weighs."""
    costs, price, net_price = fleet.costs, fleet.price, fleet.net_price
    assert costs is not None and price is not None and net_price is not None
    filled = np.nan_to_num(from_nearest_year(history.by_kind()))[costs.is_cost_of_effort]
    is_known = ~np.isnan(history.per_effort["variable_cost"])
    yearly = np.where(is_known, costs.allocation[:, None] * filled.sum(axis=0), np.nan)
    yearly = yearly[: fleet.books.steered]
    kept = net_price[0] / np.where(price > 0, price, 1.0)
    spread = yearly_spread(fleet.spending[0], yearly, prices.yearly * kept[:, None], settings)
    flags = [*cost_spread_flags(yearly.sum(axis=0), fleet.observed.years, is_deflated, settings)]
    if settings.policy.price_risk:
        flags += price_spread_flags(prices.yearly, fleet.stocks.species)
    return replace(fleet, spread=spread if len(spread.cost) else None, flags=(*fleet.flags, *flags))


def _with_variation(
    fleet: EffectiveFleet,
    record: Record,
    prices: Prices | None,
    history: CostRecord,
    excess: Floats,
    settings: Settings,
) -> EffectiveFleet:
    """Give each draw its own long-run prices, costs and catchabilities."""
    books, (species, fleets) = fleet.books, fleet.books.removals.shape
    found = {
        "catchability": series.catchability_series(record, books, fleet.stocks, fleet.past_biomass)
    }
    if prices is not None:
        found["price"] = series.price_series(prices, books)
    if prices is not None and books.costs is not None:
        found["cost"] = series.cost_series(history, prices, books, settings.fleets.cost_cv)
    found = {name: group for name, group in found.items() if name in settings.fleets.uncertain}
    if not found:
        return fleet
    sizes = {"price": species, "catchability": species + fleets, "cost": len(COST_KINDS) * fleets}
    groups = {name: found.get(name, series.steady(size, record)) for name, size in sizes.items()}
    years, draws = list(fleet.reference_years), len(fleet.stocks.r)
    variation = estimate_variation(groups, record.years, years, draws, settings.seed)
    # Catchability is catch over a draw's biomass in the reference years. The error in those few
    # years is already in the scatter of its series, so the draw's own is taken out again.
    own = slice(species, 2 * species)
    variation.level[:, own] += np.where(variation.sd[:, own] > 0, excess, 0.0)
    return replace(
        fleet,
        levels=series.as_levels(np.exp(variation.level), books),
        variation=variation,
        flags=(*fleet.flags, *_unknown_variation(found)),
    )


def _unknown_variation(groups: dict[str, SeriesGroup]) -> Iterator[Flag]:
    if single := [
        name
        for name, group in groups.items()
        if group.assumed_sd is None and (group.values > 0).sum(axis=1).max() < 2
    ]:
        message = (
            f"There is only one year of {listed(single)}, so the bands take that as known and are "
            "too narrow. Add years."
        )
        yield Flag(FISHERY, "level_taken_as_known", message)
