"""A stock's catch in consecutive years, and the gaps in it."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from shoal.flags import Flag
from shoal.settings.stocks import StockSettings
from shoal.stocks.series.observations import CannotFitError
from shoal.wording import year_spans

MAX_CATCH_GAP = 3


def reported_catch(
    species: str, rows: pd.DataFrame, stock: StockSettings, effort: pd.DataFrame
) -> tuple[pd.DataFrame, list[Flag]]:
    """Catch by year (consecutive) and fleet. It is NaN in gaps that are short enough to fill."""
    rows = rows[rows["year"].between(stock.first_year or -np.inf, stock.last_year or np.inf)]
    if not (rows["catch"] > 0).any():
        raise CannotFitError("it has no positive catch in the years chosen.")
    known_years = rows.loc[rows["catch"].notna(), "year"]
    years = range(known_years.min(), known_years.max() + 1)
    flags = []
    if blank_ends := set(rows["year"]) - set(years):
        message = f"No catch is known in {year_spans(blank_ends)}, so the fit leaves that out."
        flags.append(Flag(species, "missing_catch", message))
    given = rows.set_index(["year", "fleet"])["catch"]
    catch = given.unstack("fleet", fill_value=0.0).reindex(years)
    catch = catch.loc[:, (catch > 0).any()]
    idle = effort[effort["effort"] == 0].set_index(["year", "fleet"]).index
    for fleet in catch:
        cells = pd.MultiIndex.from_product([years, [fleet]])
        is_idle = cells.isin(idle)
        catch[fleet] = catch[fleet].mask(catch[fleet].isna() & is_idle, 0.0)
        if absent := list(catch.index[(catch[fleet] == 0) & ~cells.isin(given.index) & ~is_idle]):
            message = (
                f"The catch table has no row for {fleet} in {year_spans(absent)}, which counts "
                "as no catch. If the catch is unknown, add the row with an empty cell."
            )
            flags.append(Flag(species, "absent_rows", message))
    return catch, [*flags, *_gap_flags(species, catch, stock)]


def filled(catch: pd.DataFrame) -> pd.DataFrame:
    """Each fleet's unknown catches, from those of its neighbouring years."""
    return catch.interpolate(limit_direction="both")


def _gap_flags(species: str, catch: pd.DataFrame, stock: StockSettings) -> Iterator[Flag]:
    for fleet, is_unknown in catch.isna().items():
        if not is_unknown.any():
            continue
        gap = f"the catch of fleet {fleet} is unknown in {year_spans(catch.index[is_unknown])}"
        if max(sum(run) for _, run in groupby(is_unknown)) > MAX_CATCH_GAP:
            raise CannotFitError(
                f"{gap}, and Shoal fills at most {MAX_CATCH_GAP} years in a row. Enter "
                "estimates or zeros, or set the stock's first_year or last_year to avoid the gap."
            )
        message = f"Filled from the neighbouring years: {gap}."
        if stock.model != "spict":
            message += (
                " The model takes the filled catch as reported, so the bands omit this doubt."
            )
        yield Flag(species, "missing_catch", message)
