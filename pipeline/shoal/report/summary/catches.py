"""Each stock's state and advised catch."""

import math
from collections.abc import Iterator

from shoal.policy.verdict.findings import QUOTAS, finding_parts
from shoal.policy.verdict.verdict import Direction, Level, Verdict
from shoal.policy.verdict.weighing import MANYFOLD, direction, in_words, named
from shoal.report.charts.trend import trend
from shoal.report.facts import (
    RECENT_CATCH,
    catch_advice,
    chances_today,
    flagged,
    stock_addresses,
    stock_verdicts,
    verdicts,
)
from shoal.report.lookup import Lookup, band_line
from shoal.report.render.blocks import Cell, Cells, Link, Table, Text
from shoal.report.render.digits import NO_VALUE, exact, rounded, signed_percent
from shoal.report.results import Results
from shoal.report.vocabulary import amount, in_units, sentences, unnamed_units
from shoal.wording import percent

# From this chance on, a stock is said to be low or healthy, rather than unclear.
LIKELY = 0.75
EVIDENCE: dict[Level, str] = {"pass": "sound", "warn": "uncertain", "fail": "weak"}


def catch_table(results: Results) -> Table:
    """The most depleted stock comes first."""
    stocks, chances = stock_verdicts(results), chances_today(results)
    history = Lookup(results, "trajectories", "species", "quantity")
    addresses, years = stock_addresses(results), results.data.catch["year"]
    states, expected = states_in_words(results), _at_advised_effort(results)
    rows: Cells = []
    for species in sorted(stocks, key=lambda s: -chances[s].low if s in chances else 1):
        verdict, state = stocks[species], [Cell(""), Cell("not known"), Cell("not known")]
        if species in chances:
            line = band_line(history.rows(species, "b_over_bmsy"), "year")
            state = [Cell("", scene=trend(line, (years.min(), years.max() + 1))), *states[species]]
        rows.append(
            [
                *(Cell(species, address=addresses[species]), *state),
                *(exact(verdict.recent), exact(verdict.advised), _change(verdict)),
                *(
                    [rounded(expected[species]) if species in expected else NO_VALUE]
                    if expected
                    else []
                ),
                Cell(EVIDENCE[verdict.level], address=addresses[species]),
            ]
        )
    year, unit = next(iter(stocks.values())).year, in_units(results, " ({catch})")
    columns = [
        "Stock",
        f"Trend in size ({years.min()} to {years.max() + 1})",
        "Stock size (and the chance that it is low)",
        "Fishing (and the chance that it is too hard)",
        in_units(results, "Recent catch ({catch})"),
        f"Most to take in {year}{unit}",
        "Change",
        *([f"Likely catch at {year}'s effort{unit}"] if expected else []),
        "Evidence",
    ]
    return Table("", columns, rows, sentences(*_notes(results)), is_dense=True)


def _notes(results: Results) -> Iterator[str]:
    stocks = stock_verdicts(results).values()
    yield "Size and fishing are those of each stock's last year of catch."
    if verdicts(results)[""].lead == "transition":  # else the headline says it
        yield f"The change is from {RECENT_CATCH}."
    yield "A stock is low under the dashed line, the size that gives the most catch."
    if not all(verdict.can_advise for verdict in stocks):
        yield "Advice on weak evidence is precautionary, and never above recent catch."
    if any(verdict.lead == "stepped" for verdict in stocks):
        yield "A “first step” is less than the model would allow, since so large a rise is untried."
    if any(map(_is_untried, stocks)):
        yield "“In steps” marks a catch above any on record: do not go there at once."
    yield unnamed_units(results, "catch")


def _at_advised_effort(results: Results) -> dict[str, float]:
    """Each stock's median catch in the first year of the advised path, if there is one."""
    table, year = results.tables.get("projections"), verdicts(results)[""].year
    if table is None:
        return {}
    rows = table[(table["year"] == year) & (table["quantity"] == "catch")]
    rows = rows[(rows["strategy"] == "transition") & (rows["species"] != "")]
    return dict(zip(rows["species"], rows["estimate"], strict=True))


def _is_untried(verdict: Verdict) -> bool:
    return verdict.lead == "advice" and any(
        doubt.cause == "beyond_record" for doubt in verdict.doubts
    )


