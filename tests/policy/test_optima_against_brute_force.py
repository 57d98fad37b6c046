"""Every optimum is global, on random fisheries with several peaks."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import brute_force
from brute_force import SHAPES, random_fishery, search
from shoal.policy import incentives, optima
from shoal.policy.branch_and_bound import global_optima
from shoal.policy.fishery import Fishery
from shoal.policy.objective import catch_objective, profit_objective
from shoal.policy.risk import Risk, risk_averse_mmey
from shoal.policy.scan import local_maxima
from shoal.policy.thresholds import aversion_thresholds, first_order_thresholds
from shoal.stocks.growth_curve import equilibrium_depletion

every_shape = pytest.mark.parametrize("shapes", SHAPES)
with_and_without_background = pytest.mark.parametrize("background", [False, True])


def assert_is_global(function, effort, top=1e4):
    best, height, peaks = search(function, top)
    assert function(np.array([effort]))[0] >= height - 1e-11 * abs(height) - 1e-14
    assert effort == pytest.approx(best, rel=1e-4, abs=1e-9)
    return peaks


@every_shape
@with_and_without_background
def test_mmsy_and_mmey(shapes, background):
    fishery, peaks = random_fishery(1, shapes, background=background), []
    for draw, (mmsy, mmey) in enumerate(
        zip(optima.mmsy(fishery), optima.mmey(fishery), strict=True)
    ):
        peaks.append(assert_is_global(partial(brute_force.total_catch, fishery, draw), mmsy))
        peaks.append(assert_is_global(partial(brute_force.profit, fishery, draw), mmey))
    assert max(peaks) > 1


@every_shape
def test_mmey_under_a_biomass_floor(shapes):
    fishery = random_fishery(2, shapes)
    caps = optima.effort_cap(fishery, 0.05)
    assert (fishery.biomass(caps) / fishery.bmsy).min(axis=1) == pytest.approx(0.05, rel=1e-6)
    for draw, effort in enumerate(optima.mmey(fishery, caps)):
        assert_is_global(partial(brute_force.profit, fishery, draw), effort, caps[draw])


@every_shape
@pytest.mark.parametrize("price_sd", [0.0, 1.0])
@pytest.mark.parametrize("copies", [1, 30], ids=["few draws", "many draws"])
def test_risk_averse_mmey(shapes, price_sd, copies):
    fishery = random_fishery(3, shapes, draws=15, background=True)
    root = np.random.default_rng(3).normal(size=(6, 6)) * np.r_[[price_sd] * 5, 0.05][:, None]
    covariance, levels = root @ root.T, [0.0, 0.01, 0.3, 10.0]
    risk = Risk.of(covariance[5, 5], covariance[:5, :5], covariance[5, :5])

    def utility(draw, aversion, efforts):
        exposure = np.column_stack([brute_force.fleet_catch(fishery, draw, efforts), -efforts])
        variance = ((exposure @ covariance) * exposure).sum(axis=1)
        return brute_force.profit(fishery, draw, efforts) - aversion / 2 * variance

    path = risk_averse_mmey(fishery.take(np.tile(np.arange(15), copies)), risk, levels)[-15:]
    for (draw, level), effort in np.ndenumerate(path):
        assert_is_global(partial(utility, draw, levels[level]), effort)


@with_and_without_background
def test_both_solvers_agree_on_logistic_growth(background):
    fishery = random_fishery(4, "logistic", draws=2000, species=13, background=background)
    penalties = np.tile(np.r_[0, np.geomspace(1e-5, 10, 9)], (2000, 1))
    for objective in (catch_objective(fishery), profit_objective(fishery)):
        searched = global_optima(objective, penalties, np.full(2000, np.inf))
        np.testing.assert_allclose(searched, optima.maximise(objective, penalties), rtol=1e-9)


def test_the_compiled_search_also_takes_the_smaller_of_tied_efforts():
    objective = profit_objective(Fishery.of(r=[1, 4], K=[2, 1], q=1))
    effort = global_optima(objective, np.zeros((1, 1)), np.array([np.inf]))
    assert effort[0, 0] == pytest.approx(2 / 3)


@every_shape
def test_local_maxima_are_those_of_a_fine_grid(shapes):
    fishery = random_fishery(5, shapes, draws=12).with_cost(1e-4)
    for draw in range(12):
        *_, peaks = search(partial(brute_force.profit, fishery, draw))
        assert len(local_maxima(fishery.take([draw]))) == peaks


@every_shape
@with_and_without_background
def test_open_access_is_where_profit_ends(shapes, background):
    fishery = random_fishery(6, shapes, background=background)
    for draw, effort in enumerate(optima.open_access(fishery)):
        if np.isinf(effort):
            assert fishery.cost[draw] == 0
            assert (fishery.shape[draw] <= 1).any()
            continue
        before, after = brute_force.profit(fishery, draw, effort * np.array([1 - 1e-7, 1 + 1e-7]))
        assert after <= 0 < before or effort == optima.mmey(fishery)[draw] == 0


@every_shape
def test_species_mey_is_the_mmey_of_that_species_alone(shapes):
    fishery = random_fishery(7, shapes, background=True)
    own = optima.species_mey(fishery)
    for species in range(5):
        alone = replace(fishery, price=fishery.price * (np.arange(5) == species))
        expected = np.where(fishery.q[:, species] > 0, optima.mmey(alone), np.inf)
        np.testing.assert_allclose(own[:, species], expected, rtol=1e-9)


@every_shape
def test_discounted_mmey_is_the_first_steady_state_above_mmey(shapes):
    fishery = random_fishery(8, shapes, draws=15, background=True)
    static, discounted = optima.mmey(fishery), optima.discounted_mmey(fishery, 0.05)
    np.testing.assert_allclose(optima.discounted_mmey(fishery, 0.0), static, rtol=1e-7)
    for draw in np.flatnonzero(static):
        states = local_maxima(fishery.take([draw]), 0.05)
        assert discounted[draw] == pytest.approx(states[states >= static[draw]][0], rel=1e-8)


def test_discounted_mmey_follows_clarks_golden_rule():
    r, k, q, price, cost, rate = 0.5, 1000.0, 0.002, 3.0, 1.5, 0.08
    z = cost / (price * q * k)
    stock = k / 4 * (z + 1 - rate / r + np.sqrt((z + 1 - rate / r) ** 2 + 8 * z * rate / r))
    fishery = Fishery.of(r, k, q, price, cost)
    assert fishery.biomass(optima.discounted_mmey(fishery, rate))[0, 0] == pytest.approx(stock)


@every_shape
def test_the_sustainable_cost_is_the_least_that_ends_overharvest(shapes):
    fishery = random_fishery(9, shapes, draws=300)
    c_sus = incentives.sustainable_cost(fishery).c_sus
    for factor, is_overharvested in ((0.999, c_sus > 0), (1.001, False)):
        effort = optima.mmey(fishery.with_cost(factor * c_sus))
        assert (fishery.is_overharvested(effort).any(axis=1) == is_overharvested).all()


@every_shape
def test_the_landing_tax_gives_the_taxed_effort(shapes):
    fishery = random_fishery(10, shapes).with_cost(0.05)
    tax = incentives.sustainable_cost(fishery)
    taxed = replace(fishery, price=fishery.price * (1 - tax.landing_tax_rate[:, None]))
    np.testing.assert_allclose(optima.mmey(taxed), tax.effort, rtol=1e-8)


@every_shape
def test_price_response_is_the_derivative_of_mmey(shapes):
    fishery = random_fishery(11, shapes, background=True)
    step = 1e-5 * (np.arange(5) == 2)
    down, up = (optima.mmey(replace(fishery, price=fishery.price + s)) for s in (-step, step))
    response = incentives.price_response(fishery)[:, 2]
    np.testing.assert_allclose(response, (up - down) / 2e-5, rtol=1e-4, atol=1e-7)


@every_shape
def test_balanced_gear_takes_every_species_own_msy(shapes):
    fishery = random_fishery(12, shapes)
    gear = incentives.balanced(fishery)
    assert (gear.q <= fishery.q).all()
    msy = fishery.fmsy * fishery.bmsy * (fishery.q > 0)
    np.testing.assert_allclose(gear.catch(optima.mmsy(gear)), msy, rtol=1e-9)


@every_shape
def test_thresholds_are_the_least_aversion_that_reaches_each_target(shapes):
    fishery, risk = random_fishery(13, shapes, draws=300), Risk.of(0.3)
    targets = np.hstack([fishery.e_msy, optima.species_mey(fishery)])
    levels = aversion_thresholds(fishery, 0.3, targets)
    is_finite = np.isfinite(levels)
    less, more = (
        risk_averse_mmey(fishery, risk, np.where(is_finite, levels, 1e12) * factor)
        for factor in (1 - 1e-5, 1 + 1e-5)
    )
    assert (more <= targets * (1 + 1e-9))[is_finite].all()
    assert (less > targets)[levels > 0].all()
    assert not np.allclose(levels, first_order_thresholds(fishery, 0.3, targets))


@every_shape
def test_optima_do_not_depend_on_units(shapes):
    base = random_fishery(14, shapes, background=True)
    other = replace(
        base, K=base.K * 1e9, q=base.q * 1e-7, price=base.price * 1e3, cost=base.cost * 1e5
    )
    for solve in (optima.mmsy, optima.mmey, optima.open_access):
        np.testing.assert_allclose(solve(other), solve(base) * 1e7, rtol=1e-9)


def test_compiled_biomass_agrees_with_the_formula_for_every_shape():
    rng = np.random.default_rng(1)
    shape = rng.choice([0.3, 1 - 1e-9, 1.0, 1 + 1e-6, 1.2, 2.0, 5.0], (500, 4))
    fishery = Fishery.of(rng.uniform(0.1, 1, shape.shape), 7.0, 0.1, shape=shape, background=0.01)
    for effort in (0.0, 1.0, 8.0, np.inf):
        pressure = (fishery.fleet_rate(effort) + 0.01) / fishery.r
        expected = 7.0 * equilibrium_depletion(pressure, shape)
        np.testing.assert_allclose(fishery.biomass(effort), expected, rtol=1e-10, atol=1e-290)
