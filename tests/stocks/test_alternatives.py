"""Alternatives equal separate fits, and a stored fit keeps them with all its tables."""

import pickle
import tarfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from shoal import load_fit, load_settings, read_data
from shoal.stocks import fit as fitting
from shoal.stocks.batch import fit_stocks
from shoal.stocks.diagnostics.identifiability import status_flags
from shoal.stocks.fit import fit_stock, least_squares_stage, mcmc_stage
from shoal.stocks.job import stock_jobs
from shoal.stocks.store import save_fit
from stock_jobs import checks_of, flags_of, index_of, job_of


@pytest.fixture(scope="module")
def three_indices(simulated_stock):
    """Only the long survey saw the stock decline, and only the weak one goes on past the catch."""
    stock, rng = simulated_stock(), np.random.default_rng(1)
    late = stock.tail(10)
    indices = [
        index_of("late", late["year"], late["biomass"] * rng.lognormal(0, 0.2, 10)),
        index_of("long [a/b]", stock["year"], stock["value"]),
        index_of("weak", range(2012, 2021), rng.lognormal(0, 0.5, 9), timing=0.5),
    ]
    checks = {"peels": 2, "index_refits": 1, "log_likelihood": True}
    return fit_stock(job_of(stock, indices, checks, priors={"K": {"range": [500, 8000]}}))


def by_name(fit):
    return {alternative.name: alternative for alternative in fit.alternatives(2000)}


def status(draws):
    return np.log(draws.biomass[:, -2] / draws.K)


def test_the_most_influential_index_is_refitted_as_a_separate_fit_would_be(three_indices):
    fit, quick = three_indices, job_of(pd.DataFrame({"year": [1], "catch": 1, "value": 1}))
    series = fit.series.without("long [a/b]")

    separate = fit_stock(replace(fit.job, series=series, diagnostics=quick.diagnostics))

    (without,) = (each for each in fit.alternatives() if each.kind == "index")
    assert (without.name, without.label) == ("without:long [a/b]", "long [a/b] left out")
    expected = status(separate.draws)
    assert status(without.draws).mean() == pytest.approx(expected.mean(), abs=0.2 * expected.std())
    assert status(without.draws).std() == pytest.approx(expected.std(), rel=0.2)
    assert "Without long [a/b]" in flags_of(fit)["influential_index"]


def test_each_index_has_its_own_statistics(three_indices):
    table = three_indices.tables["index_statistics"].set_index("index")

    assert table["rmse"].tolist() == pytest.approx([0.2, 0.1, 0.5], rel=0.5)
    assert table["forecasts"].tolist() == [1, 1, 2]
    assert table[["runs_p", "mase", "bias_p"]].notna().all(axis=None)


def test_the_summary_and_the_curve_agree_with_the_estimates(three_indices):
    fit, estimates = three_indices, three_indices.summary()["estimate"]
    by_year = fit.tables["stock_summary"].set_index("year")
    curve, path = (rows for _, rows in fit.tables["production_curve"].groupby("part"))

    for name in ("biomass", "b_over_bmsy", "f_over_fmsy"):
        assert by_year.loc[2019, name] == pytest.approx(estimates[name])
    pressure = fit.posterior.quantities(fit.series)["f_over_fmsy"]
    assert by_year.loc[2019, "p_overfishing"] == np.mean(pressure > 1)
    assert curve["estimate"].max() == pytest.approx(estimates["msy"], rel=0.06)
    assert curve["estimate"].iloc[[0, -1]].tolist() == [0, 0]
    change = by_year.loc[2020, "biomass"] - by_year.loc[1990, "biomass"]
    assert path["estimate"].sum() == pytest.approx(path["catch"].sum() + change, rel=0.05)


def test_a_stored_fit_keeps_its_states_and_alternatives(three_indices, tmp_path):
    save_fit(three_indices, tmp_path)

    loaded = load_fit(tmp_path)

    assert set(loaded.posterior.latent) >= {"process_error", "later_biomass", "removals"}
    np.testing.assert_equal(vars(loaded.posterior), vars(three_indices.posterior))
    for before, after in zip(three_indices.alternatives(), loaded.alternatives(), strict=True):
        assert (before.name, before.effective_size) == (after.name, after.effective_size)
        np.testing.assert_equal(vars(before.draws), vars(after.draws))
    assert repr(loaded) == repr(three_indices)


def test_the_file_holds_the_data_and_their_log_likelihood(three_indices, tmp_path):
    save_fit(three_indices, tmp_path)

    with xr.open_datatree(tmp_path / "posterior.nc") as tree:
        seen = tree["observed_data"]["log_index"][12]
        draws = tree["posterior"].to_dataset().sel(index="long [a/b]", year=1992)
        sd = np.sqrt(draws["observation_variance"])
        expected = stats.norm.logpdf(seen, np.log(draws["q"] * draws["biomass"]), sd)

        assert (seen["index"], seen["year"]) == ("long [a/b]", 1992)
        np.testing.assert_allclose(
            tree["log_likelihood"]["log_index"][..., 12], expected, atol=1e-5
        )
        assert tuple(tree["constant_data"]["catch"].values) == three_indices.series.catch


