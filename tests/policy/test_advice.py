"""The tables of advice, against closed forms and on awkward fisheries."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import known_fishery as known
from known_fishery import messages, row
from shoal.policy.advice import advise
from shoal.policy.table_builder import COLUMNS

# The known fishery at its point values, with B and A the coefficients of its profit parabola.
R, K, Q = np.array([0.4, 0.3]), np.array([1000, 500]), np.array([100 / 500, 40 / 150]) / 150
PRICE, COST = np.array([730 / 300, 860 / 120]), 652 / 450
COST_SD = np.std(np.average(list(known.COST.values()), axis=0, weights=[2, 1]), ddof=1)
MARGIN, DECLINE = PRICE @ (Q * K) - COST, PRICE @ (Q**2 * K / R)


def advice_on(folder, fits=None, fleets=None, policy=None, **changes):
    settings = known.settings(fleets, **{"projection_years": 5} | (policy or {}))
    return advise(known.data(folder, **changes), fits or known.fits(), settings)


def estimate(advice, policy, quantity="effort", **keys):
    return row(advice.tables["reference_points"], quantity, policy=policy, **keys)["estimate"]


@pytest.fixture(scope="module")
def certain(tmp_path_factory):
    return advice_on(tmp_path_factory.mktemp("certain"))


@pytest.fixture(scope="module")
def uncertain(tmp_path_factory):
    """Growth shapes differ between species and draws, and every kind of cost is given."""
    return advice_on(
        tmp_path_factory.mktemp("uncertain"),
        known.fits(spread=0.3, shape=None, process_sd=0.1),
        cost=lambda table: table.assign(crew_cost=30, fixed_cost=10),
    )


def test_known_parameters_give_the_closed_forms(certain):
    mmey, aversion = MARGIN / (2 * DECLINE), 2 / (COST_SD * 150)
    averse = MARGIN / (2 * DECLINE + aversion * COST_SD**2)
    expected = {
        "status_quo": 150,
        "mmsy": Q @ K / (2 * (Q**2 @ (K / R))),
        "maximin": min(R / Q / 2),
        "mmey": mmey,
        "best_profit": mmey,
        "risk_averse_mmey": averse,
        "best_risk_averse": averse,
        "open_access": MARGIN / DECLINE,
    }
    assert {name: estimate(certain, name) for name in expected} == pytest.approx(expected)
    assert estimate(certain, "mmey", "profit") == pytest.approx(MARGIN**2 / (4 * DECLINE))
    assert estimate(certain, "msy", "catch", species="cod") == pytest.approx(100)
    assert estimate(certain, "balanced_mmsy", "catch") == pytest.approx(R @ K / 4)
    lost = certain.tables["decision_table"].query("quantity == 'p_lost' and species == 'sole'")
    assert (lost["estimate"] == (lost["effort"] > R[1] / Q[1])).all()
    assert averse < 0.97 * mmey


def test_the_chance_of_loss_counts_the_yearly_spread_of_cost(certain):
    table = certain.tables["decision_table"]
    profit = row(table, "profit", effort_multiple=1.25)["mean"]
    loss = row(table, "p_loss", effort_multiple=1.25)["estimate"]
    assert loss == pytest.approx(norm.cdf(-profit / (COST_SD * 187.5)))
    assert 0.001 < loss < 0.999


def test_information_is_worthless_when_all_is_known(certain):
    assert certain.tables["information_value"]["estimate"].abs().max() < 1e-8


def test_only_the_uncertain_stock_is_worth_knowing(tmp_path):
    fits = known.fits() | {"cod": known.fits(spread=0.3)["cod"]}
    table = advice_on(tmp_path, fits).tables["information_value"]
    everything, cod, sole = (
        row(table, "profit_gain", species=s)["estimate"] for s in ("", "cod", "sole")
    )
    assert cod == pytest.approx(everything, rel=0.02)
    assert sole < 1e-8 < cod


def long_tables(advice):
    return {name: table for name, table in advice.tables.items() if "quantity" in table}


def test_rows_are_unique_and_bands_ordered(uncertain):
    assert len(long_tables(uncertain)) >= 12
    for name, table in long_tables(uncertain).items():
        assert not table.duplicated([c for c in table if c not in COLUMNS]).any(), name
        bands = table.dropna(subset="estimate")
        assert bands["estimate"].between(bands["lower"], bands["upper"]).all(), name


def test_every_name_in_the_tables_is_documented(uncertain, checkout):
    pages = [(checkout / "docs" / name).read_text() for name in ("policy-tables.md", "advice.md")]
    documented = set(re.findall(r"`(\w+)`", " ".join(pages)))
    for name, table in uncertain.tables.items():
        names = table.filter(["policy", "strategy", "quantity"]).to_numpy().ravel()
        assert {name, *(each.removeprefix("relative_") for each in names)} <= documented


def test_fleets_add_up_to_the_fishery(uncertain):
    by_fleet = uncertain.tables["fleet_results"].groupby(["policy", "quantity"])["mean"].sum()
    whole = uncertain.tables["reference_points"].query("species == ''")
    shared = whole.merge(by_fleet.rename("summed").reset_index()).query(
        "quantity != 'effort_multiple'"
    )
    assert {"separate_fleets", "mmey"} <= set(shared["policy"])
    np.testing.assert_allclose(shared["summed"], shared["mean"], rtol=1e-9, atol=1e-6)


def test_net_profit_is_after_crew_and_fixed_costs(uncertain):
    table = uncertain.tables["fleet_results"]

    def mean(quantity):
        return row(table, quantity, policy="mmey", fleet="trawl")["mean"]

    assert mean("fixed_cost") == pytest.approx(10 * mean("effort_multiple"))
    assert mean("crew_cost") == pytest.approx(mean("revenue") * 30 / (680 / 3))
    costs = sum(map(mean, ("variable_cost", "crew_cost", "fixed_cost")))
    assert mean("profit") == pytest.approx(mean("revenue") - costs)
    assert mean("net_profit") == pytest.approx(mean("profit"))


def test_each_policy_is_best_by_its_own_measure(uncertain):
    means = uncertain.tables["reference_points"].query("species == ''")
    profit = means.query("quantity == 'profit'").set_index("policy")["mean"]
    curve = uncertain.tables["effort_curves"].query("quantity == 'profit'")
    assert profit["mmey"] > profit["best_profit"] == pytest.approx(curve["mean"].max())
    assert profit["best_profit"] > profit["safe_profit"]
    assert profit["mmey"] > profit["limit_mmey"] > profit["taxed_mmey"]
    assert profit["separate_fleets"] > profit["fixed_shares"]
    assert estimate(uncertain, "full_cost_mmey") == estimate(uncertain, "mmey")
    assert estimate(uncertain, "taxed_mmey", "p_overharvested") == 0
    assert estimate(uncertain, "limit_mmey", "p_under_limit") == 0
    total = row(uncertain.tables["information_value"], "profit_gain")["estimate"]
    assert total == pytest.approx(profit["mmey"] - profit["best_profit"])


def test_the_safe_effort_uses_up_the_allowed_risk_on_the_species_that_binds(uncertain):
    assert [estimate(uncertain, "safe_profit", "binds", species=s) for s in ("cod", "sole")] == [
        0,
        1,
    ]
    risks = uncertain.tables["limit_risk"].set_index("species")["promised_risk"]
    assert risks["cod"] < risks["sole"] == 0.05
    assert estimate(uncertain, "safe_profit", "p_under_limit", species="sole") <= 0.05


def test_the_risk_path_falls_from_mmey_through_the_settings_level(uncertain):
    path = uncertain.tables["risk_path"].query("quantity == 'effort'")
    efforts = path.set_index("relative_risk_aversion")["estimate"]
    assert len(efforts) == 50
    assert efforts.is_monotonic_decreasing
    assert efforts[0] == pytest.approx(estimate(uncertain, "mmey"))
    assert efforts[2] == pytest.approx(estimate(uncertain, "risk_averse_mmey"))
    assert efforts.iloc[-1] < efforts[0] / 2


def test_nothing_depends_on_units(tmp_path, uncertain):
    stocks = {name: (r, k * 1e3, b * 1e3) for name, (r, k, b) in known.STOCKS.items()}
    scaled = advice_on(
        tmp_path,
        known.fits(stocks, spread=0.3, shape=None, process_sd=0.1),
        catch=lambda t: t.assign(catch=t["catch"] * 1e3),
        effort=lambda t: t.assign(effort=t["effort"] * 1e-2),
        price=lambda t: t.assign(price=t["price"] * 1e3),
        cost=lambda t: t.assign(
            cost_per_effort=t["cost_per_effort"] * 1e8, crew_cost=3e7, fixed_cost=1e7
        ),
    )
    for name, table in long_tables(uncertain).items():
        is_free = table["quantity"].str.contains("multiple|^p_|b_over|relative|share|area$")
        np.testing.assert_allclose(
            scaled.tables[name]["estimate"][is_free],
            table["estimate"][is_free],
            rtol=1e-4,
            atol=1e-7,
            err_msg=name,
        )


def test_the_same_seed_gives_the_same_numbers_in_any_order_of_fits(tmp_path):
    fits = known.fits(spread=0.3, process_sd=0.1)
    first, second = (
        advice_on(tmp_path, f, price=None) for f in (fits, dict(reversed(fits.items())))
    )
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, second.tables[name], check_exact=True)


def test_mmsy_counts_background_catch(tmp_path):
    stock = {"cod": known.STOCKS["cod"]}
    advice = advice_on(tmp_path, known.fits(stock), {"background": ["nets"]})
    assert estimate(advice, "mmsy", "catch") == pytest.approx(100)
    assert estimate(advice, "mmsy") == pytest.approx((0.2 - 20 / 500) / (80 / 500 / 100))


def test_background_catch_that_no_policy_can_offset_is_flagged(tmp_path):
    fits = known.fits(known.STOCKS | {"sole": (0.25, 500.0, 150.0)})
    advice = advice_on(tmp_path, fits, {"background": ["nets"]})
    assert estimate(advice, "maximin") == 0
    assert estimate(advice, "safe_profit", "effort_multiple") < 0.15
    assert "Even if the fleets stopped" in messages(advice, "limit_out_of_reach")


def test_an_unprofitable_fishery_closes_and_says_so(tmp_path):
    advice = advice_on(tmp_path, cost=lambda t: t.assign(cost_per_effort=t["cost_per_effort"] * 50))
    for policy in ("mmey", "open_access", "risk_averse_mmey", "discounted_mmey", "best_profit"):
        assert estimate(advice, policy) == estimate(advice, policy, "profit") == 0
    assert (advice.tables["radar"]["share_undefined"] == 1).all()
    assert "would not pay" in messages(advice, "unprofitable")
    assert "other_revenue" in messages(advice, "loss_today")


def test_zero_cost_has_unlimited_open_access_on_stocks_that_never_collapse(tmp_path):
    advice = advice_on(tmp_path, known.fits(shape=1.0), cost=lambda t: t.assign(cost_per_effort=0))
    effort = row(advice.tables["reference_points"], "effort", policy="open_access")
    assert (effort["estimate"], effort["share_infinite"]) == (np.inf, 1)
    assert estimate(advice, "open_access", "catch") == 0
    assert "open_access has no limit" in messages(advice, "infinite_effort")
    assert messages(advice, "zero_cost")


def test_one_species_has_its_own_msy_and_mey(tmp_path):
    advice = advice_on(tmp_path, known.fits({"cod": known.STOCKS["cod"]}, 0.2, shape=None))
    for shared, own in (("mmsy", "msy"), ("mmey", "mey")):
        assert estimate(advice, shared) == pytest.approx(estimate(advice, own, species="cod"))


def test_a_species_that_no_fleet_catches_stays_unfished(tmp_path):
    def no_recent_sole(table):
        return table.assign(
            catch=table["catch"].mask(table.eval("species == 'sole' and year > 2013"), 0)
        )

    advice = advice_on(tmp_path, catch=no_recent_sole)
    assert estimate(advice, "mmsy", "biomass", species="sole") == 500
    assert estimate(advice, "msy", species="sole") == np.inf
    assert estimate(advice, "mmsy") == pytest.approx(150)
    assert messages(advice, "not_caught")


def test_one_year_of_costs_leaves_out_risk_aversion(tmp_path):
    advice = advice_on(tmp_path, cost=lambda table: table.query("year == 2016"))
    assert {"mmey", "risk_averse_mmey"} & set(advice.tables["reference_points"]["policy"]) == {
        "mmey"
    }
    assert "risk_path" not in advice.tables
    assert "left out" in messages(advice, "no_risk")


def test_price_risk_has_a_path_but_no_thresholds(tmp_path, certain):
    advice = advice_on(tmp_path, policy={"price_risk": True, "risk_aversion": 0.05})
    assert estimate(advice, "risk_averse_mmey", "risk_aversion") == 0.05
    assert estimate(advice, "mmey", "profit_sd") != estimate(certain, "mmey", "profit_sd")
    assert "lambda_sus" not in set(advice.tables["risk_thresholds"]["quantity"])
    assert messages(advice, "no_risk_thresholds")


def test_without_effort_each_stock_has_its_msy_and_projections(tmp_path):
    advice = advice_on(tmp_path, effort=None, cost=None, index=known.survey("cod", "sole"))
    assert set(advice.tables["reference_points"]["policy"]) == {"msy"}
    projected = row(
        advice.tables["projections"], "catch", strategy="harvest_rule", year=2017, species="sole"
    )
    assert projected["estimate"] == pytest.approx(0.15 * (0.6 / 0.8) * 150)
    assert messages(advice, "no_effort")


def test_without_any_fit_the_table_is_empty_and_says_why(tmp_path):
    fits = known.fits()
    for fit in fits.values():
        fit.draws = None
    advice = advice_on(tmp_path, fits)
    assert advice.tables["reference_points"].empty
    assert messages(advice, "no_advice")


def test_optima_far_from_the_observed_efforts_are_flagged(tmp_path, certain):
    lightly_fished = {name: (r, 20 * k, 19 * k) for name, (r, k, _) in known.STOCKS.items()}
    advice = advice_on(tmp_path, known.fits(lightly_fished), price=None)
    assert "These efforts lie far outside that: MMSY" in messages(advice, "extrapolated")
    assert "MMSY" not in messages(certain, "extrapolated")
    assert [flag.species for flag in certain.flags if flag.flag == "not_at_equilibrium"] == ["sole"]


def test_projections_start_from_today_and_discount_profit(certain):
    yearly, summary = certain.tables["projections"], certain.tables["projection_summary"]
    held = yearly.query("strategy == 'constant_catch' and quantity == 'catch' and species == ''")
    assert held["year"].tolist() == [2017, 2018, 2019, 2020, 2021]
    np.testing.assert_allclose(held["estimate"], 140)
    profits = yearly.query("strategy == 'status_quo' and quantity == 'profit'")["estimate"]
    assert profits.iloc[0] == pytest.approx((1590 - 652) / 3)
    value = row(summary, "net_present_value", strategy="status_quo")["estimate"]
    assert value == pytest.approx(profits @ 1.035 ** -np.arange(5.0))
    # Unfished, sole goes from 150 to 181.5, 216.2 and 253.0, past its Bmsy of 250.
    waits = [
        row(summary, "years_to_rebuild", strategy=s, species="sole")
        for s in ("no_fishing", "status_quo")
    ]
    assert [(wait["estimate"], wait["share_infinite"]) for wait in waits] == [(3, 0), (np.inf, 1)]
