"""The projection engine, against closed forms and years worked out by hand."""

import numpy as np
import pytest

from shoal.policy.fishery import Fishery
from shoal.policy.forecast.engine import Outlook, constant_catch, constant_rate, process_shocks
from shoal.policy.forecast.start import stock_outlook, with_interim_catch
from shoal.stocks.posterior import StockDraws


def calm(fishery, biomass, years=200):
    shocks = np.ones((years, *fishery.K.shape))
    return Outlook.of(2020, fishery.r, fishery.K, fishery.shape, np.array(biomass, float), shocks)


@pytest.mark.parametrize("shape", [0.6, 1.0, 2.0, 3.0])
def test_constant_effort_settles_at_the_equilibrium(shape):
    fishery = Fishery.of([0.4, 0.7], [100, 50], 0.01, shape=shape, background=0.03)
    effort = 10.0
    *_, last = calm(fishery, fishery.K).project(constant_rate(fishery.q * effort + 0.03), 200)
    np.testing.assert_allclose(last.biomass, fishery.biomass(10.0))
    np.testing.assert_allclose(fishery.q * effort * last.fished_biomass, fishery.fleet_catch(10.0))


def test_catch_that_is_not_there_is_a_shortfall():
    (year,) = calm(Fishery.of(0.5, 100, 0.1), [[50.0]]).project(constant_catch(150.0), 1)
    found = (year.catch.item(), year.shortfall.item(), year.after.biomass.item())
    assert found == pytest.approx((62.5, 87.5, 0.1))


def test_an_interim_catch_overrides_the_rule_until_the_advice_year():
    outlook = with_interim_catch(calm(Fishery.of(0.5, 100, 0.1), [[50.0]]), 7.0, until=2022)
    catches = [year.catch.item() for year in outlook.project(constant_catch(3.0), 3)]
    assert catches == pytest.approx([7, 7, 3])


def test_process_errors_have_the_moments_of_an_ar1_from_the_last_error():
    normal = np.random.default_rng(1).standard_normal((12, 20_000))
    errors = np.log(process_shocks(normal, np.array(0.2), np.array(0.6), np.array(0.5)))
    lag = np.arange(1, 13)
    np.testing.assert_allclose(errors.mean(axis=1), 0.5 * 0.6**lag, atol=0.006)
    np.testing.assert_allclose(errors.std(axis=1), 0.2 * np.sqrt(1 - 0.36**lag), rtol=0.02)


def test_errors_that_a_late_survey_has_shown_come_first():
    one = np.ones(1)
    draws = StockDraws(
        *("cod", 2019, 0.5 * one, 100 * one, 2 * one, 0 * one, np.full((1, 2), 50.0)),
        process_autocorrelation=0.5 * one,
        later_process_errors=np.array([[-0.4]]),
    )
    shocks = stock_outlook(draws, 2023, seed=1).shocks
    np.testing.assert_allclose(np.log(shocks).ravel(), [-0.4, -0.2, -0.1])
