"""Priors as people state them, against scipy.stats, and what stated settings imply."""

import json

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import integrate, stats

from shoal.errors import InputError
from shoal.runs.history.provenance import resolved as in_manifest
from shoal.settings import Settings
from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.job import StockJob, stock_jobs
from shoal.stocks.model_choice import has_default_exploitation, resolved
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.priors.stated import stated_priors
from shoal.stocks.series.observations import Index, StockSeries

SERIES = StockSeries(
    "cod",
    2000,
    (10.0, 50.0, 20.0),
    tuple(
        Index(name, (2000, 2001, 2002), (3.0, 2.0, 1.0), (0.0,) * 3, (0.0,) * 3, name, (), group)
        for name, group in (("a", "a"), ("b", "a"), ("c", ""))
    ),
)
WIDE = {"range": [0.01, 0.5]}
LOG_SD = np.sqrt(np.log(1.25))  # of a CV of 0.5
FORMS = [
    ({"mean": 0.3, "cv": 0.5}, stats.lognorm(LOG_SD, scale=0.3 / np.sqrt(1.25))),
    ({"mean": 0.3, "sd": 0.15}, stats.lognorm(LOG_SD, scale=0.3 / np.sqrt(1.25))),
    ({"median": 0.3, "cv": 0.5}, stats.lognorm(LOG_SD, scale=0.3)),
    ({"dist": "normal", "mean": 0.4, "cv": 0.1}, stats.norm(0.4, 0.04)),
    ({"dist": "half_normal", "sd": 0.2}, stats.halfnorm(scale=0.2)),
    ({"dist": "beta", "alpha": 5, "beta": 0.8}, stats.beta(5, 0.8)),
    ({"dist": "beta", "mean": 0.4, "cv": 0.25}, stats.beta(9.2, 13.8)),
    ({"dist": "uniform", "min": 0.2, "max": 0.6}, stats.uniform(0.2, 0.4)),
    ({"dist": "inverse_gamma", "shape": 4, "scale": 1}, stats.invgamma(4)),
]
CHANCES = np.array([0.05, 0.3, 0.5, 0.95])


def priors_of(growth="pella-tomlinson", **settings):
    return stated_priors(SERIES, StockSettings(**settings), growth)


def assert_density_matches_quantiles(distribution):
    """The sampler uses only the density, and the summaries only the quantiles."""
    ends = distribution.quantile(CHANCES)
    masses = [
        integrate.simpson(np.exp(distribution.log_density(grid)), x=grid)
        for grid in np.linspace(ends[:-1], ends[1:], 401).T
    ]
    np.testing.assert_allclose(masses / np.sum(masses), np.diff(CHANCES) / 0.9, rtol=1e-4)


@pytest.mark.parametrize(("form", "truth"), FORMS)
def test_each_form_is_the_distribution_that_it_names(form, truth):
    distribution = log_prior(Prior(**form))

    np.testing.assert_allclose(np.exp(distribution.quantile(CHANCES)), truth.ppf(CHANCES))
    assert_density_matches_quantiles(distribution)


@pytest.mark.parametrize(("form", "truth"), FORMS)
def test_a_prior_on_an_sd_gives_its_square_to_the_variance(form, truth):
    distribution = log_prior(priors_of(priors={"process_sd": form})["process_variance"])

    np.testing.assert_allclose(np.exp(distribution.quantile(CHANCES) / 2), truth.ppf(CHANCES))
    assert_density_matches_quantiles(distribution)


@pytest.mark.parametrize(("form", "truth"), [FORMS[3], FORMS[6], FORMS[7]])
def test_a_prior_on_bmsy_over_k_holds_for_that_ratio(form, truth):
    distribution = log_prior(priors_of(priors={"bmsy_over_k": form})["shape"])

    shape = np.exp(distribution.quantile(CHANCES))
    np.testing.assert_allclose(shape ** (1 / (1 - shape)), truth.ppf(CHANCES), rtol=1e-3)
    assert_density_matches_quantiles(distribution)


@pytest.mark.parametrize(("ratio", "shape"), [(0.5, 2.0), (np.exp(-1), 1.0), (0.4, 1.188)])
def test_a_fixed_bmsy_over_k_fixes_the_shape(ratio, shape):
    fixed = priors_of(priors={"bmsy_over_k": {"fixed": ratio}})["shape"].fixed
    assert fixed == pytest.approx(shape, abs=5e-4)


@pytest.mark.parametrize(
    ("priors", "words"),
    [
        ({"K": {"mean": 100}}, "needs cv"),
        ({"K": {"mean": 100, "cv": 25}}, "write 25% as 0.25"),
        ({"K": {"median": 100, "cv": 1, "sd_log": 1}}, "remove cv"),
        ({"q": {"dist": "beta", "mean": 0.9, "cv": 0.5}}, "cv under 0.333"),
        ({"q": {"dist": "beta", "mean": 1, "cv": 0.1}}, "mean under 1"),
        ({"process_sd": WIDE, "process_variance": WIDE}, "not both"),
        ({"msy": {"fixed": 100}}, "cannot be fixed"),
    ],
)
def test_a_prior_that_means_nothing_is_refused(priors, words):
    with pytest.raises(ValidationError, match=words):
        StockSettings(priors=priors)


