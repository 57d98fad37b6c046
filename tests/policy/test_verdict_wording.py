"""The verdict's sentences say what holds, for which stocks and from when."""

from dataclasses import replace

import numpy as np
import pytest

from shoal.policy.forecast.quotas import Choke
from shoal.policy.verdict.effort_choice import EffortChoice
from shoal.policy.verdict.findings import (
    HEADED,
    PROMISE,
    WHY,
    choke_finding,
    effort_finding,
    finding_parts,
)
from shoal.policy.verdict.fishery import effort_verdict, fishery_doubts
from shoal.policy.verdict.sentences import catch_action
from shoal.policy.verdict.verdict import Verdict
from shoal.policy.verdict.weighing import plain_label, sensitivity, variant

COD = Verdict("cod", 2025, "pass", "advice", 80, 100, "cut", 80, "", "")
STOCKS = {name: replace(COD, species=name) for name in ("cod", "hake", "ling", "sole", "tusk")}
CUT = EffortChoice(
    "profit",
    best=0.9,
    safe=0.4,
    now=1.0,
    closed_since=None,
    observed=(0.3, 1.5),
    promise_year=2043,
    probability=0.95,
    binding=["cod"],
    affected=[],
    exceptions=[],
    todays_risk=0.995,
    closure_risk=0.0,
    todays_status=0.3,
    still_low={},
)


def parts(stocks=STOCKS, **changes):
    return dict(finding_parts(effort_finding(replace(CUT, **changes), "warn", stocks, "")))


def test_a_cut_says_why_where_effort_is_headed_and_what_is_promised():
    said = parts()

    assert list(said) == [WHY, HEADED, PROMISE]
    assert said[WHY].endswith("cod is under the limit would in time be over 99%.")
    assert said[HEADED].startswith("To 0.40 times today's.")
    assert said[PROMISE] == (
        "At that effort, each stock would have at least a 95% chance of being above the limit in "
        "any one year from 2043 on."
    )


@pytest.mark.parametrize(
    ("exceptions", "says"),
    [
        (["cod"], "each stock but cod would have"),
        (["cod", "ling"], "each stock but cod and ling would have"),
        (["cod", "ling", "tusk"], "effort, hake and sole would have"),
        (list(STOCKS), "the promise is only that they add little to the risk"),
    ],
)
def test_the_promise_leaves_out_the_stocks_that_closure_would_not_make_safe(exceptions, says):
    promise = parts(exceptions=exceptions)[PROMISE]

    assert says in promise and "from 2043 on" in promise and "fleets closed" in promise


def test_a_cut_that_insures_speaks_of_the_stocks_future_and_of_the_effort_without_it():
    said = parts(todays_status=1.2, todays_risk=0.12)

    assert "12%. It would still most likely be a healthy stock. The cut insures" in said[WHY]
    assert said[HEADED].endswith("Without the promise, it would be 0.90 times today's.")


def test_a_stock_that_is_probably_still_low_is_not_called_healthy():
    assert "healthy" not in parts(todays_status=1.2, todays_risk=0.9)[WHY]


def test_nothing_is_promised_for_a_stock_without_a_fit():
    stocks = STOCKS | {"tusk": replace(COD, species="tusk", face_value=np.nan)}

    assert "each assessed stock would" in parts(stocks)[PROMISE]


@pytest.mark.parametrize(
    ("safe", "best", "binding", "says"),
    [
        (0.4, 0.4, [], "Less effort would give more profit"),
        (1.0, 1.0, [], "Today's effort gives about the most profit"),
        (1.0, 2.0, ["cod"], "With more effort, cod would"),
        (1.5, 2.0, ["cod"], "The rise stops where cod would"),
    ],
)
def test_the_reason_follows_what_sets_the_effort(safe, best, binding, says):
    assert says in parts(safe=safe, best=best, binding=binding)[WHY]


def test_alternatives_are_said_to_move_the_long_run_and_a_weak_cut_stays_a_cut():
    choice = replace(CUT, variants=[variant("productivity+", "faster growth", 1.0, 0.4, 1.0)])
    doubts = fishery_doubts(STOCKS, {}, [], choice)

    verdict = effort_verdict(choice, doubts, STOCKS, 2025, 0.8, Choke("cod", 1.0, 1.0))

    assert verdict.level == "fail" and verdict.action.startswith("Cut effort by 20% in 2025")
    assert "long-run advice on effort ranges from a cut of 60% to no change" in verdict.sensitivity
    assert "long-run advice on effort would be no change" in verdict.reasons[0]
    assert "effort" not in verdict.meanwhile


def test_the_action_on_catches_has_its_year_and_counts_many_stocks():
    stocks = STOCKS | {"tusk": replace(COD, advised=0)}

    assert catch_action(stocks, 2025) == (
        "In 2025, take no catch of tusk. Cut the catch of 4 of the 5 stocks."
    )
    assert catch_action(STOCKS, 2025) == "In 2025, cut the catch of every stock."


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("without:nefsc fall", "the index “nefsc fall” left out"),
        ("depletion[1990]-", "fewer fish in 1990 assumed"),
        ("depletion[1990]+", "more fish in 1990 assumed"),
        ("growth:fox", "only the Fox curve of growth assumed"),
    ],
)
def test_an_alternative_is_named_without_statistics(name, words):
    assert plain_label(name, "a prior") == words


def test_a_range_of_large_rises_names_its_measure_once():
    text = sensitivity([variant("K+", "a larger stock", 30, 12, 1)], 12, 1)

    assert text.endswith("ranges from 12 to 30 times as much as now.")


@pytest.mark.parametrize(
    ("chance", "opening"), [(0.95, "The quota for cod would"), (0.5, "A quota, most likely that")]
)
def test_a_choke_is_named_only_as_surely_as_it_is_known(chance, opening):
    assert choke_finding(Choke("cod", chance, 0.5), 0.8).startswith(opening)
