"""Each check passes on data that follow the model, and fails on the fault that it looks for."""

import itertools
from functools import partial

import numpy as np
import pytest

from shoal.stocks.diagnostics.residuals import runs_probability
from stock_jobs import checks_of, flags_of

ALL_CHECKS = {"diagnostics": {"enabled": True}, "mcmc": {"min_ess": 4000}}
NEARLY_EXACT = {"process_variance": {"fixed": 1e-4}}


@pytest.fixture
def fit_of(fit_of):
    """The simulated stock follows the basic model: its harvest rate is no random walk."""
    return partial(fit_of, model="basic")


def test_an_informative_stock_passes_every_check(simulated_stock, fit_of):
    fit = fit_of(simulated_stock(process_sd=0.02, observation_sd=0.04), settings=ALL_CHECKS)

    assert checks_of(fit)["verdict"].tolist() == ["pass"] * 10
    assert set(fit.tables["diagnostic_series"]["check"]) == set(checks_of(fit).index)
    assert flags_of(fit) == {}


@pytest.mark.parametrize("signs", ["++++----", "++--++--+", "+-+-+-+-", "+++++++--+"])
def test_the_runs_probability_equals_enumeration(signs):
    def runs(order):
        return len(list(itertools.groupby(order)))

    places = itertools.combinations(range(len(signs)), signs.count("+"))
    orders = [[place in chosen for place in range(len(signs))] for chosen in places]

    found = runs_probability(np.array([1.0 if sign == "+" else -1.0 for sign in signs]))

    assert found == pytest.approx(np.mean([runs(order) <= runs(signs) for order in orders]))


def test_a_cycle_in_the_index_fails_the_runs_test(simulated_stock, fit_of):
    stock = simulated_stock(process_sd=0, observation_sd=0.01)
    stock["value"] *= np.exp(0.3 * np.sin(stock["year"] / 1.7))

    fit = fit_of(stock, settings=ALL_CHECKS, priors=NEARLY_EXACT)

    assert "survey stay on one side" in flags_of(fit)["residual_pattern"]


def test_an_outlier_fails_the_predictive_check_and_is_named(simulated_stock, fit_of):
    stock = simulated_stock()
    stock.loc[stock["year"] == 2001, "value"] *= 30

    assert "2001" in flags_of(fit_of(stock, settings=ALL_CHECKS))["poor_fit"]


def test_drifting_catchability_shows_as_a_process_trend(simulated_stock, fit_of):
    stock = simulated_stock(process_sd=0.01, observation_sd=0.01)
    stock["value"] *= np.exp(-0.002 * (stock["year"] - 2005) ** 2)
    known = {"r": {"fixed": 0.01}, "K": {"fixed": 1e7}}

    fit = fit_of(
        stock.assign(value=stock["value"] / stock["biomass"]), settings=ALL_CHECKS, priors=known
    )

    assert "fall over time" in flags_of(fit)["process_trend"]


def test_mohns_rho_and_mase_equal_those_of_separate_fits(simulated_stock, fit_of):
    """An index that falls away in the last years makes earlier fits look too hopeful."""
    stock = simulated_stock()
    stock["value"] *= 0.7 ** np.maximum(stock["year"] - 2014, 0)
    priors = {"K": {"range": [500, 2000]}, "process_variance": {"fixed": 0.05**2}}

    fit = fit_of(stock, settings=ALL_CHECKS, priors=priors)

    gaps, errors, seen = [], [], np.log(stock["value"].to_numpy())
    for end in range(24, 29):
        peel = fit_of(stock.head(end + 1), priors=priors)
        gaps.append(
            np.median(peel.draws.biomass[:, end]) / np.median(fit.draws.biomass[:, end]) - 1
        )
        forecast = peel.posterior.parameters["q[survey]"].ravel() * peel.draws.biomass[:, -1]
        errors.append(abs(np.log(np.median(forecast)) - seen[end + 1]))
    rho = float(checks_of(fit).loc["retrospective", "message"].split("biomass ")[1].split(",")[0])
    assert rho == pytest.approx(np.mean(gaps), abs=0.04)
    assert "revise the stock down" in flags_of(fit)["retrospective_pattern"]
    mase = np.mean(errors) / np.abs(np.diff(seen[24:])).mean()
    assert checks_of(fit).loc["hindcast", "value"] == pytest.approx(mase, rel=0.05)


