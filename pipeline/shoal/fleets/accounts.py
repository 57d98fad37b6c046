"""The one function of accounts, with the lines of the EU's Annual Economic Report (STECF)."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.fleets.books import CAPITAL, CREW, FIXED, FUEL, OTHER_VARIABLE, Books, Costs, Levels

PROFIT_LINES = ("gross_value_added", "gross_profit", "net_profit")
_OPTIONAL_COSTS = {
    "fuel_cost": FUEL,
    "fixed_cost": FIXED,
    "crew_cost": CREW,
    "capital_cost": CAPITAL,
}


@dataclass(frozen=True)
class Accounts:
    """A year's lines by name, each (draw, fleet), and NaN for a fleet whose data lack it.

    The first `steered` fleets are those that the policies steer.
    """

    lines: dict[str, Floats]
    steered: int

    def __getitem__(self, line: str) -> Floats:
        return self.lines[line]

    def __contains__(self, line: str) -> bool:
        return line in self.lines

    def total(self, line: str) -> Floats:
        """The line of the steered fleets together (draw,)."""
        if line == "pay_per_job":
            jobs = self["jobs"][:, : self.steered]
            pay = np.where(jobs == 0, 0.0, self[line][:, : self.steered] * jobs)
            return ratio(pay.sum(axis=1), self.total("jobs"))
        return self[line][:, : self.steered].sum(axis=1)


def fleet_accounts(
    books: Books, levels: Levels, relative_biomass: Floats, effort: Floats, capacity: Floats
) -> Accounts:
    """Every fleet's accounts for one year.

    relative_biomass (draw, species), effort and capacity (draw, fleet) are multiples of today's.
    Fixed and capital costs, vessels and jobs follow capacity, which is effort in the long run.
    """
    steered = books.steered

    def caught(today: Floats, biomass: Floats) -> Floats:
        # Transposed, each fleet's draws lie side by side, which makes all that follows faster.
        by_steered = today[:, :steered].T @ (biomass * levels.catchability).T
        by_fleet = np.vstack([by_steered, today[:, steered:].T @ biomass.T]).T
        return by_fleet * levels.fishing_power * effort

    lines = {"catch": caught(books.removals, relative_biomass)}
    if (books.landed_share < 1).any():
        lines["landings"] = caught(books.landings, relative_biomass)
        lines["discards"] = np.maximum(lines["catch"] - lines["landings"], 0.0)
    if books.price is not None:
        lines["revenue"] = caught(books.revenue, relative_biomass * levels.price)
    if books.costs is not None:
        lines |= _money(books.costs, levels.cost, lines["revenue"], effort, capacity)
        if not books.costs.is_counted[FIXED]:
            capacity = np.ones_like(capacity)
    lines |= _employment(books, lines, capacity)
    shape = lines["catch"].shape
    return Accounts({name: np.broadcast_to(v, shape) for name, v in lines.items()}, steered)


def profit_lines(
    revenue: Floats, variable: Floats, fixed: Floats, crew: Floats, capital: Floats
) -> dict[str, Floats]:
    """Gross value added, gross profit and net profit. Variable cost includes fuel."""
    value_added = revenue - variable - fixed
    gross = value_added - crew
    return dict(zip(PROFIT_LINES, (value_added, gross, gross - capital), strict=True))


def crew_share(costs: Costs, cost_levels: Floats) -> Floats:
    """The crew's part of revenue (draw, fleet)."""
    return np.minimum(costs.crew_share * cost_levels[:, CREW], 1.0)


def _money(
    costs: Costs, levels: Floats, revenue: Floats, effort: Floats, capacity: Floats
) -> dict[str, Floats]:
    def paid(kind: int, multiple: Floats) -> Floats:
        # A cost that the settings leave out of profit stays as it is today.
        return costs.amounts[kind] * levels[:, kind] * (multiple if costs.is_counted[kind] else 1.0)

    spent = {kind: paid(kind, effort) for kind in (FUEL, OTHER_VARIABLE)}
    spent |= {kind: paid(kind, capacity) for kind in (FIXED, CAPITAL)}
    is_shared = costs.is_crew_shared
    spent[CREW] = revenue * crew_share(costs, levels) if is_shared else paid(CREW, effort)
    variable = spent[FUEL] + spent[OTHER_VARIABLE]
    counted = sum((spent[k] for k in (FIXED, CAPITAL, CREW) if costs.is_counted[k]), variable)
    lines = {"cost": counted, "profit": revenue - counted, "variable_cost": variable}
    lines |= {name: spent[k] for name, k in _OPTIONAL_COSTS.items() if costs.is_given[k].any()}
    if "fuel_cost" in lines:
        lines["fuel_cost"] = np.where(costs.is_given[FUEL], spent[FUEL], np.nan)
    return lines | profit_lines(revenue, variable, spent[FIXED], spent[CREW], spent[CAPITAL])


def _employment(books: Books, lines: dict[str, Floats], capacity: Floats) -> dict[str, Floats]:
    """These are of the whole fleet, whose other revenue is taken to move with the fitted part."""
    counts = {"vessels": books.vessels, "jobs": books.jobs}
    found = {name: today * capacity for name, today in counts.items() if not np.isnan(today).all()}
    if books.costs is not None and "crew_cost" in lines and "jobs" in found:
        pay = np.where(books.costs.is_given[CREW], lines["crew_cost"], np.nan)
        found["pay_per_job"] = ratio(pay, found["jobs"] * books.costs.crew_borne)
    return found
