"""The verdict's doubts, with those that bear most on the decision first."""

from shoal.flags import fits, fleets, policy
from shoal.flags.registry import REGISTRY
from shoal.policy.verdict.verdict import Doubt, Verdict
from shoal.report.render.blocks import Link, Text
from shoal.report.results import Results

MAX_LEADING = 2
_OF_RESULTS = {*fits.KINDS, *fleets.KINDS, *policy.KINDS}


def ranked_doubts(verdict: Verdict) -> list[Doubt]:
    """By weight; then those on the advice itself, on the results behind it, and on the data."""

    def rank(doubt: Doubt) -> tuple[bool, bool, bool]:
        return doubt.weight != "fail", doubt.cause in REGISTRY, doubt.cause not in _OF_RESULTS

    return sorted({doubt.text: doubt for doubt in verdict.doubts}.values(), key=rank)


def leading_reasons(verdict: Verdict) -> list[Doubt]:
    """The doubts that stand beside the verdict, less warnings that its sensitivity repeats."""
    doubts = [doubt for doubt in ranked_doubts(verdict) if doubt.weight == verdict.level]
    if verdict.level == "fail":
        return doubts[:MAX_LEADING]
    repeated = {"alternatives", *(each.alternative for each in verdict.variants)}
    return [doubt for doubt in doubts if not (verdict.variants and doubt.cause in repeated)][:1]


def doubt_items(results: Results, doubts: list[Doubt]) -> list[Text]:
    """Each in the tone of its weight, with a link to its evidence."""
    raised = {flag.flag for flag in results.flags}
    return [
        Text(doubt.text, doubt.weight, links=[Link("Details", _address(doubt, raised))])
        for doubt in doubts
    ]


def _address(doubt: Doubt, raised: set[str]) -> str:
    if doubt.cause in raised:
        return f"#flag-{doubt.cause}"
    if doubt.cause in ("stale", "wide_forecast", "still_low", "large_rise"):
        return "#stocks"
    return "#long-run" if doubt.cause == "outside_record" else "#alternatives"
