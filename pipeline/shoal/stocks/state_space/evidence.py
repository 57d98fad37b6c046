"""A stock's series and settings, as the arrays that the likelihood takes."""

from collections.abc import Collection

import numpy as np

from shoal.settings.stocks import StockSettings
from shoal.stocks.growth_curve import FLOOR
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.series.walk import walk_steps
from shoal.stocks.state_space.likelihood import Evidence

# Log SD of a catch not yet reported, about the last. A random walk narrows it by itself.
LATER_CATCH_SD, LATER_CATCH_SD_WITH_WALK = 0.3, 1.0
_FLOOR_UNDER_INDEX = 0.05


def stock_evidence(series: StockSeries, stock: StockSettings, terms: Collection[str]) -> Evidence:
    """`terms` are the names of the priors, which say whether there is a walk or catch error."""
    data, years, has_walk = series.observations(), len(series.catch), "harvest_variance" in terms
    later = max(int(np.ceil(data.year + data.timing).max(initial=0)) - years, 0)
    later_sd = LATER_CATCH_SD_WITH_WALK if has_walk else LATER_CATCH_SD
    known = np.log1p(np.square(series.catch_cv or np.zeros(years)))
    factor = np.square(series.catch_factor or np.ones(years)) * ("catch_variance" in terms)
    is_walked, change = walk_steps(series)
    walks_on = np.full(later, series.catch[-1] > 0)
    precision, linear = np.zeros((2, years + later + 1))
    for year, prior in stock.priors.depletion.items():
        if (state := year - series.first_year) <= years:
            mean, sd = log_prior(prior).moments
            precision[state], linear[state] = 1 / sd**2, mean / sd**2
    return Evidence(
        catch=np.pad(np.array(series.catch, float), (0, later), mode="edge"),
        catch_variance=np.r_[known, np.full(later, later_sd**2)],
        catch_factor=np.r_[factor, np.zeros(later)],
        has_catch_error=bool(later or known.any() or factor.any()),
        reported_years=years,
        is_walked=np.r_[is_walked, walks_on, 0.0] * has_walk,
        catch_change=np.r_[change, np.zeros(later + 1)],
        year=data.year,
        series=data.series,
        log_value=data.log_value,
        known_variance=data.known_variance,
        variance_factor=data.variance_factor,
        timing=data.timing,
        anchor_precision=precision,
        anchor_linear=linear,
        first_noisy_state=(stock.process_error_from or 0) - series.first_year,
        floor=depletion_floor(series),
    )


def depletion_floor(series: StockSeries) -> float:
    """The least B/K that the model predicts: well under any collapse that an index shows."""
    falls = [min(index.values) / max(index.values) for index in series.indices]
    return min(FLOOR, _FLOOR_UNDER_INDEX * min(falls, default=1.0))
