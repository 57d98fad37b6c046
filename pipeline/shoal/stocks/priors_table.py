"""A stock's row of the priors table, as settings."""

from typing import Any

import pandas as pd

from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.priors import fmsy_prior


def tabled_settings(row: pd.Series, last_catch_year: int, series: list[str]) -> StockSettings:
    """The row's effort creep applies to all of `series`, and its final range to its end year."""
    given = row.dropna().to_dict()

    def span(prefix: str) -> Prior | None:
        if f"{prefix}_low" not in given or f"{prefix}_high" not in given:
            return None
        return Prior(range=(given[f"{prefix}_low"], given[f"{prefix}_high"]))

    final_year = min(int(given.get("end_year", last_catch_year)), last_catch_year)
    depletion = {given.get("intermediate_year"): span("intermediate"), final_year: span("final")}
    priors = {
        "fmsy": fmsy_prior(given["r_low"], given["r_high"]) if span("r") else None,
        "K": span("K"),
        "initial_depletion": span("initial"),
        "depletion": {int(year): prior for year, prior in depletion.items() if year and prior},
    }
    creep = given.get("effort_creep_percent")
    settings = {
        "resilience": given.get("resilience"),
        "first_year": given.get("start_year"),
        "last_year": given.get("end_year"),
        "per_index": {name: {"effort_creep": creep / 100} for name in series} if creep else None,
        "priors": _given(priors),
    }
    return StockSettings.model_validate(_given(settings))


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value}
