"""The global optimum of a fishery with any growth shapes, compiled.

A grid can miss peaks. Instead the range of effort is split into cells until each one is proved to
be too low, falling throughout, or concave, and Halley's method finds the peak of a concave cell.
The bounds do not depend on the penalty, so a whole path of risk aversion shares its cells.
"""

from typing import Any, NamedTuple

import numba
import numpy as np

from shoal.arrays import Bools, Floats, Ints
from shoal.compiled import cached
from shoal.policy.objective import TIE, Objective

WEIGHT, START, RATE, SHAPE = range(4)
EFFORT, VALUE, SLOPE, MAX_SLOPE, MAX_CURVATURE = range(5)
# Only a peak that is flat to rounding error exhausts these; its cells then count as concave.
MAX_NODES = 4096
NARROWEST = 1e-12
# After a relative step this small, Halley's method is off by about its cube.
LAST_STEP = 3e-5

# Nothing here allocates, and counting references to the arrays would take a third of the time.
# The option that stops it is private to numba, so it is used only where it exists.
_UNCOUNTED: dict[str, Any] = (
    {"_nrt": False} if hasattr(getattr(numba.core.cpu, "CPUTargetOptions", None), "_nrt") else {}
)
_compiled = cached(forceinline=True, **_UNCOUNTED)

Point = tuple[float, float, float, float, float]
"""An effort, and there the objective without penalty and its first three derivatives."""


class _Cells(NamedTuple):
    """Cell j runs from node j to node after[j]. Node 0 is the top of the range, and starts none.

    nodes holds the objective without penalty at each node, and bounds over its cell.
    derivatives (node, species, 2) are the slope and curvature of each species' yield curve.
    """

    nodes: Floats
    derivatives: Floats
    after: Ints
    is_open: Bools


def global_optima(objective: Objective, penalties: Floats, cap: Floats) -> Floats:
    """Best effort in [0, cap] (draw, level), for penalties (draw, level) and cap (draw,)."""
    curves = np.ascontiguousarray(np.stack(objective[:4], axis=-1))
    cost, penalties, cap = (np.array(a, float, order="C") for a in (objective.cost, penalties, cap))
    cells = _Cells(
        np.empty((MAX_NODES, 5)),
        np.empty((MAX_NODES, curves.shape[1], 2)),
        np.empty(MAX_NODES, dtype=np.int64),
        np.empty(MAX_NODES, dtype=bool),
    )
    optima = np.zeros(penalties.shape)
    _solve_draws(curves, cost, penalties, cap, cells, optima)
    return optima


@_compiled
def _yield_curve(u: float, shape: float) -> tuple[float, float, float, float]:
    """Equilibrium catch over rK at a harvest rate of u times r, and three derivatives."""
    m_minus_1 = shape - 1.0
    room = 1.0 - m_minus_1 * u
    if room <= 0.0:
        return 0.0, 0.0, 0.0, 0.0
    if m_minus_1 == 0.0:
        left, lag = np.exp(-u), 1.0
    elif m_minus_1 == 1.0:
        left, lag = room, 1.0 / room
    else:
        # log1p is slower, and matters only close to Gompertz growth.
        log_room = np.log(room) if abs(m_minus_1) > 0.01 else np.log1p(-m_minus_1 * u)
        left, lag = np.exp(log_room / m_minus_1), 1.0 / room
    first, second, pressure = left * lag, left * lag * lag, shape * u
    third = second * lag * (1 - m_minus_1) * (3 - pressure)
    return u * left, first * (1 - pressure), second * (pressure - 2), third


@_compiled
def _evaluate(curves: Floats, cost: float, effort: float, derivatives: Floats) -> Point:
    """The objective at one effort. Each species' part goes into derivatives (species, 2)."""
    value, slope, curvature, third = -cost * effort, -cost, 0.0, 0.0
    for i in range(len(curves)):
        weight, rate = curves[i, WEIGHT], curves[i, RATE]
        y, dy, ddy, dddy = _yield_curve(curves[i, START] + rate * effort, curves[i, SHAPE])
        derivatives[i, 0], derivatives[i, 1] = dy, ddy
        value += weight * y
        slope += weight * rate * dy
        curvature += weight * rate * rate * ddy
        third += weight * rate * rate * rate * dddy
    return effort, value, slope, curvature, third


@_compiled
def _set_node(cells: _Cells, j: int, curves: Floats, cost: float, effort: float) -> Point:
    point = _evaluate(curves, cost, effort, cells.derivatives[j])
    cells.nodes[j, EFFORT], cells.nodes[j, VALUE], cells.nodes[j, SLOPE] = point[:3]
    return point


@_compiled
def _set_cell(cells: _Cells, j: int, end: int, curves: Floats, cost: float) -> None:
    """Each species' slope falls and then rises, and its curvature has at most one peak."""
    low, high, known = cells.nodes[j, EFFORT], cells.nodes[end, EFFORT], cells.derivatives
    most_slope, most_curvature = -cost, 0.0
    for i in range(len(curves)):
        weight, rate, shape = curves[i, WEIGHT], curves[i, RATE], curves[i, SHAPE]
        first, last = curves[i, START] + rate * low, curves[i, START] + rate * high
        ddy = max(known[j, i, 1], known[end, i, 1])
        if shape < 1.5:
            if shape * first < 3 < shape * last:
                ddy = _yield_curve(3 / shape, shape)[2]
        elif weight > 0 and (shape - 1) * first < 1 <= (shape - 1) * last:
            ddy = np.inf
        most_slope += weight * rate * max(known[j, i, 0], known[end, i, 0])
        most_curvature += weight * rate * rate * ddy
    cells.nodes[j, MAX_SLOPE], cells.nodes[j, MAX_CURVATURE] = most_slope, most_curvature
    cells.after[j], cells.is_open[j] = end, True


