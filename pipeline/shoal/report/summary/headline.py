"""The action and how far to trust it, as the verdict has them."""

from collections.abc import Iterator
from dataclasses import replace

from shoal.flags import FISHERY
from shoal.policy.verdict.findings import HEADED, PROMISE, QUOTAS, START, WHY, finding_parts
from shoal.policy.verdict.sentences import weak_stocks
from shoal.policy.verdict.verdict import Verdict
from shoal.report.facts import (
    RECENT_CATCH,
    EffortAdvice,
    fitted_stocks,
    is_optimum_known,
    stock_verdicts,
    verdicts,
)
from shoal.report.render.blocks import Link, Text
from shoal.report.results import Results
from shoal.report.summary.doubts import leading_reasons
from shoal.report.vocabulary import amount, is_named, sentences
from shoal.wording import number

_EVIDENCE = {
    WHY: "#promise",
    HEADED: "#long-run",
    PROMISE: "#promise",
    QUOTAS: "#chokes",
    START: "#transition",
}
_NO_CHECK_SEES = "The model may still be wrong: it knows no ages, places or climate."


def headline(results: Results) -> list[Text]:
    """What to do, and the one statement of how far to trust it."""
    all_verdicts = verdicts(results)
    if FISHERY not in all_verdicts:
        if fitted_stocks(results):
            return [Text("Run Shoal again to get it.", "lead", "These results hold no advice.")]
        opening = "There is no advice, because no stock could be fitted."
        return [Text("", "lead", opening, [Link("The reasons", "#left-out")])]
    verdict = all_verdicts[FISHERY]
    action = verdict.action
    if verdict.lead != "transition" and len(all_verdicts) == 2:
        action = sentences(action, catch_limit(results, verdict))
    decision = EffortAdvice.of(results) if verdict.lead == "transition" else None
    lead = Text(_baseline(results, verdict, decision), "lead", action)
    texts = [*_findings(results, verdict, decision), _trust(results, verdict)]
    return [lead, *_with_limit_defined(results, texts)]


def _baseline(results: Results, verdict: Verdict, decision: EffortAdvice | None) -> str:
    """What the action's change is measured from."""
    if decision is None:
        return f"Changes are from {RECENT_CATCH}." if verdict.recent else ""
    if verdict.recent not in (0, 1):
        return f"Effort is the amount of fishing, and “today's” is the mean of {decision.today}."
    text = f"Changes in effort (the amount of fishing) are from today's: that of {decision.today}."
    last = str(results.data.catch["year"].max())
    if verdict.recent and not decision.today.endswith(last):
        text += f" Against the effort of {last}, the change may differ in size and direction."
    return text


def _findings(results: Results, verdict: Verdict, decision: EffortAdvice | None) -> Iterator[Text]:
    for opening, text in finding_parts(verdict.finding):
        if decision and opening == HEADED:
            text = sentences(text, _best_guess(results, decision, text))
        yield Text(
            text, opening=opening, links=[Link("Evidence", _EVIDENCE.get(opening, "#stocks"))]
        )


def _best_guess(results: Results, decision: EffortAdvice, finding: str) -> str:
    """The best effort on average must not pass for a known optimum."""
    best, aim = number(decision.best), decision.aim
    if f" {best} times" not in finding or is_optimum_known(results, aim):
        return ""
    return f"The {best} is a best guess: the data cannot tell which effort gives the most {aim}."


def _with_limit_defined(results: Results, texts: list[Text]) -> Iterator[Text]:
    first = next((each for each in texts if "the limit" in each.text), None)
    meaning = f"A stock should stay above its limit, which {limit_in_words(results)}"
    for each in texts:
        yield replace(each, text=f"{meaning} {each.text}") if each is first else each


def limit_in_words(results: Results) -> str:
    """What follows the words "The limit"."""
    share = results.settings.policy.biomass_limit
    size = "half" if share == 0.5 else f"{100 * share:g}%"
    return f"is {size} of the stock size that gives the most catch."


def catch_limit(results: Results, verdict: Verdict) -> str:
    """A stock's advised catch, as a sentence."""
    if verdict.advised == 0:
        return f"The advised catch for {verdict.year} is zero."
    unit = "" if is_named(results, "catch") else ", in the data's unit of catch"
    catch = amount(results, verdict.advised, "{catch}")
    return f"Take no more than {catch} in {verdict.year}{unit}."


def _trust(results: Results, verdict: Verdict) -> Text:
    reasons = [doubt.text for doubt in leading_reasons(verdict)]
    if results.provenance.get("objections"):
        return Text(
            sentences("It stands as advice only once someone has accepted it.", *reasons),
            "fail",
            "This run broke a rule for acceptance, and was held back.",
            [Link("The rules it broke", "#changes")],
        )
    remark = _NO_CHECK_SEES if verdict.level == "pass" else verdict.meanwhile
    # Advice on effort can stand where that on some catches cannot.
    is_apart = verdict.lead == "transition" and verdict.can_advise
    weak = weak_stocks(stock_verdicts(results)) if is_apart else ""
    text = sentences(*reasons, verdict.sensitivity, weak, remark)
    return Text(text, verdict.level, verdict.trust, [Link("The doubts", "#caveats")])
