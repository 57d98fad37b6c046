"""Data: what went in, which series were fitted, what counts as today, and every treatment."""

from collections.abc import Iterator

import pandas as pd

from shoal.report.charts.marks import Axis, Chart, Line
from shoal.report.facts import Decision, fitted_stocks
from shoal.report.grids import Row, grid
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Block, Details, Figure, Heading, Items, Section, Table, Text
from shoal.report.render.digits import exact
from shoal.report.results import Results
from shoal.report.verdict.caveats import flags_by_kind
from shoal.report.vocabulary import counted, label
from shoal.wording import listed, year_spans

_TABLES = ("catch", "effort", "index", "price", "cost", "deflator", "assessment")
_OF_SPECIES = (
    *("catch", "background_catch", "biomass", "catchability"),
    *("price", "plain_mean_price", "price_sd"),
)


def section(results: Results) -> Section:
    """It is there even when nothing could be fitted."""
    blocks = [
        _coverage(results),
        *_totals(results),
        _series(results),
        *_today(results),
        *_flags(results),
    ]
    return Section("data", "Data", blocks)


def _coverage(results: Results) -> Table:
    rows = []
    for name in _TABLES:
        table = getattr(results.data, name)
        if table.empty and name in ("deflator", "assessment"):
            continue
        known = table.dropna(subset="catch") if name == "catch" else table
        species, fleets = (
            str(len(set(known.get(column, ())) - {""}) or "") for column in ("species", "fleet")
        )
        years = "not supplied" if known.empty else year_spans(known["year"])
        rows.append([name.capitalize(), species, fleets, years])
    return Table("The tables read", ["Table", "Species", "Fleets", "Years"], rows, prose=1)


def _totals(results: Results) -> Iterator[Figure]:
    data = results.data
    catch = data.catch.groupby("year")["catch"].sum(min_count=1).dropna()
    if catch.empty:
        return
    charts = [_yearly(catch, label(results, "catch"), "All species")]
    charts += [
        _yearly(rows.set_index("year")["effort"], label(results, "effort"), str(fleet))
        for fleet, rows in data.effort.groupby("fleet")
    ]
    reading = (
        f"Recorded catch peaked at {exact(catch.max())} {data.units.catch} in {catch.idxmax()}, "
        f"and was {exact(catch.iloc[-1])} in {catch.index[-1]}."
    )
    title = "Total catch, and each fleet's effort" if len(charts) > 1 else "Total catch"
    yield Figure("data", title, reading, charts)


def _yearly(values: pd.Series, name: str, title: str) -> Chart:
    values = values.reindex(range(values.index.min(), values.index.max() + 1))
    return Chart(Axis("Year", "year"), Axis(name), [Line(values.index, values)], title)


def _series(results: Results) -> Table:
    fitted, rows = fitted_stocks(results), []
    for species in results.data.species:
        if (fit := results.fits.get(species)) is None:
            rows.append([species, "", "not fitted", ""])
            continue
        model = "outside assessment" if fit.job.outside else listed(fit.job.stock.growth).title()
        indices = "; ".join(f"{i.name} ({year_spans(i.years)})" for i in fit.series.indices)
        years = year_spans(fit.series.years)
        rows.append([species, years, model if species in fitted else "no fit", indices])
    columns = ["Stock", "Catch years", "Model", "Fitted to"]
    return Table("The series behind each fit", columns, rows, prose=1)


def _today(results: Results) -> Iterator[Block]:
    values = Lookup(results, "effective_fleet", "fleet", "species", "quantity")
    if (decision := Decision.of(results)) is None:
        return
    fleets, stocks = [name for name in values.under() if name], fitted_stocks(results)
    yield Heading("The fishery today")
    yield Text(
        f"Today means {decision.today}. The policies scale all fleets' efforts by one factor."
    )
    rows: list[Row] = [(fleet, (fleet, "")) for fleet in fleets]
    yield grid(
        results,
        "Each fleet, on the fitted stocks",
        values,
        rows + [("All fleets", ("", ""))] * (len(fleets) > 1),
        (
            *("effort", "effort_share", "catch", "revenue", "cost", "profit"),
            *("cost_per_effort", "cost_allocation"),
        ),
        heading="Fleet",
    )
    tables = [
        grid(
            results,
            fleet or "All fleets",
            values,
            [(species, (fleet, species)) for species in stocks],
            _OF_SPECIES,
            heading="Species",
        )
        for fleet in ["", *(fleets if len(fleets) > 1 else ())]
    ]
    yield Details("Catch, price and catchability of each species", tables, is_bulky=True)


def _flags(results: Results) -> Iterator[Block]:
    kinds = flags_by_kind(results)
    if kinds:
        yield Heading("Every treatment and flag")
    for kind, flags in kinds.items():
        items = [Text(f.message, opening=f"{f.species}:" if f.species else "") for f in flags]
        yield Details(kind, [Items(items)], counted(len(flags), "note"))
