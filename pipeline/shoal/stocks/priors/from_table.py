"""A stock's row of the priors table, as settings."""

from typing import Any

import pandas as pd

from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.priors.distributions import Z_95
from shoal.stocks.priors.stated import fmsy_prior


def tabled_settings(
    row: pd.Series, catch_years: range, series: list[str], own: StockSettings
) -> StockSettings:
    """Its effort creep applies to all of `series`. `own` holds the settings that override it."""
    given = row.dropna().to_dict()
    start = int(given.get("start_year", catch_years.start))
    priors = {
        "fmsy": fmsy_prior(given["r_low"], given["r_high"]) if "r_low" in given else None,
        "K": Prior(range=(given["K_low"], given["K_high"])) if "K_low" in given else None,
    }
    years = {
        "initial": start,
        "intermediate": int(given.get("intermediate_year", 0)),
        "final": int(given.get("end_year", catch_years.stop - 1)),
    }
    ranges = {name: _depletion(given, name) for name in years if f"{name}_low" in given}
    # A range belongs to its stated year, whichever year the fit starts in.
    if max(own.first_year or start, catch_years.start) == start:
        priors["initial_depletion"] = ranges.pop("initial", None)
    depletion = {years[name]: prior for name, prior in ranges.items()}
    settings = {
        "resilience": given.get("resilience"),
        "first_year": given.get("start_year"),
        "last_year": given.get("end_year"),
        "priors": _given(priors | {"depletion": depletion}),
    }
    if "effort_creep_percent" in given and "effort_creep" not in own.model_fields_set:
        creep = {"effort_creep": given["effort_creep_percent"] / 100}
        settings["per_index"] = dict.fromkeys(series, creep)
    return StockSettings.model_validate(_given(settings))


def _depletion(given: dict[str, Any], name: str) -> Prior:
    """Normal, since a low end of 0.01 stands for zero and would drag a lognormal far down."""
    low, high = given[f"{name}_low"], given[f"{name}_high"]
    return Prior(dist="normal", mean=(low + high) / 2, sd=(high - low) / (2 * Z_95))


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value}
