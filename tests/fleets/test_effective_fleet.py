"""The effective fleet reproduces the reference years, and says what it fills in or leaves out."""

import numpy as np
import pandas as pd
import pytest

import known_fishery as known
from known_fishery import CATCH, COST, EFFORT, PRICE, YEARS, messages
from shoal.errors import InputError
from shoal.fleets.aggregate import aggregate_fleets
from shoal.fleets.money import from_nearest_year

# Means of 2014-2016, worked out by hand from the tables.
TODAYS_EFFORT, TODAYS_CATCH = 150.0, [100.0, 40.0]
TODAYS_REVENUE = (520 + 210 + 160 + 700) / 3
TODAYS_COST = (332 + 320) / 3


@pytest.fixture
def aggregate(tmp_path):
    def build(fleets=None, policy=None, fits=None, **changes):
        data, settings = known.data(tmp_path, **changes), known.settings(fleets, **(policy or {}))
        return aggregate_fleets(data, fits or known.fits(spread=0.3), settings)

    return build


def catch_today(fleet):
    return fleet.catchability * fleet.effort * fleet.stocks.reference_biomass


def without(query):
    return lambda table: table.query(f"not ({query})")


def test_every_draw_reproduces_todays_catch_revenue_and_cost(aggregate):
    fleet = aggregate()
    assert (fleet.reference_years, fleet.effort) == ((2014, 2015, 2016), TODAYS_EFFORT)
    assert fleet.catchability.std(axis=0).all()
    np.testing.assert_allclose(catch_today(fleet), [TODAYS_CATCH] * 200)
    np.testing.assert_allclose(catch_today(fleet) @ fleet.price, TODAYS_REVENUE)
    assert fleet.cost * fleet.effort == pytest.approx(TODAYS_COST)


def test_catchability_keeps_its_correlation_with_k_and_stocks_are_paired_at_random(aggregate):
    fleet = aggregate(policy={"draws": 1000}, fits=known.fits(spread=0.3, draws=1000))
    np.testing.assert_allclose((fleet.catchability * fleet.stocks.K)[:, 0], 100 / 150 * 2)
    same = known.fits(spread=0.3, draws=1000)["cod"]
    twins = aggregate(policy={"draws": 1000}, fits={"cod": same, "sole": same})
    assert abs(np.corrcoef(twins.stocks.r.T)[0, 1]) < 0.1


def test_reference_years_come_from_the_settings(aggregate):
    fleet = aggregate({"reference_years": [2011]})
    assert fleet.effort == 130
    np.testing.assert_allclose(catch_today(fleet)[0], [85, 35])
    assert '"Today" means 2011' in messages(fleet, "reference_years")


@pytest.mark.parametrize(
    ("fleets", "remedy"),
    [({"reference_years": [2020]}, "Choose from 2011-2016"), ({"background": ["net"]}, "'nets'")],
)
def test_settings_that_the_data_lack_are_refused(aggregate, fleets, remedy):
    with pytest.raises(InputError, match=remedy):
        aggregate(fleets)


@pytest.mark.parametrize(
    "change", [{"effort": without("fleet == 'nets'")}, {"fleets": {"background": ["nets"]}}]
)
def test_catch_without_effort_is_a_background_harvest_rate(aggregate, change):
    fleet = aggregate(**change, cost=without("fleet == 'nets'"))
    assert (fleet.fleets, fleet.effort) == (("trawl",), 100)
    np.testing.assert_allclose(fleet.background * fleet.stocks.reference_biomass, [[20, 30]] * 200)
    np.testing.assert_allclose(catch_today(fleet)[0], [80, 10])
    assert "36% is not steered by effort (nets)" in messages(fleet, "background_catch")


def test_a_missing_year_of_effort_is_filled_so_that_catch_is_still_reproduced(aggregate):
    fleet = aggregate(effort=without("fleet == 'nets' and year == 2016"))
    assert fleet.effort == pytest.approx(100 + (50 + 40 + 70 * 90 / 80) / 3)
    np.testing.assert_allclose(catch_today(fleet)[0], TODAYS_CATCH)
    assert "nets has no effort for 2016" in messages(fleet, "effort_filled")


