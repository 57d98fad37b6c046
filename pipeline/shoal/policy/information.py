"""The expected value of perfect information, on all stocks and on each alone."""

from collections.abc import Callable

import numpy as np

from shoal.arrays import Floats


def gains_from_knowing(
    by_species: Callable[[float], Floats], cost: Floats, efforts: Floats, chosen: float
) -> Floats:
    """What each draw (draw, species) gains if effort may follow that one species' parameters.

    by_species(effort) is each species' payoff (draw, species), and `chosen` the best effort without
    information. Payoffs add up and the stocks are independent, so the species that stay unknown
    enter with their means. The mean of the result is the partial value of information.
    """

    def expected(effort: float) -> Floats:
        own = by_species(effort)
        means = own.mean(axis=0)
        return own + (means.sum() - means - cost.mean() * effort)

    uninformed = expected(chosen)
    informed = uninformed.copy(order="K")
    # Knowing a minor species moves effort little, so the grid closes in on the chosen effort.
    nearby = chosen * (1 + np.outer([-1, 1], np.geomspace(0.003, 0.3, 10)).ravel())
    for effort in np.r_[efforts, nearby]:
        np.maximum(informed, expected(effort), out=informed)
    return informed - uninformed
