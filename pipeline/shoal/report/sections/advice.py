"""The advice, and how far to trust it."""

from collections.abc import Iterator

from shoal.policy.catalogue import policy_title
from shoal.policy.verdict.verdict import Verdict
from shoal.report.facts import (
    OPTIMUM_OF,
    EffortAdvice,
    is_optimum_known,
    on_equilibria,
    reference_points,
    stock_addresses,
    verdicts,
)
from shoal.report.grids import Row, grid
from shoal.report.render.blocks import (
    Block,
    Cell,
    Cells,
    Details,
    Figure,
    Heading,
    Items,
    Link,
    Section,
    Table,
    Text,
)
from shoal.report.render.digits import exact
from shoal.report.results import Results
from shoal.report.sections.parts.effort_charts import EffortCharts
from shoal.report.summary.catches import catch_and_effort, catch_table
from shoal.report.summary.doubts import doubt_items, ranked_doubts
from shoal.report.summary.headline import headline
from shoal.report.vocabulary import counted, in_units, sentences, unnamed_units
from shoal.wording import percent

MAX_CAVEATS = 5
_LEFT_OUT = ("no_effort", "no_prices", "no_costs", "not_fitted", "fit_failed", "stock_refused")
_TERMS = {
    "Bmsy, Fmsy.": "The biomass (B) and harvest rate (F) at which a stock gives its maximum "
    "sustainable yield (MSY). A stock under Bmsy is called low, or overharvested.",
    "MMSY, MMEY.": "The efforts that give the most catch, and the most profit, from all species "
    "together. Either can overharvest or lose the weaker ones.",
    "Draws and bands.": "A draw is one version of the fishery that fits the data. A band holds "
    "95% of the draws, a chance is a share of them, and an expected value is their mean.",
    "The long run.": "The equilibrium that a constant effort leads to, without good and bad years.",
    "Collapse.": "A biomass under a thousandth of the unfished one.",
}


def section(results: Results) -> Section:
    """The headline, the catches, the caveats, the long run and what was left out."""
    blocks: list[Block] = [*headline(results)]
    if verdict := verdicts(results).get(""):
        blocks += [catch_table(results), *catch_and_effort(results)]
    if note := unnamed_units(results, "effort", "money"):
        blocks.append(Text(note, "note"))
    if verdict:
        blocks += _caveats(results, verdict)
    if decision := EffortAdvice.of(results):
        blocks += [Heading("Effort in the long run", "long-run"), _figure(results, decision)]
        blocks += [
            _efforts(results, decision),
            on_equilibria(results),
            _on_optima(results, decision),
        ]
    blocks += _left_out(results)
    terms = Items([Text(meaning, opening=term) for term, meaning in _TERMS.items()])
    return Section("advice", "Advice", [*blocks, Details("Terms used in this report", [terms])])


def _caveats(results: Results, verdict: Verdict) -> Iterator[Block]:
    doubts = ranked_doubts(verdict)
    items = doubt_items(results, doubts)
    shown = max(MAX_CAVEATS, sum(doubt.weight == "fail" for doubt in doubts))
    yield Heading("How far to trust it", "caveats")
    yield Items(items[:shown]) if items else Text("None of the checks raised a doubt.")
    if verdict.data_needed:
        yield Text(verdict.data_needed, opening="What would help most:")
    if rest := items[shown:]:
        yield Details(counted(len(rest), "further caveat"), [Items(rest)])
    yield Details(
        "The advice under other assumptions", _alternatives(results), anchor="alternatives"
    )


def _alternatives(results: Results) -> list[Block]:
    all_verdicts, addresses = verdicts(results), stock_addresses(results)
    blocks: list[Block] = []
    if all_verdicts[""].lead == "transition":
        blocks.append(variant_table(all_verdicts[""], "Safe effort (× today's)"))
    rows: Cells = [
        [
            Cell(species, address=addresses[species]),
            *(exact(own.recent), exact(own.face_value) if own.face_value >= 0 else "no fit"),
            sentences(own.sensitivity or "No alternative was tried.", *own.reasons[:1]),
        ]
        for species, own in all_verdicts.items()
        if species
    ]
    titles = (in_units(results, f"{name} ({{catch}})") for name in ("Recent catch", "By the rule"))
    return [*blocks, Table("Each stock's catch", ["Stock", *titles, "Finding"], rows, prose=1)]


def variant_table(verdict: Verdict, title: str) -> Table:
    """What the model would advise under each alternative, lowest first."""
    rows: Cells = [
        [
            f"With {each.label}",
            exact(each.value),
            Cell(each.direction, "overturns the decision" if each.overturns else ""),
        ]
        for each in sorted(verdict.variants, key=lambda each: each.value)
    ]
    note = f"As fitted, it is {exact(verdict.face_value)}. A prior is moved by one of its SDs."
    return Table("Under other assumptions", ["Alternative", title, "Direction"], rows, note)


def _figure(results: Results, decision: EffortAdvice) -> Figure:
    # A peak far beyond the advice would squeeze the risks against the axis.
    to_peak = max(2.0, 1.5 * decision.best)
    reaches = to_peak, to_peak if to_peak <= 4 else max(2.0, 2 * decision.safe)
    gains, risks = (EffortCharts(results, decision, reach) for reach in reaches)
    risk = reference_points(results)("status_quo", "", "p_under_limit").estimate
    who = "at least one species" if len(results.fits) > 1 else "the stock"
    reading = (
        f"At today's effort, the chance that {who} settles under the limit is {percent(risk)}."
    )
    title = f"Long-run {decision.aim} and risk against effort"
    return Figure("advice", title, reading, [gains.amount(decision.aim), risks.risks()])


def _efforts(results: Results, decision: EffortAdvice) -> Table:
    names = ("status_quo", decision.policy, f"best_{decision.aim}", "best_risk_averse")
    rows: list[Row] = [(decision.marked(Cell(policy_title(n)), n), (n, "")) for n in names]
    note = (
        f"Today means {decision.today}. Small print gives the 95% band of the outcome. The limit "
        "and its chance are choices of policy."
    )
    if decision.advised_policy != decision.policy:
        note += " The evidence is too weak to advise any rise that this table shows."
    return grid(
        results,
        "One effort that a manager can set",
        reference_points(results),
        rows,
        ("effort_multiple", "catch", "profit", "p_loss", "p_under_limit", "vessels", "jobs"),
        heading="Policy",
        note=note,
        is_fishery=True,
        is_expected=True,
    )


def _on_optima(results: Results, decision: EffortAdvice) -> Text:
    points = reference_points(results)
    findings = [
        f"The effort for the most {aim} ({name.upper()}) is "
        f"{points(name, '', 'effort_multiple').cell} times today's."
        if is_optimum_known(results, aim)
        else f"The data cannot tell which effort gives the most {aim} ({name.upper()})."
        for aim, name in OPTIMUM_OF.items()
        if points.has(name)
    ]
    text = sentences(
        *findings,
        f"The table's {exact(decision.best, 2)} is a best guess: the one effort with the most "
        f"{decision.aim} on average over the draws. These optima ignore the limit.",
    )
    return Text(text, links=[Link("Policies compared", "#policies")])


def _left_out(results: Results) -> Iterator[Block]:
    flags = [flag for flag in dict.fromkeys(results.flags) if flag.flag in _LEFT_OUT]
    items = Items([Text(f.message, opening=f"{f.species}:" if f.species else "") for f in flags])
    if len(flags) > MAX_CAVEATS:
        yield Details("What was left out", [items], counted(len(flags), "note"), "left-out")
    elif flags or not verdicts(results):
        yield from (Heading("What was left out", "left-out"), items)
