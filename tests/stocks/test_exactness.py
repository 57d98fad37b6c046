"""The reported posterior is that of the stated model, by methods that share no code with it."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from shoal import compiled
from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.settings.stocks import McmcSettings, StockSettings
from shoal.stocks.batch import fit_stocks
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import Index, StockSeries
from shoal.stocks.state_space.model import StateSpaceModel
from shoal.stocks.state_space.sampling import as_posterior, sample_model

# A stock that collapses to under a tenth of K, with large errors: far from Gaussian.
CATCH = (150.0, 220, 260, 240, 170, 110, 70, 40, 30, 20, 12, 10)
YEARS = (2003, 2004, 2005, 2007, 2008, 2009, 2010, 2011)
VALUES = (0.61, 0.26, 0.31, 0.06, 0.11, 0.035, 0.07, 0.09)
PROCESS_SD, OBSERVATION_SD, Q = 0.3, 0.35, 0.001


def depleted_stock(timing=0.0, cv=0.0):
    index = Index("survey", YEARS, VALUES, (cv,) * 8, (timing,) * 8)
    return StockSeries("cod", 2000, CATCH, (index,))


def fixed(**values):
    errors = {"process_variance": PROCESS_SD**2, "observation_variance": OBSERVATION_SD**2}
    return {name: {"fixed": value} for name, value in ({"q": Q} | errors | values).items()}


def grid_filter(series, r, k, shape=2.0, initial=1.0, cells=160, last_year=9999, prior=None):
    """The likelihood by quadrature over log(B/K), and the density of the last catch year's."""
    x, step = np.linspace(-8.5, 1.5, cells, retstep=True)
    depletion, (index,) = np.exp(x), series.indices
    room = -x if shape == 1 else (1 - depletion ** (shape - 1)) / (shape - 1)
    sd = np.sqrt(OBSERVATION_SD**2 + np.log(1 + index.cv[0] ** 2))
    seen = (
        x[:, None] * (1 - index.timing[0]) + x * index.timing[0] if index.timing[0] else x[:, None]
    )
    mass = stats.norm.pdf(x, np.log(initial), PROCESS_SD) * step
    for year, catch in zip(series.years, series.catch, strict=True):
        if prior and year == prior[0]:
            mass = mass * prior[1](x)
        centre = np.log(np.maximum(depletion * (1 + r * room) - catch / k, 0.001))
        move = np.exp(-0.5 * ((x - centre[:, None]) / PROCESS_SD) ** 2)
        joint = mass[:, None] * move * (step / PROCESS_SD / np.sqrt(2 * np.pi))
        if year in index.years and year <= last_year:
            error = np.log(index.values[index.years.index(year)] / (Q * k)) - seen
            joint *= np.exp(-0.5 * (error / sd) ** 2) / sd / np.sqrt(2 * np.pi)
        mass = joint.sum(axis=0)
    return x, joint.sum(axis=1)


@pytest.mark.parametrize(
    ("growth", "shape", "timing", "cv"),
    [("schaefer", 2, 0, 0), ("fox", 1, 0.6, 0), ("pella-tomlinson", 3.2, 1.0, 0.3)],
)
@pytest.mark.parametrize("mode_steps", [2, 5])
def test_the_mean_weight_is_the_likelihood(growth, shape, timing, cv, mode_steps):
    series = depleted_stock(timing, cv)
    priors = fixed(r=0.45, shape=shape, initial_depletion=0.9)
    priors["K"] = {"dist": "log_uniform", "min": 1, "max": 1e6}
    model = StateSpaceModel(series, StockSettings(model="basic", priors=priors), growth)
    shocks = np.random.default_rng(1).standard_normal((model.shock_count, 100_000))

    logs, _ = model.log_density(np.full((1, 100_000), np.log(1100.0)), shocks, mode_steps)

    exact = grid_filter(series, 0.45, 1100.0, shape, 0.9, cells=700)[1].sum()
    weights = np.exp(logs) / exact
    assert weights.mean() == pytest.approx(1, abs=4 * stats.sem(weights))
    assert stats.sem(weights) < 0.02


@pytest.fixture(scope="module")
def collapsed():
    priors = fixed() | {
        "r": {"dist": "lognormal", "median": 0.4, "sd_log": 0.4},
        "K": {"dist": "lognormal", "median": 1000, "sd_log": 0.4},
        "depletion": {2006: {"dist": "inverse_gamma", "shape": 3, "scale": 0.5}},
    }
    model = StateSpaceModel(
        depleted_stock(), StockSettings(model="basic", initial="K", priors=priors), "schaefer"
    )
    return model, sample_model(model, McmcSettings(min_ess=20_000), np.random.default_rng(1))


def exact_posterior(last_year):
    """Posterior means and SDs of log r, log K and log B/K in the last catch year."""
    log_r, log_k = (np.log(centre) + 0.4 * np.linspace(-4.5, 4.5, 17) for centre in (0.4, 1000))
    prior = (2006, lambda x: stats.invgamma.pdf(np.exp(x), 3, scale=0.5) * np.exp(x))
    rows = [
        grid_filter(
            depleted_stock(), np.exp(r), np.exp(k), cells=200, last_year=last_year, prior=prior
        )
        for r in log_r
        for k in log_k
    ]
    bell = stats.norm.pdf(np.linspace(-4.5, 4.5, 17))
    mass = np.reshape([row[1] for row in rows], (17, 17, -1)) * np.outer(bell, bell)[..., None]
    axes = np.meshgrid(log_r, log_k, rows[0][0], indexing="ij")
    means = [np.average(axis, weights=mass) for axis in axes]
    variances = [np.average((a - m) ** 2, weights=mass) for a, m in zip(axes, means, strict=True)]
    return np.array(means), np.sqrt(variances)


