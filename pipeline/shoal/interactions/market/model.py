"""N species that compete, M gears that each catch several, and one market for all of them."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.per_draw import Batch, Causes, first_cause, throughout

# A stock within this share of its capacity from the minimum viable stock has collapsed.
COLLAPSE_MARGIN = 1e-6


@dataclass(frozen=True)
class MarketModel(Batch):
    """dx/dt = r (x - x_min)(1 - gamma x / kappa) - harvest, with harvest = x^chi nu effort.

    r (1/time), kappa and x_min (biomass), chi and the taste weights beta are (draw, species).
    gamma (draw, species, species) has a unit diagonal, and is positive for competition.
    nu (draw, species, gear) is catchability, and cost (draw, gear) is per unit of effort.
    The scale of demand alpha, its elasticity eta, the elasticity of substitution sigma and the
    continuous discount rate rho are (draw,).
    """

    r: Floats
    kappa: Floats
    x_min: Floats
    gamma: Floats
    chi: Floats
    nu: Floats
    cost: Floats
    alpha: Floats
    eta: Floats
    sigma: Floats
    beta: Floats
    rho: Floats

    @property
    def collapse_stock(self) -> Floats:
        """The stocks at which species count as lost."""
        return self.x_min + COLLAPSE_MARGIN * self.kappa

    def outside_domain(self) -> Causes:
        """The first of the model's conditions that each draw breaks."""
        positive = ("r", "kappa", "cost", "alpha", "eta", "sigma", "beta", "rho")
        holds = {f"{name} must be positive": getattr(self, name) > 0 for name in positive}
        holds |= {
            f"{name} must not be negative": getattr(self, name) >= 0
            for name in ("x_min", "chi", "nu")
        }
        holds |= {
            "x_min must be below kappa": self.x_min < self.kappa,
            "the diagonal of gamma must be 1": np.diagonal(self.gamma, axis1=1, axis2=2) == 1,
            "every species must be caught by some gear (a row of nu is zero)": self.nu.any(axis=2),
            "beta must sum to 1 when sigma is 1": (self.sigma != 1)
            | (np.abs(self.beta.sum(axis=1) - 1) < 1e-9),
            "the species help each other so much that their stocks may grow without limit": (
                self._mutual_help() < 1
            ),
        }
        return first_cause({c: ~throughout(ok) for c, ok in holds.items()})

    def _mutual_help(self) -> Floats:
        """Spectral radius of the negative coefficients. Below 1, stocks are bounded."""
        help_ = np.nan_to_num(np.maximum(-self.gamma, 0))
        return np.abs(np.linalg.eigvals(help_)).max(axis=1)

    def growth(self, stock: Floats) -> Floats:
        """Growth before harvest, in biomass per unit of time."""
        return self.r * (stock - self.x_min) * self._room(stock)

    def growth_jacobian(self, stock: Floats) -> Floats:
        """The change in the growth of species i (axis 1) with the stock of j (axis 2)."""
        jacobian = -(self.r * (stock - self.x_min) / self.kappa)[:, :, None] * self.gamma
        own = np.arange(stock.shape[1])
        jacobian[:, own, own] += self.r * self._room(stock)
        return jacobian

    def _room(self, stock: Floats) -> Floats:
        return 1 - np.einsum("dij,dj->di", self.gamma, stock) / self.kappa

    def catch_rates(self, stock: Floats) -> Floats:
        """Catch per unit of effort, (draw, species, gear). A lost stock yields nothing."""
        # A power of zero would turn a lost or unknown stock into 1.
        is_present = np.abs(stock) > 0
        return np.where(is_present, stock**self.chi, stock)[:, :, None] * self.nu


def vessel_technology(phi: Floats, omega: float, epsilon: float) -> tuple[Floats, Floats]:
    """Effective effort per vessel, and the cost of a unit of it, under free entry.

    A vessel with effort e fishes as e^epsilon and costs omega e + phi.
    """
    per_vessel = (phi * epsilon / (omega * (1 - epsilon))) ** epsilon
    return per_vessel, phi / (1 - epsilon) / per_vessel
