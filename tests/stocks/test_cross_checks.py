"""The default sampler against other moves on the same posterior, and on awkward stocks."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from shoal.arrays import band
from shoal.errors import InputError
from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.settings.stocks import McmcSettings, StockSettings
from shoal.stocks.mcmc.standard_moves import StandardEnsemble
from shoal.stocks.selection import select_series
from shoal.stocks.series.observations import Index, StockSeries
from shoal.stocks.state_space.model import StateSpaceModel
from shoal.stocks.state_space.sampling import as_posterior, sample_model

CASES = Path(__file__).parents[1] / "cases"
CATCH = (90.0, 120, 150, 140, 110, 100, 70, 60)
BIOMASS = np.array([1.0, 0.95, 0.8, 0.65, 0.55, 0.5, 0.5, 0.55])


def noisy_index(name, rng, **options):
    values = rng.lognormal(0, 0.1) * BIOMASS * rng.lognormal(0, 0.15, 8)
    cv = tuple(rng.choice([0.0, 0.1], 8))
    return Index(name, tuple(range(8)), tuple(values), cv, (0.5,) * 8, **options)


def case_series(name):
    (series,) = select_series(read_data(CASES / name / "data"), Settings()).series.values()
    return series


def assert_same_posterior(model, one, other):
    assert one.converged and other.converged
    first, second = (model.monitored(chains.points, chains.paths) for chains in (one, other))
    for name, draws in first.items():
        if draws.std() > 1e-9:
            error = np.sqrt(1 / one.ess[name] + 1 / other.ess[name])
            below = [np.mean(second[name] < value) for value in np.quantile(draws, (0.1, 0.5, 0.9))]
            np.testing.assert_array_less(
                np.abs(np.subtract(below, (0.1, 0.5, 0.9))),
                4 * error * np.array([0.3, 0.5, 0.3]),
                err_msg=name,
            )


def test_emcees_standard_moves_give_the_same_posterior():
    rng = np.random.default_rng(1)
    series = StockSeries("cod", 0, CATCH, (noisy_index("survey", rng),))
    model = StateSpaceModel(series, StockSettings(), "schaefer")

    standard = sample_model(model, McmcSettings(min_ess=1000, moves="emcee"), rng)

    fitted = sample_model(model, McmcSettings(min_ess=8000), rng)
    assert_same_posterior(model, fitted, standard)
    assert isinstance(standard.ensembles[0], StandardEnsemble)
    assert not isinstance(fitted.ensembles[0], StandardEnsemble)


def test_emcees_standard_moves_refuse_more_than_their_walkers_span():
    rng = np.random.default_rng(1)
    series = StockSeries("cod", 0, CATCH + (1.0,) * 200, (noisy_index("survey", rng),))
    model = StateSpaceModel(series, StockSettings(model="basic"), "schaefer")

    with pytest.raises(InputError, match="moves: fitted"):
        sample_model(model, McmcSettings(moves="emcee"), rng)


def test_gibbs_steps_give_the_same_posterior_as_joint_proposals():
    rng = np.random.default_rng(1)
    indices = (
        noisy_index("a", rng, q_group="one"),
        noisy_index("b", rng, q_group="one", variance_group="two"),
        noisy_index("c", rng, variance_group="two", sd_factor=(1.0, 2.0) * 4),
    )
    series = StockSeries("cod", 0, CATCH, indices, catch_cv=(0.0, 0.2) * 4)
    priors = {"alpha": {"median": 2, "sd_log": 0.4}, "q": {"median": 1e-3, "sd_log": 0.2}}
    model = StateSpaceModel(series, StockSettings(priors=priors), "schaefer")
    joint = sample_model(model, McmcSettings(), rng)

    model.joint_dim = model.coordinates.stock_dim
    gibbs = sample_model(model, McmcSettings(), rng)

    assert_same_posterior(model, joint, gibbs)
    walkers, steps = gibbs.ensembles[0].walkers, gibbs.ensembles[0].tuning.mode_steps
    _, paths = model.log_density(walkers.points, walkers.shocks, steps)
    points, shocks, density = model.gibbs_step(walkers.points, paths, steps, rng)
    again, same_paths = model.log_density(points, shocks, steps)
    np.testing.assert_allclose(same_paths, paths, atol=1e-9)
    np.testing.assert_allclose(again, density, atol=1e-7)


def test_thirty_indices_need_no_larger_proposal_than_eight():
    series, rng = case_series("many-indices"), np.random.default_rng(1)
    model = StateSpaceModel(series, StockSettings(), "schaefer")

    chains = sample_model(model, McmcSettings(min_ess=500, max_steps=400), rng)

    fewer = StateSpaceModel(
        replace(series, indices=series.indices[:8]), StockSettings(), "schaefer"
    )
    assert chains.converged
    assert chains.ensembles[0].tuning.mixture.dim == fewer.joint_dim


@pytest.mark.parametrize(
    ("name", "growth"), [("basic", "schaefer"), ("standard", "pella-tomlinson")]
)
def test_a_stock_that_fell_under_a_thousandth_of_k_keeps_its_msy(name, growth):
    """It was simulated with an MSY of 7,500."""
    model = StateSpaceModel(case_series("collapse"), StockSettings(model=name), growth)

    chains = sample_model(model, McmcSettings(min_ess=2000), np.random.default_rng(1))

    _, low, high = band(as_posterior(model, chains).quantities(model.series)["msy"].ravel())
    assert chains.converged
    assert low < 7500 < high