def log_draws(model, chains):
    draws = as_posterior(model, chains).draws("cod")
    return np.log([draws.r, draws.K, draws.biomass[:, -2] / draws.K])


def test_a_collapsed_noisy_stock_has_the_grid_filters_posterior(collapsed):
    logs = log_draws(*collapsed)

    mean, sd = exact_posterior(last_year=2011)

    assert collapsed[1].converged
    np.testing.assert_array_less(np.abs(logs.mean(axis=1) - mean), 4 * sd / np.sqrt(20_000))
    np.testing.assert_allclose(logs.std(axis=1), sd, rtol=0.03)


MEYER_MILLAR = {
    "r": {"dist": "lognormal", "median": 0.2516, "sd_log": 0.51, "min": 0.01, "max": 1.2},
    "K": {"dist": "lognormal", "median": 154.92, "sd_log": 0.5157, "min": 10, "max": 1000},
    "q": {"dist": "log_uniform", "min": 0.01, "max": 2},
    "process_variance": {"dist": "inverse_gamma", "shape": 3.785518, "scale": 0.010223},
    "observation_variance": {"dist": "inverse_gamma", "shape": 1.708603, "scale": 0.008613854},
}


def test_albacore_matches_stans_posterior(real_data):
    """Meyer and Millar's (1999) model, sampled by Stan with the yearly states as parameters."""
    reference = json.loads((real_data / "reference" / "albacore-posterior.json").read_text())
    stock = {"initial": "K", "priors": MEYER_MILLAR}
    settings = Settings.model_validate({"stocks": {"default": stock}, "mcmc": {"min_ess": 40_000}})

    fit = fit_stocks(read_data(real_data / "benchmarks" / "albacore"), settings)["albacore"]

    ours, probabilities = fit.posterior.quantities(fit.series), np.array(reference["probs"])
    names = {"q": "q[cpue]", "sigma": "process_sd", "tau": "observation_sd[cpue]"}
    names |= {"p_final": "depletion", "b_bmsy_final": "b_over_bmsy"}
    error = np.sqrt(probabilities * (1 - probabilities) * (1 / 40_000 + 1 / 200_000))
    for name, theirs in reference["posterior"].items():
        below = (ours[names.get(name, name)].reshape(-1, 1) < theirs["quantiles"]).mean(axis=0)
        np.testing.assert_array_less(np.abs(below - probabilities), 4 * error, err_msg=name)


@pytest.mark.parametrize(
    ("prior", "distribution"),
    [
        ({"range": [0.2, 0.8]}, stats.lognorm(np.log(2) / special.ndtri(0.975), scale=0.4)),
        ({"dist": "normal", "mean": 0.3, "sd": 0.2}, stats.truncnorm(-1.5, np.inf, 0.3, 0.2)),
        ({"dist": "uniform", "min": 0.1, "max": 0.9}, stats.uniform(0.1, 0.8)),
        ({"dist": "log_uniform", "min": 0.1, "max": 0.9}, stats.loguniform(0.1, 0.9)),
        ({"dist": "inverse_gamma", "shape": 6, "scale": 2}, stats.invgamma(6, scale=2)),
    ],
)
def test_data_that_say_nothing_return_the_prior(prior, distribution):
    stock = StockSettings(
        model="basic", priors=fixed(K=1e6, observation_variance=1e8) | {"r": prior}
    )
    model = StateSpaceModel(depleted_stock(), stock, "schaefer")

    chains = sample_model(model, McmcSettings(min_ess=4000), np.random.default_rng(1))

    r = as_posterior(model, chains).parameters["r"].ravel()
    assert stats.kstest(r, distribution.cdf).statistic < 1.95 / np.sqrt(4000)
    gap = log_prior(stock.priors.r).log_density(np.log(r)) - distribution.logpdf(r) - np.log(r)
    assert np.ptp(gap) < 1e-9


@given(st.floats(-690, 690))
def test_the_vector_exp_and_log_agree_with_numpy(x):
    assert compiled.exp(x) == pytest.approx(np.exp(x), rel=1e-13)
    assert compiled.log(np.exp(x)) == pytest.approx(np.log(np.exp(x)), rel=1e-13, abs=1e-300)


def test_a_noisy_index_does_not_hide_a_small_hard_fished_stock():
    """Linearising at the raw index values once gave such stocks no weight, and so no draws."""
    rng, biomass, catches, values = np.random.default_rng(1), 1000.0, [], []
    for harvest in np.linspace(0.1, 0.55, 30):
        catches.append(harvest * biomass)
        values.append(Q * biomass * rng.lognormal(0, 0.6))
        biomass += 0.8 * biomass * (1 - biomass / 1000) - catches[-1]
    index = Index("survey", tuple(range(30)), tuple(values), (0.0,) * 30, (0.0,) * 30)
    priors = fixed(r=0.8, process_variance=0.03**2, observation_variance=0.36)
    stock = StockSettings(model="basic", initial="K", priors=priors)
    model = StateSpaceModel(StockSeries("cod", 0, tuple(catches), (index,)), stock, "schaefer")
    points, shocks = np.full((1, 256), np.log(1000.0)), rng.standard_normal((31, 256))

    quick, careful = (np.median(model.log_density(points, shocks, steps)[0]) for steps in (2, 20))

    assert quick == pytest.approx(careful, abs=0.5)
