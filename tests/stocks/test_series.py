"""What a stock's model is given of the tables: its years, errors and groups."""

from pathlib import Path

import lmfit
import numpy as np
import pandas as pd
import pytest

from shoal.errors import InputError
from shoal.flags.series import KINDS
from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.stocks.job import StockJob, stock_jobs
from shoal.stocks.least_squares.fit import fit_least_squares, lmfit_result
from shoal.stocks.least_squares.priors import least_squares_priors
from shoal.stocks.selection import select_series

CASES = Path(__file__).parent.parent / "cases"
YEARS = range(2000, 2006)


def catch(**columns):
    return pd.DataFrame({"year": YEARS, "species": "cod", "catch": 100.0} | columns)


def index(years=YEARS, name="survey", **columns):
    values = np.linspace(2, 1, len(years))
    return pd.DataFrame({"year": years, "species": "cod", "index": name, "value": values} | columns)


@pytest.fixture
def select(tmp_path):
    """The series of "cod" and its flags by name, from tables and the stock's settings."""

    def run(tables=None, **stock):
        for name, rows in ({"catch": catch(), "index": index()} | (tables or {})).items():
            rows.to_csv(tmp_path / f"{name}.csv", index=False)
        jobs, flags = stock_jobs(read_data(tmp_path), Settings(stocks={"default": stock}))
        assert StockJob.from_json(jobs["cod"].to_json()) == jobs["cod"]
        return jobs["cod"].series, {flag.flag: flag.message for flag in flags}

    return run


def test_the_fleets_errors_in_catch_add_as_variances(select):
    trawl = catch(fleet="trawl", catch=300.0, cv=[np.nan, *[0.1] * 5])
    nets = catch(fleet="nets", cv=[np.nan, *[0.4] * 5])

    series, flags = select({"catch": pd.concat([trawl, nets])})

    assert series.catch_cv == pytest.approx([0, *[50 / 400] * 5])
    assert "2000" in flags["missing_cv"]


@pytest.mark.parametrize(
    ("stock", "cv"),
    [({}, ()), ({"model": "jabba"}, (0.1,) * 6), ({"model": "jabba", "catch_cv": 0}, ())],
)
def test_catch_is_exact_except_under_jabba(select, stock, cv):
    assert select(**stock)[0].catch_cv == cv


def test_factors_on_the_sd_of_catch_come_from_the_table_or_the_settings(select):
    tables = {"catch": catch(stdevfac=[2, 2, 1, 1, np.nan, 1])}

    assert select(tables, model="spict")[0].catch_factor == (2, 2, 1, 1, 1, 1)
    series, _ = select(tables, model="spict", catch_sd_factor={2001: 3, 2004: 0.5})
    assert series.catch_factor == (1, 3, 3, 3, 0.5, 0.5)
    assert "catch_sd" in select(tables, model="basic")[1]["unused_setting"]


@pytest.mark.parametrize(
    ("stock", "log_sd"),
    [
        ({}, [0.2, 0.2]),
        ({"observation_sd_floor": 0.15}, [0.25, 0.25]),
        ({"observation_sd_floor": 1, "per_index": {"survey": {"observation_sd_floor": 0}}}, 0.2),
        ({"model": "jabba"}, [0.2, 0.3]),
        ({"model": "jabba", "index_cv": "ignored"}, [0.1, 0.1]),
        ({"model": "spict"}, [0, 0]),
    ],
)
def test_the_known_error_of_an_index(select, stock, log_sd):
    cv = [*[np.sqrt(np.expm1(0.2**2))] * 5, np.nan]

    series, _ = select({"index": index(cv=cv)}, **stock)

    np.testing.assert_allclose(np.sqrt(series.observations().known_variance[-2:]), log_sd, 1e-4)


def test_spict_takes_cvs_as_relative_weights(select):
    series, _ = select({"index": index(cv=[0.1, 0.3] * 3)}, model="spict")

    np.testing.assert_allclose(series.observations().variance_factor, [0.25, 2.25] * 3)


def test_an_index_observed_twice_a_year_is_one_index(select):
    tables = {"index": pd.concat([index(timing=0.9, value=3.0), index(timing=0.25, value=1.0)])}

    (each,), (mean,) = (select(tables, several_a_year=how)[0].indices for how in ("each", "mean"))

    assert each.years[:3] == (2000, 2000, 2001)
    assert (each.values, each.timing) == ((1, 3) * 6, (0.25, 0.9) * 6)
    assert mean.values == (2,) * 6


def test_a_survey_beyond_the_catch_extends_the_series(select):
    tables = {"catch": catch(catch=np.arange(10.0, 16)), "index": index(range(1998, 2007))}

    series, flags = select(tables)

    assert (series.first_year, series.catch[:4]) == (1998, (10, 10, 10, 11))
    assert (series.filled_years, series.catch_cv[:3]) == ((1998, 1999), (1, 1, 0))
    assert series.indices[0].years == tuple(range(1998, 2007))
    assert {"index_before_catch", "index_after_catch"} <= flags.keys()
    assert series.within_catch_years().indices == select(tables, model="basic")[0].indices


@pytest.mark.parametrize(
    ("stock", "first", "last"),
    [
        ({}, 1990, 2008),
        ({"model": "basic"}, 2000, 2005),
        ({"first_year": 1999, "last_year": 2004}, 1999, 2004),
        ({"initial": "K"}, 2000, 2008),
        ({"priors": {"initial_depletion": {"fixed": 0.5}}}, 2000, 2008),
    ],
)
def test_how_far_a_survey_may_reach(select, stock, first, last):
    series, flags = select({"index": index(range(1985, 2012))}, **stock)

    assert series.indices[0].years == tuple(range(first, last + 1))
    assert series.first_year == first
    assert "1985" in flags["index_outside_catch"]


