"""The part of the interactions section on gears, bycatch and demand."""

from collections.abc import Iterator

from shoal.report.charts.marks import Axis, Chart, Rule
from shoal.report.lookup import Lookup, band_line
from shoal.report.render.blocks import Block, Cells, Figure, Heading, Table, Text
from shoal.report.render.digits import chance
from shoal.report.results import Results
from shoal.report.sections.interactions.cells import QuietLookup, bare, in_percent
from shoal.report.vocabulary import amount, in_units
from shoal.wording import listed

_STATES = {"today": "Today", "open_access": "Open access", "optimum": "Optimum"}
_IGNORED = {
    "no_tax": "Everything: no tax at all",
    "ecosystem": "Competition between species",
    "technology": "Bycatch",
    "demand": "Substitution in demand",
}
_QUOTA_RULES = {"discards_allowed": "discards allowed", "landing_ban": "discards banned"}


def _table(results: Results) -> Lookup:
    return QuietLookup(results, "interactions_market", "policy", "species", "gear", "quantity")


def _species(table: Lookup) -> list[str]:
    return [name for name in table.under("today") if name]


def headline(results: Results) -> Iterator[Block]:
    """The optimal taxes, and what they gain."""
    table = _table(results)
    gain = table("optimum", "", "", "gain")
    if gain.share_undefined < 0.5:
        of_median = table("optimum", "", "", "gain_of_median_tax").cell
        taxes = listed(
            f"{in_percent(bare(table('optimum', name, '', 'tax_share')))} for {name}"
            for name in _species(table)
        )
        text = (
            f"As a share of the price, it is {taxes}. Against holding today's effort, setting the "
            f"median tax gains {amount(results, of_median, '{money}')} in "
            "present value. A manager who knew the true parameters would gain "
            f"{table('optimum', '', '', 'gain_over_today').cell}, or {gain.cell} against "
            "open access."
        )
        yield Text(text, opening="The best tax on catch:")


def blocks(results: Results) -> Iterator[Block]:
    """The optimum and the way there, then quotas, then the cost of simpler models."""
    table = _table(results)
    if not table:
        return
    yield Heading("Gears, bycatch and demand")
    yield Text(
        "After Blanz (2018). Each gear catches several species, and prices fall as landings rise. "
        "The optimum maximises the present value of rent and consumers' surplus together, and a "
        "tax on each unit caught brings it about."
    )
    yield from (_taxes(results, table), _stocks(results, table), _gears(results, table))
    yield from _paths(results, table)
    yield from _quotas(results)
    yield _losses(results)


def _taxes(results: Results, table: Lookup) -> Table:
    rows: Cells = [
        [
            name,
            table("optimum", name, "", "tax").cell,
            *(bare(table(policy, name, "", "price")).cell for policy in ("today", "optimum")),
            chance(table("optimum", name, "", "chance_subsidy").estimate),
            chance(table("optimum", name, "", "chance_tax_exceeds_price").estimate),
        ]
        for name in _species(table)
    ]
    columns = ["Species", "Tax", "Price today", "Price at the optimum", "Subsidy", "Tax over price"]
    note = (
        "The last two columns are chances. A species that harms a dearer one gets a subsidy. Where "
        "the tax exceeds the price, a tax on landings alone would make fishers discard the species."
    )
    return Table(
        in_units(results, "The optimal tax ({money} per {one_catch})"), columns, rows, note
    )


def _stocks(results: Results, table: Lookup) -> Table:
    rows: Cells = [
        [
            name,
            *(table(p, name, "", "biomass_multiple").cell for p in ("open_access", "optimum")),
            *(bare(table(policy, name, "", "catch")).cell for policy in _STATES),
            chance(table("open_access", name, "", "chance_collapse").estimate),
        ]
        for name in _species(table)
    ]
    columns = [
        "Species",
        "Biomass, open access",
        "Biomass, optimum",
        *(f"Catch, {title.lower()}" for title in _STATES.values()),
        "Collapse, open access",
    ]
    note = in_units(results, "Biomass is in multiples of today's, and catch is yearly ({catch}).")
    return Table("Stocks in the long run", columns, rows, note)


