"""Policies compared: the long run under each effort, for the fishery and for each species."""

from collections.abc import Iterable, Iterator

import numpy as np

from shoal.policy.catalogue import DECISIONS, OPTIMA, POLICIES, policy_title
from shoal.report.charts.marks import Axis, Chart, Mark, Region, Rule, forest
from shoal.report.facts import (
    EffortAdvice,
    fitted_stocks,
    limit_rule,
    on_equilibria,
    reference_points,
    weakest_first,
)
from shoal.report.grids import Row, grid
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Block, Details, Figure, Heading, Items, Section, Table, Text
from shoal.report.render.digits import chance, rounded
from shoal.report.results import Results
from shoal.report.sections.parts.effort_charts import EffortCharts, deepest_loss_shown
from shoal.report.sections.parts.incentives import incentives
from shoal.report.sections.parts.sliders import effort_slider
from shoal.report.sections.parts.species_policies import species_blocks
from shoal.report.vocabulary import label, policy_cell

_OUTCOMES = ("catch", "profit", "p_loss", "p_overharvested", "p_under_limit", "p_lost")
_TRADE_OFFS = (
    *("effort", "catch_forgone", "profit_forgone"),
    *("species_overharvested", "shannon", "simpson"),
)
_ACCOUNTS = ("revenue", "cost", "profit", "profit_sd", "biomass")
_EMPLOYMENT = ("gross_value_added", "vessels", "jobs", "pay_per_job")


def section(results: Results) -> Section | None:
    """There is nothing to compare without effort data."""
    decision = EffortAdvice.of(results)
    if decision is None:
        return None
    points, charts = reference_points(results), EffortCharts(results, decision)
    blocks: list[Block] = [
        on_equilibria(results),
        _curves(charts, points),
        Heading("Try an effort"),
        effort_slider(results, decision),
        Heading("Decision table"),
        *_decision_tables(results),
        Heading("Efforts that a manager can set"),
        *_decisions(results, points, decision),
        Heading("Each draw's own optimum"),
        *_optima(results, points, decision),
        Heading("Each species"),
        *species_blocks(results, points, charts, decision),
        *incentives(results),
    ]
    remark = "MMSY, MMEY and the other optima, the decision table, and taxes"
    return Section("policies", "Policies compared", blocks, remark)


def _of_fishery(names: Iterable[str], decision: EffortAdvice) -> list[Row]:
    return [(decision.marked(policy_cell(name), name), (name, "")) for name in names]


def _curves(charts: EffortCharts, points: Lookup) -> Figure:
    quantities = [quantity for quantity in ("catch", "profit") if charts.has(quantity)]
    peaks = [
        f"{quantity} at {points(policy, '', 'effort_multiple').cell}"
        for quantity, policy in zip(quantities, ("mmsy", "mmey"), strict=False)
    ]
    reading = f"Each draw has its own peak: {' and '.join(peaks)} times today's effort."
    title = f"Long-run {' and '.join(quantities)} against effort"
    return Figure("effort-curves", title, reading, [charts.amount(q) for q in quantities])


def _decision_tables(results: Results) -> Iterator[Block]:
    values = Lookup(results, "decision_table", "effort_multiple", "species", "quantity")
    multiples = values.under()
    yield grid(
        results,
        "The long run at multiples of today's effort",
        values,
        [(f"{multiple:g} × today's", (multiple, "")) for multiple in multiples],
        ("catch", "profit", "p_loss", "p_under_bmsy", "p_under_limit", "p_lost"),
        heading="Effort",
        is_fishery=True,
        is_expected=True,
    )
    stocks, columns = weakest_first(results), ["Species", *(f"{m:g}×" for m in multiples)]
    tables = [
        Table(
            f"{label(results, quantity)}, by multiple of today's effort",
            columns,
            [[s, *(chance(values(m, s, quantity).estimate) for m in multiples)] for s in stocks],
        )
        for quantity in ("p_under_limit", "p_under_bmsy")
    ]
    if len(stocks) > 1:
        yield tables[0]
        yield Details("Each species' chance of being under Bmsy", tables[1:])


