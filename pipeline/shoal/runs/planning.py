"""Finding what is out of date, by content and never by time. Nothing here writes."""

import json
import math
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from shoal.errors import InputError
from shoal.runs.history.folder import History
from shoal.runs.history.provenance import digest, file_hash
from shoal.runs.history.stored_run import MANIFEST, STOCKS, StoredRun
from shoal.runs.receipts import condition
from shoal.runs.stages import FITS, READS, with_downstream
from shoal.runs.workspace import JOBS_FILE, Plan, PlannedCase, Workspace
from shoal.settings import Settings

# A job takes seconds to start, about as long as one fit, so it is given several.
MAX_FITS_IN_A_BATCH = 16
_WITH_RECEIPTS = [stage for stage in READS if stage not in (*FITS, "report", "publish")]


@dataclass
class Planner:
    """Fills in a plan. `notes` gathers the damage that it meets.

    forced: stages that the user wants run even if they are up to date
    may_skip_reading: the fits need not be counted beforehand, since one batch takes them all
    """

    workspace: Workspace
    plan: Plan
    forced: Collection[str] = ()
    may_skip_reading: bool = False
    notes: list[str] = field(default_factory=list)
    _offered: dict[str, tuple[StoredRun, str]] = field(default_factory=dict)

    def offer_fits_of(self, history: History) -> None:
        """Let the fits of a folder's last runs stand in for new ones."""
        for run in (*history.held()[-1:], *history.accepted()[-1:]):
            for slug, key in run.manifest()["fits"].items():
                self._offered[key] = run, slug

    def add(self, case: PlannedCase, settings: Settings, needs_new_run: bool) -> None:
        """Find a case's stages that are due. Raises InputError if its input is seen to be bad."""
        case.has_interactions, case.bridge = settings.interactions.is_wanted, _bridge(case)
        absent = set() if case.bridge else {"explain_changes"}
        stale = {each for each in set(_WITH_RECEIPTS) - absent if not self._is_whole(case, each)}
        if "ingest" not in stale:
            case.fits = self._recorded_fits(case)
        if case.fits is None:
            stale.add("ingest")
            case.fits = self._foreseen_fits(case, settings)
        forced = with_downstream(self.forced)
        # A new price reruns `ingest`, but the fits follow only if their own jobs have changed.
        due = (with_downstream(stale) - set(FITS)) | forced
        due |= with_downstream(self._fit_stages(case, forced))
        if needs_new_run or forced:
            due |= {"report", "publish"}
        else:
            due -= {"report", "publish"}
        case.due = [stage for stage in READS if stage in due - absent]
        self.plan.cases[case.name] = case

    def finish(self) -> None:
        """Share the fits among batches."""
        cases = [case for case in self.plan.cases.values() if "fit_mcmc" in case.due]
        if all(case.fits is not None for case in cases):
            keys = dict.fromkeys(key for case in cases for key in case.fits or ())
            is_forced = "fit_mcmc" in with_downstream(self.forced)
            self.plan.to_fit = [key for key in keys if is_forced or not self._has_fit(key)]
            self.plan.batches = max(1, math.ceil(len(self.plan.to_fit) / MAX_FITS_IN_A_BATCH))

    def _is_whole(self, case: PlannedCase, stage: str) -> bool:
        return self._check(self.workspace.stage(case, stage), case.key(stage))

    def _check(self, folder: Path, key: str) -> bool:
        if (found := condition(folder, key)) == "damaged":
            self._note(folder)
        return found == "whole"

    def _note(self, folder: Path) -> None:
        if (note := f"{folder} is damaged, and its work is redone") not in self.notes:
            self.notes.append(note)

    def _recorded_fits(self, case: PlannedCase) -> list[str] | None:
        record = json.loads((self.workspace.stage(case, "ingest") / JOBS_FILE).read_bytes())
        if case.bridge is None:
            return list(record["stocks"].values())
        return list(record["jobs"]) if record["bridge"] == case.bridge else None

    def _foreseen_fits(self, case: PlannedCase, settings: Settings) -> list[str] | None:
        has_any = self._offered or any(self.workspace.cached("fit", "").parent.glob("*"))
        if self.may_skip_reading and not has_any:
            return None
        from shoal.runs.steps.ingest import read_case

        return list(read_case(case, Path(case.data), settings).jobs)

    def _fit_stages(self, case: PlannedCase, forced: Collection[str]) -> set[str]:
        if case.fits is None:
            return set(FITS)
        missing = [key for key in case.fits if "fit_mcmc" in forced or not self._has_fit(key)]
        first = [self._check(self.workspace.cached("least-squares", key), key) for key in missing]
        if not all(first):
            return set(FITS)
        return {"fit_mcmc"} if missing else set()

    def _has_fit(self, key: str) -> bool:
        if key in self.plan.stored:
            return True
        if key in self._offered:
            run, slug = self._offered[key]
            if not run.damaged((f"{STOCKS}/{slug}/",)):
                self.plan.stored[key] = [str(run.folder.absolute()), slug]
                return True
            self._note(run.folder / STOCKS / slug)
        return self._check(self.workspace.cached("fit", key), key)


def _bridge(case: PlannedCase) -> str | None:
    if (previous := case.previous) is None:
        return None
    try:
        previous.check_origin()
    except InputError:  # a damaged run is no ground for comparison
        return None
    before = previous.manifest()
    if all(before[part] == case.manifest[part] for part in ("inputs", "software")):
        return None
    return digest(previous.name, file_hash(previous.folder / MANIFEST))
