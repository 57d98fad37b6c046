"""One pass of the workflow: its plan, the copy of its inputs, and how it ended."""

import errno
import json
import shutil
import uuid
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from shoal.errors import InputError
from shoal.files import remove
from shoal.runs.history.folder import History
from shoal.runs.history.provenance import digest, new_manifest, origin, same_origin
from shoal.runs.history.snapshot import changed_meanwhile, copy_inputs, input_hashes
from shoal.runs.history.stored_run import write_json
from shoal.runs.history.top import LATEST
from shoal.runs.lock import STATE
from shoal.runs.outcome import Outcome, explain, held, unchanged
from shoal.runs.planning import Planner
from shoal.runs.scenarios import Scenario
from shoal.runs.stages import FITS, with_downstream
from shoal.runs.status import Journal
from shoal.runs.workspace import (
    CACHE,
    JOBS_FILE,
    LOGS,
    LONE,
    STAGES,
    WORK,
    Plan,
    PlannedCase,
    Workspace,
)
from shoal.settings import Settings

NEARLY_FULL_BYTES = 2**20


class Session:
    """Making one only reads. Whoever calls its methods must hold the folder's lock.

    root: the path from Snakemake's working folder to `.shoal`
    forced: stages to run even if they are up to date
    wants_stages: the stages' outputs are asked for, and not just the results
    heeds_touch: a run that `snakemake --touch` declared up to date counts as such
    is_local: all jobs run on this machine

    outcomes: by the scenario's name, for those that are settled
    unsettled: scenarios whose files changed while they were being used
    """

    def __init__(
        self,
        out: Path,
        scenarios: list[Scenario],
        root: str,
        *,
        forced: Collection[str] = (),
        wants_stages: bool = False,
        heeds_touch: bool = False,
        is_local: bool = False,
    ) -> None:
        self.workspace = Workspace((out / STATE / WORK / uuid.uuid4().hex[:12]).absolute())
        self.plan = Plan(root, has_scenarios=any(each.name for each in scenarios))
        self.outcomes: dict[str, Outcome] = {}
        self.unsettled: list[Scenario] = []
        self._given: dict[str, tuple[Scenario, Settings]] = {}
        self._wants_stages, self._heeds_touch = wants_stages or bool(forced), heeds_touch
        is_simple = is_local and not self.plan.has_scenarios
        self._planner = Planner(self.workspace, self.plan, forced, may_skip_reading=is_simple)
        for scenario in scenarios:
            with suppress(InputError):  # it is reported below
                self._planner.offer_fits_of(History(scenario.out))
        for scenario in scenarios:
            try:
                self._plan_case(scenario)
            except InputError as error:
                self.outcomes[scenario.name] = Outcome("bad_input", str(error))
        self._planner.finish()

    @property
    def has_work(self) -> bool:
        """Whether any stage is due."""
        return any(case.due for case in self.plan.cases.values())

    def restore_copies(self, journal: Journal) -> None:
        """Settle the cases that lack only files or links at the top of their results."""
        for case in self.plan.cases.values():
            # Copying a folder may have turned its links into further copies of the draws.
            may_lack_links = not case.due and not Path(case.out, LATEST).is_symlink()
            if case.due == ["publish"] or may_lack_links:
                for path in History(Path(case.out)).top().update():
                    journal.say(f"{Path(case.out, path)} was damaged, and is restored")
                case.due = []

    def begin(self, journal: Journal) -> None:
        """Clear away what earlier passes left, and copy the inputs for this one."""
        for note in self._planner.notes:
            journal.say(note)
        state = self.workspace.state
        shutil.rmtree(state / WORK, ignore_errors=True)
        shutil.rmtree(state / LOGS, ignore_errors=True)
        self._forget_forced_fits()
        for case in self._due():
            scenario, settings = self._given[case.name]
            latest = History(scenario.out).latest()
            if latest and latest.name != case.manifest["previous"]:
                raise InputError(f"{scenario.out}: another run has just ended there. Run again.")
            snapshot = self.workspace.snapshot(case)
            copy_inputs(scenario.data, settings, snapshot.inputs)
            snapshot.write_settings(settings)
        self.workspace.write_plan(self.plan)

    def conclude(self, journal: Journal, was_to_publish: bool = True) -> None:
        """Take in the jobs' logs, and how each case ended."""
        for log in sorted((self.workspace.state / LOGS).rglob("*.log")):
            if text := log.read_text(encoding="utf-8", errors="replace").strip():
                journal.write(text)
        for case in self._due():
            if was_to_publish or self.workspace.outcome_file(case).exists():
                self.outcomes[self._given[case.name][0].name] = self._outcome(case)
        if any(outcome.result in ("accepted", "held") for outcome in self.outcomes.values()):
            self._drop_unused()

    def touch(self) -> None:
        """Declare each latest run up to date with the data and settings as they now stand."""
        for case in self._due():
            if case.previous:
                write_json(_pretence(case.manifest), self.workspace.stage(case, "touched.json"))

    def _due(self) -> list[PlannedCase]:
        return [case for case in self.plan.cases.values() if case.due]

    def _plan_case(self, scenario: Scenario) -> None:
        history, settings = History(scenario.out), scenario.settings()
        manifest = new_manifest(input_hashes(scenario.data, settings), settings)
        latest = history.latest()
        manifest["run"] = history.next_name(manifest["created"][:10])
        manifest["previous"] = latest.name if latest else None
        name = scenario.out.name if scenario.name else LONE
        case = PlannedCase(
            name, str(scenario.data.absolute()), str(scenario.out.absolute()), manifest
        )
        self._given[name] = scenario, settings
        outcome, is_shown = self._already_made(history, case), history.top().is_current()
        if outcome is None or self._wants_stages:
            self._planner.add(case, settings, needs_new_run=outcome is None)
        else:
            self.plan.cases[name] = case
        if "publish" not in case.due and not is_shown:
            case.due.append("publish")
        if outcome and "report" not in case.due:
            self.outcomes[scenario.name] = outcome

    def _already_made(self, history: History, case: PlannedCase) -> Outcome | None:
        """The outcome of the latest run, or of one held back since, that has the same origin."""
        latest, wanted = history.latest(), case.manifest
        if latest and same_origin(latest.manifest(), wanted):
            if not (damaged := latest.damaged()):
                return unchanged(latest)
            self._planner.notes.append(f"{latest.folder / damaged[0]} is damaged: making a new run")
        elif latest and self._heeds_touch and self._was_touched(case):
            message = (
                f"Run {latest.name} counts as up to date only because of --touch. It was made from "
                "other data, settings or software; 'shoal run' or --forceall makes a new one."
            )
            return Outcome("unchanged", message, latest.name)
        for run in history.held()[-1:]:
            manifest = run.manifest()
            is_since = manifest["previous"] == wanted["previous"]
            if is_since and same_origin(manifest, wanted) and not run.damaged():
                return held(run)
        return None

    def _was_touched(self, case: PlannedCase) -> bool:
        with suppress(OSError, ValueError):
            record = json.loads(self.workspace.stage(case, "touched.json").read_bytes())
            return record == _pretence(case.manifest)
        return False

    def _forget_forced_fits(self) -> None:
        forced = with_downstream(self._planner.forced)
        for key in self.plan.to_fit or ():
            for kind, stage in zip(("least-squares", "fit"), FITS, strict=True):
                if stage in forced:
                    remove(self.workspace.cached(kind, key))
        for stage in FITS:
            for table in (self.workspace.state / STAGES / stage).glob("batch-*.csv"):
                is_in_plan = table.stem in {f"batch-{n + 1}" for n in range(self.plan.batches)}
                if self.plan.to_fit != [] and not is_in_plan:
                    table.unlink()

    def _outcome(self, case: PlannedCase) -> Outcome:
        scenario, settings = self._given[case.name]
        outcome = self._reported(self.workspace.outcome_file(case))
        if outcome is None and "report" not in case.due and scenario.name in self.outcomes:
            return self.outcomes[scenario.name]
        outcome = outcome or self._reported(self.workspace.folder / "outcome.json")
        if outcome is None or outcome.run is None:
            with suppress(InputError):
                if input_hashes(scenario.data, settings) != case.manifest["inputs"]:
                    self.unsettled.append(scenario)
                    return Outcome("bad_input", str(changed_meanwhile(scenario.data)))
        if outcome is None:
            return Outcome("failed", self._why_it_failed())
        message = outcome.message.replace(str(self.workspace.snapshot(case).inputs), case.data)
        for absolute, given in ((case.data, scenario.data), (case.out, scenario.out)):
            message = message.replace(absolute, str(given))
        return outcome._replace(message=message)

    def _reported(self, path: Path) -> Outcome | None:
        return Outcome(*json.loads(path.read_bytes())) if path.exists() else None

    def _why_it_failed(self) -> str:
        if shutil.disk_usage(self.workspace.state).free < NEARLY_FULL_BYTES:
            return explain(OSError(errno.ENOSPC, "No space left on device"))
        return "A step of the workflow was killed, cancelled or could not start."

    def _drop_unused(self) -> None:
        """Kept runs have their own fits, so the cache needs only those of work to come."""
        wanted = set()
        for case in self.plan.cases.values():
            outcome = self.outcomes[self._given[case.name][0].name]
            with suppress(OSError, ValueError, LookupError):
                record = json.loads((self.workspace.stage(case, "ingest") / JOBS_FILE).read_bytes())
                own, every = set(record["stocks"].values()), set(record["jobs"])
                wanted |= {self.workspace.cached("least-squares", key) for key in own}
                # The run that follows a held one crosses much the same bridge.
                if outcome.result not in ("accepted", "unchanged"):
                    keys = every - own if outcome.result == "held" else every
                    wanted |= {self.workspace.cached("fit", key) for key in keys}
        for entry in set((self.workspace.state / CACHE).glob("*")) - wanted:
            remove(entry)
        remove(self.workspace.state / "in-use")  # format 1's record of the cache


def _pretence(manifest: dict[str, Any]) -> dict[str, str]:
    return {"run": manifest["previous"], "stands_for": digest(origin(manifest))}
