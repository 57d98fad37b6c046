"""Yearly series of money: in constant prices, as arrays, and with their gaps filled."""

from collections.abc import Iterator, Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd

from shoal.arrays import Floats
from shoal.flags import FISHERY, Flag
from shoal.wording import year_spans


def deflated(
    table: pd.DataFrame, columns: Sequence[str], deflator: pd.DataFrame, base_year: int
) -> pd.DataFrame:
    """The table with these columns in the prices of `base_year`; unchanged without a deflator."""
    if deflator.empty or table.empty:
        return table
    factor = 1 / price_level(deflator, table["year"], base_year)
    return table.assign(**{column: table[column] * factor for column in columns if column in table})


def price_level(deflator: pd.DataFrame, years: npt.ArrayLike, base_year: int) -> Floats:
    """That of each year, over the base year's; 1 without a deflator."""
    wanted = np.asarray(years, dtype=float)
    if deflator.empty:
        return np.ones_like(wanted)
    known = deflator.sort_values("year")
    dates, levels = known["year"].to_numpy(float), known["deflator"].to_numpy(float)
    return np.interp(wanted, dates, levels) / np.interp(base_year, dates, levels)


def deflator_flags(deflator: pd.DataFrame, years: set[int], base_year: int) -> Iterator[Flag]:
    """Say which prices money is in, and which of `years` the deflator lacks."""
    if deflator.empty or not years:
        return
    message = f"Prices and costs are in constant {base_year} money."
    if lacking := (years | {base_year}) - set(deflator["year"]):
        message += (
            f" The deflator lacks {year_spans(lacking)}, where it is interpolated, or held at its "
            "first or last value."
        )
    yield Flag(FISHERY, "constant_prices", message)


def as_array(table: pd.DataFrame, column: str, **axes: Sequence[object]) -> Floats:
    """One column of a long table, with an axis for each key; NaN where it has no row."""
    values = np.full([len(names) for names in axes.values()], np.nan)
    if column not in table:
        return values
    places = np.array([pd.Index(names).get_indexer(table[key]) for key, names in axes.items()])
    is_inside = (places >= 0).all(axis=0)
    values[tuple(places[:, is_inside])] = table[column].to_numpy(float)[is_inside]
    return values


def from_nearest_year(values: Floats) -> Floats:
    """Fill NaN from the nearest year on the last axis, the earlier of two equally near."""
    count = values.shape[-1]
    year, is_known = np.arange(count), ~np.isnan(values)
    before = np.maximum.accumulate(np.where(is_known, year, -2 * count), axis=-1)
    after = np.minimum.accumulate(np.where(is_known, year, 3 * count)[..., ::-1], axis=-1)[
        ..., ::-1
    ]
    nearest = np.where(year - before <= after - year, before, after)
    return np.take_along_axis(values, np.clip(nearest, 0, count - 1), axis=-1)


def loadings(series: Floats) -> Floats:
    """Deviations (..., year) whose squares sum to the sample variance of the known years.

    Unknown years get none, so the covariances of several series stay positive semi-definite.
    """
    is_known = ~np.isnan(series)
    count = is_known.sum(axis=-1, keepdims=True)
    mean = np.nansum(series, axis=-1, keepdims=True) / np.maximum(count, 1)
    is_signal = is_known & ~np.isclose(series, mean, rtol=1e-12, atol=0)
    return np.where(is_signal, series - mean, 0.0) / np.sqrt(np.maximum(count - 1, 1))
