"""One stock's catch advice, Kobe matrix and verdict, against years worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from shoal import InputError, Settings, advise_pool, advise_stock
from shoal.flags import Flag
from shoal.policy.forecast.catch_rule import target_pressure
from shoal.policy.forecast.record import CatchRecord
from shoal.policy.stock_advice import advise_draws
from shoal.policy.verdict.verdict import read_verdicts
from shoal.policy.verdict.weighing import flag_doubts
from shoal.settings.advice import AdviceSettings
from shoal.stocks.fit import fit_stock
from shoal.stocks.job import StockJob
from shoal.stocks.posterior import StockDraws
from shoal.stocks.series.observations import Index, StockSeries


def stock(biomass=500.0, r=0.4, size=(1.0, 1.0), **more):
    """Schaefer with K = 1000, at the same biomass in 2020 and 2021. `size` scales each draw."""
    size = np.asarray(size)
    same = np.ones_like(size)
    path = np.outer(biomass * size, [1, 1])
    return StockDraws("cod", 2020, r * same, 1000 * size, 2 * same, 0 * same, path, **more)


def record(catch=(50.0, 50.0, 50.0), index=()):
    years = tuple(range(2021 - len(index), 2021))
    indices = (Index("survey", years, index, (), ()),) if index else ()
    return CatchRecord.of(StockSeries("cod", 2021 - len(catch), catch, indices))


def advice_on(draws, history=None, year=2022, count=100, doubts=(), others=(), **advice):
    settings = Settings.model_validate({"advice": advice, "policy": {"draws": count}})
    alternatives = [(f"K{'-+'[at]}", "another size", each) for at, each in enumerate(others)]
    return advise_draws(draws, history or record(), year, settings, doubts, alternatives)


def found(advice, quantity):
    rows = advice.tables["catch_advice"].query("quantity == @quantity")
    return rows.set_index("scenario")["estimate"]


def surveyed_stock():
    """The fit puts a fall to 300 by 2022, and 280 by 2023, down to catch rather than error."""
    later = np.tile([300.0, 280.0], (2, 1))
    return stock(later_biomass=later, later_process_errors=0 * later)


@pytest.mark.parametrize(("year", "biomass"), [(2021, 500), (2022, 300), (2024, 280 + 80.64 - 28)])
def test_advice_starts_from_the_biomass_that_a_late_survey_has_shown(year, biomass):
    assert advice_on(surveyed_stock(), year=year).rule_catch == pytest.approx(0.2 * biomass)


def test_a_late_survey_leaves_the_scenarios_their_own_biomass():
    status = found(advice_on(surveyed_stock(), year=2021), "b_over_bmsy")
    assert status[["no_fishing", "status_quo"]].tolist() == pytest.approx([1.2, 1.1])


@pytest.mark.parametrize(
    ("draws", "catch", "year", "causes"),
    [
        (stock(), 90, 2022, set()),
        (stock(), 50_000, 2022, {"interim_beyond_record"}),
        (stock(), 50_000, 2021, set()),
        (surveyed_stock(), 60, 2022, set()),
        (surveyed_stock(), 90, 2022, {"interim_surveyed"}),
    ],
)
def test_an_interim_catch_that_may_mislead_is_a_doubt(draws, catch, year, causes):
    doubts = advice_on(draws, year=year, interim_catch={"cod": catch}).verdict.doubts
    assert {doubt.cause for doubt in doubts if doubt.cause.startswith("interim")} == causes


def test_scenarios_by_hand():
    """F is 0.1 in 2021, so 2022 starts at 500 + 100 - 50 = 550 and grows by 99."""
    advice = advice_on(stock(), multipliers=[0.5], catches={"cod": [600, 700]})
    catches = {"advice": 110, "precautionary": 50, "no_fishing": 0, "status_quo": 55}
    catches |= {"last_catch": 50, "fmsy": 110, "rule_median": 110, "f_minus_25": 41.25}
    catches |= {"stepped": 100}
    catches |= {"f_plus_25": 68.75, "multiplier_0.5": 27.5, "catch_600": 600, "catch_700": 700}
    assert found(advice, "catch").to_dict() == pytest.approx(catches)
    assert found(advice, "b_over_bmsy")["advice"] == pytest.approx((649 - 110) / 500)
    assert found(advice, "f_over_fmsy")["status_quo"] == pytest.approx(0.5)
    assert found(advice, "catch_change")["advice"] == pytest.approx(1.2)
    assert found(advice, "shortfall")[["catch_600", "catch_700"]].tolist() == pytest.approx([0, 51])
    assert found(advice, "p_under_closure")[["advice", "catch_600"]].tolist() == [0, 1]
    years = advice.tables["catch_advice"].groupby("quantity")["year"].first()
    assert years[["catch", "b_over_bmsy"]].tolist() == [2022, 2023]


def test_an_interim_catch_is_taken_in_each_year_before_the_advice():
    after_one = 500 + 100 - 200
    after_two = after_one + 0.4 * after_one * 0.6 - 200
    advice = advice_on(stock(), year=2023, interim_catch={"cod": 200})
    assert advice.rule_catch == pytest.approx(0.2 * after_two)


@pytest.mark.parametrize(
    ("status", "breakpoints", "closure", "expected"),
    [
        (0.5, [0.5], 0.3, 1),
        (0.4, [0.5], 0.3, 0.8),
        (0.29, [0.5], 0.3, 0),
        (0.4, [1 / 2, 1 / 3], 0.3, 0.4),
        (0.32, [1 / 3, 1 / 2], 0.3, 0),
        (0.5, [0.5, 0.5], 0, 1),
        (0.1, [0], 0, 1),
    ],
)
def test_the_hockey_stick(status, breakpoints, closure, expected):
    settings = AdviceSettings(breakpoints=breakpoints, closure=closure)
    assert target_pressure(status, settings) == pytest.approx(expected)


def test_one_multiplier_serves_all_draws_so_an_unknown_size_does_not_spread_the_catch():
    """Every draw took 50 from its biomass, so each takes twice that. Own Fmsy x B would vary."""
    advice = advice_on(stock(size=[0.5, 1, 2]), year=2021, count=300)
    rows = advice.tables["catch_advice"].query("scenario == 'fmsy'").set_index("quantity")
    assert rows.loc["catch", ["lower", "upper"]].tolist() == pytest.approx([100, 100])
    assert rows.loc["f_over_fmsy", ["lower", "upper"]].tolist() == pytest.approx([0.5, 2])


@pytest.mark.parametrize("percentile", [15, 35])
def test_the_walk_on_the_harvest_rate_gives_a_lognormal_percentile(percentile):
    walking = stock(harvest_sd=np.full(2, 0.3))
    advice = advice_on(walking, year=2021, count=20_000, percentile=percentile)
    expected = 100 * np.exp(0.3 * norm.ppf(percentile / 100))
    assert advice.rule_catch == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("biomass", [200, 700])
def test_the_error_of_the_advised_catch_is_its_spread_between_sets_of_draws(biomass):
    rng, verdicts = np.random.default_rng(1), []
    for seed in range(100):
        status, r, size = rng.lognormal(0, [[0.3], [0.5], [0.5]], (3, 500))
        draws = stock(biomass * status, 0.15 * r, size, harvest_sd=np.full(500, 0.3))
        settings = Settings.model_validate({"seed": seed, "policy": {"draws": 500}})
        verdicts.append(advise_draws(draws, record(), 2022, settings).verdict)
    advised, errors = np.array([(each.advised, each.mc_error) for each in verdicts]).T
    assert errors.mean() == pytest.approx(advised.std(), rel=0.25)


def test_the_harvest_rate_does_not_walk_through_years_whose_catch_is_known():
    """A catch of 100 holds the stock at 500, so one step of the walk is all that is unknown."""
    walking = stock(harvest_sd=np.full(2, 0.3))
    advice = advice_on(walking, year=2024, count=20_000, interim_catch={"cod": 100})
    assert advice.rule_catch == pytest.approx(100 * np.exp(0.3 * norm.ppf(0.35)), rel=0.01)


@pytest.mark.parametrize(("sd", "causes"), [(0.3, []), (1.5, ["wide_forecast"])])
def test_advice_that_the_walk_takes_far_under_the_median_says_so(sd, causes):
    walking = stock(harvest_sd=np.full(2, sd))
    advice = advice_on(walking, record((100.0, 100.0, 100.0)), year=2021, count=2000)
    assert [doubt.cause for doubt in advice.verdict.doubts] == causes


def test_the_kobe_matrix_by_hand():
    tables = advice_on(stock(biomass=400.0), year=2021, catches={"cod": [60, 120]}).tables
    for catch, rows in tables["kobe_matrix"].groupby("catch"):
        biomass = [400.0]
        for _ in range(10):
            last = biomass[-1]
            biomass.append(max(last + 0.4 * last * (1 - last / 1000) - catch, 1.0))
        assert rows["year"].tolist() == list(range(2021, 2032))
        is_above, is_under = np.array(biomass) > 500, catch / np.array(biomass) < 0.2
        assert rows["p_above_bmsy"].tolist() == is_above.tolist()
        assert rows["p_under_fmsy"].tolist() == is_under.tolist()
        assert rows["p_green"].tolist() == (is_above & is_under).tolist()
    assert tables["kobe_matrix"].groupby("catch")["p_shortfall"].max().tolist() == [0, 1]


def test_each_quadrant_has_its_share_of_the_draws():
    draws = stock(size=np.ones(10))
    biomass = np.repeat([600.0, 400, 600, 400], [1, 2, 3, 4])
    r = np.repeat([0.4, 0.4, 0.1, 0.1], [1, 2, 3, 4])
    draws = replace(draws, r=r, biomass=np.outer(biomass, [1, 1]))
    (status,) = advice_on(draws).tables["kobe_status"].to_dict("records")
    chances = [status[f"p_{colour}"] for colour in ("green", "yellow", "orange", "red")]
    assert chances == pytest.approx([0.1, 0.2, 0.3, 0.4])


def test_a_closed_stock_is_advised_on_its_biomass():
    closed = record((80.0, 80.0, 0.0))
    low, high = (advice_on(stock(biomass), closed, 2021) for biomass in (100.0, 500.0))
    assert (low.catch, high.catch) == pytest.approx((0, 100))
    assert (low.verdict.direction, high.verdict.direction) == ("hold", "rise")
    assert found(high, "catch")[["status_quo", "precautionary"]].tolist() == [0, 0]


@pytest.mark.parametrize(("last", "expected"), [(12.0, 50), (9.0, 45), (2.0, 40)])
def test_the_precautionary_catch_falls_with_the_index_by_a_fifth_at_most(last, expected):
    history = record((20.0, 40.0, 60.0, 50.0), index=(99.0, 10.0, 10.0, 10.0, last, last))
    assert found(advice_on(stock(), history), "catch")["precautionary"] == pytest.approx(expected)


def test_weak_evidence_does_not_undo_a_sharp_fall_in_catch():
    history, weak = record((100.0, 40.0, 10.0)), flag_doubts([Flag("cod", "not_converged", "")])
    assert advice_on(stock(), history, doubts=weak).catch == pytest.approx(12)


def test_a_doubt_says_that_it_is_not_about_the_precautionary_catch():
    reason = advice_on(stock(), others=[stock(size=(0.4, 0.4))]).verdict.reasons[0]
    assert "advice without the precaution would be a cut instead of a rise" in reason


@pytest.mark.parametrize(
    ("sizes", "level", "catch"),
    [
        ((0.9, 1.1), "pass", 100),
        ((0.6, 3.0), "warn", 100),  # the priors matter, but each gives a rise
        ((0.4, 1.1), "fail", 50),
    ],
)
def test_trust_depends_on_whether_the_decision_survives(sizes, level, catch):
    others = [stock(size=(size, size)) for size in sizes]
    history = record((200.0, 50.0, 50.0, 50.0))
    advice = advice_on(stock(), history, 2021, others=others)
    assert [each.value for each in advice.verdict.variants] == pytest.approx(
        np.multiply(sizes, 100)
    )
    assert (advice.verdict.level, advice.catch) == (level, pytest.approx(catch))
    assert found(advice, "catch")[advice.verdict.lead] == advice.catch
    assert found(advice, "catch")["advice"] == pytest.approx(100)
    assert bool(advice.verdict.meanwhile) == (level == "fail")
    assert ("absolute biomass" in advice.verdict.data_needed) == (level != "pass")


def test_a_leap_beyond_the_record_must_hold_under_the_alternatives():
    others = [stock(size=(4.0, 4.0))]
    assert advice_on(stock(size=(6.0, 6.0)), others=others).verdict.level == "warn"
    assert advice_on(stock(size=(9.0, 9.0)), others=others).verdict.level == "fail"


@pytest.mark.parametrize(
    ("history", "lead", "catch"),
    [
        ((60.0, 60.0, 60.0), "advice", 100),
        ((40.0, 40.0, 40.0), "stepped", 80),  # twice the record
        ((500.0, 2.0, 2.0, 2.0), "stepped", 6),  # three times the catch of late
        ((500.0, 0.0, 0.0, 30.0), "stepped", 90),  # the years of a closure do not hold it back
        ((30.0, 0.0, 0.0, 0.0), "stepped", 60),
    ],
)
def test_a_leap_in_catch_is_never_the_headline(history, lead, catch):
    advice = advice_on(stock(), record(history), 2021)
    assert (advice.verdict.lead, advice.catch) == (lead, pytest.approx(catch))
    assert found(advice, "catch")[["advice", lead]].tolist() == pytest.approx([100, catch])


@pytest.mark.parametrize(("year", "level"), [(2023, "pass"), (2024, "warn"), (2031, "fail")])
def test_old_data_weaken_the_advice(year, level):
    assert advice_on(stock(), record((100.0, 100.0, 100.0)), year).verdict.level == level


def test_a_closed_stock_that_only_weak_evidence_would_reopen_says_so():
    doubts = list(flag_doubts([Flag("cod", "not_converged", "")]))
    advice = advice_on(stock(), record((80.0, 80.0, 0.0)), 2021, doubts=doubts)
    assert advice.catch == 0 and "would reopen" in advice.verdict.meanwhile


def test_weak_evidence_never_gives_a_rise():
    rng, doubts = np.random.default_rng(3), list(flag_doubts([Flag("cod", "not_converged", "")]))
    for _ in range(20):
        history = record(tuple(rng.uniform(5, 120, 3)), index=tuple(rng.lognormal(0, 0.3, 5)))
        advice = advice_on(stock(rng.uniform(130, 900)), history, doubts=doubts)
        assert advice.verdict.lead == "precautionary"
        assert advice.catch <= min(history.recent_catch, advice.rule_catch)


def test_a_point_estimate_gives_the_rule_but_cannot_carry_a_rise():
    advice = advice_on(stock(size=[1.0]))
    assert (advice.rule_catch, advice.catch) == pytest.approx((110, 50))


def test_the_verdict_is_read_back_from_its_tables():
    advice = advice_on(stock(), others=[stock(size=(0.3, 0.3))])
    (again,) = read_verdicts(advice.tables).values()
    assert replace(again, target=0) == replace(advice.verdict, target=0)
    assert again.doubts and again.variants


def outside_fit(size, last_year=2020):
    series = StockSeries("cod", last_year - 2, (50.0, 50.0, 50.0), ())
    draws = {"first_year": last_year, "biomass": [[500.0 * size] * 2] * 2}
    draws |= {"r": [0.4] * 2, "K": [1000.0 * size] * 2, "shape": [2.0] * 2}
    base = Settings()
    job = StockJob(series, base.for_stock("cod"), base.mcmc, base.diagnostics, 1, outside=draws)
    return fit_stock(job)


def test_a_pool_weighs_its_fits_and_fails_if_they_disagree():
    fits, settings = (
        {"large": outside_fit(1), "small": outside_fit(0.3)},
        {"advice": {"year": 2021}},
    )
    assert advise_stock(fits["small"], settings).catch == pytest.approx(30)
    pool = advise_pool(fits, [3, 1], settings)
    assert pool.tables["kobe_status"][["p_green", "p_orange"]].to_numpy().tolist() == [[0.75, 0.25]]
    assert (pool.rule_catch, pool.catch) == pytest.approx((100, 50))
    assert (
        "With small alone, the model's advice without the precaution would be a cut"
        in pool.verdict.reasons[0]
    )
    assert advise_pool(fits, [1, 0], settings).catch == pytest.approx(100)


def test_a_members_own_doubt_is_not_passed_off_as_the_pools():
    pool = advise_pool({"large": outside_fit(3), "usual": outside_fit(1)}, [1, 99])
    (text,) = (d.text for d in pool.verdict.doubts if d.text.startswith("In large alone: "))
    assert "leap" in text


def test_an_interim_catch_under_a_misspelt_name_is_not_passed_over():
    with pytest.raises(InputError, match="write 'Cod' as 'cod'"):
        advise_stock(outside_fit(1), {"advice": {"interim_catch": {"Cod": 300}}})


def test_pools_and_years_that_make_no_sense_are_refused():
    fit = outside_fit(1)
    with pytest.raises(InputError, match="one last catch year"):
        advise_pool([fit, outside_fit(1, 2019)])
    for weights in ([1], [1, -1], [0, 0], [1, np.nan]):
        with pytest.raises(InputError, match="weights"):
            advise_pool([fit, fit], weights)
    with pytest.raises(InputError, match="from 2021 to 2030"):
        advise_stock(fit, {"advice": {"year": 2020}})
