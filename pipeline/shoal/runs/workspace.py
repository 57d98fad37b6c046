"""Where the workflow works, and the plan that its rules follow.

    .shoal/stages/RULE/   each rule's output; a scenario's are under stages/scenarios/NAME/
    .shoal/cache/         fits by a hash of all that they depend on, until a kept run holds them
    .shoal/logs/          the jobs' logs
    .shoal/work/ID/       one pass's plan and its copy of the inputs

Each pass has a new ID, so a job that outlives a killed run finds nothing to work on.
"""

import json
import os
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from shoal.runs.history.provenance import digest
from shoal.runs.history.stored_run import STOCKS, StoredRun, write_json
from shoal.runs.receipts import verified
from shoal.runs.stages import stage_key
from shoal.settings import Settings

# Tells the Snakefile and the steps, here and on a cluster's nodes, which pass they belong to.
WORKSPACE_VARIABLE = "SHOAL_WORKSPACE"
STAGES, CACHE, LOGS, WORK = "stages", "cache", "logs", "work"
JOBS_FILE = "fits.json"
LONE = ""  # the name of the case when there are no scenarios


@dataclass
class PlannedCase:
    """One scenario's part of the plan. Its paths are absolute.

    manifest: that of the run that is wanted
    due: the stages that must run
    bridge: names the last accepted run, if its data or software differ, and is otherwise None
    fits: keys of the fits that it needs, or None if only `ingest` will tell
    """

    name: str
    data: str
    out: str
    manifest: dict[str, Any]
    due: list[str] = field(default_factory=list)
    bridge: str | None = None
    fits: list[str] | None = None
    has_interactions: bool = False

    @property
    def within(self) -> Path:
        """Its place within the folders of stages and logs."""
        return Path("scenarios", self.name) if self.name else Path()

    @property
    def previous(self) -> StoredRun | None:
        """The last accepted run, if there is one."""
        name = self.manifest["previous"]
        return StoredRun(Path(self.out, "history", name)) if name else None

    def key(self, stage: str) -> str:
        """A name for all that a stage's result depends on."""
        if stage == "explain_changes":
            return digest(self.key("risk_aversion"), self.bridge)
        if stage == "interactions" and not self.has_interactions:
            return "off"
        return stage_key(stage, self.manifest)


@dataclass
class Plan:
    """The work of one pass.

    root: the path from Snakemake's working folder to `.shoal`
    to_fit: keys of the fits to make, or None for all that `ingest` asks for
    stored: for each fit that a kept run holds, that run's folder and the stock's name in it
    """

    root: str
    has_scenarios: bool
    cases: dict[str, PlannedCase] = field(default_factory=dict)
    to_fit: list[str] | None = None
    batches: int = 1
    stored: dict[str, list[str]] = field(default_factory=dict)

    def batch(self, number: int, keys: list[str]) -> list[str]:
        """The share of some keys that falls to a batch. Batches count from 1."""
        return keys[number - 1 :: self.batches]


@dataclass(frozen=True)
class Workspace:
    """The folder of one pass."""

    folder: Path

    @classmethod
    def current(cls) -> Self | None:
        """The one that this process was started for, if any."""
        folder = os.environ.get(WORKSPACE_VARIABLE)
        return cls(Path(folder)) if folder else None

    @property
    def state(self) -> Path:
        """The folder `.shoal`."""
        return self.folder.parent.parent

    @cached_property
    def plan(self) -> Plan:
        """The plan that `write_plan` left."""
        tree = json.loads((self.folder / "plan.json").read_bytes())
        cases = {name: PlannedCase(**case) for name, case in tree["cases"].items()}
        return Plan(**tree | {"cases": cases})

    def write_plan(self, plan: Plan) -> None:
        """Leave the plan for the jobs."""
        write_json(asdict(plan), self.folder / "plan.json")

    def snapshot(self, case: PlannedCase) -> StoredRun:
        """The copy of a case's inputs and settings on which all its steps work."""
        return StoredRun(self.folder / "cases" / (case.name or "run"))

    def settings(self, case: PlannedCase) -> Settings:
        """A case's settings."""
        return self.snapshot(case).given_settings()

    def outcome_file(self, case: PlannedCase) -> Path:
        """Where a case's `publish`, or a step of it that fails, says how it ended."""
        return self.snapshot(case).folder / "outcome.json"

    def stage(self, case: PlannedCase, stage: str) -> Path:
        """The folder of a stage's output."""
        return self.state / STAGES / case.within / stage

    def result(self, case: PlannedCase, stage: str) -> Path:
        """The same, once it is seen to be whole and to belong to this pass's data and settings."""
        return verified(self.stage(case, stage), case.key(stage))

    def batch_table(self, stage: str, batch: int) -> Path:
        """The estimates of the stocks that a batch last fitted."""
        return self.state / STAGES / stage / f"batch-{batch}.csv"

    def cached(self, kind: str, key: str) -> Path:
        """Where a new `fit`, or its `least-squares` stage, is kept."""
        return self.state / CACHE / f"{kind}-{key}"

    def fit_folder(self, key: str) -> Path:
        """The folder that holds a fit, once that is seen to be whole."""
        if key not in self.plan.stored:
            return verified(self.cached("fit", key), key)
        run, slug = self.plan.stored[key]
        if StoredRun(Path(run)).damaged((f"{STOCKS}/{slug}/",)):
            raise OSError(f"{Path(run, STOCKS, slug)} is damaged. Run again, and it is refitted.")
        return Path(run, STOCKS, slug)

    def jobs(self) -> dict[str, str]:
        """The job of each fit that this pass must make, as JSON, by its key."""
        found: dict[str, str] = {}
        for case in self.plan.cases.values():
            if "fit_mcmc" in case.due:
                found |= json.loads((self.result(case, "ingest") / JOBS_FILE).read_bytes())["jobs"]
        return found if self.plan.to_fit is None else {key: found[key] for key in self.plan.to_fit}
