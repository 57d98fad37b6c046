"""Telling a quota from a catch by its numbers, where its name does not say."""

from typing import Literal, NamedTuple

import numpy as np

from shoal.ingest.reading.common_names import (
    hints_at_a_quota,
    is_fish_name,
    is_fleet_name,
    is_known_source,
    is_remainder,
    is_sector,
)

# How many times more coarsely than the catch a quota is rounded.
ROUND, VERY_ROUND = 10, 50
MIN_PERIODS = 5

Verdict = Literal["likely", "possible"] | None


class Suspect(NamedTuple):
    """A series, with the sum and the count of the others in each of its periods.

    is_odd: it alone has no known name
    is_part: it stands among areas or countries
    is_fleet: it stands in a column that is headed as that of fleets
    """

    name: str
    values: np.ndarray
    others: np.ndarray
    counts: np.ndarray
    is_odd: bool
    is_part: bool
    is_fleet: bool

    @property
    def uptake(self) -> np.ndarray:
        """The share of it that the others fill."""
        return np.minimum(self.others, 2 * self.values) / self.values

    def is_filled_to(self, share: float) -> bool:
        return bool(np.quantile(self.uptake, 0.2, method="lower") >= share)


def quota_verdict(series: Suspect) -> Verdict:
    """A quota is a ceiling that the others fill a good part of. So is many a large fleet."""
    name, uptake = series.name, series.uptake
    if not series.is_filled_to(0.25) or np.median(uptake) > 1.1:
        return None
    if hints_at_a_quota(name):
        return "likely"
    if is_fish_name(name) or is_fleet_name(name) or is_sector(name):
        return None
    if len(uptake) >= 3 and uptake.max() <= 1.1 and _looks_decided(series):
        return "likely"
    # A quota is overshot now and then.
    if len(uptake) < MIN_PERIODS or np.mean(uptake <= 1.02) < 0.8 or is_remainder(name):
        return None
    is_over_several = series.counts.min() > 1 and not is_known_source(name)
    is_binding = is_over_several and series.is_filled_to(0.75 if series.is_fleet else 0.5)
    is_coarser = resolution(series.values) > resolution(series.others)
    if (is_binding and series.is_odd) or _is_rolled_over(series):
        return "likely"
    if _is_round(series, VERY_ROUND) or (is_binding and is_coarser and series.is_filled_to(0.75)):
        return "likely"
    return "possible" if series.is_odd or is_binding else None


def _looks_decided(series: Suspect) -> bool:
    """Fixed or round. A fleet's catch is often a round guess too, so it must be filled further."""
    is_round = _is_round(series, VERY_ROUND if len(series.values) < MIN_PERIODS else ROUND)
    if series.is_part:
        return _is_fixed(series) or (is_round and series.is_filled_to(0.5))
    return (_is_fixed(series) or is_round) and series.is_filled_to(0.65)


def _is_fixed(series: Suspect) -> bool:
    """Whether values repeat, other than by being rounded to a few neighbouring figures."""
    values, count = series.values, len(set(series.values))
    is_coarse = count > 2 and np.ptp(values) < 1.5 * count * resolution(series.others)
    return count <= len(values) / 2 < len(set(series.others)) - 1 and not is_coarse


def _is_rolled_over(series: Suspect) -> bool:
    """Whether a figure often holds for a second period, which rounding does not explain."""
    held, also_held = (np.mean(np.diff(x) == 0) for x in (series.values, series.others))
    is_precise = np.median(series.values) > 200 * resolution(series.others)
    is_often = held >= 0.2 and held * (len(series.values) - 1) > 1.5
    return _is_fixed(series) or bool(is_often and is_precise and not also_held)


def _is_round(series: Suspect, coarser: int) -> bool:
    least = max(coarser * resolution(series.others), 0.002 * series.values.max())
    return bool(resolution(series.values, (5, 1)) >= least)


def resolution(values: np.ndarray, digits: tuple[int, ...] = (1,)) -> float:
    """The power of ten, times one of `digits`, to which these values seem to be rounded."""
    sample = values[values > 0][:200]
    steps = np.outer(10.0 ** np.arange(9, -10, -1), digits).ravel()
    ratios = sample[:, None] / steps
    is_whole = ((abs(ratios - ratios.round()) < 1e-6) & (ratios > 0.5)).all(axis=0)
    return float(steps[is_whole.argmax()]) if len(sample) and is_whole.any() else 0.0
