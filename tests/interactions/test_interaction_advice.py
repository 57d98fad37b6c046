import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

import known_fishery as known
from interactions import simulated_community as simulated
from shoal.errors import InputError
from shoal.fleets.aggregate import aggregate_fleets
from shoal.interactions.advice import advise_interactions
from shoal.interactions.applied import from_fleets
from shoal.interactions.applied.ecology import describe_ecology
from shoal.interactions.applied.elasticities import DEMAND, describe_elasticity
from shoal.interactions.applied.ledger import Ledger
from shoal.interactions.applied.market import report_market
from shoal.interactions.checks import check_interactions
from shoal.interactions.estimation.joint_fit import JointFit
from shoal.interactions.market.clearing import clear_market
from shoal.interactions.sectors.model import UNBOUNDED
from shoal.report.render.html import render_page
from shoal.report.results import Results
from shoal.report.sections.interactions import section as report_section
from shoal.settings import Settings
from shoal.stocks.growth_curve import bmsy_over_k

SMALL = {"enabled": True, "draws": 40, "path_draws": 2, "joint_fit": False}


def settings_with(**interactions):
    return Settings.model_validate({"interactions": SMALL | interactions, "policy": {"draws": 100}})


def row(advice, table, **keys):
    frame = advice.tables[f"interactions_{table}"]
    (found,) = frame[(frame[list(keys)] == pd.Series(keys)).all(axis=1)].itertuples()
    return found


def flags(advice):
    return {flag.flag: flag.message for flag in advice.flags}


def page(community, settings, advice):
    results = Results(community[0], settings, community[1], advice.tables, advice.flags)
    return render_page("", "", [report_section.section(results)])


@pytest.fixture(scope="module")
def estimated(community):
    return advise_interactions(*community, settings_with(joint_fit=True, draws=200))


def test_known_coefficients_and_elasticities_are_recovered_from_the_files(estimated):
    truths = [
        ({"quantity": "competition", "species": "prey"}, 0.9),
        ({"quantity": "competition", "species": "predator"}, -0.25),
        ({"quantity": "substitution_elasticity"}, simulated.SIGMA),
        ({"quantity": "demand_elasticity"}, simulated.ETA),
    ]
    for keys, truth in truths:
        found = row(estimated, "parameters", **keys)
        assert found.source == "estimated" and found.lower * found.upper > 0
        assert found.lower < truth < found.upper
    assert not {
        "interactions_prior_dominated",
        "interactions_unidentified",
        "interactions_not_converged",
    } & set(flags(estimated))


def test_every_draw_is_accounted_for_in_every_result(estimated):
    draws = estimated.tables["interactions_draws"].query("kind != 'regime'")
    totals = draws.groupby(["model", "result"])["draws"].sum()
    assert totals.pop(("market", "optimal_path")) == 2
    assert len(totals) > 15 and (totals == 200).all()


def test_the_optimum_gains_on_every_other_policy(estimated):
    assert row(estimated, "market", quantity="gain").lower > 0
    informed, uninformed = (
        row(estimated, "market", quantity=name)
        for name in ("gain_over_today", "gain_of_median_tax")
    )
    assert informed.lower > 0 and informed.mean > uninformed.mean > 0
    assert row(estimated, "market", quantity="further_gain_of_path").lower > 0
    efficiency = estimated.tables["interactions_second_best"].query("quantity == 'efficiency'")
    assert len(efficiency) == 8 and (efficiency["upper"] <= 1).all()


@pytest.fixture(scope="module")
def calibrated(community):
    """Both models, with a third of each fleet's catch of its target made bycatch of the other."""
    settings = settings_with(competition={"prey": {"predator": 0.5}})
    data, fits = community
    others = data.catch.query("species == 'predator' and fleet == 'predator fleet'")
    data = replace(data, catch=pd.concat([data.catch, others.assign(fleet="others", catch=50.0)]))
    fleet = aggregate_fleets(data, fits, settings)
    catch = np.c_[fleet.fleet_catch @ [[2 / 3, 1 / 3], [1 / 3, 2 / 3]], fleet.background_catch]
    price = np.array([[2000.0, 3000.0, np.nan], [1000.0, 1500.0, np.nan]])
    fleet = replace(fleet, books=replace(fleet.books, removals=catch, price=price))
    years = {species: list(fleet.reference_years) for species in community[1]}
    return fleet, describe_ecology(community[1], years, settings, Ledger())


