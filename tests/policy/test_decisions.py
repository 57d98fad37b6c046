"""Choices across the draws, projections and summaries, against independent calculations."""

from dataclasses import replace

import numpy as np
import pytest

from brute_force import SHAPES, random_fishery
from shoal.arrays import band
from shoal.policy.decision import Decision, safe_efforts, search_grid
from shoal.policy.fishery import Fishery
from shoal.policy.optima import mmey
from shoal.policy.separate_fleets import SeparateFleets
from shoal.policy.table_builder import TableBuilder
from shoal.policy.tables.information import gains_from_knowing


def posterior(seed, draws=400):
    r, k = np.random.default_rng(seed).lognormal(0, 0.3, (2, draws, 2))
    return Fishery.of(r * [0.3, 0.8], k * [100, 50], 0.01, [2, 3], 0.5)


def best_effort(fishery, aversion=0.0):
    return Decision(fishery.profit, search_grid(mmey(fishery), 20.0), aversion).best()


@pytest.mark.parametrize("shapes", SHAPES)
@pytest.mark.parametrize("seed", range(4))
def test_the_best_effort_is_the_mmey_of_all_draws_pooled(shapes, seed):
    fishery = random_fishery(seed, shapes, draws=30).with_cost(0.01)
    r, k, q, price, shape = (getattr(fishery, n).ravel() for n in ("r", "K", "q", "price", "shape"))
    pooled = Fishery.of(r, k / 30, q, price, 0.01, shape)
    found = pooled.profit(best_effort(fishery).effort)
    assert found == pytest.approx(pooled.profit(mmey(pooled)), rel=1e-4)


def test_risk_aversion_maximises_expected_exponential_utility():
    fishery, efforts = posterior(1), np.linspace(0, 40, 4001)
    utility = -np.exp(-0.3 * fishery.profit(efforts[:, None])).mean(axis=1)
    assert best_effort(fishery, 0.3).effort == pytest.approx(efforts[utility.argmax()], abs=0.01)


def test_monte_carlo_errors_match_the_scatter_between_samples():
    results = []
    for seed in range(80):
        fishery, table = posterior(seed), TableBuilder()
        table.band("effort", mmey(fishery))
        median = table.frame().loc[0, ["estimate", "mc_error"]].tolist()
        results.append(
            [best_effort(fishery), np.array(safe_efforts(fishery, 0.5, 0.9))[:, 0], median]
        )
    estimates, errors = np.array(results).T
    np.testing.assert_allclose(errors.mean(axis=1), estimates.std(axis=1), rtol=0.25)


def test_the_value_of_knowing_one_stock_matches_nested_enumeration():
    values = posterior(2, draws=12)
    first, second = np.divmod(np.arange(144), 12)
    r, k = (np.column_stack([v[first, 0], v[second, 1]]) for v in (values.r, values.K))
    fishery = Fishery.of(r, k, 0.01, [2, 3], 0.5)
    profit = fishery.profit(np.linspace(0, 80, 4001)[:, None]).reshape(-1, 12, 12)
    uninformed = profit.mean(axis=(1, 2)).max()
    expected = [profit.mean(axis=unknown).max(axis=0).mean() - uninformed for unknown in (2, 1)]
    gains = gains_from_knowing(
        lambda effort: fishery.price * fishery.fleet_catch(effort),
        fishery.cost,
        search_grid(mmey(fishery), 20.0),
        best_effort(fishery).effort,
    )
    np.testing.assert_allclose(gains.mean(axis=0), expected, rtol=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_separate_fleets_beat_a_grid_over_their_efforts(seed):
    rng, fishery = np.random.default_rng(seed), posterior(seed, draws=40)
    fishery = replace(fishery, q=fishery.q * 25)
    shares, price, spending = (
        rng.dirichlet([1, 1], 2),
        rng.uniform(1, 4, (2, 2)),
        rng.uniform(2, 12, 2),
    )

    def expected_profit(multiples):
        rates = fishery.q * (multiples @ shares.T)[:, None]
        catch = (fishery.q * fishery.K * np.maximum(1 - rates / fishery.r, 0)).mean(axis=1)
        return (multiples * (catch @ (shares * price) - spending)).sum(axis=1)

    grid = np.stack(np.meshgrid(*[np.linspace(0.2, 2, 46)] * 2), axis=-1).reshape(-1, 2)
    ones, unpriced = np.ones((len(fishery.r), 2)), replace(fishery, price=np.ones_like(fishery.r))
    problem = SeparateFleets(unpriced, shares, shares * price, ones, ones, ones * spending)
    found, _ = problem.best((0.2, 2.0), 1.0)
    assert ((found >= 0.2) & (found <= 2)).all()
    assert expected_profit(found[None])[0] >= expected_profit(grid).max() - 1e-9


@pytest.mark.parametrize("count", [1, 2, 40, 200, 1001, 4000])
def test_tables_use_the_projects_band(count):
    draws, table = np.random.default_rng(count).normal(size=(count, 3)), TableBuilder("species")
    table.band("x", draws, species=list("abc"))
    np.testing.assert_array_equal(table.frame()[["estimate", "lower", "upper"]].T, band(draws))


def test_infinite_and_undefined_draws_are_counted():
    table = TableBuilder()
    table.band("some", [1, 2, 3, 4, np.inf, np.nan, np.nan, np.nan])
    table.band("none", [np.nan] * 8)
    found = table.frame()[["estimate", "lower", "upper", "share_infinite", "share_undefined"]]
    np.testing.assert_array_equal(found, [[3, 1, np.inf, 1 / 8, 3 / 8], [*[np.nan] * 3, 0, 1]])
