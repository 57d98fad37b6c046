"""Standard normal numbers, several times faster than numpy's, which cost as much as a fit."""

import math

import numpy as np
import numpy.typing as npt

from shoal.arrays import Floats
from shoal.compiled import compiled, log, polynomial

_SINE_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(7, -1, -1))


def fill_with_normals(out: Floats, rng: np.random.Generator) -> None:
    """Fill a contiguous array of even size, using 32 of the generator's bits for each number."""
    _box_muller(rng.bit_generator.random_raw(out.size // 2), out.reshape(2, -1))


@compiled
def _box_muller(bits: npt.NDArray[np.uint64], pairs: Floats) -> None:
    for n in range(len(bits)):
        high, low = np.int32(bits[n] >> np.uint64(32)), np.int32(bits[n])
        radius = np.sqrt(-2 * log((high + 2**31 + 0.5) * 2.0**-32))
        # The angle covers the right half of the circle, and the lowest bit picks the side.
        angle = ((low >> 1) + 0.5) * (np.pi * 2.0**-31)
        sine = angle * polynomial(_SINE_SERIES, angle * angle)
        pairs[0, n] = radius * sine
        pairs[1, n] = radius * np.sqrt(max(1 - sine * sine, 0.0)) * (2 * (low & 1) - 1)