def test_a_stock_that_ends_early_uses_its_own_last_years(aggregate):
    fits = known.fits() | known.fits({"sole": known.STOCKS["sole"]}, years=range(2011, 2014))
    fleet = aggregate(fits=fits, catch=without("species == 'sole' and year > 2013"))
    np.testing.assert_allclose(fleet.catch_per_effort[1], [30 / 50, 11 / 100])
    assert "comes from 2011-2013" in messages(fleet, "reference_years")
    assert "sole" in messages(fleet, "last_years_differ")


def test_missing_prices_come_from_the_nearest_year_and_then_from_other_fleets(aggregate):
    fleet = aggregate(price=without("fleet == 'nets' and (species == 'sole' or year > 2012)"))
    np.testing.assert_allclose(fleet.books.price[:, 0], [3.1, (150 + 120 + 200) / 90])
    assert "nets in 2014-2016" in messages(fleet, "price_filled")


def test_a_price_for_every_fleet_needs_no_filling(aggregate):
    fleet = aggregate(price=lambda t: t.query("fleet == 'trawl'").drop(columns="fleet"))
    assert fleet.price[0] == pytest.approx((80 * 2 + 90 * 2.5 + 130 * 2) / 300)
    assert not messages(fleet, "price_filled")


def test_the_nearest_year_may_lie_on_either_side():
    gaps = np.array([[np.nan, 1, np.nan, np.nan, np.nan, 5, np.nan], [np.nan] * 7])
    np.testing.assert_array_equal(from_nearest_year(gaps), [[1, 1, 1, 1, 5, 5, 5], [np.nan] * 7])


def test_an_unpriced_species_stops_profit_only_if_it_matters(aggregate):
    unpriced = without("species == 'sole'")
    fleet = aggregate(price=unpriced)
    assert fleet.price is fleet.cost is None
    assert "no price for sole, 29%" in messages(fleet, "no_prices")

    def with_little_sole(table):
        return table.assign(catch=table["catch"].where(table["species"] == "cod", 1))

    fleet = aggregate(price=unpriced, catch=with_little_sole)
    assert fleet.price[1] == 0 < fleet.cost
    assert "sole" in messages(fleet, "unpriced_species")


def test_a_fleet_without_costs_leaves_revenue_but_no_profit(aggregate):
    fleet = aggregate(cost=without("fleet == 'nets'"))
    assert fleet.cost is None
    assert fleet.price is not None
    assert "no costs for nets" in messages(fleet, "no_costs")


def test_total_cost_equals_cost_per_effort(aggregate):
    totals = {name: np.multiply(COST[name], EFFORT[name]) for name in COST}
    fleet = aggregate(cost=known.long_table(totals, ["fleet"], "total_cost"))
    assert fleet.cost * fleet.effort == pytest.approx(TODAYS_COST)


def test_cost_is_allocated_by_revenue_share(aggregate):
    def with_other_revenue(table):
        return table.assign(other_revenue=np.where(table["fleet"] == "trawl", 680, 0))

    fleet = aggregate(cost=with_other_revenue)
    assert fleet.cost * fleet.effort == pytest.approx((332 / 4 + 320) / 3)
    assert "earn 44%" in messages(fleet, "cost_allocated")
    whole = aggregate({"cost_allocation": "none"}, cost=with_other_revenue)
    assert whole.cost * whole.effort == pytest.approx(TODAYS_COST)


def test_an_unfitted_species_counts_as_other_revenue(aggregate):
    fits = known.fits()
    fits["sole"].draws = None
    fleet = aggregate(fits=fits)
    np.testing.assert_allclose(fleet.costs.allocation, [210 / 910, 520 / 680])
    assert "sole" in messages(fleet, "species_left_out")


