"""Each option of the stock model does what it says, on simulated data."""

import numpy as np
import pandas as pd
import pytest

from shoal.errors import InputError
from shoal.settings import Settings
from shoal.stocks.job import stock_jobs
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.state_space.predictions import process_errors


def rows_of(fit, method="mcmc"):
    return fit.parameters.query("method == @method").set_index("quantity")


def covers(fit, quantity, value):
    return rows_of(fit).loc[quantity, "lower"] < value < rows_of(fit).loc[quantity, "upper"]


def job_of(data, **stocks):
    jobs, flags = stock_jobs(data, Settings.model_validate({"stocks": stocks}))
    return jobs["cod"], {flag.flag: flag.message for flag in flags}


@pytest.mark.parametrize(
    ("growth", "shape", "msy"),
    [("schaefer", 2, 100), ("fox", 1, 400 / np.e), ("pella-tomlinson", 3, 400 / 3**1.5)],
)
def test_every_growth_model_recovers_its_msy(simulated_stock, fit_of, growth, shape, msy):
    stock = simulated_stock(shape=shape, process_sd=0.002, observation_sd=0.002)

    fit = fit_of(stock, growth=growth, model="basic")

    assert rows_of(fit).loc["msy", "estimate"] == pytest.approx(msy, rel=0.02)
    assert rows_of(fit).loc["shape", "estimate"] == pytest.approx(shape, rel=0.15)
    assert rows_of(fit)["ess"].min() >= 1500
    assert rows_of(fit)["rhat"].max() < 1.01


@pytest.mark.parametrize("column", ["catch", "value"])
def test_other_units_change_nothing_but_units(simulated_stock, fit_of, column):
    stock, both = simulated_stock(), ("lsq", "mcmc")
    settings = {"diagnostics": {"enabled": True}}

    plain = fit_of(stock, both, settings)
    scaled = fit_of(stock.assign(**{column: 1000 * stock[column]}), both, settings)

    factors = {"q[survey]": 1000.0}
    if column == "catch":
        factors = dict.fromkeys(["K", "msy", "bmsy", "biomass"], 1000.0) | {"q[survey]": 0.001}
    factor = plain.parameters["quantity"].map(factors).fillna(1.0)
    for end in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(
            scaled.parameters[end], plain.parameters[end] * factor, rtol=1e-3
        )
    pd.testing.assert_series_equal(*(f.tables["diagnostics"]["verdict"] for f in (plain, scaled)))


def test_a_catchability_break_is_found(simulated_stock, fit_of):
    stock = simulated_stock(process_sd=0.01, observation_sd=0.02)
    stock.loc[stock["year"] >= 2008, "value"] *= 3

    fit = fit_of(stock, per_index={"survey": {"breaks": [2008]}})

    before, after = (fit.posterior.parameters[f"q[survey {s}]"] for s in ("1990-2007", "2008-2019"))
    assert np.median(after / before) == pytest.approx(3, rel=0.08)


def test_effort_creep_is_taken_out_of_cpue_but_not_of_a_survey(simulated_stock, data_of):
    stock = simulated_stock()
    crept = stock.assign(index="cpue", value=stock["value"] * 1.03 ** (stock["year"] - 2019))

    job, flags = job_of(data_of(pd.concat([stock, crept])), default={"effort_creep": 0.03})

    for index in job.series.indices:
        np.testing.assert_allclose(index.values, stock["value"])
    assert "3.0%" in flags["effort_creep"]


def test_an_index_can_be_left_out(simulated_stock, data_of):
    stock = simulated_stock()
    data = data_of(pd.concat([stock, stock.assign(index="other")]))

    job, flags = job_of(data, cod={"per_index": {"other": {"use": False}}})

    assert [index.name for index in job.series.indices] == ["survey"]
    assert "other (switched off)" in flags["series_choice"]
    with pytest.raises(InputError, match=r"stocks.cod.per_index: no series 'othr'.*'other'"):
        job_of(data, cod={"per_index": {"othr": {"use": False}}})


def test_only_variance_beyond_the_supplied_cv_is_estimated(simulated_stock, fit_of):
    stock = simulated_stock(observation_sd=0.5, years=200)

    fit = fit_of(stock.assign(cv=np.sqrt(np.expm1(0.4**2))))

    assert covers(fit, "observation_sd[survey]", 0.3)
    assert not covers(fit, "observation_sd[survey]", 0.5)


