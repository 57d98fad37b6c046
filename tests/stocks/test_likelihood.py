"""Every term of the models, against their densities written out plainly."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from shoal.settings.stocks import StockSettings
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import Index, StockSeries
from shoal.stocks.state_space.likelihood import weighted_paths
from shoal.stocks.state_space.model import StateSpaceModel

CATCH = (90.0, 120, 150, 0, 110, 100, 70, 60, 65)
SURVEY = Index(
    "survey",
    (2001, 2002, 2004, 2004, 2006, 2008),
    (0.7, 0.6, 0.55, 0.5, 0.4, 0.45),
    (0.1, 0.1, 0.2, 0.0, 0.1, 0.1),
    (0.0, 0.5, 0.2, 0.8, 1.0, 0.5),
)
CPUE = Index("cpue", (2000, 2003, 2005, 2007), (1.6, 1.0, 1.1, 0.9), (0.0,) * 4, (0.0,) * 4)
PLAIN = StockSeries("cod", 2000, CATCH, (SURVEY, CPUE))
LATE = replace(SURVEY, years=(2001, 2002, 2004, 2004, 2009, 2010), sd_factor=(1, 2, 1, 1, 3, 1))
SHARED = tuple(replace(index, q_group="a", variance_group="b") for index in PLAIN.indices)
CV = (0.3, 0.3, 0.1, 0.1, 0.0, 1.0, 0.1, 0.1, 0.2)
EFFORT = (0, 0, 5.0, 0, 4.0, 4.5, 3.0, 0, 2.0)
MAIN_CPUE = replace(CPUE, catch_share=0.8)
BY_CPUE = replace(PLAIN, indices=(SURVEY, MAIN_CPUE), effort=EFFORT)
VALUES = {
    "r": 0.4,
    "K": 1100.0,
    "initial_depletion": 0.8,
    "shape": 1.6,
    "process_variance": 0.01,
    "process_autocorrelation": 0.6,
    "harvest_variance": 0.03,
    "catch_variance": 0.02,
    "q[survey]": 7e-4,
    "q[cpue]": 1.5e-3,
    "observation_variance[survey]": 0.02,
    "observation_variance[cpue]": 0.04,
}
DERIVED = {
    "msy": {"median": 100, "sd_log": 0.3},
    "b_over_bmsy": {"median": 0.8, "sd_log": 0.5},
    "f_over_fmsy": {"median": 1.2, "sd_log": 0.6},
    "mean_f_over_fmsy": {"median": 0.7, "sd_log": 0.4},
}
CASES = {
    "basic": (PLAIN, {"model": "basic"}),
    "standard": (PLAIN, {}),
    "filled catch": (replace(PLAIN, filled_years=(2005,)), {}),
    "effort": (replace(PLAIN, effort=EFFORT), {}),
    "fitted cpue": (BY_CPUE, {}),
    "quiet start": (PLAIN, {"process_error_from": 2003}),
    "shared": (replace(PLAIN, indices=SHARED), {}),
    "catch error": (replace(PLAIN, catch_cv=CV, filled_years=(2005,)), {"priors": DERIVED}),
    "later survey": (replace(PLAIN, indices=(LATE, CPUE)), {}),
    "jabba": (replace(PLAIN, catch_cv=CV), {"model": "jabba", "priors": DERIVED}),
    "spict": (replace(PLAIN, catch_factor=(2.0,) * 4 + (1.0,) * 5), {"model": "spict"}),
}


def model_of(case):
    series, settings = CASES[case]
    return StateSpaceModel(series, StockSettings(**settings), "pella-tomlinson")


def point_of(model, factors=1.0):
    logs = np.log(list(VALUES.values())) + np.log(factors)
    return model.coordinates.points(dict(zip(VALUES, np.exp(logs)[:, None], strict=True)))


def plain_log_density(case, priors, values, x, u):
    """Of the log parameters, log(B/K) and any log errors in catch, one year at a time."""
    (series, settings), normal = CASES[case], stats.norm.logpdf
    r, k, m = values["r"], values["K"], values["shape"]
    reported = np.array([*CATCH, *CATCH[-1:] * (len(x) - 1 - len(CATCH))])
    catch, biomass, total = reported * np.exp(u), k * np.exp(x), 0.0

    expected, error = values["initial_depletion"] * k, 0.0
    for t, now in enumerate(biomass):
        since = 2000 + t - settings.get("process_error_from", 2000)
        rho = values.get("process_autocorrelation", 0.0) if since > 0 else 0.0
        sd = np.sqrt(values["process_variance"] * (1 - rho**2)) if since >= 0 else 0.01
        total += normal(np.log(now / expected), rho * error, sd)
        error = np.log(now / expected)
        expected = now + r * now * (1 - (now / k) ** (m - 1)) / (m - 1) - [*catch, 0][t]

    for index in series.indices:
        for i, year in enumerate(index.years):
            level = np.interp(year - 2000 + index.timing[i], range(len(x)), np.log(biomass))
            extra = values[f"observation_variance[{index.name}]"]
            extra *= index.sd_factor[i] ** 2 if index.sd_factor else 1
            sd = np.sqrt(np.log(1 + index.cv[i] ** 2) + extra)
            total += normal(np.log(index.values[i] / values[f"q[{index.name}]"]), level, sd)

    variance = np.log(1 + np.square(series.catch_cv or [0.0] * 9))
    variance += values.get("catch_variance", 0.0) * np.square(series.catch_factor or 1.0)
    variance = np.r_[variance, np.ones(len(catch) - 9)]
    total += normal(u[variance > 0], 0, np.sqrt(variance[variance > 0])).sum()
    is_known = (catch > 0) & (
        (variance > 0) | ~np.isin(2000 + np.arange(len(u)), series.filled_years)
    )
    for t in range(1, len(catch) if "harvest_variance" in values else 0):
        has_effort = series.effort and EFFORT[t] and EFFORT[t - 1]
        if is_known[t] and is_known[t - 1] and not (has_effort and series.cpue_share):
            step = np.log(catch[t] / biomass[t] * biomass[t - 1] / catch[t - 1])
            total += normal(step, 0, np.sqrt(values["harvest_variance"]))

    bmsy, rho = k * m ** (-1 / (m - 1)), values.get("process_autocorrelation", 0.0)
    quantities = values | {
        "fmsy": r / m,
        "msy": r / m * bmsy,
        "autocorrelation_odds": (1 + rho) / (1 - rho),
        "mean_f_over_fmsy": catch[:9].sum() / biomass[:9].sum() / (r / m),
        "biomass": biomass[8],
        "b_over_bmsy": biomass[8] / bmsy,
        "f_over_fmsy": (reported if case == "jabba" else catch)[8] / biomass[8] / (r / m),
    }
    if case == "spict":
        quantities["catch_sd_ratio"] = (
            values["catch_variance"] / values["harvest_variance"]
        ) ** 0.5
        for name in ("survey", "cpue"):
            ratio = values[f"observation_variance[{name}]"] / values["process_variance"]
            quantities[f"observation_sd_ratio[{name}]"] = ratio**0.5
    free = {name: log_prior(prior) for name, prior in priors.items() if not prior.fixed}
    return total + sum(prior.log_density(np.log(quantities[name])) for name, prior in free.items())


@pytest.mark.parametrize("case", CASES)
def test_a_weight_is_the_density_of_its_path_over_that_of_drawing_it(case):
    """The second comes from the shocks' density and a numerical Jacobian."""
    model, rng, gaps = model_of(case), np.random.default_rng(1), []
    count, states = model.shock_count, len(model.evidence.catch) + 1
    nudges = 1e-5 * np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])
    for mode_steps in (1, 2, 3, 5):
        point = point_of(model, rng.lognormal(0, 0.1, len(VALUES)))
        shocks = rng.standard_normal((count, 1))

        logs, paths = model.log_density(np.tile(point, 2 * count + 1), shocks + nudges, mode_steps)

        jacobian = (paths[:, 1 : count + 1] - paths[:, count + 1 :]) / 2e-5
        is_random = np.diag(jacobian) != 0
        drawing = stats.norm.logpdf(shocks[is_random]).sum()
        drawing -= np.linalg.slogdet(jacobian[is_random][:, is_random])[1]
        values = {name: value.item() for name, value in model.parameters(point).items()}
        x, u = paths[:states, 0], paths[states:, 0] if count > states else np.zeros(states - 1)
        gaps.append(logs[0] + drawing - plain_log_density(case, model.priors, values, x, u))

    np.testing.assert_allclose(gaps, 0, atol=1e-6)


