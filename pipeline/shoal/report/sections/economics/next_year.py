"""The mixed fishery from next year on: chokes, the transition and the promise."""

import math
from collections.abc import Iterator
from dataclasses import replace

from shoal.policy.catalogue import FCUBE_SCENARIOS
from shoal.policy.verdict.findings import PROMISE, finding_parts
from shoal.report.facts import EffortAdvice, stock_addresses, verdicts
from shoal.report.grids import Row, grid
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Block, Cell, Cells, Details, Heading, Table, Text
from shoal.report.render.digits import chance, exact, rounded
from shoal.report.results import Results
from shoal.report.summary import transition
from shoal.report.summary.chokes import chokes
from shoal.report.vocabulary import sentences
from shoal.wording import percent

_OF_FLEETS = ("effort_multiple", "catch", "revenue", "profit")
_OF_SPECIES = ("quota", "catch", "over_quota", "under_quota", "p_over_quota", "p_under_limit")
_FIRST_YEAR = tuple(f"first_year_{name}_change" for name in ("catch", "revenue", "profit"))


def blocks(results: Results, decision: EffortAdvice) -> Iterator[Block]:
    """Results that were worked out without next year's advice have none of these."""
    if "transition" not in results.tables:
        return
    yield Heading("What stops each fleet", "chokes")
    yield from chokes(results)
    yield from _quotas(results)
    yield Heading("The path to the advised effort", "transition")
    yield replace(transition.cost_and_payback(results, decision), links=())
    if transition.is_moving(results):
        yield transition.path_figure(results, decision.aim)
        summary = Lookup(results, "transition_summary", "fleet", "quantity")
        rows: list[Row] = [(fleet, (fleet,)) for fleet in summary.under() if fleet]
        caption = "Against the present effort"
        table = grid(results, caption, summary, rows, _FIRST_YEAR, heading="Fleet")
        yield Details("The first year, fleet by fleet", [table])
    yield Heading("The promise, and the risk on the way", "promise")
    on_the_way = (text.text for text in transition.risk_on_the_way(results))
    promise = dict(finding_parts(verdicts(results)[""].finding)).get(PROMISE, "")
    end = f"The path ends at {exact(decision.advised, 2)} times today's effort."
    yield Text(sentences(end, promise, *on_the_way))
    yield _promise(results)


def _quotas(results: Results) -> Iterator[Block]:
    values = Lookup(results, "fcube", "scenario", "fleet", "species", "quantity")
    titles = {name: FCUBE_SCENARIOS[name] for name in values.under()}
    totals: list[Row] = [(title, (name, "", "")) for name, title in titles.items()]
    yield grid(results, "The advice year", values, totals, _OF_FLEETS, heading="Scenario")
    tables: list[Block] = []
    for name, title in titles.items():
        species: list[Row] = [(s, (name, "", s)) for s in values.under(name, "") if s]
        fleets: list[Row] = [(f, (name, f, "")) for f in values.under(name) if f]
        tables += [
            grid(results, f"{title}: species", values, species, _OF_SPECIES, heading="Species"),
            grid(results, f"{title}: fleets", values, fleets, _OF_FLEETS, heading="Fleet"),
        ]
    title = "Catch over and under quota, and each fleet's result"
    yield Details(title, [*tables, _choke_chances(results)], anchor="quotas")


def _choke_chances(results: Results) -> Table:
    values = Lookup(results, "choke", "quantity", "species", "fleet")
    species = values.under("p_choke")
    fleets = values.under("p_choke", species[0])
    rows: Cells = [
        [
            name,
            *(
                chance(values("p_choke", name, fleet).estimate)._replace(
                    detail=f"at {values('effort_multiple_at_quota', name, fleet).cell.text}"
                )
                for fleet in fleets
            ),
        ]
        for name in species
    ]
    note = "Small print gives the median effort at which that quota runs out, times today's."
    return Table("Chance that each quota runs out first", ["Species", *fleets], rows, note)


def _promise(results: Results) -> Table:
    records = results.tables["limit_risk"].sort_values("safe_effort_multiple", kind="stable")
    addresses, limit = stock_addresses(results), results.settings.policy.biomass_limit
    rows: Cells = [
        [
            Cell(row["species"], address=addresses[row["species"]]),
            rounded(row["safe_effort_multiple"]),
            percent(row["allowed_risk"])
            if row["allowed_risk"] < 1
            else Cell("any", "biomass is spared"),
            *(chance(row[name]) for name in ("promised_risk", "todays_risk", "closure_risk")),
            chance(row["first_year_risk"]),
            chance(row["highest_risk"])._replace(detail=f"in {row['highest_risk_year']:.0f}"),
            f"{row['safe_from']:.0f}" if math.isfinite(row["safe_from"]) else "not reached",
            chance(row["p_ever_under_limit"]),
        ]
        for row in records.to_dict("records")
    ]
    year = f"{records['promise_year'].iloc[0]:.0f}"
    columns = [
        *("Stock", "Most effort it allows (× today's)", "Risk allowed"),
        *(f"{name} (from {year})" for name in ("Advised path", "Today's effort", "Fleets closed")),
        *("First year", "Worst year", "Within the allowed risk from", f"At least once (by {year})"),
    ]
    note = (
        "Risks are those of one year, and unlike those of an equilibrium they count good and bad "
        "years. The last four columns are for the advised path. A stock is allowed more where "
        "closure would leave much of its risk."
    )
    return Table(
        f"Chance of being under the limit of {limit:g} Bmsy", columns, rows, note, is_dense=True
    )
