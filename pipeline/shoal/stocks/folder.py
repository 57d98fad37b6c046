"""Fitting every stock into a folder of results, without the workflow."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from shoal.files import slugs, write_table
from shoal.flags import Flag
from shoal.ingest.data import FisheryData
from shoal.settings import Settings
from shoal.stocks.batch import completed
from shoal.stocks.fit import fit_stock
from shoal.stocks.job import StockJob, stock_jobs
from shoal.stocks.result import StockFit, StockFits
from shoal.stocks.store import FIT_FILE, POSTERIOR_FILE, save_fit, write_fit_tables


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
    for fit in completed(jobs.values(), cores, partial(_fit_and_save, folders)):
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
