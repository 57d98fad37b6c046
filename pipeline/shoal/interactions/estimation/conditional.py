"""The joint posterior of one stock's parameters and path, with all the other stocks held still.

Gauss-Newton steps give a Gaussian near the path's posterior. A path is written as that Gaussian's
mean plus its factor times standard normal shocks, so it follows when the parameters move. The
density is the exact one: a poor Gaussian slows the chain, but does not bias it.
"""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.interactions.estimation.banded import BandedGaussian, banded_gaussian
from shoal.interactions.estimation.joint_model import (
    StockPart,
    Values,
    innovations,
    log_normal,
)

MODE_STEPS = 3
MIN_VARIANCE = 1e-9
MAX_SLOPE = 50.0


class Walkers(NamedTuple):
    """One stock's points (dim, walker), the values that they stand for, and its paths."""

    points: Floats
    values: Values
    path: Floats


class _Affected(NamedTuple):
    """The other stocks' states, side by side, each (walker, term)."""

    state: Floats
    level: Floats  # expected without this stock's effect
    fall: Floats  # per unit of its excess, and of its typical biomass where `is_given`
    floor: Floats
    autocorrelation: Floats
    variance: Floats
    driver: Ints  # (term,): this stock's state that drives each
    is_given: Floats  # (term,)


