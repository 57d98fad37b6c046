"""An importance-sampling estimate of the likelihood, for correlated pseudo-marginal MCMC.

The state is x[t] = log(B[t]/K), with its process error e[t] and, where catch has error,
u[t] = log(true catch / reported catch). Gauss-Newton steps find the mode of the path (Durbin and
Koopman 1997). Around it, a backward information filter gives what later data say of each state,
as a Gaussian function. Standard normal shocks then drive a path by the true dynamics times that
function (Guarniero et al. 2017), and the path's weight holds all that the function got wrong. So
the mean weight is the exact likelihood: a poor approximation makes weights uneven, never biased.

Walkers are taken `LANES` at a time. Each quantity is a short row in a record, so the compiler
knows that rows do not overlap, and turns every loop over walkers into vector instructions.
"""

from typing import Any, NamedTuple

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.compiled import compiled, exp, inlined, log, subroutine
from shoal.stocks.growth_kernels import all_schaefer, growth_rate

R, K, INITIAL, SHAPE, PROCESS, ODDS, HARVEST, CATCH, FIRST_Q = range(9)
QUIET_VARIANCE = 0.01**2  # of the process, before `first_noisy_state`
MIN_VARIANCE = 1e-10  # of an observation; under it, rounding swamps the sums of squares
LANES = 32
_UNDAMPED_STEPS = 3
_GUESSED_DRIFT = 0.07**2  # what growth and catch add to the variance of a year's change


class Evidence(NamedTuple):
    """All that the likelihood knows of a stock. States outnumber its years by one."""

    # By year. The log catch has variance catch_variance + catch_factor * the estimated one.
    catch: Floats
    catch_variance: Floats
    catch_factor: Floats
    has_catch_error: bool
    reported_years: int  # over which the mean harvest rate is taken
    # By year: whether the harvest rate walks on to the next, and the change in log catch.
    is_walked: Floats
    catch_change: Floats
    # By index value, as in `Observations`.
    year: Ints
    series: Ints
    log_value: Floats
    known_variance: Floats
    variance_factor: Floats
    timing: Floats
    # By state: Gaussian terms -precision x^2 / 2 + linear x.
    anchor_precision: Floats
    anchor_linear: Floats
    first_noisy_state: int
    floor: float  # of the predicted B/K


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, float, (LANES,)) for name in " ".join(names).split()], align=True)


_WALKERS = _record(
    "r inverse_k shape log_initial reach log_weight",
    # The backward filter's -z'Pz / 2 + linear'z, in z = (x, e, u).
    "xx xe ee xu eu uu linear_x linear_e linear_u",
    # Carried from year to year by a forward pass.
    "last_x last_e last_u prediction shrinkage biomass_sum catch_sum",
    # Within one step.
    "variance precision log_height log_q rate removals",
)
_YEAR = _record(
    # The error in this state is autocorrelation * the one before, plus an innovation.
    "autocorrelation variance",
    # Log density of the data: -precision x^2 / 2 + linear x - cross x x[t+1].
    "precision linear cross",
    # The point of linearisation, the prediction that led to it, and the slope of the next.
    "x depletion predicted slope",
    # The innovation, given later data: see `_innovation_score`.
    "shock shrink score on_x on_e on_last_x",
    # The same three groups for the error in catch.
    "catch_variance walk_precision u slope_u on_last_u u_shock u_shrink u_score u_on_x u_on_e",
)
Record = Any


def weighted_paths(
    logs: Floats, shocks: Floats, evidence: Evidence, mode_steps: int, invert: bool = False
) -> tuple[Floats, Floats, Floats]:
    """Log weights (walker,), paths, and log(sum of catch / sum of biomass) (walker,).

    logs (parameter, walker) holds the logarithms of the rows `R` to `CATCH`, then of each index's
    q K relative to its level, then of each index's extra variance. Shocks and paths have a row
    for each x, followed, where catch has error, by one for each u. With `invert`, `shocks`
    holds paths, and is overwritten with the shocks that lead to them.
    """
    out = np.empty(shocks.shape[1]), np.empty(shocks.shape), np.empty(shocks.shape[1])
    # One year more on either side, all zeros, spares the loops a special case.
    years = _aligned_zeros(len(evidence.catch) + 3, _YEAR)
    scratch = _aligned_zeros(1, _WALKERS)
    _weigh_blocks(logs, shocks, evidence, mode_steps, invert, scratch, years, *out)
    return out


