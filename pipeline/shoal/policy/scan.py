"""Finding every peak of a curve over effort, on a grid that resolves each species' scale."""

from collections.abc import Callable

import numpy as np

from shoal.arrays import Floats
from shoal.policy.fishery import Fishery, ratio
from shoal.policy.optima import last_peak, refine_roots

_MSY_MULTIPLES = np.array([0.5, 1.0, 1.5, 2.0, 3.0])
# For shapes over 2 the slope falls without bound just before a collapse.
_GAPS = np.array([1e-1, 1e-2, 1e-4, 1e-8, 1e-13])
_COLLAPSE_MULTIPLES = np.r_[1 - _GAPS, 1 + _GAPS[[0, -1]]]
_VALUES_AT_ONCE = 300_000


def effort_grid(fishery: Fishery, top: Floats, points: int, resolved: int) -> Floats:
    """Ascending efforts (point, draw) from 0 to `top`.

    `points` of them are geometric. The rest surround the MSY and collapse efforts of the
    `resolved` species with the most valuable MSY.
    """
    value = np.where(fishery.q > 0, fishery.price * fishery.fmsy * fishery.bmsy, -1.0)
    chosen = np.argsort(-value, axis=1)[:, :resolved]
    scales = fishery.net_of_background().e_msy
    lowest = np.minimum(scales.min(axis=1), top) / 30
    geometric = top * np.geomspace(ratio(lowest, top, 1.0), 1.0, points)
    parts = [np.zeros((1, len(top))), geometric]
    for efforts, multiples in ((scales, _MSY_MULTIPLES), (fishery.e_collapse, _COLLAPSE_MULTIPLES)):
        if np.isfinite(efforts).any():
            around = np.multiply.outer(multiples, np.take_along_axis(efforts, chosen, axis=1).T)
            parts.append(around.reshape(-1, len(top)))
    return np.sort(np.minimum(np.concatenate(parts), top), axis=0)


def on_grid(function: Callable[[Floats], Floats], fishery: Fishery, grid: Floats) -> Floats:
    """function(efforts) over a grid (point, draw), a few points at a time to bound memory."""
    size = max(1, _VALUES_AT_ONCE // fishery.r.size)
    return np.concatenate([function(grid[at : at + size]) for at in range(0, len(grid), size)])


def local_maxima(fishery: Fishery, discount_rate: float = 0.0) -> Floats:
    """Every positive effort, ascending, at which profit or present value peaks in a single draw."""

    def slope(part: Fishery, effort: Floats) -> Floats:
        return part.profit_slope(effort, discount_rate)

    top = 1.01 * last_peak(fishery, discount_rate)
    grid = effort_grid(fishery, top, points=4000, resolved=fishery.r.shape[1])
    slopes = on_grid(lambda effort: slope(fishery, effort), fishery, grid)[:, 0]
    at = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
    return refine_roots(slope, fishery, 0 * at, grid[at, 0], grid[at + 1, 0])
