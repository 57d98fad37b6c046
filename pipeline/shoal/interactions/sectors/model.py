"""The two-sector model: ds/dt = s (alpha - A s - theta E), with constant prices and costs."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from shoal.arrays import Bools, Floats
from shoal.interactions.per_draw import Batch, Causes, first_cause, throughout

FISHED, IDLE, EXTINCT = "fished", "idle", "extinct"
UNBOUNDED = "the species affect each other more than themselves: a_x a_y > gamma_x gamma_y fails"


@dataclass(frozen=True)
class Sectors(Batch):
    """Species x and y. Every field has shape (draw, 2) but `delta`, which is (draw,).

    alpha (1/time) is growth when both stocks are rare, and a (1/time/biomass) its fall with the
    species' own stock. gamma is its rise with the other stock: both negative is competition.
    theta is catchability, price is per unit of catch, cost per unit of effort, and delta is the
    continuous discount rate.
    """

    alpha: Floats
    a: Floats
    gamma: Floats
    theta: Floats
    price: Floats
    cost: Floats
    delta: Floats

    @property
    def determinant(self) -> Floats:
        """Of A = [[a_x, -gamma_x], [-gamma_y, a_y]]."""
        return self.a.prod(axis=1) - self.gamma.prod(axis=1)

    @property
    def unit_cost(self) -> Floats:
        """Cost of a unit of fishing mortality, which is that of a unit of catch times the stock."""
        return self.cost / self.theta

    @property
    def is_concave(self) -> Bools:
        """Whether 4 a_x a_y p_x p_y > (p_x gamma_x + p_y gamma_y)^2.

        Then welfare has one peak, and open access at a fixed share is stable.
        """
        own = 4 * (self.a * self.price).prod(axis=1)
        return own > (self.price * self.gamma).sum(axis=1) ** 2

    def outside_domain(self) -> Causes:
        """The first of the model's conditions that each draw breaks."""
        failures = {
            f"{name} must be positive": ~throughout(getattr(self, name) > 0)
            for name in ("a", "theta", "price", "cost", "delta")
        }
        return first_cause(failures | {UNBOUNDED: ~(self.determinant > 0)})

    def swapped(self) -> Self:
        """The same fishery with the labels x and y exchanged."""
        pairs = [field.name for field in fields(self) if field.name != "delta"]
        return replace(self, **{name: getattr(self, name)[:, ::-1] for name in pairs})

    def growth(self, stock: Floats) -> Floats:
        """Growth per unit of stock, before fishing."""
        return self.alpha - self.a * stock + self.gamma * stock[:, ::-1]

    def stock_response(self, growth: Floats) -> Floats:
        """The inverse of A times `growth`: the stocks that use it up."""
        cofactors = self.a[:, ::-1] * growth + self.gamma * growth[:, ::-1]
        return cofactors / self.determinant[:, None]

    def rent(self, stock: Floats, effort: Floats) -> Floats:
        """Revenue less cost per unit of time. Taxes are transfers, so they do not count."""
        return ((self.price * self.theta * stock - self.cost) * effort).sum(axis=1)

    def welfare(self, stock: Floats) -> Floats:
        """Sustained rent less the interest on the net value of the stocks left in the sea.

        Differences in this, over delta, are present values of moving at once between stocks.
        """
        rent = (self.price * stock - self.unit_cost) * self.growth(stock)
        with np.errstate(divide="ignore"):
            capital = self.price * stock - self.unit_cost * np.log(stock)
        return rent.sum(axis=1) - self.delta * capital.sum(axis=1)

    def welfare_slope(self, stock: Floats) -> Floats:
        """The gradient of `welfare`, shape (draw, 2)."""
        margin = self.price * stock - self.unit_cost
        crowding = self.a * margin - (self.gamma * margin)[:, ::-1]
        return self.price * self.growth(stock) - crowding - self.delta[:, None] * margin / stock

    def best_stock(self, other_stock: Floats) -> Floats:
        """The stock of x (draw,) that maximises `welfare` while y stays at `other_stock`."""
        price, cost, a = self.price[:, 0], self.unit_cost[:, 0], self.a[:, 0]
        linear = (
            price * (self.delta - self.alpha[:, 0])
            - other_stock * (self.price * self.gamma).sum(axis=1)
            + self.gamma[:, 1] * self.unit_cost[:, 1]
            - a * cost
        )
        # Each branch is the form of the positive root that does not cancel.
        total = np.abs(linear) + np.sqrt(linear**2 + 8 * price * a * self.delta * cost)
        return np.where(linear > 0, 2 * self.delta * cost / total, total / (4 * price * a))


@dataclass(frozen=True)
class SteadyState(Batch):
    """stock and effort (draw, 2), and rent (draw,) before tax. NaN where there is no state."""

    stock: Floats
    effort: Floats
    rent: Floats

    @property
    def regime(self) -> np.ndarray:
        """Whether each species is fished, idle or extinct; empty where there is no state."""
        cases = [self.effort > 0, self.stock > 0, self.stock == 0]
        return np.select(cases, [FISHED, IDLE, EXTINCT], "")

    @property
    def is_interior(self) -> Bools:
        """Whether both species are fished."""
        return np.all(self.effort > 0, axis=1)
