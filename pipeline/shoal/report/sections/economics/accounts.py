"""The fleets' accounts: today, by year, and under each policy, and where their band comes from."""

from collections.abc import Iterator

import numpy as np

from shoal.policy.catalogue import POLICIES, policy_title
from shoal.report.charts.marks import INK, Axis, Chart, Mark, Points
from shoal.report.facts import EffortAdvice, reference_points
from shoal.report.grids import Row, grid
from shoal.report.lookup import Lookup, band_line
from shoal.report.render.blocks import Block, Cell, Cells, Details, Figure, Heading, Table, Text
from shoal.report.results import Results
from shoal.report.vocabulary import amount, label

_MAIN = ("effort_multiple", "catch", "revenue", "cost", "profit", "vessels", "jobs", "pay_per_job")
_LINES = (
    *("catch", "landings", "discards", "revenue", "variable_cost", "fuel_cost", "fixed_cost"),
    *("gross_value_added", "crew_cost", "gross_profit", "capital_cost", "net_profit"),
    *("vessels", "jobs", "pay_per_job"),
)
_BANDS = {
    ("status_quo", "profit"): "Profit at today's effort",
    ("mmey", "profit"): "Profit at MMEY",
    ("mmey", "effort_multiple"): "Effort at MMEY",
}
_ASSUMPTIONS = {
    "as_advised": "They bear their share of the costs, and are left out",
    "follows_effort": "Their catch follows effort, and never depletes them",
    "stays_as_today": "Their catch stays as today",
}


def blocks(results: Results, decision: EffortAdvice) -> Iterator[Block]:
    """Without prices and costs, these hold catch alone."""
    yield Heading("Accounts" if decision.aim == "profit" else "Each fleet's catch", "accounts")
    yield from _said(results, "profit_counts", "cost_allocated")
    yield from _by_year(results)
    yield from _by_policy(results, decision)
    yield _today(results)
    yield from _band_sources(results)
    yield from _other_species(results)


def _said(results: Results, *names: str) -> Iterator[Text]:
    if messages := [flag.message for name in names for flag in results.flags if flag.flag == name]:
        yield Text(" ".join(messages))


def _by_year(results: Results) -> Iterator[Block]:
    values = Lookup(results, "accounts", "quantity", "fleet")
    figures = []
    for quantity in (name for name in ("profit", "revenue", "catch") if values.has(name)):
        charts, inside, count = [], 0, 0
        for fleet in values.under(quantity):
            rows = values.rows(quantity, fleet)
            observed = Points(rows["year"], rows["observed"], label="Observed", colour=INK)
            marks: list[Mark] = [band_line(rows, "year", "Model and 95% band"), observed]
            charts.append(Chart(Axis("Year", "year"), Axis(label(results, quantity)), marks, fleet))
            inside += np.sum((rows["lower"] <= observed.y) & (observed.y <= rows["upper"]))
            count += np.isfinite(rows["observed"] + rows["estimate"]).sum()
        reading = (
            "The model is taken at each year's effort and biomass, for the fitted stocks. Its band "
            f"holds {inside} of {count} observed values."
        )
        title = f"Observed {quantity} beside the model's"
        figures.append(Figure(f"accounts-{quantity}", title, reading, charts))
    yield from figures[:1]
    yield from (Details(figure.title, [figure]) for figure in figures[1:])


def _by_policy(results: Results, decision: EffortAdvice) -> Iterator[Block]:
    values = Lookup(results, "fleet_results", "policy", "fleet", "quantity")

    def table(policy: str) -> Table:
        rows: list[Row] = [(fleet, (policy, fleet)) for fleet in values.under(policy)]
        advised = ", as advised" if policy == decision.advised_policy else ""
        caption = f"{policy_title(policy)}{advised}: each fleet in the long run"
        return grid(results, caption, values, rows, _MAIN, heading="Fleet")

    shown = [name for name in POLICIES if name in ("status_quo", decision.advised_policy)]
    yield from map(table, shown)
    yield Text("These are medians, which do not add up to the expected totals.", "note")
    others: list[Block] = [table(p) for p in POLICIES if values.has(p) and p not in shown]
    if values.has("separate_fleets"):
        gain = reference_points(results)("separate_fleets", "", "profit_gain").expected
        low, high = results.settings.policy.fleet_effort_bounds
        text = (
            f"If each fleet could move by itself, between {low:g} and {high:g} times its effort "
            f"today, expected profit would be {amount(results, gain, '{money} a year')} above the "
            "best with fixed shares. This ignores the biomass limit."
        )
        others.insert(0, Text(text))
    yield Details("Each fleet under the other policies", others)


def _today(results: Results) -> Details:
    values = Lookup(results, "effective_fleet", "fleet", "species", "quantity")
    fleets = [fleet for fleet in values.under() if fleet]
    rows: Cells = [
        [label(results, line), *(values(fleet, "", line).cell for fleet in fleets)]
        for line in _LINES
        if any(values.has(fleet, "", line) for fleet in fleets)
    ]
    note = "Money is the fitted stocks' part. Vessels, jobs and pay are the whole fleet's."
    return Details("Today's accounts, line by line", [Table("", ["Line", *fleets], rows, note)])


def _band_sources(results: Results) -> Iterator[Details]:
    values = Lookup(results, "band_sources", "policy", "quantity", "source")
    keys = [key for key in _BANDS if values.has(*key)]
    if not keys:
        return
    sources = [source for source in values.under(*keys[0]) if source != "all"]
    rows: Cells = [
        [
            _BANDS[key],
            values(*key, "all").cell,
            *(_share(values.rows(*key, source)["share"][0]) for source in sources),
        ]
        for key in keys
    ]
    columns = ["Quantity", "Median and 95% band", *map(str.capitalize, sources)]
    yield Details("Where the bands come from", [Table("Each source's share", columns, rows)])


def _share(share: float) -> Cell:
    return Cell(f"{share:.0%}" if np.isfinite(share) else "–")


def _other_species(results: Results) -> Iterator[Details]:
    values = Lookup(results, "other_species", "assumption", "policy", "quantity")
    if not values:
        return
    tables = [
        grid(
            results,
            policy_title(policy),
            values,
            [(title, (name, policy)) for name, title in _ASSUMPTIONS.items()],
            ("effort_multiple", "profit_change"),
            heading="The other species",
        )
        for policy in ("safe_profit", "best_profit")
    ]
    title = "If the species that are not fitted are counted"
    yield Details(title, [*_said(results, "other_species"), *tables], anchor="other-species")
