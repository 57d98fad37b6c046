"""What the report says first, and when it declines to say it with confidence."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from shoal.report.verdict.caveats import ranked_caveats
from shoal.report.verdict.headline import headline

from known_fishery import STOCKS
from shoal.flags import FISHERY, Flag
from shoal.policy.advice import advise
from shoal.report.facts import Decision, status_table
from shoal.report.results import Results
from shoal.stocks.fit import failed_fit
from shoal.stocks.result import StockFits

INSTRUCTION = re.compile("Cut effort|Effort can rise|Keep effort")
NONSENSE = re.compile(r"\b(nan|inf)\b")


def opening(results):
    lead, verdict, *_ = headline(results, Decision.of(results))
    return f"{lead.opening} {lead.text}", verdict


def with_flags(results, *flags):
    return replace(results, flags=[Flag(*flag, "A message.") for flag in flags])


def only_cod(table):
    return table[table["species"] == "cod"]


def test_the_advice_is_the_effort_at_which_the_weakest_stock_meets_its_limit(
    with_bycatch, reported
):
    """Sole is at half of Bmsy when F = 0.75 r = 0.225, and today's F is 40 / 150: 0.84 of it."""
    advice = reported(with_bycatch(sole_r=0.3, spread=0.001)).text("advice")

    assert advice.startswith("Advice Cut effort by about 16%. An effort of 0.84 times today's")
    assert "It is held down by sole" in advice
    assert "too high for sole (>99%)" in advice


@pytest.mark.parametrize(
    ("flag", "reason"),
    [
        (("cod", "prior_dominated"), "priors for cod, with 71% of the catch"),
        (("cod", "not_converged"), "did not converge"),
        (("sole", "prior_sensitive"), "sole, on which the advised effort depends"),
        ((FISHERY, "unit_mismatch"), "may mix units"),
        ((FISHERY, "loss_today"), "costs exceed revenue"),
    ],
)
def test_a_serious_doubt_removes_the_instruction(cod_and_sole, flag, reason):
    lead, verdict = opening(with_flags(cod_and_sole.results, flag))

    assert not INSTRUCTION.search(lead)
    assert verdict.tone == "fail"
    assert reason in verdict.text


def test_a_swing_that_may_be_real_only_warns(cod_and_sole):
    lead, verdict = opening(with_flags(cod_and_sole.results, ("cod", "large_step")))

    assert INSTRUCTION.search(lead)
    assert (verdict.tone, "swings widely for cod" in verdict.text) == ("warn", True)


def test_the_status_table_marks_a_stock_that_rests_on_its_priors(cod_and_sole):
    table = status_table(with_flags(cod_and_sole.results, ("sole", "prior_sensitive")))

    assert {str(row[0]) for row in table.rows} == {"cod", "sole (rests on the priors)"}


def test_a_firm_prior_that_the_results_do_not_hinge_on_only_warns(cod_and_sole):
    results = with_flags(cod_and_sole.results, ("cod", "prior_dominated"))
    tested = pd.DataFrame({"species": ["cod"], "check": "prior_sensitivity", "verdict": "pass"})

    lead, verdict = opening(replace(results, tables={**results.tables, "diagnostics": tested}))

    assert INSTRUCTION.search(lead)
    assert (verdict.tone, "priors supply part" in verdict.text) == ("warn", True)


def test_a_doubt_on_a_minor_stock_that_does_not_set_the_effort_only_warns(known):
    results = known(STOCKS | {"cod": (0.2, 1000, 450), "sole": (0.9, 500, 300)})

    lead, verdict = opening(with_flags(results, ("sole", "prior_dominated")))

    assert INSTRUCTION.search(lead)
    assert verdict.tone == "warn"


def test_without_flags_there_is_no_warning(cod_and_sole):
    lead, verdict = opening(with_flags(cod_and_sole.results))

    assert lead.startswith("Keep effort about where it is.")
    assert verdict.tone == "pass"


def test_an_effort_far_from_any_observed_is_no_instruction(known):
    lead, verdict = opening(known({"cod": (0.4, 9000, 8000), "sole": (0.4, 4500, 4000)}))

    assert not INSTRUCTION.search(lead)
    assert "far outside the range ever observed (0.87 to 1.2 times today's)" in verdict.text
    assert "no evidence that more effort is safe" in verdict.text


def test_the_opening_gives_the_optima_in_words(known, reported):
    """At x times today's effort the catch is 200 x - 100 x² + 133 x - 119 x², highest at 0.76."""
    advice = reported(known(spread=0)).text("advice")

    assert "is 0.763 for the most catch (MMSY)" in advice


def test_simulated_data_are_named_in_the_title_and_on_every_figure(cod_and_sole, reported):
    report = reported(with_flags(cod_and_sole.results, (FISHERY, "simulated_data")))

    assert "<h1>Fishery assessment (simulated data)</h1>" in report.path.read_text("utf-8")
    stamped = [
        ">Simulated data<" in p.read_text("utf-8") for p in report.path.parent.rglob("*.svg")
    ]
    assert set(stamped) == {True}
    assert "imulated data" not in cod_and_sole.path.read_text("utf-8")


