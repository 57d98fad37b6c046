"""Fleets and incentives: who bears each policy, and what taxes or prices would bring it about."""

from collections.abc import Iterator

from shoal.policy.catalogue import POLICIES, policy_title
from shoal.report.facts import Decision, fitted_stocks, reference_points
from shoal.report.grids import Row, cell_for, grid
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Block, Cells, Details, Heading, Section, Table, Text
from shoal.report.results import Results
from shoal.report.vocabulary import label, one
from shoal.wording import percent

_OF_FLEETS = (
    *("effort_multiple", "catch", "revenue", "cost", "profit"),
    *("crew_cost", "fixed_cost", "net_profit"),
)


def section(results: Results) -> Section | None:
    """Results per fleet, and with costs the incentives."""
    decision = Decision.of(results)
    if decision is None:
        return None
    blocks = [*_fleets(results, decision), *_incentives(results)]
    return Section(
        "fleets", "Fleets and incentives" if "incentives" in results.tables else "Fleets", blocks
    )


def _fleets(results: Results, decision: Decision) -> Iterator[Block]:
    values = Lookup(results, "fleet_results", "policy", "fleet", "quantity")

    def table(policy: str) -> Table:
        rows: list[Row] = [(fleet, (policy, fleet)) for fleet in values.under(policy)]
        caption = f"{policy_title(policy)}: each fleet in the long run"
        return grid(results, caption, values, rows, _OF_FLEETS, heading="Fleet")

    shown = ["status_quo", decision.policy]
    yield from map(table, shown)
    if values.has("separate_fleets"):
        gain = reference_points(results)("separate_fleets", "", "profit_gain").expected
        low, high = results.settings.policy.fleet_effort_bounds
        yield Text(
            f"If each fleet could move by itself, between {low:g} and {high:g} times its effort "
            f"today, expected profit would be {gain} {results.data.units.money} a year above the "
            "best with fixed shares. This ignores the biomass limit."
        )
        yield table("separate_fleets")
        shown.append("separate_fleets")
    others = [table(name) for name in POLICIES if values.has(name) and name not in shown]
    yield Details("Each fleet under the other policies", others, is_bulky=True)


def _incentives(results: Results) -> Iterator[Block]:
    values = Lookup(results, "incentives", "species", "quantity")
    if not values:
        return
    units, needed = results.data.units, values("", "p_tax_needed").estimate
    yield Heading("Taxes and prices")
    yield Text(
        f"A fleet that seeks the most profit overharvests some species with a chance of "
        f"{percent(needed)}. The tax on effort that would just prevent it is "
        f"{values('', 'effort_tax').cell} {units.money}/{one(units.effort)}."
    )
    rows: Cells = [[label(results, q), cell_for(q, values("", q))] for q in values.under("")]
    yield Table("The tax that ends overharvest", ["Quantity", "Median and 95% band"], rows)
    yield grid(
        results,
        "What each species' price and catchability do",
        values,
        [(species, (species,)) for species in fitted_stocks(results)],
        (
            *("p_most_fragile", "price_elasticity", "d_effort_d_price"),
            *("price_cap", "balanced_catchability_ratio"),
        ),
        heading="Species",
        note="The highest price is undefined where no price of that species alone would do.",
    )