def _aligned_zeros(count: int, record: np.dtype) -> Record:
    """Records that start on a cache line, so that no vector straddles two."""
    memory = np.zeros(count * record.itemsize + 64, np.uint8)
    return np.frombuffer(memory, record, count, -memory.ctypes.data % 64)


@compiled
def _weigh_blocks(
    logs: Floats,
    shocks: Floats,
    evidence: Evidence,
    mode_steps: int,
    invert: bool,
    scratch: Record,
    years: Record,
    log_weight: Floats,
    paths: Floats,
    log_harvest: Floats,
) -> None:
    walkers, states = scratch[0], len(evidence.catch) + 1
    for start in range(0, len(log_weight), LANES):
        count = min(LANES, len(log_weight) - start)
        _set_dynamics(logs, start, evidence, walkers, years)
        _observe_indices(logs, start, evidence, walkers, years)
        _guess_path(evidence.floor, walkers, years)
        _observe_catch(logs, start, evidence, walkers, years)
        for step in range(mode_steps):
            # The first pass only linearises, and damping ends the cycles that full steps can enter.
            stride = 0.0 if step == 0 else 1.0 if step <= _UNDAMPED_STEPS else 0.5
            _step_to_mode(evidence, stride, walkers, years)
            _filter_backward(evidence, walkers, years)
        for row in range(len(shocks)):
            year = years[1 + row % states]
            _load(shocks[row], start, year.shock if row < states else year.u_shock)
        _draw_paths(evidence, invert, walkers, years)
        for row in range(len(shocks)):
            year = years[1 + row % states]
            _store(year.x if row < states else year.u, paths[row], start, count)
            if invert:
                _store(year.shock if row < states else year.u_shock, shocks[row], start, count)
        for w in range(LANES):
            walkers.catch_sum[w] = log(walkers.catch_sum[w] / walkers.biomass_sum[w])
        _store(walkers.log_weight, log_weight, start, count)
        _store(walkers.catch_sum, log_harvest, start, count)


@subroutine
def _load(source: Floats, start: int, lanes: Floats) -> None:
    """Lanes beyond the last walker are set to zero."""
    part = source[start : start + LANES]
    for w in range(len(part)):
        lanes[w] = part[w]
    for w in range(len(part), LANES):
        lanes[w] = 0.0


@subroutine
def _store(lanes: Floats, target: Floats, start: int, count: int) -> None:
    part = target[start : start + count]
    for w in range(count):
        part[w] = lanes[w]


@subroutine
def _load_exp(source: Floats, start: int, lanes: Floats) -> None:
    _load(source, start, lanes)
    for w in range(LANES):
        lanes[w] = exp(lanes[w])


@subroutine
def _set_dynamics(
    logs: Floats, start: int, evidence: Evidence, walkers: Record, years: Record
) -> None:
    _load(logs[INITIAL], start, walkers.log_initial)
    _load_exp(logs[R], start, walkers.r)
    _load_exp(logs[K], start, walkers.inverse_k)
    _load_exp(logs[SHAPE], start, walkers.shape)
    _load_exp(logs[PROCESS], start, walkers.variance)
    _load_exp(logs[ODDS], start, walkers.last_e)
    for w in range(LANES):
        walkers.inverse_k[w] = 1 / walkers.inverse_k[w]
        walkers.last_e[w] = 1 - 2 / (walkers.last_e[w] + 1)
        # A prediction under this share of the next state is no part of the mode.
        walkers.reach[w] = exp(-0.5 - 4 * np.sqrt(walkers.variance[w]))
    for t in range(len(years) - 2):
        year, is_quiet = years[t + 1], t < evidence.first_noisy_state
        is_first = t <= max(evidence.first_noisy_state, 0)
        precision, linear = evidence.anchor_precision[t], evidence.anchor_linear[t]
        for w in range(LANES):
            rho = 0.0 if is_first else walkers.last_e[w]
            year.autocorrelation[w] = rho
            year.variance[w] = QUIET_VARIANCE if is_quiet else walkers.variance[w] * (1 - rho * rho)
            year.precision[w], year.linear[w], year.cross[w] = precision, linear, 0.0


