"""The posterior density of one stock's state-space model, over the sampler's points."""

import copy
from collections.abc import Iterable

import numpy as np

from shoal.arrays import Floats
from shoal.compiled import compiled, exp
from shoal.settings.stocks import StockSettings
from shoal.stocks.posterior import reported_quantities
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.priors.distributions import LARGEST_LOG, LogPrior, log_prior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.likelihood import (
    FIRST_Q,
    PROCESS,
    SHAPE,
    Evidence,
    K,
    R,
    weighted_paths,
)

BOUND_STIFFNESS = 500.0  # as in JABBA, so that its settings carry over
_BLOCK = 256  # walkers at a time, so that the work stays in the processor's cache


class StateSpaceModel:
    """A point holds the logarithms of the free parameters, in the order of `stock_priors`.

    Each q enters as log(q K / index level), which the data determine far better than q.
    """

    def __init__(self, series: StockSeries, stock: StockSettings, growth: str) -> None:
        self.series, self.priors = series, stock_priors(series, stock, growth)
        self.shock_count = len(series.catch) + 1
        listed = list(self.priors.values())
        self._free = {row: log_prior(prior) for row, prior in enumerate(listed) if not prior.fixed}
        self._free_rows, self._prior_table = list(self._free), _table(self._free.values())
        self._q_rows = range(FIRST_Q, FIRST_Q + len(series.indices))
        self._to_priors, self._to_weights = self._linear_maps()
        self._to_free = self._to_priors[self._free_rows]
        self._log_bounds = np.log(stock.depletion_bounds) if stock.depletion_bounds else None
        self._evidence = self._anchored_evidence(stock)
        self._monitored_state: int | None = None

    def peeled(self, year: int) -> "StateSpaceModel":
        """The model without later index values. All catches and priors remain."""
        model = copy.copy(self)
        model._monitored_state = year - self.series.first_year
        earlier = self._evidence.observations.up_to(model._monitored_state)
        model._evidence = self._evidence._replace(observations=earlier)
        return model

    def log_density(self, points: Floats, shocks: Floats, mode_steps: int) -> tuple[Floats, Floats]:
        """Log posterior relative to the shocks (walker,), and log(B/K) (year + 1, walker)."""
        if points.shape[1] > _BLOCK:
            blocks = [slice(at, at + _BLOCK) for at in range(0, points.shape[1], _BLOCK)]
            parts = [self.log_density(points[:, b], shocks[:, b], mode_steps) for b in blocks]
            return np.hstack([part[0] for part in parts]), np.hstack([part[1] for part in parts])
        points, shocks = np.ascontiguousarray(points), np.ascontiguousarray(shocks)
        logs = _mapped(self._to_weights, points)
        density, paths = weighted_paths(logs, shocks, self._evidence, mode_steps)
        _add_priors(self._prior_table, _mapped(self._to_free, points), density)
        if self._anchored_states:
            _add_priors(self._anchor_table, paths[self._anchored_states], density)
        if self._log_bounds is not None:
            beyond = paths[:-1] - np.clip(paths[:-1], *self._log_bounds)
            density -= BOUND_STIFFNESS * np.einsum("tw,tw->w", beyond, beyond)
        return density, paths

    def parameters(self, points: Floats) -> dict[str, Floats]:
        """Every parameter, from points (dim, ...), with fixed ones exactly as given."""
        logs = _mapped(self._to_priors, np.ascontiguousarray(points).reshape(len(points), -1))
        values = {
            name: (np.full(len(row), prior.fixed) if prior.fixed else np.exp(row))
            for (name, prior), row in zip(self.priors.items(), logs, strict=True)
        }
        if "fmsy" in values:
            values = {"r": values.pop("fmsy") * values["shape"]} | values
        return {name: row.reshape(points.shape[1:]) for name, row in values.items()}

    def monitored(self, points: Floats, paths: Floats) -> dict[str, Floats]:
        """Logarithms of the reported quantities; for a peel, of the status in its last year."""
        state = self._monitored_state
        depletion = np.exp(paths[-2 if state is None else state])
        values = reported_quantities(self.parameters(points), depletion, 1.0)
        names = values if state is None else ("biomass", "b_over_bmsy", "f_over_fmsy")
        return {name: np.log(values[name]) for name in names}

    def dispersed_start(self, count: int, rng: np.random.Generator) -> Floats:
        """Points drawn from the priors, with vague ones narrowed to what could fit."""
        logs = np.array([prior.quantile(rng.random(count)) for prior in self._free.values()])
        points = np.linalg.solve(self._to_free[:, :-1], logs - self._to_free[:, -1:]).astype(float)
        for dim, (row, prior) in enumerate(self._free.items()):
            if row in self._q_rows and (logs[dim].std() > 1 or prior.is_flat):
                # An index near its level suggests a stock at a fair share of K.
                suggested = rng.normal(0.8, 0.8, count)
                log_q = logs[dim] + suggested - points[dim]
                is_allowed = (log_q > prior.low) & (log_q < prior.high)
                points[dim] = np.where(
                    is_allowed | (is_allowed.mean() > 0.5), suggested, points[dim]
                )
            elif (row == PROCESS or row >= self._q_rows.stop) and logs[dim].std() > 4:
                lowest = max(float(prior.quantile(np.array(1e-3))), -12.0)
                points[dim] = rng.uniform(lowest, min(prior.high, max(lowest + 2, 1.0)), count)
        return points

    def _linear_maps(self) -> tuple[Floats, Floats]:
        """Matrices from a point with a 1 appended to the logs that priors and weights take."""
        to_priors = np.zeros((len(self.priors), len(self._free) + 1))
        to_priors[:, -1] = np.log([prior.fixed or 1.0 for prior in self.priors.values()])
        to_priors[self._free_rows, range(len(self._free))] = 1.0
        to_weights = to_priors.copy()
        for row, index in zip(self._q_rows, self.series.indices, strict=True):
            k_over_level = to_priors[K].copy()
            k_over_level[-1] -= np.log(index.level)
            if row in self._free:
                to_priors[row] -= k_over_level
            else:
                to_weights[row] += k_over_level
        if "fmsy" in self.priors:
            to_weights[R] += to_weights[SHAPE]
        return to_priors, to_weights

    def _anchored_evidence(self, stock: StockSettings) -> Evidence:
        """Depletion priors enter the look-ahead as Gaussians, and the rest as a correction."""
        first = self.series.first_year
        anchors = {year - first: log_prior(p) for year, p in stock.priors.depletion.items()}
        precision, linear = np.zeros((2, self.shock_count))
        gaussians = []
        for t, prior in anchors.items():
            mean, sd = prior.moments
            precision[t], linear[t] = 1 / sd**2, mean / sd**2
            gaussians.append([-np.inf, np.inf, 0.0, -linear[t], -precision[t] / 2, 0, 0, 0])
        self._anchored_states = 2 * list(anchors)
        self._anchor_table = np.array([*_table(anchors.values()), *gaussians])
        catch, first_noisy = (
            np.array(self.series.catch, float),
            (stock.process_error_from or 0) - first,
        )
        return Evidence(catch, self.series.observations(), precision, linear, first_noisy)


