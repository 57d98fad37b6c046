"""One status, catch advice and Kobe matrix for each stock, from the scenarios that have weights."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from shoal.arrays import band
from shoal.errors import InputError
from shoal.files import remove, write_table
from shoal.flags import FISHERY, Flag
from shoal.flags.registry import OF_DATA_AND_FITS
from shoal.policy.catches import TABLES as ADVICE_TABLES
from shoal.policy.stock_advice import StockAdvice, advise_pool
from shoal.runs.changes.inputs import flat_settings
from shoal.runs.comparison.entries import Entry, read_result
from shoal.runs.history.provenance import file_hashes
from shoal.runs.history.stored_run import STOCKS, write_json
from shoal.settings import Settings
from shoal.stocks.result import StockFit
from shoal.stocks.store import FIT_FILE, POSTERIOR_FILE, load_fit
from shoal.wording import listed

TABLES = ("weights", "status", *ADVICE_TABLES)
RECORD = "pool.json"
# Doubts about a history of catch come nowhere near this, and other units go beyond it.
MAX_CATCH_RATIO = 10.0
# A pool has one catch rule, one limit and one unit.
_SHARED_SETTINGS = ("advice.", "policy.biomass_limit", "units.catch")


@dataclass(frozen=True)
class Pool:
    """The pooled tables by name, and a sentence for each thing that could not be pooled."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    problems: Sequence[str] = ()


def table_file(name: str) -> str:
    """The name of a pooled table's file."""
    return f"pooled_{name}.csv"


def update_pool(weights: Mapping[str, float], current: Sequence[Entry], folder: Path) -> Pool:
    """Bring the pool's files up to date, or remove them if there is no pool.

    `weights` are those above zero, by scenario, and `current` the runs that are up to date.
    """
    members = [entry for entry in current if entry.name in weights]
    key = [[each.name, weights[each.name], each.manifest["files"]] for each in members]
    problems = _obstacles(weights, members)
    if members and not problems and (stored := _stored(folder, _digest(key))):
        return stored
    for name in (RECORD, *map(table_file, TABLES)):
        remove(folder / name)
    if problems or not members:
        return Pool(problems=problems)
    pool = _pooled(members)
    for name, table in pool.tables.items():
        write_table(table, folder / table_file(name))
    record = {"runs": _digest(key), "problems": pool.problems, "files": _hashes(folder)}
    write_json(record, folder / RECORD)
    # Read back, so that the page is the same whether or not the pool was made anew.
    return _stored(folder, _digest(key)) or pool


def _digest(key: object) -> str:
    return hashlib.sha256(json.dumps(key).encode()).hexdigest()


def _hashes(folder: Path) -> dict[str, str]:
    return file_hashes(filter(Path.is_file, (folder / table_file(n) for n in TABLES)), folder)


