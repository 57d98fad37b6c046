"""The kinds of problem that turn observations into the parameters of a fishery."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from shoal.fleets.pooling import catch_weighted, effort_weighted
from shoal.settings.base import StrictModel
from shoal.solve.inputs import Kind, NonNegative, Shape
from shoal.stocks.least_squares.equilibrium import fit_equilibrium

Series = Annotated[list[NonNegative], Field(min_length=1, max_length=100_000)]


class FleetInputs(StrictModel):
    """q and price are [species][fleet]; cost and effort are by fleet."""

    q: Annotated[list[Series], Field(min_length=1)]
    price: list[Series]
    cost: Series
    effort: Series

    @model_validator(mode="after")
    def _shapes_agree(self) -> Self:
        if len(self.price) != len(self.q):
            raise ValueError("q and price differ in length. Give each one row for each species")
        if any(len(row) != len(self.effort) for row in (self.cost, *self.q, *self.price)):
            raise ValueError(
                f"effort has length {len(self.effort)}, so cost and each row of q and price need "
                "that length too: one value for each fleet"
            )
        if not any(self.effort):
            raise ValueError("no fleet has any effort, so there are no shares. Give some effort")
        return self


class SeriesInputs(StrictModel):
    effort: Series
    catch: Series
    growth: Shape = 2.0

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        if len(self.effort) != len(self.catch):
            raise ValueError("effort and catch differ in length. Give both for each year")
        return self


def pooled_fleets(inputs: FleetInputs) -> dict[str, Any]:
    q, price, cost, effort = map(np.array, (inputs.q, inputs.price, inputs.cost, inputs.effort))
    prices = {"catch_weighted": catch_weighted(price, q * effort), "plain_mean": price.mean(axis=1)}
    return {
        rule: {
            "q": effort_weighted(q, effort),
            "price": pooled,
            "cost": effort_weighted(cost, effort),
            "effort": effort.sum(),
        }
        for rule, pooled in prices.items()
    }


def equilibrium_fit(inputs: SeriesInputs) -> dict[str, Any]:
    return fit_equilibrium(inputs.effort, inputs.catch, inputs.growth)._asdict()


KINDS = {
    "aggregate_fleets": Kind(FleetInputs, pooled_fleets),
    "equilibrium_fit": Kind(SeriesInputs, equilibrium_fit),
}
