"""The joint posterior of one stock's parameters and path, with all the other stocks held still.

Gauss-Newton steps give a Gaussian near the path's posterior. A path is written as that Gaussian's
mean plus its factor times standard normal shocks, so it follows when the parameters move. The
density is the exact one: a poor Gaussian slows the chain, but does not bias it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from shoal.arrays import Floats, Ints
from shoal.interactions.estimation.joint_model import (
    StockPart,
    Values,
    log_floored,
    log_normal,
)

MODE_STEPS = 3
LEAST_VARIANCE = 1e-9
MAX_SLOPE = 50.0


class Walkers(NamedTuple):
    """One stock's points (dim, walker), the values that they stand for, and its paths."""

    points: Floats
    values: Values
    path: Floats


@dataclass(frozen=True)
class _Gaussian:
    """Paths (walker, state) whose precision is L D L', with `below` under L's unit diagonal."""

    mean: Floats
    pivots: Floats
    below: Floats

    def path(self, shocks: Floats) -> Floats:
        pulled = np.sqrt(self.pivots) * shocks
        pulled[:, 1:] += self.below[:, :-1] * pulled[:, :-1]
        return self.mean + self.solved(pulled)

    def shocks(self, path: Floats) -> Floats:
        offset = path - self.mean
        offset[:, :-1] += self.below[:, :-1] * offset[:, 1:]
        return np.sqrt(self.pivots) * offset

    def solved(self, right: Floats) -> Floats:
        flat, _ = lapack.dpttrs(self.pivots.ravel(), self.below.ravel()[:-1], right.ravel())
        return flat.reshape(right.shape)


def _gaussian(precision: Floats, cross: Floats, linear: Floats) -> _Gaussian:
    """All walkers' tridiagonal systems as one, where a single NaN would spoil the rest."""
    is_sound = np.isfinite(precision + cross + linear).all(axis=1, keepdims=True)
    if not is_sound.all():
        precision, cross, linear = np.where(
            is_sound, [precision, cross, linear], [[[1]], [[0]], [[0]]]
        )
    pivots, below, _ = lapack.dpttrf(precision.ravel() * (1 + 1e-12), cross.ravel()[:-1])
    factors = pivots.reshape(linear.shape), np.append(below, 0.0).reshape(linear.shape)
    return _Gaussian(_Gaussian(linear, *factors).solved(linear), *factors)


class _Affected(NamedTuple):
    """The other stocks' states that this one drives, side by side, each (walker, term)."""

    state: Floats
    level: Floats  # expected without this stock's effect
    fall: Floats  # per unit of its excess, and of its typical biomass where `is_given`
    capacity: Floats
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
        driver = part.driving_years - self.part.years[0]
        shared = np.isin(part.driving_years, self.part.years)
        capacity = np.broadcast_to(values.capacity, level.shape)
        columns = (own.path, level, fall, capacity, values.variance, driver)
        is_given = np.full(shared.sum(), part.is_given[number])
        return _Affected._make([*(column[..., shared] for column in columns), is_given])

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
        self, own: Walkers, effects: tuple[Floats, Floats], gaussian: _Gaussian, shocks: Floats
    ) -> Floats:
        (points, values, path), (taken, fall), others = own, effects, self._others
        level, own_fall = self.part.expected(values, path)
        others_level = others.level - fall * np.expm1(path)[:, others.driver]
        misfit = others.state - log_floored(others_level, others.capacity)
        weight = (
            self.part.log_prior(points)
            + self.part.log_evidence(values, path)
            + log_normal(
                path - log_floored(level - own_fall * taken, values.capacity), values.variance
            )
            - 0.5 * np.sum(misfit**2 / others.variance, axis=1)
            + 0.5 * np.sum(shocks**2 - np.log(gaussian.pivots), axis=1)
        )
        return np.where(np.isfinite(weight), weight, -np.inf)

    def _near_mode(self, values: Values, taken: Floats, fall: Floats) -> _Gaussian:
        fixed = self._evidence(values, fall)
        weight = 1 / np.maximum(values.variance, LEAST_VARIANCE)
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
            precision, cross, linear = fixed[0] + weight, fixed[1].copy(), weight * intercept
            cross[:, :-1] -= weight[:, 1:] * slope
            precision[:, :-1] += weight[:, 1:] * slope**2
            linear[:, :-1] -= slope * linear[:, 1:]
            gaussian = _gaussian(precision, cross, linear + fixed[2])
            path = path + np.clip(gaussian.mean - path, -1, 1)
        return gaussian

    def _evidence(self, values: Values, fall: Floats) -> tuple[Floats, Floats, Floats]:
        """What indices, priors on depletion and the other stocks say of the path, as a Gaussian."""
        weight = 1 / np.maximum(values.observation_variance, LEAST_VARIANCE)
        precision, linear = weight @ self._seen_in**2, (weight * values.observed) @ self._seen_in
        for state, (mean, sd) in self.part.anchor_moments.items():
            precision[:, state] += 1 / sd**2
            linear[:, state] += (mean + np.log(values.capacity[:, 0])) / sd**2
        others, guess = self._others, self._guess[self._others.driver]
        level = np.maximum(others.level - fall * np.expm1(guess), 0.1 * np.exp(others.state))
        slope = -fall * np.exp(guess) / level
        pull = slope / np.maximum(others.variance, LEAST_VARIANCE)
        precision += (pull * slope) @ self._to_driver
        linear += (pull * (others.state - np.log(level) + slope * guess)) @ self._to_driver
        return precision, weight @ self._seen_between, linear