def _stored(folder: Path, digest: str) -> Pool | None:
    """The pool on disk, if it is of the same runs and weights, and whole."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        record = json.loads((folder / RECORD).read_bytes())
        if record["runs"] == digest and record["files"] == _hashes(folder):
            names = [name for name in TABLES if table_file(name) in record["files"]]
            return Pool({n: read_result(folder / table_file(n)) for n in names}, record["problems"])
    return None


def _obstacles(weights: Mapping[str, float], members: Sequence[Entry]) -> list[str]:
    """The rest of a pool is never weighted anew, since nobody chose those weights."""
    if absent := sorted(set(weights) - {each.name for each in members}):
        return [
            f"Nothing is pooled without an accepted, up-to-date run of {listed(absent)}. Mend or "
            "accept the run, or remove its weight."
        ]
    flat = [flat_settings(each.manifest) for each in members]
    keys = sorted({key for each in flat for key in each if key.startswith(_SHARED_SETTINGS)})
    if unlike := [key for key in keys if len({each.get(key) for each in flat}) > 1]:
        return [
            f"Nothing is pooled, since the weighted scenarios differ in {listed(unlike)}. A pool "
            "has one catch rule, limit and unit: give them the same, or remove a weight."
        ]
    return []


def _pooled(members: Sequence[Entry]) -> Pool:
    weights = pd.Series([each.scenario.weight for each in members])
    folders = {each.name: _fit_folders(each) for each in members}
    flags = {each.name: each.tables("flags")["flags"] for each in members}
    settings = members[int(weights.argmax())].run.settings()
    parts: dict[str, list[pd.DataFrame]] = {}
    problems = []
    for species in sorted({name for each in folders.values() for name in each}):
        if lacking := [name for name, own in folders.items() if species not in own]:
            problems.append(f"{species} is not pooled: it has no fit in {listed(lacking)}.")
            continue
        fits = {
            name: _with_flags(load_fit(own[species]), flags[name]) for name, own in folders.items()
        }
        try:
            _check_alike(fits)
            advice = advise_pool(fits, list(weights), _in_advice_year(settings, members))
        except InputError as error:
            problems.append(f"{species} is not pooled: {str(error).removeprefix('fits: ')}")
            continue
        for name, table in ({"status": _status(advice)} | advice.tables).items():
            parts.setdefault(name, []).append(table)
    if not parts:
        return Pool(problems=problems or ["Nothing is pooled, since no stock has a fit."])
    shares = {
        "scenario": [each.name for each in members],
        "run": [each.run.name for each in members],
        "weight": weights,
        "share": weights / weights.sum(),
    }
    tables = {name: pd.concat(each, ignore_index=True) for name, each in parts.items()}
    return Pool({"weights": pd.DataFrame(shares)} | tables, problems)


def _fit_folders(entry: Entry) -> dict[str, Path]:
    """By species, for the fits that have draws."""
    folders = {}
    for path in entry.manifest["files"]:
        if path.startswith(f"{STOCKS}/") and path.endswith(f"/{POSTERIOR_FILE}"):
            described = entry.intact(path.removesuffix(POSTERIOR_FILE) + FIT_FILE)
            species = json.loads(described.read_bytes())["job"]["series"]["species"]
            folders[species] = entry.intact(path).parent
    return folders


def _with_flags(fit: StockFit, flags: pd.DataFrame) -> StockFit:
    """Doubts about the data weigh on the pool, as they do on each scenario's own advice."""
    raised = (Flag(*row) for row in flags[list(Flag._fields)].itertuples(index=False))
    own = (
        flag
        for flag in raised
        if flag.species in (FISHERY, fit.species) and flag.flag in OF_DATA_AND_FITS
    )
    return replace(fit, flags=tuple(dict.fromkeys([*own, *fit.flags])))


def _check_alike(fits: Mapping[str, StockFit]) -> None:
    years = set.intersection(*(set(fit.series.years) for fit in fits.values()))
    totals = {
        name: sum(
            c for year, c in zip(fit.series.years, fit.series.catch, strict=True) if year in years
        )
        for name, fit in fits.items()
    }
    low, high = min(totals, key=totals.__getitem__), max(totals, key=totals.__getitem__)
    if totals[high] > MAX_CATCH_RATIO * totals[low]:
        raise InputError(
            f"its catch in {high} is over {MAX_CATCH_RATIO:g} times that in {low}. Give them one "
            "unit, or if they are different stocks, different names."
        )


def _in_advice_year(settings: Settings, members: Sequence[Entry]) -> Settings:
    """A stock whose catch ends early is still advised on for the fishery's year."""
    years = [each.verdicts[FISHERY].year for each in members if FISHERY in each.verdicts]
    advice = settings.advice.model_copy(update={"year": max(years, default=settings.advice.year)})
    return settings.model_copy(update={"advice": advice})


def _status(advice: StockAdvice) -> pd.DataFrame:
    forecast, record = advice.forecast, advice.record
    draws = {"b_over_bmsy": forecast.todays_status, "f_over_fmsy": forecast.todays_pressure}
    draws["msy"] = forecast.outlook.fmsy * forecast.outlook.bmsy
    rows = [
        (record.species, record.last_year, name, *band(each.ravel()))
        for name, each in draws.items()
    ]
    return pd.DataFrame(rows, columns=["species", "year", "quantity", "estimate", "lower", "upper"])
