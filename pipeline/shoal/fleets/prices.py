"""What each fleet gets for each species today, and how that has varied."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shoal.arrays import Bools, Floats
from shoal.flags import FISHERY, Flag
from shoal.fleets.books import Books
from shoal.fleets.money import as_array, from_nearest_year
from shoal.fleets.pooling import catch_weighted
from shoal.fleets.record import Record
from shoal.fleets.today import Today
from shoal.ingest.data import EVERY_FLEET
from shoal.wording import listed, percent, year_spans

# Profit leaves out species without a price, which is tolerable up to this share of the catch.
MAX_UNPRICED = 0.1


@dataclass(frozen=True)
class Prices:
    """Prices per unit landed, and what the fleets have earned at them.

    today is (species, fleet): zero for a species that has no price at all, and NaN for a background
    fleet that has none. yearly (species, year) is at today's mix of the steered fleets, and NaN in
    years without a price. revenue from the fitted stocks, and unfitted_revenue from the other
    species in the catch table, are (fleet, year). So is is_priced, which marks the years in which
    a fleet has prices that were not filled in.
    """

    today: Floats
    yearly: Floats
    revenue: Floats
    unfitted_revenue: Floats
    is_priced: Bools


def fleet_prices(
    price: pd.DataFrame, record: Record, books: Books, today: Today
) -> tuple[Prices | None, list[Flag]]:
    """Prices of the fitted stocks; None, with the reason, if too few have one."""
    fitted, steered, names = len(books.removals), books.steered, record.species
    filled, is_given = _price_array(price, names, today.all_fleets, record.years)
    is_priced = np.array(pd.Index(names).isin(price["species"]))
    landings = books.landings[:, :steered]
    is_usable, flags = _unpriced(names[:fitted], is_priced[:fitted], landings.sum(axis=1))
    if not is_usable:
        return None, flags
    # Another fleet's price can be for quite another product, so it is lent only where it must be.
    has_price = is_given.any(axis=(0, 2)) | (np.arange(len(books.fleets)) < steered)
    filled, landed = np.nan_to_num(filled), np.nan_to_num(record.landings)
    recent = record.places(today.years)
    is_borrowed = (landed > 0) & ~is_given & is_priced[:, None, None] & has_price[:, None]
    flags += _borrowed_flags(names[:fitted], is_borrowed[:fitted][..., recent], today)
    yearly = catch_weighted(filled[:fitted, :steered].swapaxes(1, 2), landings[:, None, :])
    mean = catch_weighted(filled[..., recent], landed[..., recent])[:fitted]
    revenue = np.where(has_price[:, None], filled * landed, np.nan)
    prices = Prices(
        today=np.where(has_price, mean, np.nan),
        yearly=np.where(is_given[:fitted, :steered].any(axis=1), yearly, np.nan),
        revenue=revenue[:fitted].sum(axis=0),
        unfitted_revenue=revenue[fitted:].sum(axis=0),
        is_priced=is_given.sum(axis=0) > 0,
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
    if share > MAX_UNPRICED:
        return False, [Flag(FISHERY, "no_prices", f"{left_out}: {cause}. Add a price for each.")]
    return True, [Flag(FISHERY, "unpriced_species", f"Revenue is too low: {cause}.")]


def _borrowed_flags(species: list[str], is_borrowed: Bools, today: Today) -> Iterator[Flag]:
    for name, cells in zip(species, is_borrowed, strict=True):
        if cells.any():
            fleets = listed(np.array(today.all_fleets)[cells.any(axis=1)])
            whose = f" for {fleets}" if len(today.all_fleets) > 1 else ""
            years = year_spans(np.array(today.years)[cells.any(axis=0)])
            message = (
                f"Prices are missing{whose} in {years}. Each comes from the fleet's nearest "
                "year, or if it has none from the other fleets."
            )
            yield Flag(name, "price_filled", message)
