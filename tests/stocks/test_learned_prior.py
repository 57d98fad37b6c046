"""The prior that is learned from the shape of the series."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from shoal.settings.stocks import StockSettings
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.priors.distributions import HeavyTailedPrior, log_prior
from shoal.stocks.priors.series_features import series_features
from shoal.stocks.series.observations import Index, StockSeries


def index_of(years, values, name="survey"):
    zeros = (0.0,) * len(values)
    return Index(name, tuple(map(int, years)), tuple(values), zeros, zeros, name)


def simulated(seed=1, years=30):
    rng = np.random.default_rng(seed)
    biomass = np.exp(rng.normal(0, 0.15, years).cumsum())
    catch = 100 * biomass * rng.lognormal(0, 0.3, years)
    index = index_of(range(1990, 1990 + years), biomass * rng.lognormal(0, 0.2, years))
    return StockSeries("hake", 1990, tuple(catch), (index,))


def priors_of(series, **settings):
    return stock_priors(series, StockSettings(**settings), "pella-tomlinson")


def test_the_heavy_tailed_density_and_its_quantiles_match_the_formula():
    prior = log_prior(HeavyTailedPrior(median=50, sd_log=0.4, min=0.5, max=9000))
    logs = np.linspace(np.log(0.5), np.log(9000), 20_001)
    density = (1 + ((logs - np.log(50)) / 0.4) ** 2) ** -0.5
    below = integrate.cumulative_trapezoid(density, logs, initial=0)
    shares = np.array([0.02, 0.4, 0.9])

    assert np.exp(prior.log_density(logs[1:-1])) == pytest.approx(density[1:-1])
    assert prior.quantile(shares) == pytest.approx(np.interp(shares * below[-1], below, logs))


@given(st.integers(0, 1000), st.floats(-9, 9), st.floats(-9, 9))
def test_it_follows_the_unit_of_catch_and_ignores_that_of_the_index(seed, log_catch, log_index):
    series = simulated(seed)
    (index,) = series.indices
    rescaled = replace(
        series,
        catch=tuple(np.multiply(series.catch, 10**log_catch)),
        indices=(index_of(index.years, np.multiply(index.values, 10**log_index)),),
    )

    expected = priors_of(series)["biomass"].median * 10**log_catch
    assert priors_of(rescaled)["biomass"].median == pytest.approx(expected)


def test_two_copies_of_an_index_in_other_units_say_what_one_says():
    series = simulated()
    (index,) = series.indices
    copy = index_of(index.years, np.multiply(index.values, 500), "copy")

    assert series_features(replace(series, indices=(index, copy)))[0] == pytest.approx(
        series_features(series)[0]
    )


def test_overlapping_indices_are_joined_at_the_level_that_they_share():
    years = np.arange(1990, 2020)
    decline = np.exp(-0.05 * (years - 1990))
    early, late = index_of(years[:20], decline[:20]), index_of(years[10:], 90 * decline[10:], "new")

    features, _ = series_features(StockSeries("hake", 1990, (1.0,) * 30, (early, late)))

    assert features.first_index - features.last_index == pytest.approx(0.05 * 28, rel=0.1)


@pytest.mark.parametrize(
    "stated",
    [
        {"learned_prior": False},
        {"exploitation": "light"},
        {"model": "basic"},
        {"priors": {"K": {"range": [500, 5000]}}},
        {"priors": {"q": {"range": [0.5, 2]}}},
    ],
)
def test_it_gives_way_to_what_is_stated(stated):
    assert "biomass" in priors_of(simulated())
    assert "biomass" not in priors_of(simulated(), **stated)


@pytest.mark.parametrize("index_years", [range(2013, 2020), range(1990, 2016)])
def test_a_short_or_old_index_gets_the_fixed_prior(index_years):
    series = simulated()
    priors = priors_of(replace(series, indices=(series.indices[0].within(index_years),)))

    assert "biomass" not in priors
    assert (priors["mean_f_over_fmsy"].median, priors["mean_f_over_fmsy"].sd_log) == (1, 1)


@pytest.mark.parametrize("closed", [[12], [29], range(24, 30)])
def test_a_closure_does_not_make_the_stock_look_larger(closed):
    series = replace(simulated(), catch=(100.0,) * 30)
    catch = tuple(0.0 if year in closed else 100.0 for year in range(30))

    assert priors_of(replace(series, catch=catch))["biomass"] == priors_of(series)["biomass"]


def test_the_shipped_coefficients_beat_a_constant_harvest_rate_on_the_bank(real_data):
    """In sample, so this guards the coefficients against a change in the features."""
    catch, index, truth = (
        pd.read_csv(real_data / "bank-ram" / f"{name}.csv").groupby("species")
        for name in ("catch", "index", "truth")
    )
    learned, constant = [], []
    for stock, own in catch:
        seen, biomass = index.get_group(stock), truth.get_group(stock)["biomass"].iloc[-1]
        indices = (index_of(seen["year"], seen["value"]),)
        series = StockSeries(stock, int(own["year"].min()), tuple(own["catch"]), indices)
        learned.append(np.log(priors_of(series)["biomass"].median / biomass))
        constant.append(np.log(own["catch"].mean() * seen["value"].iloc[-1] / biomass))

    assert abs(np.median(learned)) < 0.15
    assert np.median(np.abs(learned)) < 0.75 * np.median(np.abs(constant - np.median(constant)))


def test_surveys_that_share_a_catchability_count_as_one():
    series, values = simulated(), np.r_[np.full(15, 10.0), np.full(15, 2.0)]
    halves = [index_of(series.years[p], values[p], str(p)) for p in (slice(15), slice(15, 30))]
    shared = tuple(replace(index, q_group="both") for index in halves)

    found = series_features(replace(series, indices=shared))[0]

    whole = replace(series, indices=(index_of(series.years, values),))
    assert found == pytest.approx(series_features(whole)[0])
