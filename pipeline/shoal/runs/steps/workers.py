"""Sharing a batch of stocks among the cores of one job."""

import multiprocessing
import tempfile
from collections.abc import Callable
from multiprocessing.process import BaseProcess
from pathlib import Path

from shoal.runs.receipts import condition
from shoal.runs.workspace import Workspace

Work = Callable[[Workspace, str, str], None]  # given a fit's key and its job as JSON


def fill_cache(workspace: Workspace, kind: str, work: Work, batch: int, cores: int) -> list[str]:
    """Do the work of those stocks of a batch that an earlier try has not. Returns all its keys."""
    jobs = workspace.jobs()
    keys = workspace.plan.batch(batch, list(jobs))

    def undone() -> dict[str, str]:
        return {k: jobs[k] for k in keys if condition(workspace.cached(kind, k), k) != "whole"}

    todo, claims = undone(), Path(tempfile.mkdtemp(dir=workspace.folder))
    arguments = (workspace, work, todo, claims)
    # This process works too, which saves one's memory.
    workers = [_started(arguments) for _ in range(min(cores, len(todo)) - 1)]
    _do_unclaimed(*arguments)
    for worker in workers:
        worker.join()
    if missing := undone():
        raise ChildProcessError(
            f"a process ended with {len(missing)} of the fits undone, perhaps for lack of memory"
        )
    return keys


def _started(arguments: tuple[object, ...]) -> BaseProcess:
    """A fork shares the imported packages. Where there is none, a new Python imports them again."""
    try:
        fork = multiprocessing.get_context("fork").Process(None, _do_unclaimed, None, arguments)
        fork.daemon = True
        fork.start()
    except (ValueError, OSError, AttributeError, NotImplementedError):
        fresh = multiprocessing.get_context("spawn").Process(None, _do_unclaimed, None, arguments)
        fresh.daemon = True
        fresh.start()
        return fresh
    return fork


def _do_unclaimed(workspace: Workspace, work: Work, jobs: dict[str, str], claims: Path) -> None:
    for key, job in jobs.items():
        try:
            (claims / key).mkdir()
        except FileExistsError:
            continue
        work(workspace, key, job)
