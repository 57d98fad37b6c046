"""Putting one case's run together: its tables, draws, report and manifest."""

import shutil
from contextlib import suppress

import pandas as pd

from shoal.errors import InputError
from shoal.files import slugs, write_table
from shoal.flags import Flag
from shoal.report.page import write_report
from shoal.report.results import Results
from shoal.runs.changes.bridge import split_shift
from shoal.runs.changes.reference_points import read_points, shifts
from shoal.runs.history.acceptance import objections
from shoal.runs.history.stored_run import StoredRun, write_json
from shoal.runs.steps.handover import DATA, FINDINGS, Tables, load
from shoal.runs.workspace import CASES, Case, CasePlan, Plan, cached
from shoal.stocks.result import StockFits
from shoal.stocks.store import load_fit


def report(name: str) -> None:
    """Stage the run of a case, and write its verdict."""
    case, problems = Case(CASES / name), tuple[str, ...]()
    try:
        _stage(case, Plan.read())
    except InputError as error:
        problems = error.problems
    write_json(problems, case.verdict)


def _stage(case: Case, plan: Plan) -> None:
    own, staged = plan.cases[case.folder.name], case.staged
    staged.remove_results()  # of a try that was killed
    findings: Tables = load(case.folder / FINDINGS)
    advice = [_needed(key) for key in (own.advice, own.interactions) if key]
    keys, settings = plan.fits[own.advice], staged.settings()
    fits = StockFits({species: load_fit(cached(key)) for species, key in keys.items()})
    flags = [*findings.flags, *fits.flags, *(flag for each in advice for flag in each.flags)]
    flags = list(dict.fromkeys(flags))
    tables = fits.tables
    for each in (*advice, findings):
        tables |= each.tables
    if case.previous:
        with suppress(InputError):  # a damaged run is no ground for comparison
            tables |= _changes(case.previous, advice[0].points, own)
    breaches = objections(settings.runs.accept, flags, tables)
    manifest = staged.manifest() | {"objections": breaches}

    for species, slug in slugs(list(keys)).items():
        shutil.copytree(cached(keys[species]), staged.folder / "stocks" / slug, dirs_exist_ok=True)
    for name, table in (tables | {"flags": pd.DataFrame(flags, columns=Flag._fields)}).items():
        write_table(table, staged.folder / f"{name}.csv")
    data = load(case.folder / DATA)
    write_report(Results(data, settings, fits, tables, flags, manifest), staged.folder)
    staged.write_manifest(manifest)


def _needed(key: str) -> Tables:
    advice: Tables = load(cached(key))
    if advice.problems:
        raise InputError(*advice.problems)
    if advice.fault:
        cached(key).unlink()  # so that the next run tries again
        raise RuntimeError(f"The advice could not be worked out.\n{advice.fault}")
    return advice


def _changes(previous: StoredRun, points: pd.DataFrame, plan: CasePlan) -> dict[str, pd.DataFrame]:
    before = read_points(previous)
    along = []
    for cause, key in plan.bridge:
        after = load(cached(key)).points if key else None
        along.append((cause, None if after is None else after["estimate"]))
    return {
        "changes": shifts(before, points),
        "changes_bridge": split_shift(before["estimate"], along),
    }
