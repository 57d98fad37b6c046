"""An unbiased estimate of the state-space likelihood, and a biomass path drawn with it.

The state x[t] is log(B[t]/K) at the start of each catch year and of the year after. Gauss-Newton
steps find the path's mode. Around it, what later observations say about each state is a
Gaussian function, called the look-ahead here. Particles move by the true dynamics times that
look-ahead and are weighted by what it got wrong: the twisted particle filter of Guarniero,
Johansen and Lee (2017). A poor look-ahead makes the estimate noisy, but never biased.
"""

from typing import NamedTuple

import numba
import numpy as np

from shoal.arrays import Floats, Ints
from shoal.stocks.growth import growth_rate
from shoal.stocks.series import Observations

FLOOR = 1e-3  # of predicted B/K
LOG_FLOOR = np.log(FLOOR)
MOST_MODE_STEPS = 12
MODE_TOLERANCE = 0.1  # the error of a linearisation grows with the square of this

compiled = numba.njit(cache=True, error_model="numpy", fastmath={"contract", "arcp", "reassoc"})


class Dynamics(NamedTuple):
    """The parameters of the process, for one walker."""

    r: float
    k: float
    log_initial: float
    shape: float
    variance: float


class Quadratic(NamedTuple):
    """sum(-precision x[t]^2 / 2 + linear x[t] - cross x[t] x[t+1]), with arrays over states."""

    precision: Floats
    linear: Floats
    cross: Floats


class Tangent(NamedTuple):
    """The dynamics linearised around `state`: x[t+1] = intercept[t] + slope[t] x[t]."""

    state: Floats
    intercept: Floats
    slope: Floats


class Swarm(NamedTuple):
    """Work space of the particle filter."""

    state: Floats  # (state, particle)
    parent: Ints  # (state, particle)
    predicted: Floats  # (particle,)
    weight: Floats  # (particle,)


