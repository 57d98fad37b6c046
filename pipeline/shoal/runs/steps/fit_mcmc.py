"""Fitting a batch of stocks into the cache."""

import multiprocessing
import tempfile
import traceback
from pathlib import Path

from shoal.runs.history.stored_run import flush_all
from shoal.runs.outcome import explain
from shoal.runs.workspace import CACHE, Plan, cached, job_file
from shoal.stocks.fit import failed_fit, fit_stock
from shoal.stocks.job import StockJob
from shoal.stocks.store import save_fit


def fit(batch: str, cores: str) -> None:
    """Fit those stocks of a batch that an earlier try has not."""
    keys = [key for key in Plan.read().batches[int(batch)] if not cached(key).exists()]
    CACHE.mkdir(exist_ok=True)
    # Forks share the imported packages, and this process works too, which saves one's memory.
    context = multiprocessing.get_context("fork")
    claims = Path(tempfile.mkdtemp(dir=Path()))
    forks = [
        context.Process(target=_fit_unclaimed, args=(keys, claims), daemon=True)
        for _ in range(min(int(cores), len(keys)) - 1)
    ]
    for fork in forks:
        fork.start()
    _fit_unclaimed(keys, claims)
    for fork in forks:
        fork.join()
    if missing := [key for key in keys if not cached(key).exists()]:
        raise ChildProcessError(
            f"a process ended with {len(missing)} of the fits undone, perhaps for lack of memory"
        )


def _fit_unclaimed(keys: list[str], claims: Path) -> None:
    for key in keys:
        try:
            (claims / key).mkdir()
        except FileExistsError:
            continue
        _fit_one(key)


def _fit_one(key: str) -> None:
    job = StockJob.from_json(job_file(key).read_text(encoding="utf-8"))
    try:
        fitted = fit_stock(job)
    except (OSError, MemoryError, ImportError):  # another try may succeed
        raise
    except Exception as error:  # one stock's fault must not cost the others their advice
        traceback.print_exc()
        fitted = failed_fit(job, explain(error))
    draft = Path(tempfile.mkdtemp(dir=Path())) / key
    save_fit(fitted, draft)
    flush_all(draft)
    if not cached(key).exists():  # the job of a killed run may have got there first
        draft.rename(cached(key))