def test_groups_share_a_name_and_one_value_is_enough_in_them(select):
    tables = {"index": pd.concat([index(), index([2003], "extra"), index([2004], "tagging")])}

    series, _ = select(
        tables,
        shared_q=[["survey", "extra"]],
        shared_variance=[["survey", "tagging"]],
        per_index={"tagging": {"absolute": True}},
    )

    extra, survey, tagging = series.indices
    assert extra.q_group == survey.q_group != tagging.q_group == ""
    assert tagging.variance_group == survey.variance_group != extra.variance_group == ""
    with pytest.raises(InputError, match="shared_q: no series 'survy'"):
        select(tables, shared_q=[["survy", "extra"]])


def test_joint_effort_does_not_depend_on_each_fleets_unit(select):
    def effort_with(nets_unit):
        effort = pd.DataFrame({"year": [*YEARS] * 2, "fleet": ["trawl"] * 6 + ["nets"] * 6})
        effort["effort"] = [1, 2, 3, 1, 2, np.nan, *np.full(6, nets_unit)]
        landed = pd.concat([catch(fleet="trawl", catch=180.0), catch(fleet="nets")])
        return select({"catch": landed, "effort": effort}, indices=["cpue:nets"])[0]

    series = effort_with(1.0)

    assert series.effort == pytest.approx([200, 300, 400, 200, 300, 0])
    assert effort_with(24.0).effort == pytest.approx(series.effort)
    assert series.cpue_share == pytest.approx(100 / 280)
    assert series.without("cpue:nets").cpue_share == 0


def test_a_z_score_is_never_fitted(select):
    with pytest.raises(InputError, match=r"survey is negative in 2011-2018.*natural scale"):
        select_series(read_data(CASES / "centred-index" / "data"), Settings())
    centred = index(name="anomaly", value=[1.2, 0.8, 0.3, 0.1, -0.9, -1.5])

    series, flags = select({"index": pd.concat([index(), centred])})

    assert [each.name for each in series.indices] == ["survey"]
    assert "anomaly" in flags["centred_index"]


def test_a_zero_is_flagged_with_its_file_and_a_remedy():
    (flag,) = select_series(read_data(CASES / "zero-index-message" / "data"), Settings()).flags

    assert flag.flag == "zero_index"
    assert all(words in flag.message for words in ("index.csv", "2014", "enter a small value"))


def test_every_flag_of_the_series_is_raised(select):
    nets = catch(fleet="nets", catch=[5, np.nan, 5, 5, 5, 5]).iloc[:-1]
    unindexed = catch(fleet="trawl", species="ling")
    values, timing = [2, 0, -1.5, 2, 2, 2, np.nan, 2], [0.5] * 7 + [np.nan]
    survey = index(range(1995, 2003), value=values, timing=timing, cv=[np.nan] + [0.1] * 7)
    centred = index(name="anomaly", value=[1.2, 0.8, 0.3, 0.1, -0.9, -1.5])
    tables = {"catch": pd.concat([catch(fleet="trawl"), nets, unindexed])}

    _, flags = select(
        tables | {"index": pd.concat([survey, centred])},
        growth=["fox", "schaefer"],
        priors={"r": {"range": [0.1, 0.5]}, "shape": {"fixed": 3}},
        per_index={"survey": {"effort_creep": 0.01, "absolute": True}},
    )

    assert KINDS.keys() - flags.keys() == {"index_outside_catch", "index_after_catch"}


def test_least_squares_keeps_to_the_reported_catch(simulated_stock, data_of):
    stock = simulated_stock(process_sd=0)
    short_catch = stock[["year", "species", "catch"]].iloc[2:-1]
    fits = []
    for data in (data_of(stock, catch=short_catch), data_of(stock.iloc[2:-1])):
        job = stock_jobs(data, Settings())[0]["cod"]
        priors = least_squares_priors(job.series, job.stock)
        fits.append(fit_least_squares(job.series, priors, np.random.default_rng(1)))

    assert fits[0].estimates["K"] == fits[1].estimates["K"]
    assert fits[0].estimates["shape"][0] == 2
    np.testing.assert_allclose(fits[0].fitted[[0, 1, -1]], np.nan)


@pytest.mark.parametrize("unit", [1.0, 1e6])
def test_lmfits_result_is_that_of_a_fit_written_by_hand(simulated_stock, data_of, unit):
    stock = simulated_stock(process_sd=0)

    def residuals(trial):
        biomass, path = trial["K"].value, []
        for removed in stock["catch"]:
            path.append(biomass)
            biomass += trial["r"] * biomass * (1 - biomass / trial["K"]) - removed
        return np.log(stock["value"] / (trial["q"].value * np.array(path)))

    by_hand = lmfit.minimize(residuals, lmfit.create_params(r=0.4, K=1000, q=0.002))
    data = data_of(stock.assign(catch=stock["catch"] * unit))
    job = stock_jobs(data, Settings(stocks={"default": {"initial": "K"}}))[0]["cod"]

    priors = least_squares_priors(job.series, job.stock)
    result = lmfit_result(job.series, priors, np.random.default_rng(1))

    for name, scale in (("r", 1), ("K", unit), ("q", 1 / unit)):
        ours, theirs = result.params[name], by_hand.params[name]
        assert ours.value / scale == pytest.approx(theirs.value, rel=1e-4)
        assert ours.stderr / scale == pytest.approx(theirs.stderr, rel=0.01)
    assert (result.chisqr, result.nfree) == pytest.approx((by_hand.chisqr, by_hand.nfree))
    assert result.params["msy"].value == pytest.approx(result.params["r"] * result.params["K"] / 4)
    assert result.params["msy"].stderr > 0
    assert "[[Correlations]]" in lmfit.fit_report(result)
