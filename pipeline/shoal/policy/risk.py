"""Risk-averse MMEY: the effort with the most mean-variance utility (Tarizzo et al. 2018)."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from shoal.arrays import Floats, Ints
from shoal.policy.fishery import Fishery, finite_effort
from shoal.policy.objective import TIE, profit_objective
from shoal.policy.optima import last_peak, maximise, refine_roots
from shoal.policy.scan import FINE_STEP, effort_grid, on_grid

# With price risk, a grid brackets the peaks. It is finer where there are few values to solve.
_FEW_VALUES = 2000
_STEP = 0.08
_BLOCK = 200_000


@dataclass(frozen=True)
class Risk:
    """Year-to-year variation of prices and cost, as loadings on independent unit shocks.

    Build one with `Risk.of`, from variances and covariances.

    Attributes:
        price: Loadings of the prices (shock, species).
        cost: Loadings of the cost per unit effort (shock,).

    Example:
        >>> Risk.of(cost_var=0.25).cost_var
        0.25
    """

    price: Floats
    cost: Floats

    @classmethod
    def of(
        cls,
        cost_var: float,
        price_cov: npt.ArrayLike | None = None,
        price_cost_cov: npt.ArrayLike | None = None,
    ) -> "Risk":
        """From the variance of cost, the covariance matrix of prices, and theirs with cost.

        Args:
            cost_var: Variance of the cost per unit effort.
            price_cov: Covariances of the prices (species, species). Default: none vary.
            price_cost_cov: Each price's covariance with cost (species,). Default: 0.

        Raises:
            ValueError: Unless together they are symmetric and positive semi-definite.
        """
        if price_cov is None and not np.any(np.asarray(price_cost_cov)):
            return cls(np.zeros((1, 1)), np.sqrt([cost_var]))
        count = len(np.asarray(price_cost_cov if price_cov is None else price_cov))
        joint = np.zeros((count + 1, count + 1))
        joint[:-1, :-1] = 0.0 if price_cov is None else price_cov
        joint[-1, :-1] = joint[:-1, -1] = 0.0 if price_cost_cov is None else price_cost_cov
        joint[-1, -1] = cost_var
        # Prices and cost have unrelated units, so the tests are made on correlations.
        sd = np.sqrt(np.abs(joint.diagonal()))
        scale = np.where(sd > 0, sd, 1.0)
        correlation = joint / np.outer(scale, scale)
        variances, shocks = np.linalg.eigh(correlation)
        is_symmetric = np.allclose(correlation, correlation.T, rtol=0, atol=1e-9)
        if not is_symmetric or variances.min() < -1e-9 or joint[sd == 0].any():
            raise ValueError("the covariances are not symmetric and positive semi-definite")
        loadings = (shocks * np.sqrt(np.maximum(variances, 0.0))).T * sd
        return cls(loadings[:, :-1], loadings[:, -1])

    @property
    def cost_var(self) -> float:
        """Variance of the cost per unit effort."""
        return float(self.cost @ self.cost)

    @property
    def has_price_risk(self) -> bool:
        """Whether any price varies."""
        return bool(self.price.any())

    def variance(self, fishery: Fishery, effort: npt.ArrayLike) -> Floats:
        """Variance of a year's equilibrium profit."""
        if not self.has_price_risk:
            spread = self.cost_var * finite_effort(effort) ** 2
            return spread + np.zeros_like(fishery.cost)
        return (self._exposure(fishery, effort) ** 2).sum(axis=-1)

    def variance_slope(self, fishery: Fishery, effort: Floats) -> Floats:
        """Derivative of `variance` by effort, with price risk."""
        change = fishery.catch_slope(effort) @ self.price.T - self.cost
        return 2 * (self._exposure(fishery, effort) * change).sum(axis=-1)

    def utility(self, fishery: Fishery, effort: npt.ArrayLike, aversion: npt.ArrayLike) -> Floats:
        """Expected profit less half the risk aversion times its variance."""
        return fishery.profit(effort) - np.asarray(aversion) / 2 * self.variance(fishery, effort)

    def _exposure(self, fishery: Fishery, effort: npt.ArrayLike) -> Floats:
        spending = finite_effort(effort)[..., None] * self.cost
        return fishery.fleet_catch(effort) @ self.price.T - spending


