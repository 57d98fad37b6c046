"""Prior distributions of a parameter's logarithm."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import special

from shoal.arrays import Floats
from shoal.settings.prior import Prior
from shoal.stocks.growth_curve import bmsy_over_k
from shoal.stocks.priors.density import LARGEST_LOG as LARGEST_LOG
from shoal.stocks.priors.density import PriorRow, add_log_priors

Z_95 = 1.959963984540054
SHAPE_RANGE = (0.1, 10.0)  # that a prior on Bmsy/K can reach
_UNDER_ONE = -1e-12  # as a logarithm; a beta density can be infinite at one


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

    @property
    def row(self) -> PriorRow:
        """Its row in the table that `add_log_priors` takes."""
        return PriorRow(self.low, self.high, *self.kernel, *self.natural_kernel)

    def log_density(self, value: Floats) -> Floats:
        """Log density of the log parameter, up to a constant."""
        logs, density = np.array(value, dtype=float).reshape(1, -1), np.zeros(np.size(value))
        add_log_priors(np.array([self.row]), logs, density)
        return density.reshape(np.shape(value))

    @property
    def is_flat(self) -> bool:
        """Whether it is uniform or log-uniform, on the scale on which it was stated."""
        row = self.row
        return not any([row.b, row.c, row.d, row.e, row.f, row.g])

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
class _HeavyTailed(LogPrior):
    centre: float
    scale: float

    def cumulative(self, value: Floats) -> Floats:
        return np.arcsinh((value - self.centre) / self.scale)

    def _inverse(self, cumulative: Floats) -> Floats:
        return self.centre + self.scale * np.sinh(cumulative)

    @property
    def row(self) -> PriorRow:
        power = 1 / self.scale
        return PriorRow(self.low, self.high, power * self.centre, 0.0, 0.0, power=power, g=0.5)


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


@dataclass(frozen=True)
class _HalfNormal(LogPrior):
    sd: float

    def cumulative(self, value: Floats) -> Floats:
        return special.erf(np.exp(value) / (self.sd * np.sqrt(2)))

    def _inverse(self, cumulative: Floats) -> Floats:
        return np.log(np.maximum(special.erfinv(cumulative), 1e-12) * self.sd * np.sqrt(2))

    @property
    def kernel(self) -> tuple[float, float, float, float]:
        return np.log(self.sd), 1.0, 0.0, 0.0

    @property
    def natural_kernel(self) -> tuple[float, float]:
        return 0.0, 0.5


@dataclass(frozen=True)
class _Beta(LogPrior):
    alpha: float
    beta: float

    def cumulative(self, value: Floats) -> Floats:
        return special.betainc(self.alpha, self.beta, np.exp(np.minimum(value, 0.0)))

    def _inverse(self, cumulative: Floats) -> Floats:
        return np.log(np.maximum(special.betaincinv(self.alpha, self.beta, cumulative), 1e-60))

    @property
    def kernel(self) -> tuple[float, float, float, float]:
        return 0.0, self.alpha, 0.0, 0.0

    @property
    def row(self) -> PriorRow:
        return super().row._replace(f=self.beta - 1)


@dataclass(frozen=True)
class _OfVariance(LogPrior):
    """The distribution of a log variance, from that of the log standard deviation."""

    stated: LogPrior

    def cumulative(self, value: Floats) -> Floats:
        return self.stated.cumulative(value / 2)

    def _inverse(self, cumulative: Floats) -> Floats:
        return 2 * self.stated._inverse(cumulative)

    @property
    def row(self) -> PriorRow:
        return self.stated.row._replace(low=self.low, high=self.high, power=0.5)


@dataclass(frozen=True)
class _OfShape(LogPrior):
    """The distribution of the log shape, from that of log(Bmsy/K)."""

    stated: LogPrior

    def cumulative(self, value: Floats) -> Floats:
        return self.stated.cumulative(np.log(bmsy_over_k(np.exp(value))))

    def _inverse(self, cumulative: Floats) -> Floats:
        return np.log(shape_for(np.exp(self.stated._inverse(cumulative))))

    @property
    def row(self) -> PriorRow:
        return self.stated.row._replace(low=self.low, high=self.high, is_on_bmsy=1.0)


class RestatedPrior(Prior):
    """A parameter's prior, whose numbers describe its square root or the Bmsy/K that it gives."""

    stated_on: Literal["sd", "bmsy_over_k"]


class HeavyTailedPrior(Prior):
    """A density of (1 + z^2)^-1/2 in z = log(value / median) / sd_log. It needs both bounds."""


def shape_for(ratio: Floats) -> Floats:
    """The Pella-Tomlinson shape within SHAPE_RANGE whose Bmsy/K is nearest to `ratio`."""
    low, high = (np.full(np.shape(ratio), np.log(end)) for end in SHAPE_RANGE)
    for _ in range(55):  # bisection, to the precision of a float
        middle = (low + high) / 2
        is_under = bmsy_over_k(np.exp(middle)) < ratio
        low, high = np.where(is_under, middle, low), np.where(is_under, high, middle)
    return np.exp((low + high) / 2)


def log_prior(prior: Prior) -> LogPrior:
    """The distribution that a prior other than a fixed value describes."""
    stated = _as_stated(prior)
    if not isinstance(prior, RestatedPrior):
        return stated
    if prior.stated_on == "sd":
        return _OfVariance(2 * stated.low, 2 * stated.high, stated)
    low, high = np.log(shape_for(np.exp([stated.low, stated.high])))
    return _OfShape(low, high, stated)


def _as_stated(prior: Prior) -> LogPrior:
    given: dict[str, Any] = prior.model_dump()
    low = np.log(prior.min) if prior.min else -np.inf
    high = np.log(prior.max) if prior.max else np.inf
    if prior.range:
        start, end = np.log(prior.range)
        return _Lognormal(low, high, (start + end) / 2, (end - start) / (2 * Z_95))
    match prior.dist:
        case "normal":
            return _Normal(low, high, given["mean"], prior.spread)
        case "half_normal":
            return _HalfNormal(low, high, prior.spread)
        case "beta":
            return _Beta(low, min(high, _UNDER_ONE), *_beta_shapes(prior))
        case "inverse_gamma":
            return _InverseGamma(low, high, given["shape"], given["scale"])
        case "uniform":
            return _Uniform(low, high)
        case "log_uniform":
            return LogPrior(low, high)
    sd_log = prior.sd_log or np.sqrt(np.log1p((prior.cv or prior.spread / given["mean"]) ** 2))
    centre = np.log(prior.median) if prior.median else np.log(given["mean"]) - sd_log**2 / 2
    kind = _HeavyTailed if isinstance(prior, HeavyTailedPrior) else _Lognormal
    return kind(low, high, centre, sd_log)


def _beta_shapes(prior: Prior) -> tuple[float, float]:
    if prior.alpha and prior.beta:
        return prior.alpha, prior.beta
    mean = prior.mean or 0.0
    size = mean * (1 - mean) / prior.spread**2 - 1
    return mean * size, (1 - mean) * size