def test_sectors_keep_todays_catch_and_the_growth_of_the_stocks_own_fits(calibrated):
    fleet, ecology = calibrated
    accounts = from_fleets.todays_accounts(fleet, break_even=False)
    chosen = {name: [f"{name} fleet"] for name in ecology.species}

    case = from_fleets.sector_case(ecology, accounts, chosen, 0.05)

    own = ecology.community
    assert_allclose(case.model.theta * case.stock * case.effort / np.diag(fleet.fleet_catch), 1)
    held = fleet.fleet_catch.sum(axis=1) + fleet.background_catch - case.catch
    assert_allclose(
        case.model.growth(own.typical) + held / case.stock, own.r * (1 - own.typical / own.K)
    )
    assert (case.model.gamma[:, 1] < 0).all() and not case.model.gamma[:, 0].any()


def test_with_no_rent_today_the_market_clears_at_todays_effort_catch_and_prices(calibrated):
    fleet, ecology = calibrated
    accounts = from_fleets.todays_accounts(fleet, break_even=True)
    sigma, eta = np.linspace(0.5, 6, 40), np.linspace(3, 0.6, 40)

    case = from_fleets.market_case(ecology, accounts, {}, sigma, eta, 0.05)

    assert_allclose(case.effort, fleet.fleet_effort)
    for each in (case, from_fleets.without_bycatch(case)):
        market = clear_market(each.model, each.stock)
        assert_allclose(market.effort / each.effort, 1)
        assert_allclose(market.harvest / fleet.fleet_catch.sum(axis=1), 1)
        assert_allclose(market.price / fleet.price, 1)


def test_draws_outside_the_domain_are_counted_with_their_cause_and_not_dropped(community):
    pairs = {"prey": {"predator": {"range": [0.5, 1.5]}}, "predator": {"prey": 1}}
    advice = advise_interactions(
        *community, settings_with(competition=pairs, models=["second_best"])
    )

    failed = row(advice, "draws", result="open_access", outcome=UNBOUNDED)
    assert 10 <= failed.draws <= 30
    rent = row(advice, "second_best", policy="open_access", quantity="rent")
    assert rent.share_undefined == pytest.approx(failed.share)
    assert UNBOUNDED in flags(advice)["interactions_draws_failed"]
    assert "competition" in rent.assumed


def test_when_no_draw_has_a_result_the_report_says_why_and_gives_no_number(community):
    settings = settings_with(competition={"prey": {"predator": -3}, "predator": {"prey": -0.5}})
    advice = advise_interactions(*community, settings)

    assert np.isnan(row(advice, "market", quantity="tax", species="prey").estimate)
    text = page(community, settings, advice)
    assert "40 of 40 draws lack a result" in text and "The best tax on catch" not in text


def test_with_every_interaction_off_ignoring_them_is_not_tried(community):
    off = ["ecosystem", "technology", "demand"]
    settings = settings_with(
        switched_off=off, models=["market"], competition={"prey": {"predator": 1}}
    )
    advice = advise_interactions(*community, settings)
    assert set(advice.tables["interactions_losses"]["ignored"]) == {"no_tax"}
    assert "technology" in flags(advice)["interactions_switched_off"]
    assert row(advice, "market", quantity="chance_subsidy", species="predator").estimate == 0


@pytest.mark.parametrize(
    ("emptied", "reason"), [("effort", "needs each fleet's effort"), ("price", "needs a price")]
)
def test_missing_tables_leave_the_models_out_with_the_reason(community, emptied, reason):
    data = replace(community[0], **{emptied: getattr(community[0], emptied)[:0]})
    advice = advise_interactions(data, community[1], settings_with())
    assert set(advice.tables) == {"interactions_parameters"}
    assert reason in flags(advice)["interactions_left_out"] and reason[:10] in page(
        community, Settings(), advice
    )


