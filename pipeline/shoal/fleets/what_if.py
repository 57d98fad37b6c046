"""The fleet under a what-if, and the check that the data allow it.

Costs are allocated to the fitted stocks before it, so a change in price moves no cost of effort.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError, suggestion
from shoal.fleets.books import COST_KINDS, CREW, Costs
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.spread import Spread
from shoal.ingest.data import FisheryData
from shoal.settings import Settings
from shoal.settings.what_if import DEFAULT, WhatIf
from shoal.wording import listed


def changed(fleet: EffectiveFleet, what_if: WhatIf) -> EffectiveFleet:
    """The same draws and years, with prices, costs, catchabilities and efforts multiplied."""
    books, species = fleet.books, fleet.stocks.species
    price = _multipliers(what_if.price, species)[:, None]
    costs = books.costs and _costs(books.costs, dict(what_if.cost.items()))
    if costs is not None and costs.is_crew_shared and what_if.price:
        costs = _repriced(costs, (books.revenue * price).sum(axis=0), what_if.price.get(DEFAULT, 1))
    books = replace(
        books,
        removals=books.removals * _catchability(what_if.catchability, species, books.fleets),
        price=None if books.price is None else books.price * price,
        costs=costs,
    )
    held = [what_if.effort.get(name, 1.0) for name in books.fleets[books.steered :]]
    multiples = fleet.multiples * np.r_[_multipliers(what_if.effort, fleet.fleets), held]
    after = replace(fleet, books=books, multiples=multiples)
    if fleet.spread is None:
        return after
    before, now = fleet.as_known().spending, after.as_known().spending
    cost = np.divide(now, before, out=np.ones_like(now), where=before > 0)
    return replace(after, spread=Spread(fleet.spread.price * price.T, fleet.spread.cost * cost))


def _multipliers(given: Mapping[str, float], names: Iterable[str]) -> Floats:
    return np.array([given.get(name, given.get(DEFAULT, 1.0)) for name in names])


def _catchability(
    given: Mapping[str, float], species: tuple[str, ...], fleets: tuple[str, ...]
) -> Floats:
    """Multipliers (species, fleet). A name that could be either is taken for the species'."""
    by_species = np.array([given.get(name, np.nan) for name in species])[:, None]
    by_fleet = np.array([np.nan if name in species else given.get(name, np.nan) for name in fleets])
    named = np.nan_to_num(by_species, nan=1.0) * np.nan_to_num(by_fleet, nan=1.0)
    return np.where(np.isnan(by_species) & np.isnan(by_fleet), given.get(DEFAULT, 1.0), named)


def _costs(costs: Costs, given: dict[str, float]) -> Costs:
    if "variable" in given:
        given = {"fuel": given["variable"], "other_variable": given["variable"]} | given
    by_kind = _multipliers(given, COST_KINDS)
    return replace(
        costs, whole=costs.whole * by_kind[:, None], crew_share=costs.crew_share * by_kind[CREW]
    )


def _repriced(costs: Costs, revenue: Floats, other_price: float) -> Costs:
    """Crews also share the revenue from unfitted species, which only the default price moves."""
    other = costs.other_revenue * other_price
    borne = np.divide(revenue, revenue + other, out=costs.crew_borne.copy(), where=revenue > 0)
    return replace(costs, other_revenue=other, crew_borne=borne)


def check_what_ifs(data: FisheryData, settings: Settings) -> None:
    """Refuse names that the data do not have, and changes to what they do not give."""
    problems = [
        f"settings, what_if.{name}{problem}"
        for name, what_if in settings.what_if.items()
        for problem in _problems(what_if, data, settings.fleets.background)
    ]
    if problems:
        raise InputError(*problems)


def _problems(what_if: WhatIf, data: FisheryData, background: list[str]) -> Iterator[str]:
    steered = sorted(set(data.effort["fleet"]) - set(background))
    if not steered:
        yield ": a what-if needs fleets with effort. Add an effort table, or remove the what-if."
        return
    fleets = sorted({*data.catch["fleet"], *data.effort["fleet"]})
    for part, kind, known in (
        ("price", "species", data.species),
        ("catchability", "species or fleet", [*data.species, *fleets]),
        ("effort", "fleet", fleets),
    ):
        for name in getattr(what_if, part):
            if name != DEFAULT and name not in known:
                yield f".{part}: no {kind} '{name}'. {suggestion(name, [*known, DEFAULT])}"
    if what_if.price and data.price.empty:
        yield ".price: the data have no prices. Add a price table, or remove this change."
    if what_if.cost and (data.cost.empty or data.price.empty):
        yield ".cost: that needs costs and prices. Add both tables, or remove this change."
    else:
        yield from _cost_problems(what_if, data, steered)


def _cost_problems(what_if: WhatIf, data: FisheryData, steered: list[str]) -> Iterator[str]:
    for kind in what_if.cost:
        if kind in (DEFAULT, "variable"):
            continue
        column = f"{kind}_cost"
        having = set(data.cost.dropna(subset=column)["fleet"] if column in data.cost else ())
        remedy = "change `variable` instead" if kind == "fuel" else "remove this change"
        if not having:
            yield f".cost.{kind}: the cost table has no {column}. Add that column, or {remedy}."
        elif kind == "fuel" and (lacking := set(steered) & set(data.cost["fleet"]) - having):
            yield (
                f".cost.fuel: the cost table has no fuel_cost for {listed(sorted(lacking))}. "
                f"Give it, as 0 for a fleet that burns none, or {remedy}."
            )
