from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from interactions.interacting_fisheries import random_sectors
from shoal.interactions.sectors import taxes
from shoal.interactions.sectors.model import UNBOUNDED, Sectors
from shoal.interactions.sectors.open_access import fixed_share, open_access
from shoal.interactions.sectors.optimum import (
    SEVERAL_OPTIMA,
    optimum_candidates,
    social_optimum,
)

MODEL = random_sectors(2000, seed=1)


@pytest.fixture(scope="module")
def result():
    return taxes.second_best(MODEL)


def test_open_access_meets_its_complementarity_conditions_in_every_regime():
    rng = np.random.default_rng(2)
    landing_tax = MODEL.price * rng.uniform(-0.5, 1.1, MODEL.price.shape)
    effort_tax = MODEL.cost * rng.uniform(-0.9, 1, MODEL.cost.shape)

    state = open_access(MODEL, landing_tax, effort_tax)

    profit = (MODEL.price - landing_tax) * MODEL.theta * state.stock - MODEL.cost - effort_tax
    growth = MODEL.growth(state.stock) - MODEL.theta * state.effort
    assert len({tuple(pair) for pair in state.regime}) == 9
    for amount, gain in ((state.effort, profit), (state.stock, growth)):
        assert (amount >= 0).all() and (gain < 1e-12).all()
        assert_allclose(amount * gain, 0, atol=1e-12)


def test_optimal_landing_taxes_and_effort_taxes_each_reproduce_the_optimum(result):
    solved = result.optimum.cause == ""
    model, optimum = MODEL[solved], result.optimum[solved]
    assert solved.mean() > 0.97 and not optimum.is_interior.all()
    effort_tax = model.theta * optimum.stock * optimum.shadow_price

    for state in (open_access(model, optimum.shadow_price), open_access(model, 0.0, effort_tax)):
        assert_allclose(state.stock, optimum.stock, atol=1e-9)
        assert_allclose(state.effort, optimum.effort, atol=1e-9)


def test_no_effort_path_from_the_optimum_beats_staying_there(result):
    """Brute force, corners included: change the efforts for a while, and add up the rent."""
    rows = np.flatnonzero((result.optimum.cause == "") & MODEL.is_concave)[:300]
    model, optimum = MODEL[rows], result.optimum[rows]
    assert len({tuple(pair) for pair in optimum.regime}) >= 6
    rng = np.random.default_rng(3)
    for size in (0.01, 0.03, 0.3):
        change, fading = rng.normal(0, size, (len(rows), 2)), rng.uniform(0.1, 2, (len(rows), 1))

        def rates(time, state, change=change, fading=fading):
            stock = state.reshape(-1, 3)[:, :2]
            effort = np.maximum(optimum.effort + change * np.exp(-fading * time), 0)
            gain = (model.rent(stock, effort) - optimum.rent) * np.exp(-model.delta * time)
            growth = stock * (model.growth(stock) - model.theta * effort)
            return np.column_stack([growth, gain]).ravel()

        start = np.column_stack([optimum.stock, np.zeros(len(rows))]).ravel()
        end = solve_ivp(rates, (0, 500), start, rtol=1e-9, atol=1e-11, t_eval=[500]).y
        assert end.reshape(-1, 3)[:, 2].max() < 1e-7


def test_no_tax_recovers_more_than_the_whole_gain(result):
    for outcome in result.taxes.values():
        efficiency = outcome.efficiency[(outcome.cause == "") & MODEL.is_concave]
        assert len(efficiency) > 200 and efficiency.max() <= 1 + 1e-9


@pytest.mark.parametrize("name", ["best_landing", "best_fleet"])
def test_the_best_taxes_beat_other_rates_that_keep_both_sectors_open(result, name):
    best = result.taxes[name]
    rows = best.is_interior & MODEL.is_concave
    model, best = MODEL[rows], best[rows]
    for factor in (-0.5, 0, 0.5, 0.99, 1.01, 1.5):
        levies = (np.outer(factor * best.tax, base) for base in taxes.LEVIED_ON[name])
        other = open_access(model, *levies)
        shortfall = model.welfare(best.stock) - model.welfare(other.stock)
        assert shortfall[other.is_interior].min() > -1e-12


