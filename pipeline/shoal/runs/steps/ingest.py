"""Reading each case's inputs, and planning the work that the cache lacks."""

import math
from contextlib import suppress

import pandas as pd

from shoal.errors import InputError
from shoal.flags import Flag
from shoal.ingest.data import FisheryData, read_data
from shoal.runs.changes import bridge
from shoal.runs.changes.inputs import data_changes, settings_changes, tables_of
from shoal.runs.history.provenance import digest, resolved, software
from shoal.runs.history.snapshot import refuse_cut_files
from shoal.runs.history.stored_run import StoredRun, write_json
from shoal.runs.steps.handover import DATA, FINDINGS, AdviceTask, Tables, save
from shoal.runs.workspace import CASES, Case, CasePlan, Plan, cached, job_file
from shoal.settings import Settings
from shoal.stocks.job import StockJob, stock_jobs

# A job takes seconds to start, about as long as one fit, so it is given several.
MOST_FITS_IN_A_BATCH = 16
_NO_BEARING_ON_ADVICE = ("title", "report", "runs", "interactions")


def ingest() -> None:
    """Write the plan. A case with bad input gets its verdict at once, and the others go on."""
    planner = _Planner()
    cases = {}
    for case in map(Case, sorted(CASES.iterdir())):
        try:
            cases[case.folder.name] = _plan_case(case, planner)
        except InputError as error:
            write_json(error.problems, case.verdict)
    planner.plan(cases).write()


class _Planner:
    """Gives each fit and each piece of advice a key, so that equal work is done once."""

    def __init__(self) -> None:
        self.flags: dict[str, list[Flag]] = {}  # from choosing the series, by key of advice
        self._tasks: dict[str, AdviceTask] = {}
        self._fits: dict[str, dict[str, str]] = {}
        self._jobs: dict[str, str] = {}

    def add(self, kind: str, data: FisheryData, settings: Settings) -> str:
        """The key of some advice, whose fits become part of the work."""
        key = _key(kind, data, settings)
        if key not in self._tasks:
            jobs, self.flags[key] = stock_jobs(data, settings)
            self._tasks[key] = AdviceTask(data, settings)
            self._fits[key] = {species: self._add_fit(job) for species, job in jobs.items()}
        return key

    def _add_fit(self, job: StockJob) -> str:
        text = job.to_json()
        key = f"fit-{digest(text, software())}"
        self._jobs[key] = text
        return key

    def plan(self, cases: dict[str, CasePlan]) -> Plan:
        """The plan for these cases, with a job file for all that it may ask for."""
        fits = {key: self._fits[key] for case in cases.values() for key in case.all_keys()}
        needed = {fit: None for own in fits.values() for fit in own.values()}
        missing = [fit for fit in needed if not cached(fit).exists()]
        for key in fits:
            save(self._tasks[key], job_file(key))
        for key in missing:
            job_file(key).write_text(self._jobs[key], encoding="utf-8")
        count = math.ceil(len(missing) / MOST_FITS_IN_A_BATCH)
        return Plan(cases, fits, [missing[start::count] for start in range(count)])


def _key(kind: str, data: FisheryData, settings: Settings) -> str:
    bearing = {
        section: value
        for section, value in resolved(settings).items()
        if section == kind or section not in _NO_BEARING_ON_ADVICE
    }
    content = {name: _content(table) for name, table in tables_of(data).items()}
    return f"{kind}-{digest(content, data.units.model_dump(), bearing, software())}"


def _content(table: pd.DataFrame) -> str:
    return "" if table.empty else table.to_csv(index=False)


def _plan_case(case: Case, planner: _Planner) -> CasePlan:
    staged, previous = case.staged, case.previous
    if previous:
        refuse_cut_files(staged, previous)
    settings = staged.settings()
    data = read_data(staged.inputs, settings)
    advice = planner.add("advice", data, settings)
    interactions = None
    if settings.interactions.is_wanted:
        interactions = planner.add("interactions", data, settings)
    tables, steps = dict[str, pd.DataFrame](), list[tuple[str, str | None]]()
    if previous:
        tables, steps = _plan_bridge(staged, previous, data, advice, planner)
    save(data, case.folder / DATA)
    save(Tables(tables, [*data.flags, *planner.flags[advice]]), case.folder / FINDINGS)
    return CasePlan(advice, interactions, steps)


def _plan_bridge(
    staged: StoredRun, previous: StoredRun, data: FisheryData, advice: str, planner: _Planner
) -> tuple[dict[str, pd.DataFrame], list[tuple[str, str | None]]]:
    """The tables of what differs from the previous run, and the steps that change the advice."""
    tables = {"changes_settings": settings_changes(previous.manifest(), staged.manifest())}
    try:
        previous.check_origin()
        settings = previous.settings()
        old = read_data(previous.inputs, settings)
    except InputError:  # a damaged run, or one whose input this version refuses
        return tables, []
    if settings != staged.settings():
        with suppress(InputError):  # the new files may need the new settings
            data = read_data(staged.inputs, settings)
    tables["changes_data"] = data_changes(old, data)
    # With the same software, the first step is the previous run itself.
    is_same_software = previous.manifest()["software"] == software()
    last = _key("advice", old, settings) if is_same_software else None
    changed = []
    for step in bridge.steps(old, data, settings):
        key = _key_if_valid(step, planner, last)
        if key is None or key != last:
            changed.append((step.cause, key))
        last = key
    return tables, changed if advice == last else [*changed, ("settings", advice)]


def _key_if_valid(step: bridge.Step, planner: _Planner, last: str | None) -> str | None:
    # Settings of a species that the step's data lack would be refused as a misspelling.
    names = {"default", *step.data.species}
    stocks = {name: each for name, each in step.settings.stocks.items() if name in names}
    settings = step.settings.model_copy(update={"stocks": stocks})
    try:
        is_as_last = _key("advice", step.data, settings) == last
        return last if is_as_last else planner.add("advice", step.data, settings)
    except Exception:  # a mix of old and new tables was never validated, and must not stop a run
        return None