@subroutine
def _observe_indices(
    logs: Floats, start: int, data: Evidence, walkers: Record, years: Record
) -> None:
    """Add the indices' log density to each year's terms, and its constant to the weight."""
    for w in range(LANES):
        walkers.log_weight[w] = 0.0
    for i in range(len(data.year)):
        known, factor = data.known_variance[i], data.variance_factor[i]
        is_new = i == 0 or data.series[i] != data.series[i - 1]
        if is_new:
            row = FIRST_Q + data.series[i]
            _load(logs[row], start, walkers.log_q)
            _load_exp(logs[row + (len(logs) - FIRST_Q) // 2], start, walkers.variance)
        if is_new or known != data.known_variance[i - 1] or factor != data.variance_factor[i - 1]:
            for w in range(LANES):
                variance = max(known + factor * walkers.variance[w], MIN_VARIANCE)
                walkers.precision[w] = 1 / variance
                walkers.log_height[w] = -0.5 * log(2 * np.pi * variance)
        year, following = years[data.year[i] + 1], years[data.year[i] + 2]
        observed, late, early = data.log_value[i], data.timing[i], 1 - data.timing[i]
        for w in range(LANES):
            value, precision = observed - walkers.log_q[w], walkers.precision[w]
            walkers.log_weight[w] += walkers.log_height[w] - 0.5 * precision * value * value
            year.precision[w] += precision * (early * early)
            year.linear[w] += precision * early * value
        if late > 0:
            for w in range(LANES):
                precision = walkers.precision[w]
                following.precision[w] += precision * (late * late)
                following.linear[w] += precision * late * (observed - walkers.log_q[w])
                year.cross[w] += precision * (late * early)


@subroutine
def _observe_catch(
    logs: Floats, start: int, evidence: Evidence, walkers: Record, years: Record
) -> None:
    """Add the random walk on log(C/B) as if catch were exact, and set the variances of catch."""
    _load_exp(logs[HARVEST], start, walkers.variance)
    for w in range(LANES):
        variance = max(walkers.variance[w], MIN_VARIANCE)
        walkers.precision[w], walkers.log_height[w] = 1 / variance, -0.5 * log(2 * np.pi * variance)
    for t in range(len(evidence.catch)):
        year, following, change = years[t + 1], years[t + 2], evidence.catch_change[t]
        if evidence.is_walked[t]:
            for w in range(LANES):
                precision = walkers.precision[w]
                walkers.log_weight[w] += walkers.log_height[w] - 0.5 * change * change * precision
                year.precision[w] += precision
                year.linear[w] -= precision * change
                year.cross[w] -= precision
            for w in range(LANES):
                following.precision[w] += walkers.precision[w]
                following.linear[w] += walkers.precision[w] * change
    if evidence.has_catch_error:
        _load_exp(logs[CATCH], start, walkers.variance)
        for t in range(len(evidence.catch)):
            year, is_walked = years[t + 1], evidence.is_walked[t]
            known, factor = evidence.catch_variance[t], evidence.catch_factor[t]
            for w in range(LANES):
                year.catch_variance[w] = known + factor * walkers.variance[w]
                year.walk_precision[w], year.u[w] = is_walked * walkers.precision[w], 0.0


@subroutine
def _guess_path(floor: float, walkers: Record, years: Record) -> None:
    """The indices smoothed by a random walk. Linearising at their raw values can go far astray."""
    for w in range(LANES):
        walkers.xx[w], walkers.linear_x[w] = 0.0, 0.0
        walkers.last_x[w] = walkers.log_initial[w]
    for t in range(len(years) - 2, 0, -1):
        year, before = years[t], years[t - 1]
        for w in range(LANES):
            drift = _GUESSED_DRIFT + year.variance[w]
            precision = walkers.xx[w] + year.precision[w] + year.cross[w] + before.cross[w]
            shrink, linear = 1 / (1 + drift * precision), walkers.linear_x[w] + year.linear[w]
            year.shrink[w], year.x[w] = shrink, shrink * drift * linear
            walkers.xx[w], walkers.linear_x[w] = shrink * precision, shrink * linear
    lowest = np.log(floor) - 2
    for t in range(1, len(years) - 1):
        year = years[t]
        for w in range(LANES):
            walkers.last_x[w] = year.x[w] + year.shrink[w] * walkers.last_x[w]
            year.x[w] = min(max(walkers.last_x[w], lowest), 2.0)
        _take_exp(year.x, year.depletion)


@subroutine
def _start_forward(walkers: Record) -> None:
    for w in range(LANES):
        walkers.prediction[w] = walkers.log_initial[w]
        walkers.last_x[w], walkers.last_e[w], walkers.last_u[w] = 0.0, 0.0, 0.0


@inlined
def _innovation_score(walkers: Record, year: Record, w: int) -> float:
    """The slope of later data's log density in this year's innovation, where that is zero."""
    carried = year.autocorrelation[w] * walkers.last_e[w]
    score = year.score[w] - year.on_x[w] * walkers.prediction[w] - year.on_e[w] * carried
    return score - year.on_last_x[w] * walkers.last_x[w] - year.on_last_u[w] * walkers.last_u[w]


@inlined
def _catch_score(walkers: Record, before: Record, year: Record, w: int) -> float:
    """The same for the error in catch, once this year's x and e are known."""
    walk = before.walk_precision[w] * (walkers.last_x[w] - walkers.last_u[w])
    return year.u_score[w] - year.u_on_x[w] * year.x[w] - year.u_on_e[w] * walkers.last_e[w] - walk


@subroutine
def _step_to_mode(evidence: Evidence, stride: float, walkers: Record, years: Record) -> None:
    """Move each state towards its mean given later data, and linearise the dynamics there."""
    is_schaefer, has_catch_error = all_schaefer(walkers.shape), evidence.has_catch_error
    _start_forward(walkers)
    for t in range(len(evidence.catch)):
        before, year, following = years[t], years[t + 1], years[t + 2]
        if stride > 0:
            _move_state(walkers, year, stride)
        if stride > 0 and has_catch_error:
            for w in range(LANES):
                score = _catch_score(walkers, before, year, w)
                move = year.catch_variance[w] * year.u_shrink[w] * score - year.u[w]
                walkers.last_u[w] = year.u[w] = year.u[w] + stride * min(max(move, -1.0), 1.0)
        _set_removals(evidence.catch[t], has_catch_error, walkers, year)
        _set_growth(is_schaefer, walkers, year)
        _linearise(walkers, year, following, evidence.floor)
    last = years[len(years) - 2]
    for w in range(LANES):
        last.predicted[w], last.x[w] = walkers.prediction[w], walkers.prediction[w]
    _take_exp(last.x, last.depletion)


@subroutine
def _move_state(walkers: Record, year: Record, stride: float) -> None:
    for w in range(LANES):
        score = _innovation_score(walkers, year, w)
        error = year.autocorrelation[w] * walkers.last_e[w]
        walkers.last_e[w] = error = error + year.variance[w] * year.shrink[w] * score
        year.x[w] += stride * min(max(walkers.prediction[w] + error - year.x[w], -1.0), 1.0)
    _take_exp(year.x, year.depletion)


@subroutine
def _set_removals(catch: float, has_catch_error: bool, walkers: Record, year: Record) -> None:
    """The true catch, over K."""
    if has_catch_error:
        _take_exp(year.u, walkers.removals)
    for w in range(LANES):
        factor = walkers.removals[w] if has_catch_error else 1.0
        walkers.removals[w] = catch * walkers.inverse_k[w] * factor


@subroutine
def _set_growth(is_schaefer: bool, walkers: Record, year: Record) -> None:
    for w in range(LANES):
        walkers.rate[w] = growth_rate(year.x[w], year.depletion[w], walkers.shape[w], is_schaefer)


@subroutine
def _take_exp(logs: Floats, values: Floats) -> None:
    for w in range(LANES):
        values[w] = exp(logs[w])


@subroutine
def _linearise(walkers: Record, year: Record, following: Record, floor: float) -> None:
    for w in range(LANES):
        r, rate, depletion = walkers.r[w], walkers.rate[w], year.depletion[w]
        left = depletion * (1 + r * rate) - walkers.removals[w]
        rise = depletion * (1 + r * (walkers.shape[w] * rate - 1))
        # The floor is flat and would trap the search, so the logarithm goes on as a line.
        least = following.depletion[w] * walkers.reach[w]
        base = max(max(left, floor), least)
        is_low, inverse = least == base, 1 / base
        scale = inverse if is_low | (left > floor) else 0.0
        year.predicted[w], walkers.last_x[w] = walkers.prediction[w], year.x[w]
        walkers.prediction[w] = left * inverse - 1 if is_low else 0.0
        year.slope[w], year.slope_u[w] = scale * rise, -scale * walkers.removals[w]
        walkers.rate[w] = base
    for w in range(LANES):
        walkers.prediction[w] += log(walkers.rate[w])


@subroutine
def _filter_backward(evidence: Evidence, walkers: Record, years: Record) -> None:
    """The backward information filter: what the data from each year onward say of its state."""
    for w in range(LANES):
        walkers.xx[w], walkers.xe[w], walkers.ee[w] = 0.0, 0.0, 0.0
        walkers.xu[w], walkers.eu[w], walkers.uu[w] = 0.0, 0.0, 0.0
        walkers.linear_x[w], walkers.linear_e[w], walkers.linear_u[w] = 0.0, 0.0, 0.0
    for t in range(len(evidence.catch), -1, -1):
        if evidence.has_catch_error:
            change = evidence.catch_change[t - 1] if t else 0.0
            _filter_year(walkers, years[t], years[t + 1], change, True)
        else:
            _filter_year(walkers, years[t], years[t + 1], 0.0, False)


@subroutine
def _filter_year(
    walkers: Record, before: Record, year: Record, change: float, has_catch_error: bool
) -> None:
    """Take in this year's data, and integrate out its random terms, given the year before."""
    for w in range(LANES):
        xx, xe, ee = walkers.xx[w] + year.precision[w], walkers.xe[w], walkers.ee[w]
        linear_x, linear_e = walkers.linear_x[w] + year.linear[w], walkers.linear_e[w]
        intercept = year.predicted[w] - before.slope[w] * before.x[w]
        # Terms -x (x_x x' + x_u u') - e e_y (x' - u'), with a prime for the year before.
        x_x, x_u, e_y = before.cross[w], 0.0, 0.0
        # And -y_y (x' - u')^2 / 2 + linear_y (x' - u').
        y_y, linear_y, walk = 0.0, 0.0, 0.0
        if has_catch_error:
            walk, intercept = before.walk_precision[w], intercept - before.slope_u[w] * before.u[w]
            xu, eu, linear_u = walkers.xu[w] - walk, walkers.eu[w], walkers.linear_u[w]
            linear_u -= walk * change
            u_shrink = 1 / (1 + year.catch_variance[w] * max(walkers.uu[w] + walk, 0.0))
            year.u_shrink[w], year.u_score[w] = u_shrink, linear_u
            year.u_on_x[w], year.u_on_e[w] = xu, eu
            spread = year.catch_variance[w] * u_shrink
            xx, xe, ee = xx - spread * xu * xu, xe - spread * xu * eu, ee - spread * eu * eu
            linear_x, linear_e = (
                linear_x - spread * xu * linear_u,
                linear_e - spread * eu * linear_u,
            )
            x_x, x_u, e_y = x_x - spread * xu * walk, walk + spread * xu * walk, -spread * eu * walk
            y_y, linear_y = -spread * walk * walk, -spread * walk * linear_u
        slope, rho = before.slope[w], year.autocorrelation[w]
        on_x, on_e = xx + xe, xx + 2 * xe + ee
        shrink = 1 / (1 + year.variance[w] * max(on_e, 0.0))
        year.shrink[w], year.score[w] = shrink, linear_x + linear_e
        year.on_x[w], year.on_e[w], year.on_last_x[w] = on_x, on_e, x_x + e_y
        # With x = intercept + slope x' + slope_u u' + e, and e = rho e' + innovation.
        spread, score = year.variance[w] * shrink, linear_x + linear_e - on_x * intercept
        at_intercept, with_x = linear_x - xx * intercept, on_x * slope + x_x + e_y
        walkers.xx[w] = slope * (xx * slope + 2 * x_x) - spread * with_x * with_x + y_y
        walkers.xe[w], walkers.ee[w] = rho * shrink * with_x, rho * rho * shrink * on_e
        linear = slope * at_intercept - x_x * intercept - spread * with_x * score
        walkers.linear_x[w], walkers.linear_e[w] = linear + linear_y, rho * shrink * score
        if has_catch_error:
            slope_u = before.slope_u[w]
            year.on_last_u[w], with_u = x_u - e_y, on_x * slope_u + x_u - e_y
            xu = slope * (xx * slope_u + x_u) + slope_u * x_x - spread * with_x * with_u
            uu = slope_u * (xx * slope_u + 2 * x_u) - spread * with_u * with_u
            linear = slope_u * at_intercept - x_u * intercept - spread * with_u * score
            walkers.xu[w], walkers.uu[w] = xu - y_y - walk, uu + y_y + walk
            walkers.eu[w] = rho * shrink * with_u
            walkers.linear_u[w] = linear - linear_y + walk * change


@subroutine
def _draw_paths(evidence: Evidence, invert: bool, walkers: Record, years: Record) -> None:
    """Turn the shocks into paths, and weigh them by their true density over that of drawing."""
    is_schaefer, has_catch_error = all_schaefer(walkers.shape), evidence.has_catch_error
    _start_forward(walkers)
    for w in range(LANES):
        walkers.shrinkage[w], walkers.biomass_sum[w], walkers.catch_sum[w] = 1.0, 0.0, 0.0
    for t in range(len(evidence.catch) + 1):
        before, year, is_last = years[t], years[t + 1], t == len(evidence.catch)
        if invert:
            _invert_state(walkers, year)
        _draw_state(walkers, before, year)
        if has_catch_error and invert and not is_last:
            _invert_catch(walkers, before, year)
        if has_catch_error:
            _draw_catch(walkers, before, year, evidence.catch_change[t - 1] if t else 0.0)
        if is_last or t % 4 == 3:
            for w in range(LANES):
                walkers.log_weight[w] += 0.5 * log(walkers.shrinkage[w])
                walkers.shrinkage[w] = 1.0
        if not is_last:
            _set_removals(evidence.catch[t], has_catch_error, walkers, year)
            _take_exp(year.x, year.depletion)
            _set_growth(is_schaefer, walkers, year)
            _predict(walkers, year, evidence.floor, t < evidence.reported_years)


@subroutine
def _draw_state(walkers: Record, before: Record, year: Record) -> None:
    for w in range(LANES):
        sd, shrink, shock = np.sqrt(year.variance[w]), year.shrink[w], year.shock[w]
        score = _innovation_score(walkers, year, w)
        standard = sd * shrink * score + np.sqrt(shrink) * shock
        walkers.last_e[w] = year.autocorrelation[w] * walkers.last_e[w] + sd * standard
        x = year.x[w] = walkers.prediction[w] + walkers.last_e[w]
        seen = year.linear[w] - before.cross[w] * walkers.last_x[w] - 0.5 * year.precision[w] * x
        walkers.log_weight[w] += x * seen + 0.5 * (shock * shock - standard * standard)
        walkers.shrinkage[w] *= shrink


@subroutine
def _draw_catch(walkers: Record, before: Record, year: Record, change: float) -> None:
    """The weight also takes what the error in catch changes in the walk's last step."""
    for w in range(LANES):
        sd, shrink, shock = np.sqrt(year.catch_variance[w]), year.u_shrink[w], year.u_shock[w]
        standard = sd * shrink * _catch_score(walkers, before, year, w) + np.sqrt(shrink) * shock
        step, shift = change - year.x[w] + walkers.last_x[w], sd * standard - walkers.last_u[w]
        walkers.log_weight[w] += 0.5 * (shock * shock - standard * standard)
        walkers.log_weight[w] -= before.walk_precision[w] * shift * (step + 0.5 * shift)
        walkers.shrinkage[w] *= shrink
        walkers.last_u[w] = year.u[w] = sd * standard


@subroutine
def _invert_state(walkers: Record, year: Record) -> None:
    """Replace the x that `shock` holds with the shock that leads to it."""
    for w in range(LANES):
        expected = walkers.prediction[w] + year.autocorrelation[w] * walkers.last_e[w]
        spread = year.variance[w] * year.shrink[w]
        mean = expected + spread * _innovation_score(walkers, year, w)
        year.shock[w] = (year.shock[w] - mean) / np.sqrt(spread)


@subroutine
def _invert_catch(walkers: Record, before: Record, year: Record) -> None:
    for w in range(LANES):
        spread = year.catch_variance[w] * year.u_shrink[w]
        offset = year.u_shock[w] - spread * _catch_score(walkers, before, year, w)
        year.u_shock[w] = offset / np.sqrt(spread) if spread > 0 else 0.0


@subroutine
def _predict(walkers: Record, year: Record, floor: float, is_reported: bool) -> None:
    for w in range(LANES):
        left = year.depletion[w] * (1 + walkers.r[w] * walkers.rate[w]) - walkers.removals[w]
        walkers.prediction[w], walkers.last_x[w] = max(left, floor), year.x[w]
        walkers.biomass_sum[w] += is_reported * year.depletion[w]
        walkers.catch_sum[w] += is_reported * walkers.removals[w]
    for w in range(LANES):
        walkers.prediction[w] = log(walkers.prediction[w])
