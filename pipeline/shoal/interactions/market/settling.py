"""Steady states of many small systems at once, each draw taking steps of its own size.

SciPy solves one system at a time, and its overhead would exceed the work a hundredfold.
"""

from collections.abc import Callable

import numpy as np

from shoal.arrays import Bools, Floats, Ints

# (state (count, dim), the draws that these are of) -> its rate of change; NaN where undefined
Rates = Callable[[Floats, Ints], Floats]

MAX_STEP = 0.7
TOLERANCE = 1e-11
DIFFERENCE = 1e-7


def jacobian(rates: Rates, state: Floats, draws: Ints, at_state: Floats) -> Floats:
    """Forward differences, (draw, rate, coordinate), for coordinates of order one."""
    nudges = DIFFERENCE * np.eye(state.shape[1])
    return np.stack([rates(state + nudge, draws) - at_state for nudge in nudges], 2) / DIFFERENCE


def settle(
    rates: Rates, start: Floats, draws: Ints, first_step: float, most_steps: int
) -> tuple[Floats, Bools]:
    """Follow the rates by implicit steps that lengthen into Newton's method.

    Coordinates and time must both be of order one. Returns where each draw ended, and whether
    its rates are zero there.
    """
    state, current = start.copy(), rates(start, draws)
    duration = np.full(len(start), first_step)
    for _ in range(most_steps):
        size = np.abs(current).max(axis=1)
        rows = np.flatnonzero((size > TOLERANCE) & (duration > 1e-7))
        if not len(rows):
            break
        inertia = np.eye(state.shape[1]) / duration[rows, None, None]
        slopes = jacobian(rates, state[rows], draws[rows], current[rows])
        step = solve_each(inertia - slopes, current[rows])
        length = np.abs(step).max(axis=1)
        step[~(length < MAX_STEP)] = np.nan
        reached = rates(state[rows] + step, draws[rows])
        surprise = np.abs(reached - step / duration[rows, None]).max(axis=1) / size[rows]
        is_taken = surprise < 1
        state[rows[is_taken]] += step[is_taken]
        current[rows[is_taken]] = reached[is_taken]
        longer = np.minimum(0.6 * MAX_STEP / length, np.where(surprise < 0.3, 5.0, 1.2))
        duration[rows] *= np.where(is_taken, longer, 0.25)
    return state, np.abs(current).max(axis=1) <= 100 * TOLERANCE


def solve_each(matrix: Floats, vector: Floats) -> Floats:
    """Solve a stack of linear systems, with NaN for those that are singular or not finite."""
    solution = np.full(vector.shape, np.nan)
    with np.errstate(invalid="ignore", over="ignore"):
        sign, log_size = np.linalg.slogdet(matrix)
    is_regular = (sign != 0) & np.isfinite(log_size)
    solution[is_regular] = np.linalg.solve(matrix[is_regular], vector[is_regular, :, None])[..., 0]
    return solution


def growth_rates_of_modes(matrix: Floats) -> Floats:
    """Real parts of the eigenvalues (draw, dim), with NaN where a matrix is not finite."""
    parts = np.full(matrix.shape[:2], np.nan)
    is_finite = np.isfinite(matrix).all(axis=(1, 2))
    parts[is_finite] = np.linalg.eigvals(matrix[is_finite]).real
    return parts
