"""The log density of every kind of prior, in one compiled form."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.compiled import compiled, exp

LARGEST_LOG = 150.0


class PriorRow(NamedTuple):
    """The log density of a log parameter v in [low, high], up to a constant.

    It is a x - b x^2 - c exp(-x) + d exp(x) - e exp(2 x) + f log(1 - exp(x)) - g log(1 + x^2),
    where x = power v - centre. With `is_on_bmsy`, v is a log shape and log(Bmsy/K) takes its place.
    """

    low: float
    high: float
    centre: float
    a: float
    b: float
    c: float = 0.0
    d: float = 0.0
    e: float = 0.0
    f: float = 0.0
    power: float = 1.0
    is_on_bmsy: float = 0.0
    g: float = 0.0


@compiled
def add_log_priors(table: Floats, logs: Floats, density: Floats) -> None:
    """Add to `density` (walker,) that of each row of `logs` (row, walker) under its PriorRow.

    An overflow anywhere makes a point impossible.
    """
    stated = np.empty(len(density))
    for row in range(len(table)):
        low, high, centre, a, b, c, d, e, f, power, is_on_bmsy, g = table[row]
        low, high = max(low, -LARGEST_LOG), min(high, LARGEST_LOG)
        for w in range(len(density)):
            stated[w] = power * logs[row, w]
        for w in range(len(density) if is_on_bmsy else 0):
            stated[w], slope = _log_bmsy_over_k(min(max(logs[row, w], low), high))
            density[w] += np.log(slope)
        for w in range(len(density) if f else 0):
            density[w] += f * np.log(max(-np.expm1(stated[w] - centre), 1e-300))
        for w in range(len(density) if g else 0):
            density[w] -= g * np.log1p((stated[w] - centre) ** 2)
        for w in range(len(density)):
            value, x = logs[row, w], stated[w] - centre
            ratio = exp(x)
            total = density[w] + x * (a - b * x) - c / ratio + ratio * (d - e * ratio)
            is_possible = (value >= low) & (value <= high) & (total < np.inf)
            density[w] = total if is_possible else -np.inf


@compiled
def _log_bmsy_over_k(log_shape: float) -> tuple[float, float]:
    """log(Bmsy/K), and its derivative by the log shape."""
    if abs(log_shape) < 1e-5:  # Fox's curve, where the general form is 0/0
        return log_shape / 2 - 1, 0.5 - log_shape / 6
    m_minus_1 = np.expm1(log_shape)
    return -log_shape / m_minus_1, (log_shape * (1 + m_minus_1) - m_minus_1) / m_minus_1**2
