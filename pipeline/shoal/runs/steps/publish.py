"""Taking a finished run into the history, and showing it at the top of the results."""

from pathlib import Path

from shoal.runs.history.folder import History
from shoal.runs.history.snapshot import changed_meanwhile, input_hashes
from shoal.runs.history.stored_run import StoredRun, write_json
from shoal.runs.outcome import Outcome, held
from shoal.runs.workspace import PlannedCase, Workspace


def publish(workspace: Workspace, case: PlannedCase) -> None:
    """Keep the run that `report` wrote or, if none was needed, restore the latest one's copies."""
    history = History(Path(case.out))
    for path in history.top().update():
        print(f"{history.folder / path} was damaged, and is restored")
    if "report" in case.due:
        write_json(_kept(workspace, case, history), workspace.outcome_file(case))
    latest = history.latest()
    write_json({"latest": latest.name if latest else None}, workspace.stage(case, "published.json"))


def _kept(workspace: Workspace, case: PlannedCase, history: History) -> Outcome:
    staged, data = StoredRun(workspace.stage(case, "report")), Path(case.data)
    settings = workspace.settings(case)
    if input_hashes(data, settings) != case.manifest["inputs"]:
        raise changed_meanwhile(data)
    is_own = all(staged.manifest()[part] == case.manifest[part] for part in ("created", "settings"))
    if not is_own or staged.damaged():
        raise OSError(f"{staged.folder} is damaged. Run again, and it is made anew.")
    # Keeping makes the files read-only, and Snakemake would refuse to replace any that stayed.
    run = history.keep(StoredRun(staged.folder.rename(workspace.snapshot(case).folder / "run")))
    if run.manifest()["objections"]:
        return held(run)
    return Outcome("accepted", f"Run {run.name}: {history.folder / 'report.html'}", run.name)
