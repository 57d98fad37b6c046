"""Gaussian paths (walker, state) in which each state is tied to the next two."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.compiled import compiled


class BandedGaussian(NamedTuple):
    """The precision is L D L', with `first` and `second` under L's unit diagonal."""

    mean: Floats
    pivots: Floats
    first: Floats
    second: Floats

    def path(self, shocks: Floats) -> Floats:
        """The paths that standard normal shocks stand for."""
        return self.mean + _back_substituted(self.first, self.second, shocks / np.sqrt(self.pivots))

    def shocks(self, path: Floats) -> Floats:
        """The inverse of `path`."""
        offset = path - self.mean
        mixed = offset.copy()
        mixed[:, :-1] += self.first[:, :-1] * offset[:, 1:]
        mixed[:, :-2] += self.second[:, :-2] * offset[:, 2:]
        return np.sqrt(self.pivots) * mixed


def banded_gaussian(terms: Floats) -> BandedGaussian:
    """From terms (4, walker, state): the precision's three diagonals, and precision times mean.

    They are overwritten.
    """
    pivots, first, second, linear = terms
    _factorise(pivots, first, second, linear)
    return BandedGaussian(_back_substituted(first, second, linear / pivots), pivots, first, second)


@compiled
def _factorise(pivots: Floats, first: Floats, second: Floats, linear: Floats) -> None:
    walkers, states = pivots.shape
    for t in range(states):
        for w in range(walkers):
            one, two, inverse = first[w, t], second[w, t], 1 / pivots[w, t]
            first[w, t], second[w, t] = one * inverse, two * inverse
            if t + 1 < states:
                pivots[w, t + 1] -= one * one * inverse
                first[w, t + 1] -= one * two * inverse
                linear[w, t + 1] -= one * inverse * linear[w, t]
            if t + 2 < states:
                pivots[w, t + 2] -= two * two * inverse
                linear[w, t + 2] -= two * inverse * linear[w, t]


@compiled
def _back_substituted(first: Floats, second: Floats, right: Floats) -> Floats:
    walkers, states = right.shape
    for t in range(states - 2, -1, -1):
        for w in range(walkers):
            right[w, t] -= first[w, t] * right[w, t + 1]
            if t + 2 < states:
                right[w, t] -= second[w, t] * right[w, t + 2]
    return right
