"""Elasticities of demand from prices and landings, with the stocks' size as the instrument.

Landings rise when demand does, so a plain regression of prices on landings is biased towards
zero. The stock at the start of a year moves supply, and owes nothing to that year's demand.
Where landings hardly follow the stock, the plain and the reverse regression bound the slope.

The slope of log relative prices on log relative landings is -1/sigma (substitution). That of the
log price index on the log quantity index, with a trend, is -1/eta (demand). The indices are
Sato-Vartia's, which are exact for any sigma. The instrument is used if its first-stage F is 10 or
more, with an Anderson-Rubin interval that is widened for serial correlation. The bounds are used if
they are positive and within a factor of 4; they assume that supply rises with price and has shocks
of its own. An elasticity is identified if its interval excludes flat prices.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from shoal.arrays import Floats
from shoal.settings.interactions import ELASTICITY_LIMITS
from shoal.settings.prior import Prior
from shoal.stocks.priors.distributions import log_prior

MIN_YEARS = 5
STRONG_INSTRUMENT = 10.0  # first-stage F, by the usual rule of thumb
WIDEST_BOUNDS = 4.0  # upper over lower
CANDIDATES = 20_000
MAX_PERSISTENCE = 0.9


@dataclass(frozen=True)
class Slope:
    """Evidence on b in: log price = -b log quantity + error, where b is 1 over an elasticity.

    `response` holds the slopes of minus log price and of log quantity on the instrument, and
    `covariance` their sampling covariance.
    """

    response: Floats
    covariance: Floats
    degrees_of_freedom: float

    @property
    def estimate(self) -> float:
        """The instrumental-variable estimate of b."""
        return float(self.response[0] / self.response[1])

    @property
    def first_stage_f(self) -> float:
        """How clearly the instrument moves the quantity."""
        return float(self.response[1] ** 2 / self.covariance[1, 1])

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% Anderson-Rubin interval, which holds for a weak instrument too."""
        limit = stats.t.ppf(0.975, self.degrees_of_freedom) ** 2
        form = np.outer(self.response, self.response) - limit * self.covariance
        if form[1, 1] <= 0:
            return -np.inf, np.inf
        reach = np.sqrt(max(-np.linalg.det(form), 0.0))
        return (form[0, 1] - reach) / form[1, 1], (form[0, 1] + reach) / form[1, 1]

    @property
    def is_identified(self) -> bool:
        """Whether the instrument is strong, and prices surely fall as landings rise."""
        return self.first_stage_f >= STRONG_INSTRUMENT and self.interval[0] > 0

    def log_likelihood(self, slope: Floats) -> Floats:
        """Log likelihood of each value of b, through the statistic behind `interval`."""
        contrast = np.array([np.ones_like(slope), -slope])
        variance = np.einsum("in,ij,jn->n", contrast, self.covariance, contrast)
        return stats.t.logpdf(self.response @ contrast / np.sqrt(variance), self.degrees_of_freedom)


@dataclass(frozen=True)
class Bounds:
    """Evidence on b without an instrument, if supply rises with price and has shocks of its own.

    `plain` regresses price on quantity, and is right if landings never answer to demand.
    `reverse` regresses quantity on price, and is right if they answer to it without limit.
    """

    plain: Slope
    reverse: Slope

    @property
    def estimate(self) -> float:
        """The plain regression's."""
        return self.plain.estimate

    @property
    def interval(self) -> tuple[float, float]:
        """From the lower end of the one to the upper end of the other."""
        return self.plain.interval[0], self.reverse.interval[1]

    @property
    def is_identified(self) -> bool:
        """Whether prices surely fall as landings rise, and the bounds are close enough to use."""
        low, high = self.interval
        return bool(low > 0 and high < WIDEST_BOUNDS * low)

    def log_likelihood(self, slope: Floats) -> Floats:
        """Flat between the two estimates, and outside them that of the nearer regression."""
        below = self.plain.log_likelihood(np.minimum(slope, self.plain.estimate))
        return below + self.reverse.log_likelihood(np.maximum(slope, self.reverse.estimate))


Evidence = Slope | Bounds


def substitution_slope(price: Floats, landings: Floats, stock: Floats) -> Evidence | None:
    """1/sigma, from relative prices. All are (species, year), with NaN where unknown."""
    logs = _complete_logs(price, landings, stock)
    species, years = logs.shape[1:]
    if species < 2 or years < MIN_YEARS:
        return None
    logs = logs - logs.mean(axis=1, keepdims=True)
    return _evidence(logs - logs.mean(axis=2, keepdims=True), (species - 1) * (years - 1) - 1, 1)


