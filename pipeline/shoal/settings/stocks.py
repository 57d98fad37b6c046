"""Settings of the stock models and their fits."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from shoal.settings.base import NonNegative, Number, Positive, StrictModel, Whole, as_list
from shoal.settings.prior import Prior

Growth = Literal["schaefer", "fox", "pella-tomlinson"]
Model = Literal["standard", "basic", "jabba", "spict"]
Exploitation = Literal["light", "typical", "heavy"]
Creep = Annotated[Number, Field(gt=-0.5, lt=0.5)]


def _plain_words(value: Any) -> Any:
    return value.casefold().replace("_", " ").replace("-", " ") if isinstance(value, str) else value


def _growth_list(value: Any) -> Any:
    if value == []:
        raise ValueError("name at least one growth model, or leave the setting out")
    return [] if value is None else as_list(value)


# Written as null when it is not stated, so that stored settings do not come to state it.
GrowthList = Annotated[
    list[Growth], BeforeValidator(_growth_list), PlainSerializer(lambda names: names or None)
]
Names = Annotated[list[str], Field(min_length=2)]
Resilience = Annotated[Literal["very low", "low", "medium", "high"], BeforeValidator(_plain_words)]

# Ways of stating one thing. A stock's entry replaces all of them in the layer below.
ALTERNATIVES = (
    ("r", "fmsy"),
    ("shape", "bmsy_over_k"),
    ("process_variance", "process_sd"),
    ("observation_variance", "observation_sd"),
)


def _refuse_alternatives(section: StrictModel) -> None:
    for one, other in ALTERNATIVES:
        if getattr(section, one, None) and getattr(section, other, None):
            raise ValueError(f"give a prior on {one} or on {other}, not both")


class Priors(StrictModel):
    """Priors of one stock. Those left out scale with its data."""

    r: Prior | None = None
    """Growth rate, per year."""
    fmsy: Prior | None = None
    """Harvest rate at MSY, per year, in place of r. It means the same in every growth model."""
    K: Prior | None = None
    """Carrying capacity, in catch units."""
    msy: Prior | None = None
    """MSY, in catch units per year. It replaces the default prior on K."""
    mean_f_over_fmsy: Prior | None = None
    """Mean F/Fmsy over the series: summed catch over summed biomass, divided by Fmsy."""
    b_over_bmsy: Prior | None = None
    """B/Bmsy at the start of the last catch year."""
    f_over_fmsy: Prior | None = None
    """F/Fmsy in the last catch year."""
    q: Prior | None = None
    """Catchability of every index: index value per unit of biomass."""
    process_variance: Prior | None = None
    """Variance of the yearly error in log biomass."""
    process_sd: Prior | None = None
    """Its standard deviation, in place of process_variance (SPiCT's sdb)."""
    observation_variance: Prior | None = None
    """Variance of every log index, beyond that of its supplied CVs."""
    observation_sd: Prior | None = None
    """Its standard deviation, in place of observation_variance (SPiCT's sdi)."""
    harvest_sd: Prior | None = None
    """Standard deviation of the yearly change in the log harvest rate (SPiCT's sdf)."""
    catch_sd: Prior | None = None
    """Standard deviation of log catch, beyond that of its supplied CVs (SPiCT's sdc)."""
    alpha: Prior | Literal[False] | None = None
    """Each index's observation_sd over process_sd. `false` turns off that of `model: spict`."""
    beta: Prior | Literal[False] | None = None
    """catch_sd over harvest_sd. `false` turns off that of `model: spict`."""
    initial_depletion: Prior | None = None
    """B/K at the start of the first year, with `initial: free`."""
    shape: Prior | None = None
    """Pella-Tomlinson shape m: 2 is Schaefer and 1 is Fox. Use `{fixed: m}` to fix it."""
    bmsy_over_k: Prior | None = None
    """Bmsy/K, in place of shape: 0.5 is Schaefer and 0.368 is Fox."""
    depletion: dict[Whole, Prior] = Field(default_factory=dict)
    """B/K at the start of chosen years, by year."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _refuse_alternatives(self)
        for name in ("msy", "mean_f_over_fmsy", "b_over_bmsy", "f_over_fmsy", "alpha", "beta"):
            if (prior := getattr(self, name)) and prior.fixed:
                raise ValueError(f"{name} cannot be fixed; give it a narrow range")
        if any(prior.fixed for prior in self.depletion.values()):
            raise ValueError("depletion cannot be fixed; give it a narrow range")
        return self


class IndexSettings(StrictModel):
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
    observation_sd: Prior | None = None
    """Prior on its extra standard deviation, in place of observation_variance."""
    observation_sd_floor: NonNegative | None = None
    """Overrides the stock's."""
    absolute: bool = False
    """Whether it measures biomass itself, in catch units: q is 1, with a CV of 0.2 unless given."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _refuse_alternatives(self)
        return self


class StockSettings(StrictModel):
    """The model of one stock and the series it is fitted to."""

    model: Model | None = None
    """The stock model: `standard`, or `basic` if K and both variances are given priors."""
    exploitation: Exploitation = "typical"
    """How hard it has been fished: a prior on mean F/Fmsy, with a median of 0.3, 1 or 2."""
    learned_prior: bool = True
    """Where nothing stated sets the stock's size, whether the shape of its series suggests one."""
    growth: GrowthList = Field(default_factory=list)
    """The growth model, if not the model's own. Several are compared, and their draws pooled."""
    least_squares_growth: Growth | None = None
    """That of the least-squares fits: the first under `growth`, or else Schaefer's."""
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
    shared_q: list[Names] = Field(default_factory=list)
    """Groups of series with one catchability, as `[[spring, autumn]]` (JABBA's `sets.q`)."""
    shared_variance: list[Names] = Field(default_factory=list)
    """Groups of series with one estimated variance (JABBA's `sets.var`, SPiCT's `mapsdi`)."""
    observation_sd_floor: NonNegative | None = None
    """Log SD whose square is added to each index value's variance (JABBA's `fixed.obsE`)."""
    index_cv: Literal["known", "relative", "ignored"] | None = None
    """The index table's CVs are known errors, or, as under `model: spict`, relative weights."""
    several_a_year: Literal["each", "mean"] = "each"
    """Whether several values of one index in a year are each fitted, or only their mean."""
    beyond_catch_years: bool | None = None
    """Whether to fit index values from before and after the catch: not under basic or jabba."""
    catch_cv: Annotated[Number, Field(ge=0, le=2)] | None = None
    """Known CV of each year's total catch. Overrides the table's, and 0 makes it exact."""
    catch_sd_factor: dict[Whole, Positive] = Field(default_factory=dict)
    """Multiples of catch_sd, each from its year on, as `{2001: 3, 2009: 1}` (`stdevfacC`)."""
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

    def of_series(self, name: str) -> IndexSettings:
        """The treatment of one series."""
        return self.per_index.get(name) or IndexSettings()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(set(self.growth)) < len(self.growth):
            raise ValueError("list each growth model once")
        for key in ("shared_q", "shared_variance"):
            names = [name for group in getattr(self, key) for name in group]
            if len(set(names)) < len(names):
                raise ValueError(f"list each series once under {key}")
        if any(self.of_series(name).breaks for group in self.shared_q for name in group):
            raise ValueError("a series with breaks cannot be under shared_q; split it in the data")
        if self.depletion_bounds and self.depletion_bounds[0] >= self.depletion_bounds[1]:
            raise ValueError("write depletion_bounds as [low, high], with low less than high")
        if self.first_year and self.last_year and self.first_year >= self.last_year:
            raise ValueError("first_year must be before last_year")
        return self


def overridden(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    """One stock's stated settings, with those of a more specific entry on top."""
    priors, own_priors = dict(below.get("priors", {})), above.get("priors", {})
    if above.get("resilience"):
        priors = {name: prior for name, prior in priors.items() if name not in ("r", "fmsy")}
    if above.get("exploitation"):
        priors.pop("mean_f_over_fmsy", None)
    depletion = priors.get("depletion", {}) | own_priors.get("depletion", {})
    priors = _replaced(priors, own_priors) | {"depletion": depletion}
    indices = below.get("per_index", {})
    for name, options in above.get("per_index", {}).items():
        indices = indices | {name: _replaced(indices.get(name, {}), options)}
    return below | above | {"priors": priors, "per_index": indices}


def _replaced(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    restated = {name for pair in ALTERNATIVES if above.keys() & pair for name in pair}
    return {name: value for name, value in below.items() if name not in restated} | above


class McmcSettings(StrictModel):
    """When sampling stops."""

    min_ess: Annotated[Whole, Field(ge=100, le=200_000)] = 4000
    """Sample until every reported quantity has this many effective draws."""
    max_steps: Annotated[Whole, Field(ge=8, le=1_000_000)] = 20_000
    """Steps of each ensemble after which a stock is flagged as not converged."""
    ensembles: Annotated[Whole, Field(ge=2, le=16)] = 2
    """Independent ensembles of 256 walkers."""
    moves: Literal["fitted", "emcee"] = "fitted"
    """Proposals fitted to the posterior, or emcee's standard moves as a slow cross-check."""


class DiagnosticSettings(StrictModel):
    """The checks of each fit."""

    enabled: bool = True
    """Set to false to keep only the checks of convergence and identification."""
    peels: Annotated[Whole, Field(ge=1, le=20)] = 5
    """Years withheld, one after another, for the retrospective and the hindcast."""
    index_refits: Annotated[Whole, Field(ge=0, le=20)] = 5
    """The most influential indices to leave out, one at a time, in a refit. 0 for none."""
    log_likelihood: bool = False
    """Also write each index value's log-likelihood to posterior.nc, for ArviZ."""
