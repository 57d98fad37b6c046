"""The global optimum of a fishery with any growth shapes, compiled.

A grid can miss peaks. Instead the range of effort is split into cells until each one is proved to
be too low, falling throughout, or concave, and Newton's method finds the peak of a concave cell.
The bounds do not depend on the penalty, so a whole path of risk aversion shares its cells.
"""

import numba
import numpy as np

from shoal.arrays import Floats
from shoal.policy.objective import TIE, Objective

# Columns of a cell: its ends, the objective there (without penalty), and bounds over it.
LOW, HIGH, VALUE_LOW, SLOPE_LOW, SLOPE_HIGH, MOST_SLOPE, MOST_CURVATURE = range(7)
WEIGHT, START, RATE, SHAPE = range(4)
# Only a peak that is flat to rounding error exhausts these; its cells then count as concave.
MOST_CELLS = 4096
NARROWEST = 1e-12

_compiled = numba.njit(cache=True, error_model="numpy")


def global_optima(objective: Objective, penalties: Floats, cap: Floats) -> Floats:
    """Best effort in [0, cap] (draw, level), for penalties (draw, level) and cap (draw,)."""
    curves = np.ascontiguousarray(np.stack(objective[:4], axis=-1))
    cost, penalties, cap = (np.array(a, float, order="C") for a in (objective.cost, penalties, cap))
    optima = np.zeros(penalties.shape)
    cells, is_open = np.empty((MOST_CELLS, 7)), np.empty(MOST_CELLS, dtype=bool)
    _solve_draws(curves, cost, penalties, cap, cells, is_open, optima)
    return optima


@_compiled
def _yield_curve(u: float, shape: float) -> tuple[float, float, float]:
    """Equilibrium catch over rK at a harvest rate of u times r, and its first two derivatives."""
    bend = shape - 1.0
    room = 1.0 - bend * u
    if room <= 0.0:
        return 0.0, 0.0, 0.0
    if bend == 0.0:
        depletion = np.exp(-u)
    elif bend == 1.0:
        depletion = room
    else:
        depletion = np.exp(np.log1p(-bend * u) / bend)
    lag = 1.0 / room
    return u * depletion, depletion * lag * (1 - shape * u), depletion * lag**2 * (shape * u - 2)


@_compiled
def _evaluate(curves: Floats, cost: float, effort: float) -> tuple[float, float, float]:
    value, slope, curvature = -cost * effort, -cost, 0.0
    for i in range(len(curves)):
        weight, rate = curves[i, WEIGHT], curves[i, RATE]
        y, dy, ddy = _yield_curve(curves[i, START] + rate * effort, curves[i, SHAPE])
        value += weight * y
        slope += weight * rate * dy
        curvature += weight * rate * rate * ddy
    return value, slope, curvature


@_compiled
def _fill_cell(cell: Floats, curves: Floats, cost: float, low: float, high: float) -> None:
    """Each species' slope falls and then rises, and its curvature has at most one peak."""
    value, slope_low, slope_high, most_slope, most_curvature = -cost * low, -cost, -cost, -cost, 0.0
    for i in range(len(curves)):
        weight, rate, shape = curves[i, WEIGHT], curves[i, RATE], curves[i, SHAPE]
        first, last = curves[i, START] + rate * low, curves[i, START] + rate * high
        y, dy_low, ddy_low = _yield_curve(first, shape)
        _, dy_high, ddy_high = _yield_curve(last, shape)
        ddy = max(ddy_low, ddy_high)
        if shape < 1.5:
            if first < 3 / shape < last:
                ddy = _yield_curve(3 / shape, shape)[2]
        elif weight > 0 and (shape - 1) * first < 1 <= (shape - 1) * last:
            ddy = np.inf
        value += weight * y
        slope_low += weight * rate * dy_low
        slope_high += weight * rate * dy_high
        most_slope += weight * rate * max(dy_low, dy_high)
        most_curvature += weight * rate * rate * ddy
    cell[LOW], cell[HIGH], cell[VALUE_LOW] = low, high, value
    cell[SLOPE_LOW], cell[SLOPE_HIGH] = slope_low, slope_high
    cell[MOST_SLOPE], cell[MOST_CURVATURE] = most_slope, most_curvature


