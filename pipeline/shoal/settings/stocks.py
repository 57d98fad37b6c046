"""Settings of the stock models and their fits."""

from typing import Annotated, Literal

from pydantic import Field

from shoal.settings.base import Number, Section, Whole
from shoal.settings.prior import Prior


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
