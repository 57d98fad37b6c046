"""The Pella-Tomlinson growth curve g(B) = r B (1 - (B/K)^(m-1)) / (m-1).

Shape m = 2 is Schaefer's r B (1 - B/K), and the limit m = 1 is Fox's r B ln(K/B).
"""

import numba
import numpy as np


@numba.njit(cache=True, error_model="numpy", inline="always")
def growth_rate(log_depletion: float, depletion: float, shape: float) -> float:
    """Growth per unit of biomass and of r, at depletion B/K (given with its logarithm)."""
    if shape == 2.0:
        return 1.0 - depletion
    if shape == 1.0:
        return -log_depletion
    return -np.expm1((shape - 1.0) * log_depletion) / (shape - 1.0)
