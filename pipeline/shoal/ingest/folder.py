"""From a folder's files to one validated table of each kind."""

from collections.abc import Mapping
from pathlib import Path

from shoal.errors import InputError
from shoal.ingest.checks import names, priors_and_assessments
from shoal.ingest.checks.plausibility import check_series
from shoal.ingest.findings import Findings
from shoal.ingest.schema import SCHEMAS, SERIES, TABLES
from shoal.ingest.sources import Frames, holds_all_removals, read_sources
from shoal.ingest.table import InputTable, files_of
from shoal.ingest.tools import bemtool_series, cmsy, jabba
from shoal.ingest.treatments.duplicates import one_row_each
from shoal.ingest.treatments.labels import with_labels
from shoal.ingest.treatments.merging import merged
from shoal.ingest.treatments.pooling import in_groups, in_years
from shoal.ingest.treatments.removals import with_discards
from shoal.ingest.treatments.revenue import check_vague_prices, is_revenue, with_prices
from shoal.ingest.treatments.units import in_common_units
from shoal.settings import Settings
from shoal.settings.inputs import InputSettings, Units
from shoal.wording import year_spans


def read_folder(
    origin: str | Path | Frames, settings: Settings, findings: Findings, needs_catch: bool
) -> tuple[dict[str, InputTable], Units]:
    """The tables of a folder, of one file or of named data frames, by kind, and their units.

    Problems go to `findings`, and reading goes on past them, so that all are found at once.
    """
    options = settings.input
    origin = origin if isinstance(origin, Mapping) else Path(origin)
    parts = [part for part in read_sources(origin, settings, findings) if not part.rows.empty]
    parts = [part for part in parts if not names.refuse_too_many_names(part, findings)]
    names.tell_suspicions(parts, findings)
    parts = jabba.paired_by_position(_within_years(parts, options, findings), findings)
    parts = with_labels(parts, options.rename, findings)
    parts, units = in_common_units(parts, settings.units, findings)
    parts = [one_row_each(part, findings) for part in parts]
    _refuse_discards_beside_total_catch(parts, findings)
    tables = {
        kind: merged(same, options.prefer, findings)
        for kind in SCHEMAS
        if (same := [part for part in parts if part.kind == kind and not is_revenue(part)])
    }
    if needs_catch and "catch" not in tables and not findings.problems:
        where, what = (origin, "catch.csv") if isinstance(origin, Path) else ("data", "'catch'")
        raise InputError(
            f"{where}: no catch table. Add {what}, with columns year, species, catch.",
            *(flag.message for flag in findings.flags if flag.flag == "unread_file"),
        )
    if any(names.refuse_too_many_names(table, findings) for table in tables.values()):
        return {}, units
    with findings.collecting():
        tables = _with_parts_joined(tables, options, findings)
        for prices in (part for part in parts if part.kind == "price" and not is_revenue(part)):
            if "catch" in tables:
                check_vague_prices(prices, tables["catch"], findings)
        tables = with_prices(tables, list(filter(is_revenue, parts)), options.prefer, findings)
    _check(tables, settings, findings)
    tables = in_years(tables, findings)
    with findings.collecting():
        tables = in_groups(tables, options.group, findings)
        tables = names.without_unknown_names(tables, findings)
    return {kind: tables[kind] for kind in SCHEMAS if kind in tables}, units


def _within_years(
    parts: list[InputTable], options: InputSettings, findings: Findings
) -> list[InputTable]:
    first, last = options.first_year or 0, options.last_year or 9999
    kept, left_out = [], set[int]()
    for part in parts:
        if "year" in part.rows and part.kind not in ("deflator", "assessment"):
            is_inside = part.rows["year"].between(first, last)
            left_out |= set(part.rows.loc[~is_inside, "year"])
            part = part if is_inside.all() else part.with_rows(part.rows[is_inside])
        kept += [] if part.rows.empty else [part]
    if left_out:
        message = f"input.first_year and input.last_year leave out {year_spans(left_out)}."
        findings.flag("years_left_out", message)
        if not any(part.kind in SERIES for part in kept):
            findings.refuse(f"settings: {message} No data remain, so widen them.")
    return kept


def _refuse_discards_beside_total_catch(parts: list[InputTable], findings: Findings) -> None:
    """Discards are added only to a catch that says that it is landings."""
    discards = next((part.source for part in parts if part.kind == "discards"), None)
    for catch in filter(holds_all_removals, parts):
        if discards:
            findings.refuse(
                f"{catch.source.name} may or may not include the discards in {discards.name}. To "
                f"add them to it, set {catch.source.setting('table', 'landings')}. If it includes "
                f"them, set {discards.setting('table', 'ignore')}."
            )


def _with_parts_joined(
    tables: dict[str, InputTable], options: InputSettings, findings: Findings
) -> dict[str, InputTable]:
    """Join what other tools keep apart. In a folder with catch, no part is left over unnoticed."""
    tables, derived = dict(tables), []
    if {"catch", "discards"} <= tables.keys():
        tables["catch"] = with_discards(tables["catch"], tables.pop("discards"), findings)
    if {"index", "se"} <= tables.keys():
        tables["index"] = jabba.with_errors(tables["index"], tables.pop("se"), findings)
    if (types := tables.pop("btype", None)) and "index" in tables:
        tables["index"] = cmsy.with_index_types(tables["index"], types, findings)
    if {"days_at_sea", "vessels"} <= tables.keys():
        days, vessels = tables.pop("days_at_sea"), tables.pop("vessels")
        derived.append(bemtool_series.vessel_days(days, vessels, findings))
    if {"revenue", "catch"} <= tables.keys():
        order = options.bemtool_species
        order = order and [options.rename.species.get(name, name) for name in order]
        price, tables["cost"] = bemtool_series.prices_and_costs(
            tables.pop("revenue"), tables["catch"], tables["cost"], order, findings
        )
        derived.append(price)
    for table in derived:
        others = [tables[table.kind]] if table.kind in tables else []
        tables[table.kind] = merged([*others, table], options.prefer, findings)
    tables = bemtool_series.with_jobs(tables)
    left_over = [kind for kind in tables if kind not in TABLES and "catch" in tables]
    for kind in left_over:
        rows = tables.pop(kind).rows
        if kind in _COMPANIONS:
            message = f"{files_of(rows)} is of no use without {_COMPANIONS[kind]}. Add that."
            findings.flag("unread_file", message)
    return {kind: table for kind, table in tables.items() if not table.rows.empty}


_COMPANIONS = {
    "se": "the table of indices",
    "days_at_sea": "the number of vessels",
    "vessels": "their days at sea",
}


def _check(tables: dict[str, InputTable], settings: Settings, findings: Findings) -> None:
    names.check_spellings(tables, findings)
    for table in tables.values():
        names.check_totals(table, findings)
    with findings.collecting():
        check_series(tables, settings, findings)
    if "priors" in tables:
        priors_and_assessments.check_priors(tables["priors"], findings)
    if "assessment" in tables:
        priors_and_assessments.check_assessment(tables["assessment"], findings)
