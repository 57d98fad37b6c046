"""The settings, as typed models. docs/settings.md describes each key."""

from typing import Annotated

from pydantic import Field

from shoal.settings.base import Section, Whole
from shoal.settings.inputs import InputSettings, Units
from shoal.settings.interactions import InteractionSettings
from shoal.settings.policy import FleetSettings, PolicySettings
from shoal.settings.report import ReportSettings
from shoal.settings.runs import RunSettings
from shoal.settings.stocks import McmcSettings, StockSettings


class Settings(Section):
    """Everything that steers a run. `Settings()` holds the defaults."""

    seed: Annotated[Whole, Field(ge=0)] = 1
    title: str | None = None
    units: Units = Units()
    input: InputSettings = InputSettings()
    stocks: dict[str, StockSettings] = {}
    mcmc: McmcSettings = McmcSettings()
    fleets: FleetSettings = FleetSettings()
    policy: PolicySettings = PolicySettings()
    interactions: InteractionSettings = InteractionSettings()
    report: ReportSettings = ReportSettings()
    runs: RunSettings = RunSettings()

    def for_stock(self, species: str) -> StockSettings:
        """The `default` entry, overridden key by key and prior by prior by the stock's own."""
        default, own = (
            self.stocks.get(name, StockSettings()).model_dump(exclude_unset=True)
            for name in ("default", species)
        )
        priors = default.get("priors", {}) | own.get("priors", {})
        return StockSettings.model_validate(default | own | {"priors": priors})
