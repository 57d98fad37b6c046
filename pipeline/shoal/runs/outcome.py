"""How a run ended."""

import errno
from typing import Literal, NamedTuple

from shoal.runs.history.stored_run import StoredRun

Result = Literal["failed", "bad_input", "held", "accepted", "unchanged"]
# Worst first: the first of these among a workflow's scenarios stands for the whole.
EXIT_STATUS: dict[Result, int] = {
    "failed": 1,
    "bad_input": 2,
    "held": 3,
    "accepted": 0,
    "unchanged": 0,
}


class Outcome(NamedTuple):
    """`run` names the run that was made or found up to date, if there is one."""

    result: Result
    message: str
    run: str | None = None


def unchanged(latest: StoredRun) -> Outcome:
    """The outcome when the latest run is up to date."""
    return Outcome("unchanged", f"Nothing to do: run {latest.name} is up to date.", latest.name)


def held(run: StoredRun) -> Outcome:
    """The outcome of a run that an acceptance rule held back."""
    lines = [
        f"Run {run.name} is held back:",
        *(f"  {objection}" for objection in run.manifest()["objections"]),
        f"Read {run.folder / 'report.html'}. If it is sound: shoal history accept {run.number}",
    ]
    return Outcome("held", "\n".join(lines), run.name)


def overall(outcomes: dict[str, Outcome]) -> Outcome:
    """One outcome for all scenarios, given each by its name."""
    if list(outcomes) == [""]:
        return outcomes[""]
    results = {outcome.result for outcome in outcomes.values()}
    message = "\n".join(f"{name}: {outcome.message}" for name, outcome in outcomes.items())
    return Outcome(next(result for result in EXIT_STATUS if result in results), message)


def explain(error: BaseException) -> str:
    """A failure that is not the input's fault, in one line."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"The disk is full ({error.strerror}). Free some space, and run again."
    if isinstance(error, PermissionError) and error.filename:
        path = error.filename2 or error.filename
        return f"{path}: {error.strerror}. If another program has it open, close it and run again."
    return f"{type(error).__name__}: {error}"
