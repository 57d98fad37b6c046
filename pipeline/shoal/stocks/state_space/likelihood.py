"""Biomass paths driven by standard normal shocks, and their exact importance weights.

The state x[t] is log(B[t]/K) at the start of each catch year and of the year after. Gauss-Newton
steps find the path's mode. Around it, what later observations say about each state is a
Gaussian function, called the look-ahead here. A path moves by the true dynamics times that
look-ahead, and its weight holds all that the look-ahead got wrong. So the mean weight over
shocks is the exact likelihood: a poor look-ahead makes weights uneven, but never biased.

Arrays are (state, walker). Every inner loop runs over walkers and has no branch that the
compiler cannot turn into a selection, so that it becomes vector instructions.
"""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.compiled import compiled, exp, log
from shoal.stocks.growth_curve import FLOOR
from shoal.stocks.growth_kernels import all_schaefer, growth_rate
from shoal.stocks.series.observations import Observations

LOG_FLOOR = np.log(FLOOR)
QUIET_VARIANCE = 0.01**2  # of the process, before `first_noisy_state`
R, K, INITIAL, SHAPE, PROCESS, FIRST_Q = range(6)
_UNDAMPED_STEPS = 3
_GUESSED_DRIFT = 0.07**2  # what growth and catch add to the variance of a year's change


class Evidence(NamedTuple):
    """All that the likelihood knows of a stock.

    The anchors, of shape (state,), are Gaussian terms -precision x^2 / 2 + linear x.
    """

    catch: Floats
    observations: Observations
    anchor_precision: Floats
    anchor_linear: Floats
    first_noisy_state: int


class _Dynamics(NamedTuple):
    r: Floats
    inverse_k: Floats
    log_initial: Floats
    shape: Floats
    variance: Floats  # (state, walker)


class _Quadratic(NamedTuple):
    """The sum over t of -precision x[t]^2 / 2 + linear x[t] - cross x[t] x[t+1]."""

    precision: Floats
    linear: Floats
    cross: Floats


class _Tangent(NamedTuple):
    """The linearised dynamics: x[t+1] = predicted[t+1] + slope[t] (x[t] - state[t])."""

    state: Floats
    predicted: Floats
    slope: Floats


@compiled
def weighted_paths(
    logs: Floats, shocks: Floats, evidence: Evidence, mode_steps: int
) -> tuple[Floats, Floats]:
    """Log weights (walker,) and paths (state, walker) for shocks (state, walker).

    logs (parameter, walker) holds the logarithms of r, K, initial depletion, shape and process
    variance, then of each index's q K relative to its level, then of each index's extra variance.
    """
    # Without a spare row between them, the compiled loops fear an overlap and do not vectorise.
    states, walkers = shocks.shape
    work = np.empty((9, states + 1, walkers))
    model = _dynamics(logs, evidence.first_noisy_state, work[0, :states])
    seen = _Quadratic(work[1, :states], work[2, :states], work[3, :states])
    ahead = _Quadratic(work[4, :states], work[5, :states], seen.cross)
    tangent = _Tangent(work[6, :states], work[7, :states], work[8, :states])
    log_weight = _observe(logs, evidence, seen)
    _first_guess(model, seen, tangent)
    for step in range(mode_steps):
        # The first pass only linearises, and damping ends the cycles that full steps can enter.
        stride = 0.0 if step == 0 else 1.0 if step <= _UNDAMPED_STEPS else 0.5
        _step_to_mode(model, evidence.catch, ahead, stride, tangent)
        _look_ahead(model.variance, seen, tangent, ahead)
    return log_weight, _follow(model, evidence.catch, seen, ahead, shocks, log_weight)


@compiled
def _dynamics(logs: Floats, first_noisy_state: int, variance: Floats) -> _Dynamics:
    values = np.empty((FIRST_Q, logs.shape[1]))
    for row in range(FIRST_Q):
        sign = -1.0 if row == K else 1.0
        for w in range(logs.shape[1]):
            values[row, w] = exp(sign * logs[row, w])
    for t in range(len(variance)):
        for w in range(logs.shape[1]):
            variance[t, w] = values[PROCESS, w] if t >= first_noisy_state else QUIET_VARIANCE
    return _Dynamics(values[R], values[K], logs[INITIAL], values[SHAPE], variance)


@compiled
def _observe(logs: Floats, evidence: Evidence, seen: _Quadratic) -> Floats:
    """Write the observations' log density into `seen`, and return its constant term."""
    data, walkers = evidence.observations, logs.shape[1]
    precision, linear, cross = seen
    for t in range(len(precision)):
        for w in range(walkers):
            precision[t, w], linear[t, w] = evidence.anchor_precision[t], evidence.anchor_linear[t]
            cross[t, w] = 0.0
    constant, weight, log_height = np.zeros(walkers), np.empty(walkers), np.empty(walkers)
    for i in range(len(data.year)):
        t, late, row = data.year[i], data.timing[i], FIRST_Q + data.series[i]
        known, observed = data.known_variance[i], data.log_value[i]
        if i == 0 or data.series[i] != data.series[i - 1] or known != data.known_variance[i - 1]:
            variance_row = row + (len(logs) - FIRST_Q) // 2
            for w in range(walkers):
                variance = known + exp(logs[variance_row, w])
                weight[w], log_height[w] = 1 / variance, -0.5 * log(2 * np.pi * variance)
        for w in range(walkers):
            value = observed - logs[row, w]
            constant[w] += log_height[w] - 0.5 * weight[w] * value * value
            precision[t, w] += weight[w] * (1 - late) * (1 - late)
            linear[t, w] += weight[w] * (1 - late) * value
        if late > 0:
            for w in range(walkers):
                precision[t + 1, w] += weight[w] * late * late
                linear[t + 1, w] += weight[w] * late * (observed - logs[row, w])
                cross[t, w] += weight[w] * late * (1 - late)
    return constant