def risk_averse_mmey(
    fishery: Fishery,
    risk: Risk,
    aversions: npt.ArrayLike | None = None,
    *,
    levels: npt.ArrayLike | None = None,
) -> Floats:
    """The effort with the most expected profit less half the risk aversion times its variance.

    Each draw is solved as if its stocks were known (Tarizzo et al. 2018).

    Args:
        fishery: The parameters of each draw.
        risk: How cost and prices vary from year to year.
        aversions: Risk aversions per unit of money: a number, (level,) or (draw, level).
        levels: Another name for `aversions`. Give one of the two.

    Returns:
        Effort (draw, level). Zero means that fishing does not pay.

    Example:
        >>> fishery = Fishery.of(r=[1.0], K=[1.0], q=[1.0], price=[2.0], cost=1.0)
        >>> risk_averse_mmey(fishery, Risk.of(cost_var=0.5), [0, 8]).tolist()
        [[0.25, 0.125]]
    """
    if (aversions is None) == (levels is None):
        raise TypeError("risk_averse_mmey() needs the risk aversions once: as aversions or levels")
    given = levels if aversions is None else aversions
    return _optima(fishery, risk, np.atleast_2d(np.asarray(given, dtype=float)))


def _optima(fishery: Fishery, risk: Risk, levels: Floats) -> Floats:
    if not risk.has_price_risk:
        return maximise(profit_objective(fishery), levels * risk.cost_var)
    draws, species = fishery.r.shape
    levels = np.broadcast_to(levels, (draws, levels.shape[1]))
    step = FINE_STEP if draws * species <= _FEW_VALUES else _STEP
    size = max(1, int(_BLOCK * step / (levels.shape[1] + species)))
    blocks = (slice(first, first + size) for first in range(0, draws, size))
    efforts = np.concatenate([_scanned(fishery.take(b), risk, levels[b], step) for b in blocks])
    return efforts * fishery.pays[:, None]


def _scanned(fishery: Fishery, risk: Risk, levels: Floats, step: float) -> Floats:
    """Refine every peak that the grid brackets, at all levels at once, and keep the highest."""

    def slope(part: Fishery, effort: Floats, aversion: Floats) -> Floats:
        return part.profit_slope(effort) - aversion / 2 * risk.variance_slope(part, effort)

    grid = effort_grid(fishery, _search_limit(fishery, risk, levels.max(axis=1)), step)
    gain = on_grid(fishery.profit_slope, fishery, grid)
    loss = on_grid(lambda effort: risk.variance_slope(fishery, effort), fishery, grid)
    is_rising = gain[..., None] - levels / 2 * loss[..., None] > 0
    point, draw, level = np.nonzero(is_rising[:-1] & ~is_rising[1:])
    low, high, aversion = grid[point, draw], grid[point + 1, draw], levels[draw, level]
    # A bracket this narrow holds a collapse, where the slope has no root but utility can peak.
    effort, is_wide = high.copy(), high - low > 1e-12 * high
    wide = (draw[is_wide], low[is_wide], high[is_wide], aversion[is_wide])
    effort[is_wide] = refine_roots(slope, fishery, *wide)
    # Rounding can put a root that lies on a grid point just outside its bracket.
    if (is_outside := np.isnan(effort)).any():
        at_low = slope(fishery.take(draw), low, aversion)
        effort = np.where(is_outside, np.where(at_low <= 0, low, high), effort)
    height = risk.utility(fishery.take(draw), effort, aversion)
    return _highest(effort, height, (draw, level), levels.shape)


def _search_limit(fishery: Fishery, risk: Risk, aversion: Floats) -> Floats:
    """Depleting a stock lowers its variance, so look until profit is under a utility in reach."""
    limit = 1.01 * last_peak(fishery)
    trials = np.geomspace(1e-9, 1, 30)[:, None] * limit
    in_reach = np.maximum(risk.utility(fishery, trials, aversion).max(axis=0), 0.0)
    for _ in range(60):
        if not (is_short := fishery.profit(limit) > in_reach).any():
            break
        limit = np.where(is_short, 2 * limit, limit)
    return limit


def _highest(
    effort: Floats, height: Floats, place: tuple[Ints, Ints], shape: tuple[int, ...]
) -> Floats:
    """The effort of the highest peak in each place, or 0 if none beats staying in port."""
    top, best = np.zeros(shape), np.full(shape, np.inf)
    np.maximum.at(top, place, height)
    np.minimum.at(best, place, np.where(height >= top[place] * (1 - TIE), effort, np.inf))
    return np.where(top > 0, best, 0.0)
