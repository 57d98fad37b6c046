"""posterior.nc: a stock's draws and data, in the groups that ArviZ expects."""

from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.files import replacing
from shoal.stocks.job import StockJob
from shoal.stocks.posterior import Posterior
from shoal.stocks.refit import Refit
from shoal.stocks.series.observations import StockSeries

_DERIVED = ("msy", "bmsy", "fmsy", "b_over_bmsy", "f_over_fmsy")
_DRAW = ("chain", "draw")
_REFIT = "refit_"

Group = dict[str, tuple[Any, ...]]  # dimensions, values and perhaps attributes, by variable


def write_draws(job: StockJob, posterior: Posterior, refits: dict[str, Refit], path: Path) -> None:
    """Write the posterior, the data, each refit and, on request, the log-likelihood."""
    import xarray as xr

    series, quantities = job.series, posterior.quantities(job.series)
    derived: Group = {name: (_DRAW, quantities[name]) for name in _DERIVED}
    groups = {"posterior": _draws(posterior) | derived, "constant_data": _catches(series)}
    if series.indices:
        groups["observed_data"] = _observed(series)
    if series.indices and job.diagnostics.log_likelihood:
        groups["log_likelihood"] = _log_likelihood(posterior, series)
    attributes = {"species": series.species, "inference_library": "shoal"}
    datasets = {name: xr.Dataset(group, attrs=attributes) for name, group in groups.items()}
    if series.indices:
        datasets["observed_data"] = datasets["observed_data"].set_coords(
            ["index", "year", "timing"]
        )
    for number, (name, refit) in enumerate(refits.items(), start=1):
        own = {"alternative": name, "effective_size": refit.effective_size}
        datasets[f"{_REFIT}{number}"] = xr.Dataset(_draws(refit.posterior), attrs=own)
    with replacing(path) as draft:
        # HDF5 can crash on a full disk, so the file is built in memory.
        draft.write_bytes(xr.DataTree.from_dict(datasets).to_netcdf(engine="h5netcdf"))


def _draws(posterior: Posterior) -> Group:
    chains, draws, years = posterior.biomass.shape
    group: Group = _numbered(chain=chains, draw=draws)
    group["year"] = ("year", posterior.first_year + np.arange(years))
    by_index: dict[str, dict[str, Floats]] = {}
    for name, values in posterior.parameters.items():
        quantity, _, index = name.partition("[")
        if index:
            by_index.setdefault(quantity, {})[index[:-1]] = values
        else:
            group[name] = (_DRAW, values)
    for quantity, columns in by_index.items():
        group["index"] = ("index", list(columns))
        group[quantity] = ((*_DRAW, "index"), np.stack(list(columns.values()), axis=-1))
    group["biomass"] = ((*_DRAW, "year"), _compact(posterior.biomass))
    last = posterior.first_year + years - 1
    starts = {"process_error": last, "later_biomass": last + 1}
    for name, states in posterior.latent.items():
        axis, start = f"{name}_year", starts.get(name, posterior.first_year)
        group[axis] = (axis, start + np.arange(states.shape[-1]))
        group[name] = ((*_DRAW, axis), _compact(states))
    return group


def _numbered(**sizes: int) -> Group:
    return {name: (name, np.arange(size)) for name, size in sizes.items()}


def _compact(states: Floats) -> np.ndarray:
    """In single precision, where that loses nothing."""
    single = states.astype(np.float32)
    return single if np.array_equal(single, states) else states


def _catches(series: StockSeries) -> Group:
    return {"year": ("year", list(series.years)), "catch": ("year", np.array(series.catch, float))}


def _observed(series: StockSeries) -> Group:
    data, values = series.observations(), np.concatenate([i.values for i in series.indices])
    columns = {
        "log_index": np.log(values),
        "index": [series.indices[number].name for number in data.series],
        "year": series.first_year + data.year,
        "timing": data.timing,
    }
    return _numbered(observation=len(values)) | {n: ("observation", v) for n, v in columns.items()}


def _log_likelihood(posterior: Posterior, series: StockSeries) -> Group:
    from shoal.stocks.state_space.predictions import log_likelihoods

    chains, draws, _ = posterior.biomass.shape
    values = log_likelihoods(posterior, series).reshape(chains, draws, -1).astype(np.float32)
    axes = _numbered(chain=chains, draw=draws, observation=values.shape[-1])
    return axes | {"log_index": ((*_DRAW, "observation"), values)}


def read_draws(path: Path) -> tuple[Posterior, dict[str, Refit]]:
    """The posterior, and the refits by name."""
    import h5py  # xarray would take ten times as long, for each stock of each run

    if not path.is_file():
        raise InputError(f"{path}: the fit's draws are missing. Restore the file, or fit again.")
    with h5py.File(path, locking=False) as file:
        refits = {}
        for number in range(1, 1 + sum(name.startswith(_REFIT) for name in file)):
            group = file[f"{_REFIT}{number}"]
            size = np.asarray(group.attrs["effective_size"]).item()
            refits[str(group.attrs["alternative"])] = Refit(_posterior(group), size)
        return _posterior(file["posterior"]), refits


def _posterior(group: Any) -> Posterior:
    parameters, latent = {}, {}
    for name, variable in group.items():
        if variable.ndim < 2 or name in _DERIVED:
            continue
        values = variable[()].astype(float, copy=False)
        if values.ndim == 2:
            parameters[name] = values
        elif name == "biomass" or f"{name}_year" in group:
            latent[name] = values
        else:
            columns = zip(group["index"].asstr(), np.moveaxis(values, -1, 0), strict=True)
            parameters |= {f"{name}[{index}]": column.copy() for index, column in columns}
    return Posterior(int(group["year"][0]), parameters, latent.pop("biomass"), latent)