@pytest.mark.parametrize("case", ["standard", "quiet start", "later survey", "spict"])
def test_weights_are_even_where_errors_are_small(case):
    """A wrong backward filter would still be exact, and show only as noise."""
    model = model_of(case)
    shocks = 0.01 * np.random.default_rng(1).standard_normal((model.shock_count, 100))

    parameters = model.coordinates.for_likelihood(np.tile(point_of(model), 100))

    logs, _, _ = weighted_paths(parameters, shocks, model.evidence, 30)

    assert logs.std() < 1e-4


def test_shared_parameters_are_one():
    model = model_of("shared")

    values = model.parameters(model.dispersed_start(5, np.random.default_rng(1)))

    assert model.dim == model_of("standard").dim - 2
    for name in ("q", "observation_variance"):
        np.testing.assert_array_equal(values[f"{name}[survey]"], values[f"{name}[cpue]"])


def test_a_posterior_holds_the_errors_that_projections_start_from():
    model = model_of("later survey")
    point = point_of(model)
    _, paths = model.log_density(point, np.ones((model.shock_count, 1)), 3)

    posterior = model.posterior(model.parameters(point[:, None]), paths.T[None])

    draws, biomass = posterior.draws("cod"), posterior.all_biomass[0, 0]
    before, catch = biomass[8:-1], 65 * np.exp(paths[-3:, 0])
    expected = before + 0.4 * before * (1 - (before / 1100) ** 0.6) / 0.6 - catch
    assert (draws.years[-1], len(biomass)) == (2009, 12)
    errors = np.r_[draws.last_process_error, draws.later_process_errors[0]]
    np.testing.assert_allclose(errors, np.log(biomass[9:] / expected))
    assert draws.process_autocorrelation == pytest.approx(0.6)


def test_projections_get_the_whole_change_in_harvest_rate_where_the_walk_skips_years():
    catch = tuple(100 * np.exp(0.3 * (np.arange(9) % 2)))
    series = replace(BY_CPUE, catch=catch)
    model = StateSpaceModel(series, StockSettings(), "pella-tomlinson")

    steady = model.posterior(model.parameters(point_of(model)[:, None]), np.zeros((1, 1, 10)))

    assert steady.draws("cod", series).harvest_sd == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("changes", "is_estimated"),
    [
        ({}, False),
        ({"effort": EFFORT}, True),
        ({"indices": BY_CPUE.without("cpue").indices}, True),
        ({"indices": (LATE, MAIN_CPUE)}, True),
    ],
)
def test_the_walk_has_no_sd_to_report_where_it_skips_every_year(changes, is_estimated):
    series = replace(BY_CPUE, **{"effort": (1.0,) * 9} | changes)

    model = StateSpaceModel(series, StockSettings(), "pella-tomlinson")

    assert ("harvest_variance" in model.coordinates.free) == is_estimated