def _gears(results: Results, table: Lookup) -> Table:
    policies = ("free_entry_today", "open_access", "optimum")
    rows: Cells = [
        [
            gear,
            table("today", "", gear, "cost_over_revenue").cell,
            *(table(policy, "", gear, "effort_multiple").cell for policy in policies),
            chance(table("optimum", "", gear, "chance_idle").estimate),
        ]
        for gear in table.under("today", "")
    ]
    columns = ["Gear", "Cost over revenue today", "Free entry at today's stocks", "Open access"]
    note = "Effort is in multiples of today's. The last column is a chance."
    return Table("Effort by gear", [*columns, "Optimum", "Idle at the optimum"], rows, note)


def _paths(results: Results, table: Lookup) -> Iterator[Block]:
    paths = Lookup(results, "interactions_paths", "quantity", "species")
    further = table("optimum", "", "", "further_gain_of_path")
    if not further.share_undefined < 1:
        return
    count = min(results.settings.interactions.path_draws, results.settings.interactions.draws)
    figures = {
        "biomass_multiple": (
            "Stocks on the optimal path",
            "Biomass / today's",
            f"From today's stocks to the optimum, in {count} of the draws.",
            [Rule(y=1, label="Today")],
        ),
        "tax": (
            "The tax on the optimal path",
            in_units(results, "Tax ({money} per {one_catch})"),
            f"Adjusting the tax on the way gains {amount(results, further.cell, '{money}')} over "
            "holding it.",
            [],
        ),
    }
    for quantity, (title, label, reading, guides) in figures.items():
        charts = [
            Chart(
                Axis("Years from today"),
                Axis(label),
                [band_line(paths.rows(quantity, name), "years_ahead"), *guides],
                name,
            )
            for name in paths.under(quantity)
        ]
        yield Figure(f"optimal-path-{quantity.partition('_')[0]}", title, reading, charts)


def _quotas(results: Results) -> Iterator[Block]:
    table = QuietLookup(results, "interactions_quotas", "policy", "species", "quantity")
    rows: Cells = [
        [
            f"{name}, {rule}",
            *(
                table(policy, name, q).cell
                for q in ("quota", "landings", "discards", "quota_price")
            ),
            chance(table(policy, name, "chance_discarding_pays").estimate),
        ]
        for policy, rule in _QUOTA_RULES.items()
        for name in filter(None, table.under(policy))
    ]
    given = results.settings.interactions.quotas
    allowed, banned = (table(policy, "", "surplus_forgone").cell for policy in _QUOTA_RULES)
    note = (
        f"The quotas are {'assumed, from the settings' if given else 'the catches at Fmsy'}. "
        f"Against free entry they forgo {amount(results, allowed, '{money}')} of a year's "
        "surplus with discards, "
        f"and {banned} with the ban, before any gain from larger stocks."
    )
    price = in_units(results, "Quota price ({money} per {one_catch})")
    columns = [
        "Species and rule",
        "Quota",
        "Landings",
        "Discards",
        price,
        "Chance that discarding pays",
    ]
    yield Table(
        in_units(results, "Tradable quotas at today's stocks ({catch}/year)"), columns, rows, note
    )


def _losses(results: Results) -> Table:
    table = QuietLookup(results, "interactions_losses", "ignored", "species", "quantity")
    rows: Cells = [
        [title, table(name, "", "loss").cell, in_percent(bare(table(name, "", "share_of_no_tax")))]
        for name, title in _IGNORED.items()
        if table.has(name)
    ]
    columns = [
        "The manager ignores",
        in_units(results, "Loss ({money})"),
        "Of the loss with no tax",
    ]
    note = (
        "The manager sets the tax that is best in a model without that interaction. The loss is "
        "in present value, from the true optimum."
    )
    return Table("What it costs to ignore an interaction", columns, rows, note)
