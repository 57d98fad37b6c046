"""The part of the interactions section on second-best taxes."""

from collections.abc import Iterator, Sequence

from shoal.report.charts.marks import Axis, Chart, Rule, forest
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Block, Cell, Cells, Details, Figure, Heading, Table, Text
from shoal.report.render.digits import chance
from shoal.report.results import Results
from shoal.report.sections.interactions.cells import QuietLookup, bare, in_percent
from shoal.report.vocabulary import in_units

_TAXES = {
    "best_landing": ("Best tax on {} landings", "catch"),
    "best_fleet": ("Best tax on all effort", "effort"),
    "landing": ("Tax on {} landings, to its optimal stock", "catch"),
    "sector": ("Tax on {} effort, to its optimal effort", "effort"),
    "fleet": ("Tax on all effort, to the optimal total", "effort"),
}
_SHORT_TITLES = {
    "best_landing": "Best on landings",
    "best_fleet": "Best rate",
    "landing": "To optimal stock",
    "sector": "To optimal effort",
    "fleet": "To optimal effort",
}
_STATES = {"today": "Today", "open_access": "Open access", "optimum": "Optimum"}


def _table(results: Results) -> Lookup:
    return QuietLookup(
        results, "interactions_second_best", "policy", "taxed", "species", "quantity"
    )


def _taxes(table: Lookup) -> dict[str, tuple[str, str]]:
    """Each tax's keys, by its title."""
    return {
        title.format(taxed): (policy, taxed)
        for policy, (title, _) in _TAXES.items()
        for taxed in table.under(policy)
    }


def headline(results: Results) -> Iterator[Block]:
    """The single tax that recovers most."""
    table = _table(results)
    shares = {title: table(*keys, "", "efficiency") for title, keys in _taxes(table).items()}
    best = {t: s for t, s in shares.items() if t.startswith("Best") and s.share_undefined < 0.5}
    if best:
        title = max(best, key=lambda name: best[name].estimate)
        text = (
            f"For {' and '.join(table.under('today', '')[:2])}, the "
            f"{title.removeprefix('Best ')} does best. It recovers {in_percent(best[title])} of "
            "what a tax on each species would gain."
        )
        yield Text(text, opening="If only one tax is possible:")


def blocks(results: Results, notes: Sequence[Text]) -> Iterator[Block]:
    """The taxes side by side, then the steady states that they lead to."""
    table = _table(results)
    if not table:
        return
    yield Heading("Second-best taxes in two sectors")
    yield Text(
        "After Quérou and Tomini (2014), with fixed prices. Their three taxes each aim at one "
        "feature of the optimum, and can be worse than none. The best taxes maximise welfare."
    )
    yield from notes
    taxes = _taxes(table)
    if charts := _charts(table, taxes):
        title = "How much of the possible gain each tax recovers"
        reading = "Medians and 95% bands, in present value against open access."
        yield Figure("second-best-taxes", title, reading, charts)
        yield _rates(results, table, taxes)
    yield Details("Steady states of the two sectors", [_states(results, table, taxes)])


def _charts(table: Lookup, taxes: dict[str, tuple[str, str]]) -> list[Chart]:
    """One for each thing that is taxed, all on one scale."""
    bands: dict[str, dict[str, tuple[float, float, float]]] = {}
    for policy, taxed in taxes.values():
        if (share := table(policy, taxed, "", "efficiency")).share_undefined < 1:
            bands.setdefault(taxed, {})[_SHORT_TITLES[policy]] = share.band
    lowest = min([0.0, *(band[1] for own in bands.values() for band in own.values())])
    axis = Axis("Gain recovered", "percent", low=max(lowest, -1.0) - 0.05, high=1.05)
    guides = [Rule(x=0, label="No tax"), Rule(x=1, label="The optimum", dash="dotted")]
    return [
        forest(axis, list(own), list(own.values()), guides, f"Tax on {taxed or 'all effort'}")
        for taxed, own in bands.items()
    ]


def _rates(results: Results, table: Lookup, taxes: dict[str, tuple[str, str]]) -> Table:
    rows: Cells = [
        [
            Cell(title, in_units(results, f"{{money}}/{{one_{_TAXES[keys[0]][1]}}}")),
            table(*keys, "", "tax").cell,
            *(
                in_percent(bare(table(*keys, "", quantity)))
                for quantity in ("tax_share", "efficiency")
            ),
            chance(table(*keys, "", "chance_worse_than_none").estimate),
            chance(table(*keys, "", "chance_closes_sector").estimate),
        ]
        for title, keys in taxes.items()
    ]
    columns = [
        "Tax",
        "Rate",
        "Of price or cost",
        "Gain recovered",
        "Worse than none",
        "Closes a sector",
    ]
    note = "A negative rate is a subsidy. The last two columns are chances."
    return Table("The taxes", columns, rows, note)


def _states(results: Results, table: Lookup, taxes: dict[str, tuple[str, str]]) -> Table:
    species = table.under("today", "")[:2]
    policies = {title: (policy, "") for policy, title in _STATES.items()} | taxes
    quantities = {
        "biomass": in_units(results, "biomass ({catch})"),
        "effort": in_units(results, "effort ({effort})"),
    }
    rows: Cells = [
        [
            title,
            *(
                bare(table(*keys, name, quantity)).cell
                for quantity in quantities
                for name in species
            ),
            table(*keys, "", "rent").cell,
        ]
        for title, keys in policies.items()
    ]
    columns = [f"{name}, {what}" for what in quantities.values() for name in species]
    note = "Rent is before tax. It ignores the cost of rebuilding, so it does not rank the taxes."
    return Table(
        "Under each policy",
        ["Policy", *columns, in_units(results, "Rent ({money}/year)")],
        rows,
        note,
    )
