"""Prior distributions on the log scale, and the defaults that scale with a stock's data."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.msy import SHAPES
from shoal.stocks.series import Index, StockSeries

Z_95 = 1.959963984540054


@dataclass(frozen=True)
class LogPrior:
    """The distribution of a parameter's logarithm, cut to [low, high]. Base: log-uniform."""

    low: float
    high: float

    def log_density(self, value: Floats) -> Floats:
        """Log density of the log parameter, up to a constant."""
        inside = np.clip(value, max(self.low, -200.0), min(self.high, 200.0))
        return np.where(inside == value, self._log_kernel(inside), -np.inf)

    def quantile(self, probability: Floats) -> Floats:
        """Quantiles of the log parameter."""
        start, end = self.cumulative(np.array([self.low, self.high]))
        return np.clip(self._inverse(start + probability * (end - start)), self.low, self.high)

    def cumulative(self, value: Floats) -> Floats:
        """An antiderivative of the density before it is cut."""
        return value

    def _inverse(self, cumulative: Floats) -> Floats:
        return cumulative

    def _log_kernel(self, value: Floats) -> Floats:
        return np.zeros_like(value)


@dataclass(frozen=True)
class _Uniform(LogPrior):
    def cumulative(self, value: Floats) -> Floats:
        return np.exp(value - self.high)

    def _inverse(self, cumulative: Floats) -> Floats:
        return np.log(cumulative) + self.high

    def _log_kernel(self, value: Floats) -> Floats:
        return value - self.high


@dataclass(frozen=True)
class _Lognormal(LogPrior):
    mean: float
    sd: float

    def cumulative(self, value: Floats) -> Floats:
        return special.ndtr((value - self.mean) / self.sd)

    def _inverse(self, cumulative: Floats) -> Floats:
        return self.mean + self.sd * special.ndtri(cumulative)

    def _log_kernel(self, value: Floats) -> Floats:
        return -0.5 * ((value - self.mean) / self.sd) ** 2


@dataclass(frozen=True)
class _InverseGamma(LogPrior):
    shape: float
    scale: float

    def cumulative(self, value: Floats) -> Floats:
        return special.gammaincc(self.shape, self.scale * np.exp(-value))

    def _inverse(self, cumulative: Floats) -> Floats:
        # Vague priors, such as shape 0.001, have quantiles beyond the range of a float.
        return np.log(self.scale / np.maximum(special.gammainccinv(self.shape, cumulative), 1e-80))

    def _log_kernel(self, value: Floats) -> Floats:
        return -self.shape * value - self.scale * np.exp(-value)


def log_prior(prior: Prior) -> LogPrior:
    """The distribution that a prior other than a fixed value describes."""
    given: dict[str, Any] = prior.model_dump()
    bounds = (
        np.log(prior.min) if prior.min else -np.inf,
        np.log(prior.max) if prior.max else np.inf,
    )
    if prior.range:
        low, high = np.log(prior.range)
        return _Lognormal(*bounds, (low + high) / 2, (high - low) / (2 * Z_95))
    if prior.dist == "lognormal":
        return _Lognormal(*bounds, np.log(given["median"]), given["sd_log"])
    if prior.dist == "inverse_gamma":
        return _InverseGamma(*bounds, given["shape"], given["scale"])
    return _Uniform(*bounds) if prior.dist == "uniform" else LogPrior(*bounds)


def per_index(quantity: str, index: Index) -> str:
    """The name of a quantity of which each index has its own."""
    return f"{quantity}[{index.name}]"


def stock_priors(series: StockSeries, stock: StockSettings) -> dict[str, Prior]:
    """The prior of every parameter: the one in the settings, or else the default.

    The order is r, K, initial_depletion, shape, process_variance, each index's q, and each
    index's observation_variance. docs/methods.md gives the reasons for the defaults.
    """
    given, peak_catch = stock.priors, max(series.catch)
    shape = given.shape or _lognormal(1.5, 0.5, 0.3, 6.0)
    if stock.growth in SHAPES:
        shape = Prior(fixed=SHAPES[stock.growth])
    typical_shape = shape.fixed or float(np.exp(log_prior(shape).quantile(np.array(0.5))))
    initial = given.initial_depletion or _lognormal(0.7, 0.7, 0.02, 1.3)
    priors = {
        # Fmsy is r over the shape, so this gives every growth model the same prior on Fmsy.
        "r": given.r or _lognormal(0.175 * typical_shape, 0.9, 0.002, 2.0),
        "K": given.K or _lognormal(10 * peak_catch, 1.25, peak_catch, 1e4 * peak_catch),
        "initial_depletion": Prior(fixed=1.0) if stock.initial == "K" else initial,
        "shape": shape,
        "process_variance": given.process_variance or _lognormal(0.1**2, 1.4, 1e-6, 1.0),
    }
    for index in series.indices:
        priors[per_index("q", index)] = given.q or _default_q(series, index)
    for index in series.indices:
        variance = given.observation_variance or _lognormal(0.15**2, 1.6, 1e-6, 10.0)
        priors[per_index("observation_variance", index)] = variance
    _check_bounds(series.species, priors)
    return priors


def _lognormal(median: float, sd_log: float, low: float, high: float) -> Prior:
    return Prior(dist="lognormal", median=median, sd_log=sd_log, min=low, max=high)


def _default_q(series: StockSeries, index: Index) -> Prior:
    """Flat, but it rules out a stock that goes on yielding five times its own biomass."""
    catch = np.array(series.catch)
    typical_catch = np.quantile(catch[np.array(index.years) - series.first_year], 0.25)
    least_biomass = max(0.2 * typical_catch, 1e-3 * catch.max())
    most_biomass = 1e6 * catch.max()
    return Prior(
        dist="log_uniform", min=index.level / most_biomass, max=index.level / least_biomass
    )


def _check_bounds(species: str, priors: dict[str, Prior]) -> None:
    for name, prior in priors.items():
        if prior.fixed:
            continue
        distribution = log_prior(prior)
        start, end = distribution.cumulative(np.array([distribution.low, distribution.high]))
        if end - start < 1e-9:
            raise InputError(
                f"settings, prior on {name} of {species}: min and max exclude nearly all of the "
                "distribution. Widen them, or move the distribution between them."
            )
