"""A peel knows nothing of later years, and the retrospective judges what the peels say."""

from dataclasses import replace

import numpy as np
import pytest

from shoal import load_settings, read_data
from shoal.stocks.batch import fit_stocks
from shoal.stocks.diagnostics.check import failure_flags
from shoal.stocks.diagnostics.retrospective import hindcast_skill, retrospective
from shoal.stocks.job import stock_jobs
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.model_averaging import SampledModel, compare, pooled
from shoal.stocks.state_space.peels import Peel, hindcast, peel_years, sample_peels
from stock_jobs import checks_of, flags_of, index_of, job_of

YEARS = range(2000, 2010)
FLAT = StockSeries("cod", 2000, (10.0,) * 10, (index_of("survey", YEARS, [1.0] * 10),))


def steady(years, r=0.4, spread=0.0, rho=0.0, error=0.0):
    """A stock at half of K = 100. Draws differ only in r, by a log SD of `spread`."""
    r = r * np.exp(spread * np.linspace(-1.7, 1.7, 201))[None]
    given = {"K": 100, "shape": 2, "process_variance": 0, "process_autocorrelation": rho}
    given |= {"q[survey]": 0.02, "observation_variance[survey]": 0.01}
    parameters = {"r": r} | {name: np.full(r.shape, float(v)) for name, v in given.items()}
    latent = {"process_error": np.full((*r.shape, 1), error)}
    return Posterior(2000, parameters, np.full((*r.shape, years + 1), 50.0), latent)


def test_a_later_catch_changes_no_draw_of_a_peel(checkout):
    data = read_data(checkout / "tests/cases/peel-uses-later-catch/data")
    jobs = stock_jobs(data, load_settings(None, ["diagnostics.peels=1"]))[0]
    boom = replace(jobs["boom"], series=replace(jobs["boom"].series, species="steady"))

    (first,), (second,) = (sample_peels(j, j.stock.growth[0], None) for j in (jobs["steady"], boom))

    assert boom.series.catch[-1] == 4 * jobs["steady"].series.catch[-1]
    np.testing.assert_array_equal(first.posterior.biomass, second.posterior.biomass)


def test_a_prior_on_a_withheld_year_changes_no_draw_of_a_peel(simulated_stock):
    low = {"range": [0.05, 0.06]}
    stock, one = simulated_stock().head(10), {"peels": 1}
    plain = job_of(stock, diagnostics=one, model="basic")
    told = job_of(
        stock, diagnostics=one, model="basic", priors={"depletion": {1999: low}, "b_over_bmsy": low}
    )

    (first,), (second,) = (sample_peels(job, "schaefer", None) for job in (plain, told))

    np.testing.assert_array_equal(first.posterior.biomass, second.posterior.biomass)


def test_a_pooled_peel_is_not_weighted_by_the_years_that_it_forecasts(simulated_stock):
    job = job_of(simulated_stock(), growth=["schaefer", "fox"], pooling="prediction")
    fits = [
        steady(10, r).map(lambda draws: np.resize(draws, (2, 1024, *draws.shape[2:])))
        for r in (0.4, 4.0)
    ]
    earlier = [replace(fit, biomass=fit.biomass[..., :-1].copy()) for fit in fits]
    earlier[1].biomass[..., -1] *= 2  # a bad forecast of 2009
    models = [
        SampledModel(fit, {}, {}, True, 1, [Peel(2008, peel)])
        for fit, peel in zip(fits, earlier, strict=True)
    ]
    job = replace(job, series=FLAT)
    weights = compare(job, models)["weight"].to_numpy()

    (peel,) = pooled(job, models, weights).peels

    assert weights[0] > 0.99
    assert np.mean(peel.posterior.parameters["r"] == 0.4) == pytest.approx(0.5, abs=0.05)


def test_no_peel_ends_before_fishing_began():
    assert peel_years(replace(FLAT, catch=(0.0,) * 7 + (5.0,) * 3), 5) == [2008, 2007]


def test_a_hindcast_removes_later_catch_and_carries_the_last_error():
    index = index_of("survey", [2000, 2001, 2002, 2004, 2004], [1, 1, 1.1, 0.5, 0.6], timing=1.0)
    series = replace(FLAT, catch=(10, 10, 10, 30, 5), indices=(index,))

    rows = hindcast(series, [Peel(2002, steady(3, rho=0.5, error=0.2))])

    first = (50 + 0.4 * 50 * 0.5 - 30) * np.exp(0.1)
    second = (first + 0.4 * first * (1 - first / 100) - 5) * np.exp(0.05)
    assert rows["predicted"].tolist() == pytest.approx([0.02 * second] * 2)
    assert rows["naive_error"].tolist() == pytest.approx(np.log([1.1 / 0.5, 1.1 / 0.6]))


@pytest.mark.parametrize(
    ("rho", "spread", "verdict"),
    [
        (-0.35, 1, "fail"),
        (-0.2, 1, "warn"),
        (-0.2, 0.05, "fail"),
        (-0.1, 0.02, "warn"),
        (-0.1, 1, "pass"),
    ],
)
def test_fishing_pressure_is_judged_by_rho_and_by_the_full_fits_band(rho, spread, verdict):
    peels = [Peel(year, steady(year - 1999, r=0.4 / (1 + rho))) for year in (2008, 2007)]

    check, table = retrospective(steady(10, spread=spread), FLAT, peels)

    assert (check.verdict, check.value) == (verdict, pytest.approx(rho))
    assert table.query("quantity == 'f_over_fmsy'")["inside_band"].tolist() == [spread == 1] * 2


def test_forecasts_twice_as_far_off_as_the_last_value_raise_a_flag():
    index = index_of("survey", YEARS, [2.0] * 9 + [4.0])
    series, peels = replace(FLAT, indices=(index,)), [Peel(2008, steady(9))]

    check = hindcast_skill(series, peels, hindcast(series, peels))

    assert check.value == pytest.approx(2)
    assert [flag.flag for flag in failure_flags("cod", [check])] == ["poor_hindcast"]


def test_a_failed_peel_is_named_and_left_out_of_rho():
    peels = [Peel(2008, None), Peel(2007, steady(8, r=0.4 / 1.1))]

    check, _ = retrospective(steady(10, spread=1), FLAT, peels)

    assert (check.verdict, check.value) == ("warn", pytest.approx(0.1))
    assert "over 1 peel:" in check.message
    assert "the peel to 2008, which did not converge" in check.message


def test_no_rho_comes_from_peels_that_all_failed(checkout):
    case = checkout / "tests/cases/unconverged-peels"

    (fit,) = fit_stocks(read_data(case / "data"), load_settings(case / "config.yaml")).values()

    assert set(checks_of(fit).loc[["retrospective", "hindcast"], "verdict"]) == {"not_run"}
    assert "2014, 2015, 2016, 2017 and 2018" in flags_of(fit)["refit_not_converged"]


def test_small_revisions_that_all_go_one_way_are_not_denied():
    """Each peel's r, and so its Fmsy, is a tenth higher: its F/Fmsy is 9% under the full fit's."""
    peels = [Peel(2009 - lost, steady(10 - lost, r=0.44, spread=0.3)) for lost in (1, 2, 3)]

    check, _ = retrospective(steady(10, spread=0.3), FLAT, peels)

    assert check.verdict == "pass"
    assert check.message.startswith("New data have revised F/Fmsy up in 3 of 3 peels, but")
