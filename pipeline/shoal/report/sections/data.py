"""Data: what went in, which series were fitted, what counts as today, and every treatment."""

from collections.abc import Iterator

import pandas as pd

from shoal.flags import Flag
from shoal.flags.registry import REGISTRY
from shoal.report.charts.marks import Axis, Chart, Line, Region
from shoal.report.facts import EffortAdvice, fitted_stocks
from shoal.report.grids import Row, grid
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Block, Details, Figure, Heading, Items, Section, Table, Text
from shoal.report.render.digits import exact
from shoal.report.results import Results
from shoal.report.vocabulary import amount, counted, label, plain
from shoal.wording import listed, year_spans

_TABLES = ("catch", "effort", "index", "price", "cost", "deflator", "assessment")
_OF_SPECIES = (
    *("catch", "background_catch", "biomass", "catchability"),
    *("price", "long_run_price", "plain_mean_price", "price_sd"),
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
    return Section("data", "Data", blocks, "what was read, and every treatment and flag")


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
    data, catch = results.data, total_catch(results)
    if catch.dropna().empty:
        return
    gaps = catch.index[catch.isna()]
    unknown = [Region(x=(year - 0.5, year + 0.5), label="Some catch is unknown") for year in gaps]
    charts = [_yearly(catch, label(results, "catch"), "All species", unknown)]
    for fleet, rows in data.effort.groupby("fleet"):
        unit = data.effort_units.get(str(fleet))
        name = f"Effort ({unit}/year)" if unit else label(results, "effort")
        charts.append(_yearly(rows.set_index("year")["effort"], name, str(fleet), []))
    known = catch.dropna()
    reading = (
        f"Recorded catch peaked at {amount(results, known.max(), '{catch}')} in {known.idxmax()}, "
        f"and was {exact(known.iloc[-1])} in {known.index[-1]}."
    )
    if len(gaps):
        reading += f" The total is not known for {year_spans(gaps)}."
    title = "Total catch, and each fleet's effort" if len(charts) > 1 else "Total catch"
    yield Figure("data", title, reading, charts)


def total_catch(results: Results) -> pd.Series:
    """By year, and NaN where any part is unknown or had to be filled in."""
    rows = results.data.catch
    total = rows.groupby("year")["catch"].sum().reindex(_span(rows["year"]))
    unknown = set(rows.loc[rows["catch"].isna(), "year"])
    for series in (fit.series for fit in results.fits.values()):
        unknown |= set(series.filled_years) - set(series.years[: series.years_before_catch])
    return total.mask(total.index.isin(unknown))


def _span(years: pd.Series | pd.Index) -> range:
    return range(years.min(), years.max() + 1)


def _yearly(values: pd.Series, name: str, title: str, gaps: list[Region]) -> Chart:
    values = values.reindex(_span(values.index))
    return Chart(Axis("Year", "year"), Axis(name), [*gaps, Line(values.index, values)], title)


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
    if (decision := EffortAdvice.of(results)) is None:
        return
    fleets, stocks = [name for name in values.under() if name], fitted_stocks(results)
    yield Heading("The fishery today")
    yield Text(
        f"Today means {decision.today}. The policies scale all fleets' efforts by one factor."
    )
    rows: list[Row] = [(fleet, (fleet, "")) for fleet in fleets]
    is_unlike = not results.data.can_add_effort()
    if len(fleets) > 1 and not is_unlike:
        rows.append(("All fleets", ("", "")))
    yield grid(
        results,
        "Each fleet, on the fitted stocks",
        values,
        rows,
        (
            *("effort", "effort_share", "catch", "revenue", "cost", "profit"),
            *("cost_per_effort", "cost_allocation"),
        ),
        heading="Fleet",
        note="Each fleet's effort is in its own unit." if is_unlike else "",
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
    yield Details("Catch, price and catchability of each species", tables)


def _flags(results: Results) -> Iterator[Block]:
    by_name: dict[str, list[Flag]] = {}
    for flag in dict.fromkeys(results.flags):
        by_name.setdefault(flag.flag, []).append(flag)
    if by_name:
        yield Heading("Every treatment and flag")
    for name, flags in by_name.items():
        items = [Text(f.message, opening=f"{f.species}:" if f.species else "") for f in flags]
        blocks: list[Block] = [Items(items)]
        if kind := REGISTRY.get(name):
            code = f"In flags.csv this is {name}, of weight “{kind.weight}”."
            blocks.append(Text(f"{kind.remedy} {code}", "note", "Remedy:"))
        title = kind.meaning if kind else plain(name)
        yield Details(title, blocks, counted(len(flags), "note"), f"flag-{name}")
