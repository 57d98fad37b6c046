"""Prior distributions of a parameter's logarithm."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from shoal.arrays import Floats
from shoal.settings.prior import Prior

Z_95 = 1.959963984540054
LARGEST_LOG = 150.0


@dataclass(frozen=True)
class LogPrior:
    """The distribution of a parameter's logarithm, cut to [low, high]. Base: log-uniform."""

    low: float
    high: float

    @property
    def kernel(self) -> tuple[float, float, float, float]:
        """(centre, a, b, c): the log density is a x - b x^2 - c exp(-x), at x from the centre."""
        return self.high, 0.0, 0.0, 0.0

    @property
    def natural_kernel(self) -> tuple[float, float]:
        """(d, e): further terms d exp(x) - e exp(2 x), for a density on the natural scale."""
        return 0.0, 0.0

    def log_density(self, value: Floats) -> Floats:
        """Log density of the log parameter, up to a constant."""
        (centre, a, b, c), (d, e) = self.kernel, self.natural_kernel
        inside = np.clip(value, max(self.low, -LARGEST_LOG), min(self.high, LARGEST_LOG))
        x = inside - centre
        density = x * (a - b * x) - c * np.exp(-x) + np.exp(x) * (d - e * np.exp(x))
        return np.where(inside == value, density, -np.inf)

    @property
    def is_flat(self) -> bool:
        """Whether it is uniform or log-uniform."""
        return not any([*self.kernel[2:], *self.natural_kernel])

    @property
    def moments(self) -> tuple[float, float]:
        """Mean and standard deviation, from evenly spaced quantiles."""
        values = self.quantile((np.arange(400) + 0.5) / 400)
        return float(values.mean()), float(values.std())

    @property
    def mass(self) -> float:
        """The difference in `cumulative` between the bounds."""
        return float(np.diff(self.cumulative(np.array([self.low, self.high])))[0])

    def quantile(self, probability: Floats) -> Floats:
        """Quantiles of the log parameter."""
        start, end = self.cumulative(np.array([self.low, self.high]))
        return np.clip(self._inverse(start + probability * (end - start)), self.low, self.high)

    def cumulative(self, value: Floats) -> Floats:
        """An antiderivative of the density before it is cut."""
        return value

    def _inverse(self, cumulative: Floats) -> Floats:
        return cumulative


@dataclass(frozen=True)
class _Uniform(LogPrior):
    def cumulative(self, value: Floats) -> Floats:
        return np.exp(value - self.high)

    def _inverse(self, cumulative: Floats) -> Floats:
        return np.log(cumulative) + self.high

    @property
    def kernel(self) -> tuple[float, float, float, float]:
        return self.high, 1.0, 0.0, 0.0


@dataclass(frozen=True)
class _Lognormal(LogPrior):
    mean: float
    sd: float

    def cumulative(self, value: Floats) -> Floats:
        return special.ndtr((value - self.mean) / self.sd)

    def _inverse(self, cumulative: Floats) -> Floats:
        return self.mean + self.sd * special.ndtri(cumulative)

    @property
    def kernel(self) -> tuple[float, float, float, float]:
        return self.mean, 0.0, 0.5 / self.sd**2, 0.0


@dataclass(frozen=True)
class _Normal(LogPrior):
    mean: float
    sd: float

    def cumulative(self, value: Floats) -> Floats:
        return special.ndtr((np.exp(value) - self.mean) / self.sd)

    def _inverse(self, cumulative: Floats) -> Floats:
        return np.log(np.maximum(self.mean + self.sd * special.ndtri(cumulative), 1e-12 * self.sd))

    @property
    def kernel(self) -> tuple[float, float, float, float]:
        return np.log(self.mean), 1.0, 0.0, 0.0

    @property
    def natural_kernel(self) -> tuple[float, float]:
        precision = (self.mean / self.sd) ** 2
        return precision, precision / 2


@dataclass(frozen=True)
class _InverseGamma(LogPrior):
    shape: float
    scale: float

    def cumulative(self, value: Floats) -> Floats:
        return special.gammaincc(self.shape, self.scale * np.exp(-value))

    def _inverse(self, cumulative: Floats) -> Floats:
        # Vague priors, such as shape 0.001, have quantiles beyond the range of a float.
        return np.log(self.scale / np.maximum(special.gammainccinv(self.shape, cumulative), 1e-80))

    @property
    def kernel(self) -> tuple[float, float, float, float]:
        return np.log(self.scale), -self.shape, 0.0, 1.0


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
    if prior.dist == "normal":
        return _Normal(*bounds, given["mean"], given["sd"])
    if prior.dist == "inverse_gamma":
        return _InverseGamma(*bounds, given["shape"], given["scale"])
    return _Uniform(*bounds) if prior.dist == "uniform" else LogPrior(*bounds)
