"""Finding every peak of a curve over effort, on a grid that resolves each species' scale."""

from collections.abc import Callable

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.policy.fishery import Fishery
from shoal.policy.optima import last_peak, refine_roots

FINE_STEP = 0.002
# At a collapse the slope jumps, and for shapes over 2 it first falls without bound.
_AT_COLLAPSE = np.array([1 - 1e-13, 1 + 1e-13])
_NEAR_COLLAPSE = np.r_[1 - np.array([3e-2, 3e-3, 1e-4, 1e-8]), _AT_COLLAPSE]
VALUES_AT_ONCE = 300_000


def effort_grid(fishery: Fishery, top: Floats, step: float) -> Floats:
    """Ascending efforts (point, draw) from 0 to `top`.

    They are at most a relative `step` apart, and close in on every collapse.
    """
    lowest = np.minimum(fishery.net_of_background().e_msy.min(axis=1), top) / 30
    start = ratio(lowest, top, 1.0)
    geometric = top * np.geomspace(start, 1.0, 2 + int(-np.log(start.min()) / step))
    collapses = fishery.e_collapse[:, np.isfinite(fishery.e_collapse).any(axis=0)]
    multiples = _AT_COLLAPSE if fishery.is_logistic else _NEAR_COLLAPSE
    around = np.multiply.outer(multiples, collapses.T).reshape(-1, len(top))
    return np.sort(np.minimum(np.vstack([0 * top, geometric, around]), top), axis=0)


def on_grid(function: Callable[[Floats], Floats], fishery: Fishery, grid: Floats) -> Floats:
    """function(efforts) over a grid (point, draw), a few points at a time to bound memory."""
    size = max(1, VALUES_AT_ONCE // fishery.r.size)
    return np.concatenate([function(grid[at : at + size]) for at in range(0, len(grid), size)])


def local_maxima(fishery: Fishery, discount_rate: float = 0.0) -> Floats:
    """Every positive effort, ascending, at which profit or present value peaks in a single draw."""

    def slope(part: Fishery, effort: Floats) -> Floats:
        return part.profit_slope(effort, discount_rate)

    top = 1.01 * last_peak(fishery, discount_rate)
    grid = effort_grid(fishery, top, FINE_STEP)
    slopes = on_grid(lambda effort: slope(fishery, effort), fishery, grid)[:, 0]
    at = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0) & fishery.pays)
    return refine_roots(slope, fishery, 0 * at, grid[at, 0], grid[at + 1, 0])
