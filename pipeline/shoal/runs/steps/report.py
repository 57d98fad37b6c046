"""Putting one case's run together: its tables, draws, pages and manifest."""

import shutil
from contextlib import suppress
from pathlib import Path

import pandas as pd

from shoal.errors import InputError
from shoal.files import link_or_copy, remove, slugs, write_table
from shoal.flags import Flag
from shoal.report.page import write_report
from shoal.report.results import Results
from shoal.report.sheet import headline_lines
from shoal.runs.changes.bridge import split_shift
from shoal.runs.changes.inputs import CHANGE_COLUMNS, settings_changes
from shoal.runs.changes.reference_points import points_of, read_points, shifts
from shoal.runs.history.acceptance import objections
from shoal.runs.history.stored_run import STOCKS, StoredRun
from shoal.runs.receipts import RECEIPT
from shoal.runs.stages import settings_read
from shoal.runs.steps.handover import fits_of, flag_table, taken
from shoal.runs.steps.ingest import Ingested, advice_key
from shoal.runs.workspace import PlannedCase, Workspace
from shoal.settings import Settings


def report(workspace: Workspace, case: PlannedCase) -> None:
    """Write the whole run, ready to be published, and apply the acceptance rules."""
    found: Ingested = taken(workspace, case, "ingest")
    settings, posed = workspace.settings(case), found.own
    fits = fits_of(workspace, posed.fits, posed.flags)
    advice, advice_flags, written = _advice(workspace, case)
    flags = list(dict.fromkeys([*posed.data.flags, *fits.flags, *advice_flags]))
    tables = fits.tables | advice
    if case.previous:
        tables |= _changes(workspace, case, found, settings, points_of(tables))
    folders = {slug: posed.fits[species] for species, slug in slugs(list(posed.fits)).items()}
    breaches = objections(settings.runs.accept, flags, tables)
    manifest = case.manifest | {"objections": breaches, "fits": folders}

    run = _begun(workspace, case)
    for slug, key in folders.items():
        for file in workspace.fit_folder(key).iterdir():
            if file.name != RECEIPT:
                link_or_copy(file, run.folder / STOCKS / slug / file.name)
    for name, table in (tables | {"flags": flag_table(flags)}).items():
        if name in written:
            shutil.copyfile(written[name], run.folder / f"{name}.csv")
        else:
            write_table(table, run.folder / f"{name}.csv")
    results = Results(posed.data, settings, fits, tables, flags, manifest)
    write_report(results, run.folder)
    run.write_manifest(manifest | {"headline": headline_lines(results)})


def _begun(workspace: Workspace, case: PlannedCase) -> StoredRun:
    snapshot, run = workspace.snapshot(case), StoredRun(workspace.stage(case, "report"))
    remove(run.folder)
    shutil.copytree(snapshot.inputs, run.inputs)
    shutil.copyfile(snapshot.settings_file, run.settings_file)
    return run


def _advice(
    workspace: Workspace, case: PlannedCase
) -> tuple[dict[str, pd.DataFrame], list[Flag], dict[str, Path]]:
    """The stages' tables and flags, and the file to which each table has been written."""
    neutral = taken(workspace, case, "reference_points").tables
    tables, flags, files = {}, [], {}
    for stage in ("risk_aversion", "interactions"):
        own, own_flags = taken(workspace, case, stage)
        flags += own_flags
        for name, table in own.items():
            tables[name] = neutral[name] if table is None else table
            source = "reference_points" if table is None else stage
            files[name] = workspace.stage(case, source) / f"{name}.csv"
    return tables, flags, files


def _changes(
    workspace: Workspace,
    case: PlannedCase,
    found: Ingested,
    settings: Settings,
    points: pd.DataFrame,
) -> dict[str, pd.DataFrame]:
    """What differs from the last accepted run, as far as that is whole enough to tell."""
    previous = case.previous
    assert previous is not None
    tables = {"changes_settings": settings_changes(previous.manifest(), case.manifest)}
    along: list[tuple[str, pd.Series | None]] = []
    with suppress(InputError):
        previous.check_origin()
        if case.bridge is None:
            tables["changes_data"] = pd.DataFrame(columns=CHANGE_COLUMNS)
            old, new = (m["settings"] for m in (previous.manifest(), case.manifest))
            if settings_read("risk_aversion", old) != settings_read("risk_aversion", new):
                along = [("settings", points["estimate"])]
        elif found.data_changes is not None:
            tables["changes_data"] = found.data_changes
            along = _along_the_bridge(workspace, case, found, settings, points["estimate"])
    with suppress(InputError):
        before = read_points(previous)
        tables["changes"] = shifts(before, points)
        tables["changes_bridge"] = split_shift(before["estimate"], along)
    return tables


def _along_the_bridge(
    workspace: Workspace, case: PlannedCase, found: Ingested, settings: Settings, final: pd.Series
) -> list[tuple[str, pd.Series | None]]:
    own = advice_key(found.own.data, settings)
    estimates = taken(workspace, case, "explain_changes") | {own: final}
    along = [(stop.cause, estimates.get(stop.key)) for stop in found.stops]
    last = found.stops[-1].key if found.stops else found.start
    return along if last == own else [*along, ("settings", final)]
