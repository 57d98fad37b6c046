"""Advice on fitted stocks: simulated ones with known truth, and real ones."""

import numpy as np
import pandas as pd
import pytest

from known_fishery import messages, row
from shoal.ingest.data import read_data
from shoal.policy.advice import advise
from shoal.settings.file import load_settings
from shoal.stocks.batch import fit_stocks

QUICK = load_settings(None, ["mcmc.min_ess=400", "diagnostics.enabled=false", "policy.draws=1000"])


def advice_on(folder):
    data = read_data(folder)
    return advise(data, fit_stocks(data, QUICK), QUICK)


@pytest.fixture(scope="module")
def example(checkout):
    folder = checkout / "data" / "raw"
    return folder, advice_on(folder)


def assert_reproduces(advice, catch, effort, price, cost):
    """The effective fleet against the reference years' rows of the input tables."""
    table = advice.tables["effective_fleet"]
    landed = catch.groupby(["year", "species", "fleet"], as_index=False)["catch"].sum().merge(price)
    expected = {
        "catch": catch["catch"].sum() / 3,
        "effort": effort,
        "revenue": landed["catch"] @ landed["price"] / 3,
        "cost": cost,
    }
    found = {name: row(table, name)["estimate"] for name in expected}
    assert found == pytest.approx(expected, rel=1e-9)


def test_the_bands_on_the_example_cover_the_true_optima(example):
    folder, advice = example
    truth = pd.read_csv(folder / "truth.csv").query("policy in ['mmsy', 'mmey']")
    assert len(truth) == 6
    for policy, quantity, value in truth[["policy", "quantity", "value"]].to_numpy():
        found = row(advice.tables["reference_points"], quantity, policy=policy)
        assert found["lower"] <= value <= found["upper"], (policy, quantity)


def test_the_effective_fleet_reproduces_the_examples_reference_years(example):
    folder, advice = example
    catch, effort, price, cost = (
        pd.read_csv(folder / f"{name}.csv").query("year > 2022")
        for name in ("catch", "effort", "price", "cost")
    )
    spent = effort.merge(cost).eval("effort * cost_per_effort").sum() / 3
    assert_reproduces(advice, catch, effort["effort"].sum() / 3, price, spent)


def test_the_tyrrhenian_fishery_gets_all_advice_and_its_caveats(real_data):
    folder = real_data / "tyrrhenian-gsa10"
    advice = advice_on(folder)
    wanted = {"catch_advice", "kobe_matrix", "choke", "transition", "accounts", "other_species"}
    assert wanted <= set(advice.tables)
    efforts = {
        name: row(advice.tables["reference_points"], "effort", policy=name)["estimate"]
        for name in ("mmsy", "mmey", "risk_averse_mmey")
    }
    assert efforts["mmsy"] > efforts["mmey"] > 1.05 * efforts["risk_averse_mmey"] > 0
    assert messages(advice, "cost_allocated")
    assert "MMSY" in messages(advice, "extrapolated")
    catch = pd.read_csv(folder / "catch.csv").query("year > 2012")["catch"].clip(lower=0)
    today = row(advice.tables["effective_fleet"], "catch")["estimate"]
    np.testing.assert_allclose(today, catch.sum() / 3)
