"""Numbers with only the digits that their uncertainty supports."""

import math

from shoal.report.render.blocks import Cell
from shoal.wording import number, percent

MIN_DIGITS, EXACT_DIGITS, MAX_DIGITS = 2, 3, 4
NO_VALUE = "–"


def rounded(value: float, digits: int = MIN_DIGITS) -> str:
    """A value to so many significant digits, with a true minus sign."""
    text = number(abs(value), digits)
    return f"−{text}" if value < 0 and math.isfinite(value) else text


def exact(value: float, digits: int = EXACT_DIGITS) -> str:
    """A value that has no band, such as an observation or a setting, without trailing zeros."""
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
    return rounded(value, min(max(digits, MIN_DIGITS), MAX_DIGITS))


def banded(estimate: float, lower: float, upper: float) -> Cell:
    """An estimate and its band. `str` of it reads '1.2 (0.81 to 1.9)'."""
    middle = NO_VALUE if math.isnan(estimate) else within(estimate, lower, upper)
    low, high = (within(end, lower, upper) for end in (lower, upper))
    if low == high or math.isnan(lower) or math.isnan(upper):
        return Cell(middle)
    if high.endswith("illion"):
        # '5.8 to 19 million'. A lower end that truly is 5.8 must not read the same.
        figure, size = high.split()
        if lower > 0 and low.endswith(size):
            low = low.removesuffix(f" {size}")
        elif lower and -1e3 < lower <= float(figure.replace(",", "").replace("−", "-")):
            low = f"{lower:.1e}".replace("-", "−", lower < 0)
    return Cell(middle, f"{low} to {high}")


def signed_percent(share: float) -> str:
    """A change, such as '+12%'."""
    if not math.isfinite(share):
        return NO_VALUE
    if abs(share) < 0.005:
        return "0%"
    return f"{share:+,.0%}".replace("-", "−")


def chance(probability: float) -> Cell:
    """A risk, tinted by its size."""
    if math.isnan(probability):
        return Cell(NO_VALUE)
    return Cell(percent(probability), shade=probability)
