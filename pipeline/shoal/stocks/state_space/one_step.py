"""One-step-ahead residuals (Thygesen et al. 2017), by a Kalman filter.

Each is the error of forecasting a value from all earlier ones, over its standard deviation, so
under the model they are independent and standard normal, which residuals from the fitted path
are not. The parameters are held at the posterior's centre, and the dynamics are linearised along
its path. States are logarithms, relative to that path.
"""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.stocks.growth_curve import FLOOR, surplus_production
from shoal.stocks.model_choice import per_index
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.likelihood import QUIET_VARIANCE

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
    posterior: Posterior, series: StockSeries, first_noisy_year: int
) -> OneStepResiduals:
    """Standardised errors of forecasting each index value and, with the walk, each catch."""
    centre = {name: _centre(name, draws) for name, draws in posterior.parameters.items()}
    path = np.log(posterior.all_biomass).mean(axis=(0, 1))
    removals = _removals(posterior, series, path)
    gap, by_biomass, by_catch = _linearised(centre, path, removals)
    data, (value, variance) = series.observations(), _index_errors(centre, series, path)
    catch = _Catches.of(centre, series, path, removals)
    rho = centre.get("process_autocorrelation", 0.0)
    is_noisy = series.first_year + np.arange(len(path)) >= first_noisy_year
    process = np.where(is_noisy, centre["process_variance"], QUIET_VARIANCE)
    residuals = OneStepResiduals(np.empty(len(value)), np.full(len(series.catch), np.nan))

    states, unit = _Filter(), np.eye(4)
    states.set(ERROR, np.zeros(4), 0.0, process[0])
    states.set(END, unit[ERROR], np.log(centre["initial_depletion"] * centre["K"]) - path[0])
    for t in range(len(path) - 1):
        if t < len(series.catch):
            residuals.catch[t] = catch.step(states, t)
        states.set(START, unit[END], 0.0)
        states.set(ERROR, rho * unit[ERROR], 0.0, (1 - rho**2) * process[t + 1])
        states.set(END, np.array([by_biomass[t], 0.0, 1.0, by_catch[t]]), gap[t])
        for at in sorted(np.flatnonzero(data.year == t), key=data.timing.__getitem__):
            slopes = np.array([1 - data.timing[at], data.timing[at], 0.0, 0.0])
            residuals.indices[at] = states.observe(slopes, value[at], variance[at])
    return residuals


class _Catches(NamedTuple):
    """By catch year: the report and its variance, and the walk's step (NaN if there is none)."""

    reported: Floats
    variance: Floats
    drift: Floats
    walk_variance: float

    @classmethod
    def of(
        cls, centre: dict[str, float], series: StockSeries, path: Floats, removals: Floats
    ) -> "_Catches":
        catch, years = np.array(series.catch), len(series.catch)
        is_positive = (catch > 0) & (removals[:years] > 0)
        reported, removed = (np.log(np.where(is_positive, v, 1)) for v in (catch, removals[:years]))
        factor = np.square(series.catch_factor or 1.0)
        known = np.log1p(np.square(series.catch_cv or np.zeros(years)))
        variance = known + factor * centre.get("catch_variance", 0.0)
        is_filled = np.isin(series.years, series.filled_years)
        is_walked = is_positive & ~(is_filled & (variance == 0))
        drift = np.diff(np.where(is_walked, path[:years] - removed, np.nan), prepend=np.nan)
        walk_variance = centre.get("harvest_variance", np.nan)
        return cls(reported - removed, variance, drift, walk_variance)

    def step(self, states: _Filter, t: int) -> float:
        """Move the true catch on to year t, condition on its report, and give the residual."""
        is_walked = np.isfinite(self.drift[t] + self.walk_variance)
        if is_walked:
            states.set(CATCH, np.array([-1.0, 1.0, 0.0, 1.0]), self.drift[t], self.walk_variance)
        else:
            states.set(CATCH, np.zeros(4), 0.0, _DIFFUSE)
        residual = states.observe(np.eye(4)[CATCH], self.reported[t], self.variance[t])
        return residual if is_walked else np.nan


def _centre(name: str, draws: Floats) -> float:
    """Geometric means stay on the ridge between r and K, which medians may leave."""
    if name == "process_autocorrelation":
        return float(draws.mean())
    return float(np.exp(np.log(draws).mean()))


def _removals(posterior: Posterior, series: StockSeries, path: Floats) -> Floats:
    """In each year of the path but the last. After the last catch, the harvest rate stays."""
    with np.errstate(divide="ignore"):
        known = np.exp(np.log(posterior.removals(series)).mean(axis=(0, 1)))
    return np.r_[known, known[-1] * np.exp(path[len(known) : -1] - path[len(known) - 1])]


def _linearised(
    centre: dict[str, float], path: Floats, removals: Floats
) -> tuple[Floats, Floats, Floats]:
    """The predicted log biomass less the path's, and its slopes in log biomass and log catch."""
    r, k, shape = (np.array(centre[name]) for name in ("r", "K", "shape"))

    def predicted(log_biomass: Floats, catch: Floats) -> Floats:
        biomass = np.exp(log_biomass)
        left = biomass + surplus_production(biomass, r, k, shape) - catch
        return np.log(np.maximum(left, FLOOR * k))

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
