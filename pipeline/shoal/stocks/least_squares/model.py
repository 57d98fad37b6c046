"""The likelihood of a stock without process error, with each q and sigma in closed form."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.compiled import compiled, exp, log
from shoal.settings.prior import Prior
from shoal.stocks.growth_curve import stock_quantities, surplus_production
from shoal.stocks.growth_kernels import all_schaefer, growth_rate
from shoal.stocks.model_choice import per_index
from shoal.stocks.series.observations import StockSeries

PARAMETERS = ("r", "K", "initial_depletion", "shape")
INFEASIBLE = 1e6  # the least nll of a stock that the catches would empty
# A curve can pass through a shorter index, whose own variance would then be zero.
MIN_FOR_OWN_VARIANCE = 7
_MIN_VARIANCE = 1e-16


class Box(NamedTuple):
    """Bounds (parameter,) on the logarithms of PARAMETERS. A fixed one has equal bounds."""

    low: Floats
    high: Floats


class Evaluation(NamedTuple):
    """nll (point,), log(B/K) (year + 1, point), log q (index, point), residuals (value, point),
    and the variance of each group of indices (group, point)."""

    nll: Floats
    states: Floats
    log_q: Floats
    residuals: Floats
    variance: Floats


class DeterministicModel:
    """Points are the logarithms of PARAMETERS, shape (4, point). Only fixed priors count."""

    def __init__(self, series: StockSeries, priors: dict[str, Prior]) -> None:
        self.series, self.observations = series, series.observations()
        self._catch = np.array(series.catch, dtype=float)
        self.fixed = {name: prior.fixed for name, prior in priors.items() if prior.fixed}
        if "fmsy" in self.fixed:
            self.fixed["r"] = self.fixed["fmsy"] * self.fixed["shape"]
        self.q_names = [per_index("q", index) for index in series.indices]
        self._log_levels = np.log([[index.level] for index in series.indices])
        self._fixed_log_q = np.log([[self.fixed.get(name, np.nan)] for name in self.q_names])
        lengths = np.bincount(self.observations.series)
        own = np.where(lengths < MIN_FOR_OWN_VARIANCE, lengths.argmax(), range(len(lengths)))
        self.variance_group = np.unique(own, return_inverse=True)[1]
        self.group_of_value = self.variance_group[self.observations.series]
        self._index_mean = _averaging(self.observations.series)
        self._group_mean = _averaging(self.group_of_value)
        self._half_counts = np.bincount(self.group_of_value) / 2
        self._at_observations = self.observations.of(np.eye(len(self._catch) + 1)).T

    @property
    def estimated(self) -> int:
        """How many of the parameters and catchabilities are estimated."""
        return sum(name not in self.fixed for name in (*PARAMETERS, *self.q_names))

    def box(self, is_wide: bool = False) -> Box:
        """Where the optimum is sought, or the wider box that shows if a bound holds a result."""
        peak = self._catch.max()
        bounds = [(1e-3, 2.0), (peak, 1e3 * peak), (0.05, 3.0), (0.3, 6.0)]
        if is_wide:
            bounds = [(1e-5, 2.0), (0.2 * peak, 1e5 * peak), (0.005, 10.0), (0.1, 20.0)]
        pairs = zip(PARAMETERS, bounds, strict=True)
        return Box(*np.log([(self.fixed[n],) * 2 if n in self.fixed else b for n, b in pairs]).T)

    def evaluate(self, points: Floats) -> Evaluation:
        """The fit at each point."""
        states, shortfall = _project(np.ascontiguousarray(points), self._catch)
        residuals = self.observations.log_value[:, None] - self._at_observations @ states
        to_log_q = self._log_levels - points[1]
        offset = self._index_mean @ residuals
        offset = np.where(np.isnan(self._fixed_log_q), offset, self._fixed_log_q - to_log_q)
        residuals -= offset[self.observations.series]
        variance = np.maximum(self._group_mean @ (residuals * residuals), _MIN_VARIANCE)
        nll = self._half_counts @ (np.log(2 * np.pi * variance) + 1)
        nll = np.where(shortfall > 0, INFEASIBLE + shortfall, nll)
        return Evaluation(nll, states, offset + to_log_q, residuals, variance)

    def amplification(self, point: Floats) -> float:
        """The most by which the dynamics magnify a small change in one year's biomass."""
        states = self.evaluate(point[:, None]).states[: self.observations.year.max(), 0]
        r, _, _, shape = np.exp(point)
        rate = surplus_production(np.exp(states), r, np.array(1.0), shape) / np.exp(states)
        growth = np.r_[0.0, np.log(np.maximum(np.abs(1 + shape * rate - r), 1e-9)).cumsum()]
        return float(np.exp(np.max(growth - np.minimum.accumulate(growth))))

    def quantities(self, points: Floats, fit: Evaluation) -> dict[str, Floats]:
        """The reported quantities at each point, with F/Fmsy for a last catch of one."""
        r, k, initial, shape = np.exp(points)
        values = stock_quantities(r, k, shape, np.exp(fit.states[-2]), 1.0)
        values |= {"initial_depletion": initial, "shape": shape}
        return values | dict(zip(self.q_names, np.exp(fit.log_q), strict=True))


def _averaging(group: Ints) -> Floats:
    """The matrix (group, value) that takes the mean of each group."""
    members = np.unique(group)[:, None] == group
    return members / members.sum(axis=1, keepdims=True)


@compiled
def _project(points: Floats, catch: Floats) -> tuple[Floats, Floats]:
    """log(B/K) (year + 1, point), and the summed depth of the years that end under zero."""
    count = points.shape[1]
    states, shortfall = np.empty((len(catch) + 1, count)), np.zeros(count)
    r, inverse_k, shape, state = np.empty(count), np.empty(count), np.empty(count), points[2].copy()
    for n in range(count):
        r[n], inverse_k[n], shape[n] = exp(points[0, n]), exp(-points[1, n]), exp(points[3, n])
        states[0, n] = state[n]
    is_schaefer = all_schaefer(shape)
    for t in range(len(catch)):
        for n in range(count):
            depletion = exp(state[n])
            rate = growth_rate(state[n], depletion, shape[n], is_schaefer)
            left = depletion * (1 + r[n] * rate) - catch[t] * inverse_k[n]
            shortfall[n] += 1e-6 + min(-left, 1.0) if left <= 0 else 0.0
            state[n] = log(max(left, 1e-12))
        for n in range(count):
            states[t + 1, n] = state[n]
    return states, shortfall
