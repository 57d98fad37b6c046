"""Priors on the competition coefficients, and the draws of the stocks that they join.

A pair that the settings leave out gets a normal prior about zero. Under it, the share of a stock's
K that all the others take has a standard deviation of 0.4.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from shoal.arrays import Bools, Floats
from shoal.settings.interactions import Coefficient
from shoal.stocks.priors.distributions import Z_95

# Standard deviation of the share of a stock's capacity that all the others take together.
DEFAULT_SPREAD = 0.4


@dataclass(frozen=True)
class CoefficientPriors:
    """Normal priors, (affected species, other species), with a spread of zero where fixed.

    One that `is_given` is on the coefficient gamma. The default is on gamma times the other's
    typical biomass over the affected stock's capacity, so that it suits stocks of any size.
    """

    mean: Floats
    spread: Floats
    is_given: Bools

    @property
    def is_zero(self) -> bool:
        """Whether no pair interacts."""
        return not (self.mean.any() or self.spread.any())


def coefficient_priors(
    species: Sequence[str], given: Mapping[str, Mapping[str, Coefficient]], estimate: bool
) -> CoefficientPriors:
    """Pairs that are not given get the default prior if they can be estimated, or else zero."""
    count = len(species)
    mean, is_given = np.zeros((count, count)), np.zeros((count, count), dtype=bool)
    spread = (1 - np.eye(count)) * estimate * DEFAULT_SPREAD / np.sqrt(max(count - 1, 1))
    for i, j in np.ndindex(count, count):
        if prior := given.get(species[i], {}).get(species[j]):
            low, high = prior.range or np.full(2, prior.fixed)
            mean[i, j], spread[i, j] = (low + high) / 2, (high - low) / (2 * Z_95)
            is_given[i, j] = True
    return CoefficientPriors(mean, spread, is_given)


@dataclass(frozen=True)
class Community:
    """Joint draws of stocks that each grow by r B (1 - (B + sum of gamma (B' - typical')) / K).

    r and K (draw, species) are what a single-species fit sees, with the others at their
    `typical` biomass. gamma (draw, species, species) has a zero diagonal. `biomass` holds each
    stock's (draw, year), from its own first year.
    """

    r: Floats
    K: Floats
    gamma: Floats
    typical: Floats
    biomass: tuple[Floats, ...]

    @property
    def crowding(self) -> Floats:
        """The fall in growth per unit of the stock's own biomass."""
        return self.r / self.K

    @property
    def growth_when_rare(self) -> Floats:
        """Growth per unit of biomass when every stock is near zero."""
        return self.r + self.crowding * np.einsum("dij,dj->di", self.gamma, self.typical)
