"""The fleets' chokes, limits, transition and verdict, on a fishery that is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import known_fishery as known
from known_fishery import messages, row
from shoal import InputError, advise, aggregate_fleets
from shoal.flags import Flag
from shoal.policy.forecast.fleet_forecast import FleetForecast
from shoal.policy.forecast.limits import effort_limits
from shoal.policy.forecast.strategies import harvest_rule
from shoal.policy.forecast.transition import next_effort
from shoal.policy.next_year import fleet_forecast
from shoal.policy.tables.transition import payback_years
from shoal.policy.verdict.verdict import read_verdicts
from shoal.settings.advice import AdviceSettings
from shoal.settings.file import as_settings
from shoal.settings.what_if import WhatIf
from shoal.validation import validate

# Today's harvest rates are 0.2 and 0.267, on stocks that they hold steady.
STEADY = {"cod": (0.4, 1000.0, 500.0), "sole": (8 / 21, 500.0, 150.0)}
NO_MONEY = {"price": None, "cost": None}


def settings(advice=None, fleets=None, **policy):
    usual = known.settings(fleets, **{"projection_years": 3} | policy)
    return usual.model_copy(update={"advice": AdviceSettings.model_validate(advice or {})})


def series(table, quantity, **keys):
    rows = table[
        np.all([table[k] == v for k, v in (keys | {"quantity": quantity}).items()], axis=0)
    ]
    return rows.set_index("year")["estimate"]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return known.data(tmp_path_factory.mktemp("known"))


@pytest.fixture(scope="module")
def catch_only(tmp_path_factory):
    return known.data(tmp_path_factory.mktemp("catch"), **NO_MONEY)


@pytest.fixture(scope="module")
def steady(data):
    advice = {"quotas": {"cod": 50, "sole": 40}, "shares": {"sole": {"trawl": 0.625}}}
    return advise(data, known.fits(STEADY), settings(advice | {"max_change": 0.1}))


def test_chokes_by_hand(steady):
    """Of cod and sole, trawl takes 80 and 10 with an effort of 100, and nets 20 and 30 with 50."""
    choke = steady.tables["choke"]

    def of(quantity):
        pairs = [(f, s) for f in ("trawl", "nets") for s in ("cod", "sole")]
        return [row(choke, quantity, fleet=f, species=s)["estimate"] for f, s in pairs]

    assert of("quota") == pytest.approx([40, 25, 10, 15])
    assert of("effort_at_quota") == pytest.approx([50, 250, 25, 25])
    assert of("p_choke") == [1, 0, 0.5, 0.5]


def test_chokes_and_projections_meet_the_biomass_of_a_late_survey(data):
    """The survey finds half of the cod, so the trawlers' 40 take twice the effort."""
    fits, later = known.fits(STEADY), np.full((200, 1), 250.0)
    fits["cod"].draws = replace(
        fits["cod"].draws, later_biomass=later, later_process_errors=0 * later
    )
    tables = advise(data, fits, settings({"quotas": {"cod": 50}})).tables
    choke = row(tables["choke"], "effort_at_quota", fleet="trawl", species="cod")
    assert choke["estimate"] == pytest.approx(100)
    for strategy, status in {"status_quo": 0.5, "transition": 0.5, "no_fishing": 0.6}.items():
        path = series(tables["projections"], "b_over_bmsy", strategy=strategy, species="cod")
        assert path[2018] == pytest.approx(status)


def test_an_interim_catch_without_an_interim_year_is_flagged(data, steady):
    advice = advise(data, known.fits(STEADY), settings({"year": 2017, "interim_catch": {"cod": 9}}))
    assert "cod has no year before 2017" in messages(advice, "advice_setting_unused")
    assert not messages(steady, "advice_setting_unused")


def test_fcube_scenarios_by_hand(steady):
    def of(scenario, quantity, **keys):
        return row(steady.tables["fcube"], quantity, scenario=scenario, **keys)["estimate"]

    assert of("min", "over_quota") == 0
    assert of("min", "under_quota", species="sole") == pytest.approx(40 - 5 - 15)
    assert of("max", "under_quota") == 0
    assert of("max", "over_quota", species="cod") == pytest.approx(200 + 10 - 50)
    assert of("status_quo", "over_quota", species="cod") == pytest.approx(50)
    assert of("status_quo", "profit") == pytest.approx((1590 - 652) / 3)
    assert of("min", "profit") == pytest.approx((1590 - 652) / 6)


