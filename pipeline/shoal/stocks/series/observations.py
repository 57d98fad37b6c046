"""The data of one stock, as the models see it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Ints


class CannotFitError(Exception):
    """The data of one stock do not allow a fit, for the reason given."""


@dataclass(frozen=True)
class Index:
    """An abundance index, one entry for each year that has a positive value.

    `cv` is zero where none was supplied; `timing` is the fraction of the year that had passed.
    `source` is the series' name in the input, which its catchability periods share.
    """

    name: str
    years: tuple[int, ...]
    values: tuple[float, ...]
    cv: tuple[float, ...]
    timing: tuple[float, ...]
    source: str = ""

    @property
    def level(self) -> float:
        """Geometric mean of the values."""
        return float(np.exp(np.mean(np.log(self.values))))


class Observations(NamedTuple):
    """All index values of a stock in flat arrays of shape (observation,)."""

    year: Ints  # counted from the first catch year
    series: Ints  # position in StockSeries.indices
    log_value: Floats  # relative to the index's level
    known_variance: Floats  # of log_value, from the supplied CV
    timing: Floats

    def up_to(self, year: int) -> "Observations":
        """Those made in or before a year, which is counted from the first catch year."""
        return Observations._make(column[self.year <= year] for column in self)

    def of(self, states: Floats) -> Floats:
        """Yearly states (..., year + 1) at the time of each observation, (..., observation)."""
        return states[..., self.year] * (1 - self.timing) + states[..., self.year + 1] * self.timing


@dataclass(frozen=True)
class StockSeries:
    """Total catch in consecutive years, and the indices that a stock is fitted to."""

    species: str
    first_year: int
    catch: tuple[float, ...]
    indices: tuple[Index, ...]

    @property
    def years(self) -> range:
        """The catch years."""
        return range(self.first_year, self.first_year + len(self.catch))

    def observations(self) -> Observations:
        """The indices, joined for the compiled likelihoods."""
        indices = self.indices
        return Observations(
            year=np.concatenate([index.years for index in indices]) - self.first_year,
            series=np.repeat(np.arange(len(indices)), [len(index.years) for index in indices]),
            log_value=np.log(np.concatenate([np.divide(i.values, i.level) for i in indices])),
            known_variance=np.log1p(np.concatenate([index.cv for index in indices]) ** 2),
            timing=np.concatenate([index.timing for index in indices]).astype(float),
        )