@pytest.mark.parametrize(
    ("fleets", "extra"),
    [
        ({"crew_cost": "excluded", "fixed_cost": "excluded"}, 0),
        ({"crew_cost": "per_effort", "fixed_cost": "excluded"}, 60),
        ({"fixed_cost": "excluded"}, 60),
        ({}, 80),
    ],
)
def test_the_settings_say_which_costs_count(aggregate, fleets, extra):
    fleet = aggregate(fleets, cost=lambda table: table.assign(crew_cost=30, fixed_cost=10))
    profit = catch_today(fleet)[0] @ fleet.net_price[0] - fleet.cost * fleet.effort
    assert profit == pytest.approx(TODAYS_REVENUE - TODAYS_COST - extra)
    assert bool(messages(fleet, "variable_cost_only")) == (extra < 80)


def test_the_spread_is_the_sample_covariance_at_fixed_shares(aggregate):
    fleet = aggregate(policy={"price_risk": True})
    series = [
        np.average(
            [PRICE[name, gear] for gear in EFFORT],
            axis=0,
            weights=[sum(CATCH[name, gear][3:]) for gear in EFFORT],
        )
        for name in ("cod", "sole")
    ]
    series.append(np.average(list(COST.values()), axis=0, weights=[100, 50]))
    loadings = np.column_stack([fleet.spread.price, fleet.spread.cost.sum(axis=1) / 150])
    np.testing.assert_allclose(loadings.T @ loadings, np.cov(series))
    assert not aggregate().spread.price.any()


def test_a_deflator_takes_inflation_out(aggregate):
    level = dict(zip(YEARS, 1.1 ** np.arange(-5, 1), strict=True))

    def inflated(column):
        return lambda table: table.assign(**{column: table[column] * table["year"].map(level)})

    deflator = pd.DataFrame({"year": YEARS, "deflator": [100 * v for v in level.values()]})
    real = aggregate()
    fleet = aggregate(price=inflated("price"), cost=inflated("cost_per_effort"), deflator=deflator)
    np.testing.assert_allclose(fleet.price, real.price)
    np.testing.assert_allclose(fleet.spread.cost, real.spread.cost, atol=1e-12)
    assert "constant 2016 money" in messages(fleet, "constant_prices")
    assert "inflation" in messages(real, "cost_spread")


def test_one_year_of_costs_gives_no_spread_unless_one_is_assumed(aggregate):
    one_year = without("year != 2015")
    fleet = aggregate(cost=one_year)
    assert fleet.spread is None
    assert fleet.cost == pytest.approx((120 + 125) / 150)
    assert "cost_cv" in messages(fleet, "no_cost_spread")
    assumed = aggregate({"cost_cv": 0.2}, cost=one_year)
    assert assumed.spread.cost.sum(axis=1) / 150 == pytest.approx(0.2 * fleet.cost)


def test_draws_of_only_the_last_year_give_that_years_catchability(aggregate):
    fits = known.fits() | known.fits({"sole": known.STOCKS["sole"]}, years=range(2016, 2017))
    fleet = aggregate(fits=fits)
    np.testing.assert_allclose(fleet.catch_per_effort[1], [40 / 60, 12 / 120])
    assert "comes from 2016" in messages(fleet, "reference_years")


def test_a_blank_catch_is_filled_as_it_is_for_the_fit(aggregate):
    def with_blank(table):
        return table.assign(catch=table["catch"].mask(table.eval("catch == 80 and year == 2015")))

    np.testing.assert_allclose(catch_today(aggregate(catch=with_blank))[0], TODAYS_CATCH)


def test_too_many_draws_for_memory_are_cut_and_flagged(aggregate, monkeypatch):
    monkeypatch.setattr("shoal.fleets.aggregate.MAX_VALUES", 300)
    fleet = aggregate()
    assert fleet.stocks.r.shape == (150, 2)
    assert "150 draws" in messages(fleet, "fewer_draws")


def test_what_the_bands_and_the_risk_leave_out_is_flagged(aggregate):
    fleet = aggregate(policy={"price_risk": True}, price=lambda table: table.assign(price=2.0))
    assert "cod and sole" in messages(fleet, "no_price_spread")
    assert "paired at random" in messages(fleet, "independent_stocks")