def test_process_error_can_start_in_a_chosen_year(simulated_stock, fit_of):
    stock = simulated_stock()
    stock.loc[stock["year"] < 2005, "value"] = np.nan

    fit = fit_of(stock, process_error_from=2005, priors={"process_variance": {"fixed": 0.04}})

    spread = process_errors(fit.posterior, fit.series).std(axis=0)
    np.testing.assert_allclose(spread[:14], 0.01, rtol=0.1)
    assert spread[14:].min() > 0.05


@pytest.mark.parametrize(("growth", "r_over_fmsy"), [("schaefer", 2), ("fox", 1)])
def test_resilience_means_the_same_fmsy_in_every_model(
    simulated_stock, fit_of, growth, r_over_fmsy
):
    """Froese et al. (2017): medium resilience is a Schaefer r of 0.2 to 0.8."""
    silent = {"K": {"fixed": 1e7}, "observation_variance": {"fixed": 1e4}}

    fit = fit_of(
        simulated_stock(), model="basic", growth=growth, resilience="Medium", priors=silent
    )

    ends = rows_of(fit).loc["r", ["lower", "upper"]].tolist()
    np.testing.assert_allclose(ends, np.array([0.1, 0.4]) * r_over_fmsy, rtol=0.1)


def test_the_priors_table_lies_between_default_and_own_settings(simulated_stock, data_of):
    row = {"species": ["cod"], "r_low": 0.2, "r_high": 0.6, "K_low": 500, "K_high": 2000}
    row |= {"final_low": 0.1, "final_high": 0.4, "start_year": 1995, "end_year": 2015}
    default = {"priors": {"r": {"fixed": 1}, "process_variance": {"fixed": 0.01}}}

    job, _ = job_of(
        data_of(simulated_stock(), priors=row), default=default, cod={"priors": {"K": {"fixed": 9}}}
    )

    priors = stock_priors(job.series, job.stock, "schaefer")
    assert job.series.years == range(1995, 2016)
    assert (priors["fmsy"].range, priors["K"].fixed) == ((0.1, 0.3), 9)
    assert priors["process_variance"].fixed == 0.01
    assert job.stock.priors.depletion[2015].mean == 0.25


def test_a_prior_that_cannot_apply_is_flagged(simulated_stock, data_of):
    priors = {"depletion": {1950: {"range": [0.2, 0.4]}}}

    _, flags = job_of(data_of(simulated_stock()), cod={"priors": priors})

    assert "depletion in 1950" in flags["unused_setting"]


def test_pooled_draws_come_from_each_model_by_weight(simulated_stock, fit_of):
    stock = simulated_stock()

    fit = fit_of(stock, growth=["schaefer", "fox"])

    draws = fit.draws
    assert np.mean(draws.shape == 1) == pytest.approx(0.5, abs=0.03)
    for growth, shape in (("schaefer", 2), ("fox", 1)):
        alone = fit_of(stock, growth=growth).draws
        assert set(draws.r[draws.shape == shape]) <= set(alone.r)
        assert set(draws.biomass[draws.shape == shape, 5]) <= set(alone.biomass[:, 5])


def test_prediction_favours_the_true_growth_model(simulated_stock, fit_of):
    stock = simulated_stock(shape=1, process_sd=0.002, observation_sd=0.002)

    fit = fit_of(stock, growth=["schaefer", "fox"], pooling="prediction")

    models = fit.tables["growth_models"].set_index("growth")
    assert models.loc["fox", "weight"] > 0.9
    assert models.loc["fox", "mase"] < models.loc["schaefer", "mase"]


def test_the_equilibrium_fit_reports_only_what_it_identifies(simulated_stock, fit_of):
    effort = np.linspace(20, 150, 30)
    cpue = 0.002 * 1000 * np.exp(-0.002 * effort / 0.4)
    stock = simulated_stock().assign(catch=cpue * effort, value=cpue)

    fit = fit_of(stock, ("lsq",), growth="fox", equilibrium_fit=True)

    found = rows_of(fit, "equilibrium")["estimate"].drop("rss").to_dict()
    assert found == pytest.approx({"qK": 2, "q_over_r": 0.005, "e_msy": 200, "msy": 400 / np.e})


