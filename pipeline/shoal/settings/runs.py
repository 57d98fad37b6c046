"""Settings of unattended runs."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from shoal.settings.base import Positive, StrictModel, Whole

CheckName = Literal[
    "convergence",
    "runs_test",
    "posterior_predictive",
    "process_trend",
    "retrospective",
    "hindcast",
    "prior_sensitivity",
    "likelihood_profiles",
    "interval_width",
    "one_step_residuals",
    "index_influence",
]


def _all_or_none(value: Any) -> Any:
    if isinstance(value, bool):
        return list(get_args(CheckName)) if value else []
    return [value] if isinstance(value, str) else value


class AcceptanceSettings(StrictModel):
    """A run that breaks one of these rules is held back, and the last accepted results stay."""

    converged: bool = False
    """Hold a run in which the fit of a stock failed or did not converge."""

    diagnostics: Annotated[list[CheckName], BeforeValidator(_all_or_none)] = []
    """Hold a run in which a stock fails one of these checks in diagnostics.csv (`true`: any)."""

    max_change: Positive | None = None
    """Hold a run that loses a headline figure, or moves it by more than this share of its last
    accepted value (0.25 is 25%) and by more than Monte Carlo error explains."""

    max_catch_change: Positive | None = None
    """The same for each stock's advised catch, which `max_change` does not watch."""

    max_removed_values: Annotated[Whole, Field(ge=0)] | None = None
    """Hold a run whose data lack more than this many of the last accepted run's yearly values."""


class RunSettings(StrictModel):
    """Settings of unattended runs."""

    accept: AcceptanceSettings = AcceptanceSettings()
    """Rules that a run must meet to replace the last accepted one. All are off by default."""
