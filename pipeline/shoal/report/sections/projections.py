"""Projections: the years ahead under each way of fishing."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from shoal.policy.catalogue import policy_title
from shoal.report.charts.marks import COLOURS, DASHES, Axis, Chart, Line, Mark, Rule
from shoal.report.facts import fitted_stocks
from shoal.report.grids import Row, grid
from shoal.report.lookup import Lookup, band_line
from shoal.report.render.blocks import (
    Block,
    Cell,
    Cells,
    Details,
    Figure,
    Heading,
    Section,
    Table,
    Text,
    folded,
)
from shoal.report.render.digits import chance
from shoal.report.results import Results
from shoal.report.sections.parts.effort_charts import limit_line
from shoal.report.vocabulary import amount, label

# A constant catch from a dwindling stock takes F/Fmsy to heights that would flatten the rest.
MAX_FISHING = 5.0
_NOTES = ("projection_beyond_record", "projection_shortfall")


def section(results: Results) -> Section | None:
    """Fans for the fishery, then for each species."""
    paths = Lookup(results, "projections", "strategy", "species", "quantity")
    if not paths:
        return None
    summary = Lookup(results, "projection_summary", "strategy", "species", "quantity")
    titles = {name: policy_title(name) for name in paths.under()}
    if not paths.has("status_quo", "", "effort_multiple"):
        titles["status_quo"] = "Today's harvest rate"
    stocks = fitted_stocks(results)
    rows: list[Row] = [
        (Cell(title, tag="advised" if name == "transition" else ""), (name, ""))
        for name, title in titles.items()
    ]
    blocks: list[Block] = [
        _introduction(results),
        *(Text(f.message, "note") for f in results.flags if f.flag in _NOTES),
        *_fishery_fans(results, paths, titles),
        grid(
            results,
            "Over the projected years",
            summary,
            rows,
            ("mean_catch", "net_present_value", "total_value"),
            heading="Strategy",
            note="Medians over 95% bands. Net present value alone rewards running the stocks down.",
        ),
    ]
    if len(stocks) > 1:
        blocks += [Heading("Each species"), _risks(summary, titles, list(stocks))]
    each = [
        Details(species, _one_species(results, paths, summary, titles, species, folder))
        for species, folder in stocks.items()
    ]
    return Section(
        "projections", "Projections", blocks + folded(each), "the years ahead under each strategy"
    )


def _introduction(results: Results) -> Text:
    policy = results.settings.policy
    return Text(
        f"The next {policy.projection_years} years from today's biomass, with random good and bad "
        f"years. Constant catch aims at {policy.catch_multiple:.0%} of today's. The harvest rule "
        f"fishes at Fmsy, and less once biomass is under {policy.trigger_biomass:g} Bmsy; it knows "
        "the biomass without error, so it is not the advice. Money, "
        f"where known, is discounted at {100 * policy.discount_rate:g}% a year."
    )


def _fans(
    results: Results, paths: Lookup, titles: dict[str, str], species: str, quantity: str
) -> list[Chart]:
    """One chart for each strategy, all on one scale."""
    rows = {name: paths.rows(name, species, quantity) for name in titles}
    ends = np.concatenate([each[end] for each in rows.values() for end in ("lower", "upper")])
    ends = np.r_[0.0, ends[np.isfinite(ends)]]
    guides: list[Mark] = (
        [Rule(y=1, label="Bmsy"), limit_line(results)] if quantity == "b_over_bmsy" else []
    )
    high = 1.04 * max(ends.max(), 1.0 if species else 0.0)
    y = Axis(label(results, quantity), low=1.04 * ends.min(), high=high)
    return [
        Chart(Axis("Year", "year"), y, [band_line(rows[name], "year"), *guides], title)
        for name, title in titles.items()
    ]


def _fishery_fans(results: Results, paths: Lookup, titles: dict[str, str]) -> Iterator[Block]:
    figures = []
    for quantity, unit in (
        ("profit", "{money}"),
        ("catch", "{catch}"),
        ("effort_multiple", "times today's"),
    ):
        if paths.has("status_quo", "", quantity):
            last = {name: paths.each(name, "", quantity)[-1] for name in titles}
            year = paths.rows("status_quo", "", quantity)["year"][-1]
            best = max(last, key=lambda name: last[name].estimate)
            reading = f"In {year} the median is highest under “{titles[best]}”, "
            reading += f"at {amount(results, last[best].cell, unit)}"
            if best != "status_quo":
                reading += f", against {last['status_quo'].cell} if nothing changes"
            charts = _fans(results, paths, titles, "", quantity)
            name = quantity.removesuffix("_multiple")
            title = f"Projected {name}"
            figures.append(Figure(f"projected-{name}", title, f"{reading}.", charts))
    yield figures[0]
    yield from (Details(figure.title, [figure]) for figure in figures[1:])


def _risks(summary: Lookup, titles: dict[str, str], stocks: list[str]) -> Table:
    rows: Cells = [
        [
            species,
            *(chance(summary(name, species, "p_ever_under_limit").estimate) for name in titles),
        ]
        for species in stocks
    ]
    caption = "Chance of being under the limit in any projected year"
    note = "This exceeds the long-run chance where a stock starts low or has large random swings."
    return Table(caption, ["Species", *titles.values()], rows, note)


def _fishing_figure(paths: Lookup, titles: dict[str, str], species: str, folder: str) -> Figure:
    """One chart of the strategies' medians, since their bands would hide each other."""
    rows = {name: paths.rows(name, species, "f_over_fmsy") for name in titles}
    lines = [
        Line(own["year"], own["estimate"], label=titles[name], colour=colour, dash=dash)
        for (name, own), colour, dash in zip(rows.items(), cycle(COLOURS), cycle(DASHES))
    ]
    last = paths.each("status_quo", species, "f_over_fmsy")[-1].cell
    year = rows["status_quo"]["year"][-1]
    reading = f"If nothing changes, fishing is {last} times Fmsy in {year}. The lines are medians."
    is_cut = any((own["estimate"] > MAX_FISHING).any() for own in rows.values())
    y = Axis("F/Fmsy", high=MAX_FISHING if is_cut else None)
    chart = Chart(Axis("Year", "year"), y, [*lines, Rule(y=1, label="Fmsy")])
    title = f"Projected fishing on {species}"
    return Figure(f"{folder}/projected-fishing", title, reading, [chart])


def _one_species(
    results: Results,
    paths: Lookup,
    summary: Lookup,
    titles: dict[str, str],
    species: str,
    folder: str,
) -> list[Block]:
    path = paths.each("status_quo", species, "b_over_bmsy")
    years = paths.rows("status_quo", species, "b_over_bmsy")["year"]
    reading = (
        f"If nothing changes, biomass goes from {path[0].cell} times Bmsy in {years[0]} to "
        f"{path[-1].cell} in {years[-1]}."
    )
    charts = _fans(results, paths, titles, species, "b_over_bmsy")
    return [
        Figure(f"{folder}/projections", f"Projected biomass of {species}", reading, charts),
        _fishing_figure(paths, titles, species, folder),
        grid(
            results,
            f"Rebuilding {species}",
            summary,
            [(title, (name, species)) for name, title in titles.items()],
            ("years_to_rebuild", "p_rebuilt", "p_ever_under_limit"),
            heading="Strategy",
            note="Zero years means that it starts at or above Bmsy.",
        ),
    ]
