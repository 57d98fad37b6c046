"""kobe_status and kobe_matrix: the chances of Kobe's quadrants, today and under constant catch."""

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.policy.fishery import SLACK
from shoal.policy.forecast.engine import constant_catch
from shoal.policy.forecast.record import CatchRecord
from shoal.policy.forecast.stock_forecast import StockForecast
from shoal.policy.tables.catch_advice import is_overfishing
from shoal.settings import Settings

# The advice year and the ten that follow.
KOBE_YEARS = 11
CATCH_MULTIPLES = np.array([0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0])
MATRIX_COLUMNS = ("species", "catch", "year", "p_above_bmsy", "p_under_fmsy", "p_green")


def kobe_status(forecast: StockForecast, record: CatchRecord) -> pd.DataFrame:
    """One row: the stock in its last catch year."""
    status, pressure = forecast.todays_status, forecast.todays_pressure
    row = {
        "species": record.species,
        "year": record.last_year,
        "b_over_bmsy": np.median(status),
        "f_over_fmsy": np.median(pressure),
    }
    chances = {f"p_{name}": p for name, p in quadrant_chances(status, pressure).items()}
    return pd.DataFrame([row | chances])


def quadrant_chances(b_over_bmsy: Floats, f_over_fmsy: Floats) -> dict[str, float]:
    """The share of the draws in each of Kobe's quadrants."""
    is_above, is_under = b_over_bmsy >= 1 - SLACK, f_over_fmsy <= 1 + SLACK
    return {
        "green": float(np.mean(is_above & is_under)),
        "yellow": float(np.mean(~is_above & is_under)),
        "orange": float(np.mean(is_above & ~is_under)),
        "red": float(np.mean(~is_above & ~is_under)),
    }


def kobe_matrix(
    forecast: StockForecast, record: CatchRecord, advised: float, settings: Settings
) -> pd.DataFrame:
    """One stock's rows. Every catch meets the same random years."""
    rows = []
    for catch in _catches(record, advised, settings):
        for year in forecast.outlook.project(constant_catch(catch), KOBE_YEARS):
            status = year.biomass / forecast.outlook.bmsy
            is_above, is_under = status >= 1 - SLACK, ~is_overfishing(year)
            is_low, is_short = status < settings.policy.biomass_limit, year.shortfall > 0
            events = (is_above, is_under, is_above & is_under, is_low, is_short)
            chances = (np.count_nonzero(event) / len(status) for event in events)
            rows.append((record.species, catch, year.year, *chances))
    return pd.DataFrame(rows, columns=[*MATRIX_COLUMNS, "p_under_limit", "p_shortfall"])


def _catches(record: CatchRecord, advised: float, settings: Settings) -> Floats:
    """Those given, or multiples of recent catch, and the advised one if it is beyond them."""
    if given := settings.advice.catches.get(record.species):
        return np.unique(given)
    usual = record.recent_catch or advised or record.highest_catch / CATCH_MULTIPLES[-1]
    beyond = [advised] if advised > usual * CATCH_MULTIPLES[-1] else []
    return np.unique([*usual * CATCH_MULTIPLES, *beyond])
