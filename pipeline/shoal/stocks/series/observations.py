"""The data of one stock, as the models see it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Ints


class CannotFitError(Exception):
    """The data of one stock do not allow a fit, for the reason given."""


@dataclass(frozen=True)
class Index:
    """An abundance index, one entry for each positive value, in order of time.

    A year may repeat, and the last may follow the last catch. `cv` is all the known
    error, or zero; `timing` is the fraction of the year that had passed. `sd_factor` multiplies
    the estimated SD, and is empty if all are 1. `source` is the series' name in the input, which
    its catchability periods share. Indices with the same group, if not empty, share that parameter.
    `catch_share` is the share of the catch landed by the fleet whose CPUE it is; 0 for a survey.
    """

    name: str
    years: tuple[int, ...]
    values: tuple[float, ...]
    cv: tuple[float, ...]
    timing: tuple[float, ...]
    source: str = ""
    sd_factor: tuple[float, ...] = ()
    q_group: str = ""
    variance_group: str = ""
    catch_share: float = 0.0

    @property
    def level(self) -> float:
        """Geometric mean of the values."""
        return float(np.exp(np.mean(np.log(self.values))))

    def within(self, years: range) -> "Index":
        """Its values in these years."""
        kept = slice(*np.searchsorted(self.years, (years.start, years.stop)))
        columns = ("years", "values", "cv", "timing", "sd_factor")
        return replace(self, **{name: getattr(self, name)[kept] for name in columns})


class Observations(NamedTuple):
    """All index values of a stock in flat arrays of shape (observation,)."""

    year: Ints  # counted from the first catch year
    series: Ints  # position in StockSeries.indices
    log_value: Floats  # relative to the index's level
    known_variance: Floats  # of log_value, from the supplied CV
    timing: Floats
    variance_factor: Floats  # multiplies the estimated variance

    def up_to(self, year: int) -> "Observations":
        """Those made in or before a year, which is counted from the first catch year."""
        return Observations._make(column[self.year <= year] for column in self)

    def of(self, states: Floats) -> Floats:
        """Yearly states (..., year + 1) at the time of each observation, (..., observation)."""
        following = np.minimum(self.year + 1, states.shape[-1] - 1)  # it has no weight at the end
        return states[..., self.year] * (1 - self.timing) + states[..., following] * self.timing


@dataclass(frozen=True)
class StockSeries:
    """Total catch in consecutive years, and the indices that a stock is fitted to.

    `catch_cv`, `catch_factor` and `effort` hold one value for each year, or are empty.
    `filled_years` are those whose catch was not all reported, such as the `years_before_catch`
    with which an earlier index extends the series. `effort` is that of the fleets that land most
    of the catch, and 0 where unknown.
    """

    species: str
    first_year: int
    catch: tuple[float, ...]
    indices: tuple[Index, ...]
    catch_cv: tuple[float, ...] = ()
    catch_factor: tuple[float, ...] = ()
    filled_years: tuple[int, ...] = ()
    effort: tuple[float, ...] = ()
    years_before_catch: int = 0

    @property
    def years(self) -> range:
        """The catch years."""
        return range(self.first_year, self.first_year + len(self.catch))

    @property
    def cpue_share(self) -> float:
        """The share of the catch landed by the fleets whose own CPUE is among the indices."""
        shares = {index.source or index.name: index.catch_share for index in self.indices}
        return min(sum(shares.values()), 1.0)

    def up_to(self, year: int) -> "StockSeries":
        """The data of this year and before. An index left with no value is gone."""
        return self._within(range(self.first_year, year + 1))

    def within_catch_years(self) -> "StockSeries":
        """The data from the first reported catch to the last."""
        return self._within(self.years[self.years_before_catch :])

    def _within(self, years: range) -> "StockSeries":
        kept = slice(years.start - self.first_year, years.stop - self.first_year)
        indices = (index.within(years) for index in self.indices)
        return replace(
            self,
            first_year=years.start,
            catch=self.catch[kept],
            indices=tuple(index for index in indices if index.years),
            catch_cv=self.catch_cv[kept],
            catch_factor=self.catch_factor[kept],
            filled_years=tuple(year for year in self.filled_years if year in years),
            effort=self.effort[kept],
            years_before_catch=max(self.years_before_catch - kept.start, 0),
        )

    def without(self, source: str) -> "StockSeries":
        """The data without any catchability period of one series."""
        kept = tuple(index for index in self.indices if (index.source or index.name) != source)
        return replace(self, indices=kept)

    def observations(self) -> Observations:
        """The indices, joined for the compiled likelihoods."""
        indices = self.indices
        factors = [index.sd_factor or np.ones(len(index.years)) for index in indices]
        return Observations(
            year=np.concatenate([index.years for index in indices]) - self.first_year,
            series=np.repeat(np.arange(len(indices)), [len(index.years) for index in indices]),
            log_value=np.log(np.concatenate([np.divide(i.values, i.level) for i in indices])),
            known_variance=np.log1p(np.concatenate([index.cv for index in indices]) ** 2),
            timing=np.concatenate([index.timing for index in indices]).astype(float),
            variance_factor=np.square(np.concatenate(factors), dtype=float),
        )