@_compiled
def _peak_of(cell: Floats, curves: Floats, cost: float, penalty: float) -> tuple[float, float]:
    """Effort and height of the highest point of a concave cell that rises at its low end."""
    low, high = cell[LOW], cell[HIGH]
    rise, fall = cell[SLOPE_LOW] - penalty * low, penalty * high - cell[SLOPE_HIGH]
    effort, height = low + (high - low) * rise / (rise + fall), 0.0
    for _ in range(100):
        value, slope, curvature = _evaluate(curves, cost, effort)
        height, slope = value - penalty * effort**2 / 2, slope - penalty * effort
        step = slope / (penalty - curvature)
        if abs(step) <= 1e-8 * effort:
            return effort + step, height
        low, high = (effort, high) if slope > 0 else (low, effort)
        effort = effort + step if low < effort + step < high else (low + high) / 2
    return effort, height


@_compiled
def _better(effort: float, height: float, other: float, other_height: float) -> tuple[float, float]:
    margin = TIE * abs(height) if other > effort else -TIE * abs(height)
    return (other, other_height) if other_height > height + margin else (effort, height)


@_compiled
def _search(
    curves: Floats,
    cost: float,
    penalty: float,
    cells: Floats,
    is_open: Floats,
    count: int,
    best: tuple[float, float],
) -> tuple[float, int]:
    """The best effort at one penalty, given the better end of the range, and the new cell count."""
    floor = best[1]
    for j in range(count):
        is_open[j] = True
        floor = max(floor, cells[j, VALUE_LOW] - penalty * cells[j, LOW] ** 2 / 2)
    counted = 0
    while counted < count:
        counted = count
        for j in range(counted):
            if not is_open[j]:
                continue
            is_open[j] = False
            low, high = cells[j, LOW], cells[j, HIGH]
            rise = cells[j, MOST_SLOPE] - penalty * low
            ceiling = cells[j, VALUE_LOW] - penalty * low**2 / 2 + rise * (high - low)
            if rise <= 0 or ceiling < floor - 2 * TIE * abs(floor):
                continue
            can_split = count < MOST_CELLS and high - low > NARROWEST * high
            if cells[j, MOST_CURVATURE] > penalty and can_split:
                middle = np.sqrt(low * high) if low > 0 else high / 4
                _fill_cell(cells[j], curves, cost, low, middle)
                _fill_cell(cells[count], curves, cost, middle, high)
                floor = max(floor, cells[count, VALUE_LOW] - penalty * middle**2 / 2)
                is_open[j] = is_open[count] = True
                count += 1
            elif cells[j, SLOPE_LOW] > penalty * low and cells[j, SLOPE_HIGH] <= penalty * high:
                effort, height = _peak_of(cells[j], curves, cost, penalty)
                best, floor = _better(best[0], best[1], effort, height), max(floor, height)
    return best[0], count


@_compiled
def _solve_draws(
    all_curves: Floats,
    costs: Floats,
    penalties: Floats,
    caps: Floats,
    cells: Floats,
    is_open: Floats,
    optima: Floats,
) -> None:
    for draw in range(len(costs)):
        curves, cost, top = all_curves[draw], costs[draw], 0.0
        for i in range(len(curves)):
            if curves[i, RATE] > 0 and curves[i, WEIGHT] > 0:
                top = max(top, (1 / curves[i, SHAPE] - curves[i, START]) / curves[i, RATE])
        # Past the last species' own peak all fall; the margin keeps that peak inside the range.
        top = min(1.01 * top, caps[draw])
        _fill_cell(cells[0], curves, cost, 0.0, top)
        at_zero, count = cells[0, VALUE_LOW], 1
        at_top, slope_at_top, _ = _evaluate(curves, cost, top)
        for level in range(penalties.shape[1]):
            penalty, best = penalties[draw, level], (0.0, at_zero)
            if slope_at_top > penalty * top:
                best = _better(0.0, at_zero, top, at_top - penalty * top**2 / 2)
            optima[draw, level], count = _search(curves, cost, penalty, cells, is_open, count, best)
