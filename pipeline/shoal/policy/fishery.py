"""Species that share one effort, and their equilibria (Tromeur and Doyen 2016)."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import numpy.typing as npt
from scipy.special import boxcox

from shoal.arrays import Bools, Floats, Ints, ratio
from shoal.stocks.growth_curve import bmsy_over_k, equilibrium_depletion

# Several policies land exactly on a threshold, and rounding must not decide the side.
SLACK = 1e-9
# A difference this small beside its terms is rounding error, and counts as zero.
ROUNDING = 1e-14
# Stands in for infinite effort, so that every equilibrium takes its limit.
_ENDLESS = 1e150
_WORTH_COMPILING = 1000


@dataclass(frozen=True)
class Fishery:
    """Species that share one effort, in any number of draws. Build one with `Fishery.of`.

    Methods take effort as a number or with shape (..., draw). They return (..., draw, species), or
    (..., draw) for the whole fishery. Any units will do, as long as they agree.

    Attributes:
        r: Growth rate per time step (draw, species).
        K: Carrying capacity, in catch units (draw, species).
        shape: Of the growth curve: 2 is logistic and 1 is Gompertz (draw, species).
        q: Harvest rate per unit effort (draw, species).
        price: Per catch unit (draw, species).
        background: Harvest rate of the catch that effort does not steer (draw, species).
        cost: Per unit effort (draw,).

    Example:
        >>> fishery = Fishery.of(r=[1.0], K=[1.0], q=[1.0], price=[2.0], cost=1.0)
        >>> fishery.biomass(0.25).tolist(), fishery.profit(0.25).tolist()
        ([[0.75]], [0.125])
    """

    r: Floats
    K: Floats
    shape: Floats
    q: Floats
    price: Floats
    background: Floats
    cost: Floats

    @classmethod
    def of(
        cls,
        r: npt.ArrayLike,
        K: npt.ArrayLike,
        q: npt.ArrayLike,
        price: npt.ArrayLike = 1.0,
        cost: npt.ArrayLike = 0.0,
        shape: npt.ArrayLike = 2.0,
        background: npt.ArrayLike = 0.0,
    ) -> "Fishery":
        """A fishery from numbers, lists or arrays.

        Args:
            r, K, q, price, shape, background: As the attributes; each broadcasts to (draw,
                species), so a list is one value for each species.
            cost: A number, or one for each draw.

        Returns:
            The fishery, with one draw unless an argument has more.
        """
        by_draw = np.reshape(cost, (-1, 1))
        arrays = np.broadcast_arrays(*map(np.asarray, (r, K, shape, q, price, background, by_draw)))
        # With each species' draws side by side, sums over species and sorts over draws are fast.
        r, K, shape, q, price, background = (np.array(a, float, order="F") for a in arrays[:-1])
        return cls(r, K, shape, q, price, background, np.array(arrays[-1][:, 0], float))

    def take(self, draws: Ints | slice) -> "Fishery":
        """The fishery of some of the draws."""
        return Fishery(*(getattr(self, field.name)[draws] for field in fields(self)))

    def with_cost(self, cost: npt.ArrayLike) -> "Fishery":
        """The same fishery at another cost per unit effort."""
        return replace(self, cost=np.zeros_like(self.cost) + np.asarray(cost))

    @cached_property
    def common_shape(self) -> Floats:
        """`shape`, as one number if it is the same throughout."""
        first = self.shape.max(initial=0.0)
        return np.array(first) if np.all(self.shape == first) else self.shape

    @cached_property
    def is_logistic(self) -> bool:
        """Whether every species grows logistically in every draw."""
        return bool(np.all(self.common_shape == 2))

    @cached_property
    def bmsy(self) -> Floats:
        """The biomass at which each species grows most."""
        return self.K * bmsy_over_k(self.common_shape)

    @cached_property
    def fmsy(self) -> Floats:
        """The harvest rate that holds each species at Bmsy."""
        return self.r / self.shape

    @cached_property
    def e_msy(self) -> Floats:
        """The effort that holds each species at Bmsy."""
        return self._effort_for(self.fmsy)

    @cached_property
    def e_collapse(self) -> Floats:
        """The effort at which each species dies out; infinite for shapes up to 1."""
        return self.effort_at_biomass(np.zeros_like(self.K))

    @cached_property
    def pays(self) -> Bools:
        """Whether the first unit of effort earns more than it costs (draw,)."""
        revenue = np.einsum("di,di,di->d", self.price, self.q, self.biomass(0.0))
        return revenue > self.cost * (1 + ROUNDING)

    def effort_at_biomass(self, biomass: Floats) -> Floats:
        """The most effort that leaves each species this biomass."""
        return self._effort_for(-self.r * boxcox(biomass / self.K, self.shape - 1))

    def _effort_for(self, harvest_rate: Floats) -> Floats:
        """Zero if the background alone exceeds this rate, and infinite for an uncaught species."""
        return ratio(np.maximum(harvest_rate - self.background, 0.0), self.q, np.inf)

    def net_of_background(self) -> "Fishery":
        """The fishery without background catch that gives the fleet the same equilibria."""
        if not self.background.any():
            return self
        r = self.r - (self.shape - 1) * self.background
        return replace(
            self, r=np.where(r > 0, r, self.r), K=self.biomass(0.0), background=0 * self.background
        )

    def fleet_rate(self, effort: npt.ArrayLike) -> Floats:
        """The harvest rate that this effort exerts."""
        return self.q * finite_effort(effort)[..., None]

    def biomass_at_rate(self, fleet_rate: Floats) -> Floats:
        """Equilibrium biomass when the fleet exerts this harvest rate on each species."""
        if self.is_logistic:
            # Most of the time of advice is spent here, so this makes only one new array.
            unfished, loss = self._logistic_line
            biomass = loss * fleet_rate
            return np.maximum(np.subtract(unfished, biomass, out=biomass), 0.0, out=biomass)
        if fleet_rate.shape == self.r.shape and self.r.size >= _WORTH_COMPILING:
            # Importing numba takes longer than solving a logistic or small fishery.
            from shoal.policy.curved_biomass import curved_biomass

            return curved_biomass(fleet_rate, self.background, self.r, self.K, self.shape)
        pressure = (fleet_rate + self.background) / self.r
        return self.K * equilibrium_depletion(pressure, self.common_shape)

    @cached_property
    def _logistic_line(self) -> tuple[Floats, Floats]:
        return self.K * (1 - self.background / self.r), self.K / self.r

    def biomass(self, effort: npt.ArrayLike) -> Floats:
        """Equilibrium biomass."""
        return self.biomass_at_rate(self.fleet_rate(effort))

    def fleet_catch(self, effort: npt.ArrayLike) -> Floats:
        """Equilibrium catch of the fleet alone."""
        rate = self.fleet_rate(effort)
        return np.multiply(rate, self.biomass_at_rate(rate), out=rate)

    def catch(self, effort: npt.ArrayLike) -> Floats:
        """Equilibrium catch, the background's included."""
        rate = self.fleet_rate(effort)
        biomass = self.biomass_at_rate(rate)
        return np.multiply(biomass, np.add(rate, self.background, out=rate), out=rate)

    def profit(self, effort: npt.ArrayLike) -> Floats:
        """Equilibrium revenue less cost, of the whole fishery."""
        revenue = np.einsum("...i,...i", self.price, self.fleet_catch(effort))
        return revenue - self.cost * finite_effort(effort)

    def catch_slope(self, effort: npt.ArrayLike, discount_rate: float = 0.0) -> Floats:
        """Derivative of `fleet_catch` by effort. A discount rate shrinks the loss of stock."""
        rate = self.fleet_rate(effort)
        return self.q * self.slope_at_rate(rate, discount_rate)

    def slope_at_rate(self, fleet_rate: Floats, discount_rate: float = 0.0) -> Floats:
        """Derivative of the fleet's catch by its harvest rate."""
        # Biomass and the recovery rate vanish together, so they must share their rounding error.
        pressure, shape = (fleet_rate + self.background) / self.r, self.common_shape
        room = 1 - (shape - 1) * pressure
        left = np.maximum(room, 0.0) if self.is_logistic else equilibrium_depletion(pressure, shape)
        return self.K * left * (1 - ratio(fleet_rate, discount_rate + self.r * room, 0.0))

    def catch_curvature(self, effort: npt.ArrayLike) -> Floats:
        """Second derivative of `fleet_catch` by effort."""
        rate = self.fleet_rate(effort)
        lag = ratio(1.0, self.recovery_rate(rate), 0.0)
        return -(self.q**2) * self.biomass_at_rate(rate) * lag * (2 - (2 - self.shape) * rate * lag)

    def profit_slope(self, effort: npt.ArrayLike, discount_rate: float = 0.0) -> Floats:
        """Derivative of profit by effort, or with a discount rate that of present value."""
        return (self.price * self.catch_slope(effort, discount_rate)).sum(axis=-1) - self.cost

    def recovery_rate(self, fleet_rate: Floats) -> Floats:
        """The rate at which a small departure from equilibrium fades; under 0 after collapse."""
        return self.r - (self.common_shape - 1) * (fleet_rate + self.background)

    def is_overharvested(self, effort: npt.ArrayLike) -> Bools:
        """Whether the harvest rate exceeds Fmsy."""
        return self.fleet_rate(effort) + self.background > self.fmsy * (1 + SLACK)

    def is_extinct(self, effort: npt.ArrayLike) -> Bools:
        """Whether the harvest rate has reached that of collapse."""
        rate = self.fleet_rate(effort) + self.background
        return (self.shape - 1) * rate >= self.r * (1 - SLACK)


def finite_effort(effort: npt.ArrayLike) -> Floats:
    """Effort with infinity replaced by a number so large that it has the same equilibrium."""
    return np.minimum(np.asarray(effort, dtype=float), _ENDLESS)


def largest_finite(efforts: Floats) -> Floats:
    """The largest finite value over species, or 0 if there is none."""
    return np.where(np.isfinite(efforts), efforts, 0.0).max(axis=-1)
