"""Settings of the effective fleet and of the policies."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from shoal.settings.base import NonNegative, Number, Positive, Share, StrictModel, Whole, as_list

Multiple = Annotated[Number, Field(ge=0, le=1000)]
Source = Literal["price", "cost", "catchability"]


class FleetSettings(StrictModel):
    """What counts as today, and which costs count."""

    reference_years: Annotated[list[Whole], Field(min_length=1)] | None = None
    """Every year that counts as today. Default: the last three with catch and effort."""
    background: list[str] = Field(default=[])
    """Fleets that the policies do not steer. Their catch stays as a fixed harvest rate."""
    cost_allocation: Literal["revenue_share", "none"] = "revenue_share"
    """Charge the fitted stocks their share of each fleet's costs by revenue, or all (`none`)."""
    crew_cost: Literal["excluded", "per_effort", "revenue_share"] = "revenue_share"
    """Count crew pay as a share of revenue or as a cost of effort, or leave it out of profit."""
    fixed_cost: Literal["excluded", "per_effort"] = "per_effort"
    """Let fixed costs follow effort in the long run, or leave them out of profit."""
    capital_cost: Literal["excluded", "per_effort"] | None = None
    """The same for capital costs. Default: as `fixed_cost`."""
    capacity_adjustment: Annotated[Number, Field(ge=0, le=1)] | None = 0.2
    """Share of the gap to effort that fixed and capital costs, vessels and jobs close each year,
    from the second on. With `null` they follow effort at once."""
    uncertain: Annotated[list[Source], BeforeValidator(as_list)] = Field(
        default=["price", "cost", "catchability"]
    )
    """What has its own long-run level in each draw, and swings from year to year in projections.
    The rest is taken as known, so `[]` leaves only the stocks uncertain."""
    same_effort_unit: bool = True
    """If false, or if the files state unlike units, the fishery's effort is given only as a
    multiple of today's."""
    cost_cv: NonNegative | None = None
    """Year-to-year standard deviation of cost over its mean. Default: from the cost series."""


class PolicySettings(StrictModel):
    """Attitudes to risk and time, and the options to compare."""

    draws: Annotated[Whole, Field(ge=100, le=100_000)] = 4000
    """Posterior draws on which each policy is solved; draws times species is capped at 1.5e6."""
    relative_risk_aversion: Annotated[Number, Field(ge=0, le=1e6)] = 2.0
    """Risk aversion times the standard deviation of today's profit. At 2, today's profit is
    worth one standard deviation less than its mean."""
    risk_aversion: NonNegative | None = None
    """Risk aversion per unit of money. If set, it replaces `relative_risk_aversion`."""
    price_risk: bool = False
    """Count the year-to-year covariance of prices as risk, beside that of cost."""
    biomass_limit: Annotated[Number, Field(gt=0, le=2)] = 0.5
    """The biomass that no species should fall under, as a multiple of Bmsy."""
    limit_probability: Share = 0.95
    """The chance with which the safe policies keep each species above the limit."""
    effort_multiples: Annotated[list[Multiple], Field(min_length=1, max_length=100)] = Field(
        default=[0.25, 0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5, 2.0]
    )
    """Rows of the decision table, as multiples of today's effort."""
    fleet_effort_bounds: tuple[
        Annotated[Number, Field(ge=0, le=1)], Annotated[Number, Field(ge=1, le=1000)]
    ] = (0.5, 1.5)
    """How far each fleet may move by itself: lowest and highest multiple of its effort today."""
    discount_rate: Annotated[Number, Field(ge=0, le=1)] = 0.035
    """Per year, as a fraction, for discounted MMEY and net present value."""
    projection_years: Annotated[Whole, Field(ge=1, le=200)] = 20
    """Years to project."""
    catch_multiple: Multiple = 1.0
    """Catch of the constant-catch projection, as a multiple of today's."""
    trigger_biomass: Positive = 0.8
    """Multiple of Bmsy under which the harvest rule cuts the harvest rate in proportion."""
