"""Each fleet's accounts in each year, as the input files give them."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.fleets.accounts import profit_lines
from shoal.fleets.books import CAPITAL, CREW, FIXED, Books
from shoal.fleets.costs import CostRecord
from shoal.fleets.money import from_nearest_year
from shoal.fleets.prices import Prices
from shoal.fleets.record import Record

_EXTRAS = {"fixed_cost": FIXED, "crew_cost": CREW, "capital_cost": CAPITAL}
COUNTS = ("effort", "catch", "landings", "discards", "vessels", "jobs")


@dataclass(frozen=True)
class Observed:
    """Lines by name, each (fleet, year) and NaN where unknown, in constant money.

    `whole` covers all that a fleet does, and `fitted` the fitted stocks with their part of the
    costs. effort is in multiples of today's. Money times price_level (year,) is as in the files.
    """

    years: range
    effort: Floats
    whole: dict[str, Floats]
    fitted: dict[str, Floats]
    price_level: Floats


def observed_accounts(
    record: Record,
    books: Books,
    prices: Prices | None,
    history: CostRecord,
    price_level: Floats,
    is_allocated: bool,
) -> Observed:
    """Each year's costs are allocated by that year's revenue, or if it had none the nearest's."""
    whole, fitted = (_counts(record, s) for s in (slice(None), slice(len(books.removals))))
    if prices is not None:
        other = prices.unfitted_revenue + np.nan_to_num(history.totals["other_revenue"])
        fitted["revenue"] = np.where(prices.is_priced, prices.revenue, np.nan)
        whole["revenue"] = total = fitted["revenue"] + other
        share = ratio(fitted["revenue"], total)
        share = np.where(total == 0, np.nan_to_num(from_nearest_year(share)), share)
        if books.costs is not None:
            borne = share if is_allocated else np.ones_like(share)
            crew_borne = share if books.costs.is_crew_shared else borne
            whole |= _money(books, history, total, 1.0, 1.0)
            fitted |= _money(books, history, fitted["revenue"], borne, crew_borne)
            if "crew_cost" in whole and "jobs" in whole:
                jobs = np.where(whole["jobs"] > 0, whole["jobs"], np.nan)
                whole["pay_per_job"] = fitted["pay_per_job"] = history.totals["crew_cost"] / jobs
    return Observed(record.years, history.effort, whole, fitted, price_level)


def _counts(record: Record, species: slice) -> dict[str, Floats]:
    catch, landings = (
        np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))
        for values in (record.removals[species], record.landings[species])
    )
    lines = {"effort": record.effort, "catch": catch}
    if (record.landings < record.removals).any():
        lines |= {"landings": landings, "discards": catch - landings}
    counts = {"vessels": record.vessels, "jobs": record.jobs}
    return lines | {name: values for name, values in counts.items() if not np.isnan(values).all()}


def _money(
    books: Books,
    history: CostRecord,
    revenue: Floats,
    borne: Floats | float,
    crew_borne: Floats | float,
) -> dict[str, Floats]:
    assert books.costs is not None
    spent = {name: borne * totals for name, totals in history.totals.items()}
    spent["crew_cost"] = crew_borne * history.totals["crew_cost"]
    lines = {n: v for n, v in spent.items() if n != "other_revenue" and not np.isnan(v).all()}
    # A cost that a fleet never gives counts as zero; one that it lacks in some year does not.
    extras = {
        name: np.where(books.costs.is_given[kind][:, None], spent[name], 0.0)
        for name, kind in _EXTRAS.items()
    }
    counted = [extras[name] for name, kind in _EXTRAS.items() if books.costs.is_counted[kind]]
    cost = sum(counted, spent["variable_cost"])
    lines |= {"cost": cost, "profit": revenue - cost}
    return lines | profit_lines(revenue, spent["variable_cost"], *extras.values())
