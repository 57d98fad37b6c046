"""Array types, a safe division, and the one definition of a reported band."""

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.int64]
Bools = npt.NDArray[np.bool_]

BAND_PROBABILITIES = (0.5, 0.025, 0.975)


def band(draws: npt.ArrayLike) -> Floats:
    """Median, lower and upper end of the central 95% interval over the leading axis."""
    # Interpolating between order statistics would turn an infinite draw into NaN.
    values = np.asarray(draws, dtype=float)
    return np.quantile(values, BAND_PROBABILITIES, axis=0, method="inverted_cdf")


def ratio(top: npt.ArrayLike, bottom: npt.ArrayLike, otherwise: float = np.nan) -> Floats:
    """top / bottom where bottom is positive, and `otherwise` elsewhere."""
    bottom = np.asarray(bottom)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(bottom > 0, np.asarray(top) / bottom, otherwise)