@_compiled
def _climb(
    cells: _Cells, j: int, curves: Floats, cost: float, penalty: float, point: Point
) -> tuple[float, float, Point]:
    """Effort and height of a concave cell's peak, and the last point that was evaluated.

    It starts from `point` if that lies in the cell, as the last penalty's peak usually does.
    """
    nodes, scratch = cells.nodes, cells.derivatives[-1]
    low, high = nodes[j, EFFORT], nodes[cells.after[j], EFFORT]
    if not low < point[0] < high:
        rise, fall = nodes[j, SLOPE] - penalty * low, penalty * high - nodes[cells.after[j], SLOPE]
        point = _evaluate(curves, cost, low + (high - low) * rise / (rise + fall), scratch)
    for _ in range(100):
        effort, value, slope, curvature, third = point
        height, slope = value - penalty * effort**2 / 2, slope - penalty * effort
        newton = slope / (penalty - curvature)
        bending = newton * third / (penalty - curvature)
        step = newton / (1 - bending / 2)
        if abs(newton) <= LAST_STEP * effort and abs(bending) <= LAST_STEP:
            return effort + step, height + slope * step / 2, point
        low, high = (effort, high) if slope > 0 else (low, effort)
        following = effort + step if low < effort + step < high else (low + high) / 2
        point = _evaluate(curves, cost, following, scratch)
    return effort, height, point


@_compiled
def _better(effort: float, height: float, other: float, other_height: float) -> tuple[float, float]:
    margin = TIE * abs(height) if other > effort else -TIE * abs(height)
    return (other, other_height) if other_height > height + margin else (effort, height)


@_compiled
def _search(
    cells: _Cells, count: int, curves: Floats, cost: float, penalty: float, point: Point
) -> tuple[float, int, Point]:
    """The best effort at one penalty, the new count of nodes, and the last point evaluated."""
    nodes, top = cells.nodes, cells.nodes[0, EFFORT]
    best, best_height = 0.0, nodes[1, VALUE]
    if nodes[0, SLOPE] > penalty * top:
        best, best_height = _better(best, best_height, top, nodes[0, VALUE] - penalty * top**2 / 2)
    floor = max(best_height, point[1] - penalty * point[0] ** 2 / 2)
    for j in range(1, count):
        cells.is_open[j] = True
        floor = max(floor, nodes[j, VALUE] - penalty * nodes[j, EFFORT] ** 2 / 2)
    counted = 0
    while counted < count:
        counted = count
        for j in range(1, counted):
            if not cells.is_open[j]:
                continue
            cells.is_open[j], end = False, cells.after[j]
            low, high = nodes[j, EFFORT], nodes[end, EFFORT]
            rise = nodes[j, MAX_SLOPE] - penalty * low
            ceiling = nodes[j, VALUE] - penalty * low**2 / 2 + rise * (high - low)
            if rise <= 0 or ceiling < floor - 2 * TIE * abs(floor):
                continue
            can_split = count < MAX_NODES - 1 and high - low > NARROWEST * high
            if nodes[j, MAX_CURVATURE] > penalty and can_split:
                middle = np.sqrt(low * high) if low > 0 else high / 4
                value = _set_node(cells, count, curves, cost, middle)[1]
                _set_cell(cells, j, count, curves, cost)
                _set_cell(cells, count, end, curves, cost)
                floor, count = max(floor, value - penalty * middle**2 / 2), count + 1
            elif nodes[j, SLOPE] > penalty * low and nodes[end, SLOPE] <= penalty * high:
                effort, height, point = _climb(cells, j, curves, cost, penalty, point)
                best, best_height = _better(best, best_height, effort, height)
                floor = max(floor, height)
    return best, count, point


@_compiled
def _solve_draws(
    all_curves: Floats, costs: Floats, penalties: Floats, caps: Floats, cells: _Cells, out: Floats
) -> None:
    for draw in range(len(costs)):
        curves, cost, top = all_curves[draw], costs[draw], 0.0
        for i in range(len(curves)):
            if curves[i, RATE] > 0 and curves[i, WEIGHT] > 0:
                top = max(top, (1 / curves[i, SHAPE] - curves[i, START]) / curves[i, RATE])
        # Past the last species' own peak all fall; the margin keeps that peak inside the range.
        for node, effort in enumerate((min(1.01 * top, caps[draw]), 0.0)):
            point = _set_node(cells, node, curves, cost, effort)
        _set_cell(cells, node, node - 1, curves, cost)
        count = node + 1
        for level in range(penalties.shape[1]):
            penalty = penalties[draw, level]
            out[draw, level], count, point = _search(cells, count, curves, cost, penalty, point)