def states_in_words(results: Results) -> dict[str, list[Cell]]:
    """Each fitted stock's size and fishing, over the chances that they are low and too hard."""
    unknown, states = flagged(results, "uninformative_fit", "not_converged"), {}
    for species, (low, overfishing) in chances_today(results).items():
        size = _state(low, "low", "healthy", species not in unknown)
        fishing = _state(overfishing, "too hard", "moderate", species not in unknown)
        if results.fits[species].series.catch[-1] == 0:
            fishing = Cell("none", tone="note")
        states[species] = [size, fishing]
    return states


def _state(chance: float, bad: str, good: str, is_known: bool) -> Cell:
    if not is_known:
        return Cell("not known", f"may be {bad}" if chance >= LIKELY else "", "note")
    if chance >= LIKELY:
        return Cell(bad, percent(chance), "fail")
    if chance <= 1 - LIKELY:
        return Cell(good, percent(chance), "pass")
    return Cell("unclear", percent(chance), "warn" if chance > 0.5 else "note")


def _change(verdict: Verdict) -> Cell:
    if verdict.recent == 0:
        return Cell("reopen" if verdict.advised > 0 else "stay closed")
    ratio = verdict.advised / verdict.recent
    text = f"× {rounded(ratio)}" if ratio >= MANYFOLD else signed_percent(ratio - 1)
    if verdict.lead == "stepped":
        return Cell(text, "first step")
    return Cell(text, "in steps" if _is_untried(verdict) else "")


def _beside_ceiling(results: Results, way: Direction) -> list[str]:
    """The stocks of which the advised effort takes more ("rise") or less ("cut") than advised."""
    stocks, expected = stock_verdicts(results), _at_advised_effort(results)
    return [name for name in expected if direction(expected[name], stocks[name].advised) == way]


def quotas_bind(results: Results) -> bool:
    """Whether the fleets would probably run out of some quota short of the advised effort."""
    parts = dict(finding_parts(verdicts(results)[""].finding))
    return QUOTAS in parts or bool(_beside_ceiling(results, "rise"))


def catch_and_effort(results: Results) -> Iterator[Text]:
    """A catch may rise while effort falls, which a reader would take for a contradiction."""
    said = []
    if _beside_ceiling(results, "cut"):
        said.append(
            "An advised catch is a ceiling for one stock and one year. The advice on effort looks "
            "further ahead, at the whole fishery, so a likely catch can be well under its ceiling."
        )
    if over := _beside_ceiling(results, "rise"):
        said.append(
            f"At the advised effort, too much {named(over)} would still be caught. Quotas must "
            "stop the fishing sooner, or the fleets must avoid these fish."
        )
    elif quotas_bind(results):
        said.append("Catches are hard to foresee, so some quota will probably still run out first.")
    if said:
        yield Text(sentences(*said), opening="Keep to both the effort and the catches.")


def cost_in_catch(results: Results) -> Text:
    """What the advice gives up and what it leaves, where there are no fleets to account for."""
    fishery, stocks, values = verdicts(results)[""], stock_verdicts(results), catch_advice(results)
    advised, recent = (amount(results, v, "{catch}") for v in (fishery.advised, fishery.recent))
    total = "The advised catches add up to" if len(stocks) > 1 else "The advised catch is"
    risks = {name: values(name, own.lead, "p_under_limit").estimate for name, own in stocks.items()}
    risks = {name: risk for name, risk in risks.items() if not math.isnan(risk)}
    outlook = ""
    if risks:
        worst = max(risks, key=risks.__getitem__)
        risk = in_words(risks[worst])
        unfished = in_words(values(worst, "no_fishing", "p_under_limit").estimate)
        outlook = (
            f"If so much is taken, the chance of being under the limit in {fishery.year + 1} is "
            f"{f'highest for {worst}: ' if len(risks) > 1 else ''}{risk}, "
            f"{'the same as' if unfished == risk else f'against {unfished}'} with no fishing."
        )
    text = sentences(
        f"{total} {advised}, against a recent catch of {recent} a year.",
        outlook,
        "The data hold no usable fishing effort, so the cost to the fleets cannot be given.",
    )
    return Text(text, links=[Link("Other catches, stock by stock", "#stocks")])
