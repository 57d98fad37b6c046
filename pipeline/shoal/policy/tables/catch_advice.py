"""catch_advice: next year's catch under each scenario, and what it does to the stock."""

import numpy as np
import pandas as pd

from shoal.arrays import Bools, ratio
from shoal.policy.fishery import SLACK
from shoal.policy.forecast.catch_rule import precautionary_catch, stepped_catch, target_pressure
from shoal.policy.forecast.engine import Year
from shoal.policy.forecast.record import CatchRecord
from shoal.policy.forecast.stock_forecast import StockForecast
from shoal.policy.table_builder import TableBuilder
from shoal.settings import Settings

KEYS = ("species", "scenario", "year")
COLUMNS = ("estimate", "lower", "upper")


def catch_advice(
    forecast: StockForecast, record: CatchRecord, advised: float, settings: Settings
) -> pd.DataFrame:
    """One stock's rows. `advised` is the rule's catch."""
    table = TableBuilder(*KEYS)
    for scenario, given in _scenarios(forecast, record, advised, settings).items():
        # A catch that is set stays as it was set; what the stock cannot supply is its shortfall.
        year = given if isinstance(given, Year) else forecast.at_catch(given)
        catch = year.catch if isinstance(given, Year) else np.array([given])
        now = {"species": record.species, "scenario": scenario, "year": year.year}
        table.band("catch", catch, **now)
        table.band("catch_change", ratio(catch, record.recent_catch, np.nan) - 1, **now)
        table.band("f_over_fmsy", year.catch / year.biomass / year.after.fmsy, **now)
        table.chance("p_over_fmsy", is_overfishing(year), **now)
        table.band("shortfall", year.shortfall, **now)
        then, status = now | {"year": year.after.year}, year.after.status
        table.band("b_over_bmsy", status, **then)
        table.band("biomass_change", year.after.biomass / year.biomass - 1, **then)
        table.chance("p_under_limit", status < settings.policy.biomass_limit, **then)
        table.chance("p_under_closure", status < settings.advice.closure, **then)
    return table.frame(COLUMNS)


def is_overfishing(year: Year) -> Bools:
    """Whether the harvest rate asked of the stock exceeds Fmsy, even if the catch falls short."""
    return year.rate > year.after.fmsy * (1 + SLACK)


def _scenarios(
    forecast: StockForecast, record: CatchRecord, advised: float, settings: Settings
) -> dict[str, Year | float]:
    """The catch that each scenario sets, or the year that follows from its harvest rate."""
    advice, step = settings.advice, stepped_catch(advised, record)
    return {
        "advice": advised,
        "precautionary": precautionary_catch(advised, record),
        **({"stepped": step} if step < advised else {}),
        "no_fishing": forecast.at_multiple(0.0),
        "status_quo": forecast.at_multiple(1.0),
        "last_catch": record.last_catch,
        "fmsy": forecast.at_pressure(1.0),
        "rule_median": forecast.at_pressure(target_pressure(forecast.status, advice)),
        "f_minus_25": forecast.at_multiple(0.75),
        "f_plus_25": forecast.at_multiple(1.25),
        **{f"multiplier_{each:.10g}": forecast.at_multiple(each) for each in advice.multipliers},
        **{f"catch_{each:.10g}": each for each in advice.catches.get(record.species, [])},
    }
