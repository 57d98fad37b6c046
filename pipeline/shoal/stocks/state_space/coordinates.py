"""The sampler's coordinates, and the linear maps from them to a stock's parameters."""

import numpy as np

from shoal.arrays import Floats
from shoal.settings.prior import Prior
from shoal.stocks.priors.defaults import parameter_owners
from shoal.stocks.priors.distributions import LogPrior, log_prior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.likelihood import FIRST_Q, SHAPE, K, R

# The likelihood's rows after the first, which is r or fmsy.
_STOCK_ROWS = (
    "K",
    "initial_depletion",
    "shape",
    "process_variance",
    "autocorrelation_odds",
    "harvest_variance",
    "catch_variance",
)
_VAGUE_SD = 2.0


class Coordinates:
    """A point holds the logarithms of the free parameters, in the order of the likelihood's rows.

    Each q enters as log(q K / index level), which the data determine far better than q. The first
    such row holds their mean, and the others their departures from it. So the first `stock_dim`
    rows describe the stock as a whole, and the rest single indices.
    """

    def __init__(self, series: StockSeries, priors: dict[str, Prior]) -> None:
        self._series, owners = series, parameter_owners(series)
        self.rows = ["r" if "r" in priors else "fmsy", *_STOCK_ROWS, *owners]
        owners = {name: name for name in self.rows} | owners
        self._priors = {name: priors[owner] for name, owner in owners.items() if owner in priors}
        self.free: dict[str, LogPrior] = {
            name: log_prior(priors[name])
            for name in self.rows
            if name in priors and not priors[name].fixed
        }
        self._q_columns = [n for n, name in enumerate(self.free) if name.startswith("q[")]
        self.stock_dim = sum("[" not in name for name in self.free) + bool(self._q_columns)
        self._to_logs, self._to_likelihood = self._linear_maps(owners)
        self._to_free = self._to_logs[[self.rows.index(name) for name in self.free]]
        inverse = np.linalg.inv(self._to_free[:, :-1])
        self._from_free = np.hstack([inverse, -inverse @ self._to_free[:, -1:]])

    def for_likelihood(self, points: Floats) -> Floats:
        """The logarithms (row, walker) that the likelihood takes."""
        return _mapped(self._to_likelihood, points)

    def free_logs(self, points: Floats) -> Floats:
        """The logarithms of the free parameters, which have the same shape as the points."""
        return _mapped(self._to_free, points)

    def from_free_logs(self, logs: Floats) -> Floats:
        """The inverse of `free_logs`."""
        return _mapped(self._from_free, logs)

    def parameters(self, points: Floats) -> dict[str, Floats]:
        """Every parameter, from points (dim, ...), with fixed ones exactly as given."""
        logs = _mapped(self._to_logs, np.ascontiguousarray(points).reshape(len(points), -1))
        values = {
            name: (np.full(len(row), prior.fixed) if prior.fixed else np.exp(row))
            for name, row in zip(self.rows, logs, strict=True)
            if (prior := self._priors.get(name))
        }
        if "fmsy" in values:
            values = {"r": values.pop("fmsy") * values["shape"]} | values
        if "autocorrelation_odds" in values:
            values["process_autocorrelation"] = 1 - 2 / (1 + values.pop("autocorrelation_odds"))
        return {name: row.reshape(points.shape[1:]) for name, row in values.items()}

    def points(self, parameters: dict[str, Floats]) -> Floats:
        """The inverse of `parameters`, as (dim, count). Other names are ignored."""
        rho = parameters.get("process_autocorrelation", 0.0)
        values = parameters | {
            "fmsy": parameters["r"] / parameters["shape"],
            "autocorrelation_odds": np.asarray((1 + rho) / (1 - rho)),
        }
        return self.from_free_logs(np.log([values[name].ravel() for name in self.free]))

    def dispersed(self, count: int, rng: np.random.Generator) -> Floats:
        """Points drawn from the priors, with vague ones narrowed to what could fit."""
        logs = {name: self._start(name, count, rng) for name in self.free}
        log_k = logs["K"] if "K" in logs else np.log(self._priors["K"].fixed or 1.0)
        # An index near its level suggests a stock at a fair share of K.
        common = rng.normal(0.8, 0.8, count) - log_k
        for name, index in zip(self.rows[FIRST_Q:], self._series.indices, strict=False):
            if (prior := self.free.get(name)) and (logs[name].std() > 1 or prior.is_flat):
                log_q = common + rng.normal(np.log(index.level), 0.3, count)
                is_allowed = (log_q > prior.low) & (log_q < prior.high)
                logs[name] = np.where(is_allowed | (is_allowed.mean() > 0.5), log_q, logs[name])
        return self.from_free_logs(np.array(list(logs.values())))

    def _start(self, name: str, count: int, rng: np.random.Generator) -> Floats:
        prior = self.free[name]
        logs = prior.quantile(rng.random(count))
        if name == "K" and prior.is_flat and logs.std() > _VAGUE_SD:
            likely = rng.normal(np.log(15 * max(self._series.catch)), 1.25, count)
            return np.where((likely > prior.low) & (likely < prior.high), likely, logs)
        if name.partition("[")[0].endswith("variance") and logs.std() > 2 * _VAGUE_SD:
            lowest = max(float(prior.quantile(np.array(1e-3))), -12.0)
            return rng.uniform(lowest, min(prior.high, max(lowest + 2, 1.0)), count)
        return logs

    def _linear_maps(self, owners: dict[str, str]) -> tuple[Floats, Floats]:
        """Matrices from a point with a 1 appended to the logs, and to the likelihood's rows."""
        columns, indices = list(self.free), self._series.indices
        to_logs = np.zeros((len(self.rows), len(columns) + 1))
        for row, name in enumerate(self.rows):
            if owners[name] in columns:
                to_logs[row, columns.index(owners[name])] = 1.0
            elif name in self._priors:
                to_logs[row, -1] = np.log(self._priors[name].fixed or 1.0)
        if self._q_columns:
            first, *others = self._q_columns
            mean = to_logs[:, self._q_columns].sum(axis=1)
            to_logs[:, others] -= to_logs[:, [first]]
            to_logs[:, first] = mean
        k_over_level = np.tile(to_logs[K], (len(indices), 1))
        k_over_level[:, -1] -= np.log([index.level for index in indices])
        for row in range(FIRST_Q, FIRST_Q + len(indices)):
            if (owner := owners[self.rows[row]]) in columns:
                to_logs[row] -= k_over_level[self.rows.index(owner) - FIRST_Q]
        to_likelihood = to_logs.copy()
        to_likelihood[FIRST_Q : FIRST_Q + len(indices)] += k_over_level
        if self.rows[R] == "fmsy":
            to_likelihood[R] += to_likelihood[SHAPE]
        return to_logs, to_likelihood


def _mapped(matrix: Floats, points: Floats) -> Floats:
    """matrix @ (points with a row of ones)."""
    mapped = matrix[:, :-1] @ points
    mapped += matrix[:, -1:]
    return mapped
