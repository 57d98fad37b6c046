from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize

from interactions.interacting_fisheries import log_uniform, random_fishery, utility
from shoal.interactions.market import misspecification as mistakes
from shoal.interactions.market.clearing import FREE_EFFORT, clear_market, market_cause
from shoal.interactions.market.demand import calibrate_demand, quantity_demanded, valuation
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.open_access import is_stable, long_run
from shoal.interactions.market.optimum import SEVERAL_OPTIMA, social_optimum
from shoal.interactions.market.path import optimal_path
from shoal.interactions.market.quotas import clear_quotas
from shoal.interactions.market.trajectory import ESSENTIAL_LOST, present_value

SIZES = [(1, 1), (1, 3), (2, 2), (3, 2), (3, 5), (8, 8)]


def stocks_of(model, seed=0):
    return model.kappa * np.random.default_rng(seed).uniform(0.05, 1, model.kappa.shape)


def profit_per_cost(model, stock, net_price):
    return np.einsum("di,dik->dk", net_price, model.catch_rates(stock)) / model.cost - 1


def one_species(**changes):
    values = {"r": [1], "kappa": [1], "x_min": [0], "gamma": [[1]], "chi": [1], "nu": [[1]]}
    values |= {"cost": [1], "alpha": 0.6, "eta": 2, "sigma": 2, "beta": [1], "rho": 0.05}
    return MarketModel.single(**values | changes)


@pytest.fixture(scope="module", params=[(2, 2), (3, 2), (3, 4)], ids=str)
def solved(request):
    model = random_fishery(40, *request.param, seed=5)
    optimum = social_optimum(model)
    rows = optimum.cause == ""
    assert rows.mean() > 0.85
    return model[rows], optimum[rows]


@pytest.mark.parametrize(("species", "gears"), SIZES)
def test_active_gears_break_even_and_idle_ones_would_lose(species, gears):
    model = random_fishery(500, species, gears, seed=1)
    stock, tax = stocks_of(model), np.random.default_rng(2).uniform(-0.05, 1, model.r.shape)

    market = clear_market(model, stock, tax)

    profit = profit_per_cost(model, stock, market.price - tax)
    assert (market.effort >= 0).all() and profit.max() < 1e-9
    assert_allclose(profit[market.effort > 0], 0, atol=1e-9)
    assert (market.effort > 0).sum(axis=1).max() <= species
    assert (market.effort == 0).any() or gears == 1
    assert_allclose(quantity_demanded(model, market.price), market.harvest, rtol=1e-8)


def test_the_market_maximises_surplus_as_a_general_optimiser_finds_it():
    models = random_fishery(8, 3, 4, seed=3)
    for draw in range(len(models)):
        model = models[draw : draw + 1]
        stock = stocks_of(model, draw)
        rates = model.catch_rates(stock)[0]
        best = minimize(
            lambda z, model=model, rates=rates: model.cost[0] @ z - utility(model, rates @ z),
            np.full(4, 0.1),
            bounds=[(1e-12, None)] * 4,
            tol=1e-15,
        )
        assert clear_market(model, stock).surplus[0] == pytest.approx(-best.fun, abs=1e-8)


@pytest.mark.parametrize("sigma", [0.3, 1 - 1e-12, 1.0, 1 + 1e-7, 1.005, 40.0])
def test_calibrated_demand_passes_through_the_observed_point(sigma):
    model = replace(random_fishery(20, 3, 3, seed=4), sigma=np.full(20, sigma))
    price, quantity = log_uniform(np.random.default_rng(4), 1e2, 1e4, (2, 20, 3))
    alpha, beta = calibrate_demand(price, quantity, model.sigma, model.eta)
    model = replace(model, alpha=alpha, beta=beta)

    assert_allclose(valuation(model, quantity)[0], price, rtol=1e-9)
    assert_allclose(quantity_demanded(model, price), quantity, rtol=1e-9)


@pytest.mark.parametrize("discards_allowed", [True, False])
@pytest.mark.parametrize(("species", "gears"), SIZES)
def test_quota_markets_meet_their_complementarity_conditions(species, gears, discards_allowed):
    model = random_fishery(150, species, gears, seed=6)
    stock = stocks_of(model)
    free = clear_market(model, stock).harvest
    quota = free * log_uniform(np.random.default_rng(7), 0.1, 3, free.shape)

    market = clear_quotas(model, stock, quota, discards_allowed)

    profit = profit_per_cost(model, stock, market.price - market.quota_price)
    spending = market.effort * model.cost
    assert profit.max() < 1e-5
    assert_allclose(profit * spending / spending.sum(axis=1, keepdims=True), 0, atol=1e-6)
    assert (market.landings <= quota * (1 + 1e-8)).all() and (market.quota_price >= 0).all()
    assert_allclose(market.quota_price / market.price * (1 - market.landings / quota), 0, atol=1e-6)
    is_discarded = market.discards > 1e-5 * quota
    assert is_discarded.any() == (discards_allowed and species > 1)
    assert_allclose(market.quota_price[is_discarded], market.price[is_discarded], rtol=1e-4)


