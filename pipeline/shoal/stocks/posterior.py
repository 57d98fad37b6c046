"""The posterior of one stock, and the quantities that are reported from it."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats
from shoal.stocks.draws import StockDraws
from shoal.stocks.msy import stock_quantities
from shoal.stocks.series import StockSeries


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