def test_point_estimates_do_not_pass_for_certainty(known, reported):
    advice = reported(known(spread=0)).text("advice")

    assert not INSTRUCTION.search(advice)
    assert "no uncertainty is known for cod and sole" in advice


def test_a_run_that_was_held_back_says_so_at_the_top(cod_and_sole):
    results = replace(cod_and_sole.results, provenance={"objections": ["MMEY doubled."]})

    assert "held this run back" in opening(results)[1].text


def test_without_prices_the_aim_is_catch_and_the_gap_is_named(known, reported):
    report = reported(known(price=None, cost=None))

    assert "most expected catch" in report.text("advice")
    assert re.search("What was left out .*no prices", report.text("advice"))
    assert "Expected profit" not in report.text("policies")


def test_without_effort_the_answer_is_stock_status(known, reported):
    """Sole is at 150 / 250 of Bmsy, and cod at 500 / 450."""
    report = reported(known(STOCKS | {"cod": (0.8, 900, 500)}, effort=None, price=None, cost=None))

    assert "under Bmsy for sole, and fishing is probably above Fmsy for sole" in report.text(
        "advice"
    )
    assert report.sections == ["advice", "stocks", "projections", "data", "provenance"]


def test_one_species_is_not_spoken_of_as_several(known, reported):
    report = reported(known({"cod": STOCKS["cod"]}, catch=only_cod, price=only_cod))

    assert "leaves the stock a 95% chance" in report.text("advice")
    assert "any species" not in report.text("advice") + report.text("policies")


def test_an_unprofitable_fishery_is_told_so(known, reported):
    report = reported(known(cost=lambda c: c.assign(cost_per_effort=100 * c["cost_per_effort"])))

    assert "no level of effort is expected to earn more than it costs" in report.text("advice")
    assert "there is nothing to trade" in report.text("risk")
    assert not NONSENSE.search(" ".join(map(report.text, report.sections)))


def test_free_effort_leaves_no_nonsense_on_the_page(known, reported):
    report = reported(known(cost=lambda costs: costs.assign(cost_per_effort=0.0)))

    assert not NONSENSE.search(" ".join(map(report.text, report.sections)))


def test_a_limit_that_no_effort_meets_is_not_read_as_advice_to_close(known, reported):
    """Nets take sole at 0.2 a year whatever the policy, which is more than 0.75 r."""
    settings = {"fleets": {"background": ["nets"]}}
    advice = reported(known(STOCKS | {"sole": (0.25, 500, 150)}, settings=settings)).text("advice")

    assert "No effort is safe for every species. Even with the fleets stopped, sole" in advice


def test_a_stock_without_a_fit_is_named_with_its_share(known, reported):
    report = reported(
        known({"sole": STOCKS["sole"]}, settings={"stocks": {"cod": {"last_year": 2011}}})
    )

    assert "there is no fit for cod, with 71% of the catch" in report.text("advice")
    assert "leaves each fitted species a 95% chance" in report.text("advice")
    assert "What was left out cod: Not fitted" in report.text("advice")


def test_with_no_fit_at_all_there_is_still_a_page(cod_and_sole, reported):
    data, settings = cod_and_sole.results.data, cod_and_sole.results.settings
    fits = StockFits(
        {s: failed_fit(fit.job, "no luck") for s, fit in cod_and_sole.results.fits.items()}
    )
    advice = advise(data, fits, settings)

    report = reported(
        Results(data, settings, fits, fits.tables | advice.tables, fits.flags + advice.flags)
    )

    assert report.text("advice").startswith("Advice There is no advice")
    assert "cod: The fit failed: no luck." in report.text("advice")
    assert report.sections == ["advice", "data", "provenance"]


def test_flags_of_many_stocks_make_one_caveat_and_the_gravest_comes_first(fifty_species):
    stocks = list(fifty_species.results.fits)
    flags = [(name, "poor_hindcast") for name in stocks[:10]] + [(FISHERY, "cost_allocated")]
    flags += [(name, flag) for name in stocks for flag in ("prior_dominated", "wide_interval")]

    caveats = ranked_caveats(with_flags(fifty_species.results, *flags), [])

    assert [caveat.tone for caveat in caveats] == ["fail", "warn", "warn"]
    assert "all 50 stocks" in caveats[0].text
    assert "10 of 50 stocks" in caveats[1].text
    assert "20% of the catch" in caveats[1].text


def test_a_flag_of_any_kind_is_on_the_page(cod_and_sole, reported):
    report = reported(with_flags(cod_and_sole.results, ("cod", "never_seen_before")))

    assert "Never seen before 1 note cod: A message." in report.text("data")
