"""The values that each column cannot have."""

from collections.abc import Callable, Iterator

import numpy as np

from shoal.ingest.reading.numbers import UNREADABLE
from shoal.ingest.schema import YEAR_RANGE

MAX_CV = 5
MISSING_CODES = (-99, -999, -9999, -99999, -999999, -99.9, -99.99, -999.9, -999.99)
# Negative values of these occur in real data, and have a treatment of their own.
_MAY_BE_NEGATIVE = ("catch", "landings", "effort", "value", "days_at_sea", "effort_creep_percent")
_POSITIVE = ("deflator", "biomass", "r", "K", "shape", "r_low", "r_high", "K_low", "K_high")
_DEPLETIONS = tuple(
    f"{when}_{end}" for when in ("initial", "intermediate", "final") for end in ("low", "high")
)

# What 1% is in the columns that may be written with that sign.
PERCENT = dict.fromkeys(("cv", *_DEPLETIONS), 0.01) | {"effort_creep_percent": 1.0}


def rules(
    column: str, values: np.ndarray, decimal: str, as_missing: Callable[[np.ndarray], str]
) -> Iterator[tuple[np.ndarray, str]]:
    """Each rule of a column, as the cells that break it and a complaint.

    `as_missing` gives the setting under which some cells count as unknown.
    """
    example = "1234.5" if decimal == "point" else "1234,5"
    yield (
        is_text := values == UNREADABLE,
        f"is not a number. Write it as {example}, or as 0 for none. If it means unknown, leave the "
        f"cell empty or set {as_missing(is_text)}.",
    )
    yield (
        is_code := np.isin(values, MISSING_CODES),
        "looks like a code for a missing value. Leave the cell empty, or set "
        f"{as_missing(is_code)}.",
    )
    if column in _POSITIVE:
        yield values <= 0, "is not above zero. Correct it."
    elif column not in _MAY_BE_NEGATIVE:
        yield values < 0, "is negative. Correct it, or leave it empty if unknown."
    if column == "timing":
        yield values > 1, "is not a fraction of the year. Write 0 to 1."
    elif column == "cv":
        yield values > MAX_CV, "is too large for a CV. Write 20% as 0.2, or head it 'cv (%)'."
    elif column in _DEPLETIONS:
        yield values > 2, "is too large for B/K. Write 40% as 0.4."
    elif column.endswith("_year"):
        is_year = np.isin(values, range(YEAR_RANGE[0], YEAR_RANGE[1] + 1))
        yield ~is_year & ~np.isnan(values), "is not a year. Write all four digits."
