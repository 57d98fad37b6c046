"""Effective sample size and R-hat for draws of shape (ensemble, step, walker)."""

from functools import lru_cache

import numpy as np
from scipy import special

from shoal.arrays import BAND_PROBABILITIES, Floats, Ints

RHAT_LIMIT = 1.01
_ROUNDING = 1e-12  # logarithms that differ by less belong to a fixed quantity


def effective_size(draws: Floats, probabilities: tuple[float, ...] = BAND_PROBABILITIES) -> float:
    """The least effective size for the mean and the quantiles; NaN for a constant.

    It comes from the spread between the walkers' own averages, so a walker that never moves
    counts as one draw, which an autocorrelation window would miss.
    """
    ordered = np.sort(draws, axis=None)
    if ordered[-1] - ordered[0] < _ROUNDING:
        return np.nan
    statistics = [(draws.mean(axis=1), ordered.var())]
    for probability in probabilities:
        shares = (draws <= ordered[int(probability * draws.size)]).mean(axis=1)
        statistics.append((shares, shares.mean() * (1 - shares.mean())))
    sizes = [
        means.size * variance / between
        for means, variance in statistics
        if (between := means.var(ddof=1)) > 0
    ]
    return float(min([draws.size, *sizes]))


def rhat(draws: Floats) -> float:
    """Rank-normalised, folded, split R-hat (Vehtari et al. 2021) between whole ensembles.

    Walkers of one ensemble share a start and a proposal, so they cannot check each other.
    """
    if np.ptp(draws) < _ROUNDING:
        return np.nan
    half = draws.shape[1] // 2
    groups = draws[:, -2 * half :].reshape(2 * len(draws), -1)
    order = np.argsort(groups, axis=None)
    ordered = groups.ravel()[order]
    # Folding leaves two sorted runs, which a stable sort merges in one pass.
    folded = order[np.argsort(np.abs(ordered - ordered[len(order) // 2]), kind="stable")]
    return max(_plain_rhat(each // groups.shape[1], len(groups)) for each in (order, folded))


@lru_cache(maxsize=1)
def _normal_scores(count: int) -> Floats:
    return special.ndtri((np.arange(count) + 0.625) / (count + 0.25))


def _plain_rhat(group_by_rank: Ints, groups: int) -> float:
    scores, length = _normal_scores(len(group_by_rank)), len(group_by_rank) // groups
    means = np.bincount(group_by_rank, scores) / length
    within = (scores @ scores / len(scores) - np.mean(means**2)) * length / (length - 1)
    return float(np.sqrt((length - 1) / length + means.var(ddof=1) / within))
