"""One-step-ahead residuals (Thygesen et al. 2017), by a Kalman filter.

Each is the error of forecasting a value from all earlier ones, over its standard deviation, so
under the model they are independent and standard normal, which residuals from the fitted path
are not. The parameters are held at the posterior's centre, and the dynamics are linearised along
its path. States are logarithms, relative to that path.
"""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.settings.stocks import StockSettings
from shoal.stocks.growth_curve import surplus_production
from shoal.stocks.model_choice import per_index
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.evidence import stock_evidence
from shoal.stocks.state_space.likelihood import QUIET_VARIANCE, Evidence

# Biomass at the start and the end of the year, the year's process error, and its true catch.
START, END, ERROR, CATCH = range(4)
_DIFFUSE = 1e4  # the variance of a log catch of which the model expects nothing
_STEP = 1e-5


class OneStepResiduals(NamedTuple):
    """By observation, and by catch year. The second is NaN where the model does not forecast."""

    indices: Floats
    catch: Floats


class _Filter:
    """The mean and covariance of the four states."""

    def __init__(self) -> None:
        self.mean, self.covariance = np.zeros(4), np.zeros((4, 4))

    def set(self, state: int, slopes: Floats, intercept: float, variance: float = 0.0) -> None:
        """Replace one state by a linear function of all four, plus noise."""
        covariances = self.covariance @ slopes
        covariances[state] = slopes @ covariances + variance
        self.covariance[state] = self.covariance[:, state] = covariances
        self.mean[state] = slopes @ self.mean + intercept

    def observe(self, slopes: Floats, value: float, variance: float) -> float:
        """Condition on a noisy linear function of the states, and give its residual."""
        covariances = self.covariance @ slopes
        total, error = slopes @ covariances + variance, value - slopes @ self.mean
        self.mean += covariances * (error / total)
        self.covariance -= np.outer(covariances, covariances / total)
        return float(error / np.sqrt(total))


def one_step_residuals(
    posterior: Posterior, series: StockSeries, stock: StockSettings
) -> OneStepResiduals:
    """Standardised errors of forecasting each index value and, with the walk, each catch."""
    centre = {name: _centre(name, draws) for name, draws in posterior.parameters.items()}
    evidence = stock_evidence(series, stock, centre)
    path = np.log(posterior.all_biomass).mean(axis=(0, 1))
    catches = _Catches.of(posterior, centre, evidence, path)
    gap, by_biomass, by_catch = _linearised(centre, evidence, path, catches.errors)
    value, variance = _index_errors(centre, series, path)
    since_noisy = np.arange(len(path)) - max(evidence.first_noisy_state, 0)
    rho = np.where(since_noisy > 0, centre.get("process_autocorrelation", 0.0), 0.0)
    innovation = (1 - rho**2) * np.where(
        since_noisy < 0, QUIET_VARIANCE, centre["process_variance"]
    )
    # A survey at the very end of the path belongs to the year that leads up to it.
    year = np.minimum(evidence.year, len(path) - 2)
    timing = evidence.timing + evidence.year - year
    of_indices, of_catch = np.empty(len(value)), np.empty(len(path) - 1)

    states, unit = _Filter(), np.eye(4)
    states.set(ERROR, np.zeros(4), 0.0, innovation[0])
    states.set(END, unit[ERROR], np.log(centre["initial_depletion"] * centre["K"]) - path[0])
    for t in range(len(path) - 1):
        of_catch[t] = catches.step(states, t)
        states.set(START, unit[END], 0.0)
        states.set(ERROR, rho[t + 1] * unit[ERROR], 0.0, innovation[t + 1])
        states.set(END, np.array([by_biomass[t], 0.0, 1.0, by_catch[t]]), gap[t])
        for at in sorted(np.flatnonzero(year == t), key=timing.__getitem__):
            slopes = np.array([1 - timing[at], timing[at], 0.0, 0.0])
            of_indices[at] = states.observe(slopes, value[at], variance[at])
    return OneStepResiduals(of_indices, of_catch[: len(series.catch)])


class _Catches(NamedTuple):
    """By year: the path's log error in catch, its variance, and the walk's step, or NaN."""

    errors: Floats
    variance: Floats
    drift: Floats
    walk_variance: float

    @classmethod
    def of(
        cls, posterior: Posterior, centre: dict[str, float], evidence: Evidence, path: Floats
    ) -> "_Catches":
        errors, is_caught = np.zeros(len(evidence.catch)), evidence.catch > 0
        if "removals" in posterior.latent:
            ratios = posterior.latent["removals"][..., is_caught] / evidence.catch[is_caught]
            errors[is_caught] = np.log(ratios).mean(axis=(0, 1))
        estimated = evidence.catch_factor * centre.get("catch_variance", 0.0)
        steps = np.diff(path[:-1] - errors) - evidence.catch_change[:-1]
        drift = np.r_[np.nan, np.where(evidence.is_walked[:-1], steps, np.nan)]
        walk_variance = centre.get("harvest_variance", np.nan)
        return cls(errors, evidence.catch_variance + estimated, drift, walk_variance)

    def step(self, states: _Filter, t: int) -> float:
        """Move the true catch on to year t, condition on its report, and give the residual."""
        is_walked = np.isfinite(self.drift[t])
        if is_walked:
            states.set(CATCH, np.array([-1.0, 1.0, 0.0, 1.0]), self.drift[t], self.walk_variance)
        else:
            states.set(CATCH, np.zeros(4), 0.0, _DIFFUSE)
        residual = states.observe(np.eye(4)[CATCH], -self.errors[t], self.variance[t])
        return residual if is_walked else np.nan


def _centre(name: str, draws: Floats) -> float:
    """Geometric means stay on the ridge between r and K, which medians may leave."""
    if name == "process_autocorrelation":
        return float(draws.mean())
    return float(np.exp(np.log(draws).mean()))


def _linearised(
    centre: dict[str, float], evidence: Evidence, path: Floats, catch_errors: Floats
) -> tuple[Floats, Floats, Floats]:
    """The predicted log biomass less the path's, and its slopes in log biomass and log catch."""
    r, k, shape = (np.array(centre[name]) for name in ("r", "K", "shape"))

    def predicted(log_biomass: Floats, catch: Floats) -> Floats:
        biomass = np.exp(log_biomass)
        left = biomass + surplus_production(biomass, r, k, shape) - catch
        return np.log(np.maximum(left, evidence.floor * k))

    removals = evidence.catch * np.exp(catch_errors)
    here = predicted(path[:-1], removals)
    by_biomass = (predicted(path[:-1] + _STEP, removals) - here) / _STEP
    by_catch = (predicted(path[:-1], removals * np.exp(_STEP)) - here) / _STEP
    return here - path[1:], by_biomass, by_catch


def _index_errors(
    centre: dict[str, float], series: StockSeries, path: Floats
) -> tuple[Floats, Floats]:
    """Each log index less what the path implies, and its variance."""
    data = series.observations()
    q = np.array([centre[per_index("q", index)] / index.level for index in series.indices])
    estimated = np.array([centre[per_index("observation_variance", i)] for i in series.indices])
    variance = data.known_variance + data.variance_factor * estimated[data.series]
    return data.log_value - np.log(q)[data.series] - data.of(path), variance
