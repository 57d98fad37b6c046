"""Each fleet's costs, and the part of them that the fitted stocks bear."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shoal.arrays import Bools, Floats, Ints, ratio
from shoal.flags import FISHERY, Flag
from shoal.fleets.books import CAPITAL, COST_KINDS, CREW, FIXED, FUEL, Books, Costs
from shoal.fleets.money import as_array, from_nearest_year
from shoal.fleets.prices import Prices
from shoal.fleets.record import Record
from shoal.fleets.today import Today
from shoal.settings.policy import FleetSettings
from shoal.wording import listed, percent, year_spans

_EXTRAS = {"crew_cost": CREW, "fixed_cost": FIXED, "capital_cost": CAPITAL}
_TOTALS = ("total_cost", "other_revenue", "fuel_cost", *_EXTRAS)
MONEY_COLUMNS = ("cost_per_effort", *_TOTALS)
# Where fuel is the only variable cost, rounding can put it this far above the whole.
_ROUNDED = 1.01


@dataclass(frozen=True)
class CostRecord:
    """The whole fleets' yearly money (fleet, year) by name, NaN where unknown.

    The names are the cost table's, but that variable_cost stands for both ways of giving it.
    per_effort holds the same at today's effort, and effort the multiples of that.
    """

    totals: dict[str, Floats]
    per_effort: dict[str, Floats]
    effort: Floats

    def by_kind(self) -> Floats:
        """Costs at today's effort (kind, fleet, year)."""
        return _by_kind(self.per_effort)


def cost_record(cost: pd.DataFrame, record: Record, books: Books) -> CostRecord:
    """A background fleet without effort is taken to fish equally hard every year."""
    given = {
        name: as_array(cost, name, fleet=books.fleets, year=record.years) for name in MONEY_COLUMNS
    }
    has_effort = (books.effort > 0)[:, None]
    today = np.where(has_effort, books.effort[:, None], np.nan)
    effort = np.where(has_effort, record.effort / today, 1.0)
    per_effort = {name: ratio(given[name], effort) for name in _TOTALS}
    totals, stated = {name: given[name] for name in _TOTALS}, given["cost_per_effort"] * today
    for money, amount in ((per_effort, stated), (totals, stated * effort)):
        money["variable_cost"] = np.where(np.isnan(amount), money.pop("total_cost"), amount)
    return CostRecord(totals, per_effort, effort)


def fleet_costs(
    history: CostRecord,
    prices: Prices,
    books: Books,
    today: Today,
    recent: Ints,
    settings: FleetSettings,
) -> tuple[Costs | None, list[Flag]]:
    """Costs in the reference years, which lie at `recent`; None if a steered fleet has none."""
    steered, revenue = books.steered, books.revenue.sum(axis=0)
    is_given = {name: np.isfinite(s).sum(axis=1) > 0 for name, s in history.per_effort.items()}
    if lacking := list(np.array(today.fleets)[~is_given["variable_cost"][:steered]]):
        return None, [_no_costs(lacking, today.fleets)]
    effort = from_nearest_year(history.effort)[:, recent]
    mean = {}
    for name, series in history.per_effort.items():
        # A fleet that stays in port has no cost per unit effort, but may well have costs.
        given = history.totals[name][:, recent]
        filled = from_nearest_year(series)[:, recent] * effort
        mean[name] = np.nan_to_num(np.where(np.isnan(given), filled, given)).mean(axis=1)
    other = prices.unfitted_revenue[:, recent].mean(axis=1) + mean["other_revenue"]
    total = revenue + other
    fitted_share = np.divide(revenue, total, out=np.ones_like(total), where=total > 0)
    allocation = fitted_share if settings.cost_allocation != "none" else np.ones_like(total)
    is_known, is_crew_shared = is_given["variable_cost"], settings.crew_cost != "per_effort"
    crew_share = np.minimum(mean["crew_cost"] / np.where(total > 0, total, np.inf), 1)
    costs = Costs(
        whole=np.where(is_known & ~np.isnan(revenue), _by_kind(mean), np.nan),
        is_given=np.array([is_given[_column(kind)] & is_known for kind in COST_KINDS]),
        is_counted=_counted(settings),
        crew_share=np.where(is_known, crew_share, np.nan),
        is_crew_shared=is_crew_shared,
        allocation=allocation,
        crew_borne=fitted_share if is_crew_shared else allocation,
        other_revenue=other,
    )
    return costs, [
        *_filled_flags(history, recent, today),
        *_allocation_flags(revenue[:steered], total[:steered], settings),
        *_scope_flags(costs, today.fleets),
        *_fuel_flags(mean, costs, books.fleets),
        *_crew_flags(mean["crew_cost"][:steered] > total[:steered], costs, today.fleets),
    ]


