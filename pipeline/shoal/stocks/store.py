"""A stock's fit on disk: posterior.nc in ArviZ's layout, and all the rest in fit.json."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shoal import __version__
from shoal.errors import InputError
from shoal.files import replacing, write_table
from shoal.flags import Flag
from shoal.stocks.job import StockJob
from shoal.stocks.netcdf import read_draws, write_draws
from shoal.stocks.refit import Refit
from shoal.stocks.result import StockFit, StockFits

FORMAT_VERSION = 2
FIT_FILE, POSTERIOR_FILE = "fit.json", "posterior.nc"
STOCK_TABLES = (
    "trajectories",
    "index_fits",
    "prior_posterior",
    "diagnostics",
    "diagnostic_series",
    "growth_models",
    "stock_summary",
    "production_curve",
    "index_statistics",
    "retrospective",
    "sensitivity",
)


def save_fit(fit: StockFit, folder: Path) -> None:
    """Write a fit into its own folder, in place of any that is there."""
    if fit.posterior:
        write_draws(fit.job, fit.posterior, fit.refits, folder / POSTERIOR_FILE)
    else:
        (folder / POSTERIOR_FILE).unlink(missing_ok=True)
    tables = {"parameters": fit.parameters} | fit.tables
    tree = {
        "format_version": FORMAT_VERSION,
        "job": json.loads(fit.job.to_json()),
        "has_posterior": fit.posterior is not None,
        "flags": fit.flags,
        "tables": {name: _as_lists(table) for name, table in tables.items()},
    }
    with replacing(folder / FIT_FILE) as draft:
        draft.write_text(json.dumps(tree, allow_nan=False, separators=(",", ":")), encoding="utf-8")


def load_fit(folder: str | Path) -> StockFit:
    """Open a stored fit, exactly as it was saved by this or an earlier release.

    Args:
        folder: A stock's folder under `stocks/` in the results.

    Returns:
        The fit, with its draws, tables and flags.

    Example:
        >>> shoal.load_fit("results/stocks/hake").summary()  # doctest: +SKIP
    """
    path = Path(folder) / FIT_FILE
    try:
        tree = json.loads(path.read_text(encoding="utf-8"))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(f"{path}: no whole fit is there. Give a folder under stocks/.") from None
    if tree["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later Shoal than {__version__}. Upgrade.")
    job = StockJob.from_json(json.dumps(tree["job"]))
    posterior, refits = None, dict[str, Refit]()
    if tree["has_posterior"]:
        posterior, refits = read_draws(path.with_name(POSTERIOR_FILE))
    tables = {name: _from_lists(columns) for name, columns in tree["tables"].items()}
    flags = tuple(Flag(*flag) for flag in tree["flags"])
    return StockFit(job, posterior, tables.pop("parameters"), tables, flags, refits)


def write_fit_tables(fits: Mapping[str, StockFit], out: Path) -> None:
    """Write parameters.csv and the other tables of all stocks, and remove any that are stale."""
    tables = StockFits(fits).tables
    for name in ("parameters", *STOCK_TABLES):
        if name in tables:
            write_table(tables[name], out / f"{name}.csv")
        else:
            (out / f"{name}.csv").unlink(missing_ok=True)


def _as_lists(table: pd.DataFrame) -> dict[str, Any]:
    """JSON has no NaN or infinity, so those are written as text."""
    return {
        name: {
            "type": str(column.dtype),
            "values": [
                value if not isinstance(value, float) or np.isfinite(value) else str(value)
                for value in column.tolist()
            ],
        }
        for name, column in table.items()
    }


def _from_lists(columns: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame({n: pd.Series(c["values"], dtype=c["type"]) for n, c in columns.items()})