def test_bmsy_over_k_in_percent_is_refused():
    with pytest.raises(InputError, match="fraction of K"):
        priors_of(priors={"bmsy_over_k": {"fixed": 40}})


def test_a_prior_on_one_index_holds_for_those_that_share_its_q():
    priors = priors_of(per_index={"b": {"absolute": True}})

    assert priors["q[a]"] == priors["q[b]"] == Prior(median=1, cv=0.2)
    assert "q[c]" not in priors
    with pytest.raises(InputError, match="differ"):
        priors_of(per_index={"a": {"q": WIDE}, "b": {"q": {"fixed": 1}}})


def test_jabba_takes_a_typed_mean_for_the_median():
    priors = priors_of(model="jabba", priors={"initial_depletion": {"mean": 1, "cv": 0.25}})

    medians = {name: np.exp(log_prior(priors[name]).moments[0]) for name in ("K", "r")}
    assert medians == pytest.approx({"K": 8 * 50, "r": 0.2})
    assert log_prior(priors["initial_depletion"]).moments == pytest.approx((0, 0.246), abs=1e-3)


def test_spicts_priors_on_ratios_can_be_turned_off():
    ratios = {"catch_sd_ratio", "observation_sd_ratio[c]"}

    assert ratios <= priors_of(model="spict").keys()
    assert not ratios & priors_of(model="spict", priors={"alpha": False, "beta": False}).keys()


PUBLISHED = {"K": WIDE, "process_variance": WIDE, "observation_variance": WIDE}


@pytest.mark.parametrize(
    ("stated", "model", "growth", "has_default_prior"),
    [
        ({}, "standard", "pella-tomlinson", True),
        ({"growth": "fox"}, "standard", "fox", True),
        ({"resilience": "low"}, "standard", "pella-tomlinson", True),
        ({"priors": {"r": WIDE}}, "standard", "schaefer", True),
        ({"priors": {"fmsy": {"fixed": 0.2}}}, "standard", "schaefer", True),
        ({"priors": {"K": WIDE}}, "standard", "pella-tomlinson", False),
        ({"per_index": {"c": {"q": WIDE}}}, "standard", "pella-tomlinson", False),
        ({"per_index": {"unfitted": {"q": WIDE}}}, "standard", "pella-tomlinson", True),
        ({"exploitation": "light"}, "standard", "pella-tomlinson", False),
        ({"priors": PUBLISHED}, "basic", "schaefer", False),
        ({"priors": PUBLISHED, "model": "standard"}, "standard", "pella-tomlinson", False),
        ({"model": "jabba"}, "jabba", "schaefer", False),
        ({"model": "spict", "priors": {"r": WIDE}}, "spict", "pella-tomlinson", False),
    ],
)
def test_what_is_stated_keeps_its_meaning(stated, model, growth, has_default_prior):
    settings = Settings(stocks={"default": stated})
    stored = Settings.model_validate(json.loads(json.dumps(in_manifest(settings))))
    job = StockJob(SERIES, stored.for_stock("cod"), settings.mcmc, settings.diagnostics, 1)

    stock = StockJob.from_json(job.to_json()).stock

    assert (stock.model, stock.growth) == (model, [growth])
    assert has_default_exploitation(SERIES, stock) == has_default_prior
    assert stock.least_squares_growth == stated.get("growth", "schaefer")
    assert resolved(stock) == stock


def test_a_job_stored_before_there_were_models_is_basic():
    settings = Settings()
    job = StockJob(SERIES, StockSettings(), settings.mcmc, settings.diagnostics, 1)
    tree = json.loads(job.to_json()) | {"stock": {"growth": ["schaefer"]}}

    assert StockJob.from_json(json.dumps(tree)).stock.model == "basic"


def test_a_range_of_r_in_the_priors_table_keeps_schaefers_curve(simulated_stock, data_of):
    def growth(**row):
        data = data_of(simulated_stock(), priors=[{"species": "cod"} | row])
        return stock_jobs(data, Settings())[0]["cod"].stock.growth

    assert growth(r_low=0.2, r_high=0.6) == ["schaefer"]
    assert growth(resilience="medium") == ["pella-tomlinson"]


def test_a_stocks_entry_replaces_the_default_in_whichever_form_it_was_stated():
    default = {"priors": {"process_variance": WIDE, "mean_f_over_fmsy": WIDE}}
    own = {"priors": {"process_sd": {"fixed": 0.1}}, "exploitation": "heavy"}
    stock = Settings(stocks={"default": default, "cod": own}).for_stock("cod")

    priors = stated_priors(SERIES, stock, "fox")

    assert priors["process_variance"].fixed == pytest.approx(0.01)
    assert priors["mean_f_over_fmsy"].median == 2
