"""Metropolis-within-Gibbs updates of each index's q and variance, given the biomass path.

Given the path, indices are independent, so all are updated at once in time linear in their number.
"""

import numpy as np
from scipy import sparse

from shoal.arrays import Floats, Ints
from shoal.compiled import compiled
from shoal.settings.prior import Prior
from shoal.stocks.priors.defaults import parameter_owners
from shoal.stocks.priors.density import LARGEST_LOG, PriorRow, add_log_priors
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.coordinates import Coordinates
from shoal.stocks.state_space.likelihood import FIRST_Q, MIN_VARIANCE, PROCESS

VARIANCE_STEPS = 3
_MAX_STEP = 4.0  # in a log variance that the data hardly bound
_NO_PRIOR = PriorRow(-LARGEST_LOG, LARGEST_LOG, 0.0, 0.0, 0.0)


class IndexUpdates:
    """Values of one index with the same known error form a class, which three sums describe."""

    def __init__(
        self, series: StockSeries, priors: dict[str, Prior], coordinates: Coordinates
    ) -> None:
        self._coordinates, self._data = coordinates, series.observations()
        data, indices, names = self._data, len(series.indices), list(coordinates.free)
        keys = np.column_stack([data.series, data.known_variance, data.variance_factor])
        classes, class_of = np.unique(keys, axis=0, return_inverse=True)
        self._by_class = _summing(class_of.ravel(), np.arange(len(classes)))
        self._count = self._by_class @ np.ones((len(keys), 1))
        self._index = classes[:, 0].astype(int)
        self._known, self._factor = classes[:, [1]], classes[:, [2]]
        owners = [names.index(o) if o in names else -1 for o in parameter_owners(series).values()]
        q_rows, variance_rows = np.reshape(owners, (2, indices))[:, self._index]
        self._q_rows, self._variance_rows = (np.unique(r[r >= 0]) for r in (q_rows, variance_rows))
        self._by_q = _summing(q_rows, self._q_rows)
        self._by_variance = _summing(variance_rows, self._variance_rows)
        self._table = np.array([prior.row for prior in coordinates.free.values()])
        ratios = [
            priors.get(names[r].replace("variance", "sd_ratio", 1)) for r in self._variance_rows
        ]
        self._ratio_table = np.array([log_prior(p).row if p else _NO_PRIOR for p in ratios])
        self._has_ratios = any(ratios)

    def updated(self, points: Floats, paths: Floats, rng: np.random.Generator) -> Floats:
        """New points (dim, walker), for paths whose first rows are log(B/K)."""
        data, free = self._data, self._coordinates.free_logs(points)
        logs = self._coordinates.for_likelihood(points)
        log_q, log_variance = (rows[self._index] for rows in np.split(logs[FIRST_Q:], 2))
        late = data.timing[:, None]
        following = paths[data.year + (data.timing > 0)]
        implied = data.log_value[:, None] - (1 - late) * paths[data.year] - late * following
        mean = self._by_class @ implied / self._count
        squares = np.maximum(self._by_class @ implied**2 - self._count * mean**2, 0.0)
        misfit = mean - log_q
        if len(self._q_rows):
            misfit -= self._by_q.T @ self._update_q(free, misfit, log_variance, rng)
        if len(self._variance_rows):
            squares += self._count * misfit**2
            self._update_variances(free, squares, log_variance, logs[PROCESS], rng)
        return self._coordinates.from_free_logs(free)

    def _variance(self, log_extra: Floats) -> Floats:
        return np.maximum(self._known + self._factor * np.exp(log_extra), MIN_VARIANCE)

    def _update_q(
        self, free: Floats, misfit: Floats, log_variance: Floats, rng: np.random.Generator
    ) -> Floats:
        """Propose from the likelihood and accept by the prior. Returns the changes in log q."""
        weight = self._count / self._variance(log_variance)
        precision, table, now = self._by_q @ weight, self._table[self._q_rows], free[self._q_rows]
        step = self._by_q @ (weight * misfit) / precision
        step += rng.standard_normal(now.shape) / np.sqrt(precision)
        allowance = rng.standard_exponential(now.shape)
        step *= _row_densities(table, now + step) + allowance > _row_densities(table, now)
        free[self._q_rows] += step
        return step

    def _update_variances(
        self,
        free: Floats,
        squares: Floats,
        log_variance: Floats,
        log_process: Floats,
        rng: np.random.Generator,
    ) -> None:
        """Random-walk steps, of sizes from the likelihood's width up to that of a vague prior."""
        start, table = free[self._variance_rows], self._table[self._variance_rows]

        def log_density(shift: Floats) -> Floats:
            variance = self._variance(log_variance + self._by_variance.T @ shift)
            density = self._by_variance @ (squares / variance + self._count * np.log(variance)) / -2
            if self._has_ratios:
                density += _row_densities(self._ratio_table, (start + shift - log_process) / 2)
            return density + _row_densities(table, start + shift)

        width = 2 * np.sqrt(2 / (self._by_variance @ self._count))
        shift = np.zeros(start.shape)
        current = log_density(shift)
        for size in np.geomspace(_MAX_STEP, width, VARIANCE_STEPS):
            proposed = shift + size * rng.uniform(-1.7, 1.7, shift.shape)
            density = log_density(proposed)
            is_taken = density + rng.standard_exponential(shift.shape) > current
            shift, current = (
                np.where(is_taken, proposed, shift),
                np.where(is_taken, density, current),
            )
        free[self._variance_rows] += shift


def _summing(labels: Ints, groups: Ints) -> sparse.csr_array:
    """The matrix (group, item) that sums the items with each group's label."""
    return sparse.csr_array(1.0 * (groups[:, None] == labels))


@compiled
def _row_densities(table: Floats, logs: Floats) -> Floats:
    densities = np.zeros(logs.shape)
    for row in range(len(table)):
        add_log_priors(table[row : row + 1], logs[row : row + 1], densities[row])
    return densities
