"""The advice sheet: two sides of A4 for a manager, in the manner of ICES advice."""

from collections.abc import Iterator

from shoal.policy.verdict.verdict import Verdict
from shoal.policy.verdict.weighing import in_words
from shoal.report.charts.marks import Axis, Chart, Rule
from shoal.report.facts import (
    EffortAdvice,
    at_effort_now,
    catch_advice,
    fitted_stocks,
    stock_addresses,
    stock_verdicts,
    verdicts,
)
from shoal.report.lookup import Lookup, band_line
from shoal.report.names import readable_names, renamed
from shoal.report.render.blocks import Block, Cell, Cells, Figure, Items, Link, Section, Table, Text
from shoal.report.render.digits import chance, exact, signed_percent
from shoal.report.results import Results
from shoal.report.sections.parts.effort_charts import limit_line
from shoal.report.sections.stock.history import YEAR, catch_marks
from shoal.report.summary import transition
from shoal.report.summary.catches import catch_and_effort, catch_table, cost_in_catch
from shoal.report.summary.chokes import chokes
from shoal.report.summary.doubts import doubt_items, leading_reasons, ranked_doubts
from shoal.report.summary.headline import headline, limit_in_words
from shoal.report.vocabulary import amount, in_units
from shoal.wording import listed

# What two sides hold.
MAX_FLEETS, MAX_DOUBTS, MAX_WHAT_IFS = 6, 4, 2
MAX_CHARTED_BESIDE_FLEETS, MAX_CHARTED_ALONE = 2, 4
MAX_LETTERS_BESIDE_PATH = 500  # in all the stocks' names
_OPTIONS = {
    "no_fishing": "No fishing",
    "status_quo": "Fishing as hard as today",
    "last_catch": "The last year's catch",
    "f_minus_25": "Fishing a quarter less hard",
    "f_plus_25": "Fishing a quarter harder",
}


def sheet_sections(results: Results) -> list[Section]:
    """The parts that the data allow, beginning with the headline."""
    return renamed(_sections(results), readable_names(results, spells_out_cpue=True))


def headline_lines(results: Results) -> list[str]:
    """The action, its baseline and the verdict, without characters that would steer a terminal."""
    lead, *others = headline(results)
    lines = [lead.opening, lead.text, *(text.opening for text in others if text.tone)]
    lines = renamed([line for line in lines if line], readable_names(results))
    return ["".join(c if c.isprintable() else " " for c in line) for line in lines]


def _sections(results: Results) -> list[Section]:
    sections = [Section("advice", "", headline(results))]
    if not (verdict := verdicts(results).get("")):
        return sections
    decision = EffortAdvice.of(results) if verdict.lead == "transition" else None
    is_one = len(stock_verdicts(results)) == 1
    stocks: list[Block] = [catch_table(results), *catch_and_effort(results)]
    if len(fitted_stocks(results)) <= (
        MAX_CHARTED_BESIDE_FLEETS if decision else MAX_CHARTED_ALONE
    ):
        stocks += _histories(results)
    sections.append(Section("stocks", "The stock" if is_one else "The stocks", stocks))
    if is_one:
        sections.append(Section("options", "Other catches", [_options(results)]))
    if decision:
        sections.append(
            Section("chokes", "What stops the fleets", list(chokes(results, MAX_FLEETS)))
        )
        costs = list(_costs(results, decision))
        sections.append(Section("costs", "What it costs, and when it pays back", costs))
    else:
        sections.append(Section("costs", "What it costs", [cost_in_catch(results)]))
    changes = [Items(list(_what_could_change(results, verdict)))]
    sections.append(Section("doubts", "What could change the advice", changes))
    return [*sections, Section("terms", "", [Items(list(_terms(results)))])]


def _histories(results: Results) -> Iterator[Figure]:
    history = Lookup(results, "trajectories", "species", "quantity")
    for species in fitted_stocks(results):
        size, fishing = (
            band_line(history.rows(species, quantity), "year", "Best estimate and range")
            for quantity in ("b_over_bmsy", "f_over_fmsy")
        )
        best = Rule(y=1, label="Level that gives the most catch")
        catch = catch_marks(results.fits[species].series)
        limit = limit_line(results, "The limit")
        charts = [
            Chart(YEAR, Axis(in_units(results, "Catch ({catch})")), catch, "Catch"),
            Chart(YEAR, Axis("Times the dashed level"), [fishing, best], "Fishing pressure"),
            Chart(YEAR, Axis("Times the dashed level"), [size, best, limit], "Stock size"),
        ]
        yield Figure("history", f"History of {species}", "", charts)


