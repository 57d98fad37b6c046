"""What each fleet gets for each species today, and how that has varied."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shoal.arrays import Bools, Floats
from shoal.flags import FISHERY, Flag
from shoal.fleets.money import as_array, from_nearest_year
from shoal.fleets.pooling import catch_weighted
from shoal.fleets.today import Today
from shoal.ingest.data import EVERY_FLEET
from shoal.wording import listed, percent, year_spans

# Profit leaves out species without a price, which is tolerable up to this share of the catch.
MOST_UNPRICED = 0.1


@dataclass(frozen=True)
class Prices:
    """today is (species, fleet), and zero for a species that has no price at all.

    yearly (species, year) is at today's mix of fleets, and NaN in years without a price.
    other_revenue (fleet,) is today's revenue from species that are not fitted.
    """

    today: Floats
    yearly: Floats
    other_revenue: Floats


def fleet_prices(
    price: pd.DataFrame,
    catch: pd.DataFrame,
    catches: dict[str, pd.DataFrame],
    today: Today,
    years: range,
) -> tuple[Prices | None, list[Flag]]:
    """Prices of the fitted stocks in `catches`; None, with the reason, if too few have one."""
    fitted, names = len(catches), [*catches, *sorted(set(catch["species"]) - set(catches))]
    filled, is_given = _price_array(price, names, today.fleets, years)
    is_priced = np.array(pd.Index(names).isin(price["species"]))
    fleet_catch = today.catch_per_effort * today.yearly_effort.mean(axis=1)
    is_usable, flags = _unpriced(names[:fitted], is_priced[:fitted], fleet_catch.sum(axis=1))
    if not is_usable:
        return None, flags
    recent = np.array(today.years) - years.start
    landed = np.nan_to_num(
        as_array(catch, "catch", species=names, fleet=today.fleets, year=today.years)
    )
    for row, by_year in enumerate(catches.values()):
        landed[row] = by_year.reindex(index=today.years, columns=today.fleets).fillna(0.0).T
    filled = np.nan_to_num(filled)
    is_borrowed = (landed > 0) & ~is_given[..., recent] & is_priced[:, None, None]
    flags += _borrowed_flags(names[:fitted], is_borrowed[:fitted], today)
    yearly = catch_weighted(filled[:fitted].swapaxes(1, 2), fleet_catch[:, None, :])
    prices = Prices(
        today=catch_weighted(filled[..., recent], landed)[:fitted],
        yearly=np.where(is_given[:fitted].any(axis=1), yearly, np.nan),
        other_revenue=(filled[..., recent] * landed)[fitted:].sum(axis=0).mean(axis=1),
    )
    return prices, flags


def _price_array(
    price: pd.DataFrame, species: list[str], fleets: list[str], years: range
) -> tuple[Floats, Bools]:
    """Prices (species, fleet, year), and which were given rather than filled in."""
    own = as_array(price, "price", species=species, fleet=fleets, year=years)
    common = as_array(price, "price", species=species, fleet=[EVERY_FLEET], year=years)
    given = np.where(np.isnan(own), common, own)
    means = price.groupby(["species", "year"], as_index=False)["price"].mean()
    of_others = from_nearest_year(as_array(means, "price", species=species, year=years))
    filled = from_nearest_year(given)
    return np.where(np.isnan(filled), of_others[:, None], filled), ~np.isnan(given)


def _unpriced(species: list[str], is_priced: Bools, catch: Floats) -> tuple[bool, list[Flag]]:
    left_out = "Revenue, profit, MMEY and all that rests on them are left out"
    if not is_priced.any():
        message = f"{left_out}: there are no prices. Add a price table, and a cost table."
        return False, [Flag(FISHERY, "no_prices", message)]
    names = [name for name, lacks in zip(species, ~is_priced & (catch > 0), strict=True) if lacks]
    if not names:
        return True, []
    share = catch[~is_priced].sum() / catch.sum()
    cause = f"there is no price for {listed(names)}, {percent(share)} of the fleets' catch"
    if share > MOST_UNPRICED:
        return False, [Flag(FISHERY, "no_prices", f"{left_out}: {cause}. Add a price for each.")]
    return True, [Flag(FISHERY, "unpriced_species", f"Revenue is too low: {cause}.")]


def _borrowed_flags(species: list[str], is_borrowed: Bools, today: Today) -> Iterator[Flag]:
    for name, cells in zip(species, is_borrowed, strict=True):
        if cells.any():
            fleets = listed(np.array(today.fleets)[cells.any(axis=1)])
            years = year_spans(np.array(today.years)[cells.any(axis=0)])
            message = (
                f"Prices are missing for {fleets} in {years}. Each comes from the fleet's nearest "
                "year, or if it has none from the other fleets."
            )
            yield Flag(name, "price_filled", message)
