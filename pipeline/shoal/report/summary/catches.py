"""Each stock's state and advised catch."""

import math
from collections.abc import Iterator

from shoal.policy.verdict.verdict import Level, Verdict
from shoal.policy.verdict.weighing import MANYFOLD
from shoal.report.charts.trend import trend
from shoal.report.facts import (
    catch_advice,
    chances_today,
    stock_addresses,
    stock_verdicts,
    verdicts,
)
from shoal.report.lookup import Lookup, band_line
from shoal.report.render.blocks import Cell, Cells, Link, Table, Text
from shoal.report.render.digits import NO_VALUE, exact, rounded, signed_percent
from shoal.report.results import Results
from shoal.report.vocabulary import amount, in_units, sentences
from shoal.wording import percent

# From this chance on, a stock is said to be low or healthy, rather than unclear.
LIKELY = 0.75
EVIDENCE: dict[Level, str] = {"pass": "sound", "warn": "uncertain", "fail": "weak"}


def catch_table(results: Results) -> Table:
    """The most depleted stock comes first."""
    stocks, chances = stock_verdicts(results), chances_today(results)
    history = Lookup(results, "trajectories", "species", "quantity")
    addresses, years = stock_addresses(results), results.data.catch["year"]
    expected = _at_advised_effort(results)
    rows: Cells = []
    for species in sorted(stocks, key=lambda s: -chances[s].low if s in chances else 1):
        verdict, state = stocks[species], [Cell(""), Cell("not known"), Cell("not known")]
        if species in chances:
            line = band_line(history.rows(species, "b_over_bmsy"), "year")
            state = [
                Cell("", scene=trend(line, (years.min(), years.max() + 1))),
                size_in_words(chances[species].low),
                fishing_in_words(chances[species].overfishing),
            ]
        rows.append(
            [
                *(Cell(species, address=addresses[species]), *state),
                *(exact(verdict.recent), exact(verdict.advised), _change(verdict)),
                *([expected.get(species, NO_VALUE)] if expected else []),
                Cell(EVIDENCE[verdict.level], address=addresses[species]),
            ]
        )
    year = next(iter(stocks.values())).year
    columns = [
        "Stock",
        f"Size ({years.min()} to {years.max() + 1})",
        *("Size today (chance low)", "Fishing today (chance too hard)"),
        in_units(results, "Recent catch ({catch})"),
        f"Most to take in {year}" + in_units(results, " ({catch})"),
        "Change",
        *([in_units(results, "Caught at the advised effort ({catch})")] if expected else []),
        "Evidence",
    ]
    note = "A stock is low under the dashed line, the size that gives the most catch."
    if not all(verdict.can_advise for verdict in stocks.values()):
        note += " Where the evidence is weak the advice is precautionary, and never a rise."
    if any(map(_is_untried, stocks.values())):
        note += " “In steps” marks a catch above any on record: do not go there at once."
    return Table("", columns, rows, note, is_dense=True)


def _at_advised_effort(results: Results) -> dict[str, str]:
    """Each stock's median catch in the first year of the advised path, if there is one."""
    table, year = results.tables.get("projections"), verdicts(results)[""].year
    if table is None:
        return {}
    rows = table[(table["year"] == year) & (table["quantity"] == "catch")]
    rows = rows[rows["strategy"] == "transition"]
    return dict(zip(rows["species"], map(rounded, rows["estimate"]), strict=True))


def _is_untried(verdict: Verdict) -> bool:
    return verdict.can_advise and any(doubt.cause == "beyond_record" for doubt in verdict.doubts)


def size_in_words(chance: float) -> Cell:
    """From the chance that biomass is under Bmsy."""
    return _in_words(chance, "low", "healthy")


def fishing_in_words(chance: float) -> Cell:
    """From the chance that fishing is above Fmsy."""
    return _in_words(chance, "too hard", "sustainable")


def _in_words(chance: float, bad: str, good: str) -> Cell:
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
    return Cell(text, "in steps" if _is_untried(verdict) else "")


def catch_and_effort(results: Results) -> Iterator[Text]:
    """A catch may rise while effort falls, which a reader would take for a contradiction."""
    fishery, stocks = verdicts(results)[""], stock_verdicts(results).values()
    rank = ("cut", "hold", "rise").index
    if fishery.lead != "transition":
        return
    if any(rank(stock.direction) > rank(fishery.direction) for stock in stocks):
        yield Text(
            "Each catch is a ceiling for that stock alone, for one year. The advice on effort "
            "looks further ahead, and at all that the fleets catch, so they may land less. Keep "
            "to both."
        )
    elif any(rank(stock.direction) < rank(fishery.direction) for stock in stocks):
        yield Text(
            "Each advised catch is a ceiling for that stock, and may stop the fleets before they "
            "reach the advised effort. Keep to both."
        )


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
        unfished = values(worst, "no_fishing", "p_under_limit").estimate
        outlook = (
            f"If so much is taken, the chance of being under the limit in {fishery.year + 1} is "
            f"{f'highest for {worst}: ' if len(risks) > 1 else ''}{percent(risks[worst])}, against "
            f"{percent(unfished)} with no fishing."
        )
    text = sentences(
        f"{total} {advised}, against a recent {recent} a year.",
        outlook,
        "The data hold no usable fishing effort, so the cost to the fleets cannot be given.",
    )
    return Text(text, links=[Link("Other catches, stock by stock", "#stocks")])
