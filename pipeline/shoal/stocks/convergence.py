"""Effective sample size and R-hat for draws of shape (ensemble, walker, step)."""

import numpy as np
from scipy import special

from shoal.arrays import BAND_PROBABILITIES, Floats


def effective_size(draws: Floats) -> float:
    """The least effective size for the mean, the median and both ends of the 95% interval.

    It comes from the spread between the walkers' own averages, so a walker that never moves
    counts as one draw, which an autocorrelation window would miss.
    """
    if draws.min() == draws.max():
        return np.nan
    chains = draws.reshape(-1, draws.shape[-1])
    statistics = [chains, *(chains <= cut for cut in np.quantile(chains, BAND_PROBABILITIES))]
    sizes = [draws.size]
    for values in statistics:
        means = values.mean(axis=1)
        variance = values.var() if values is chains else means.mean() * (1 - means.mean())
        if (between := means.var(ddof=1)) > 0:
            sizes.append(len(chains) * variance / between)
    return float(min(sizes))


def rhat(draws: Floats) -> float:
    """Rank-normalised, folded, split R-hat (Vehtari et al. 2021) between whole ensembles.

    Walkers of one ensemble share a start and a proposal, so they cannot check each other.
    """
    if draws.min() == draws.max():
        return np.nan
    half = draws.shape[-1] // 2
    groups = np.concatenate([draws[..., :half], draws[..., -half:]]).reshape(2 * len(draws), -1)
    folded = np.abs(groups - np.median(groups))
    return max(_plain_rhat(_normal_scores(values)) for values in (groups, folded))


def _normal_scores(values: Floats) -> Floats:
    ranks = np.empty(values.size)
    ranks[np.argsort(values, axis=None)] = np.arange(1, values.size + 1)
    return special.ndtri((ranks - 0.375) / (values.size + 0.25)).reshape(values.shape)


def _plain_rhat(groups: Floats) -> float:
    length, within = groups.shape[1], groups.var(axis=1, ddof=1).mean()
    return float(np.sqrt((length - 1) / length + groups.mean(axis=1).var(ddof=1) / within))
