"""The posterior of one stock, and the quantities that are reported from it."""

from dataclasses import dataclass, replace

import numpy as np

from shoal.arrays import Floats
from shoal.stocks.growth_curve import stock_quantities
from shoal.stocks.series.observations import StockSeries


@dataclass(frozen=True)
class StockDraws:
    """Growth follows `shoal.stocks.growth_kernels`. A point estimate is a single draw.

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


@dataclass(frozen=True)
class Posterior:
    """Parameters (chain, draw), and biomass (chain, draw, year) from `first_year`.

    A chain is one ensemble, and its draws run walker by walker. The parameters are r, K, shape
    and process_variance, and for Shoal's own fits also initial_depletion, and q[INDEX] and
    observation_variance[INDEX] for each index.
    """

    first_year: int
    parameters: dict[str, Floats]
    biomass: Floats

    def draws(self, species: str) -> StockDraws:
        """The draws of all chains in one row."""
        values = (self.parameters[n].ravel() for n in ("r", "K", "shape", "process_variance"))
        r, k, shape, variance = values
        biomass = self.biomass.reshape(-1, self.biomass.shape[-1])
        return StockDraws(species, self.first_year, r, k, shape, variance, biomass)

    def quantities(self, series: StockSeries) -> dict[str, Floats]:
        """The rows of parameters.csv, each (chain, draw)."""
        depletion = self.biomass[..., -2] / self.parameters["K"]
        return reported_quantities(self.parameters, depletion, series.catch[-1])

    def thinned(self, count: int) -> "Posterior":
        """About `count` evenly spaced draws, as one chain."""
        total = self.parameters["r"].size
        chosen = np.linspace(0, total - 1, min(count, total)).astype(int)
        parameters = {name: draws.ravel()[None, chosen] for name, draws in self.parameters.items()}
        return Posterior(self.first_year, parameters, self.biomass.reshape(total, -1)[None, chosen])


def reported_quantities(
    parameters: dict[str, Floats], last_depletion: Floats, last_catch: float
) -> dict[str, Floats]:
    """Reference points, status in the last catch year, and the parameters, errors as SDs."""
    r, k, shape = (parameters[name] for name in ("r", "K", "shape"))
    quantities = stock_quantities(r, k, shape, last_depletion, last_catch)
    for name, values in parameters.items():
        if name.startswith(("process_variance", "observation_variance")):
            quantities[name.replace("variance", "sd", 1)] = np.sqrt(values)
        else:
            quantities[name] = values
    return quantities
