"""From data to pixels along one axis, and its ticks."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shoal.arrays import Floats
from shoal.report.charts.marks import Axis

MARGIN = 0.04
MAX_TICKS = 6
_MULTIPLES = ((1e9, "bn"), (1e6, "M"), (1e3, "k"))


@dataclass(frozen=True)
class Scale:
    """`low` and `high` are the ends of the axis, as decimal logarithms if `is_log`."""

    low: float
    high: float
    is_log: bool
    ticks: list[float]
    labels: list[str]

    def share(self, values: ArrayLike) -> Floats:
        """How far along the axis each value lies: 0 to 1 if on it, and NaN if unknown."""
        values = np.atleast_1d(np.asarray(values, dtype=float))
        if self.is_log:
            values = np.log10(np.maximum(values, 1e-300))
        return np.clip((values - self.low) / (self.high - self.low), -1e3, 1e3)


def scale_for(axis: Axis, values: Floats) -> Scale:
    """A scale that holds the finite `values`, as far as the axis leaves its ends open."""
    if axis.names:
        count = len(axis.names)
        return Scale(count - 0.4, -0.6, False, list(range(count)), list(axis.names))
    if axis.kind == "log":
        return _log_scale(axis, values[np.isfinite(values) & (values > 0)])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if axis.from_zero and axis.kind != "year":
        low, high = min(low, 0.0), max(high, 0.0)
    low, high = low if axis.low is None else axis.low, high if axis.high is None else axis.high
    if high - low <= 1e-9 * abs(high):
        spare = 1.0 if axis.kind == "year" or not low else abs(low) / 10
        low, high = low - spare * bool(low), low + spare
    margin = MARGIN * (high - low)
    low -= margin * (axis.low is None and low != 0)
    high += margin * (axis.high is None)
    ticks = _even_ticks(low, high, 1.0 if axis.kind == "year" else 0.0)
    return Scale(low, high, False, ticks, _labels(axis, ticks))


def _log_scale(axis: Axis, values: Floats) -> Scale:
    low = math.log10(axis.low or (values.min() if values.size else 1.0))
    high = max(math.log10(axis.high or (values.max() if values.size else 1.0)), low)
    margin = max(MARGIN * (high - low), 0.01)
    low, high = low - margin * (axis.low is None), high + margin * (axis.high is None)
    decades = range(math.floor(low), math.ceil(high) + 1)
    for firsts in ((1, 2, 5), (1, 3), (1,)):
        ticks = [f * 10.0**d for d in decades for f in firsts if low <= math.log10(f) + d <= high]
        if len(ticks) <= MAX_TICKS:
            break
    ticks = ticks[:: math.ceil(len(ticks) / MAX_TICKS) or 1]
    if len(ticks) < 3 and high - low < 1:
        ticks = _even_ticks(10**low, 10**high)
    return Scale(low, high, True, ticks, [_tick_label(tick, tick) for tick in ticks])


def _even_ticks(low: float, high: float, least_step: float = 0.0) -> list[float]:
    rough = max((high - low) / MAX_TICKS, least_step)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(first * decade for first in (1, 2, 5, 10) if first * decade >= rough)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [count * step for count in range(first, last + 1)]


def _labels(axis: Axis, ticks: list[float]) -> list[str]:
    if axis.kind == "year":
        return [f"{tick:.0f}" for tick in ticks]
    if axis.kind == "percent":
        return [f"{_tick_label(100 * tick, 1.0)}%" for tick in ticks]
    largest = max(map(abs, ticks), default=0.0)
    return [_tick_label(tick, largest) for tick in ticks]


def _tick_label(tick: float, largest: float) -> str:
    """All ticks of a linear axis share the multiple that suits the largest."""
    text = f"{tick:,.8g}"
    if tick and not 1e-4 <= largest < 1e13:
        text = f"{tick:.6g}" if "e" in f"{tick:.6g}" else f"{tick:.1e}"
    elif tick and largest >= 1e4:
        size, suffix = next(pair for pair in _MULTIPLES if largest >= pair[0])
        text = f"{tick / size:,.8g}{suffix}"
    return text.replace("-", "−")
