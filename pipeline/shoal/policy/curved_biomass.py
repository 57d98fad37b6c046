"""Equilibrium biomass under any growth shape, compiled: most of the time of advice goes here."""

import numpy as np

from shoal.arrays import Floats
from shoal.compiled import compiled, exp, log


def curved_biomass(
    fleet_rate: Floats, background: Floats, r: Floats, k: Floats, shape: Floats
) -> Floats:
    """As `growth_curve.equilibrium_depletion` times k, for arrays of one shape (draw, species)."""
    flat = (np.ravel(values, order="F") for values in (fleet_rate, background, r, k, shape))
    biomass = np.empty(r.size)
    _fill(*flat, biomass)
    return biomass.reshape(r.shape, order="F")


@compiled
def _fill(
    fleet_rate: Floats, background: Floats, r: Floats, k: Floats, shape: Floats, out: Floats
) -> None:
    for i in range(len(out)):
        pressure = (fleet_rate[i] + background[i]) / r[i]
        room = 1.0 - (shape[i] - 1.0) * pressure
        # Kahan's form of log1p, which keeps its digits up to Gompertz growth.
        slope = log(max(room, 1e-300)) / (room - 1.0)
        exponent = -pressure * (1.0 if room == 1.0 else slope)
        out[i] = 0.0 if (room <= 0.0) | (exponent < -700.0) else k[i] * exp(exponent)
