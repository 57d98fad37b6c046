"""Fitting all stocks of a fishery, spread over the cores."""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from shoal.ingest.data import FisheryData
from shoal.settings import Settings
from shoal.stocks.fit import failed_fit, fit_stock
from shoal.stocks.job import METHODS, StockJob, stock_jobs
from shoal.stocks.result import StockFit, StockFits

_DIED = "its process was killed, perhaps for lack of memory"


def fit_stocks(
    data: FisheryData,
    settings: Settings | None = None,
    cores: int = 1,
    methods: tuple[str, ...] = METHODS,
) -> StockFits:
    """Fit every stock by "lsq", "mcmc" or both. The results do not depend on `cores`.

    With several cores, a script must guard its work with `if __name__ == "__main__":`.
    """
    jobs, flags = stock_jobs(data, settings or Settings(), methods)
    return StockFits({fit.species: fit for fit in completed(jobs.values(), cores)}, flags)


def completed(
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