def test_an_outside_point_estimate_stands_in_for_the_fit(simulated_stock, fit_of):
    stock = simulated_stock().assign(catch=50.0)
    assessment = {
        "species": "cod",
        "year": [2018, 2019],
        "biomass": [300, 250],
        "r": 0.4,
        "K": 1000,
    }

    fit = fit_of(stock, tables={"assessment": assessment})

    found = rows_of(fit, "outside")
    assert found.loc[["msy", "b_over_bmsy", "f_over_fmsy"], "estimate"].tolist() == [100, 0.5, 1]
    assert found["lower"].isna().all()
    assert fit.draws.biomass.tolist() == [[300, 250, 250 + 0.4 * 250 * 0.75 - 50]]
    assert [flag.flag for flag in fit.flags] == ["outside_assessment"]
    assert "nor any biomass after 2020" in fit.flags[0].message


def test_outside_draws_give_bands_and_must_reach_the_last_catch_year(simulated_stock, fit_of):
    draws = {"species": "cod", "draw": range(200), "r": np.linspace(0.2, 0.6, 200), "K": 1000}
    draws |= {"biomass": 500, "year": 2019}

    fit = fit_of(simulated_stock(), tables={"assessment": draws})

    band = rows_of(fit, "outside").loc["msy", ["lower", "estimate", "upper"]]
    assert band.tolist() == pytest.approx([52.5, 100, 147.5], abs=0.6)
    with pytest.raises(InputError, match="assessment table, cod: no biomass for 2018-2019"):
        fit_of(simulated_stock(), tables={"assessment": draws | {"year": 2017}})


def test_a_hard_prior_on_depletion_holds_in_every_draw(simulated_stock, fit_of):
    prior = {"dist": "uniform", "min": 0.1, "max": 0.2}

    draws = fit_of(simulated_stock(), priors={"depletion": {2019: prior}}).draws

    depletion = draws.biomass[:, -2] / draws.K
    assert 0.1 <= depletion.min() < depletion.max() <= 0.2


def test_a_tabled_range_keeps_to_its_year_and_own_creep_wins(simulated_stock, data_of):
    row = {"species": ["cod"], "initial_low": 0.9, "initial_high": 1.0, "start_year": 1990}
    row |= {"intermediate_year": 2019, "intermediate_low": 0.2, "intermediate_high": 0.6}
    data = data_of(simulated_stock().assign(index="cpue"), priors=row | {"effort_creep_percent": 2})

    plain, plain_flags = job_of(data)
    later, flags = job_of(data, cod={"first_year": 2006, "effort_creep": 0})

    assert (plain.stock.priors.initial_depletion.mean, "effort_creep" in plain_flags) == (
        0.95,
        True,
    )
    assert (later.stock.priors.initial_depletion, "effort_creep" in flags) == (None, False)
    assert "depletion in 1990" in flags["unused_setting"]
    assert list(later.stock.priors.depletion) == [2019]


@pytest.mark.parametrize(
    "stock", [{"process_error_from": 2050}, {"per_index": {"survey": {"breaks": [2050]}}}]
)
def test_a_year_beyond_the_data_is_flagged_and_changes_nothing(simulated_stock, data_of, stock):
    job, flags = job_of(data_of(simulated_stock()), cod=stock)

    assert "unused_setting" in flags
    assert (job.stock.process_error_from, len(job.series.indices)) == (None, 1)


def test_an_index_that_ends_early_is_flagged(simulated_stock, data_of):
    stock = simulated_stock()

    _, flags = job_of(data_of(stock.assign(value=stock["value"].where(stock["year"] < 2014))))

    assert "end in 2013" in flags["index_ends_early"]


def test_values_in_the_wrong_unit_are_refused(simulated_stock, data_of):
    percent = {"priors": {"depletion": {2010: {"range": [20, 60]}}}}
    thousands = {"species": ["cod"], "year": 2019, "biomass": 0.5, "r": 0.4, "K": 1}

    with pytest.raises(InputError, match="fraction of K"):
        job_of(data_of(simulated_stock()), cod=percent)
    with pytest.raises(InputError, match="units of the catch"):
        job_of(data_of(simulated_stock(), assessment=thousands))
