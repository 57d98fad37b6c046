"""The folder in which Snakemake works, and the plan that its rules follow.

Each pass of the workflow gets a new folder, so it never meets the locks or half-written files of
one that was killed. Fits and advice outlive it in a cache, each under a hash of all that it
depends on. Paths are relative to the workspace, which keeps users' own paths out of the rules.
"""

import json
import os
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from shoal.runs.history.provenance import digest
from shoal.runs.history.stored_run import StoredRun, write_json

# Tells the Snakefile, here and on a cluster's nodes, that a workspace has been prepared.
WORKSPACE_VARIABLE = "SHOAL_WORKSPACE"
CACHE = Path("../../cache")
PLAN = Path("plan.json")
LOGS = Path("logs")
CASES = Path("cases")


def cached(key: str) -> Path:
    """Where the fit or advice with this key is kept."""
    return CACHE / key


def job_file(key: str) -> Path:
    """Where the planning step leaves all that is needed to compute a key."""
    return Path("jobs", key)


def prepared_workspace() -> str | None:
    """The workspace that this process was started for, if any."""
    return os.environ.get(WORKSPACE_VARIABLE)


@dataclass(frozen=True)
class Case:
    """One scenario's part of the workspace."""

    folder: Path

    @property
    def staged(self) -> StoredRun:
        """The new run, which starts as a copy of the inputs and settings."""
        return StoredRun(self.folder / "run")

    @property
    def previous_link(self) -> Path:
        """A link to the last accepted run, if there is one."""
        return self.folder / "previous"

    @property
    def previous(self) -> StoredRun | None:
        """The last accepted run, if there is one."""
        return StoredRun(self.previous_link.resolve()) if self.previous_link.exists() else None

    @property
    def verdict(self) -> Path:
        """Written last, as JSON: the problems that the user must mend, or an empty list."""
        return self.folder / "verdict.json"


@dataclass(frozen=True)
class CasePlan:
    """Keys of the advice that a case needs.

    `bridge` holds a cause and a key for each step from the last accepted run to this one. The key
    is None where the data and settings of a step do not go together.
    """

    advice: str
    interactions: str | None
    bridge: list[tuple[str, str | None]]

    def all_keys(self) -> list[str]:
        """Every key, once."""
        keys = [self.advice, self.interactions, *(key for _, key in self.bridge)]
        return list(dict.fromkeys(key for key in keys if key))


@dataclass(frozen=True)
class Plan:
    """The work of one pass, for all cases whose inputs are valid."""

    cases: dict[str, CasePlan]
    fits: dict[str, dict[str, str]]  # for each key of advice, the key of each species' fit
    batches: list[list[str]]  # keys of the fits that the cache lacks

    def write(self) -> None:
        """Save the plan in the workspace, which is the current folder."""
        write_json(asdict(self), PLAN)

    @classmethod
    def read(cls, workspace: Path = Path()) -> Self:
        """The plan of a workspace."""
        tree = json.loads((workspace / PLAN).read_bytes())
        cases = {name: CasePlan(**case) for name, case in tree["cases"].items()}
        return cls(cases, tree["fits"], tree["batches"])

    def batches_for(self, advice: str) -> list[int]:
        """The batches that hold the fits of some advice."""
        needed = set(self.fits[advice].values())
        return [number for number, batch in enumerate(self.batches) if needed & set(batch)]


def record_use(state: Path, scenario: str, is_held: bool, plan: Plan, case: str) -> None:
    """Note the keys behind a scenario's new run, in place of those behind its last one."""
    own = plan.cases[case]
    accepted, held = (state / "in-use" / f"{digest(scenario, each)}.json" for each in (False, True))
    # The run that follows a held one crosses much the same bridge.
    advice = own.all_keys() if is_held else [own.advice, own.interactions or own.advice]
    write_json(_with_fits(advice, plan), held if is_held else accepted)
    if not is_held:
        held.unlink(missing_ok=True)


def _with_fits(advice: list[str], plan: Plan) -> list[str]:
    return [*advice, *(key for each in advice for key in plan.fits[each].values())]


def drop_unused(state: Path, plan: Plan, unfinished: list[str]) -> None:
    """Delete what no scenario's last run, nor an unfinished case, rests on.

    Kept runs have their own copies.
    """
    wanted = [
        key for name, own in plan.cases.items() if name in unfinished for key in own.all_keys()
    ]
    in_use = set(_with_fits(wanted, plan))
    for record in (state / "in-use").glob("*.json"):
        in_use.update(json.loads(record.read_bytes() or "[]"))
    trash = state / "work" / "trash"
    trash.mkdir(parents=True, exist_ok=True)
    for entry in (state / CACHE.name).glob("*"):
        if entry.name not in in_use:
            entry.rename(trash / entry.name)  # so that a kill cannot leave half an entry
    shutil.rmtree(trash)
