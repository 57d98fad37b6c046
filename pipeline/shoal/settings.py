"""The settings, as typed models. docs/settings.md describes each key."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


def _refuse_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not yes or no")
    return value


Number = Annotated[float, BeforeValidator(_refuse_yes_or_no)]
Whole = Annotated[int, BeforeValidator(_refuse_yes_or_no)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(gt=0, lt=1)]

PRIOR_KEYS = {
    "lognormal": {"median", "sd_log"},
    "log_uniform": {"min", "max"},
    "uniform": {"min", "max"},
    "inverse_gamma": {"shape", "scale"},
}


class Section(BaseModel):
    """A group of settings in which an unknown key is an error."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


class Prior(Section):
    """A prior on a positive quantity: a distribution, a 95% range or a fixed value."""

    dist: Literal["lognormal", "log_uniform", "uniform", "inverse_gamma"] | None = None
    median: Positive | None = None
    sd_log: Positive | None = None
    shape: Positive | None = None
    scale: Positive | None = None
    min: Positive | None = None
    max: Positive | None = None
    range: tuple[Positive, Positive] | None = None
    fixed: Positive | None = None

    @model_validator(mode="after")
    def _has_one_complete_form(self) -> Self:
        given = set(self.model_dump(exclude_none=True))
        forms = given & {"dist", "range", "fixed"}
        if len(forms) != 1:
            raise ValueError("give exactly one of dist, range and fixed")
        needed = PRIOR_KEYS[self.dist] if self.dist else set()
        allowed = forms | needed | (set() if self.fixed else {"min", "max"})
        if missing := needed - given:
            raise ValueError(f"a {self.dist} prior needs {' and '.join(sorted(missing))}")
        if unused := given - allowed:
            raise ValueError(f"remove {' and '.join(sorted(unused))}: this form does not use it")
        if self.min and self.max and self.min >= self.max:
            raise ValueError("min must be less than max")
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("write the range as [low, high], with low less than high")
        return self


class Priors(Section):
    """Priors of one stock. Those left out scale with its data."""

    r: Prior | None = None
    K: Prior | None = None
    q: Prior | None = None
    process_variance: Prior | None = None
    observation_variance: Prior | None = None
    initial_depletion: Prior | None = None
    shape: Prior | None = None


class StockSettings(Section):
    """The model of one stock and the series it is fitted to."""

    growth: Literal["schaefer", "fox", "pella-tomlinson"] = "schaefer"
    initial: Literal["K", "free"] = "free"
    indices: Annotated[list[str], Field(min_length=1)] | None = None
    min_catch_share: Annotated[Number, Field(ge=0, le=1)] = 0.2
    first_year: Whole | None = None
    last_year: Whole | None = None
    priors: Priors = Priors()


class McmcSettings(Section):
    """When sampling stops."""

    min_ess: Annotated[Whole, Field(ge=100, le=1_000_000)] = 4000
    max_steps: Annotated[Whole, Field(ge=8, le=1_000_000)] = 4000
    ensembles: Annotated[Whole, Field(ge=2, le=16)] = 2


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


class Units(Section):
    """Labels for the report. Shoal converts nothing."""

    catch: str = "catch units"
    effort: str = "effort units"
    money: str = "money units"


class Settings(Section):
    """Everything that steers a run. `Settings()` holds the defaults."""

    seed: Annotated[Whole, Field(ge=0)] = 1
    title: str | None = None
    units: Units = Units()
    stocks: dict[str, StockSettings] = {}
    mcmc: McmcSettings = McmcSettings()
    fleets: FleetSettings = FleetSettings()
    policy: PolicySettings = PolicySettings()

    def for_stock(self, species: str) -> StockSettings:
        """The `default` entry, overridden key by key and prior by prior by the stock's own."""
        default, own = (
            self.stocks.get(name, StockSettings()).model_dump(exclude_unset=True)
            for name in ("default", species)
        )
        priors = default.get("priors", {}) | own.get("priors", {})
        return StockSettings.model_validate(default | own | {"priors": priors})
