"""The answer in a few plain sentences."""

from collections.abc import Iterator
from dataclasses import replace

from shoal.report.facts import (
    Decision,
    fitted_stocks,
    flagged,
    limit_rule,
    reference_points,
    some_stocks,
    stock_status,
)
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Text
from shoal.report.render.digits import rounded
from shoal.report.results import Results
from shoal.report.verdict.trust import Trust
from shoal.wording import listed, percent

# An effort this close to today's is no change.
SAME_EFFORT = 0.05
_VERDICTS = {
    "fail": "Do not act on these numbers alone:",
    "warn": "Use with care:",
    "pass": "No check speaks against this.",
}


def headline(results: Results, decision: Decision | None) -> list[Text]:
    """What to do, how far to trust that, and what it would bring."""
    if not fitted_stocks(results):
        return [Text("", "lead", "There is no advice, because no stock could be fitted.")]
    trust = Trust.of(results, decision)
    reasons = "; ".join(trust.reasons) + "."
    if trust.level == "pass":
        reasons = "The bands hold as far as the model does: it knows no ages, places or climate."
    verdict = Text(reasons, trust.level, _VERDICTS[trust.level])
    is_weak = trust.level == "fail"
    if decision is None:
        return [_on_status(results, is_weak), verdict]
    if is_weak and decision.safe > 1 + SAME_EFFORT:
        warning = " Weak evidence of harm is no evidence that more effort is safe."
        verdict = replace(verdict, text=verdict.text + warning)
    lead = _on_effort(results, decision, is_weak)
    return [lead, verdict, *_outcomes(results, decision), _on_optima(results)]


def _on_status(results: Results, is_weak: bool) -> Text:
    status = stock_status(results)
    low = [name for name, now in status.items() if now.biomass.estimate < 1]
    low.sort(key=lambda name: status[name].biomass.estimate)
    hard = [name for name, now in status.items() if now.fishing.estimate > 1]
    hard.sort(key=lambda name: -status[name].fishing.estimate)
    on_biomass = f"under Bmsy for {some_stocks(low, len(status))}"
    on_fishing = f"above Fmsy for {some_stocks(hard, len(status))}"
    finding = (
        f"biomass is probably {on_biomass if low else 'above Bmsy for each stock'}, and fishing "
        f"is probably {on_fishing if hard else 'under Fmsy for each stock'}."
    )
    if len(status) == 1:
        ((name, now),) = status.items()
        finding = (
            f"in {now.year} the biomass of {name} was {now.biomass.cell} times Bmsy, and its "
            f"harvest rate {now.fishing.cell} times Fmsy. MSY is {now.msy.cell} "
            f"{results.data.units.catch} a year."
        )
    if is_weak:
        opening = "This assessment is only a weak guide to stock status."
        return Text(f"At face value, {finding}", "lead", opening)
    return Text("", "lead", finding[0].upper() + finding[1:])


def _on_effort(results: Results, decision: Decision, is_weak: bool) -> Text:
    action, reason = _action(results, decision)
    if is_weak:
        opening = "This assessment cannot settle how hard to fish."
        return Text(f"At face value, {reason}", "lead", opening)
    return Text(reason[0].upper() + reason[1:], "lead", action)


def _action(results: Results, decision: Decision) -> tuple[str, str]:
    """An instruction, and the finding behind it."""
    if decision.best == 0:
        reason = "no level of effort is expected to earn more than it costs."
        if decision.aim == "catch":
            reason = "any effort is expected to lower the total catch in the long run."
        return "Fishing does not pay.", reason
    if decision.safe == 0:
        names = flagged(results, "limit_out_of_reach") or decision.binding
        return "No effort is safe for every species.", (
            f"even with the fleets stopped, {listed(names, most=3)} would not have "
            f"{limit_rule(results)}. Ignoring the limit, expected {decision.aim} is highest at "
            f"{rounded(decision.best)} times today's effort."
        )
    change = float(f"{decision.safe:.2g}") - 1
    action = "Keep effort about where it is."
    if change < -SAME_EFFORT:
        action = f"Cut effort by about {percent(-change)}."
    elif change > SAME_EFFORT:
        action = f"Effort can rise by about {rounded(100 * change, 1 + (change >= 0.1))}%."
    who = "each species" if len(results.data.species) > 1 else "the stock"
    if len(fitted_stocks(results)) < len(results.data.species):
        who = "each fitted species"
    return action, (
        f"an effort of {rounded(decision.safe)} times today's gives the most expected "
        f"{decision.aim} that leaves {who} {limit_rule(results)}."
    )


def _outcomes(results: Results, decision: Decision) -> Iterator[Text]:
    points, units = reference_points(results), results.data.units
    if decision.safe > 0:
        unit = units.money if decision.aim == "profit" else units.catch
        then, now = (points(p, "", decision.aim).expected for p in (decision.policy, "status_quo"))
        is_long_shot = decision.binding and flagged(results, "long_shot")
        effort = points(decision.policy, "", "effort").cell
        yield Text(
            f"That effort is {effort} {units.effort} a year, with the fleets in today's "
            f"proportions. In the long run it brings an expected {decision.aim} of {then} {unit} "
            f"a year, against {now} at today's effort. {_constraint(points, decision)}"
            + (" That peak is a long shot: see the caveats." if is_long_shot else "")
        )
    cautious = points("best_risk_averse", "", "effort_multiple").estimate
    if cautious < decision.safe * (1 - SAME_EFFORT):
        yield Text(
            "A risk-averse manager, who also counts doubt about the stocks as a cost, would stop "
            f"at {rounded(cautious)} times today's effort."
        )
    yield from _risk_today(results, points)


def _on_optima(results: Results) -> Text:
    points = reference_points(results)
    aims = {
        "mmsy": "the most catch (MMSY)",
        "mmey": "the most profit (MMEY)",
        "risk_averse_mmey": "risk-averse MMEY",
    }
    bands = [
        f"{points(name, '', 'effort_multiple').cell} for {aim}"
        for name, aim in aims.items()
        if points.has(name)
    ]
    return Text(
        "Ignoring the limit, the best effort as a multiple of today's, with its 95% band, is "
        f"{listed(bands)}."
    )


def _constraint(points: Lookup, decision: Decision) -> str:
    if not decision.binding:
        return f"The limit costs nothing: no other effort has a higher expected {decision.aim}."
    name = decision.binding[0]
    risk = points(f"best_{decision.aim}", name, "p_under_limit").estimate
    return (
        f"It is held down by {name}: expected {decision.aim} would peak at "
        f"{rounded(decision.best)} times today's effort, where that stock's chance of being under "
        f"the limit is {percent(risk)}."
    )


def _risk_today(results: Results, points: Lookup) -> Iterator[Text]:
    stocks = fitted_stocks(results)
    risks = {name: points("status_quo", name, "p_under_limit").estimate for name in stocks}
    allowed = 1 - results.settings.policy.limit_probability
    if worst := sorted((n for n in risks if risks[n] > allowed + 1e-9), key=lambda n: -risks[n]):
        chances = listed((f"{name} ({percent(risks[name])})" for name in worst), most=5)
        yield Text(
            f"If today's effort goes on, the chance of ending under the limit is too high for "
            f"{chances}."
        )