def test_without_costs_fleets_are_assumed_to_break_even(community):
    data = replace(community[0], cost=community[0].cost[:0])
    advice = advise_interactions(data, community[1], settings_with(models=["second_best"]))
    stock = row(
        advice, "second_best", policy="open_access", species="prey", quantity="biomass_multiple"
    )
    assert stock.estimate == pytest.approx(1) and "cost_over_revenue" in stock.assumed
    assert "interactions_break_even" in flags(advice)


def test_flat_prices_leave_the_market_out_until_elasticities_are_given(community):
    data = replace(community[0], price=community[0].price.assign(price=3000.0))
    advice = advise_interactions(data, community[1], settings_with(models=["market"]))
    assert "interactions.demand_elasticity" in flags(advice)["interactions_left_out"]
    assert "cannot tell" in flags(advice)["interactions_unidentified"]


def test_one_species_gets_the_market_model_and_the_same_numbers_twice(community):
    settings = settings_with(species=["prey"], demand_elasticity=2)
    first, second = (advise_interactions(*community, settings) for _ in range(2))
    assert "two species" in flags(first)["interactions_left_out"]
    assert 0 < row(first, "market", quantity="tax_share").estimate < 1
    pd.testing.assert_frame_equal(*(a.tables["interactions_market"] for a in (first, second)))
    assert "The best tax on catch" in page(community, settings, first)


@pytest.mark.parametrize(
    ("given", "problem"),
    [
        ({"competition": {"pray": {"predator": 1}}}, "Did you mean 'prey'"),
        ({"gears": {"nets": ["prey flet"]}}, "Did you mean 'prey fleet'"),
        ({"gears": {"prey fleet": ["predator fleet"]}}, "also a fleet"),
        ({"species": ["prey"], "quotas": {"predator": 5}}, "no interacting species"),
        ({"competition": {"prey": {"prey": 1}}}, "effect on itself"),
        ({"competition": {"prey": {"predator": {"range": [1, 0]}}}}, "low less than high"),
        ({"sectors": {"prey": "prey fleet"}}, "exactly two"),
        ({"gears": {"a": "prey fleet", "b": "prey fleet"}}, "listed twice"),
        ({"demand_elasticity": -1}, "greater than 0"),
        ({"substitution_elasticity": 1e4}, "between 0.05 and 100"),
    ],
)
def test_mistaken_settings_are_refused_with_a_remedy(community, given, problem):
    with pytest.raises((InputError, ValidationError), match=problem):
        check_interactions(community[0], settings_with(**given))


def test_while_off_the_models_are_neither_imported_nor_reported(community):
    assert report_section.section(Results(community[0], Settings(), community[1], {}, [])) is None
    code = "import sys, shoal.assessment; print([m for m in sys.modules if 'shoal.inter' in m])"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert loaded.stdout.strip() == "[]"


def test_unlike_efforts_are_measured_by_cost_so_that_no_tax_depends_on_their_units(community):
    data, fits = community
    factor = {"prey fleet": 24.0, "predator fleet": 1.0}
    hours = replace(
        data,
        effort=data.effort.assign(effort=lambda t: t["effort"] * t["fleet"].map(factor)),
        cost=data.cost.assign(
            cost_per_effort=lambda t: t["cost_per_effort"] / t["fleet"].map(factor)
        ),
    )
    given = {"interactions": SMALL | {"models": ["second_best"]}, "policy": {"draws": 100}}
    given["fleets"] = {"same_effort_unit": False}
    one, other = (advise_interactions(each, fits, given) for each in (data, hours))
    name = "interactions_second_best"
    pd.testing.assert_frame_equal(one.tables[name], other.tables[name], rtol=1e-6, atol=1e-6)
    assert "interactions_effort_as_cost" in flags(one)


