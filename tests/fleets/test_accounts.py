"""The accounts against sums by hand, on a fleet that gives every kind of cost."""

import numpy as np
import pandas as pd
import pytest

import known_fishery as known
from known_fishery import CATCH, COST, EFFORT, PRICE, YEARS, messages, row
from shoal.fleets.aggregate import aggregate_fleets
from shoal.fleets.break_even import break_even
from shoal.fleets.what_if import changed
from shoal.policy.case import Case
from shoal.policy.policies import solve_policies
from shoal.policy.tables.accounts import accounts_by_year
from shoal.policy.tables.fleets import fleet_results
from shoal.policy.tables.incentives import incentives
from shoal.policy.tables.other_species import AIMS, other_species
from shoal.policy.tables.reference_points import reference_points
from shoal.settings.what_if import WhatIf

# The trawlers in 2014-2016. They discard a fifth of their cod.
REVENUE, VARIABLE = (0.8 * 520 + 160) / 3, 332 / 3
FULL = {
    "catch": lambda t: t.assign(
        landings=t["catch"] * np.where(t.eval("species == 'cod' and fleet == 'trawl'"), 0.8, 1),
        discards=lambda t: t["catch"] - t["landings"],
    ).drop(columns="catch"),
    "effort": lambda t: t.assign(vessels=4, jobs=10),
    "cost": lambda t: t.assign(fuel_cost=40, crew_cost=30, fixed_cost=10, capital_cost=5),
}


@pytest.fixture
def build(tmp_path):
    def fleet(fleets=None, fits=None, **changes):
        data = known.data(tmp_path, **FULL | changes)
        return aggregate_fleets(data, fits or known.fits(spread=0.2), known.settings(fleets))

    return fleet


def trawl(fleet, effort=1.0, capacity=None):
    accounts = fleet.accounts(fleet.stocks.reference_biomass, effort, capacity)
    at = fleet.books.fleets.index("trawl")
    return {line: values[0, at] for line, values in accounts.lines.items()}


def solved(fleet, *names):
    case = Case(fleet, known.settings().policy)
    policies = solve_policies(case)
    return case, {name: policies[name] for name in names}


def test_todays_lines_are_those_worked_out_by_hand(build):
    fleet = build()
    expected = {
        "catch": 90,
        "landings": 74,
        "discards": 16,
        "revenue": REVENUE,
        "variable_cost": VARIABLE,
        "fuel_cost": 40,
        "fixed_cost": 10,
        "crew_cost": 30,
        "capital_cost": 5,
        "gross_value_added": REVENUE - VARIABLE - 10,
        "gross_profit": REVENUE - VARIABLE - 40,
        "net_profit": REVENUE - VARIABLE - 45,
        "cost": VARIABLE + 45,
        "profit": REVENUE - VARIABLE - 45,
        "vessels": 4,
        "jobs": 10,
        "pay_per_job": 3,
    }
    assert trawl(fleet) == pytest.approx(expected)
    assert messages(fleet, "profit_counts") == (
        "Profit is revenue less fuel and other variable costs, crew pay (a share of revenue), "
        "fixed costs and capital costs."
    )


def test_costs_that_are_left_out_of_profit_are_still_in_net_profit(build):
    fleet = build({"crew_cost": "excluded", "fixed_cost": "excluded"})
    lines = trawl(fleet, 2.0)
    assert lines["profit"] == pytest.approx(2 * (REVENUE - VARIABLE))
    assert lines["net_profit"] == pytest.approx(lines["profit"] - 2 * 30 - 15)
    assert "leave out crew pay, fixed costs and capital" in messages(fleet, "profit_counts")


def test_fixed_costs_stay_for_a_year_and_then_close_a_fifth_of_the_gap(build):
    fleet, capacity, years = build(), None, []
    for _ in range(3):
        capacity = fleet.capacity(capacity, 0.5)
        years.append(trawl(fleet, 0.5, capacity))
    assert [year["fixed_cost"] for year in years] == pytest.approx([10, 9, 8.2])
    assert [year["jobs"] for year in years] == pytest.approx([10, 9, 8.2])
    assert years[0]["variable_cost"] == pytest.approx(VARIABLE / 2)
    assert years[0]["pay_per_job"] == pytest.approx(1.5)
    at_once = build({"capacity_adjustment": None})
    assert trawl(at_once, 0.5, at_once.capacity(None, 0.5))["fixed_cost"] == pytest.approx(5)


