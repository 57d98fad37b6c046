"""Settings of next year's advice."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from shoal.settings.base import NonNegative, Number, StrictModel, Whole

MAX_SCENARIOS = 50
Multiplier = Annotated[Number, Field(ge=0, le=1000)]
Status = Annotated[Number, Field(ge=0, le=2)]
Catches = Annotated[list[NonNegative], Field(min_length=1, max_length=MAX_SCENARIOS)]


class AdviceSettings(StrictModel):
    """Next year's catches and quotas, and the path of effort."""

    year: Annotated[Whole, Field(ge=1, le=9999)] | None = None
    """The year to advise on, at most 10 after the last catch. Default: the last catch year + 2."""
    interim_catch: dict[str, NonNegative] = Field(default_factory=dict)
    """By species, the catch in each year before that. Default: today's harvest rate goes on."""
    catches: dict[str, Catches] = Field(default_factory=dict)
    """By species, catches to try, as scenarios and as the rows of the Kobe matrix. Default: the
    matrix has multiples of recent catch."""
    quotas: dict[str, NonNegative] = Field(default_factory=dict)
    """By species, the quota of all fleets together, for the choke table. Default: the advice."""
    shares: dict[str, dict[str, Annotated[Number, Field(ge=0, le=1)]]] = Field(default_factory=dict)
    """By species, each fleet's share of the quota. Fleets that are not named divide the rest as
    in the reference years."""
    multipliers: Annotated[list[Multiplier], Field(max_length=MAX_SCENARIOS)] = Field(default=[])
    """Further scenarios, as multiples of today's harvest rate."""
    percentile: Annotated[Number, Field(ge=1, le=99)] = 35.0
    """The percentile of the catch under the rule's harvest rate that is advised."""
    breakpoints: Annotated[list[Status], Field(min_length=1, max_length=2)] = Field(default=[0.5])
    """B/Bmsy under which the rule's harvest rate falls from Fmsy. With two, it reaches zero at
    the lower; with one, at no biomass."""
    closure: Status = 0.3
    """B/Bmsy under which no catch is advised."""
    max_change: Annotated[Number, Field(ge=0.01, le=1)] = 0.2
    """The most that the transition changes effort from one year to the next, as a fraction."""
    promise: Literal["projections", "equilibrium"] = "projections"
    """Where the safe policies keep to the limit. `equilibrium` counts no good and bad years, and
    lets a stock close the fleets even if they cannot help it."""

    @field_validator("breakpoints")
    @classmethod
    def _in_order(cls, breakpoints: list[float]) -> list[float]:
        return sorted(breakpoints)
