"""The user's what-ifs, and the prices and fuel costs at which each fleet breaks even."""

from collections.abc import Iterator

from shoal.policy.catalogue import policy_title
from shoal.report.facts import EffortAdvice, at_effort_now, on_equilibria
from shoal.report.grids import Row, grid
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Block, Details, Heading
from shoal.report.results import Results

_HORIZONS = {"today": "At today's stocks", "next_year": "Next year", "long_run": "In the long run"}
_TOTALS = ("catch", "revenue", "profit", "profit_change", "p_profit_falls", "jobs_change")
_OF_FLEETS = ("effort_multiple", "catch", "profit", "profit_change", "break_even_price_multiple")
_OF_SPECIES = ("catch", "b_over_bmsy", "p_under_bmsy", "p_under_limit")
_BREAK_EVEN = (
    *("break_even_price_multiple", "break_even_price"),
    *("break_even_fuel_multiple", "break_even_fuel_cost"),
)


def blocks(results: Results, decision: EffortAdvice) -> Iterator[Block]:
    """Those that the settings and the data give."""
    yield from _break_even(results)
    values = Lookup(results, "what_if_fleets", "what_if", "horizon", "fleet", "species", "quantity")
    if not values:
        return
    yield Heading("What if", "what-ifs")
    for horizon in values.under(values.under()[0]):
        rows: list[Row] = [(name, (name, horizon, "", "")) for name in values.under()]
        effort = at_effort_now(results) if horizon == "next_year" else "at today's effort"
        caption = f"{_HORIZONS[horizon]}, {effort} unless the what-if changes it"
        yield grid(results, caption, values, rows, _TOTALS, heading="What if")
    yield on_equilibria(results)
    points = Lookup(results, "what_if", "what_if", "policy", "species", "quantity")
    for name in values.under():
        yield Details(name, list(_one(results, decision, name, values, points)))


def _one(
    results: Results, decision: EffortAdvice, name: str, values: Lookup, points: Lookup
) -> Iterator[Block]:
    policies = ("status_quo", decision.policy, f"best_{decision.aim}", "mmsy", "mmey")
    yield grid(
        results,
        "Reference points",
        points,
        [(policy_title(policy), (name, policy, "")) for policy in policies],
        ("effort_multiple", "catch", "profit", "profit_change", "p_under_limit"),
        heading="Policy",
        is_fishery=True,
    )
    for horizon in values.under(name):
        key, title = (name, horizon), _HORIZONS[horizon]
        fleets: list[Row] = [(f, (*key, f, "")) for f in values.under(*key) if f]
        species: list[Row] = [(s, (*key, "", s)) for s in values.under(*key, "") if s]
        yield grid(results, f"{title}: fleets", values, fleets, _OF_FLEETS, heading="Fleet")
        yield grid(results, f"{title}: species", values, species, _OF_SPECIES, heading="Species")


def _break_even(results: Results) -> Iterator[Details]:
    values = Lookup(results, "break_even", "horizon", "fleet", "quantity")
    tables = [
        grid(
            results,
            f"{_HORIZONS[horizon]}, with today's effort",
            values,
            [(fleet, (horizon, fleet)) for fleet in values.under(horizon)],
            _BREAK_EVEN,
            heading="Fleet",
        )
        for horizon in values.under()
    ]
    if tables:
        yield Details("Where each fleet breaks even", tables)