@compiled
def _first_guess(model: _Dynamics, seen: _Quadratic, tangent: _Tangent) -> None:
    """The indices smoothed by a random walk. Linearising at their raw values can go far astray."""
    state, predicted, kept = tangent
    walkers = len(model.r)
    precision, linear = np.zeros(walkers), np.zeros(walkers)
    for t in range(len(state) - 1, -1, -1):
        before = max(t - 1, 0)
        for w in range(walkers):
            drift = _GUESSED_DRIFT + model.variance[t, w]
            here = precision[w] + seen.precision[t, w] + seen.cross[t, w]
            here += seen.cross[before, w] if t else 0.0
            shrink, pulled = 1 / (1 + drift * here), linear[w] + seen.linear[t, w]
            kept[t, w], state[t, w] = shrink, shrink * drift * pulled
            precision[w], linear[w] = shrink * here, shrink * pulled
    for w in range(walkers):
        linear[w] = predicted[0, w] = model.log_initial[w]
    for t in range(len(state)):
        for w in range(walkers):
            linear[w] = state[t, w] + kept[t, w] * linear[w]
            state[t, w] = min(max(linear[w], LOG_FLOOR - 2), 2.0)


@compiled
def _step_to_mode(
    model: _Dynamics, catch: Floats, ahead: _Quadratic, stride: float, tangent: _Tangent
) -> None:
    """Move each state towards where the look-ahead pulls it, and linearise there."""
    state, predicted, slope = tangent
    r, inverse_k, _, shape, variance = model
    is_schaefer = all_schaefer(shape)
    pull, least = np.zeros(len(r)), np.empty(len(r))
    for t in range(len(catch)):
        if stride > 0:
            for w in range(len(r)):
                target = predicted[t, w] + variance[t, w] * (ahead.linear[t, w] - pull[w])
                move = target / (1 + variance[t, w] * ahead.precision[t, w]) - state[t, w]
                state[t, w] += stride * min(max(move, -1.0), 1.0)
                pull[w] = ahead.cross[t, w] * state[t, w]
        for w in range(len(r)):
            # A prediction this far under the next state is no part of the mode.
            least[w] = exp(state[t + 1, w] - 0.5 - 4 * np.sqrt(variance[t + 1, w]))
        for w in range(len(r)):
            depletion = exp(state[t, w])
            rate = growth_rate(state[t, w], depletion, shape[w], is_schaefer)
            left = depletion * (1 + r[w] * rate) - catch[t] * inverse_k[w]
            rise = depletion * (1 + r[w] * (shape[w] * rate - 1))
            # The floor is flat and would trap the search, so the logarithm goes on as a line.
            base = max(max(left, FLOOR), least[w])
            is_low, inverse = least[w] == base, 1 / base
            predicted[t + 1, w] = log(base) + is_low * (left * inverse - 1)
            slope[t, w] = (is_low | (left > FLOOR)) * rise * inverse
    for w in range(len(r)):
        state[-1, w] = predicted[-1, w]


@compiled
def _look_ahead(variance: Floats, seen: _Quadratic, tangent: _Tangent, ahead: _Quadratic) -> None:
    """The backward information filter: what observations from t onward say about x[t]."""
    last, walkers = len(variance) - 1, variance.shape[1]
    precision, linear = seen.precision[last].copy(), seen.linear[last].copy()
    for t in range(last, -1, -1):
        for w in range(walkers if t < last else 0):
            noise, cross, slope = variance[t + 1, w], seen.cross[t, w], tangent.slope[t, w]
            intercept = tangent.predicted[t + 1, w] - slope * tangent.state[t, w]
            shrink, gain = 1 / (1 + noise * precision[w]), precision[w] * slope + cross
            passed = slope - noise * cross
            linear[w] = seen.linear[t, w] + shrink * (linear[w] * passed - gain * intercept)
            precision[w] = seen.precision[t, w] + shrink * (gain * slope + cross * passed)
        for w in range(walkers):
            ahead.precision[t, w], ahead.linear[t, w] = precision[w], linear[w]


@compiled
def _follow(
    model: _Dynamics,
    catch: Floats,
    seen: _Quadratic,
    ahead: _Quadratic,
    shocks: Floats,
    log_weight: Floats,
) -> Floats:
    """Draw the paths, and add to `log_weight` their true density over that of drawing them."""
    r, inverse_k, _, shape, variance = model
    is_schaefer = all_schaefer(shape)
    path, predicted, pull = np.empty(shocks.shape), model.log_initial.copy(), np.zeros(len(r))
    for t in range(len(path)):
        for w in range(len(r)):
            noise, shock = variance[t, w], shocks[t, w]
            shrink = 1 / (1 + noise * ahead.precision[t, w])
            drift = ahead.linear[t, w] - pull[w] - ahead.precision[t, w] * predicted[w]
            standard = np.sqrt(noise) * shrink * drift + np.sqrt(shrink) * shock
            path[t, w] = predicted[w] + np.sqrt(noise) * standard
            log_weight[w] += 0.5 * (shock * shock - standard * standard + log(shrink))
        for w in range(len(r)):
            x = path[t, w]
            log_weight[w] += x * (seen.linear[t, w] - pull[w] - 0.5 * seen.precision[t, w] * x)
            pull[w] = seen.cross[t, w] * x
        if t < len(catch):
            for w in range(len(r)):
                depletion = exp(path[t, w])
                rate = growth_rate(path[t, w], depletion, shape[w], is_schaefer)
                left = depletion * (1 + r[w] * rate) - catch[t] * inverse_k[w]
                predicted[w] = log(max(left, FLOOR))
    return path
