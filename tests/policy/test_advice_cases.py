"""Small invented fisheries, fitted and advised on, each of which stands for a kind of fault."""

import numpy as np
import pandas as pd
import pytest

from known_fishery import messages, row
from shoal import advise, fit_stocks, load_settings, read_data
from shoal.policy.verdict.verdict import read_verdicts

# With an odd number of draws, medians of parts add up to their fixed total.
QUICK = ["mcmc.min_ess=400", "diagnostics.enabled=false", "policy.draws=401"]


@pytest.fixture
def advice_on(checkout):
    def run(name):
        folder = checkout / "tests" / "cases" / name
        config = folder / "config.yaml"
        settings = load_settings(config if config.exists() else None, QUICK)
        data = read_data(folder / "data", settings)
        return data, advise(data, fit_stocks(data, settings, methods=("mcmc",)), settings)

    return run


def test_a_constant_catch_that_runs_out_shows_its_shortfall_and_pressure(advice_on):
    data, advice = advice_on("projection-shortfall")
    rows = advice.tables["projections"].query("strategy == 'constant_catch' and species != ''")
    yearly = rows.pivot(index="year", columns="quantity", values="estimate")
    asked = 2.5 * data.catch["catch"].tail(3).mean()
    np.testing.assert_allclose(yearly["catch"] + yearly["shortfall"], asked)
    assert yearly["shortfall"].iloc[0] == 0 and yearly["shortfall"].iloc[-1] > asked / 2
    assert yearly["f_over_fmsy"].min() > 1
    assert messages(advice, "projection_shortfall")


def test_a_fleet_that_is_held_fixed_has_its_accounts(advice_on):
    data, advice = advice_on("background-fleet-profit")
    effort, cost, catch = (
        table.query("fleet == 'beach'").set_index("year")
        for table in (data.effort, data.cost, data.catch)
    )
    spent = effort["effort"] * cost["cost_per_effort"]
    profit = catch["catch"] * data.price.set_index("year")["price"] - spent
    given = advice.tables["accounts"].query("fleet == 'beach' and quantity == 'profit'")
    pd.testing.assert_series_equal(
        given.set_index("year")["given"], profit, check_names=False, check_index_type=False
    )
    today, crowded = (
        row(advice.tables["fleet_results"], "profit", policy=name, fleet="beach")["estimate"]
        for name in ("status_quo", "open_access")
    )
    assert crowded < today
    beach = row(advice.tables["fcube"], "profit", scenario="status_quo", fleet="beach")
    assert beach["lower"] < profit.tail(3).mean() < beach["upper"]


def test_overharvest_by_others_is_part_of_the_one_verdict(advice_on):
    _, advice = advice_on("background-overharvest")
    verdicts = read_verdicts(advice.tables)
    causes = {doubt.cause for doubt in verdicts[""].doubts}
    assert causes & {"overharvested_by_background", "limit_out_of_reach"}
    assert verdicts[""].level != "pass" and verdicts["sole"].direction == "cut"
    assert "The quota for sole would stop the fleets sooner" in verdicts[""].finding


def test_the_headline_of_a_closed_fishery_states_the_closure_and_the_stock(advice_on):
    _, advice = advice_on("moratorium-now")
    verdict = read_verdicts(advice.tables)[""]
    (status,) = advice.tables["kobe_status"].itertuples()
    assert verdict.recent == status.f_over_fmsy == 0 and status.b_over_bmsy < 0.6
    assert "closed" in verdict.action and "closed since 2012" in verdict.finding
    assert f"In 2019 the stock was about {status.b_over_bmsy:.2f} times" in verdict.finding
    assert "still_low" in {doubt.cause for doubt in verdict.doubts}
