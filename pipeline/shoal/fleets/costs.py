"""Each fleet's cost per unit effort, as far as the fitted stocks bear it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.flags import FISHERY, Flag
from shoal.fleets.money import as_array, from_nearest_year
from shoal.fleets.today import Today
from shoal.settings.policy import FleetSettings
from shoal.wording import listed, percent, year_spans

MONEY_COLUMNS = ("cost_per_effort", "total_cost", "other_revenue", "fixed_cost", "crew_cost")
_EXTRAS = ("crew_cost", "fixed_cost")


@dataclass(frozen=True)
class Costs:
    """Costs per unit of today's effort (fleet,), already multiplied by `allocation`.

    crew and fixed are zero where not given. crew_share is crew pay over all of a fleet's revenue.
    per_effort holds the costs that the settings count, and yearly (fleet, year) their history,
    NaN where unknown; `counted` names those of crew_cost and fixed_cost that they include.
    kept_share is the part of revenue that counts towards profit.
    """

    allocation: Floats
    variable: Floats
    crew: Floats
    fixed: Floats
    crew_share: Floats
    per_effort: Floats
    kept_share: Floats
    yearly: Floats
    counted: tuple[str, ...]


def fleet_costs(
    cost: pd.DataFrame,
    today: Today,
    revenue: Floats,
    unfitted_revenue: Floats,
    years: range,
    settings: FleetSettings,
) -> tuple[Costs | None, list[Flag]]:
    """Costs, given today's revenue (fleet,) from fitted and other species; None if some lack."""
    history = _per_effort(cost, today, years)
    if lacking := list(np.array(today.fleets)[np.isnan(history["variable"]).all(axis=1)]):
        return None, [_no_costs(lacking, today.fleets)]
    recent, effort = np.array(today.years) - years.start, today.yearly_effort
    filled = {name: np.nan_to_num(from_nearest_year(series)) for name, series in history.items()}
    mean = {
        name: (s[:, recent] * effort).sum(axis=1) / effort.sum(axis=1) for name, s in filled.items()
    }
    total = revenue + unfitted_revenue + mean["other_revenue"] * effort.mean(axis=1)
    allocation = np.ones_like(total)
    if settings.cost_allocation == "revenue_share":
        np.divide(revenue, total, out=allocation, where=total > 0)
    crew_share = np.minimum(
        mean["crew_cost"] * effort.mean(axis=1) / np.where(total, total, np.inf), 1
    )
    counted = [name for name in _EXTRAS if getattr(settings, name) == "per_effort"]
    costs = Costs(
        allocation=allocation,
        variable=allocation * mean["variable"],
        crew=allocation * mean["crew_cost"],
        fixed=allocation * mean["fixed_cost"],
        crew_share=crew_share,
        per_effort=allocation * sum((mean[name] for name in counted), mean["variable"]),
        kept_share=1 - crew_share * (settings.crew_cost == "revenue_share"),
        yearly=allocation[:, None] * sum((filled[name] for name in counted), history["variable"]),
        counted=tuple(counted),
    )
    return costs, [
        *_filled_flags(
            {name: series[:, recent] for name, series in history.items()}, history, today
        ),
        *_allocation_flags(revenue, total, settings),
        *_scope_flags(history, today.fleets, settings),
    ]


def _per_effort(cost: pd.DataFrame, today: Today, years: range) -> dict[str, Floats]:
    """Each kind of money per unit effort (fleet, year), NaN where unknown."""
    given = {name: as_array(cost, name, fleet=today.fleets, year=years) for name in MONEY_COLUMNS}
    effort = today.effort.reindex(years).to_numpy(float).T
    stated = given.pop("cost_per_effort")
    history = {name: money / np.where(effort > 0, effort, np.nan) for name, money in given.items()}
    history["variable"] = np.where(np.isnan(stated), history.pop("total_cost"), stated)
    return history


def _no_costs(lacking: list[str], fleets: list[str]) -> Flag:
    cause = "there are no costs for years with effort. Add a cost table."
    if lacking != fleets:
        cause = (
            f"there are no costs for {listed(lacking)}. Add them, or name such fleets in "
            "fleets.background to hold their harvest rate fixed."
        )
    message = f"Profit, MMEY and all that rests on them are left out: {cause}"
    return Flag(FISHERY, "no_costs", message)


def _filled_flags(
    recent: dict[str, Floats], history: dict[str, Floats], today: Today
) -> Iterator[Flag]:
    for name, series in recent.items():
        is_ever_given = ~np.isnan(history[name]).all(axis=1, keepdims=True)
        if (gaps := np.isnan(series) & is_ever_given & (today.yearly_effort > 0)).any():
            message = (
                f"The {'cost' if name == 'variable' else name} of "
                f"{listed(np.array(today.fleets)[gaps.any(axis=1)])} is missing in "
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
            "alone: a change in effort also changes the other catch, which is not modelled."
        )
    yield Flag(FISHERY, "cost_allocated", message)


def _scope_flags(
    history: dict[str, Floats], fleets: list[str], settings: FleetSettings
) -> Iterator[Flag]:
    left_out = []
    for name in _EXTRAS:
        lacking = list(np.array(fleets)[np.isnan(history[name]).all(axis=1)])
        is_counted = getattr(settings, name) != "excluded"
        if lacking and (is_counted or lacking != fleets):
            message = f"There is no {name} for {listed(lacking)}, so it counts as zero."
            yield Flag(FISHERY, "cost_missing", message)
        if not is_counted and lacking != fleets:
            left_out.append(name)
    if left_out:
        message = (
            f"Profit is before {listed(name.removesuffix('_cost') for name in left_out)} costs. "
            f"The policy full_cost_mmey shows MMEY with them, and "
            f"{listed(f'fleets.{name}' for name in left_out)} can count them throughout."
        )
        yield Flag(FISHERY, "variable_cost_only", message)
