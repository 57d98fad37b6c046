"""How a unit of spending is shared among gears so as to buy the most fish, by consumers' index.

With y the spending on each gear and A its catch per unit spent, this maximises the concave
function ln Q(A y) - sum(y) over y >= 0, whose solution sums to 1. The method is Newton's on the
active gears. A gear leaves when its spending reaches zero and enters when it would make a
profit, so no list of the 2^M sets of gears is needed. It is compiled, since dynamics call it
thousands of times for each draw.
"""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.compiled import compiled, inlined

MAX_STEPS = 300
MAX_HALVINGS = 60
TOLERANCE = 1e-13  # on profit per unit spent
# With more gears than species the Hessian is singular, and steps run until a gear drops out.
RIDGE = 1e-12


class Work(NamedTuple):
    """Work space, with the state of the point last evaluated."""

    catch: Floats  # (species,)
    share: Floats  # (species,) of consumers' spending
    profit: Floats  # (gear,) per unit spent
    step: Floats  # (gear,)
    trial: Floats  # (gear,)
    matrix: Floats  # (gear, gear)


@compiled
def best_mix(yields: Floats, log_beta: Floats, sigma: Floats, mix: Floats, work: Work) -> None:
    """Improve `mix` (draw, gear) in place, for yields (draw, species, gear). NaN on failure."""
    for draw in range(len(mix)):
        if not _solve(yields[draw], log_beta[draw], sigma[draw], mix[draw], work):
            for gear in range(mix.shape[1]):
                mix[draw, gear] = np.nan


@inlined
def _solve(yields: Floats, log_beta: Floats, sigma: float, mix: Floats, work: Work) -> bool:
    if not _evaluate(yields, log_beta, sigma, mix, work):
        return False
    for _ in range(MAX_STEPS):
        worst, entrant, best = 0.0, -1, 0.0
        for k in range(len(mix)):
            if mix[k] > 0:
                worst = max(worst, abs(work.profit[k]))
            elif work.profit[k] > best:
                entrant, best = k, work.profit[k]
        if max(worst, best) < TOLERANCE * max(1.0, 1 / sigma):
            return True
        _newton_step(yields, sigma, mix, entrant if best > worst else -1, work)
        if not _advance(yields, log_beta, sigma, mix, work):
            return max(worst, best) < 1e4 * TOLERANCE
    return False


@inlined
def _evaluate(yields: Floats, log_beta: Floats, sigma: float, mix: Floats, work: Work) -> bool:
    """Fill in catch, share and profit. False if a species that can be caught is not."""
    species, gears = yields.shape
    largest, total = -np.inf, 0.0
    for i in range(species):
        catch, possible = 0.0, 0.0
        for k in range(gears):
            catch += yields[i, k] * mix[k]
            possible += yields[i, k]
        if possible == 0:
            work.catch[i], work.share[i] = 1.0, -np.inf
            continue
        if not catch > 0:
            return False
        work.catch[i], work.share[i] = catch, log_beta[i] + (1 - 1 / sigma) * np.log(catch)
        largest = max(largest, work.share[i])
    for i in range(species):
        work.share[i] = np.exp(work.share[i] - largest)
        total += work.share[i]
    for i in range(species):
        work.share[i] /= total
    for k in range(gears):
        revenue = 0.0
        for i in range(species):
            revenue += work.share[i] * yields[i, k] / work.catch[i]
        work.profit[k] = revenue - 1
    return total > 0


@inlined
def _newton_step(yields: Floats, sigma: float, mix: Floats, entrant: int, work: Work) -> None:
    """The step of the active gears and the entrant, unless that would leave again at once."""
    gears = len(mix)
    for _ in range(2):
        for k in range(gears):
            is_free = mix[k] > 0 or k == entrant
            work.step[k] = work.profit[k] if is_free else 0.0
            for j in range(k + 1):
                curvature = 0.0
                if is_free and (mix[j] > 0 or j == entrant):
                    curvature = _curvature(yields, sigma, k, j, work)
                work.matrix[k, j] = work.matrix[j, k] = curvature
            work.matrix[k, k] = work.matrix[k, k] * (1 + RIDGE) + 1e-30
        _eliminate(work.matrix, work.step)
        if entrant < 0 or work.step[entrant] > 0:
            return
        entrant = -1


@inlined
def _curvature(yields: Floats, sigma: float, k: int, j: int, work: Work) -> float:
    """An entry of minus the Hessian, written as a covariance so that rounding keeps it definite."""
    mean_k, mean_j, spread = work.profit[k] + 1, work.profit[j] + 1, 0.0
    for i in range(len(yields)):
        off_k, off_j = yields[i, k] / work.catch[i] - mean_k, yields[i, j] / work.catch[i] - mean_j
        spread += work.share[i] * off_k * off_j
    return spread / sigma + mean_k * mean_j


@inlined
def _eliminate(matrix: Floats, vector: Floats) -> None:
    """Solve a positive definite system in place; a call to LAPACK costs more at this size."""
    size = len(vector)
    for pivot in range(size):
        for row in range(size):
            if row != pivot and matrix[row, pivot] != 0:
                factor = matrix[row, pivot] / matrix[pivot, pivot]
                vector[row] -= factor * vector[pivot]
                for column in range(pivot + 1, size):
                    matrix[row, column] -= factor * matrix[pivot, column]
    for row in range(size):
        vector[row] /= matrix[row, row]


@inlined
def _advance(yields: Floats, log_beta: Floats, sigma: float, mix: Floats, work: Work) -> bool:
    """Follow the step to the first gear that drops out, or less far if it overshoots the peak."""
    length, leaver, slope = 1.0, -1, 0.0
    for k in range(len(mix)):
        slope += work.step[k] * work.profit[k]
        if mix[k] + length * work.step[k] < 0:
            length, leaver = -mix[k] / work.step[k], k
    for _ in range(MAX_HALVINGS):
        for k in range(len(mix)):
            work.trial[k] = 0.0 if k == leaver else max(mix[k] + length * work.step[k], 0.0)
        if _evaluate(yields, log_beta, sigma, work.trial, work):
            new_slope = 0.0
            for k in range(len(mix)):
                new_slope += work.step[k] * work.profit[k]
            if new_slope >= -0.5 * slope - 1e-28:
                for k in range(len(mix)):
                    mix[k] = work.trial[k]
                return True
        length, leaver = length / 2, -1
    return False