@pytest.mark.parametrize("crew", ["revenue_share", "per_effort", "excluded"])
def test_the_optimisers_see_the_profit_of_the_accounts(build, crew):
    uncertain = ["price", "cost", "catchability"]
    fleet = build({"crew_cost": crew, "uncertain": uncertain}, known.fits(spread=0.3, shape=None))
    case = Case(fleet.moved(np.array([0.3, 1.4])), known.settings().policy, fleet)
    effort = np.random.default_rng(1).uniform(0, 300, 200)
    accounts = case.accounts(effort)
    np.testing.assert_allclose(accounts.total("profit"), case.fishery.profit(effort), atol=1e-9)
    np.testing.assert_allclose(accounts.total("catch"), case.fishery.catch(effort).sum(axis=1))


def test_the_observed_accounts_add_up_to_the_files(build):
    deflator = pd.DataFrame({"year": YEARS, "deflator": 1.1 ** np.arange(6)})

    def cost(table):
        return FULL["cost"](table).assign(other_revenue=100)

    table = accounts_by_year(build({"background": ["nets"]}, cost=cost, deflator=deflator), 1)
    given = table.groupby("quantity")["given"].sum()
    sales = {key: np.dot(CATCH[key], PRICE[key]) for key in CATCH}
    revenue = sum(sales.values()) - 0.2 * sales["cod", "trawl"] + 12 * 100
    variable = sum(np.dot(COST[name], EFFORT[name]) for name in COST)
    assert given["catch"] == pytest.approx(np.sum(list(CATCH.values())))
    assert given["discards"] == pytest.approx(0.2 * sum(CATCH["cod", "trawl"]))
    assert given[["revenue", "variable_cost"]].tolist() == pytest.approx([revenue, variable])
    assert given["net_profit"] == pytest.approx(revenue - variable - 12 * 45)
    first = table.query("fleet == 'trawl' and year == 2011").set_index("quantity")
    assert first.loc["revenue", "observed"] == pytest.approx((0.8 * 140 + 60) * 1.1**5)
    assert first.loc["fixed_cost", "observed"] == pytest.approx(10 * 172 / 272 * 1.1**5)
    # The model has today's catch per unit effort, at that year's effort.
    assert first.loc["catch", "estimate"] == pytest.approx(90 * 0.9)


def test_a_fleet_that_stays_in_port_still_pays_its_fixed_costs(build):
    def tied_up(name):
        def change(table):
            is_idle = table.eval("fleet == 'trawl' and year == 2016")
            return table.assign(**{name: table[name].mask(is_idle, 0)})

        return change

    fleet = build(catch=tied_up("catch"), effort=tied_up("effort"))
    assert (trawl(fleet)["fixed_cost"], trawl(fleet)["capital_cost"]) == pytest.approx((10, 5))
    idle = accounts_by_year(fleet, 1).query("fleet == 'trawl' and year == 2016")
    profit = idle.set_index("quantity").loc["net_profit", ["given", "observed"]]
    assert profit.tolist() == pytest.approx([-45, -45])


def test_a_background_fleet_has_accounts_that_follow_the_stocks(build):
    case, policies = solved(build({"background": ["nets"]}, known.fits()), "mmey")
    points, results = reference_points(case, policies), fleet_results(policies)
    cod, sole = (
        row(points, "biomass", policy="mmey", species=name)["estimate"] / today
        for name, today in (("cod", 500), ("sole", 150))
    )
    revenue = cod * 210 / 3 + sole * 700 / 3
    profit = revenue * (1 - 30 / (910 / 3)) - 320 / 3 - 15
    assert row(results, "profit", policy="mmey", fleet="nets")["mean"] == pytest.approx(profit)
    assert row(results, "effort", policy="mmey", fleet="nets")["mean"] == 50
    assert row(points, "background_profit", policy="mmey")["mean"] == pytest.approx(profit)


def test_a_background_fleet_is_lent_no_price(build):
    fleet = build({"background": ["nets"]}, price=lambda table: table.query("fleet == 'trawl'"))
    nets = fleet_results(solved(fleet, "mmey")[1]).query("fleet == 'nets'")
    assert {"catch", "jobs"} <= set(nets["quantity"])
    assert not {"revenue", "profit"} & set(nets["quantity"])


def test_full_cost_mmey_shows_profit_after_the_costs_that_it_counts(build):
    counted, left_out = (
        reference_points(*solved(build(fleets, known.fits()), "mmey", "full_cost_mmey"))
        for fleets in (
            {"crew_cost": "per_effort"},
            {"crew_cost": "excluded", "fixed_cost": "excluded"},
        )
    )
    for quantity in ("effort", "profit", "profit_forgone"):
        full = row(left_out, quantity, policy="full_cost_mmey")["estimate"]
        assert full == pytest.approx(row(counted, quantity, policy="mmey")["estimate"])


