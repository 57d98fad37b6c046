"""The posterior density of one stock's state-space model, over the sampler's coordinates."""

import numpy as np

from shoal.arrays import Floats
from shoal.settings.prior import Prior
from shoal.stocks.path_filter import filter_paths
from shoal.stocks.priors import log_prior
from shoal.stocks.series import StockSeries

R, K, INITIAL, SHAPE, PROCESS, FIRST_Q = range(6)


class StateSpaceModel:
    """Coordinates are the logarithms of the free parameters, in the order of `stock_priors`.

    Each q enters as log(q K / index level), which the data determine far better than q.
    """

    def __init__(self, series: StockSeries, priors: dict[str, Prior]) -> None:
        self.series = series
        self.names = list(priors)
        self.log_priors = {
            column: log_prior(prior)
            for column, prior in enumerate(priors.values())
            if not prior.fixed
        }
        self.free = list(self.log_priors)
        self.q_columns = slice(FIRST_Q, FIRST_Q + len(series.indices))
        self._fixed = np.array([prior.fixed or 1.0 for prior in priors.values()])
        self._free_q = [c for c in self.free if FIRST_Q <= c < self.q_columns.stop]
        self._log_levels = np.log([index.level for index in series.indices])
        self._free_levels = self._log_levels[np.array(self._free_q, dtype=int) - FIRST_Q]
        self._catch = np.array(series.catch, dtype=float)
        self._observations = series.observations()

    def log_parameters(self, coordinates: Floats) -> Floats:
        """Logarithms of all parameters (walker, parameter), from (walker, coordinate)."""
        values = np.tile(np.log(self._fixed), (len(coordinates), 1))
        values[:, self.free] = coordinates
        values[:, self._free_q] += self._free_levels - values[:, [K]]
        return values

    def coordinates(self, log_parameters: Floats) -> Floats:
        """The inverse of `log_parameters`."""
        values = log_parameters.copy()
        values[:, self._free_q] -= self._free_levels - values[:, [K]]
        return values[:, self.free]

    def parameters(self, log_parameters: Floats) -> Floats:
        """Parameters on their own scale, with fixed ones exactly as given."""
        values = np.tile(self._fixed, (len(log_parameters), 1))
        values[:, self.free] = np.exp(log_parameters[:, self.free])
        return values

    def log_posterior(
        self, coordinates: Floats, particles: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Log of an unbiased density estimate (walker,), and log(B/K) (walker, year + 1)."""
        logs = self.log_parameters(coordinates)
        density = np.zeros(len(logs))
        for column, prior in self.log_priors.items():
            density += prior.log_density(logs[:, column])
        is_possible = np.isfinite(density)
        logs = logs[is_possible]
        values = self.parameters(logs)
        paths = np.zeros((len(density), len(self._catch) + 1))
        log_likelihood, paths[is_possible] = filter_paths(
            np.ascontiguousarray(values[:, :FIRST_Q]),
            np.ascontiguousarray(logs[:, self.q_columns] + logs[:, [K]] - self._log_levels),
            np.ascontiguousarray(values[:, self.q_columns.stop :]),
            self._catch,
            self._observations,
            particles,
            rng,
        )
        density[is_possible] += log_likelihood
        return density, paths

    def dispersed_start(self, count: int, rng: np.random.Generator) -> Floats:
        """Coordinates drawn from the priors, with vague ones narrowed to what could fit."""
        logs = np.tile(np.log(self._fixed), (count, 1))
        for column, prior in self.log_priors.items():
            if column in self._free_q:
                log_depletion = rng.normal(-0.8, 0.8, count)
                logs[:, column] = self._log_levels[column - FIRST_Q] - logs[:, K] - log_depletion
                span = prior.quantile(rng.uniform(0, 1, count))
                if span.std() < 1:
                    logs[:, column] = span
            elif column == PROCESS or column >= self.q_columns.stop:
                is_plausible = np.clip([-12.0, 1.0], *prior.quantile(np.array([1e-3, 0.999])))
                draws = prior.quantile(rng.uniform(0, 1, count))
                vague = draws.std() > 4
                logs[:, column] = rng.uniform(*is_plausible, count) if vague else draws
            else:
                logs[:, column] = prior.quantile(rng.uniform(0, 1, count))
        return self.coordinates(logs)
