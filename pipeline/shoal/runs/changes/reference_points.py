"""The reference points and advised catches of a run, and how far they have moved since another."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.runs.history.stored_run import StoredRun

KEYS = ["policy", "species", "quantity"]
COLUMNS = ["estimate", "lower", "upper", "mc_error"]
# Stands in the policy column for the state of a stock in its last year.
LAST_YEAR = "last_year"
# And for the headline catch, whichever scenario leads.
NEXT_YEAR = "next_year"
# Among hundreds of figures, chance alone would put dozens beyond two standard errors.
ERRORS_OF_A_REAL_SHIFT = 3.0
HEADLINES = {
    ("mmsy", "effort"): "Effort at MMSY",
    ("mmsy", "catch"): "Catch at MMSY",
    ("mmey", "effort"): "Effort at MMEY",
    ("mmey", "catch"): "Catch at MMEY",
    ("mmey", "profit"): "Profit at MMEY",
    ("risk_averse_mmey", "effort"): "Effort at risk-averse MMEY",
    ("safe_catch", "effort"): "Safe effort for most catch",
    ("safe_profit", "effort"): "Safe effort for most profit",
}
STOCK_HEADLINES = {
    (NEXT_YEAR, "catch"): "advised catch",
    ("msy", "catch"): "MSY",
    (LAST_YEAR, "b_over_bmsy"): "B/Bmsy",
}
_BLANK_IF_UNKNOWN = {column: [""] for column in (*COLUMNS, "ess", "advised")}


def points_of(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The reference points, and each stock's status and catch, indexed by KEYS, with COLUMNS."""
    parameters = tables["parameters"]
    is_status = parameters["quantity"].isin(["b_over_bmsy", "f_over_fmsy"])
    status = parameters[is_status & (parameters["method"] != "lsq")].assign(policy=LAST_YEAR)
    status["mc_error"] = error_of_median(status)
    parts = [tables["reference_points"], status]
    if "verdict" in tables:
        stocks = tables["verdict"].query("species != ''").rename(columns={"advised": "estimate"})
        parts.append(stocks.assign(policy=NEXT_YEAR, quantity="catch"))
    return pd.concat(parts).set_index(KEYS).reindex(columns=COLUMNS).astype(float)


def error_of_median(summary: pd.DataFrame) -> pd.Series:
    """Monte Carlo error of the median of a lognormal quantity, from its 95% band and its ESS."""
    estimate, lower, upper, ess = (
        summary[column].astype(float) for column in ("estimate", "lower", "upper", "ess")
    )
    sd_log = np.log(upper.where(lower > 0) / lower) / (2 * 1.96)
    return estimate * sd_log * np.sqrt(np.pi / 2 / ess)


def read_points(run: StoredRun) -> pd.DataFrame:
    """The points of a stored run. Raises InputError if its tables were changed since."""
    recorded = run.hashes()
    names = ["reference_points.csv", "parameters.csv", *recorded.keys() & {"verdict.csv"}]
    for name in names:
        if not run.has_intact(name, recorded[name]):
            raise InputError(
                f"{run.folder / name}: changed after the run. Restore it from a backup, or make "
                f"it anew with 'shoal history rerun {run.number} --into DIR'."
            )
    return points_of({Path(name).stem: read_table(run.folder / name) for name in names})


def read_table(path: Path) -> pd.DataFrame:
    """A table of results. A species may be called NA or 101, or be guarded by an apostrophe."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=_BLANK_IF_UNKNOWN)
    numbers = {column: float for column in _BLANK_IF_UNKNOWN if column in table}
    return table.astype(numbers).assign(species=table["species"].str.removeprefix("'"))


def shifts(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Each point's shift against the Monte Carlo error of the two runs together.

    A point that only one run has, or that is infinite in only one, is beyond any error.
    """
    order = new.index.append(old.index[~old.index.isin(new.index)])
    old, new = old.reindex(order), new.reindex(order)
    previous, current = old["estimate"], new["estimate"]
    is_same = np.isclose(previous, current, rtol=1e-9, atol=0, equal_nan=True)
    shift = (current - previous).mask(is_same & current.notna(), 0.0)
    error = np.hypot(old["mc_error"], new["mc_error"])
    is_chance = np.isfinite(shift) & (shift.abs() <= ERRORS_OF_A_REAL_SHIFT * error)
    table = {"previous": previous, "current": current, "shift": shift, "mc_error": error}
    moved = pd.DataFrame(table).assign(beyond_error=~(is_same | is_chance))
    return _headlines_first(moved).reset_index()


def _headlines_first(table: pd.DataFrame) -> pd.DataFrame:
    """Name, in `headline`, the rows that a reader looks at first: the fishery's, then stocks'."""
    labels = {(policy, "", quantity): label for (policy, quantity), label in HEADLINES.items()}
    for species in sorted(set(table.index.get_level_values("species")) - {""}):
        for (policy, quantity), label in STOCK_HEADLINES.items():
            labels[policy, species, quantity] = f"{species}: {label}"
    order = [point for point in dict.fromkeys([*labels, *table.index]) if point in table.index]
    return table.loc[order].assign(headline=[labels.get(point, "") for point in order])
