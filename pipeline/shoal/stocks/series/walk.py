"""The years in which catch is evidence, through a random walk on the harvest rate."""

import numpy as np

from shoal.arrays import Bools, Floats
from shoal.stocks.series.observations import StockSeries

MAIN_FLEET_SHARE = 0.5


def walk_steps(series: StockSeries) -> tuple[Bools, Floats]:
    """Whether the harvest rate walks from each catch year to the next, and the change in log catch.

    The walk skips a catch of zero, and one that was filled in as if it were exact. It also skips
    years in which the main fleets' CPUE is fitted, where it would count the same noise twice.
    """
    catch, cv = np.array(series.catch), np.array(series.catch_cv or 0.0)
    is_usable = (catch > 0) & ((cv > 0) | ~np.isin(series.years, series.filled_years))
    is_walked = is_usable[1:] & is_usable[:-1]
    change = np.diff(np.log(np.where(is_usable, catch, 1.0)))
    if has_effort_for_walk(series):
        has_effort = np.array(series.effort) > 0
        is_walked &= ~(has_effort[1:] & has_effort[:-1])
    return is_walked, change * is_walked


def has_effort_for_walk(series: StockSeries) -> bool:
    """Whether the main fleets' CPUE is fitted, so that their effort explains the harvest rate."""
    return bool(series.effort) and series.cpue_share >= MAIN_FLEET_SHARE


def is_never_walked(series: StockSeries) -> bool:
    """Whether effort takes the walk's place in every year, and no survey follows the last."""
    has_later_survey = any(index.years[-1] > series.years[-1] for index in series.indices)
    return has_effort_for_walk(series) and not (has_later_survey or walk_steps(series)[0].any())