def test_a_fit_of_the_first_format_has_alternatives_under_its_own_priors(checkout, tmp_path):
    with tarfile.open(checkout / "tests/stored/format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="tar")

    fit = load_fit(tmp_path / "results/stocks/Acoupa_weakfish")

    found = by_name(fit)
    assert "fishing_pressure+" not in found
    assert np.median(found["K-"].draws.K) < np.median(found["K+"].draws.K)


@pytest.mark.parametrize(
    ("name", "prior", "moved"),
    [
        (
            "fishing_pressure+",
            "mean_f_over_fmsy",
            [{"median": m, "sd_log": 0.5} for m in (1, 1.649)],
        ),
        ("q-", "q", [{"median": m, "sd_log": 0.5} for m in (0.001649, 0.001)]),
        ("q-", "q", [{"dist": d, "min": 1e-4, "max": 1} for d in ("uniform", "log_uniform")]),
    ],
)
def test_reweighting_equals_a_fit_with_the_moved_prior(simulated_stock, name, prior, moved):
    stock = simulated_stock().head(8)

    fit, refit = (fit_stock(job_of(stock, min_ess=3000, priors={prior: p})) for p in moved)

    before, found, expected = (
        np.log(draws.biomass[:, -1]).mean()
        for draws in (fit.draws, by_name(fit)[name].draws, refit.draws)
    )
    assert found - before == pytest.approx(expected - before, rel=0.25)


def test_reweighting_takes_out_the_learned_prior(simulated_stock):
    stock = simulated_stock(peak=0.3).head(15)

    fit, refit = (fit_stock(job_of(stock, min_ess=4000, learned_prior=on)) for on in (True, False))

    found = by_name(fit)
    before, after, expected, lower, higher = (
        np.log(draws.biomass[:, -2])
        for draws in (
            fit.draws,
            found["learned_prior-"].draws,
            refit.draws,
            found["fishing_pressure-"].draws,
            found["fishing_pressure+"].draws,
        )
    )
    assert after.mean() == pytest.approx(expected.mean(), abs=0.1)
    assert abs(before.mean() - expected.mean()) > 0.2
    assert 0 < lower.mean() - higher.mean() < 2 * np.log(2)


def test_a_lightly_fished_stock_is_flagged_as_leaning_on_the_prior(simulated_stock):
    def flagged(stocks):
        return sum("leans_on_fishing_pressure" in flags_of(fit_stock(job_of(s))) for s in stocks)

    assert flagged(simulated_stock(seed, peak=0.3).head(15) for seed in range(8)) >= 7
    assert flagged(simulated_stock(seed) for seed in range(8)) <= 1


def test_draws_pressed_against_a_bound_are_a_conflict(checkout):
    case = checkout / "tests/cases/posterior-on-bound"
    settings = load_settings(
        case / "config.yaml", ["diagnostics.enabled=false", "mcmc.min_ess=500"]
    )

    (fit,) = fit_stocks(read_data(case / "data"), settings, methods=("mcmc",)).values()

    assert "upper bound of its prior, 600" in flags_of(fit)["prior_conflict"]


@pytest.mark.parametrize(
    ("years", "low", "high", "count"),
    [(20, 0.04, 3, 1), (20, 0.2, 3, 0), (4, 0.2, 3, 1), (20, 0.002, 0.2, 0)],
)
def test_only_a_status_from_collapsed_to_healthy_is_uninformative(
    simulated_stock, years, low, high, count
):
    series = job_of(simulated_stock().head(years)).series

    flags = status_flags(series, {"b_over_bmsy": np.geomspace(low, high, 999)})

    assert [flag.flag for flag in flags] == ["uninformative_fit"] * count


def test_pooled_growth_models_keep_their_states_and_are_alternatives(simulated_stock):
    stock = simulated_stock().head(12)

    fit = fit_stock(job_of(stock, diagnostics={"peels": 1}, growth=["schaefer", "fox"]))

    found, draws = by_name(fit), fit.draws
    assert set(found["growth:fox"].draws.shape) == {1.0}
    before = draws.biomass[:, -2]
    room = np.where(draws.shape == 1, np.log(draws.K / before), 1 - before / draws.K)
    left = np.maximum(before * (1 + draws.r * room) - fit.series.catch[-1], 1e-3 * draws.K)
    np.testing.assert_allclose(
        draws.last_process_error, np.log(draws.biomass[:, -1] / left), atol=1e-3
    )
    assert checks_of(fit).loc["hindcast", "verdict"] != "not_run"


def test_the_stages_give_the_whole_fit_through_a_pickle(simulated_stock):
    job = replace(job_of(simulated_stock().head(12), model="basic"), methods=("lsq", "mcmc"))

    first = pickle.loads(pickle.dumps(least_squares_stage(job)))
    joined, whole = mcmc_stage(job, first), fit_stock(job)

    assert set(first.parameters["method"]) == {"lsq"}
    pd.testing.assert_frame_equal(joined.parameters, whole.parameters, check_exact=True)
    assert joined.flags == whole.flags


def test_lmfits_own_result_is_the_reported_fit(simulated_stock):
    fit = fit_stock(replace(job_of(simulated_stock()), methods=("lsq",)))

    assert fit.lmfit_result().params["K"].value == pytest.approx(
        fit.summary().loc["K", "estimate"], rel=1e-4
    )
    assert "[[Variables]]" in fit.lmfit_report()


def test_the_first_stage_flags_the_limits_of_its_fits(checkout):
    data = read_data(checkout / "tests/cases/peel-uses-later-catch/data")
    settings = load_settings(None, ["stocks.default.equilibrium_fit=true"])

    first = least_squares_stage(stock_jobs(data, settings)[0]["boom"])

    assert [flag.flag for flag in first.flags] == ["open_interval", "equilibrium_fit"]


@pytest.mark.expects_fault
def test_a_bug_is_logged_with_its_traceback(simulated_stock, monkeypatch, caplog):
    monkeypatch.setattr(fitting, "_pooled_growth_models", lambda draft: {}["a fault"])

    fit = fit_stock(job_of(simulated_stock()))

    assert "KeyError" in flags_of(fit)["fit_failed"]
    assert "Traceback" in caplog.text
    assert (fit.draws, fit.alternatives()) == (None, [])
