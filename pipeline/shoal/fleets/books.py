"""Every fleet's catch, prices and costs in a year like the reference years."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shoal.arrays import Bools, Floats

# The kinds of cost do not overlap: variable cost is the first two together.
COST_KINDS = ("fuel", "other_variable", "fixed", "capital", "crew")
FUEL, OTHER_VARIABLE, FIXED, CAPITAL, CREW = range(len(COST_KINDS))


@dataclass(frozen=True)
class Costs:
    """Yearly costs at today's effort.

    whole (kind, fleet) is NaN for a background fleet without costs, and the fitted stocks bear
    allocation (fleet,) of it. is_given (kind, fleet) says which the data have, and is_counted
    (kind,) which count in profit. Where `is_crew_shared`, crew pay is crew_share (fleet,) of
    revenue. crew_borne (fleet,) is the part of a fleet's whole crew pay that is in these accounts,
    and other_revenue (fleet,) is what the fleets earn from anything but the fitted stocks.
    """

    whole: Floats
    is_given: Bools
    is_counted: Bools
    crew_share: Floats
    is_crew_shared: bool
    allocation: Floats
    crew_borne: Floats
    other_revenue: Floats

    @property
    def amounts(self) -> Floats:
        """The costs (kind, fleet) that the fitted stocks bear."""
        return self.whole * self.allocation

    def of_effort(self, amounts: Floats, levels: Floats) -> Floats:
        """The sum (draw, fleet) of the costs of effort among `amounts`, at each draw's levels."""
        kinds = self.is_cost_of_effort
        return (amounts[kinds] * levels[:, kinds]).sum(axis=1)

    @property
    def is_cost_of_effort(self) -> Bools:
        """Which kinds (kind,) count in profit and grow with effort."""
        return self.is_counted & ((np.arange(len(COST_KINDS)) != CREW) | (not self.is_crew_shared))


@dataclass(frozen=True)
class Books:
    """The first `steered` fleets follow the policies, and the rest keep their harvest rates.

    removals, landed_share and price (per unit landed) are (species, fleet). effort, in each
    fleet's own unit, vessels and jobs are (fleet,), and of the whole fleet. What is not known of
    a fleet is NaN; price and costs are None if a steered fleet lacks them.
    """

    fleets: tuple[str, ...]
    steered: int
    effort: Floats
    removals: Floats
    landed_share: Floats
    vessels: Floats
    jobs: Floats
    price: Floats | None = None
    costs: Costs | None = None

    @property
    def landings(self) -> Floats:
        """The part of the removals that is sold (species, fleet)."""
        return self.removals * self.landed_share

    @property
    def revenue(self) -> Floats:
        """Landings times price (species, fleet); NaN without prices."""
        return self.landings * (np.nan if self.price is None else self.price)


class Levels(NamedTuple):
    """Multipliers on the books in each draw. A leading axis of one stands for every draw.

    price and catchability are (draw, species), fishing_power (draw, fleet) and cost (draw, kind,
    fleet). A steered fleet's catchability has both its species' multiplier and its own.
    """

    price: Floats
    catchability: Floats
    fishing_power: Floats
    cost: Floats

    @classmethod
    def known(cls, species: int, fleets: int) -> "Levels":
        """Everything as in the reference years."""
        shapes = ((species,), (species,), (fleets,), (len(COST_KINDS), fleets))
        return cls(*(np.ones((1, *shape)) for shape in shapes))

    def take(self, draws: slice) -> "Levels":
        """The levels of some of the draws."""
        return Levels(*(values[draws] if len(values) > 1 else values for values in self))