def test_background_fleets_keep_their_share_and_uncaught_species_never_choke(tmp_path):
    data = known.data(
        tmp_path, catch=lambda t: t.query("species == 'cod' or fleet == 'nets'"), **NO_MONEY
    )
    options = settings({"quotas": {"cod": 50, "sole": 0}}, {"background": ["nets"]})
    tables = advise(data, known.fits(STEADY), options).tables
    assert row(tables["choke"], "quota", fleet="trawl", species="cod")["estimate"] == 40
    assert row(tables["choke"], "p_choke", fleet="trawl", species="sole")["estimate"] == 0
    assert row(tables["fcube"], "catch", scenario="min", species="cod")[
        "estimate"
    ] == pytest.approx(50)
    for scenario in ("min", "max"):
        nets = row(tables["fcube"], "catch", scenario=scenario, fleet="nets", species="")
        assert nets["estimate"] == pytest.approx(10)


def test_a_background_fleet_earns_from_its_share_of_the_quotas(data):
    options = settings({"quotas": {"cod": 50, "sole": 20}}, {"background": ["nets"]})
    fcube = advise(data, known.fits(STEADY), options).tables["fcube"]
    halved, today = (
        row(fcube, "revenue", scenario=name, fleet="nets")["estimate"]
        for name in ("min", "status_quo")
    )
    assert halved == pytest.approx(today / 2)


def test_the_transition_moves_in_capped_steps_and_pays_back_as_by_hand(steady):
    verdict, tables = read_verdicts(steady.tables)[""], steady.tables
    target = row(tables["reference_points"], "effort_multiple", policy="safe_profit")["estimate"]
    efforts = np.maximum(0.9 ** np.arange(1, 40), target)
    path = series(tables["transition"], "effort_multiple")
    np.testing.assert_allclose(path[:39], efforts)
    assert (verdict.year, verdict.advised, verdict.target) == (2018, 0.9, pytest.approx(target))
    assert verdict.action.startswith("Cut effort by 10% in 2018, and then in steps")
    projected = series(tables["projections"], "effort_multiple", strategy="transition")
    assert projected.to_dict() == pytest.approx({2017: 1, 2018: 0.9, 2019: 0.81})

    r, k, biomass = np.array(list(STEADY.values())).T
    rate, start = np.array([100, 40]) / biomass, biomass
    revenue = np.array(
        [np.mean(np.multiply(known.CATCH[key], known.PRICE[key])[3:]) for key in known.CATCH]
    )
    revenue, cost, gains = revenue.reshape(2, 2).sum(axis=1), 652 / 3, []
    for effort in efforts:
        gains.append(effort * (revenue @ (biomass / start) - cost) - (revenue.sum() - cost))
        biomass = biomass * (1 + r * (1 - biomass / k) - effort * rate)
    balance = np.cumsum(gains / 1.035 ** np.arange(39))
    summary = tables["transition_summary"]
    assert row(summary, "first_year_profit_change")["estimate"] == pytest.approx(gains[0])
    assert row(summary, "profit_given_up")["estimate"] == pytest.approx(-balance.min())
    assert row(summary, "payback_year")["estimate"] == 2018 + np.argmax(balance > 0) > 2018


def test_the_stocks_that_remain_have_a_value(steady):
    def of(quantity):
        return row(steady.tables["projection_summary"], quantity, strategy="no_fishing")["estimate"]

    today = row(steady.tables["projection_summary"], "remaining_value", strategy="status_quo")
    assert of("net_present_value") == 0
    assert of("total_value") == of("remaining_value") > today["estimate"]


def test_a_payback_must_last():
    balance = np.array([[-1, -1, 0], [1, 1, 1], [-1, 2, 1], [1, -1, 1]], float)
    assert payback_years(np.arange(2020, 2024), balance).tolist() == [2023, np.inf, 2020]


@pytest.mark.parametrize(
    ("effort", "target", "urgent", "expected"),
    [
        (1, 0.3, False, 0.8),
        (1, 0.3, True, 0.3),
        (1, 2, False, 1.2),
        (1, 2, True, 1),
        (0, 1, False, 0.2),
    ],
)
def test_a_step_of_the_transition(effort, target, urgent, expected):
    assert next_effort(effort, target, 0.2, urgent) == pytest.approx(expected)


