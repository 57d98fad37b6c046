"""Repeating a kept run from scratch, to check that it gives the same numbers."""

import tempfile
from contextlib import suppress
from pathlib import Path

from shoal.errors import InputError
from shoal.runs.changes.inputs import settings_changes
from shoal.runs.changes.reference_points import read_points, shifts
from shoal.runs.history.folder import History
from shoal.runs.history.stored_run import StoredRun
from shoal.runs.scenarios import Scenario
from shoal.runs.status import Journal
from shoal.runs.workflow import Request, run_workflow
from shoal.wording import listed


def repeat(run: StoredRun, into: Path | None, cores: int | None) -> tuple[bool, str]:
    """Whether every table comes out the same to the last digit, and an account of that."""
    run.check_origin()
    if into is not None and into.exists() and (into.is_file() or any(into.iterdir())):
        raise InputError(f"--into {into}: already in use. Give a new or empty folder.")
    with tempfile.TemporaryDirectory() as scratch:
        out = into or Path(scratch)
        scenario = Scenario(run.inputs, out, run.settings_file, changes=run.former_defaults())
        request = Request(scenario, cores=cores)
        outcome = run_workflow(request, Journal(out, is_quiet=False))
        if outcome.run is None:
            return False, f"Run {run.name} could not be repeated. {outcome.message}"
        return _verdict(run, History(out).find(outcome.run))


def _verdict(run: StoredRun, again: StoredRun) -> tuple[bool, str]:
    before, after = _table_hashes(run), again.hashes()
    different = [name for name, recorded in before.items() if after.get(name) != recorded]
    if not different:
        return (
            True,
            f"Run {run.name} gave the same numbers: its {len(before)} tables are identical.",
        )
    lines = [f"Run {run.name} gave other numbers in {listed(different)}."]
    changes = settings_changes(run.manifest(), again.manifest())
    known = changes[changes["previous"] != "not set"].to_numpy()
    lines += [f"  {key} was {was}, and is now {now}" for key, was, now in known]
    with suppress(InputError):
        moved = shifts(read_points(run), read_points(again)).dropna(subset=["previous", "current"])
        lines.append(
            f"Of {len(moved):,} reference points, {moved['beyond_error'].sum():,} moved by more "
            "than their Monte Carlo error."
        )
    if changes.empty:
        lines.append("The software is the same. Another kind of processor can round differently.")
    return False, "\n".join(lines)


def _table_hashes(run: StoredRun) -> dict[str, str]:
    """The tables of changes are left out, since they describe two runs."""
    return {
        name: recorded
        for name, recorded in run.manifest()["files"].items()
        if name.endswith(".csv") and "/" not in name and not name.startswith("changes")
    }
