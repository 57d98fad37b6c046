"""Settings of the stock models and their fits."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from shoal.settings.base import NonNegative, Number, Positive, Section, Whole, as_list
from shoal.settings.prior import Prior

Growth = Literal["schaefer", "fox", "pella-tomlinson"]
Creep = Annotated[Number, Field(gt=-0.5, lt=0.5)]


def _plain_words(value: Any) -> Any:
    return value.casefold().replace("_", " ").replace("-", " ") if isinstance(value, str) else value


Resilience = Annotated[Literal["very low", "low", "medium", "high"], BeforeValidator(_plain_words)]


class Priors(Section):
    """Priors of one stock. Those left out scale with its data."""

    r: Prior | None = None
    """Growth rate, per year."""
    fmsy: Prior | None = None
    """Harvest rate at MSY, per year, in place of r. It means the same in every growth model."""
    K: Prior | None = None
    """Carrying capacity, in catch units."""
    q: Prior | None = None
    """Catchability of every index: index value per unit of biomass."""
    process_variance: Prior | None = None
    """Variance of the yearly error in log biomass."""
    observation_variance: Prior | None = None
    """Variance of every log index, beyond that of its supplied CVs."""
    initial_depletion: Prior | None = None
    """B/K at the start of the first year, with `initial: free`."""
    shape: Prior | None = None
    """Pella-Tomlinson shape m: 2 is Schaefer and 1 is Fox. Use `{fixed: m}` to fix it."""
    depletion: dict[Whole, Prior] = Field(default_factory=dict)
    """B/K at the start of chosen years, by year."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.r and self.fmsy:
            raise ValueError("give a prior on r or on fmsy, not both")
        if any(prior.fixed for prior in self.depletion.values()):
            raise ValueError("depletion cannot be fixed; give it a narrow range")
        return self


class IndexSettings(Section):
    """The treatment of one index or CPUE series."""

    use: bool = True
    """Set to false to leave it out."""
    breaks: list[Whole] = Field(default_factory=list)
    """Years in which a new catchability period starts."""
    effort_creep: Creep | None = None
    """Yearly rise in its catchability, as a fraction. Overrides the stock's."""
    timing: Annotated[Number, Field(ge=0, le=1)] | None = None
    """Fraction of the year that has passed when it is measured. Overrides the table's."""
    cv: NonNegative | None = None
    """Known CV of each value. Overrides the table's."""
    q: Prior | None = None
    """Prior on its catchability. Overrides the stock's."""
    observation_variance: Prior | None = None
    """Prior on its extra variance. Overrides the stock's."""


class StockSettings(Section):
    """The model of one stock and the series it is fitted to."""

    growth: Annotated[list[Growth], BeforeValidator(as_list), Field(min_length=1)] = Field(
        default=["schaefer"]
    )
    """The growth model. Several are compared by prediction, and their draws pooled."""
    pooling: Literal["equal", "prediction"] = "equal"
    """How several growth models are weighted: equally, or by how well they predict."""
    initial: Literal["K", "free"] = "free"
    """Whether the stock starts unfished, or at an estimated depletion."""
    indices: Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)] | None = None
    """The series to fit, by index name or as `cpue:FLEET`. Chosen from the data if not set."""
    min_catch_share: Annotated[Number, Field(ge=0, le=1)] = 0.2
    """The share of the catch that a fleet must land for its CPUE to be chosen."""
    per_index: dict[str, IndexSettings] = Field(default_factory=dict)
    """Treatments of single series, by name."""
    effort_creep: Creep = 0.0
    """Yearly rise in catchability, as a fraction, of every series whose name starts with cpue."""
    first_year: Whole | None = None
    """The first year to fit."""
    last_year: Whole | None = None
    """The last year to fit."""
    process_error_from: Whole | None = None
    """Before this year, process error has a standard deviation of only 0.01."""
    depletion_bounds: tuple[Positive, Positive] | None = None
    """Soft bounds on B/K in every year, as `[low, high]`, like JABBA's `P_bound`."""
    resilience: Resilience | None = None
    """Resilience category, which sets the prior on Fmsy unless r or fmsy has one."""
    priors: Priors = Priors()
    """Priors. A stock's own replace those of `default` one by one."""
    use_priors_table: bool = True
    """Whether the stock's row in priors.csv applies."""
    equilibrium_fit: bool = False
    """Also report the equilibrium least-squares calibration of Tarizzo et al. (2018)."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(set(self.growth)) < len(self.growth):
            raise ValueError("list each growth model once")
        if self.depletion_bounds and self.depletion_bounds[0] >= self.depletion_bounds[1]:
            raise ValueError("write depletion_bounds as [low, high], with low less than high")
        if self.first_year and self.last_year and self.first_year >= self.last_year:
            raise ValueError("first_year must be before last_year")
        return self


class McmcSettings(Section):
    """When sampling stops."""

    min_ess: Annotated[Whole, Field(ge=100, le=200_000)] = 4000
    """Sample until every reported quantity has this many effective draws."""
    max_steps: Annotated[Whole, Field(ge=8, le=1_000_000)] = 20_000
    """Steps of each ensemble after which a stock is flagged as not converged."""
    ensembles: Annotated[Whole, Field(ge=2, le=16)] = 2
    """Independent ensembles of 256 walkers."""


class DiagnosticSettings(Section):
    """The checks of each fit."""

    enabled: bool = True
    """Set to false to keep only the checks of convergence and identification."""
    peels: Annotated[Whole, Field(ge=1, le=20)] = 5
    """Years withheld, one after another, for the retrospective and the hindcast."""
