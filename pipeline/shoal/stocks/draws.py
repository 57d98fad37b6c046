"""The posterior draws of one stock that later stages work from."""

from dataclasses import dataclass, replace

import numpy as np

from shoal.arrays import Floats


@dataclass(frozen=True)
class StockDraws:
    """Growth follows `shoal.stocks.growth`. A point estimate is a single draw.

    r (per year), K (catch units), shape (2 is Schaefer, 1 is Fox; it may vary between draws) and
    process_variance (of log biomass, per year) have shape (draw,). biomass (draw, year) is at the
    start of each catch year from `first_year`, and of the year after the last.
    """

    species: str
    first_year: int
    r: Floats
    K: Floats
    shape: Floats
    process_variance: Floats
    biomass: Floats

    @property
    def years(self) -> range:
        """The years of `biomass`."""
        return range(self.first_year, self.first_year + self.biomass.shape[1])

    def sample(self, count: int, rng: np.random.Generator) -> "StockDraws":
        """`count` draws in random order, none repeated before all have been used."""
        chosen = rng.permutation(np.resize(rng.permutation(len(self.r)), count))
        return replace(
            self,
            r=self.r[chosen],
            K=self.K[chosen],
            shape=self.shape[chosen],
            process_variance=self.process_variance[chosen],
            biomass=self.biomass[chosen],
        )
