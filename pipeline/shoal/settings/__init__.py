"""The settings, as typed models. docs/settings.md describes each key."""

import textwrap
from typing import Annotated, Any

from pydantic import Field, ValidationError

from shoal.errors import InputError
from shoal.settings.advice import AdviceSettings
from shoal.settings.base import StrictModel, Whole
from shoal.settings.inputs import InputSettings, Name, Units
from shoal.settings.interactions import InteractionSettings
from shoal.settings.policy import FleetSettings, PolicySettings
from shoal.settings.report import ReportSettings
from shoal.settings.runs import RunSettings
from shoal.settings.stocks import DiagnosticSettings, McmcSettings, StockSettings, overridden
from shoal.settings.what_if import MAX_WHAT_IFS, WhatIf


class Settings(StrictModel):
    """Everything that steers a run. `Settings()` holds the defaults.

    Attributes:
        Each is a key of config.yaml, as docs/settings.md describes it. Wherever settings are
        taken, a dict of those keys will do.

    Example:
        >>> Settings.model_validate({"mcmc": {"min_ess": 1000}})
        Settings({'mcmc': {'min_ess': 1000}})
    """

    seed: Annotated[Whole, Field(ge=0)] = 1
    """Seed of every random number."""
    title: str | None = None
    """Title of the report."""
    units: Units = Units()
    input: InputSettings = InputSettings()
    stocks: dict[str, StockSettings] = Field(default_factory=dict)
    """Models by species. `default` applies to all, and a species' own entry overrides it."""
    mcmc: McmcSettings = McmcSettings()
    diagnostics: DiagnosticSettings = DiagnosticSettings()
    fleets: FleetSettings = FleetSettings()
    policy: PolicySettings = PolicySettings()
    advice: AdviceSettings = AdviceSettings()
    what_if: Annotated[dict[Name, WhatIf], Field(max_length=MAX_WHAT_IFS)] = Field(
        default_factory=dict
    )
    """Changes to try without a refit, by a name of your own: `dear fuel: {cost: {fuel: 1.3}}`."""
    interactions: InteractionSettings = InteractionSettings()
    report: ReportSettings = ReportSettings()
    runs: RunSettings = RunSettings()

    def __repr__(self) -> str:
        given = self.model_dump(mode="json", exclude_unset=True)
        return f"Settings({textwrap.shorten(str(given), 400) if given else ''})"

    def for_stock(self, species: str, tabled: StockSettings | None = None) -> StockSettings:
        """The `default` entry, overridden by the priors table's row and then the stock's own."""
        merged: dict[str, Any] = {}
        for layer in (self.stocks.get("default"), tabled, self.stocks.get(species)):
            merged = overridden(merged, layer.model_dump(exclude_unset=True) if layer else {})
        try:
            return StockSettings.model_validate(merged)
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError(f"settings and priors table for {species}: {cause}.") from None
