"""The ICES (2025) rule for production models, after Mildenberger et al. (2022)."""

import numpy as np

from shoal.arrays import Floats
from shoal.policy.forecast.record import BEYOND_RECORD, CatchRecord
from shoal.policy.forecast.stock_forecast import StockForecast
from shoal.settings.advice import AdviceSettings

# A falling index is a noisy signal, so it lowers a catch by a fifth at most (ICES 2012).
MIN_TREND = 0.8
# After a sharp fall in catch, the mean of recent years would be a rise on the last one.
MAX_REBOUND = 1.2
# The headline is at most this many times the catch of late, so that a refit can test the rise.
MAX_STEP = 3.0


def target_pressure(status: float, settings: AdviceSettings) -> float:
    """The F/Fmsy that the rule aims at, given B/Bmsy."""
    lower, upper = [0.0, *settings.breakpoints][-2:]
    if status < max(settings.closure, lower):
        return 0.0
    return 1.0 if status >= upper else (status - lower) / (upper - lower)


def rule_catch(forecast: StockForecast, settings: AdviceSettings) -> float:
    """The advised percentile of the catch at the rule's harvest rate."""
    year = forecast.at_pressure(target_pressure(forecast.status, settings))
    return float(np.percentile(year.catch, settings.percentile))


def rule_error(forecast: StockForecast, advice: AdviceSettings, effective_draws: float) -> float:
    """The Monte Carlo standard error of `rule_catch`, given the fit's effective sample size."""
    outlook = forecast.outlook
    draws = 1 / (1 / len(outlook.biomass) + 1 / effective_draws)
    target, at_fmsy = target_pressure(forecast.status, advice), forecast.at_pressure(1.0).catch
    catch = np.percentile(at_fmsy, advice.percentile)
    pressure = forecast.base_rate / outlook.fmsy
    of_status = _quantile_error(outlook.status, 0.5, draws)
    low, high = (
        target_pressure(forecast.status + step, advice) for step in (-of_status, of_status)
    )
    parts = (
        target * _quantile_error(at_fmsy, advice.percentile / 100, draws),
        target * catch * _quantile_error(np.log(pressure), 0.5, draws),
        catch * (high - low) / 2,
    )
    return float(np.linalg.norm(parts))


def _quantile_error(values: Floats, probability: float, draws: float) -> float:
    """A quarter of the span between two binomial standard errors of its rank on either side."""
    reach = 2 * np.sqrt(probability * (1 - probability) / draws)
    ranks = np.clip([probability - reach, probability + reach], 0, 1)
    return float(np.ptp(np.quantile(values, ranks)) / 4)


def stepped_catch(advised: float, record: CatchRecord) -> float:
    """The advised catch, short of a leap beyond the catch of late or far beyond any on record."""
    of_late = max(record.recent_catch, record.last_catch)
    ceilings = (MAX_STEP * of_late, BEYOND_RECORD * record.highest_catch)
    return min([advised, *(ceiling for ceiling in ceilings if ceiling > 0)])


def precautionary_catch(advised: float, record: CatchRecord) -> float:
    """The lesser of the advised and the recent catch, lowered further if the index is falling."""
    trend = max(record.index_trend, MIN_TREND) if record.index_trend < 1 else 1.0
    return min(min(advised, record.recent_catch) * trend, MAX_REBOUND * record.last_catch)
