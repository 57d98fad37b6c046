"""What happens around one pass of the workflow, in the process that holds the lock.

Snakemake's jobs only stage a run. It is published here, so a job that outlives a killed run can
never change the results.
"""

import errno
import json
import shutil
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shoal.errors import InputError
from shoal.runs.history.folder import LATEST, History
from shoal.runs.history.provenance import new_manifest, same_origin
from shoal.runs.history.snapshot import copy_inputs, input_hashes
from shoal.runs.history.stored_run import MANIFEST, StoredRun
from shoal.runs.lock import STATE
from shoal.runs.outcome import Outcome, explain
from shoal.runs.scenarios import Scenario
from shoal.runs.workspace import CASES, LOGS, PLAN, Case, Plan, drop_unused, record_use
from shoal.settings import Settings

# A clash with one of these names is found before the work, and one with any other after it.
ALWAYS_WRITTEN = {LATEST, MANIFEST, "report.html", "parameters.csv", "stocks", "figures"}
NEARLY_FULL_BYTES = 2**20


@dataclass(frozen=True)
class _Pending:
    scenario: Scenario
    settings: Settings
    case: Case


class Session:
    """Finds what is out of date and prepares a workspace for it; `conclude` takes in the results.

    outcomes: by the scenario's name, for those that are settled
    unsettled: scenarios whose files changed while they were being used
    """

    def __init__(self, out: Path, scenarios: list[Scenario]) -> None:
        self.state = (out / STATE).absolute()
        self.workspace = self.state / "work" / uuid.uuid4().hex[:12]
        self.outcomes: dict[str, Outcome] = {}
        self.unsettled: list[Scenario] = []
        self._pending: list[_Pending] = []
        for scenario in scenarios:
            try:
                self._begin(scenario)
            except InputError as error:
                self.outcomes[scenario.name] = Outcome("bad_input", str(error))

    @property
    def has_work(self) -> bool:
        """Whether the workflow has anything to do."""
        return bool(self._pending)

    def conclude(self) -> None:
        """Publish each run that was staged whole, and explain the others."""
        for pending in self._pending:
            try:
                outcome = self._conclude(pending)
            except InputError as error:
                outcome = Outcome("bad_input", str(error))
            self.outcomes[pending.scenario.name] = outcome
        if (self.workspace / PLAN).exists():
            plan = Plan.read(self.workspace)
            # The next try will want the work that was done for a run that did not come about.
            unfinished = [
                each.case.folder.name
                for each in self._pending
                if self.outcomes[each.scenario.name].run is None
            ]
            drop_unused(self.state, plan, unfinished)

    def _begin(self, scenario: Scenario) -> None:
        history = History(scenario.out)
        if history.folder.exists():
            history.link_latest()
            history.check_room(ALWAYS_WRITTEN)
        settings = scenario.settings()
        wanted = new_manifest(input_hashes(scenario.data, settings), settings)
        if outcome := _already_made(history, wanted):
            self.outcomes[scenario.name] = outcome
            return
        if not self.workspace.exists():
            shutil.rmtree(self.workspace.parent, ignore_errors=True)
        case = Case(self.workspace / CASES / uuid.uuid4().hex[:8])
        _stage(scenario, settings, case)
        self._pending.append(_Pending(scenario, settings, case))

    def _conclude(self, pending: _Pending) -> Outcome:
        scenario, case = pending.scenario, pending.case
        if not case.verdict.exists():
            return Outcome("failed", self._why_it_failed())
        if input_hashes(scenario.data, pending.settings) != case.staged.manifest()["inputs"]:
            self.unsettled.append(scenario)
            raise InputError(
                f"{scenario.data}: files changed during the run. Run again once they are whole."
            )
        if problems := json.loads(case.verdict.read_bytes()):
            copy = str(case.staged.inputs.relative_to(self.workspace))
            raise InputError(*(each.replace(copy, str(scenario.data)) for each in problems))
        run = History(scenario.out).keep(case.staged)
        is_held = bool(run.manifest()["objections"])
        record_use(self.state, scenario.name, is_held, Plan.read(self.workspace), case.folder.name)
        if is_held:
            return _held(run)
        return Outcome("accepted", f"Run {run.name}: {scenario.out / 'report.html'}", run.name)

    def _why_it_failed(self) -> str:
        if shutil.disk_usage(self.state).free < NEARLY_FULL_BYTES:
            return explain(OSError(errno.ENOSPC, "No space left on device"))
        for log in sorted((self.workspace / LOGS).glob("*.error")):
            return log.read_text(errors="replace")
        return "A step of the workflow was killed, cancelled or could not start."


def _already_made(history: History, wanted: dict[str, Any]) -> Outcome | None:
    """The outcome of the latest run, or of one held back since, that has the same origin."""
    latest = history.latest()
    if latest and same_origin(latest.manifest(), wanted) and not latest.damaged():
        return Outcome("unchanged", f"Nothing to do: run {latest.name} is up to date.", latest.name)
    for run in history.held()[-1:]:
        manifest = run.manifest()
        is_since = manifest["previous"] == (latest.name if latest else None)
        if is_since and same_origin(manifest, wanted) and not run.damaged():
            return _held(run)
    return None


def _held(run: StoredRun) -> Outcome:
    lines = [
        f"Run {run.name} is held back:",
        *(f"  {objection}" for objection in run.manifest()["objections"]),
        f"Read {run.folder / 'report.html'}. If it is sound: shoal history accept {run.number}",
    ]
    return Outcome("held", "\n".join(lines), run.name)


def _stage(scenario: Scenario, settings: Settings, case: Case) -> None:
    history, staged = History(scenario.out), case.staged
    manifest = new_manifest(copy_inputs(scenario.data, settings, staged.inputs), settings)
    manifest["run"] = history.next_name(manifest["created"][:10])
    if previous := history.latest():
        manifest["previous"] = previous.name
        case.previous_link.symlink_to(previous.folder.absolute())
    staged.write_settings(settings)
    staged.write_manifest(manifest)