def test_other_growth_curves_keep_their_msy_and_bmsy():
    stocks = known.fits(spread=0.2, shape=None)
    fits = {
        name: SimpleNamespace(
            draws=fit.draws, parameters=fit.parameters, flags=[], job=SimpleNamespace(outside=True)
        )
        for name, fit in stocks.items()
    }
    ledger, settings = Ledger(), settings_with(joint_fit=True, draws=200)
    ecology = describe_ecology(fits, {name: [2016] for name in fits}, settings, ledger)
    cod, own = stocks["cod"].draws, ecology.community
    bmsy = cod.K * bmsy_over_k(cod.shape)
    assert_allclose(np.sort(own.K[:, 0] / 2), np.sort(bmsy))
    assert_allclose(np.sort(own.r * own.K / 4, axis=0)[:, 0], np.sort(bmsy * cod.r / cod.shape))
    assert {"interactions_schaefer_only", "interactions_no_joint_fit"} <= set(flags(ledger))


def test_a_fishery_far_from_free_entry_is_flagged(community):
    data, fits = community
    money = {name: data.cost[name] / 100 for name in ("cost_per_effort", "total_cost")}
    settings = settings_with(path_draws=0, demand_elasticity=20, substitution_elasticity=2)
    found = flags(
        advise_interactions(replace(data, cost=data.cost.assign(**money)), fits, settings)
    )
    assert {"interactions_entry_mismatch", "interactions_extrapolation"} <= set(found)


def test_a_bycatch_species_that_free_entry_ends_is_flagged(calibrated):
    fleet, ecology = calibrated
    own = ecology.community
    fragile = replace(ecology, community=replace(own, r=own.r * [1, 0.05], gamma=0 * own.gamma))
    accounts, draws = from_fleets.todays_accounts(fleet, break_even=True), np.ones(len(own.r))
    case = from_fleets.market_case(fragile, accounts, {}, 20 * draws, 2 * draws, 0.05)
    ledger = Ledger()
    report_market(case, settings_with(path_draws=0), ledger)
    assert [flag.species for flag in ledger.flags if flag.flag == "interactions_collapse"] == [
        "prey"
    ]


def test_the_limits_of_the_demand_elasticity_are_flagged():
    rng, ledger = np.random.default_rng(5), Ledger()
    for follows_stock in (True, False, False):
        series = simulated.market_series(rng, 45, follows_stock=follows_stock)
        describe_elasticity(DEMAND, series, False, settings_with(), ledger)
    assert {"interactions_nominal_prices", "interactions_no_instrument"} <= set(flags(ledger))


def test_what_the_models_hold_fixed_is_flagged(community, monkeypatch):
    data, fits = community
    data = replace(data, cost=data.cost.assign(other_revenue=1e9))
    found = flags(advise_interactions(data, fits, settings_with(models=["second_best"])))
    assert "prey by prey fleet" in found["interactions_sectors"]
    assert "of the fleets' revenue" in found["interactions_other_revenue"]
    monkeypatch.setattr("shoal.interactions.advice.DEFAULT_SPECIES", 1)
    found = flags(advise_interactions(data, fits, settings_with(models=["second_best"])))
    assert "interactions.species can name others" in found["interactions_species"]


def test_the_doubts_of_a_joint_fit_are_flagged(community, calibrated, monkeypatch):
    """The fit tells one coefficient, far from its prior, and not the other."""
    own = calibrated[1].community
    draws = replace(own, gamma=np.zeros_like(own.gamma) - 5)
    joint = JointFit(draws, np.array([[np.nan, 0.9], [0.2, np.nan]]), 20.0, 1.2, converged=False)
    monkeypatch.setattr("shoal.interactions.applied.ecology.fit_jointly", lambda *_: joint)
    prior = {"prey": {"predator": {"range": [0.3, 0.7]}}}
    ledger, settings = Ledger(), settings_with(joint_fit=True, competition=prior)
    years = {species: list(calibrated[0].reference_years) for species in community[1]}
    describe_ecology(community[1], years, settings, ledger)
    found = flags(ledger)
    assert "R-hat 1.200" in found["interactions_not_converged"]
    assert "prey on predator" in found["interactions_prior_dominated"]
    assert "predator on prey" in found["interactions_prior_conflict"]
    assert "interactions_correlation" in found
