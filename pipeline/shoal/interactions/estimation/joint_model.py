"""One stock's part in the joint state-space model: its parameters, priors and dynamics.

The state is the logarithm of biomass over its typical level, which is the one that the indices'
geometric means imply. It hardly moves when the stock's scale does, so the stocks' parameters are
nearly independent of each other, and can be updated in turn.
"""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.estimation.coefficients import CoefficientPriors
from shoal.stocks.growth_curve import FLOOR, stock_quantities
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.priors.distributions import LogPrior, log_prior
from shoal.stocks.result import StockFit
from shoal.stocks.state_space.likelihood import QUIET_VARIANCE

R, K, INITIAL, SHAPE, PROCESS, FIRST_Q = range(6)


class Values(NamedTuple):
    """Parameters with walkers on the leading axis. Biomasses are relative to `typical`."""

    typical: Floats  # (walker, 1)
    r: Floats  # (walker, 1)
    capacity: Floats  # (walker, 1)
    initial: Floats  # (walker, 1), as a share of capacity
    variance: Floats  # (walker, state)
    observed: Floats  # (walker, observation): the state that each implies
    observation_variance: Floats  # (walker, observation)
    coefficient: Floats  # (walker, species), on the scale of its prior


class StockPart:
    """A point (dim, walker) holds the free parameters' logarithms, then the free coefficients."""

    def __init__(self, fit: StockFit, number: int, coefficients: CoefficientPriors) -> None:
        self.series, self.number, stock = fit.series, number, fit.job.stock
        priors = stock_priors(self.series, stock.model_copy(update={"model": "basic"}), "schaefer")
        self._names = list(priors)
        self._priors = {n: log_prior(p) for n, p in enumerate(priors.values()) if not p.fixed}
        self._fixed = np.log([prior.fixed or 1.0 for prior in priors.values()])
        self._mean, self._spread = coefficients.mean[number], coefficients.spread[number]
        self.is_given = coefficients.is_given[number]
        self.catch = np.array(self.series.catch)
        self.years = self.series.first_year + np.arange(len(self.catch) + 1)
        # The year whose other stocks affect each state: the one before, or for the first its own.
        self.driving_years = np.maximum(self.years - 1, self.years[0])
        self.observations = self.series.observations()
        self.anchors = {
            year - self.years[0]: log_prior(prior) for year, prior in stock.priors.depletion.items()
        }
        self.anchor_moments = {state: prior.moments for state, prior in self.anchors.items()}
        self._is_quiet = self.years < (stock.process_error_from or 0)
        self._log_levels = np.log([index.level for index in self.series.indices])

    @property
    def free_coefficients(self) -> slice:
        """The rows of a point that hold coefficients, in standard deviations of their priors."""
        return slice(len(self._priors), None)

    def values(self, points: Floats) -> Values:
        """The parameters at these points."""
        logs = np.tile(self._fixed, (points.shape[1], 1))
        logs[:, list(self._priors)] = points[: len(self._priors)].T
        log_q, log_variance = np.hsplit(logs[:, FIRST_Q:], 2)
        implied = self._log_levels - log_q
        log_typical = implied.mean(axis=1, keepdims=True)
        coefficient = np.tile(self._mean, (len(logs), 1))
        is_free = self._spread > 0
        coefficient[:, is_free] += self._spread[is_free] * points[self.free_coefficients].T
        data = self.observations
        return Values(
            typical=np.exp(log_typical),
            r=np.exp(logs[:, [R]]) * (2 if self._names[R] == "fmsy" else 1),
            capacity=np.exp(logs[:, [K]] - log_typical),
            initial=np.exp(logs[:, [INITIAL]]),
            variance=np.where(self._is_quiet, QUIET_VARIANCE, np.exp(logs[:, [PROCESS]])),
            observed=data.log_value + (implied - log_typical)[:, data.series],
            observation_variance=data.known_variance + np.exp(log_variance)[:, data.series],
            coefficient=coefficient,
        )

    def shares(self, values: Values, typical: Floats) -> Floats:
        """The share of this stock's capacity that each species takes at its `typical` biomass."""
        relative = typical / (values.capacity * values.typical)
        return values.coefficient * np.where(self.is_given, relative, 1.0)

    def expected(self, values: Values, path: Floats) -> tuple[Floats, Floats]:
        """Each state's expected level with the others typical, and its fall per share taken."""
        level, first = np.exp(path[:, :-1]), values.initial * values.capacity
        growth = values.r * level
        following = level + growth * (1 - level / values.capacity) - self.catch / values.typical
        return np.hstack([first, following]), np.hstack([first, growth])

    def log_prior(self, points: Floats) -> Floats:
        """Log prior density (walker,), up to a constant."""
        density = -0.5 * np.sum(points[self.free_coefficients] ** 2, axis=0)
        return density + sum(map(LogPrior.log_density, self._priors.values(), points))

    def log_evidence(self, values: Values, path: Floats) -> Floats:
        """Log density (walker,) of the indices, and of any priors on depletion."""
        misfit = self.observations.of(path) - values.observed
        density = log_normal(misfit, values.observation_variance)
        for state, prior in self.anchors.items():
            density += prior.log_density(path[:, state] - np.log(values.capacity[:, 0]))
        return density

    def start(self, fit: StockFit, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Points and paths from the stock's own fit, with coefficients spread about zero."""
        assert fit.posterior is not None
        chosen = rng.integers(fit.posterior.parameters["r"].size, size=count)
        own = {name: draws.ravel()[chosen] for name, draws in fit.posterior.parameters.items()}
        msy = stock_quantities(own["r"], own["K"], own["shape"], np.ones(count), 1.0)
        own |= {"fmsy": msy["fmsy"], "r": 2 * msy["fmsy"], "K": 2 * msy["bmsy"]}
        logs = [
            np.clip(np.log(own[self._names[row]]), prior.low, prior.high)
            for row, prior in self._priors.items()
        ]
        points = np.vstack([*logs, rng.normal(0, 0.3, (np.count_nonzero(self._spread), count))])
        biomass = fit.posterior.biomass.reshape(-1, len(self.years))[chosen]
        return points, np.log(biomass / self.values(points).typical)


def log_floored(level: Floats, capacity: Floats) -> Floats:
    """The logarithm of an expected level, which has the same floor as in a stock's own fit."""
    return np.log(np.maximum(level, FLOOR * capacity))


def log_normal(misfit: Floats, variance: Floats) -> Floats:
    """Normal log densities, summed over the last axis, up to a constant."""
    return -0.5 * np.sum(misfit**2 / variance + np.log(variance), axis=1)
