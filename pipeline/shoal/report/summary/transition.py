"""What the advised path of effort costs, when it pays back, and the risk on the way."""

import math
from collections.abc import Iterator

import numpy as np

from shoal.policy.verdict.weighing import in_words
from shoal.report.charts.marks import GREEN, Axis, Chart, Line, Mark, Rule
from shoal.report.facts import EffortAdvice, at_effort_now, reference_points, verdicts
from shoal.report.lookup import Estimate, Lookup, band_line
from shoal.report.render.blocks import Figure, Link, Text
from shoal.report.render.digits import exact, rounded
from shoal.report.results import Results
from shoal.report.summary.catches import quotas_bind
from shoal.report.vocabulary import amount, in_units, sentences, unnamed_units
from shoal.wording import listed

YEAR = Axis("Year", "year")
_UNITS = {"profit": "{money}", "revenue": "{money}", "catch": "{catch}"}


def is_moving(results: Results) -> bool:
    """Whether the advised effort ever differs from the present one."""
    path = Lookup(results, "transition", "quantity").each("effort_multiple")
    now = verdicts(results)[""].recent
    return any(not math.isclose(year.estimate, now) for year in path)


def cost_and_payback(results: Results, decision: EffortAdvice) -> Text:
    """Against the present effort, in profit, or else in catch."""
    link = [Link("Year by year", "#transition")]
    quotas = ""
    if quotas_bind(results):
        quotas = "That is for the effort alone: keeping to every quota gives up more catch."
    if not is_moving(results):
        unchanged = "Effort stays as it is, so there is nothing to pay or to win back."
        return Text(sentences(unchanged, quotas), links=link)
    summary = Lookup(results, "transition_summary", "fleet", "quantity")
    text = sentences(
        _first_year(results, summary),
        _payback(results, summary, decision.aim),
        quotas,
        _jobs(results, decision),
        "The data do not give profit." if decision.aim == "catch" else "",
        unnamed_units(results, "catch", "money"),
    )
    return Text(text, links=link)


def _first_year(results: Results, summary: Lookup) -> str:
    known = [name for name in _UNITS if summary.has("", f"first_year_{name}_change")]
    name, year = known[0], summary("", "first_year").estimate
    change = summary("", f"first_year_{name}_change")
    text = (
        f"In {year:.0f}, {name} is about {_in_proportion(results, change.estimate, name)} than "
        f"{at_effort_now(results)}{_spread(results, change, name)}."
    )
    if name != "catch":
        catch = summary("", "first_year_catch_change").estimate
        text += f" The catch is about {_in_proportion(results, catch, 'catch')}."
    return text


def _in_proportion(results: Results, change: float, name: str) -> str:
    """A difference with its share of what the present effort would give, if that is the larger."""
    values = Lookup(results, "fcube", "scenario", "fleet", "species", "quantity")
    whole = values("status_quo", "", "", name).estimate
    share = f" ({in_words(abs(change) / whole)})" if 0 < abs(change) < whole else ""
    return _difference(results, change, name, share)


def _spread(results: Results, change: Estimate, name: str) -> str:
    if change.lower == change.upper:
        return ""
    if change.lower < 0 < change.upper:
        low, high = (_difference(results, end, name) for end in (change.lower, change.upper))
        return f" (range: {low} to {high})"
    least, most = (exact(end, 2) for end in sorted(map(abs, (change.lower, change.upper))))
    return f" (range: {least} to {most})"


def _difference(results: Results, change: float, name: str, share: str = "") -> str:
    size = amount(results, abs(change), _UNITS[name], 2)
    return f"{size}{share} {'lower' if change < 0 else 'higher'}"


