"""One price from those of several fleets or years (Tromeur and Doyen 2016)."""

import numpy as np

from shoal.arrays import Floats


def catch_weighted(price: Floats, catch: Floats) -> Floats:
    """The price that reproduces revenue over the last axis; the plain mean without any catch."""
    total = catch.sum(axis=-1, keepdims=True)
    weights = np.where(total > 0, catch, 1.0)
    return (price * weights).sum(axis=-1) / weights.sum(axis=-1)
