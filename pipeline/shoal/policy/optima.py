"""Reference efforts of each draw. All optima are global; results have shape (draw,)."""

from collections.abc import Callable

import numpy as np
import numpy.typing as npt
from scipy.optimize.elementwise import find_root

from shoal.arrays import Floats, Ints, ratio
from shoal.policy.fishery import ROUNDING, Fishery, largest_finite
from shoal.policy.objective import Objective, catch_objective, logistic_optima, profit_objective
from shoal.stocks.growth_curve import equilibrium_depletion

# Draws are solved in blocks of about this many values, which stay in the processor's cache.
_BLOCK = 30_000
# The search for discounted MMEY raises effort by this factor at a time.
_STEP = 1.02


def maximise(objective: Objective, penalties: npt.ArrayLike, cap: npt.ArrayLike = np.inf) -> Floats:
    """Best effort in [0, cap] (draw, level), for penalties of shape (level,) or (draw, level)."""
    solver = logistic_optima
    if not np.all(objective.shape == 2):
        # Importing numba takes longer than solving a logistic fishery.
        from shoal.policy.branch_and_bound import global_optima as solver

    draws, species = objective.weight.shape
    levels = np.atleast_2d(np.asarray(penalties, dtype=float))
    levels = np.broadcast_to(levels, (draws, levels.shape[1]))
    caps = np.broadcast_to(np.asarray(cap, dtype=float), draws)
    optima, size = np.empty(levels.shape, order="F"), max(1, _BLOCK // species)
    for first in range(0, draws, size):
        block = slice(first, first + size)
        part = Objective(*(values[block] for values in objective))
        optima[block] = solver(part, levels[block], caps[block])
    return optima


def mmsy(fishery: Fishery) -> Floats:
    """The effort with the most long-run catch of all species together.

    Args:
        fishery: The parameters of each draw. Background catch counts too.

    Returns:
        Effort (draw,), in the unit that `q` is per. It is the highest of all peaks.

    Example:
        >>> fishery = Fishery.of(r=[1.0], K=[1.0], q=[1.0], price=[2.0], cost=1.0)
        >>> mmsy(fishery).tolist()
        [0.5]
    """
    return maximise(catch_objective(fishery), 0.0)[:, 0]


def mmey(fishery: Fishery, cap: npt.ArrayLike = np.inf) -> Floats:
    """The effort with the most long-run profit.

    Args:
        fishery: The parameters of each draw.
        cap: The most effort that is allowed: a number, or (draw,).

    Returns:
        Effort (draw,), at the highest of all peaks. Zero means that fishing never pays.

    Example:
        >>> fishery = Fishery.of(r=[1.0], K=[1.0], q=[1.0], price=[2.0], cost=1.0)
        >>> mmey(fishery).tolist()
        [0.25]
    """
    return maximise(profit_objective(fishery), 0.0, cap)[:, 0]


def maximin(fishery: Fishery) -> Floats:
    """The most effort that overharvests no caught species; 0 if none is caught."""
    lowest = fishery.e_msy.min(axis=1)
    return np.where(np.isfinite(lowest), lowest, 0.0)


def effort_cap(fishery: Fishery, floor: float) -> Floats:
    """The most effort that leaves every caught species `floor` times its Bmsy."""
    return fishery.effort_at_biomass(floor * fishery.bmsy).min(axis=1)


def species_mey(fishery: Fishery) -> Floats:
    """Each species' own MEY effort (draw, species) if it bore the whole cost."""
    net = fishery.net_of_background()
    cost_share = ratio(net.cost[:, None], net.price * net.q * net.K, 1.0)
    cost_share[cost_share > 1 - ROUNDING] = 1.0
    pressure = (1 - cost_share) / net.shape
    if not net.is_logistic:
        # The ends, no cost and no profit, are right already.
        inside = (cost_share > ROUNDING) & (cost_share < 1)
        shape = net.shape[inside]
        bracket = (0 * shape, 1 / shape)
        pressure[inside] = find_root(_excess_slope, bracket, args=(shape, cost_share[inside])).x
    return ratio(pressure * net.r, net.q, np.inf)


def _excess_slope(pressure: Floats, shape: Floats, cost_share: Floats) -> Floats:
    slope = (1 - shape * pressure) / (1 - (shape - 1) * pressure)
    return equilibrium_depletion(pressure, shape) * slope - cost_share


def open_access(fishery: Fishery) -> Floats:
    """The effort at which long-run profit is zero, as under free entry.

    Args:
        fishery: The parameters of each draw.

    Returns:
        Effort (draw,). Zero means that fishing never pays. At no cost it is infinite, unless all
        stocks collapse.

    Example:
        >>> fishery = Fishery.of(r=[1.0], K=[1.0], q=[1.0], price=[2.0], cost=1.0)
        >>> open_access(fishery).round(9).tolist()
        [0.5]
    """

    def margin(part: Fishery, effort: npt.ArrayLike) -> Floats:
        return (part.price * part.q * part.biomass(effort)).sum(axis=1) - part.cost

    # Once no species earns its share of the cost, the fishery makes a loss.
    earning = fishery.price * fishery.q
    break_even = ratio(fishery.cost[:, None] / (2 * earning.shape[1]), earning, 0.0)
    beyond = np.where(earning > 0, fishery.effort_at_biomass(break_even), 0.0).max(axis=1)
    effort = np.where(fishery.pays, beyond, 0.0)
    draws = np.flatnonzero((effort > 0) & (fishery.cost > 0))
    effort[draws] = refine_roots(margin, fishery, draws, 0 * beyond[draws], 2 * beyond[draws])
    return effort


def discounted_mmey(fishery: Fishery, discount_rate: float, start: Floats | None = None) -> Floats:
    """The first steady state of most present value at or above MMEY; the rate is per time step.

    `start` is MMEY, if that is known already.
    """

    def slope(part: Fishery, effort: Floats) -> Floats:
        return part.profit_slope(effort, discount_rate)

    effort = mmey(fishery) if start is None else start.copy()
    draws = np.flatnonzero((effort > 0) & (slope(fishery, effort) > 0))
    low, rising = effort.copy(), draws
    while len(rising):
        low[rising] = effort[rising]
        effort[rising] *= _STEP
        rising = rising[slope(fishery.take(rising), effort[rising]) > 0]
    # At no cost the slope is zero past the last collapse, where any effort would pass for a root.
    last_collapse = np.where(fishery.price * fishery.q > 0, fishery.e_collapse, 0.0).max(axis=1)
    high = np.minimum(effort, last_collapse * (1 - 1e-13))[draws]
    roots = refine_roots(slope, fishery, draws, low[draws], high)
    effort[draws] = np.where(np.isnan(roots), high, roots)
    return effort


def last_peak(fishery: Fishery, discount_rate: float = 0.0) -> Floats:
    """The effort past which more of it lowers the value of every species' catch."""
    net = fishery.net_of_background()
    return largest_finite(ratio(net.r + discount_rate, net.shape * net.q, np.inf))


def refine_roots(
    function: Callable[..., Floats],
    fishery: Fishery,
    draws: Ints,
    low: Floats,
    high: Floats,
    *extras: Floats,
) -> Floats:
    """For each of `draws`, the root of function(its fishery, effort, *its extras) in a bracket."""
    if not len(draws):
        return np.empty(0)
    return find_root(
        lambda effort, at, *rest: function(fishery.take(at.astype(int)), effort, *rest),
        (low, high),
        args=(draws, *extras),
        tolerances={"xrtol": 1e-13},
    ).x
