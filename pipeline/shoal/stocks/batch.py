"""Fitting all stocks of a fishery, spread over the cores."""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from shoal.files import slugs, write_table
from shoal.flags import Flag
from shoal.ingest.data import DataLike, FisheryData, as_data
from shoal.progress import report_task, showing
from shoal.settings import Settings
from shoal.settings.file import SettingsLike, as_settings
from shoal.stocks.fit import failed_fit, fit_stock
from shoal.stocks.job import METHODS, StockJob, stock_jobs
from shoal.stocks.result import StockFit, StockFits
from shoal.stocks.store import FIT_FILE, POSTERIOR_FILE, save_fit, write_fit_tables

_DIED = "its process was killed, perhaps for lack of memory"


def fit_stocks(
    data: DataLike,
    settings: SettingsLike = None,
    cores: int = 1,
    methods: tuple[str, ...] = METHODS,
    progress: bool | None = None,
) -> StockFits:
    """Fit every stock that can be fitted.

    Args:
        data: From `read_data`, or the folder or data frames that it takes.
        settings: `Settings`, or a dict laid out as config.yaml is.
        cores: How many stocks to fit at once; the results do not depend on it. With several, a
            script must guard its work with `if __name__ == "__main__":`.
        methods: "lsq" for least squares, "mcmc" for the posterior, or both.
        progress: Whether to show how far the fits are. By default, long ones do in a terminal or
            notebook.

    Returns:
        By species. A stock that fails has a `fit_failed` flag, and costs the others nothing.

    Example:
        >>> fits = shoal.fit_stocks(shoal.read_data("data/raw"), {"mcmc": {"min_ess": 1000}})
        >>> fits.parameters
    """
    options, fits = as_settings(settings), {}
    jobs, flags = stock_jobs(as_data(data, options), options, methods)
    with showing(progress):
        report_task(f"Fitted 0 of {len(jobs)}")
        for fit in fit_in_parallel(jobs.values(), cores):
            fits[fit.species] = fit
            report_task(f"Fitted {len(fits)} of {len(jobs)}")
    return StockFits(fits, flags)


def fit_in_parallel(
    jobs: Iterable[StockJob], cores: int, work: Callable[[StockJob], StockFit] = fit_stock
) -> Iterator[StockFit]:
    """The fits as they finish. A stock whose process dies costs the others nothing."""
    largest_first = sorted(jobs, key=lambda job: -len(job.series.catch) * len(job.series.indices))
    if min(cores, len(largest_first)) <= 1:
        yield from map(work, largest_first)
        return
    unfinished: list[StockJob] = []
    yield from _in_processes(largest_first, cores, work, unfinished)
    for job in unfinished:
        died: list[StockJob] = []
        yield from _in_processes([job], 1, work, died)
        yield from (failed_fit(job, _DIED) for job in died)


def _in_processes(
    jobs: list[StockJob], cores: int, work: Callable[[StockJob], StockFit], lost: list[StockJob]
) -> Iterator[StockFit]:
    """One dead process ends the whole pool, whose unfinished jobs are added to `lost`."""
    pool = ProcessPoolExecutor(min(cores, len(jobs)), multiprocessing.get_context("spawn"))
    try:
        futures = {pool.submit(work, job): job for job in jobs}
        for future in as_completed(futures):
            try:
                yield future.result()
            except BrokenProcessPool:
                lost.append(futures[future])
    finally:
        pool.shutdown(cancel_futures=True)


def fit_into(
    out: Path,
    data: FisheryData,
    settings: Settings,
    methods: tuple[str, ...],
    cores: int,
    on_fit: Callable[[StockFit, int, int], None],
) -> list[Flag]:
    """Write the stocks' folders, tables and flags. `on_fit` gets (fit, number, total)."""
    jobs, flags = stock_jobs(data, settings, methods)
    folders = {species: out / "stocks" / slug for species, slug in slugs(list(jobs)).items()}
    fits = {}
    for fit in fit_in_parallel(jobs.values(), cores, partial(_fit_and_save, folders)):
        fits[fit.species] = fit
        on_fit(fit, len(fits), len(jobs))
    is_saved = {folders[name] for name, fit in fits.items() if not fit.parameters.empty}
    for stale in {path.parent for path in out.glob(f"stocks/*/{FIT_FILE}")} - is_saved:
        _remove_fit(stale)
    all_flags = [*data.flags, *StockFits(fits, flags).flags]
    write_fit_tables(fits, out)
    write_table(pd.DataFrame(all_flags, columns=Flag._fields), out / "flags.csv")
    return all_flags


def _fit_and_save(folders: dict[str, Path], job: StockJob) -> StockFit:
    """Draws go straight to disk, so that memory does not grow with the number of stocks."""
    fit = fit_stock(job)
    save_fit(fit, folders[fit.species])
    return replace(fit, posterior=None)


def _remove_fit(folder: Path) -> None:
    for name in (POSTERIOR_FILE, FIT_FILE):
        (folder / name).unlink(missing_ok=True)
    if not any(folder.iterdir()):
        folder.rmdir()
