"""One stock's part in the joint state-space model: its parameters, priors and dynamics.

The state is the logarithm of biomass over its typical level, which is the one that the indices'
geometric means imply. It hardly moves when the stock's scale does, so the stocks' parameters are
nearly independent of each other, and can be updated in turn.

It is the stock's own model with Schaefer's curve, over the catch years, and with exact catch.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.estimation.coefficients import CoefficientPriors
from shoal.stocks.growth_curve import stock_quantities
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.result import StockFit
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.coordinates import Coordinates
from shoal.stocks.state_space.evidence import stock_evidence
from shoal.stocks.state_space.likelihood import (
    FIRST_Q,
    HARVEST,
    INITIAL,
    ODDS,
    PROCESS,
    QUIET_VARIANCE,
    K,
    R,
)
from shoal.stocks.state_space.prior_density import PriorDensity


class Values(NamedTuple):
    """Parameters with walkers on the leading axis. Biomasses are relative to `typical`."""

    logs: Floats  # (row, walker), as the stock's own likelihood takes them
    typical: Floats  # (walker, 1)
    r: Floats  # (walker, 1)
    capacity: Floats  # (walker, 1)
    initial: Floats  # (walker, 1), as a share of capacity
    floor: Floats  # (walker, 1), of the expected level
    autocorrelation: Floats  # (walker, state), with the error in the state before
    variance: Floats  # (walker, state), of what is new in the error
    walk_precision: Floats  # (walker, year), of the step in log harvest rate that follows it
    observed: Floats  # (walker, observation): the state that each implies
    observation_variance: Floats  # (walker, observation)
    coefficient: Floats  # (walker, species), on the scale of its prior


class StockPart:
    """A point (dim, walker) holds the stock's own coordinates, then the free coefficients."""

    def __init__(self, fit: StockFit, number: int, coefficients: CoefficientPriors) -> None:
        reported, stock = fit.series.up_to(fit.series.years[-1]), fit.job.stock
        priors = stock_priors(reported, stock, "schaefer")
        priors = {name: prior for name, prior in priors.items() if not name.startswith("catch_")}
        self.series, self.number = _with_exact_catch(reported, fit), number
        self._coordinates = coordinates = Coordinates(self.series, priors)
        self.evidence = stock_evidence(self.series, stock, priors)
        self._priors = PriorDensity(self.series, stock, priors, coordinates, self.evidence)
        self._dim = len(coordinates.free)
        self._mean, self._spread = coefficients.mean[number], coefficients.spread[number]
        self.is_given = coefficients.is_given[number]
        self.catch = np.array(self.series.catch)
        self.years = self.series.first_year + np.arange(len(self.catch) + 1)
        # The year whose other stocks affect each state: the one before, or for the first its own.
        self.driving_years = np.maximum(self.years - 1, self.years[0])
        self.observations = self.series.observations()
        self._since_noisy = np.arange(len(self.years)) - max(self.evidence.first_noisy_state, 0)

    @property
    def free_coefficients(self) -> slice:
        """The rows of a point that hold coefficients, in standard deviations of their priors."""
        return slice(self._dim, None)

    def values(self, points: Floats) -> Values:
        """The parameters at these points."""
        logs = self._coordinates.for_likelihood(points[: self._dim])
        log_scaled_q, log_variance = np.hsplit(logs[FIRST_Q:].T, 2)
        log_capacity = log_scaled_q.mean(axis=1, keepdims=True)
        coefficient = np.tile(self._mean, (points.shape[1], 1))
        is_free = self._spread > 0
        coefficient[:, is_free] += self._spread[is_free] * points[self.free_coefficients].T
        data, own, capacity = (
            self.observations,
            np.exp(logs[:FIRST_Q, :, None]),
            np.exp(log_capacity),
        )
        rho = (1 - 2 / (1 + own[ODDS])) * (self._since_noisy > 0)
        extra_variance = data.variance_factor * np.exp(log_variance)[:, data.series]
        return Values(
            logs=logs,
            typical=own[K] / capacity,
            r=own[R],
            capacity=capacity,
            initial=own[INITIAL],
            floor=self.evidence.floor * capacity,
            autocorrelation=rho,
            variance=np.where(self._since_noisy < 0, QUIET_VARIANCE, own[PROCESS] * (1 - rho**2)),
            walk_precision=self.evidence.is_walked / own[HARVEST],
            observed=data.log_value + (log_capacity - log_scaled_q)[:, data.series],
            observation_variance=data.known_variance + extra_variance,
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

    def log_density(self, points: Floats, values: Values, path: Floats) -> Floats:
        """Of the priors, the indices and the catches (walker,): all but the dynamics."""
        evidence, states = self.evidence, path - np.log(values.capacity)
        misfit = self.observations.of(path) - values.observed
        density = log_normal(misfit, values.observation_variance)
        density += states @ evidence.anchor_linear - 0.5 * states**2 @ evidence.anchor_precision
        steps = evidence.catch_change - np.diff(path)
        density -= 0.5 * np.sum(values.walk_precision * steps**2, axis=1)
        density -= 0.5 * evidence.is_walked.sum() * values.logs[HARVEST]
        density -= 0.5 * np.sum(points[self.free_coefficients] ** 2, axis=0)
        biomass = values.typical[:, 0] * np.exp(path[:, :-1]).sum(axis=1)
        log_harvest = np.log(self.catch.sum() / biomass)
        self._priors.add_to(density, points[: self._dim], values.logs, states.T, log_harvest)
        return density

    def start(self, fit: StockFit, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Points and paths from the stock's own fit, with coefficients spread about zero."""
        assert fit.posterior is not None
        chosen = rng.integers(fit.posterior.parameters["r"].size, size=count)
        own = {name: draws.ravel()[chosen] for name, draws in fit.posterior.parameters.items()}
        msy = stock_quantities(own["r"], own["K"], own["shape"], np.ones(count), 1.0)
        own |= {"r": 2 * msy["fmsy"], "K": 2 * msy["bmsy"], "shape": np.full(count, 2.0)}
        logs = self._coordinates.free_logs(self._coordinates.points(own))
        low, high = np.array([(p.low, p.high) for p in self._coordinates.free.values()]).T[
            ..., None
        ]
        inside = self._coordinates.from_free_logs(np.clip(logs, low + 1e-9, high - 1e-9))
        points = np.vstack([inside, rng.normal(0, 0.3, (np.count_nonzero(self._spread), count))])
        biomass = fit.posterior.biomass.reshape(-1, len(self.years))[chosen]
        return points, np.log(biomass / self.values(points).typical)


def _with_exact_catch(series: StockSeries, fit: StockFit) -> StockSeries:
    """Where catch has error, the median of what the stock's own fit takes it to have been."""
    assert fit.posterior is not None
    catch = np.median(fit.posterior.thinned(1000).removals(series), axis=(0, 1))
    return replace(series, catch=tuple(catch), catch_cv=(), catch_factor=())


def innovations(errors: Floats, autocorrelation: Floats) -> Floats:
    """What is new in each of the errors (walker, state), given the one before."""
    new = errors.copy()
    new[:, 1:] -= autocorrelation[:, 1:] * errors[:, :-1]
    return new


def log_normal(misfit: Floats, variance: Floats) -> Floats:
    """Normal log densities, summed over the last axis, up to a constant."""
    return -0.5 * np.sum(misfit**2 / variance + np.log(variance), axis=1)
