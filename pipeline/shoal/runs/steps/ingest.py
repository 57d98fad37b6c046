"""Reading and checking a case's inputs, and posing the fits that it needs."""

import json
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path

import pandas as pd

from shoal.errors import InputError
from shoal.flags import Flag
from shoal.ingest.data import FisheryData, read_data
from shoal.runs.changes import bridge
from shoal.runs.changes.inputs import data_changes, tables_of
from shoal.runs.history.provenance import digest, resolved, software
from shoal.runs.history.snapshot import changed_meanwhile, input_hashes, refuse_cut_files
from shoal.runs.history.stored_run import StoredRun
from shoal.runs.stages import settings_read
from shoal.runs.steps.handover import flag_table, hand_on
from shoal.runs.workspace import JOBS_FILE, PlannedCase, Workspace
from shoal.settings import Settings
from shoal.stocks.job import StockJob, stock_jobs
from shoal.validation import validated_jobs


@dataclass(frozen=True)
class Posed:
    """Data, with the key of each species' fit and the flags from choosing the series."""

    data: FisheryData
    fits: dict[str, str]
    flags: list[Flag]


@dataclass(frozen=True)
class Stop:
    """A step of the bridge. Where its data and settings do not go together, it has no key."""

    cause: str
    key: str | None = None
    posed: Posed | None = None
    settings: Settings | None = None


@dataclass
class Ingested:
    """A case's data, and the way to them from the last accepted run.

    jobs: as JSON, by the key of the fit
    start: the key of the last accepted run's advice, if this software would give the same
    """

    own: Posed
    jobs: dict[str, str]
    data_changes: pd.DataFrame | None = None
    start: str | None = None
    stops: list[Stop] = field(default_factory=list)


def ingest(workspace: Workspace, case: PlannedCase) -> None:
    """Write the yearly tables as they were understood, and the job of each fit."""
    snapshot, settings = workspace.snapshot(case), workspace.settings(case)
    if input_hashes(snapshot.inputs, settings) != case.manifest["inputs"]:
        raise changed_meanwhile(Path(case.data))
    found = read_case(case, snapshot.inputs, settings)
    data = found.own.data
    tables = {name: table for name, table in tables_of(data).items() if not table.empty}
    tables["flags"] = flag_table([*data.flags, *found.own.flags])
    record = {"stocks": found.own.fits, "bridge": case.bridge, "jobs": found.jobs}
    hand_on(workspace, case, "ingest", found, tables, {JOBS_FILE: json.dumps(record, indent=2)})


def read_case(case: PlannedCase, inputs: Path, settings: Settings) -> Ingested:
    """What `ingest` finds in a folder of inputs. Writes nothing."""
    if case.previous:
        refuse_cut_files(inputs, settings, case.previous)
    data, jobs = read_data(inputs, settings), dict[str, str]()
    found = Ingested(_posed(data, *validated_jobs(data, settings), jobs), jobs)
    if case.previous and case.bridge:
        with suppress(InputError):  # this version refuses the earlier input
            _plan_bridge(found, inputs, settings, case.previous)
    return found


def advice_key(data: FisheryData, settings: Settings) -> str:
    """The same whenever the reference points must be the same."""
    names = {each.name for each in fields(data)} - {"flags", "files"}
    parts = {name: getattr(data, name) for name in names}
    content = {
        name: part.to_csv(index=False) if isinstance(part, pd.DataFrame) else repr(part)
        for name, part in parts.items()
        if not getattr(part, "empty", False)
    }
    return digest(content, settings_read("risk_aversion", resolved(settings)))


def _posed(
    data: FisheryData, jobs: dict[str, StockJob], flags: list[Flag], texts: dict[str, str]
) -> Posed:
    keys = {}
    for species, job in jobs.items():
        text = job.to_json()
        keys[species] = digest(text, software())
        texts[keys[species]] = text
    return Posed(data, keys, flags)


def _plan_bridge(found: Ingested, inputs: Path, given: Settings, previous: StoredRun) -> None:
    settings, data = previous.settings(), found.own.data
    old = read_data(previous.inputs, settings)
    if settings != given:
        with suppress(InputError):  # the new files may need the new settings
            data = read_data(inputs, settings)
    found.data_changes = data_changes(old, data)
    if previous.manifest()["software"] == software():
        found.start = advice_key(old, settings)
    last = found.start
    for step in bridge.steps(old, data, settings):
        # Settings of a species that the step's data lack would be refused as a misspelling.
        names = {"default", *step.data.species}
        stocks = {name: each for name, each in settings.stocks.items() if name in names}
        own = settings.model_copy(update={"stocks": stocks})
        if (key := advice_key(step.data, own)) == last:
            continue
        try:
            posed = _posed(step.data, *stock_jobs(step.data, own), found.jobs)
            found.stops.append(Stop(step.cause, key, posed, own))
        except Exception:  # a mix of old and new tables was never validated
            found.stops.append(Stop(step.cause))
        last = found.stops[-1].key