def test_break_even_by_hand(build):
    fleet = build()
    lines = break_even(fleet.accounts(fleet.stocks.reference_biomass), fleet.costs)
    multiple, fuel = (VARIABLE + 15) / (REVENUE - 30), 40 + REVENUE - VARIABLE - 45
    expected = [multiple, multiple * REVENUE / 74, fuel, fuel / 40]
    assert [values[0, 1] for values in lines.values()] == pytest.approx(expected)


def test_other_catch_that_follows_effort_lowers_the_net_cost(build):
    def with_other(amount):
        return lambda table: table.assign(other_revenue=amount)

    plain = {"fits": known.fits(), "catch": lambda table: table}
    table, flag = other_species(*solved(build(**plain, cost=with_other(50)), *AIMS))
    q, price = np.array([100 / 500, 40 / 150]), np.array([730 / 300, 860 / 120])
    k, r = np.array([1000, 500]), np.array([0.4, 0.3])
    for assumption, cost in (("follows_effort", 652 / 3 - 100), ("stays_as_today", 652 / 3)):
        best = (price @ (q * k) - cost) / (2 * price @ (q**2 * k / r))
        keys = {"assumption": assumption, "policy": "best_profit"}
        found = row(table, "effort_multiple", **keys)["estimate"]
        assert found == pytest.approx(best, rel=1e-5)
    assert flag.flag == "other_species" and "earn 16%" in flag.message
    _, flag = other_species(*solved(build(**plain, cost=with_other(500)), *AIMS))
    assert "has no bound" in flag.message


def test_no_result_depends_on_a_fleets_unit_of_effort(build):
    def per_hour(column, factor):
        return lambda t: t.assign(**{column: t[column] * np.where(t["fleet"] == "nets", factor, 1)})

    names = ("taxed_mmey", "fixed_shares", "separate_fleets")
    apart = {"same_effort_unit": False}
    days = build(apart, effort=per_hour("effort", 1), cost=per_hour("cost_per_effort", 1))
    hours = build(apart, effort=per_hour("effort", 24), cost=per_hour("cost_per_effort", 1 / 24))
    assert hours.effort == 1 and messages(hours, "effort_as_multiple")
    assert hours.observed_multiples == pytest.approx(days.observed_multiples)
    one, other = (
        {
            "points": reference_points(case, policies),
            "fleet_results": fleet_results(policies),
            "incentives": incentives(case),
        }
        for case, policies in (solved(fleet, *names) for fleet in (days, hours))
    )
    for name in ("points", "incentives"):
        pd.testing.assert_frame_equal(one[name], other[name], rtol=1e-4, atol=1e-4)
    taxes = [
        row(tables["fleet_results"], "effort_tax", policy="taxed_mmey", fleet="nets")["mean"]
        for tables in (one, other)
    ]
    assert taxes[0] == pytest.approx(24 * taxes[1]) and taxes[0] > 0
    paid = one["fleet_results"].query("quantity == 'tax_paid'")["mean"].sum()
    assert paid == pytest.approx(row(one["incentives"], "tax_revenue")["mean"])


def test_fuel_that_cannot_be_a_part_of_the_variable_cost_is_flagged(build):
    """The trawlers' variable cost is about 110 a year, and the netters' 107."""
    fleet = build(cost=lambda t: t.assign(fuel_cost=t["fleet"].map({"trawl": 150, "nets": 60})))
    assert "of trawl exceeds" in messages(fleet, "fuel_over_variable_cost")
    assert not messages(build(cost=lambda t: t.assign(fuel_cost=60)), "fuel_over_variable_cost")


def test_doubtful_costs_are_flagged(build):
    def cost(table):
        table = table.assign(crew_cost=300, fixed_cost=table["fleet"].map({"nets": 10}))
        return table.query("year != 2015")

    fleet = build(cost=cost)
    assert "of trawl exceeds" in messages(fleet, "crew_over_revenue")
    assert "no fixed_cost for trawl" in messages(fleet, "cost_missing")
    assert "missing in 2015" in messages(fleet, "cost_filled")


@pytest.mark.parametrize(
    ("price", "lost"), [({"sole": 0.5}, 160 / 6), (0.5, (REVENUE + 800) / 2), ({"sole": 1}, 0)]
)
def test_a_price_moves_pay_by_its_part_of_all_the_fleets_revenue(build, price, lost):
    fleet = build(cost=lambda table: FULL["cost"](table).assign(other_revenue=800))
    pay = trawl(changed(fleet, WhatIf(price=price)))["pay_per_job"]
    assert pay == pytest.approx(3 * (1 - lost / (REVENUE + 800)))
