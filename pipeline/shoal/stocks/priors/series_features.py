"""The shape of a stock's catch and indices in a few numbers, with no population model."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.stocks.series.observations import StockSeries

MIN_INDEX_YEARS = 8
MAX_INDEX_LAG = 2  # years from the last index value to the last catch
SMOOTHING = 2.0  # variance of a year's index over that of the yearly change in log biomass
_MIN_CATCH = 0.01  # of the mean, so that no one year decides the spreads


class Features(NamedTuple):
    """Over the years from the first index value to the last catch, and free of units.

    Catch and the smoothed index are each scaled to a mean of 1, and are in logarithms. The
    harvest is their difference. Spreads and `length` are logarithms too.
    """

    first_index: float
    last_index: float
    lowest_index: float
    index_rise: float
    index_roughness: float
    index_noise: float
    last_catch: float
    peak_catch: float
    catch_roughness: float
    harvest_spread: float
    harvest_roughness: float
    low_harvest: float
    median_harvest: float
    catch_follows_index: float
    harvest_lowers_index: float
    length: float


def series_features(series: StockSeries) -> tuple[Features, float] | None:
    """The features and the mean catch of their years; None if the indices are too few or old."""
    series = series.within_catch_years()
    years = sorted({year for index in series.indices for year in index.years})
    if len(years) < MIN_INDEX_YEARS or series.years[-1] - years[-1] > MAX_INDEX_LAG:
        return None
    skipped = years[0] - series.first_year
    catch = np.array(series.catch[skipped:])
    if np.count_nonzero(catch) < MIN_INDEX_YEARS:
        return None
    # A closure says nothing of how steady the fishing was, and would pass for a large stock.
    fished = np.flatnonzero(catch)
    catch = np.interp(np.arange(len(catch)), fished, catch[fished])
    log_catch = np.log(np.maximum(catch / catch.mean(), _MIN_CATCH))
    return _described(log_catch, *_smoothed_index(series, skipped)), float(catch.mean())


def _smoothed_index(series: StockSeries, skipped: int) -> tuple[Floats, float]:
    """Log abundance (year,) by a random walk through all indices, and their scatter about it."""
    seen, years = series.observations(), len(series.catch) - skipped
    year = seen.year - skipped
    weight = 1 / np.bincount(year)[year]  # a year counts once, however many indices it has
    catchability, log_value = _on_shared_scales(series)
    design = np.hstack([np.eye(years)[year], np.eye(catchability.max() + 1)[catchability]])
    steps = np.diff(np.eye(years, design.shape[1]), axis=0)
    normal = design.T @ (weight[:, None] * design) + SMOOTHING * steps.T @ steps
    # The indices' own levels leave the common one open; it is scaled away below.
    normal[-1, -1] += 1.0
    fitted = np.linalg.solve(normal, design.T @ (weight * log_value))
    misfit = np.bincount(year, weight * (log_value - design @ fitted))[np.unique(year)]
    abundance = fitted[:years] - fitted[:years].max()
    return abundance - np.log(np.exp(abundance).mean()), float(misfit.std())


def _on_shared_scales(series: StockSeries) -> tuple[Ints, Floats]:
    """By observation: the number of its catchability, and its log over a level common to that."""
    seen, groups = series.observations(), [index.q_group for index in series.indices]
    first = [groups.index(group) if group else own for own, group in enumerate(groups)]
    log_level = np.log([index.level for index in series.indices])
    numbers, offsets = np.unique(first, return_inverse=True)[1], log_level - log_level[first]
    return numbers[seen.series], seen.log_value + offsets[seen.series]


def _described(catch: Floats, index: Floats, noise: float) -> Features:
    """The small constants keep a flat series from counting as an extreme one."""
    harvest, change = catch - index, np.diff(index)
    return Features(
        first_index=index[:3].mean(),
        last_index=index[-1],
        lowest_index=index.min(),
        index_rise=np.max(index - np.minimum.accumulate(index)),
        index_roughness=np.log(np.abs(change).mean() + 0.01),
        index_noise=np.log(noise + 0.03),
        last_catch=catch[-1],
        peak_catch=catch.max(),
        catch_roughness=np.log(np.abs(np.diff(catch)).mean() + 0.02),
        harvest_spread=np.log(harvest.std() + 0.05),
        harvest_roughness=np.log(np.diff(harvest).std() + 0.02),
        low_harvest=np.quantile(harvest, 0.1),
        median_harvest=float(np.median(harvest)),
        catch_follows_index=_damped_correlation(catch, index),
        harvest_lowers_index=_damped_correlation(harvest[:-1], -10 * change),
        length=np.log(len(catch)),
    )


def _damped_correlation(one: Floats, other: Floats) -> float:
    covariance = np.mean((one - one.mean()) * (other - other.mean()))
    return float(covariance / np.sqrt((one.var() + 0.01) * (other.var() + 0.01)))
