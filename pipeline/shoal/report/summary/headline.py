"""The action and how far to trust it, as the verdict has them."""

from shoal.flags import FISHERY
from shoal.policy.verdict.verdict import Verdict
from shoal.report.facts import fitted_stocks, stock_verdicts, verdicts
from shoal.report.render.blocks import Link, Text
from shoal.report.results import Results
from shoal.report.summary.doubts import leading_reasons
from shoal.report.vocabulary import amount, sentences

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
    action, evidence = verdict.action, "#stocks"
    if verdict.lead == "transition":
        evidence = "#promise"
    elif len(all_verdicts) == 2:
        action = sentences(action, catch_limit(results, verdict))
    else:
        action = f"For {verdict.year}: {action}"
    finding = verdict.finding
    if "the limit" in finding:
        finding += f" The limit {limit_in_words(results)}"
    lead = Text(finding, "lead", action, [Link("Evidence", evidence)])
    return [lead, _trust(results, verdict)]


def limit_in_words(results: Results) -> str:
    """What follows the words "The limit"."""
    share = results.settings.policy.biomass_limit
    return f"is {100 * share:g}% of the stock size that gives the most catch."


def catch_limit(results: Results, verdict: Verdict) -> str:
    """A stock's advised catch, as a sentence."""
    if verdict.advised == 0:
        return f"The advised catch for {verdict.year} is zero."
    return f"Take no more than {amount(results, verdict.advised, '{catch}')} in {verdict.year}."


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
    text = sentences(*reasons, verdict.sensitivity, _weak_stocks(results, verdict), remark)
    return Text(text, verdict.level, verdict.trust, [Link("The doubts", "#caveats")])


def _weak_stocks(results: Results, verdict: Verdict) -> str:
    """Advice on effort can stand where that on some catches cannot."""
    stocks = stock_verdicts(results)
    weak = [species for species, own in stocks.items() if not own.can_advise]
    if not weak or verdict.lead != "transition" or not verdict.can_advise:
        return ""
    who = weak[0] if len(weak) == 1 else f"{len(weak)} of the {len(stocks)} stocks"
    if len(weak) == len(stocks) > 1:
        who = "every stock"
    return f"For {who}, the evidence is too weak for more than a precautionary catch."
