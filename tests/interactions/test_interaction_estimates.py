import numpy as np
import pytest
from numpy.testing import assert_allclose

from interactions import simulated_community as simulated
from shoal.interactions.estimation.coefficients import coefficient_priors
from shoal.interactions.estimation.elasticity import (
    Bounds,
    demand_slope,
    elasticity_draws,
    substitution_slope,
)
from shoal.interactions.estimation.joint_fit import fit_jointly
from shoal.settings.interactions import Coefficient
from shoal.settings.prior import Prior

ESTIMATORS = [(substitution_slope, simulated.SIGMA), (demand_slope, simulated.ETA)]


def fitted(community, given):
    fits = [community[1][species] for species in simulated.SPECIES]
    priors = coefficient_priors(simulated.SPECIES, given, estimate=True)
    return fits, fit_jointly(fits, priors, 2000, 400, np.random.default_rng(1))


def test_with_no_interaction_the_joint_fit_gives_each_stocks_own_posterior(community):
    zero = Coefficient(fixed=0)
    fits, joint = fitted(community, {"prey": {"predator": zero}, "predator": {"prey": zero}})

    for column, fit in enumerate(fits):
        pairs = (
            (joint.community.r[:, column], fit.draws.r),
            (joint.community.K[:, column], fit.draws.K),
            (joint.community.biomass[column][:, -1], fit.draws.biomass[:, -1]),
        )
        for together, alone in np.log([[np.resize(d, 2000) for d in pair] for pair in pairs]):
            assert together.mean() == pytest.approx(alone.mean(), abs=0.2 * alone.std())
            assert together.std() == pytest.approx(alone.std(), rel=0.15)


def test_a_fixed_coefficient_is_kept_and_the_other_recovered_under_a_prior_of_its_own(community):
    given = {
        "prey": {"predator": Coefficient(fixed=0.9)},
        "predator": {"prey": Coefficient(range=(-1, 1))},
    }
    _, joint = fitted(community, given)

    assert_allclose(joint.community.gamma[:, 0, 1], 0.9)
    low, high = np.quantile(joint.community.gamma[:, 1, 0], [0.025, 0.975])
    assert low < -0.25 < high < 0
    assert joint.converged and joint.prior_spread_kept[1, 0] < 0.3


@pytest.mark.parametrize(("estimator", "truth"), ESTIMATORS)
@pytest.mark.parametrize("years", [8, 45])
def test_intervals_on_elasticities_cover_the_truth_when_landings_answer_to_demand(
    estimator, truth, years
):
    rng = np.random.default_rng(2)
    slopes = [estimator(*simulated.market_series(rng, years)) for _ in range(300)]
    lower, upper = np.transpose([slope.interval for slope in slopes])
    assert 0.9 < np.mean((lower < 1 / truth) & (1 / truth < upper)) < 0.995
    assert np.median([slope.estimate for slope in slopes]) == pytest.approx(1 / truth, rel=0.15)


@pytest.mark.parametrize(("estimator", "truth"), ESTIMATORS)
def test_exact_prices_give_the_elasticities_exactly_in_any_units(estimator, truth):
    _, landings, stock = simulated.market_series(np.random.default_rng(3), 12)
    price = simulated.ces_prices(landings, np.ones(3), simulated.SIGMA, simulated.ETA)
    landings[1, 4] = np.nan
    assert estimator(price * 1e5, landings * 1e-3, stock).estimate == pytest.approx(1 / truth)


@pytest.mark.parametrize(("estimator", "_"), ESTIMATORS)
def test_prices_from_a_wider_market_tell_nothing_and_need_a_prior(estimator, _):
    rng = np.random.default_rng(4)
    price, landings, stock = simulated.market_series(rng, 30)
    slope = estimator(rng.lognormal(0, 0.1, price.shape), landings, stock)

    assert not slope.is_identified and elasticity_draws(slope, None, 10, rng) is None
    assert_allclose(elasticity_draws(slope, Prior(fixed=2), 10, rng), 2)
    assert not estimator(np.ones(price.shape), landings, stock).is_identified
    assert estimator(price[:, :4], landings[:, :4], stock[:, :4]) is None


@pytest.mark.parametrize(("estimator", "truth"), ESTIMATORS)
def test_without_an_instrument_the_bounds_cover_what_a_plain_regression_misses(estimator, truth):
    rng = np.random.default_rng(5)
    slopes = [estimator(*simulated.market_series(rng, 45, follows_stock=False)) for _ in range(200)]
    bounds = [slope for slope in slopes if isinstance(slope, Bounds)]
    assert len(bounds) > 100
    covers = [
        [b.interval[0] < 1 / truth < each.interval[1] for each in (b, b.plain)] for b in bounds
    ]
    together, plain = np.mean(covers, axis=0)
    assert together > 0.93 and plain < 0.9