def test_each_of_the_papers_taxes_hits_its_target_while_both_sectors_stay_open(result):
    targets = {
        "landing": lambda state: state.stock[:, 0],
        "sector": lambda state: state.effort[:, 0],
        "fleet": lambda state: state.effort.sum(axis=1),
    }
    for name, target in targets.items():
        rows = result.taxes[name].is_interior
        assert_allclose(target(result.taxes[name])[rows], target(result.optimum)[rows], rtol=1e-8)


def test_without_interaction_the_results_are_those_of_gordon_and_clark():
    model = replace(MODEL, gamma=0 * MODEL.gamma, alpha=np.abs(MODEL.alpha) + 0.05)
    r, k, delta = model.alpha, model.alpha / model.a, model.delta[:, None]
    bionomic = model.cost / (model.price * model.theta)
    term = bionomic / k + 1 - delta / r
    golden_rule = k / 4 * (term + np.sqrt(term**2 + 8 * bionomic * delta / (k * r)))

    assert_allclose(open_access(model).stock, np.minimum(bionomic, k))
    assert_allclose(social_optimum(model).stock, np.minimum(golden_rule, k), rtol=1e-9)


def test_a_fixed_share_is_stable_wherever_welfare_is_concave():
    state = fixed_share(MODEL, np.random.default_rng(4).uniform(0.1, 0.9, len(MODEL)))
    exists = np.isfinite(state.total_effort)
    assert (state.max_real_eigenvalue[exists & MODEL.is_concave] < 0).all()
    assert exists.sum() > 500


def test_every_draw_has_either_a_tax_or_a_cause(result):
    for outcome in result.taxes.values():
        assert (np.isnan(outcome.tax) == (outcome.cause != "")).all()
    causes = {cause for outcome in result.taxes.values() for cause in outcome.cause}
    assert causes >= {taxes.OPEN_ACCESS_CORNER, taxes.OPTIMUM_CORNER, taxes.OUT_OF_REACH}


def test_results_do_not_depend_on_units(result):
    tonnes, euros, hours = np.array([1e6, 1e-3]), 1e5, 24.0
    scaled = replace(
        MODEL,
        a=MODEL.a / tonnes,
        gamma=MODEL.gamma / tonnes[::-1],
        theta=MODEL.theta / hours,
        price=MODEL.price * euros / tonnes,
        cost=MODEL.cost * euros / hours,
    )
    other = taxes.second_best(scaled)
    assert_allclose(other.optimum.stock / tonnes, result.optimum.stock, rtol=1e-8)
    for name, outcome in result.taxes.items():
        assert_allclose(other.taxes[name].efficiency, outcome.efficiency, rtol=1e-5, atol=1e-7)


def test_two_candidates_are_both_found_and_neither_is_passed_off_as_the_optimum():
    saddle = Sectors.single(
        alpha=(1, 1), a=(1, 1), gamma=(-0.8, -0.2), theta=(1, 1), price=(20, 1), cost=(2, 2),
        delta=0.05,
    )  # fmt: skip
    found = optimum_candidates(saddle)
    assert len(found) == 2
    assert_allclose(found.stock[found.stock[:, 0].argmax()], (0.5298, 0.0245), atol=5e-5)
    assert social_optimum(saddle).cause[0] == SEVERAL_OPTIMA


def test_draws_outside_the_domain_are_named():
    model = MODEL[:3]
    model = replace(model, gamma=model.a * [[1.1], [0], [0]], cost=model.cost * [[1], [0], [1]])
    assert list(model.outside_domain()) == [UNBOUNDED, "cost must be positive", ""]
