"""What a posterior expects of the indices and of each year's growth."""

import numpy as np

from shoal.arrays import Floats
from shoal.stocks.growth_curve import FLOOR, surplus_production
from shoal.stocks.posterior import Posterior
from shoal.stocks.priors.defaults import per_index
from shoal.stocks.series.observations import StockSeries


def expected_indices(posterior: Posterior, series: StockSeries) -> tuple[Floats, Floats]:
    """Mean and standard deviation (draw, observation) of each log index over its level."""
    data, values = series.observations(), posterior.parameters
    q = np.column_stack([values[per_index("q", i)].ravel() / i.level for i in series.indices])
    extra = np.column_stack(
        [values[per_index("observation_variance", index)].ravel() for index in series.indices]
    )
    log_biomass = data.of(np.log(posterior.draws(series.species).biomass))
    sd = np.sqrt(data.known_variance + extra[:, data.series])
    return np.log(q)[:, data.series] + log_biomass, sd


def expected_depletion(posterior: Posterior, series: StockSeries) -> Floats:
    """B/K (draw, year) that growth and catch leave at the end of each year, before the floor."""
    draws = posterior.draws(series.species)
    r, k, shape = (values[:, None] for values in (draws.r, draws.K, draws.shape))
    biomass = draws.biomass[:, :-1]
    catch = np.array(series.catch[-biomass.shape[1] :])
    return (biomass + surplus_production(biomass, r, k, shape) - catch) / k


def process_errors(posterior: Posterior, series: StockSeries) -> Floats:
    """The log error (draw, year) in the biomass that each catch year leaves."""
    draws = posterior.draws(series.species)
    expected = np.maximum(expected_depletion(posterior, series), FLOOR)
    return np.log(draws.biomass[:, 1:] / (draws.K[:, None] * expected))
