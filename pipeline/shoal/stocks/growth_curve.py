"""Single-stock equilibria of the growth curve in `growth_kernels`. All arguments broadcast."""

import numpy as np

from shoal.arrays import Floats

SHAPES = {"schaefer": 2.0, "fox": 1.0}
FLOOR = 1e-3  # of the B/K that the state-space model predicts


def surplus_production(biomass: Floats, r: Floats, k: Floats, shape: Floats) -> Floats:
    """Yearly growth of a positive biomass, in its units."""
    log_depletion, m_minus_1 = np.log(biomass / k), shape - 1
    curved = np.expm1(m_minus_1 * log_depletion) / np.where(m_minus_1 == 0, 1.0, m_minus_1)
    return -r * biomass * np.where(m_minus_1 == 0, log_depletion, curved)


def equilibrium_depletion(harvest_over_r: Floats, shape: Floats) -> Floats:
    """B/K at which growth equals a constant harvest rate, given as a multiple of r."""
    if np.all(shape == 2):
        return np.maximum(1 - harvest_over_r, 0.0)
    if np.all(shape == 1):
        return np.exp(-harvest_over_r)
    m_minus_1 = shape - 1
    with np.errstate(divide="ignore", invalid="ignore"):
        power = np.log1p(np.maximum(-m_minus_1 * harvest_over_r, -1.0)) / m_minus_1
    return np.exp(np.where(m_minus_1 == 0, -harvest_over_r, power))


def bmsy_over_k(shape: Floats) -> Floats:
    """The depletion at which growth peaks."""
    return equilibrium_depletion(1 / shape, shape)


def stock_quantities(
    r: Floats, k: Floats, shape: Floats, last_depletion: Floats, last_catch: Floats | float
) -> dict[str, Floats]:
    """MSY reference points, and status at the start of the last catch year.

    r and fmsy are per year; k, bmsy and last_catch are in catch units, and msy in those per year.
    """
    fmsy, bmsy, biomass = r / shape, k * bmsy_over_k(shape), k * last_depletion
    return {
        "r": r,
        "K": k,
        "msy": fmsy * bmsy,
        "bmsy": bmsy,
        "fmsy": fmsy,
        "b_over_bmsy": biomass / bmsy,
        "f_over_fmsy": last_catch / biomass / fmsy,
        "biomass": biomass,
        "depletion": last_depletion,
    }
