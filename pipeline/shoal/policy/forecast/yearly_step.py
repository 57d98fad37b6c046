"""One year of growth and catch, compiled: trying an effort against the promise takes hundreds."""

import numpy as np

from shoal.arrays import Floats
from shoal.compiled import compiled, log
from shoal.stocks.growth_kernels import all_schaefer, growth_rate


def fished(
    wanted: Floats,
    biomass: Floats,
    r: Floats,
    k: Floats,
    shape: Floats,
    floor: Floats,
    shock: Floats,
) -> tuple[Floats, Floats]:
    """The part of the wanted catch that is taken, and next year's biomass. Arguments broadcast."""
    given = np.broadcast_arrays(wanted, biomass, r, k, shape, floor, shock)
    catch, left = np.empty((2, *given[0].shape))
    flat = (np.require(each, float, ["C", "W"]).ravel() for each in given)
    _fill(*flat, catch.ravel(), left.ravel())
    return catch, left


@compiled
def _fill(
    wanted: Floats,
    biomass: Floats,
    r: Floats,
    k: Floats,
    shape: Floats,
    floor: Floats,
    shock: Floats,
    catch: Floats,
    left: Floats,
) -> None:
    is_schaefer = all_schaefer(shape)
    for i in range(len(left)):
        depletion = biomass[i] / k[i]
        growth = r[i] * growth_rate(log(depletion), depletion, shape[i], is_schaefer)
        left[i] = max(biomass[i] * (1 + growth), 0.0)
    for i in range(len(left)):
        catch[i] = min(wanted[i], left[i])
        left[i] = max(left[i] - catch[i], floor[i]) * shock[i]
