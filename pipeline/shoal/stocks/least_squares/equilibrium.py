"""The least-squares fit of catch against effort that takes every year for an equilibrium.

It determines only qK and q/r, and tends to overstate MSY for a declining stock.
"""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt
from scipy.optimize import brentq

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.stocks.growth_curve import bmsy_over_k, equilibrium_depletion

_NO_PEAK = (
    "the best equilibrium curve has no peak, because catch per unit effort does not fall with "
    "effort as the model requires. Use years with more contrast in effort, or a dynamic fit."
)


class EquilibriumFit(NamedTuple):
    """qK is catch per unit effort of the unfished stock, and q_over_r is per unit of effort."""

    qK: float
    q_over_r: float
    e_msy: float
    msy: float
    rss: float


def fit_equilibrium(effort: npt.ArrayLike, catch: npt.ArrayLike, shape: float) -> EquilibriumFit:
    """Fit yearly catch to yearly effort, for a growth shape (2 is Schaefer, 1 is Fox).

    Raises InputError where the series determine no curve with a peak.
    """
    efforts, catches = np.asarray(effort, dtype=float), np.asarray(catch, dtype=float)
    if len(np.unique(efforts[efforts > 0])) < 2:
        raise InputError("the equilibrium fit needs at least two different positive efforts.")
    scale = efforts.max()
    relative = efforts / scale
    if shape == 2:
        level, decline, residuals = _parabola(relative, catches)
    else:
        level, decline, residuals = _profiled_curve(relative, catches, np.array(shape, dtype=float))
    # Under this bound, the decline over the observed efforts is a rounding error.
    if level <= 0 or decline <= 1e-10:
        raise InputError(_NO_PEAK)
    e_msy = scale / (shape * decline)
    msy = level / scale * e_msy * bmsy_over_k(np.array(shape, dtype=float))
    values = (level / scale, decline / scale, e_msy, msy, residuals @ residuals)
    return EquilibriumFit(*map(float, values))


def _parabola(effort: Floats, catch: Floats) -> tuple[float, float, Floats]:
    design = np.column_stack([effort, -(effort**2)])
    (level, curvature), *_ = np.linalg.lstsq(design, catch)
    return level, curvature / level if level > 0 else 0.0, catch - design @ [level, curvature]


def _profiled_curve(effort: Floats, catch: Floats, shape: Floats) -> tuple[float, float, Floats]:
    """Scan the decline q/r, with the level qK in closed form, and refine every minimum."""

    def fit_at(decline: float) -> tuple[float, Floats, Floats]:
        curve = effort * equilibrium_depletion(decline * effort, shape)
        level = float(curve @ catch / (curve @ curve)) if curve @ curve > 0 else 0.0
        return level, catch - level * curve, curve

    def rss_slope(decline: float) -> float:
        level, residuals, curve = fit_at(decline)
        room = np.where(curve > 0, 1 - (shape - 1) * decline * effort, 1.0)
        return level * float(residuals @ (curve * effort / room))

    def rss(decline: float) -> float:
        return float(np.sum(fit_at(decline)[1] ** 2))

    grid = np.r_[0.0, np.geomspace(1e-4, 30 / effort[effort > 0].min(), 400)]
    slopes = np.array([rss_slope(decline) for decline in grid])
    minima = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
    declines = [brentq(rss_slope, grid[at], grid[at + 1], xtol=1e-15) for at in minima]
    best = min([0.0, grid[-1], *declines], key=rss)
    level, residuals, _ = fit_at(best)
    return level, best if best < grid[-1] else 0.0, residuals