@compiled
def filter_paths(
    process: Floats,
    log_qk: Floats,
    extra_variance: Floats,
    catch: Floats,
    data: Observations,
    particles: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Log likelihood estimates (walker,) and paths of log(B/K) (walker, year + 1).

    process (walker, 5) holds r, K, initial depletion, shape and process variance.
    log_qk and extra_variance have shape (walker, index), with each index relative to its level.
    """
    walkers, states = len(process), len(catch) + 1
    log_likelihood, paths = np.empty(walkers), np.empty((walkers, states))
    seen = Quadratic(np.zeros(states), np.zeros(states), np.zeros(states))
    ahead = Quadratic(np.zeros(states), np.zeros(states), seen.cross)
    tangent = Tangent(np.zeros(states), np.zeros(states), np.zeros(states))
    swarm = Swarm(
        np.zeros((states, particles)),
        np.zeros((states, particles), np.int64),
        np.zeros(particles),
        np.zeros(particles),
    )
    for walker in range(walkers):
        row = process[walker]
        model = Dynamics(row[0], row[1], np.log(row[2]), row[3], row[4])
        total = _observe(data, log_qk[walker], extra_variance[walker], seen)
        _find_mode(model, catch, seen, tangent, ahead)
        total += _start(model, ahead)
        if particles == 1:
            total += _draw_one(model, catch, seen, ahead, paths[walker], rng)
        else:
            total += _draw_many(model, catch, seen, ahead, swarm, paths[walker], rng)
        log_likelihood[walker] = total if np.isfinite(total) else -np.inf
    return log_likelihood, paths


@compiled
def _observe(data: Observations, log_qk: Floats, extra: Floats, seen: Quadratic) -> float:
    """Write the observations' log density into `seen`, and return its constant term."""
    for t in range(len(seen.precision)):
        seen.precision[t] = seen.linear[t] = seen.cross[t] = 0.0
    constant, last_variance, weight, log_height = 0.0, -1.0, 0.0, 0.0
    for i in range(len(data.year)):
        t, late = data.year[i], data.timing[i]
        variance = data.known_variance[i] + extra[data.series[i]]
        if variance != last_variance:
            last_variance, weight = variance, 1.0 / variance
            log_height = -0.5 * np.log(2 * np.pi * variance)
        value = data.log_value[i] - log_qk[data.series[i]]
        constant += log_height - 0.5 * weight * value**2
        seen.precision[t] += weight * (1 - late) ** 2
        seen.linear[t] += weight * (1 - late) * value
        if late > 0:
            seen.precision[t + 1] += weight * late**2
            seen.linear[t + 1] += weight * late * value
            seen.cross[t] += weight * late * (1 - late)
    return constant


@compiled
def _first_guess(model: Dynamics, seen: Quadratic, state: Floats) -> None:
    """The path that the indices imply, joined by straight lines where they are silent."""
    state[0], last = model.log_initial, 0
    for t in range(1, len(state)):
        weight = seen.precision[t] + seen.cross[t] + seen.cross[t - 1]
        if weight > 0:
            state[t] = min(max(seen.linear[t] / weight, LOG_FLOOR - 2), 2.0)
            for between in range(last + 1, t):
                share = (between - last) / (t - last)
                state[between] = state[last] + share * (state[t] - state[last])
            last = t
        else:
            state[t] = state[last]


@compiled
def _find_mode(
    model: Dynamics, catch: Floats, seen: Quadratic, tangent: Tangent, ahead: Quadratic
) -> None:
    """Leave in `ahead` the look-ahead around the most likely path."""
    state, variance = tangent.state, model.variance
    _first_guess(model, seen, state)
    # A prediction this far under the next state is no part of the mode.
    log_margin = -0.5 - 4 * np.sqrt(variance)
    for t in range(len(catch)):
        _linearise(model, catch[t], state[t + 1] + log_margin, tangent, t)
    _look_ahead(variance, seen, tangent, ahead)
    for step in range(MOST_MODE_STEPS):
        damping = 1.0 if step < 3 else 0.5
        predicted, pull, largest_move = model.log_initial, 0.0, 0.0
        for t in range(len(catch)):
            target = predicted + variance * (ahead.linear[t] - pull)
            move = target / (1 + variance * ahead.precision[t]) - state[t]
            largest_move = max(largest_move, abs(move))
            state[t] += damping * min(max(move, -1.0), 1.0)
            predicted = _linearise(model, catch[t], state[t + 1] + log_margin, tangent, t)
            pull = seen.cross[t] * state[t]
        state[-1] = predicted
        _look_ahead(variance, seen, tangent, ahead)
        if largest_move < MODE_TOLERANCE:
            break


@numba.njit(cache=True, error_model="numpy", inline="always")
def _linearise(model: Dynamics, catch: float, log_least: float, tangent: Tangent, t: int) -> float:
    """Set the tangent at year t, and return the predicted next state."""
    x = tangent.state[t]
    depletion = np.exp(x)
    rate = growth_rate(x, depletion, model.shape)
    left = depletion * (1 + model.r * rate) - catch / model.k
    rise = depletion * (1 + model.r * (model.shape * rate - 1))
    predicted = np.log(max(left, FLOOR))
    if predicted < log_least:
        # The floor is flat and would trap the search, so continue the logarithm as a line.
        least = np.exp(log_least)
        predicted, slope = log_least + left / least - 1, rise / least
    else:
        slope = rise / left if left > FLOOR else 0.0
    tangent.intercept[t], tangent.slope[t] = predicted - slope * x, slope
    return predicted


@compiled
def _look_ahead(variance: float, seen: Quadratic, tangent: Tangent, ahead: Quadratic) -> None:
    """The backward information filter: what observations from t onward say about x[t]."""
    precision, linear = seen.precision[-1], seen.linear[-1]
    ahead.precision[-1], ahead.linear[-1] = precision, linear
    for t in range(len(seen.precision) - 2, -1, -1):
        shrink, cross = 1 / (1 + variance * precision), seen.cross[t]
        intercept, slope = tangent.intercept[t], tangent.slope[t]
        gain = precision * slope + cross
        linear = seen.linear[t] + shrink * (linear * (slope - variance * cross) - gain * intercept)
        precision = seen.precision[t] + shrink * (gain * slope + cross * (slope - variance * cross))
        ahead.precision[t], ahead.linear[t] = precision, linear


@numba.njit(cache=True, error_model="numpy", inline="always")
def _log_overlap(predicted: float, variance: float, precision: float, linear: float) -> float:
    """Log integral of the process density times the look-ahead, less its determinant term."""
    exponent = linear * (variance * linear + 2 * predicted) - precision * predicted**2
    return 0.5 * exponent / (1 + variance * precision)


@compiled
def _start(model: Dynamics, ahead: Quadratic) -> float:
    """The part of the log weight that all particles share."""
    total = _log_overlap(model.log_initial, model.variance, ahead.precision[0], ahead.linear[0])
    product = 1.0
    for precision in ahead.precision:
        product *= 1 + model.variance * precision
        if product > 1e200:  # one logarithm for many years, but before the product overflows
            total, product = total - 0.5 * np.log(product), 1.0
    return total - 0.5 * np.log(product)


@numba.njit(cache=True, error_model="numpy", inline="always")
def _advance(
    model: Dynamics, catch: float, seen: Quadratic, ahead: Quadratic, t: int, x: float
) -> tuple[float, float]:
    """From state x in year t: the centre to draw the next state with, and the log weight."""
    depletion = np.exp(x)
    left = depletion * (1 + model.r * growth_rate(x, depletion, model.shape)) - catch / model.k
    predicted = np.log(max(left, FLOOR))
    linear = ahead.linear[t + 1] - seen.cross[t] * x
    found = _log_overlap(predicted, model.variance, ahead.precision[t + 1], linear)
    expected = x * (
        ahead.linear[t] - seen.linear[t] - 0.5 * x * (ahead.precision[t] - seen.precision[t])
    )
    return predicted + model.variance * linear, found - expected


@compiled
def _draw_one(
    model: Dynamics,
    catch: Floats,
    seen: Quadratic,
    ahead: Quadratic,
    path: Floats,
    rng: np.random.Generator,
) -> float:
    """The filter with one particle, which needs no resampling. Returns its log weight."""
    total, centre = 0.0, model.log_initial + model.variance * ahead.linear[0]
    for t in range(len(path)):
        shrink = 1 / (1 + model.variance * ahead.precision[t])
        path[t] = shrink * centre + np.sqrt(shrink * model.variance) * rng.standard_normal()
        if t < len(catch):
            centre, log_weight = _advance(model, catch[t], seen, ahead, t, path[t])
            total += log_weight
    return total


@compiled
def _draw_many(
    model: Dynamics,
    catch: Floats,
    seen: Quadratic,
    ahead: Quadratic,
    swarm: Swarm,
    path: Floats,
    rng: np.random.Generator,
) -> float:
    """Filter with resampling, trace one particle's ancestry into `path`; return the log weight."""
    count, total = len(swarm.weight), 0.0
    for i in range(count):
        swarm.predicted[i] = model.log_initial + model.variance * ahead.linear[0]
        swarm.parent[0, i] = i
    for t in range(len(path)):
        shrink = 1 / (1 + model.variance * ahead.precision[t])
        spread = np.sqrt(shrink * model.variance)
        for i in range(count):
            centre = swarm.predicted[swarm.parent[t, i]]
            swarm.state[t, i] = shrink * centre + spread * rng.standard_normal()
        if t < len(catch):
            for i in range(count):
                centre, log_weight = _advance(model, catch[t], seen, ahead, t, swarm.state[t, i])
                swarm.predicted[i], swarm.weight[i] = centre, log_weight
            total += _resample(swarm.weight, swarm.parent[t + 1], rng.random())
    chosen = int(rng.random() * count)
    for t in range(len(path) - 1, -1, -1):
        path[t] = swarm.state[t, chosen]
        chosen = swarm.parent[t, chosen]
    return total


@compiled
def _resample(weight: Floats, parent: Ints, offset: float) -> float:
    """Systematic resampling from log weights, which it overwrites. Returns their log mean."""
    count, largest, total = len(weight), -np.inf, 0.0
    for i in range(count):
        largest = max(largest, weight[i])
    for i in range(count):
        total += np.exp(weight[i] - largest)
        weight[i] = total
    source = 0
    for i in range(count):
        while source < count - 1 and weight[source] < (i + offset) * total / count:
            source += 1
        parent[i] = source
    return largest + np.log(total / count)
