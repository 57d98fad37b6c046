"""Settings of the effective fleet and of the policies."""

from typing import Annotated, Literal

from pydantic import Field

from shoal.settings.base import NonNegative, Positive, Section, Share, Whole


class FleetSettings(Section):
    """What counts as today, and which costs count."""

    reference_years: Annotated[list[Whole], Field(min_length=1)] | None = None
    background: list[str] = []
    cost_allocation: Literal["revenue_share", "none"] = "revenue_share"
    crew_cost: Literal["excluded", "per_effort", "revenue_share"] = "excluded"
    fixed_cost: Literal["excluded", "per_effort"] = "excluded"
    cost_cv: NonNegative | None = None


class PolicySettings(Section):
    """Attitudes to risk, and how many draws carry the uncertainty."""

    draws: Annotated[Whole, Field(ge=100, le=100_000)] = 4000
    relative_risk_aversion: NonNegative = 1.0
    risk_aversion: NonNegative | None = None
    biomass_limit: Positive = 0.5
    limit_probability: Share = 0.95