def test_the_promise_holds_in_years_that_were_not_used_to_set_it(catch_only):
    fits = known.fits(STEADY, spread=0.1, process_sd=0.1, draws=3000)
    for fit in fits.values():
        fit.draws = replace(fit.draws, process_autocorrelation=np.full(3000, 0.5))
    options = settings(draws=3000)
    fleet = aggregate_fleets(catch_only, fits, options)
    limits = effort_limits(fleet_forecast(catch_only, fleet, options), options)

    sole, rng = fits["sole"].draws, np.random.default_rng(9)
    biomass, error, risks = sole.biomass[:, -1], np.zeros(3000), {}
    for year in range(2017, 2056):
        rate = 40 / sole.biomass[:, -1] * max(limits.caps[1], 0.8 ** (year - 2017))
        error = 0.5 * error + 0.1 * np.sqrt(0.75) * rng.standard_normal(3000)
        biomass = biomass * (1 + sole.r * (1 - biomass / sole.K) - rate) * np.exp(error)
        risks[year + 1] = np.mean(biomass < sole.K / 4)
    assert limits.promise_year == 2036
    assert 0.035 < max(risk for year, risk in risks.items() if year >= 2036) < 0.065


def test_a_stock_that_the_fleets_hardly_catch_does_not_close_them(tmp_path):
    def mostly_foreign(table):
        sole = table[table["species"] == "sole"]
        foreign = sole.groupby(["year", "species"], as_index=False)["catch"].sum()
        little = table["catch"].where(table["species"] == "cod", table["catch"] * 0.006)
        return pd.concat([table.assign(catch=little), foreign.assign(fleet="foreign")])

    data = known.data(tmp_path, catch=mostly_foreign, **NO_MONEY)
    for r in (0.3, 0.37):  # a risk of about 80% and 40%, whatever the fleets do
        fits = known.fits(STEADY | {"sole": (r, 500.0, 150.0)}, spread=0.1)
        advice = advise(data, fits, settings())
        points, verdict = advice.tables["reference_points"], read_verdicts(advice.tables)[""]
        assert row(points, "binds", policy="safe_catch", species="sole")["estimate"] == 0
        assert verdict.target > 0.9 and messages(advice, "limit_out_of_reach")
        assert verdict.level == "warn" and "but sole" in verdict.finding


def test_each_draws_own_limit_does_not_close_the_fleets_for_a_stock_that_others_deplete(tmp_path):
    """Foreign boats hold sole at about a third of Bmsy. The fleets take 0.6% as much."""

    def mostly_foreign(table):
        sole = table[table["species"] == "sole"]
        foreign = sole.groupby(["year", "species"], as_index=False)["catch"].sum()
        little = table["catch"].where(table["species"] == "cod", table["catch"] * 0.006)
        return pd.concat([table.assign(catch=little), foreign.assign(fleet="foreign")])

    data = known.data(tmp_path, catch=mostly_foreign)
    advice = advise(data, known.fits(STEADY | {"sole": (0.32, 500.0, 150.0)}), settings())
    within, free = (
        row(advice.tables["reference_points"], "effort", policy=name)["estimate"]
        for name in ("limit_mmey", "mmey")
    )
    assert within == pytest.approx(free) and free > 0


def test_the_advice_year_follows_the_catch_of_stocks_without_a_fit(catch_only):
    fits = known.fits({"cod": STEADY["cod"]}, years=range(2011, 2015))
    advice = advise(catch_only, fits, settings({"quotas": {"sole": 1}}))
    verdicts = read_verdicts(advice.tables)
    assert {verdict.year for verdict in verdicts.values()} == {2018}
    assert advice.tables["kobe_matrix"]["year"].min() == advice.tables["transition"]["year"][0]
    assert "end in 2014" in verdicts["cod"].reasons[0]
    assert "advice.quotas names sole" in messages(advice, "advice_setting_unused")


def test_the_headline_says_where_quotas_stop_the_fleets_sooner(steady):
    """Each fleet's cod runs out at half of its effort."""
    finding = read_verdicts(steady.tables)[""].finding
    assert "that for cod, would stop the fleets sooner, at about 0.50 times" in finding


def test_a_distant_target_that_rests_on_the_priors_is_not_in_the_headline(catch_only):
    vast = advise(catch_only, known.fits({"cod": (0.4, 1e5, 9.8e4)}), settings())
    verdict = read_verdicts(vast.tables)[""]
    assert verdict.target > 100
    assert verdict.action.endswith("by 20% in 2018, and assess again before the next step.")

    fits = known.fits({"cod": (0.4, 1400.0, 1000.0)}, spread=0.1, process_sd=0.38)
    verdict = read_verdicts(advise(catch_only, fits, settings()).tables)[""]
    assert verdict.target < 0.5 and "insures against doubt" in verdict.finding
    assert verdict.action == "Cut effort by 20% in 2018, and assess again before the next step."