def _payback(results: Results, summary: Lookup, aim: str) -> str:
    given_up, year = summary("", f"{aim}_given_up"), summary("", "payback_year")
    last, chance = summary("", "last_year").estimate, in_words(summary("", "p_payback").estimate)
    if not given_up.estimate > 0:
        return (
            f"There is probably no loss to win back: the chance that total {aim} up to {last:.0f} "
            f"is at least as high is {chance}."
        )
    loss = amount(results, given_up.estimate, _UNITS[aim], 2)
    counted = ", with later years counting less" if _discount(results, aim) else ""
    back = f"The chance that it is won back by {last:.0f} is {chance}."
    if math.isinf(year.estimate):
        return f"By {last:.0f}, the {aim} given up comes to about {loss}{counted}. {back}"
    return (
        f"At its most, the {aim} given up comes to about {loss}{counted}. It is won back around "
        f"{year.estimate:.0f}{_years(year, last)}. {back}"
    )


def _discount(results: Results, aim: str) -> float:
    return results.settings.policy.discount_rate if aim == "profit" else 0.0


def _years(year: Estimate, last: float) -> str:
    if year.lower == year.upper:
        return ""
    end = f"after {last:.0f}" if math.isinf(year.upper) else f"{year.upper:.0f}"
    return f" (from {year.lower:.0f} to {end})"


def _jobs(results: Results, decision: EffortAdvice) -> str:
    points, policy = reference_points(results), decision.advised_policy
    counts = [
        f"{rounded(points(policy, '', name).estimate)} {name} (today "
        f"{rounded(points('status_quo', '', name).estimate)})"
        for name in ("vessels", "jobs")
        if points.has(policy, "", name)
    ]
    return f"In the long run there is work for about {listed(counts)}." if counts else ""


def risk_on_the_way(results: Results) -> Iterator[Text]:
    """The stock with the highest yearly risk along the advised path."""
    table = results.tables.get("limit_risk")
    if table is None or table.empty:
        return
    worst = table.sort_values("highest_risk", ascending=False, kind="stable").iloc[0]
    who = f"is highest for {worst['species']}" if len(table) > 1 else "is at its highest"
    text = (
        f"On the way, the chance of being under the limit {who} in "
        f"{worst['highest_risk_year']:.0f}, at {in_words(worst['highest_risk'])}."
    )
    if worst["highest_risk"] > worst["allowed_risk"] and math.isfinite(worst["safe_from"]):
        allowed = in_words(worst["allowed_risk"])
        text += f" From {worst['safe_from']:.0f} it is no more than {allowed}."
    text += (
        f" Its chance of dipping under the limit at least once by {worst['promise_year']:.0f} is "
        f"{in_words(worst['p_ever_under_limit'])}."
    )
    yield Text(text, links=[Link("Each stock's risk", "#promise")])


def path_figure(results: Results, aim: str) -> Figure:
    """Effort, and the yearly and the running difference that it makes."""
    path, now = Lookup(results, "transition", "quantity"), verdicts(results)[""].recent
    effort = path.rows("effort_multiple")
    years, multiples = np.r_[effort["year"][0] - 1, effort["year"]], np.r_[now, effort["estimate"]]
    line = Line(years, multiples, label="Advised effort", colour=GREEN)
    unit = in_units(results, f"({_UNITS[aim]})")
    charts = [Chart(YEAR, Axis("Times today's"), [line, Rule(y=now)], "Effort")]
    for quantity, title in (
        (f"{aim}_change", f"Gain or loss in {aim}, each year"),
        (f"cumulative_{aim}_change", "Gain or loss, added up"),
    ):
        change = band_line(path.rows(quantity), "year", "Best estimate and range")
        marks: list[Mark] = [
            change,
            Rule(y=0, label=at_effort_now(results).capitalize()),
        ]
        charts.append(Chart(YEAR, Axis(f"{aim.capitalize()} {unit}".strip()), marks, title))
    reading = f"Effort goes from {now:.2g} to {rounded(effort['estimate'][-1])} times today's."
    if rate := _discount(results, aim):
        reading += f" In the sum, each later year counts {100 * rate:g}% less."
    return Figure("transition", "The advised path", reading, charts)