def test_prior_sensitivity_equals_a_refit_with_the_moved_prior(simulated_stock, fit_of):
    def fit_with(median):
        prior = {"dist": "lognormal", "median": median, "sd_log": 0.4}
        settings = {"diagnostics": {"peels": 1}, "mcmc": {"min_ess": 30_000}}
        return fit_of(simulated_stock().head(8), settings=settings, priors={"r": prior})

    fit, moved = fit_with(0.3), fit_with(0.3 * np.exp(0.4))

    curve = fit.tables["diagnostic_series"].query("panel == 'msy' and series == 'r' and x == 1")
    before, after = (np.median(f.draws.r * f.draws.K) for f in (fit, moved))
    assert curve["y"].item() == pytest.approx(after / before - 1, abs=0.03)
    assert after / before > 1.1


def test_a_flat_short_series_is_flagged_and_never_passes_unrun_checks(simulated_stock, fit_of):
    stock = simulated_stock().head(3).assign(catch=50.0, value=[1.0, 1.05, 0.98])

    fit = fit_of(stock, settings=ALL_CHECKS)

    assert {"prior_dominated", "prior_sensitive", "unidentified", "wide_interval"} <= set(
        flags_of(fit)
    )
    unrun = ["runs_test", "process_trend", "retrospective", "hindcast"]
    assert set(checks_of(fit).loc[unrun, "verdict"]) == {"not_run"}


def test_a_prior_that_the_data_contradict_is_flagged(simulated_stock, fit_of):
    fit = fit_of(simulated_stock(), priors={"observation_variance": {"range": [1, 4]}})

    assert "observation_variance[survey]" in flags_of(fit)["prior_conflict"]


def test_catches_that_empty_the_stock_are_flagged(simulated_stock, fit_of):
    brief = {"mcmc": {"max_steps": 200}}

    fit = fit_of(simulated_stock(), settings=brief, priors=NEARLY_EXACT | {"K": {"fixed": 20}})

    assert "biomass_floor" in flags_of(fit)


def test_the_step_cap_is_flagged(simulated_stock, fit_of):
    fit = fit_of(simulated_stock(), settings={"mcmc": {"max_steps": 8}})

    assert "mcmc.max_steps" in flags_of(fit)["not_converged"]


def test_prior_and_posterior_densities_each_hold_all_their_mass(simulated_stock, fit_of):
    table = fit_of(simulated_stock()).tables["prior_posterior"].query("quantity == 'K'")

    masses = [np.trapezoid(table[name], np.log(table["value"])) for name in ("prior", "posterior")]

    assert masses == pytest.approx([1, 1], abs=0.03)


def test_a_biomass_index_far_from_the_fitted_biomass_is_flagged(simulated_stock, fit_of):
    stock = simulated_stock().assign(index="ssb_xsa")
    near, far = (stock.assign(value=stock["value"] / 0.002 * share) for share in (0.8, 0.1))

    assert "index_scale" in flags_of(fit_of(far))
    assert "index_scale" not in flags_of(fit_of(near))
    assert "index_scale" not in flags_of(fit_of(far, priors={"q": {"range": [0.05, 0.2]}}))


def test_a_rise_that_growth_cannot_explain_is_flagged(simulated_stock, fit_of):
    stock = simulated_stock().assign(value=1.1 ** np.arange(30))

    fit = fit_of(stock, initial="K", priors={"r": {"fixed": 0.001}, "K": {"fixed": 1e6}})

    assert "above_capacity" in flags_of(fit)