def test_a_stock_under_the_limit_lifts_the_cap_on_a_cut(catch_only):
    advice = advise(catch_only, known.fits(STEADY | {"sole": (0.4, 500.0, 100.0)}), settings())
    verdict = read_verdicts(advice.tables)[""]
    assert verdict.advised == verdict.target < 0.8
    (sole,) = advice.tables["limit_risk"].query("species == 'sole'").itertuples()
    assert (sole.first_year_risk, sole.promised_risk) == (1, 0)
    assert 2018 < sole.safe_from <= sole.promise_year


def test_weak_evidence_on_a_stock_that_the_fleets_catch_stops_a_rise(catch_only):
    fits = known.fits({"cod": (0.6, 1000.0, 800.0), "sole": (0.6, 500.0, 400.0)})
    firm = read_verdicts(advise(catch_only, fits, settings()).tables)[""]
    doubted = replace(catch_only, flags=(*catch_only.flags, Flag("sole", "not_converged", "")))
    advice = advise(doubted, fits, settings())
    weak = read_verdicts(advice.tables)
    assert (firm.advised, firm.direction) == (1.2, "rise")
    assert (weak[""].level, weak[""].advised, weak[""].face_value) == ("fail", 1, firm.target)
    assert (series(advice.tables["transition"], "effort_multiple") == 1).all()
    assert weak[""].data_needed.startswith("A longer run of the fit")
    assert (weak["cod"].lead, weak["sole"].lead) == ("advice", "precautionary")


def test_a_closed_fishery_starts_from_no_effort_and_says_so(tmp_path):
    def closed(column):
        return lambda table: table.assign(**{column: table[column] * (table["year"] < 2015)})

    data = known.data(tmp_path, catch=closed("catch"), effort=closed("effort"), **NO_MONEY)
    advice = advise(data, known.fits({"cod": (0.1, 5000.0, 500.0)}), settings())
    verdict = read_verdicts(advice.tables)[""]
    assert verdict.action == "Keep the fishery closed in 2018."
    assert "closed since 2015" in verdict.finding
    assert series(advice.tables["projections"], "catch", strategy="transition").eq(0).all()


def last_year_times(factor):
    """Changes that scale the catch and effort of 2016, which are 1.2 times those of 2014-2016."""

    def scaled(column):
        return lambda t: t.assign(**{column: t[column] * np.where(t["year"] == 2016, factor, 1)})

    return {"catch": scaled("catch"), "effort": scaled("effort")}


@pytest.mark.parametrize(
    ("factor", "years", "now"),
    [(1, None, 1), (0.1, None, 0.36 / 1.92), (2, None, 7.2 / 4.2), (0.1, [2014, 2015, 2016], 1)],
)
def test_the_path_starts_from_the_last_years_effort_after_a_sharp_change(
    tmp_path, factor, years, now
):
    data = known.data(tmp_path, **last_year_times(factor))
    options = settings(fleets={"reference_years": years}, biomass_limit=0.1)
    options = options.model_copy(update={"what_if": {"same": WhatIf(price=1)}})
    advice = advise(data, known.fits(STEADY), options)
    verdict, tables = read_verdicts(advice.tables)[""], advice.tables

    assert verdict.recent == pytest.approx(now)
    assert 0.8 - 1e-9 <= verdict.advised / now <= 1.2 + 1e-9
    assert ("against the last year" in verdict.action) == (now != 1)
    assert "Why: " in verdict.finding
    assert bool(messages(advice, "unsteady_effort")) == (factor == 0.1)
    as_now = row(tables["fcube"], "profit", scenario="status_quo")["estimate"]
    unchanged = row(tables["what_if_fleets"], "profit", what_if="same", horizon="next_year")
    assert unchanged["estimate"] == pytest.approx(as_now)


def test_reference_years_before_an_outside_assessment_are_refused_without_a_fit(tmp_path):
    rows = {"species": "cod", "year": [2015, 2016], "biomass": 500, "r": 0.4, "K": 1000}
    only_cod = {"catch": lambda t: t.query("species == 'cod'"), "assessment": pd.DataFrame(rows)}
    data = known.data(tmp_path, **only_cod, **NO_MONEY)
    with pytest.raises(InputError, match="Choose from 2015-2016"):
        validate(data, settings(fleets={"reference_years": [2012, 2016]}))


def test_a_constant_catch_that_runs_out_is_a_shortfall(catch_only):
    advice = advise(
        catch_only, known.fits(STEADY), settings(catch_multiple=2.5, projection_years=8)
    )
    keys = {"table": advice.tables["projections"], "strategy": "constant_catch"}
    catch, short = (series(quantity=name, species="", **keys) for name in ("catch", "shortfall"))
    np.testing.assert_allclose(catch + short, 350)
    assert short[2017] == 0 and short[2024] > 300
    assert series(quantity="f_over_fmsy", species="cod", **keys)[2017] == pytest.approx(2.5)
    assert f"From {short.index[short > 0][0]}" in messages(advice, "projection_shortfall")


