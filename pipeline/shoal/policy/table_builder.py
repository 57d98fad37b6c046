"""Turning draws into rows of long tables, without dropping infinite or undefined ones."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from shoal.arrays import BAND_PROBABILITIES, Floats, Ints
from shoal.flags import FISHERY

BAND_COLUMNS = ("estimate", "lower", "upper", "mean")
COLUMNS = (*BAND_COLUMNS, "mc_error", "share_infinite", "share_undefined")


class _Block(NamedTuple):
    keys: dict[str, Any]
    numbers: Floats


class TableBuilder:
    """Collects rows under the given key columns, and `quantity`.

    Values have draws on their leading axis. If they have a second, each of its entries is a row,
    and a key may be a sequence with one name for each. A key that is left out is blank.
    `effective_draws` is the number of independent draws that the values are worth.
    """

    def __init__(self, *keys: str, effective_draws: float = np.inf) -> None:
        self.keys = (*keys, "quantity")
        self.effective_draws = effective_draws
        self._blocks: list[_Block] = []

    def band(self, quantity: str, draws: npt.ArrayLike, **keys: Any) -> None:
        """Add the median and 95% interval, as `shoal.arrays.band` defines them."""
        values = np.asarray(draws, dtype=float)
        ordered = np.sort(values.reshape(len(values), -1).T, axis=1)
        self._add(quantity, _summary(ordered, self.ess(len(values))), keys)

    def chance(self, quantity: str, events: npt.ArrayLike, **keys: Any) -> None:
        """Add the mean of events, or of probabilities, that are given for each draw."""
        values = np.asarray(events)
        share = values.mean(axis=0)
        error = np.sqrt(share * (1 - share) / self.ess(len(values)))
        self.number(quantity, share, error, **keys)

    def number(
        self, quantity: str, value: npt.ArrayLike, mc_error: npt.ArrayLike = 0.0, **keys: Any
    ) -> None:
        """Add a value that has no band, or one such for each row."""
        values = np.atleast_1d(np.asarray(value, dtype=float))
        errors = np.broadcast_to(mc_error, values.shape)
        columns = [values, values, values, values, errors, np.isinf(values), np.isnan(values)]
        self._add(quantity, np.column_stack(columns), keys)

    def frame(self, columns: tuple[str, ...] = COLUMNS) -> pd.DataFrame:
        """The rows so far, in the order in which they were added."""
        table: dict[str, Any] = {key: [] for key in self.keys}
        for keys, numbers in self._blocks:
            for key in self.keys:
                names = keys.get(key, FISHERY)
                table[key].extend([names] * len(numbers) if np.isscalar(names) else names)
        values = np.concatenate([np.empty((0, len(COLUMNS))), *(b.numbers for b in self._blocks)])
        # Adding zero turns -0.0 into 0.0.
        return pd.DataFrame(
            table | {name: values[:, COLUMNS.index(name)] + 0.0 for name in columns}
        )

    def _add(self, quantity: str, numbers: Floats, keys: dict[str, Any]) -> None:
        self._blocks.append(_Block(keys | {"quantity": quantity}, numbers))

    def ess(self, count: int) -> float:
        """The independent draws that `count` are worth, as the fits have an error of their own."""
        return 1 / (1 / self.effective_draws + 1 / count)


def _summary(ordered: Floats, ess: float) -> Floats:
    """COLUMNS for each row of sorted draws (row, draw), in which NaN comes last."""
    count, summary = ordered.shape[1], np.zeros((len(ordered), len(COLUMNS)))
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        mean = ordered.sum(axis=1) / count
        if np.isfinite(mean).all():
            median, lower, upper, below, above = ordered.T[_ranks(count, count, ess)]
        else:
            defined = (~np.isnan(ordered)).sum(axis=1)
            mean = np.nansum(ordered, axis=1) / defined
            ranks = np.array([_ranks(int(each), count, ess) for each in defined])
            median, lower, upper, below, above = np.take_along_axis(ordered, ranks, axis=1).T
            summary[:, -2], summary[:, -1] = np.isinf(ordered).mean(axis=1), 1 - defined / count
        error = np.where(above == below, 0.0, (above - below) / 4)
    mean = np.where(ordered[:, 0] == ordered[:, -1], median, mean)
    summary.T[:5] = median, lower, upper, mean, error
    return summary


@lru_cache(maxsize=256)
def _ranks(defined: int, count: int, ess: float) -> Ints:
    """Those of the band, and of two standard errors to each side of the median's binomial rank."""
    reach = min(1 / math.sqrt(ess * defined / count), 0.5) if defined else 0.5
    probabilities = np.array([*BAND_PROBABILITIES, 0.5 - reach, 0.5 + reach])
    return np.maximum(np.ceil(probabilities * defined).astype(int) - 1, 0)
