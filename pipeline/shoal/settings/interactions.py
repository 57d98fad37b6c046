"""Settings of the models in which species interact."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from shoal.settings.base import Number, Positive, StrictModel, Whole
from shoal.settings.prior import Prior

MAX_SPECIES = 20
ELASTICITY_LIMITS = (0.05, 100.0)


def _number_as_fixed(value: Any) -> Any:
    return value if isinstance(value, dict | StrictModel | None) else {"fixed": value}


class Coefficient(StrictModel):
    """A number of either sign: a fixed value, or the 95% range of a normal prior."""

    fixed: Number | None = None
    """The value. A plain number means the same."""
    range: tuple[Number, Number] | None = None
    """The central 95% of the prior."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.fixed is None) == (self.range is None):
            raise ValueError("give a number, or {range: [low, high]}")
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("write the range as [low, high], with low less than high")
        return self


Elasticity = Annotated[Prior | None, BeforeValidator(_number_as_fixed)]
Fleets = Annotated[
    list[str], BeforeValidator(lambda v: [v] if isinstance(v, str) else v), Field(min_length=1)
]


class InteractionSettings(StrictModel):
    """The models in which species interact. docs/interactions.md explains them."""

    enabled: bool = False
    """Run these models. While false, they cost nothing."""
    models: Annotated[list[Literal["second_best", "market"]], Field(min_length=1)] = Field(
        default=["second_best", "market"]
    )
    """`second_best` is two sectors under partial taxes, and `market` is gears and demand."""
    draws: Annotated[Whole, Field(ge=40, le=10_000)] = 1000
    """Posterior draws on which the models are solved."""
    path_draws: Annotated[Whole, Field(ge=0, le=10_000)] = 100
    """How many of them get an optimal path, which is solved one draw at a time."""
    species: Annotated[list[str], Field(min_length=1, max_length=MAX_SPECIES)] | None = None
    """The species that interact. Default: the six fitted ones with the largest catch."""
    competition: dict[str, dict[str, Annotated[Coefficient, BeforeValidator(_number_as_fixed)]]] = (
        Field(default_factory=dict)
    )
    """By affected species, then by other species: the room that a unit of the other's biomass
    takes, in units of the affected one's. Negative is a benefit, as of prey to its predator."""
    joint_fit: bool = True
    """Fit the stocks together, with `competition` as the prior. If false, its values are added to
    the separate fits, and pairs that it leaves out do not interact."""
    substitution_elasticity: Elasticity = None
    """How readily consumers swap species: a value or a prior. Default: from the series."""
    demand_elasticity: Elasticity = None
    """Fall in the demand for all the species together per rise in their price, both in percent:
    a value or a prior. Default: from the series."""
    costs: Literal["observed", "break_even"] = "observed"
    """`break_even` assumes that every fleet earns no rent today, as under open access. It is
    also used where there are no costs."""
    gears: dict[str, Fleets] = Field(default_factory=dict)
    """Gears of the market model, each with its fleets. Any other fleet is a gear by itself."""
    sectors: dict[str, Fleets] = Field(default_factory=dict)
    """The two species of the second-best model, each with the fleets that target it. Default: the
    two that earn most, and each fleet for the one of which it lands the larger share."""
    switched_off: list[Literal["ecosystem", "technology", "demand"]] = Field(default_factory=list)
    """Interactions that the market model leaves out, to show the others alone."""
    quotas: dict[str, Positive] = Field(default_factory=dict)
    """Quotas to try at today's stocks, by species, in catch units per year. Species left out have
    none. Default: each species' median catch at its own Fmsy."""

    @property
    def is_wanted(self) -> bool:
        """Whether a run includes these models."""
        return self.enabled

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for name, others in self.competition.items():
            if name in others:
                raise ValueError(f"competition: remove {name}'s effect on itself, which is 1")
        if len(self.sectors) not in (0, 2):
            raise ValueError("sectors: name exactly two species")
        if self.species and len(set(self.species)) < len(self.species):
            raise ValueError("species: list each once")
        for key, groups in (("gears", self.gears), ("sectors", self.sectors)):
            fleets = [fleet for group in groups.values() for fleet in group]
            if twice := [fleet for fleet in fleets if fleets.count(fleet) > 1]:
                raise ValueError(f"{key}: fleet {twice[0]} is listed twice; keep one")
        low, high = ELASTICITY_LIMITS
        for key in ("substitution_elasticity", "demand_elasticity"):
            prior = getattr(self, key) or Prior(fixed=1.0)
            stated = [prior.fixed, prior.median, prior.min, prior.max, *(prior.range or ())]
            if not all(low <= value <= high for value in stated if value):
                raise ValueError(f"{key}: keep it between {low:g} and {high:g}")
        return self
