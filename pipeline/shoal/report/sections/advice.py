"""The advice, and how far to trust it."""

from collections.abc import Iterator

from shoal.policy.catalogue import policy_title
from shoal.report.facts import Decision, reference_points
from shoal.report.grids import grid
from shoal.report.render.blocks import Block, Details, Figure, Heading, Items, Section, Text
from shoal.report.render.digits import rounded
from shoal.report.results import Results
from shoal.report.sections.parts.effort_charts import EffortCharts
from shoal.report.verdict.caveats import omissions, ranked_caveats
from shoal.report.verdict.headline import headline
from shoal.report.vocabulary import counted
from shoal.settings.inputs import Units
from shoal.wording import listed, percent

MOST_CAVEATS = 5
_TERMS = {
    "Bmsy, Fmsy.": "The biomass (B) and harvest rate (F) at which a stock gives its maximum "
    "sustainable yield (MSY). A stock under Bmsy is called overharvested.",
    "MMSY, MMEY.": "The efforts that give the most catch, and the most profit, from all species "
    "together. Either can overharvest or lose the weaker ones.",
    "Draws and bands.": "A draw is one version of the fishery that fits the data. A band holds "
    "95% of the draws, a chance is a share of them, and an expected value is their mean.",
    "The long run.": "The equilibrium that a constant effort leads to, at today's prices and "
    "costs. The projections show the years on the way.",
    "Collapse.": "A biomass under a thousandth of the unfished one.",
}


def section(results: Results) -> Section:
    """The headline, its numbers, the caveats and what was left out."""
    decision = Decision.of(results)
    blocks: list[Block] = [*headline(results, decision), *_unnamed_units(results)]
    if decision:
        blocks += [_figure(results, decision), *_tables(results, decision)]
    blocks += _caveats(results, decision.binding if decision else [])
    if left_out := omissions(results):
        blocks += [Heading("What was left out"), Items(left_out)]
    terms = Items([Text(meaning, opening=term) for term, meaning in _TERMS.items()])
    return Section("advice", "Advice", [*blocks, Details("Terms used in this report", [terms])])


def _unnamed_units(results: Results) -> Iterator[Text]:
    data, default = results.data, vars(Units())
    tables = {"catch": data.catch, "effort": data.effort, "money": data.price}
    unnamed = [
        f"“{default[key]}”"
        for key, table in tables.items()
        if len(table) and getattr(data.units, key) == default[key]
    ]
    if unnamed:
        yield Text(
            f"Here, {listed(unnamed)} are those of the input files, which do not name "
            "them. The setting “units” can.",
            "note",
        )


def _figure(results: Results, decision: Decision) -> Figure:
    # A peak far beyond the advice would squeeze the risks against the axis.
    to_peak = max(2.0, 1.5 * decision.best)
    reaches = to_peak, to_peak if to_peak <= 4 else max(2.0, 2 * decision.safe)
    gains, risks = (EffortCharts(results, decision, reach) for reach in reaches)
    points, aim = reference_points(results), decision.aim
    now, then = (points(p, "", "p_under_limit").estimate for p in ("status_quo", decision.policy))
    who = "at least one species" if len(results.fits) > 1 else "the stock"
    peak = (
        f"at {rounded(decision.best)} times today's effort" if decision.best else "without fishing"
    )
    advised = f"at {rounded(decision.safe)} times today's" if decision.safe else "with none"
    reading = (
        f"Expected {aim} is highest {peak}, and the chance that {who} ends under the limit is "
        f"{percent(now)} at today's effort and {percent(then)} {advised}."
    )
    title = f"Long-run {aim} and risk against effort"
    return Figure("advice", title, reading, [gains.amount(aim), risks.risks()])


def _tables(results: Results, decision: Decision) -> Iterator[Block]:
    points = reference_points(results)
    efforts = ("status_quo", decision.policy, f"best_{decision.aim}", "best_risk_averse")
    yield grid(
        results,
        "One effort that a manager can set",
        points,
        [(policy_title(name), (name, "")) for name in efforts],
        ("effort_multiple", "effort", "catch", "profit", "p_loss", "p_under_limit"),
        heading="Policy",
        note=f"Today means {decision.today}. Each row is one effort, judged across all that the "
        "data leave possible, and small print gives the 95% band of its outcome. The limit and "
        "its chance are choices, made in the settings "
        "policy.biomass_limit and policy.limit_probability.",
        is_fishery=True,
        is_expected=True,
    )
    yield grid(
        results,
        "How well the optima are known",
        points,
        [(policy_title(name), (name, "")) for name in ("mmsy", "mmey", "risk_averse_mmey")],
        ("effort_multiple", "effort", "catch", "profit", "p_under_limit"),
        heading="Optimum",
        note="Medians and 95% bands of each draw's own optimum. Nobody can set these, since that "
        "takes knowing which draw is true.",
        is_fishery=True,
    )


def _caveats(results: Results, binding: list[str]) -> Iterator[Block]:
    caveats = ranked_caveats(results, binding)
    shown = max(MOST_CAVEATS, sum(caveat.tone == "fail" for caveat in caveats))
    if caveats:
        yield Heading("How far to trust it")
        yield Items(caveats[:shown])
    if rest := caveats[shown:]:
        yield Details(counted(len(rest), "lesser caveat"), [Items(rest)])
