"""Steady states that meet the necessary conditions for an optimum. A draw may have several."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.interactions.per_draw import Batch

SEVERAL_OPTIMA = "several steady states can be optimal, depending on the starting stocks"


@dataclass(frozen=True)
class Candidates(Batch):
    """The draw that each is of, and its stock and shadow_price (candidate, species)."""

    draw: Ints
    stock: Floats
    shadow_price: Floats

    @classmethod
    def distinct(cls, parts: Iterable[tuple[np.ndarray, ...]], same_within: float) -> Self:
        """The finds of several searches, each a tuple of the fields, in order and once each."""
        found = cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
        # Irrational weights keep different states apart, so that equal ones become neighbours.
        weights = np.sqrt(2 + np.arange(found.stock.shape[1]))
        found = found[np.lexsort((np.log(found.stock + 1e-300) @ weights, found.draw))]
        is_close = np.isclose(found.stock[1:], found.stock[:-1], rtol=same_within, atol=0)
        is_repeat = np.zeros(len(found), dtype=bool)
        is_repeat[1:] = (np.diff(found.draw) == 0) & is_close.all(axis=1)
        return found[~is_repeat]