def _options(results: Results) -> Table:
    ((species, verdict),) = stock_verdicts(results).items()
    values, titles = catch_advice(results), {verdict.lead: "The most to take"} | _OPTIONS
    by_catch: dict[str, str] = {}
    for name in (name for name in titles if values.has(species, name)):
        by_catch.setdefault(exact(values(species, name, "catch").estimate), name)
    names, address = list(by_catch.values()), stock_addresses(results)[species]
    rows: Cells = [
        [
            Cell(titles[name], address=address, tag="advised" if name == verdict.lead else ""),
            exact(values(species, name, "catch").estimate),
            signed_percent(values(species, name, "biomass_change").estimate),
            chance(values(species, name, "p_over_fmsy").estimate),
            chance(values(species, name, "p_under_limit").estimate),
        ]
        for name in sorted(names, key=lambda name: values(species, name, "catch").estimate)
    ]
    columns = [
        *("Option", f"Catch in {verdict.year}" + in_units(results, " ({catch})")),
        *("Stock size (change that year)", "Fishing too hard (chance)"),
        f"Under the limit (chance in {verdict.year + 1})",
    ]
    return Table("", columns, rows)


def _costs(results: Results, decision: EffortAdvice) -> Iterator[Block]:
    yield transition.cost_and_payback(results, decision)
    has_room = sum(map(len, stock_verdicts(results))) <= MAX_LETTERS_BESIDE_PATH
    if has_room and transition.is_moving(results):
        yield transition.path_figure(results, decision.aim)
    yield from transition.risk_on_the_way(results)


def _what_could_change(results: Results, verdict: Verdict) -> Iterator[Text]:
    doubts = [doubt for doubt in ranked_doubts(verdict) if doubt not in leading_reasons(verdict)]
    yield from doubt_items(results, doubts[:MAX_DOUBTS])
    yield from _other_species(results)
    yield from _what_ifs(results)
    text = verdict.data_needed or "Each new year of catches and surveys. Assess again every year."
    more = len(doubts) - MAX_DOUBTS
    link = Link(f"{more} more in the report" if more > 0 else "All doubts", "#caveats")
    yield Text(text, "pass", "What would help most:", [link])


def _other_species(results: Results) -> Iterator[Text]:
    values = Lookup(results, "other_species", "assumption", "policy", "quantity")
    if (share := values("", "", "other_revenue_share").estimate) > 0:
        yield Text(
            f"Species that were not assessed earn {in_words(share)} of the fleets' revenue. What "
            "they gain or lose is not counted here.",
            "warn",
            links=[Link("Details", "#other-species")],
        )


def _what_ifs(results: Results) -> Iterator[Text]:
    values = Lookup(results, "what_if_fleets", "what_if", "horizon", "fleet", "species", "quantity")
    changes = {
        name: values(name, "next_year", "", "", "profit_change").estimate
        for name in values.under()
        if values.has(name, "next_year", "", "", "profit_change")
    }
    changes = {name: change for name, change in changes.items() if change}
    clauses = [
        f"{amount(results, abs(changes[name]), '{money}', 2)} "
        f"{'lower' if changes[name] < 0 else 'higher'} with “{name}”"
        for name in sorted(changes, key=lambda name: -abs(changes[name]))[:MAX_WHAT_IFS]
    ]
    if clauses:
        text = f"Next year's profit {at_effort_now(results)} would be about {listed(clauses)}."
        yield Text(text, "warn", links=[Link("Details", "#what-ifs")])


def _terms(results: Results) -> Iterator[Text]:
    yield Text(limit_in_words(results), opening="The limit")
    yield Text(
        "means above the rate that gives the most catch in the long run.", opening="Too hard"
    )
    yield Text("is a survey, or a fleet's catch rate, that tracks a stock.", opening="An index")
    yield Text("should hold the true value 19 times in 20.", opening="A range")