def counted_costs(costs: Costs, steered: int) -> str:
    """One line that says what "profit" counts."""
    is_given = costs.is_given[:, :steered].sum(axis=1) > 0
    crew = "crew pay (a share of revenue)" if costs.is_crew_shared else "crew pay (by effort)"
    words = {CREW: crew, FIXED: "fixed costs", CAPITAL: "capital costs"}
    plain = words | {CREW: "crew pay"}
    counted = [text for kind, text in words.items() if is_given[kind] and costs.is_counted[kind]]
    variable = "fuel and other variable costs" if is_given[FUEL] else "variable costs"
    line = f"Profit is revenue less {listed([variable, *counted])}"
    if left_out := [plain[kind] for kind in words if is_given[kind] and not costs.is_counted[kind]]:
        line += f"; the settings leave out {listed(left_out)}"
    if lacking := [plain[kind] for kind in words if not is_given[kind]]:
        line += f"; the data do not give {listed(lacking)}"
    return f"{line}."


def _column(kind: str) -> str:
    return f"{kind.removeprefix('other_')}_cost"


def _by_kind(money: dict[str, Floats]) -> Floats:
    fuel = np.minimum(money["fuel_cost"], money["variable_cost"])
    other = money["variable_cost"] - np.nan_to_num(fuel)
    return np.array([fuel, other, *(money[_column(kind)] for kind in COST_KINDS[FIXED:])])


def _counted(settings: FleetSettings) -> Bools:
    is_counted = np.ones(len(COST_KINDS), dtype=bool)
    for name, kind in _EXTRAS.items():
        is_counted[kind] = (getattr(settings, name) or settings.fixed_cost) != "excluded"
    return is_counted


def _no_costs(lacking: list[str], fleets: list[str]) -> Flag:
    cause = "there are no costs for years with effort. Add a cost table."
    if lacking != fleets:
        cause = (
            f"there are no costs for {listed(lacking)}. Add them, or name such fleets in "
            "fleets.background to hold their harvest rate fixed."
        )
    message = f"Profit, MMEY and all that rests on them are left out: {cause}"
    return Flag(FISHERY, "no_costs", message)


def _filled_flags(history: CostRecord, recent: Ints, today: Today) -> Iterator[Flag]:
    for name, series in history.per_effort.items():
        is_ever_given = ~np.isnan(series).all(axis=1, keepdims=True)
        if (gaps := (np.isnan(series) & is_ever_given & (history.effort > 0))[:, recent]).any():
            message = (
                f"The {name.removeprefix('variable_')} of "
                f"{listed(np.array(today.all_fleets)[gaps.any(axis=1)])} is missing in "
                f"{year_spans(np.array(today.years)[gaps.any(axis=0)])}. The nearest year's value "
                "per unit effort is used."
            )
            yield Flag(FISHERY, "cost_filled", message)


def _allocation_flags(revenue: Floats, total: Floats, settings: FleetSettings) -> Iterator[Flag]:
    if revenue.sum() >= total.sum():
        return
    earned = f"The fitted stocks earn {percent(revenue.sum() / total.sum())} of the fleets' revenue"
    if settings.cost_allocation == "none":
        message = f"{earned}, but bear all of their costs, which pushes MMEY down."
    else:
        message = (
            f"{earned}, and bear each fleet's costs in proportion. Profit is that of these stocks "
            "alone. other_species.csv shows the advice if the other catch follows effort."
        )
    yield Flag(FISHERY, "cost_allocated", message)


def _scope_flags(costs: Costs, fleets: list[str]) -> Iterator[Flag]:
    left_out = []
    for name, kind in _EXTRAS.items():
        lacking = list(np.array(fleets)[~costs.is_given[kind, : len(fleets)]])
        is_asked_for = kind == CREW and not costs.is_crew_shared
        if lacking and (is_asked_for or lacking != fleets):
            message = f"There is no {name} for {listed(lacking)}, so it counts as zero."
            yield Flag(FISHERY, "cost_missing", message)
        if not costs.is_counted[kind] and lacking != fleets:
            left_out.append(name)
    if left_out:
        message = (
            f"Profit is before {listed(name.removesuffix('_cost') for name in left_out)} costs. "
            f"The policy full_cost_mmey shows MMEY with them, and "
            f"{listed(f'fleets.{name}' for name in left_out)} can count them throughout."
        )
        yield Flag(FISHERY, "variable_cost_only", message)


def _fuel_flags(mean: dict[str, Floats], costs: Costs, fleets: tuple[str, ...]) -> Iterator[Flag]:
    is_over = costs.is_given[FUEL] & (mean["fuel_cost"] > _ROUNDED * mean["variable_cost"])
    if is_over.any():
        message = (
            f"The fuel cost of {listed(np.array(fleets)[is_over])} exceeds its variable cost, of "
            "which it should be a part. Only the variable cost is counted, so profit may be too "
            "high. Add fuel to total_cost or cost_per_effort, or check their units."
        )
        yield Flag(FISHERY, "fuel_over_variable_cost", message)


def _crew_flags(is_over: Bools, costs: Costs, fleets: list[str]) -> Iterator[Flag]:
    if costs.is_crew_shared and costs.is_counted[CREW] and is_over.any():
        message = (
            f"The crew pay of {listed(np.array(fleets)[is_over])} exceeds its revenue, so it "
            "cannot be a share of it, and only as much as the revenue is counted. Check both, or "
            "set fleets.crew_cost to per_effort."
        )
        yield Flag(FISHERY, "crew_over_revenue", message)
