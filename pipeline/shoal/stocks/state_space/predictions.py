"""What a posterior expects of the indices and of each year's growth."""

import numpy as np

from shoal.arrays import Floats
from shoal.stocks.growth_curve import surplus_production
from shoal.stocks.model_choice import per_index
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.evidence import depletion_floor


def in_one_chain(states: Floats) -> Floats:
    """(chain, draw, year) as (draw, year)."""
    return states.reshape(-1, states.shape[-1])


def expected_indices(posterior: Posterior, series: StockSeries) -> tuple[Floats, Floats]:
    """Mean and standard deviation (draw, observation) of each log index over its level."""
    data, values = series.observations(), posterior.parameters
    q = np.column_stack([values[per_index("q", i)].ravel() / i.level for i in series.indices])
    estimated = np.column_stack(
        [values[per_index("observation_variance", index)].ravel() for index in series.indices]
    )
    log_biomass = data.of(np.log(in_one_chain(posterior.all_biomass)))
    sd = np.sqrt(data.known_variance + data.variance_factor * estimated[:, data.series])
    return np.log(q)[:, data.series] + log_biomass, sd


def log_likelihoods(posterior: Posterior, series: StockSeries) -> Floats:
    """The density (draw, observation) of each log index value, given the draw's biomass."""
    mean, sd = expected_indices(posterior, series)
    z = (series.observations().log_value - mean) / sd
    return -0.5 * (z**2 + np.log(2 * np.pi)) - np.log(sd)


def expected_depletion(posterior: Posterior, series: StockSeries) -> Floats:
    """B/K (draw, year) that growth and catch leave at the end of each year, before the floor."""
    r, k, shape = (posterior.parameters[name].reshape(-1, 1) for name in ("r", "K", "shape"))
    biomass = in_one_chain(posterior.biomass)[:, :-1]
    removals = in_one_chain(posterior.removals(series))
    return (biomass + surplus_production(biomass, r, k, shape) - removals) / k


def process_errors(posterior: Posterior, series: StockSeries) -> Floats:
    """The log error (draw, year) in the biomass that each catch year leaves."""
    expected = np.maximum(expected_depletion(posterior, series), depletion_floor(series))
    k = posterior.parameters["K"].reshape(-1, 1)
    return np.log(in_one_chain(posterior.biomass)[:, 1:] / (k * expected))


def carried_forward(
    posterior: Posterior, series: StockSeries, year: int, rng: np.random.Generator
) -> Posterior:
    """The posterior with biomass to the start of `year`, from the dynamics alone.

    The catches of `series` are only taken out of the stock: they reweight no draw. After the last
    of them the harvest rate stays as it was.
    """
    draws, states = posterior.draws(series.species), [*in_one_chain(posterior.all_biomass).T]
    rho = draws.process_autocorrelation
    error = np.column_stack([draws.last_process_error, draws.later_process_errors])[:, -1]
    innovation_sd = np.sqrt((1 - rho**2) * draws.process_variance)
    last, floor = len(series.catch) - 1, draws.K * depletion_floor(series.up_to(draws.years[-2]))
    for t in range(len(states) - 1, year - series.first_year):
        biomass = states[t]
        catch = series.catch[t] if t <= last else series.catch[last] / states[last] * biomass
        left = biomass + surplus_production(biomass, draws.r, draws.K, draws.shape) - catch
        error = rho * error + innovation_sd * rng.standard_normal(len(rho))
        states.append(np.maximum(left, floor) * np.exp(error))
    path = np.stack(states, axis=-1).reshape(*posterior.biomass.shape[:2], -1)
    return Posterior(posterior.first_year, posterior.parameters, path)
