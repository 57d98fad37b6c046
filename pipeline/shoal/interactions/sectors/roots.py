"""All the places where a function of one positive variable falls through zero, for every draw."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from shoal.arrays import Floats, Ints

SCAN_POINTS = 80


def falling_roots(
    function: Callable[[Floats, Ints], Floats], low: Floats, high: Floats
) -> tuple[Ints, Floats]:
    """The draws and the values of the roots of function(values, draws) in (low, high).

    The scan is even in both the value and its logarithm, since roots may lie at any scale.
    """
    draws = np.flatnonzero(high > low)
    ends = low[draws], high[draws]
    grid = np.sort(
        np.vstack([np.geomspace(*ends, SCAN_POINTS), np.linspace(*ends, SCAN_POINTS)[1:-1]]), axis=0
    )
    values = np.array([function(points, draws) for points in grid])
    column, step = np.nonzero(((values[:-1] > 0) & (values[1:] <= 0)).T)
    bracket = grid[step, column], grid[step + 1, column]
    draws = draws[column]
    if not len(draws):
        return draws, np.empty(0)
    return draws, find_root(lambda x, rows: function(x, rows.astype(int)), bracket, args=(draws,)).x