def _decisions(results: Results, points: Lookup, decision: EffortAdvice) -> Iterator[Block]:
    note = f"Within the limit, each species has {limit_rule(results)}."
    if points.has("best_risk_averse"):
        note += " The risk-averse choice shuns both yearly swings and doubt about the stocks."
    if points.has("separate_fleets"):
        low, high = results.settings.policy.fleet_effort_bounds
        note += (
            f" The bounded ones seek profit with each fleet at {low:g} to {high:g} times today's."
        )
    yield grid(
        results,
        "One effort for all draws",
        points,
        _of_fishery(DECISIONS, decision),
        ("effort_multiple", *_OUTCOMES),
        heading="Policy",
        note=note,
        is_fishery=True,
        is_expected=True,
    )
    stocks = fitted_stocks(results)
    caps = {s: points(decision.policy, s, "safe_effort_multiple").estimate for s in stocks}
    if len(caps) > 1 and np.isfinite(list(caps.values())).any():
        yield _caps(caps)


def _caps(caps: dict[str, float]) -> Figure:
    names = sorted((name for name in caps if np.isfinite(caps[name])), key=caps.__getitem__)
    bands = [(caps[name], np.nan, np.nan) for name in names]
    axis = Axis("Effort (× today's)", "log" if caps[names[0]] > 0 else "linear")
    chart = forest(axis, names, bands, [Rule(x=1, label="Today")])
    reading = f"The tightest is {names[0]}, at {rounded(caps[names[0]])} times today's effort"
    if len(names) > 1:
        reading += f", and the next {names[1]}, at {rounded(caps[names[1]])}"
    title = "The most effort that keeps each species within the limit"
    return Figure("safe-efforts", title, f"{reading}.", [chart])


def _optima(results: Results, points: Lookup, decision: EffortAdvice) -> Iterator[Block]:
    names = [name for name in OPTIMA if points.has(name)]
    yield _optima_figure(results, points, names, decision)
    yield grid(
        results,
        "Medians and 95% bands over the draws",
        points,
        _of_fishery(names, decision),
        ("effort_multiple", *_OUTCOMES),
        heading="Policy",
        note="These take perfect knowledge, so they promise more than any one effort can.",
        is_fishery=True,
    )
    meanings = [Text(OPTIMA[name][1], opening=f"{OPTIMA[name][0]}.") for name in names]
    yield Details("What each optimum means", [Items(meanings)])
    rows = _of_fishery(POLICIES, decision)
    for caption, quantities in (
        ("What each policy gives up, and its diversity", _TRADE_OFFS),
        ("Revenue, cost and biomass under each policy", _ACCOUNTS),
        ("Value added, vessels, jobs and pay under each policy", _EMPLOYMENT),
    ):
        title = "Medians and 95% bands"
        table = grid(results, title, points, rows, quantities, heading="Policy", is_fishery=True)
        if table.rows:
            yield Details(caption, [table])


def _optima_figure(
    results: Results, points: Lookup, names: list[str], decision: EffortAdvice
) -> Figure:
    def chart(quantity: str, axis: Axis, guides: list[Mark]) -> Chart:
        bands = [points(name, "", quantity).band for name in names]
        today = Rule(x=points("status_quo", "", quantity).estimate, label="At today's effort")
        return forest(axis, list(map(policy_title, names)), bands, [*guides, today])

    observed = Region(x=(decision.lowest, decision.highest), label="Efforts observed")
    is_positive = all(points(name, "", "effort_multiple").estimate > 0 for name in names)
    effort = Axis(label(results, "effort_multiple"), "log" if is_positive else "linear")
    outcomes = np.array([points(name, "", decision.aim).band for name in names])
    outcome = Axis(label(results, decision.aim), low=deepest_loss_shown(outcomes))
    charts = [chart("effort_multiple", effort, [observed]), chart(decision.aim, outcome, [])]
    main = "mmey" if "mmey" in names else "mmsy"
    band = points(main, "", "effort_multiple")
    side = "above" if band.lower > 1 else "below" if band.upper < 1 else ""
    verdict = (
        f"clearly {side} today's"
        if side
        else "which leaves open whether today's is too much or too little"
    )
    reading = f"{policy_title(main)} lies at {band.cell} times today's effort, {verdict}."
    return Figure("optima", "How well each optimum is known", reading, charts)
