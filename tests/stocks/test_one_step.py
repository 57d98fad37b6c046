"""Under the true model, one-step-ahead residuals are independent and standard normal."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shoal.settings.stocks import StockSettings
from shoal.stocks.diagnostics.by_index import one_step_check, residual_tests
from shoal.stocks.diagnostics.check import failure_flags
from shoal.stocks.diagnostics.residuals import process_trend
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.one_step import one_step_residuals
from stock_jobs import index_of

TRUTH = {"r": 0.6, "K": 1000.0, "shape": 2.0, "initial_depletion": 0.8, "q[survey]": 0.01}
TRUTH |= {"process_variance": 0.05**2, "process_autocorrelation": 0.7, "harvest_variance": 0.02**2}
TRUTH |= {"observation_variance[survey]": 0.03**2}


def known_stock(years, seed, catch_cv=0.0):
    """A series from the standard model, and a 'posterior' whose one draw is the truth."""
    rng = np.random.default_rng(seed)
    harvest = 0.05 * np.exp(rng.normal(0, 0.02, years).cumsum())
    error = rng.normal(0, 0.05)
    biomass = [800 * np.exp(error)]
    for rate in harvest:
        error = 0.7 * error + rng.normal(0, 0.05 * np.sqrt(1 - 0.7**2))
        biomass.append(biomass[-1] * (1 + 0.6 * (1 - biomass[-1] / 1000) - rate) * np.exp(error))
    biomass = np.array(biomass)
    removals = harvest * biomass[:-1]
    values = 0.01 * np.sqrt(biomass[1:] * biomass[:-1]) * np.exp(rng.normal(0, 0.03, years))
    reported = tuple(removals * np.exp(rng.normal(0, catch_cv, years)))
    index = index_of("survey", range(1, years + 1), values, timing=0.5)
    series = StockSeries("cod", 1, reported, (index,), catch_cv=(catch_cv,) * years)
    parameters = {name: np.full((1, 1), value) for name, value in TRUTH.items()}
    latent = {"removals": removals[None, None]} if catch_cv else {}
    return series, Posterior(1, parameters, biomass[None, None], latent)


@pytest.mark.parametrize("catch_cv", [0.0, 0.05])
def test_residuals_of_the_true_model_are_white(catch_cv):
    series, truth = known_stock(2000, 0, catch_cv)

    found = one_step_residuals(truth, series, StockSettings())

    # With 2,000 values, each limit is about four standard errors.
    for residuals in (found.indices, found.catch[1:]):
        assert residuals.mean() == pytest.approx(0, abs=0.09)
        assert residuals.std() == pytest.approx(1, abs=0.06)
        assert np.corrcoef(residuals[1:], residuals[:-1])[0, 1] == pytest.approx(0, abs=0.09)
    assert np.corrcoef(found.indices[1:], found.catch[1:])[0, 1] == pytest.approx(0, abs=0.09)


def test_a_residual_does_not_depend_on_later_values():
    series, truth = known_stock(20, 1)
    (index,) = series.indices
    changed = replace(series, indices=(replace(index, values=(*index.values[:-1], 99.0)),))

    first, second = (one_step_residuals(truth, s, StockSettings()) for s in (series, changed))

    np.testing.assert_allclose(first.indices[:-1], second.indices[:-1], atol=1e-9)
    assert second.indices[-1] > 10


def test_runs_of_good_years_are_not_taken_for_a_trend():
    chances = [process_trend(*known_stock(30, seed)[::-1], 0).value for seed in range(200)]

    assert stats.kstest(chances, "uniform").pvalue > 0.01


def test_each_test_rejects_white_noise_at_its_nominal_rate():
    noise = np.random.default_rng(0).standard_normal((600, 40))

    rates = (pd.DataFrame(map(residual_tests, noise)) < 0.05).mean()

    assert rates.tolist() == pytest.approx([0.05] * 3, abs=0.03)


@pytest.mark.parametrize(
    ("fault", "verdict", "words"),
    [
        (lambda z: z + 1.5, "fail", "are biased"),
        (lambda z: z / 3 + np.sin(np.arange(40) * np.pi / 10), "fail", "are correlated"),
        (lambda z: z + 30 * (np.arange(40) == 9), "warn", "are not normal"),
    ],
)
def test_a_fault_in_the_residuals_is_named(fault, verdict, words):
    residuals = fault(np.random.default_rng(0).standard_normal(40))
    fits = pd.DataFrame({"year": range(40), "timing": 0, "one_step_residual": residuals})
    statistics = pd.DataFrame([{"index": "survey"} | residual_tests(residuals)])

    check = one_step_check(fits.assign(index="survey"), statistics, np.array([np.nan]), None)

    assert check.verdict == verdict
    assert f"survey one year ahead {words}" in check.message
    flags = [flag.flag for flag in failure_flags("cod", [check])]
    assert flags == (["one_step_pattern"] if verdict == "fail" else [])