@compiled
def _mapped(matrix: Floats, points: Floats) -> Floats:
    """matrix @ (points with a row of ones), skipping the zeros that fill most of it."""
    mapped = np.empty((len(matrix), points.shape[1]))
    for row in range(len(matrix)):
        for w in range(points.shape[1]):
            mapped[row, w] = matrix[row, -1]
        for column in range(len(points)):
            factor = matrix[row, column]
            for w in range(points.shape[1] if factor else 0):
                mapped[row, w] += factor * points[column, w]
    return mapped


def _table(priors: Iterable[LogPrior]) -> Floats:
    return np.array([[p.low, p.high, *p.kernel, *p.natural_kernel] for p in priors])


@compiled
def _add_priors(table: Floats, logs: Floats, density: Floats) -> None:
    """Add the log density of each row of `logs`. An overflow anywhere makes a point impossible."""
    for row in range(len(table)):
        low, high, centre, a, b, c, d, e = table[row]
        low, high = max(low, -LARGEST_LOG), min(high, LARGEST_LOG)
        for w in range(len(density)):
            value, x = logs[row, w], logs[row, w] - centre
            ratio = exp(x)
            total = density[w] + x * (a - b * x) - c / ratio + ratio * (d - e * ratio)
            is_possible = (value >= low) & (value <= high) & (total < np.inf)
            density[w] = total if is_possible else -np.inf