class Conditional:
    """The density of stock `number`, given the walkers of the others."""

    def __init__(
        self, parts: list[StockPart], walkers: list[Walkers], number: int, guess: Floats
    ) -> None:
        self.part, self._guess = parts[number], guess
        first = min(part.years[0] for part in parts)
        length = max(part.years[-1] for part in parts) - first + 1
        # Biomass over its typical level, less one. A stock counts as typical outside its years.
        excess = np.zeros((len(walkers[0].path), len(parts), length))
        for other, (part, own) in enumerate(zip(parts, walkers, strict=True)):
            if other != number:
                excess[:, other, part.years - first] = np.expm1(own.path)
        self._typical = np.hstack([own.values.typical for own in walkers])
        self._excess = excess[:, :, self.part.driving_years - first]
        terms = [
            self._affected(part, own, excess[:, :, part.driving_years - first])
            for part, own in zip(parts, walkers, strict=True)
            if part is not self.part
        ]
        self._others = _Affected(*(np.concatenate(c, axis=-1) for c in zip(*terms, strict=True)))
        states = np.arange(len(self.part.years))
        self._to_driver = 1.0 * (self._others.driver[:, None] == states)
        # Autocorrelation ties each term to the one before, whose driver is the same or earlier.
        is_same = (np.diff(self._others.driver) == 0)[:, None]
        self._pair_to_same = 2 * is_same * self._to_driver[:-1]
        self._pair_to_next = ~is_same * self._to_driver[:-1]
        data = self.part.observations
        self._seen_in = data.of(np.eye(len(states))).T
        self._seen_between = (data.year[:, None] == states) * (data.timing * (1 - data.timing))[
            :, None
        ]

    def _affected(self, part: StockPart, own: Walkers, excess: Floats) -> _Affected:
        number, values = self.part.number, own.values
        level, fall = part.expected(values, own.path)
        level = level - fall * np.einsum("ws,wst->wt", part.shares(values, self._typical), excess)
        fall = fall * part.shares(values, np.ones(1))[:, [number]]
        fall = fall * np.isin(part.driving_years, self.part.years)
        driver = np.clip(part.driving_years - self.part.years[0], 0, len(self.part.years) - 1)
        return _Affected(
            own.path,
            level,
            fall,
            np.broadcast_to(values.floor, level.shape),
            values.autocorrelation,
            values.variance,
            driver,
            np.full(len(driver), part.is_given[number]),
        )

    def shocks(self, own: Walkers) -> tuple[Floats, Floats]:
        """The shocks behind these paths, and their log weights."""
        effects = self._effects(own.values)
        gaussian = self._near_mode(own.values, *effects)
        shocks = gaussian.shocks(own.path)
        return shocks, self._log_weight(own, effects, gaussian, shocks)

    def walkers(self, points: Floats, shocks: Floats) -> tuple[Walkers, Floats]:
        """Paths from shocks, and the log posterior over the shocks' normal density."""
        values = self.part.values(points)
        effects = self._effects(values)
        gaussian = self._near_mode(values, *effects)
        own = Walkers(points, values, gaussian.path(shocks))
        return own, self._log_weight(own, effects, gaussian, shocks)

    def _effects(self, values: Values) -> tuple[Floats, Floats]:
        """The share of capacity that the others take, and their fall per unit of this excess."""
        taken = np.einsum("ws,wst->wt", self.part.shares(values, self._typical), self._excess)
        return taken, self._others.fall * np.where(self._others.is_given, values.typical, 1.0)

    def _log_weight(
        self, own: Walkers, effects: tuple[Floats, Floats], gaussian: BandedGaussian, shocks: Floats
    ) -> Floats:
        (points, values, path), (taken, fall), others = own, effects, self._others
        level, own_fall = self.part.expected(values, path)
        others_level = others.level - fall * np.expm1(path)[:, others.driver]
        errors = path - np.log(np.maximum(level - own_fall * taken, values.floor))
        others_errors = others.state - np.log(np.maximum(others_level, others.floor))
        misfit = innovations(others_errors, others.autocorrelation)
        weight = (
            self.part.log_density(points, values, path)
            + log_normal(innovations(errors, values.autocorrelation), values.variance)
            - 0.5 * np.sum(misfit**2 / others.variance, axis=1)
            + 0.5 * np.sum(shocks**2 - np.log(gaussian.pivots), axis=1)
        )
        return np.where(np.isfinite(weight), weight, -np.inf)

    def _near_mode(self, values: Values, taken: Floats, fall: Floats) -> BandedGaussian:
        fixed = self._evidence(values, fall)
        weight = 1 / np.maximum(values.variance, MIN_VARIANCE)
        path = np.broadcast_to(self._guess, taken.shape)
        for _ in range(MODE_STEPS):
            level, own_fall = self.part.expected(values, path)
            level -= own_fall * taken
            # Far under the next state the logarithm goes on as a line, which keeps steps short.
            biomass = np.exp(path)
            base = np.maximum(level, 0.5 * biomass)
            before = biomass[:, :-1]
            rise = before * (1 + values.r * (1 - 2 * before / values.capacity - taken[:, 1:]))
            slope = np.clip(rise / base[:, 1:], -MAX_SLOPE, MAX_SLOPE)
            intercept = np.log(base) + level / base - 1
            intercept[:, 1:] -= slope * path[:, :-1]
            gaussian = banded_gaussian(fixed + _dynamics(intercept, slope, values, weight))
            path = path + np.clip(gaussian.mean - path, -1, 1)
        return gaussian

    def _evidence(self, values: Values, fall: Floats) -> Floats:
        """What the data and the other stocks say of the path, as `banded_gaussian` takes it."""
        evidence, weight = (
            self.part.evidence,
            1 / np.maximum(values.observation_variance, MIN_VARIANCE),
        )
        precision, cross, _, linear = terms = np.zeros((4, *values.variance.shape))
        precision += weight @ self._seen_in**2 + evidence.anchor_precision
        cross += weight @ self._seen_between
        linear += (weight * values.observed) @ self._seen_in + evidence.anchor_linear
        linear += evidence.anchor_precision * np.log(values.capacity)
        walk, change = values.walk_precision, values.walk_precision * evidence.catch_change
        precision[:, :-1] += walk
        precision[:, 1:] += walk
        cross[:, :-1] -= walk
        linear[:, :-1] -= change
        linear[:, 1:] += change
        self._add_others(fall, precision, cross, linear)
        return terms

    def _add_others(self, fall: Floats, precision: Floats, cross: Floats, linear: Floats) -> None:
        """Each of their errors is about its value at zero, less slope times its driver."""
        others, guess = self._others, self._guess[self._others.driver]
        level = np.maximum(others.level - fall * np.expm1(guess), 0.1 * np.exp(others.state))
        slope, rho = -fall * np.exp(guess) / level, others.autocorrelation[:, 1:]
        at_zero = innovations(others.state - np.log(level) + slope * guess, others.autocorrelation)
        weight = 1 / np.maximum(others.variance, MIN_VARIANCE)
        pair = -weight[:, 1:] * rho * slope[:, 1:] * slope[:, :-1]
        score = weight * at_zero
        score[:, :-1] -= rho * score[:, 1:]
        weight[:, :-1] += rho**2 * weight[:, 1:]
        precision += (weight * slope**2) @ self._to_driver + pair @ self._pair_to_same
        cross += pair @ self._pair_to_next
        linear += (score * slope) @ self._to_driver


def _dynamics(intercept: Floats, slope: Floats, values: Values, weight: Floats) -> Floats:
    """The terms of innovations x[t] + one x[t-1] + two x[t-2] - offset, of precision `weight`."""
    rho = values.autocorrelation
    one, two = -(slope + rho[:, 1:]), rho[:, 2:] * slope[:, :-1]
    score = weight * innovations(intercept, rho)
    precision, first, second, linear = terms = np.zeros((4, *weight.shape))
    first[:, :-1], second[:, :-2] = weight[:, 1:] * one, weight[:, 2:] * two
    precision += weight
    precision[:, :-1] += first[:, :-1] * one
    precision[:, :-2] += second[:, :-2] * two
    first[:, :-2] += second[:, :-2] * one[:, 1:]
    linear += score
    linear[:, :-1] += score[:, 1:] * one
    linear[:, :-2] += score[:, 2:] * two
    return terms
