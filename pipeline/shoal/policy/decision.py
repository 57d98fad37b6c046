"""The one effort that is best across all draws, which is what a manager can set."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
from scipy.optimize import minimize_scalar

from shoal.arrays import Floats
from shoal.policy.fishery import Fishery

# The Monte Carlo error of a choice comes from making it again on this many parts of the draws.
BATCHES = 8
_PEAKS_REFINED = 3


class Choice(NamedTuple):
    """An effort, and its standard error from using only the draws at hand."""

    effort: float
    error: float


def search_grid(optima: Floats, also: float) -> Floats:
    """Efforts from zero to well past the draws' own optima, densest where most of those lie."""
    positive = np.r_[optima[optima > 0], also]
    spread = np.geomspace(np.quantile(positive, 0.01) / 4, 2 * positive.max(), 40)
    middle = np.quantile(positive, np.linspace(0.02, 0.98, 33))
    # Points that nearly coincide would make interpolation between them unstable.
    steps = np.unique(np.round(np.log(np.r_[spread, middle] / also), 3))
    return np.r_[0.0, also * np.exp(steps)]


@dataclass(frozen=True)
class Decision:
    """The choice of one effort, given each draw's payoff (draw,) at any effort.

    With risk aversion, the payoffs are weighed by exponential utility. For one draw, or for normal
    payoffs, that is mean-variance utility; unlike it, it never shuns a chance of doing better.
    """

    payoff: Callable[[float], Floats]
    grid: Floats
    aversion: float = 0.0

    @cached_property
    def _payoffs(self) -> Floats:
        return np.array([self.payoff(effort) for effort in self.grid])

    def certainty_equivalent(self, payoffs: Floats) -> Floats:
        """The sure payoff that is as good as these (..., draw)."""
        if self.aversion == 0:
            return payoffs.mean(axis=-1)
        worst = payoffs.min(axis=-1)
        shortfall = np.expm1(-self.aversion * (payoffs - worst[..., None]))
        return worst - np.log1p(shortfall.mean(axis=-1)) / self.aversion

    def best(self, low: float = 0.0, high: float = np.inf) -> Choice:
        """The best effort from `low` to `high`."""
        inside = (self.grid > low) & (self.grid < high)
        last = [high] if high > low and np.isfinite(high) else []
        efforts = np.array([low, *self.grid[inside], *last])
        payoffs = np.vstack([self.payoff(low), self._payoffs[inside], *map(self.payoff, last)])
        parts = (payoffs[:, part] for part in batches(payoffs.shape[1]))
        again = [_vertex(efforts, self.certainty_equivalent(part)) for part in parts]
        effort = self._refined(efforts, self.certainty_equivalent(payoffs))
        return Choice(effort, float(batch_error(again)))

    def rough_best(self, high: float) -> float:
        """The best effort up to `high`, from the grid alone."""
        efforts = self.grid[self.grid < high]
        efforts = np.r_[efforts, high] if high <= self.grid[-1] else efforts
        payoffs = np.array([self.payoff(effort) for effort in efforts])
        return _vertex(efforts, self.certainty_equivalent(payoffs))

    def _refined(self, efforts: Floats, values: Floats) -> float:
        padded = np.r_[-np.inf, values, -np.inf]
        peaks = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
        best, height = efforts[values.argmax()], values.max()
        for at in peaks[np.argsort(-values[peaks])][:_PEAKS_REFINED]:
            low, high = efforts[max(at - 1, 0)], efforts[min(at + 1, len(efforts) - 1)]
            if low == high:
                continue
            found = minimize_scalar(
                lambda effort: -self.certainty_equivalent(self.payoff(effort)),
                bounds=(low, high),
                method="bounded",
                options={"xatol": 1e-7 * high},
            )
            if -found.fun > height:
                best, height = found.x, -found.fun
        return float(best)


def _vertex(efforts: Floats, values: Floats) -> float:
    """The peak of the parabola through the highest point and its neighbours."""
    at = int(values.argmax())
    if at in (0, len(values) - 1):
        return float(efforts[at])
    x, y = efforts[at - 1 : at + 2], values[at - 1 : at + 2]
    (rise, fall), (before, after) = np.diff(y) / np.diff(x), (x[1:] + x[:-1]) / 2
    return float(before + (after - before) * rise / (rise - fall))


def batches(draws: int) -> list[slice]:
    """Equal parts of the draws."""
    count = min(BATCHES, draws)
    return [slice(at * draws // count, (at + 1) * draws // count) for at in range(count)]


def batch_error(results: npt.ArrayLike) -> Floats:
    """The standard error of a result on all draws, from those (batch, ...) on the batches."""
    values = np.asarray(results)
    return values.std(axis=0) / np.sqrt(max(len(values) - 1, 1))


def safe_efforts(
    fishery: Fishery, limit: float, probability: Floats | float
) -> tuple[Floats, Floats]:
    """The most effort at which each species settles above limit * Bmsy with its probability.

    Returns that effort and its standard error, both (species,). It is infinite for an uncaught
    species, and zero where background catch alone is too much.
    """
    # The margin keeps the draw that sets the effort on the safe side of rounding.
    caps = np.sort(fishery.effort_at_biomass(limit * fishery.bmsy * (1 + 1e-9)), axis=0)
    count, species = caps.shape
    risk = np.broadcast_to(np.clip(1 - probability, 0.0, 1.0), species)
    rank, reach = count * risk + 1e-9, 2 * np.sqrt(count * risk * (1 - risk))
    ranks = np.clip([rank - reach, rank, rank + reach], 0, count - 1).astype(int)
    below, cap, above = caps[ranks, np.arange(species)]
    return cap, np.subtract(above, below, out=np.zeros_like(cap), where=above > below) / 4
