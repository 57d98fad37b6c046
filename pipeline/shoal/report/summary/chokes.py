"""The quota that stops each fleet."""

import math
from collections.abc import Iterator

from shoal.policy.verdict.weighing import named
from shoal.report.facts import flagged, stock_verdicts
from shoal.report.lookup import Estimate, Lookup
from shoal.report.render.blocks import Block, Cell, Cells, Link, Table, Text
from shoal.report.render.digits import NO_VALUE, banded
from shoal.report.results import Results
from shoal.report.vocabulary import amount, sentences
from shoal.wording import percent

# A second species is named if it stops the fleet first with this chance.
RUNNER_UP = 0.05


def chokes(results: Results, max_fleets: int | None = None) -> Iterator[Block]:
    """The fleets that are stopped soonest come first."""
    values = Lookup(results, "choke", "fleet", "species", "quantity")
    efforts = {fleet: values(fleet, "", "choke_effort_multiple") for fleet in values.under()}
    fleets = sorted(efforts, key=lambda fleet: efforts[fleet].estimate)
    is_mixed = len({name for fleet in fleets for name in values.under(fleet) if name}) > 1
    rows: Cells = [
        [fleet, _effort(efforts[fleet]), *(_likeliest(values, fleet) if is_mixed else ())]
        for fleet in fleets[:max_fleets]
    ]
    columns = ["Fleet", "Effort until a quota runs out (times today's effort)"]
    if is_mixed:
        columns += ["Likeliest to run out first (chance)", "Next likeliest (chance)"]
    if all(row[-1] == Cell(NO_VALUE) for row in rows):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    note = f"These are the {len(rows)} of {len(fleets)} fleets that are stopped soonest."
    finding = sentences(_finding(results, is_mixed), _left_out(results))
    yield Text(finding, links=[Link("Catch over and under quota", "#quotas")])
    yield Table("", columns, rows, note if len(rows) < len(fleets) else "", is_dense=True)


def _left_out(results: Results) -> str:
    names = [name for name, own in stock_verdicts(results).items() if math.isnan(own.face_value)]
    if not names:
        return ""
    return f"This leaves out {named(names)}, which could not be assessed, but could stop them too."


def _effort(multiple: Estimate) -> Cell:
    return Cell("no quota stops it") if math.isinf(multiple.estimate) else banded(*multiple.band)


def _likeliest(values: Lookup, fleet: str) -> list[Cell]:
    chances = {s: values(fleet, s, "p_choke").estimate for s in values.under(fleet) if s}
    names = sorted((s for s in chances if chances[s] >= RUNNER_UP), key=lambda s: -chances[s])
    cells = [Cell(name, percent(chances[name])) for name in names]
    return [*cells, Cell(NO_VALUE), Cell(NO_VALUE)][:2]


def _finding(results: Results, is_mixed: bool) -> str:
    values = Lookup(results, "fcube", "scenario", "fleet", "species", "quantity")
    quota = sum(
        values("min", "", name, "quota").estimate for name in values.under("min", "") if name
    )
    source = "the advised catches"
    if results.settings.advice.quotas:
        source = "those that were given, or else the advised catches"
    if not is_mixed:
        return f"The quota is a catch of {amount(results, quota, '{catch}')} in all."
    first, last = (
        amount(results, values(name, "", "", "catch").estimate, "{catch}", 2)
        for name in ("min", "max")
    )
    return sentences(
        f"The quotas are {source}, {amount(results, quota, '{catch}')} in all. The species are",
        "caught together. If each fleet stops when its first quota runs out, the catch is about",
        f"{first}. If it fishes on until its last runs out, the catch is about {last}.",
        "Both totals count other fleets' full shares."
        if flagged(results, "background_catch")
        else "",
    )
