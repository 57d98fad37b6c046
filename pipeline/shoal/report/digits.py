"""Numbers with only the digits that their uncertainty supports."""

import math

from shoal.report.blocks import Cell
from shoal.wording import number, percent

FEWEST_DIGITS, EXACT_DIGITS, MOST_DIGITS = 2, 3, 4
NO_VALUE = "–"


def rounded(value: float, digits: int = FEWEST_DIGITS) -> str:
    """A value to so many significant digits, with a true minus sign."""
    text = number(abs(value), digits)
    return f"−{text}" if value < 0 and math.isfinite(value) else text


def exact(value: float) -> str:
    """A value that has no band, such as an observation or a setting, without trailing zeros."""
    digits = EXACT_DIGITS
    while digits > 1 and float(f"{value:.{digits - 1}g}") == float(f"{value:.{digits}g}"):
        digits -= 1
    return rounded(value, digits)


def within(value: float, lower: float, upper: float) -> str:
    """A value, rounded to steps that cut its band into between 5 and 50 parts."""
    width = upper - lower
    if math.isnan(width) or math.isinf(width) or not math.isfinite(value) or not value:
        return rounded(value)
    if width <= 1e-9 * abs(value):
        return exact(value)
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(width / 5)) + 1
    return rounded(value, min(max(digits, FEWEST_DIGITS), MOST_DIGITS))


def banded(estimate: float, lower: float, upper: float) -> Cell:
    """An estimate and its band. `str` of it reads '1.2 (0.81 to 1.9)'."""
    if math.isnan(estimate):
        return Cell(NO_VALUE)
    middle, low, high = (within(value, lower, upper) for value in (estimate, lower, upper))
    has_band = low != high and not math.isnan(lower) and not math.isnan(upper)
    return Cell(middle, f"{low} to {high}" if has_band else "")


def chance(probability: float) -> Cell:
    """A risk, tinted by its size."""
    if math.isnan(probability):
        return Cell(NO_VALUE)
    return Cell(percent(probability), shade=probability)