def test_without_quotas_the_quota_market_is_the_free_market():
    model = random_fishery(50, 3, 4, seed=8)
    stock = stocks_of(model)
    market = clear_quotas(model, stock, np.full(stock.shape, np.inf), discards_allowed=True)
    assert_allclose(market.surplus, clear_market(model, stock).surplus, rtol=1e-8)


def test_the_optimal_tax_holds_the_optimum_as_the_long_run_of_free_entry(solved):
    model, optimum = solved
    assert_allclose(optimum.market.harvest, model.growth(optimum.stock), rtol=1e-7)
    stable = is_stable(model, optimum.stock, optimum.shadow_price)
    assert stable.mean() > 0.9
    model, optimum = model[stable], optimum[stable]

    state = long_run(model, 1.05 * optimum.stock, optimum.shadow_price)

    assert_allclose(state.stock, optimum.stock, rtol=1e-6)


@pytest.mark.parametrize("size", [0.02, 0.5])
def test_no_other_tax_beats_the_optimal_one(solved, size):
    model, optimum = solved
    tax = optimum.shadow_price * np.random.default_rng(9).normal(1, size, model.r.shape)
    mistake = mistakes.loss_under_tax(model, optimum, tax, tolerance=1e-8)
    assert (mistake.cause == "").mean() > 0.9
    assert np.nanmin(mistake.loss) > -1e-6


def test_no_quota_beats_the_optimal_tax(solved):
    model, optimum = (part[:5] for part in solved)
    quota = optimum.market.harvest * np.random.default_rng(10).uniform(0.85, 0.98, model.r.shape)
    mistake = mistakes.loss_under_quota(model, optimum, quota, False, tolerance=1e-5)
    assert (mistake.loss > 0).all()


def test_the_optimal_path_is_worth_its_hamiltonian_and_beats_a_constant_tax(solved):
    models, optima = solved
    for draw in range(2):
        model, optimum = models[draw : draw + 1], optima[draw : draw + 1]
        start = 0.6 * optimum.stock
        path = optimal_path(model, start[0], optimum.stock[0], optimum.shadow_price[0])
        stock, shadow_price, market = path.at(np.zeros(1))
        hamiltonian = market.surplus + np.sum(shadow_price * (model.growth(stock) - market.harvest))
        assert path.welfare == pytest.approx(hamiltonian[0] / model.rho[0], rel=1e-5)

        assert present_value(model, start, optimum.shadow_price, 1e-9).value < path.welfare


def test_the_long_run_is_where_another_integrator_ends():
    models = random_fishery(4, 3, 3, seed=11)
    state = long_run(models, 0.7 * models.kappa)
    assert (state.stock > 0).all(axis=1).sum() >= 3
    for draw in np.flatnonzero((state.stock > 0).all(axis=1)):
        model = models[draw : draw + 1]
        end = solve_ivp(
            lambda _, x, model=model: (
                model.growth(x[None]) - clear_market(model, x[None]).harvest
            )[0],
            (0, 2000),
            0.7 * model.kappa[0],
            method="LSODA",
            rtol=1e-8,
            atol=1e-12,
        )
        assert_allclose(state.stock[draw], end.y[:, -1], rtol=1e-5)


def test_with_interactions_off_each_species_follows_the_textbook():
    model = random_fishery(10, 3, 3, seed=12)
    ones, eye = np.ones(10), np.tile(np.eye(3), (10, 1, 1))
    model = replace(model, gamma=eye, nu=eye, chi=np.ones((10, 3)), sigma=ones, eta=ones)
    spending = model.alpha[:, None] * model.beta

    untaxed, optimum = long_run(model, model.kappa), social_optimum(model)

    assert_allclose(untaxed.stock, model.kappa * (1 - spending / (model.cost * model.r)))
    for index in np.ndindex(10, 3):
        r, k, cost = model.r[index], model.kappa[index], model.cost[index]

        def golden_rule(x, r=r, k=k, cost=cost, index=index):
            growth, rho = r * x * (1 - x / k), model.rho[index[0]]
            margin = spending[index] / growth - cost / x
            return (r * (1 - 2 * x / k) - rho) * margin + cost * growth / x**2

        expected = brentq(golden_rule, untaxed.stock[index], k * (1 - 1e-9))
        assert optimum.stock[index] == pytest.approx(expected, rel=1e-7)


