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
from shoal.stocks.posterior import Posterior
from shoal.stocks.result import StockFit, StockFits

FORMAT_VERSION = 1
FIT_FILE, POSTERIOR_FILE = "fit.json", "posterior.nc"
STOCK_TABLES = (
    "trajectories",
    "index_fits",
    "prior_posterior",
    "diagnostics",
    "diagnostic_series",
    "growth_models",
)
_OWN = ("r", "K", "initial_depletion", "shape", "process_variance")
_PER_INDEX = ("q", "observation_variance")
_DERIVED = ("msy", "bmsy", "fmsy", "b_over_bmsy", "f_over_fmsy")
_DRAW = ("chain", "draw")


def save_fit(fit: StockFit, folder: Path) -> None:
    """Write a fit into its own folder, in place of any that is there."""
    if fit.posterior:
        _write_posterior(fit.posterior, fit, folder / POSTERIOR_FILE)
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
        draft.write_text(json.dumps(tree, allow_nan=False), encoding="utf-8")


def load_fit(folder: str | Path) -> StockFit:
    """The fit in a folder under stocks/, exactly as it was saved."""
    path = Path(folder) / FIT_FILE
    try:
        tree = json.loads(path.read_text(encoding="utf-8"))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(f"{path}: no whole fit is there. Give a folder under stocks/.") from None
    if tree["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later Shoal than {__version__}. Upgrade.")
    job = StockJob.from_json(json.dumps(tree["job"]))
    posterior = _read_posterior(path.with_name(POSTERIOR_FILE)) if tree["has_posterior"] else None
    tables = {name: _from_lists(columns) for name, columns in tree["tables"].items()}
    flags = tuple(Flag(*flag) for flag in tree["flags"])
    return StockFit(job, posterior, tables.pop("parameters"), tables, flags)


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


def _write_posterior(posterior: Posterior, fit: StockFit, path: Path) -> None:
    import xarray as xr

    values, indices = posterior.parameters, [index.name for index in fit.series.indices]
    quantities = posterior.quantities(fit.series)
    variables: dict[str, Any] = {name: (_DRAW, values[name]) for name in _OWN if name in values}
    variables |= {name: (_DRAW, quantities[name]) for name in _DERIVED}
    chains, draws, years = posterior.biomass.shape
    coords = {"chain": range(chains), "draw": range(draws)}
    coords["year"] = range(posterior.first_year, posterior.first_year + years)
    variables["biomass"] = ((*_DRAW, "year"), posterior.biomass)
    for name in _PER_INDEX if indices else ():
        stacked = np.stack([values[f"{name}[{index}]"] for index in indices], axis=-1)
        variables[name] = ((*_DRAW, "index"), stacked)
    attributes = {"species": fit.species, "inference_library": "shoal"}
    dataset = xr.Dataset(variables, coords | ({"index": indices} if indices else {}), attributes)
    with replacing(path) as draft:
        # HDF5 can crash on a full disk, so the file is built in memory.
        draft.write_bytes(dataset.to_netcdf(group="posterior", engine="h5netcdf"))


def _read_posterior(path: Path) -> Posterior:
    import h5py  # xarray would take ten times as long, for each stock of each run

    with h5py.File(path, locking=False) as file:
        group = file["posterior"]
        values = {name: group[name][()] for name in _OWN if name in group}
        for name in _PER_INDEX if "index" in group else ():
            columns = zip(group["index"].asstr(), np.moveaxis(group[name][()], -1, 0), strict=True)
            values |= {f"{name}[{index}]": column.copy() for index, column in columns}
        return Posterior(int(group["year"][0]), values, group["biomass"][()])
