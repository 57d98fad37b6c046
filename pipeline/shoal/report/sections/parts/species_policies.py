"""What each policy does to each species."""

from collections.abc import Iterator

from shoal.policy.catalogue import POLICIES, policy_title
from shoal.report.facts import EffortAdvice, fitted_stocks, weakest_first
from shoal.report.grids import Row, grid
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import (
    MANY_STOCKS,
    Block,
    Cell,
    Cells,
    Details,
    Figure,
    Table,
    folded,
)
from shoal.report.render.digits import chance
from shoal.report.results import Results
from shoal.report.sections.parts.effort_charts import EffortCharts
from shoal.report.vocabulary import label
from shoal.wording import percent

_OF_SPECIES = (
    *("catch", "biomass", "b_over_bmsy", "p_overharvested", "p_under_limit", "p_lost"),
    *("b_over_bmey", "p_overexploited"),
)


def species_blocks(
    results: Results, points: Lookup, charts: EffortCharts, decision: EffortAdvice
) -> list[Block]:
    """The species side by side, then each by itself. `points` are the reference points."""
    each = list(_each_species(results, points, charts, decision))
    return [*_species_tables(results, points, decision), *folded(each)]


def _species_tables(results: Results, points: Lookup, decision: EffortAdvice) -> Iterator[Block]:
    stocks = weakest_first(results)
    main = ("status_quo", decision.policy, "best_risk_averse", "mmsy", "mmey", "open_access")
    policies = [name for name in main if points.has(name)]
    for quantity in ("p_overharvested", "p_lost"):
        rows: Cells = [
            [s, *(chance(points(p, s, quantity).estimate) for p in policies)] for s in stocks
        ]
        caption = f"{label(results, quantity)}, by policy"
        table = Table(caption, ["Species", *map(policy_title, policies)], rows)
        yield table if len(stocks) <= MANY_STOCKS else Details(caption, [table])
    own = [
        grid(
            results,
            caption,
            points,
            [(species, (policy, species)) for species in stocks],
            ("effort_multiple", "effort", "catch", "biomass"),
            heading="Species",
        )
        for policy, caption in (
            ("msy", "At its own MSY"),
            ("mey", "At its own MEY, if it bore the whole cost of effort"),
        )
    ]
    yield Details("Each species' own optimum", own)


def _each_species(
    results: Results, points: Lookup, charts: EffortCharts, decision: EffortAdvice
) -> Iterator[Details]:
    for species, folder in fitted_stocks(results).items():
        risk = points("status_quo", species, "p_under_limit").estimate
        reading = (
            f"Its own catch peaks at {points('msy', species, 'effort_multiple').cell} times "
            f"today's effort, and at today's its chance of ending under the limit is "
            f"{percent(risk)}."
        )
        panels = [
            *(charts.amount(q, species) for q in ("catch", "b_over_bmsy")),
            charts.risks(species),
        ]
        rows: list[Row] = [
            (decision.marked(Cell(policy_title(name)), name), (name, species)) for name in POLICIES
        ]
        caption = f"The long run of {species} under each policy"
        blocks: list[Block] = [
            Figure(f"{folder}/effort", f"The long run of {species}", reading, panels),
            grid(results, caption, points, rows, _OF_SPECIES, heading="Policy"),
        ]
        remark = "holds the safe effort down" if species in decision.binding else ""
        yield Details(species, blocks, remark)