def test_the_harvest_rule_stops_at_the_first_quota(data):
    """Today's effort exerts Fmsy on cod, and 1.4 Fmsy on sole."""
    fleet = aggregate_fleets(data, known.fits(STEADY), settings()).take(slice(3))
    forecast = FleetForecast.of(fleet, settings())
    low = replace(forecast.outlook, biomass=np.array([[500.0, 250], [200, 250], [500, 50]]))
    efforts = harvest_rule(forecast, trigger=0.8)(low, None)
    np.testing.assert_allclose(efforts[:, 0], [1 / 1.4, 0.5, 0.25 / 1.4])


@pytest.mark.parametrize(
    ("advice", "remedy"),
    [
        ({"year": 2016}, "Give a year from 2017 to 2026"),
        ({"year": 2090}, "Give a year from 2017 to 2026"),
        ({"quotas": {"codd": 5}}, "Did you mean 'cod'"),
        ({"catches": {"hake": [5]}}, "Choose from: cod, sole"),
        ({"interim_catch": {"hake": 5}}, "Choose from: cod, sole"),
        ({"shares": {"cod": {"net": 0.5}}}, "Did you mean 'nets'"),
        ({"shares": {"cod": {"nets": 0.5, "trawl": 0.7}}}, "add up to 1.2"),
    ],
)
def test_settings_that_do_not_fit_the_data_are_refused(data, advice, remedy):
    with pytest.raises(InputError, match=remedy):
        validate(data, settings(advice))


def test_a_negative_quota_is_refused():
    with pytest.raises(InputError, match=r"advice\.quotas\.cod"):
        as_settings({"advice": {"quotas": {"cod": -1}}})


def test_the_promise_can_be_kept_at_equilibrium_only(catch_only):
    fits = known.fits(STEADY | {"sole": (0.3, 500.0, 150.0)}, spread=0.1, process_sd=0.1)
    advice = advise(catch_only, fits, settings({"promise": "equilibrium"}))
    risk = row(
        advice.tables["reference_points"], "p_under_limit", policy="safe_catch", species="sole"
    )
    assert risk["estimate"] == 0.05 < advice.tables["limit_risk"]["promised_risk"].max()
    assert "if there were no good and bad years" in read_verdicts(advice.tables)[""].finding


def test_a_cut_that_natural_swings_force_says_so(catch_only):
    advice = advise(catch_only, known.fits(STEADY, spread=0.1, process_sd=0.4), settings())
    verdict = read_verdicts(advice.tables)[""]
    assert advice.tables["limit_risk"]["closure_risk"].min() > 0.025
    assert verdict.direction == "cut" and verdict.doubts[0].cause == "little_room"


def test_background_catch_over_fmsy_qualifies_the_verdict(catch_only):
    """Nets take 0.2 of sole, whose Fmsy is 0.19."""
    advice = advise(catch_only, known.fits(STEADY), settings(fleets={"background": ["nets"]}))
    verdict = read_verdicts(advice.tables)[""]
    assert ">99%" in messages(advice, "overharvested_by_background")
    assert verdict.level == "warn"
    assert "overharvested_by_background" in [doubt.cause for doubt in verdict.doubts]


def test_a_rise_that_rests_on_a_few_huge_draws_is_not_advised(catch_only):
    fits = known.fits({"cod": STEADY["cod"]})
    cod, size = fits["cod"].draws, np.where(np.arange(200) < 20, 100.0, 1.0)
    fits["cod"].draws = replace(cod, K=cod.K * size, biomass=cod.biomass * size[:, None])
    advice = advise(catch_only, fits, settings(limit_probability=0.05))
    verdict = read_verdicts(advice.tables)[""]
    assert "90%" in messages(advice, "long_shot") and "cod (90%)" in messages(
        advice, "species_at_risk"
    )
    assert (verdict.level, verdict.advised) == ("fail", 1) and verdict.face_value > 10


def test_a_stock_that_would_swing_is_flagged(catch_only):
    """At Fmsy it recovers at r / 2 = 2.1 a year, and yearly steps are unstable from 2."""
    advice = advise(catch_only, known.fits({"cod": (4.2, 1000.0, 900.0)}), settings())
    assert ">99%" in messages(advice, "unstable_equilibrium")


def test_advise_takes_a_dict_and_refuses_an_unknown_quota(data):
    with pytest.raises(InputError, match="no species 'hake'"):
        advise(data, known.fits(), {"advice": {"quotas": {"hake": 1}}})
