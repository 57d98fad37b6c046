"""How far a stock's indices may reach beyond its catch."""

from collections.abc import Iterator

from shoal.flags import Flag
from shoal.settings.stocks import StockSettings
from shoal.stocks.series.observations import Index
from shoal.wording import listed, year_spans

# Further from the catch, a fit would rest mostly on catches that nobody reported.
MAX_YEARS_BEFORE, MAX_YEARS_AFTER = 10, 3


def index_years(catch_years: range, stock: StockSettings) -> range:
    """The years from which index values are fitted."""
    if not stock.beyond_catch_years:
        return catch_years
    # What is stated of the first year is meant of the first catch, unless that year is named.
    is_start_stated = stock.initial == "K" or stock.priors.initial_depletion is not None
    first = catch_years.start - (0 if is_start_stated else MAX_YEARS_BEFORE)
    if stock.first_year:
        first = max(stock.first_year, catch_years.start - MAX_YEARS_BEFORE)
    last = catch_years[-1] + MAX_YEARS_AFTER
    return range(first, min(stock.last_year or last, last) + 1)


def beyond_catch_flags(
    species: str, indices: tuple[Index, ...], catch_years: range
) -> Iterator[Flag]:
    """What the model assumes of the years that have an index but no catch."""
    first, last = catch_years[0], catch_years[-1]
    if earlier := [index for index in indices if index.years[0] < first]:
        years = range(min(index.years[0] for index in earlier), first)
        message = (
            f"The fit starts in {years[0]} with {listed(index.name for index in earlier)}. The "
            f"catch of {year_spans(years)} is unknown, and is estimated around that of {first}, "
            f"with a CV of 1. Add that catch, or set first_year: {first} to start with the catch."
        )
        yield Flag(species, "index_before_catch", message)
    if later := [index for index in indices if index.years[-1] > last]:
        message = (
            f"The fit uses {listed(index.name for index in later)} up to "
            f"{max(index.years[-1] for index in later)}, after the last catch. Status is still "
            f"that of {last}. Set last_year: {last} to leave the later values out."
        )
        yield Flag(species, "index_after_catch", message)