def demand_slope(price: Floats, landings: Floats, stock: Floats) -> Evidence | None:
    """1/eta, from the price of all the species together, allowing for a trend in it.

    The indices are Sato and Vartia's, which are exact for any elasticity of substitution.
    """
    years = np.flatnonzero(_is_complete(price, landings, stock))
    if len(years) < MIN_YEARS:
        return None
    logs = _complete_logs(price, landings, stock)
    shares = np.exp(logs[0] + logs[1])
    typical = np.exp(np.log(shares).mean(axis=1, keepdims=True))
    shares, typical = shares / shares.sum(axis=0), typical / typical.sum()
    ratio = np.log(shares / typical)
    weights = typical * np.divide(np.expm1(ratio), ratio, out=np.ones_like(ratio), where=ratio != 0)
    logs = logs - logs.mean(axis=2, keepdims=True)
    indices = np.vstack([(logs[:2] * weights / weights.sum(axis=0)).sum(1), typical.T @ logs[2]])
    trend = np.vander(years, 2)
    indices -= (trend @ np.linalg.lstsq(trend, indices.T)[0]).T
    return _evidence(indices[:, None], len(years) - 3, 2)


def elasticity_draws(
    slope: Evidence | None, prior: Prior | None, count: int, rng: np.random.Generator
) -> Floats | None:
    """The prior, weighted by the evidence. None if there is no prior and the evidence is weak."""
    if prior and prior.fixed:
        return np.full(count, prior.fixed)
    if prior:
        candidates = np.exp(log_prior(prior).quantile(rng.random(CANDIDATES)))
    elif slope and slope.is_identified:
        low, high = slope.interval
        candidates = 1 / rng.uniform(max(2 * low - high, 0), 2 * high - low, CANDIDATES)
    else:
        return None
    candidates = np.clip(candidates, *ELASTICITY_LIMITS)
    log_weights = slope.log_likelihood(1 / candidates) if slope else np.zeros(CANDIDATES)
    weights = np.exp(log_weights - log_weights.max())
    return rng.choice(candidates, count, p=weights / weights.sum())


def _is_complete(*series: Floats) -> np.ndarray:
    return np.all(np.array(series) > 0, axis=(0, 1))


def _complete_logs(*series: Floats) -> Floats:
    return np.log(np.array(series)[:, :, _is_complete(*series)])


def _evidence(logs: Floats, degrees_of_freedom: int, controls: int) -> Evidence | None:
    """From log price, quantity and stock (3, series, year), each less so many controls."""
    outcomes = logs[:2] * np.array([-1, 1])[:, None, None]
    reverse, plain, by_stock = (
        _slope(outcomes, instrument, degrees_of_freedom, controls)
        for instrument in (*outcomes, logs[2])
    )
    if plain and reverse and not (by_stock and by_stock.first_stage_f >= STRONG_INSTRUMENT):
        bounds = Bounds(plain, reverse)
        return bounds if bounds.is_identified else by_stock
    return by_stock


def _slope(
    outcomes: Floats, instrument: Floats, degrees_of_freedom: int, controls: int
) -> Slope | None:
    if min(np.abs(instrument).max(), np.abs(outcomes[1]).max()) < 1e-9:
        return None
    spread = np.sum(instrument**2)
    response = np.einsum("ost,st->o", outcomes, instrument) / spread
    errors = outcomes - response[:, None, None] * instrument
    covariance = np.einsum("ost,pst->op", errors, errors) / degrees_of_freedom + 1e-18 * np.eye(2)
    # Tastes and stocks both drift, so neighbouring years tell less than separate ones would.
    taste = errors[0] - response[0] / (response[1] or np.inf) * errors[1]
    overlap = _persistence(instrument, controls) * _persistence(taste, controls)
    inflation = (1 + overlap) / (1 - overlap)
    return Slope(response, inflation * covariance / spread, max(degrees_of_freedom / inflation, 1))


def _persistence(series: Floats, controls: int) -> float:
    """The correlation of neighbouring years, less the bias from removing a mean and a trend."""
    raw = np.sum(series[:, 1:] * series[:, :-1]) / max(np.sum(series**2), 1e-300)
    return float(
        np.clip(raw + (controls + (2 + controls) * raw) / series.shape[1], 0, MAX_PERSISTENCE)
    )
