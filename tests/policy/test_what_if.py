"""What-ifs against closed forms, and the refusal of those that the data cannot answer."""

import numpy as np
import pandas as pd
import pytest

import known_fishery as known
from known_fishery import messages, row
from shoal.errors import InputError
from shoal.fleets.what_if import check_what_ifs
from shoal.policy.advice import advise
from shoal.settings import Settings

R, K, RATE = np.array([0.4, 0.3]), np.array([1000, 500]), np.array([100 / 500, 40 / 150])
PRICE, COST = np.array([730 / 300, 860 / 120]), 652 / 3


def with_costs(table):
    return table.assign(fuel_cost=40, fixed_cost=10)


def settings_with(what_if, **fleets):
    policy = {"draws": 100, "projection_years": 1}
    return Settings.model_validate({"what_if": what_if, "fleets": fleets, "policy": policy})


@pytest.fixture(scope="module")
def certain(tmp_path_factory):
    what_if = {
        "cheap fish": {"price": {"default": 0.7, "sole": 0.9}},
        "dear fuel": {"cost": {"fuel": 1.5}},
        "selective": {"catchability": {"sole": 0.5}},
        "fewer trawlers": {"effort": {"trawl": 0.5}},
        "closed": {"effort": 0},
    }
    data = known.data(tmp_path_factory.mktemp("data"), cost=with_costs)
    return advise(data, known.fits(), settings_with(what_if, uncertain=[])).tables


@pytest.mark.parametrize(
    ("name", "price", "cost", "rate"),
    [
        ("cheap fish", PRICE * [0.7, 0.9], COST + 20, RATE),
        ("dear fuel", PRICE, COST + 20 + 40, RATE),
        ("selective", PRICE, COST + 20, RATE * [1, 0.5]),
    ],
)
def test_the_closed_forms_hold_with_the_changed_parameters(certain, name, price, cost, rate):
    def estimate(policy, quantity):
        return row(certain["what_if"], quantity, what_if=name, policy=policy)["estimate"]

    margin, decline = price @ (rate * K) - cost, price @ (rate**2 * K / R)
    assert estimate("mmey", "effort_multiple") == pytest.approx(margin / (2 * decline))
    assert estimate("status_quo", "profit") == pytest.approx(margin - decline)
    base = row(certain["reference_points"], "profit", policy="status_quo")["estimate"]
    assert estimate("status_quo", "profit_change") == pytest.approx(margin - decline - base)


def test_next_year_keeps_its_fixed_costs_and_the_others_gain_only_later(certain):
    def estimate(horizon, fleet, quantity, name="fewer trawlers"):
        keys = {"what_if": name, "horizon": horizon, "fleet": fleet}
        return row(certain["what_if_fleets"], quantity, **keys)["estimate"]

    # The advice is for 2018, after one more year at today's effort.
    start = np.array([500, 150])
    biomass = start * (1 + R * (1 - start / K) - RATE)
    assert estimate("next_year", "", "year") == 2018
    revenue = (biomass / start) @ [520 / 3, 160 / 3]
    assert estimate("next_year", "trawl", "profit") == pytest.approx((revenue - 332 / 3) / 2 - 10)
    assert estimate("long_run", "trawl", "fixed_cost") == pytest.approx(5)
    assert estimate("next_year", "nets", "profit_change") == 0
    assert estimate("long_run", "nets", "profit_change") > 0
    assert estimate("next_year", "", "profit", "closed") == pytest.approx(-20)


def test_no_change_gives_the_base_in_every_draw_and_a_price_moves_no_cost(tmp_path):
    data = known.data(tmp_path, cost=lambda table: table.assign(other_revenue=300, fixed_cost=10))
    what_if = {"same": {}, "cheap": {"price": 0.7}, "idle": {"cost": {"fixed": 2}}}
    settings = settings_with(what_if, fixed_cost="excluded")
    advice = advise(data, known.fits(spread=0.3, shape=None, process_sd=0.1), settings)
    same = advice.tables["what_if"].query("what_if == 'same'").drop(columns="what_if")
    is_change = same["quantity"].str.endswith(("_change", "_falls"))
    base = advice.tables["reference_points"]
    pd.testing.assert_frame_equal(same[~is_change].reset_index(drop=True), base)
    assert not same.loc[is_change, ["lower", "upper"]].to_numpy().any()
    cheap = advice.tables["what_if_fleets"].query("what_if == 'cheap'")
    assert not cheap.query("quantity == 'cost_change'")[["lower", "upper"]].to_numpy().any()
    after = row(cheap, "revenue", horizon="next_year")["mean"]
    assert row(cheap, "profit_change", horizon="next_year")["mean"] == pytest.approx(-after * 3 / 7)
    assert "'idle'" in messages(advice, "what_if_without_effect")


@pytest.mark.parametrize(
    ("what_if", "changes", "remedy"),
    [
        ({"price": {"soles": 2}}, {}, "what_if.x.price: no species 'soles'. Did you mean 'sole'"),
        ({"effort": {"cod": 2}}, {}, "no fleet 'cod'. Choose from: nets, trawl, default"),
        ({"catchability": {"net": 2}}, {}, "Did you mean 'nets'"),
        ({"cost": {"fuel": 2}}, {}, "no fuel_cost. Add that column, or change `variable`"),
        (
            {"cost": {"fuel": 2}},
            {"cost": lambda t: t.assign(fuel_cost=t["fleet"].map({"trawl": 40}))},
            "no fuel_cost for nets",
        ),
        ({"cost": 2}, {"cost": None}, "needs costs and prices"),
        ({"price": 2}, {"price": None}, "Add a price table"),
    ],
)
def test_what_the_data_lack_is_refused(tmp_path, what_if, changes, remedy):
    with pytest.raises(InputError, match=remedy):
        check_what_ifs(known.data(tmp_path, **changes), settings_with({"x": what_if}))
