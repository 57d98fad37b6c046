"""One effective fleet from several whose shares of effort stay fixed (Tromeur and Doyen 2016).

Catchability and price have fleets on their last axis, and effort and cost have shape (fleet,).
"""

import numpy as np

from shoal.arrays import Floats


def effort_weighted(per_effort: Floats, effort: Floats) -> Floats:
    """The effective fleet's catchability or cost; zero if no fleet fishes."""
    total = effort.sum()
    return per_effort @ (effort / total if total > 0 else effort)


def catch_weighted(price: Floats, catch: Floats) -> Floats:
    """The price that reproduces the fleets' revenue; the plain mean where none catches any."""
    total = catch.sum(axis=-1, keepdims=True)
    weights = np.where(total > 0, catch, 1.0)
    return (price * weights).sum(axis=-1) / weights.sum(axis=-1)