def test_bycatch_is_neutral_while_every_gear_stays_active():
    model = random_fishery(200, 2, 2, seed=13)
    stock = stocks_of(model)
    market = clear_market(model, stock)
    rows = (market.effort > 0).all(axis=1)
    selective = mistakes.simplified.with_selective_gears(model, stock, market.price)
    moved = 1.001 * stock * [1, 1.002]
    rows &= (clear_market(model, moved).effort > 0).all(axis=1)
    assert rows.sum() > 30
    assert_allclose(*(clear_market(m, moved).harvest[rows] for m in (model, selective)), rtol=1e-8)


def test_a_stock_that_collapses_is_gone_and_the_other_carries_on():
    model = MarketModel.single(
        r=[1, 0.1], kappa=[1, 1], x_min=[0, 0.1], gamma=np.eye(2), chi=[1, 1], nu=[[1], [1]],
        cost=[1], alpha=0.6, eta=2, sigma=3, beta=[1, 1], rho=0.05,
    )  # fmt: skip
    state = long_run(model, np.array([[0.9, 0.9]]))
    # Alone, the first species yields (alpha x / cost)^eta, which meets its growth here.
    assert_allclose(state.stock, [[1 / 1.36, 0]])
    assert state.cause[0] == ""

    essential = long_run(replace(model, sigma=np.array([0.8]), beta=model.beta / 2), model.kappa)
    assert essential.cause[0] == ESSENTIAL_LOST and essential.stock[0, 1] == 0


def test_the_start_decides_between_collapse_and_survival_under_inelastic_demand():
    model = one_species(eta=0.5, alpha=0.05)[np.zeros(2, dtype=int)]
    state = long_run(model, np.array([[0.9], [0.02]]))
    stock = state.stock[0, 0]
    assert stock * (1 - stock) == pytest.approx(np.sqrt(0.05 * stock))
    assert list(state.cause) == ["", ESSENTIAL_LOST]


def test_a_subsidy_that_pays_for_effort_is_refused():
    model, stock, tax = one_species(), np.array([[0.5]]), np.array([[-2.0]])
    assert market_cause(model, stock, tax, clear_market(model, stock, tax))[0] == FREE_EFFORT


def test_the_optimum_does_not_depend_on_units(solved):
    model, optimum = (part[:8] for part in solved)
    tonnes, euros = 1e7, 1e9
    scaled = replace(
        model,
        kappa=model.kappa * tonnes,
        nu=model.nu * (tonnes ** (1 - model.chi))[:, :, None],
        cost=model.cost * euros,
        alpha=model.alpha * euros / tonnes ** (1 - 1 / model.eta),
    )
    other = social_optimum(scaled)
    assert_allclose(other.stock / tonnes, optimum.stock, rtol=1e-7)
    assert_allclose(other.shadow_price * tonnes / euros, optimum.shadow_price, rtol=1e-6)


def test_of_two_saddles_the_one_with_the_better_path_is_taken():
    """Either competitor can keep the other rare, and the second sells for a third as much."""
    model = MarketModel.single(
        r=[0.7, 0.4], kappa=[1, 1], x_min=[0, 0], gamma=[[1, 1.3], [1.3, 1]], chi=[1, 1],
        nu=np.eye(2), cost=[0.5, 1], alpha=6, eta=20, sigma=20, beta=[1, 0.3], rho=0.05,
    )  # fmt: skip
    optimum = social_optimum(model, np.array([[0.4, 0.3]]))

    assert optimum.candidates[0] == 2
    assert optimum.stock[0, 0] > 10 * optimum.stock[0, 1]


def test_mirror_image_saddles_leave_the_choice_to_the_start():
    model = MarketModel.single(
        r=[0.5, 0.5], kappa=[1, 1], x_min=[0, 0], gamma=[[1, 1.3], [1.3, 1]], chi=[1, 1],
        nu=np.eye(2), cost=[1, 1], alpha=6, eta=20, sigma=20, beta=[1, 1], rho=0.05,
    )  # fmt: skip
    assert social_optimum(model).cause[0] == SEVERAL_OPTIMA


@pytest.mark.parametrize("surplus_growth", [-1e-4, 1e-4])
def test_a_stock_that_takes_millennia_to_settle_is_followed_to_its_end(surplus_growth):
    """Nearly worthless bycatch, fished at a rate within a hair of its growth rate."""
    effort = 0.36 / 1.36
    model = MarketModel.single(
        r=[1, effort + surplus_growth], kappa=[1, 1], x_min=[0, 0], gamma=np.eye(2), chi=[1, 1],
        nu=[[1], [1]], cost=[1], alpha=0.6, eta=2, sigma=3, beta=[1, 1e-12], rho=0.05,
    )  # fmt: skip
    state = long_run(model, np.array([[0.9, 0.9]]))
    assert_allclose(state.stock[0], [1 - effort, max(surplus_growth / model.r[0, 1], 0)], rtol=1e-5)
