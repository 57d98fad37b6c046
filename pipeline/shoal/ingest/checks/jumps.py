"""Steps in a series that are so large that its unit may have changed."""

from collections.abc import Iterator
from itertools import islice
from typing import Literal

import numpy as np
import pandas as pd

from shoal.flags import FISHERY
from shoal.ingest.findings import Findings
from shoal.ingest.table import Table, described, place
from shoal.wording import number

# A step this large from one year to the next is flagged, and refused if the rest is steady.
JUMP = 250
STEADY = 10
_COLUMNS = {
    "catch": (["species", "fleet"], ("catch",)),
    "effort": (["fleet"], ("effort",)),
    "index": (["species", "index"], ("value",)),
    "price": (["species", "fleet"], ("price",)),
    "cost": (["fleet"], ("cost_per_effort", "total_cost")),
}
MOST_JUMPS_TOLD = 100
# A fleet that lands less than this share of a species may do so erratically.
MINOR_SHARE = 0.05

# How well a change of units explains a step.
Odds = Literal["sure", "likely", "possible"]


def check_jumps(table: Table, findings: Findings) -> None:
    names, columns = _COLUMNS[table.kind]
    names = [name for name in names if name in table.rows]
    for column in table.rows.columns.intersection(columns):
        rows = table.rows[table.rows[column] > 0]
        # The mean, so that a year of few months is no jump.
        logs = np.log(rows.groupby([*names, "year"])[column].mean())
        has_jump = (logs.groupby(names).diff().abs() > np.log(JUMP)).groupby(names).transform("any")
        found = (
            (series.index[position], step, odds)
            for _, series in logs[has_jump].groupby(names)
            for position, step, odds in _jumps(series.to_numpy())
        )
        for key, step, odds in islice(found, MOST_JUMPS_TOLD):
            is_series = (rows[names] == list(key[:-1])).all(axis=1)
            is_minor = column == "catch" and _share(rows, is_series) < MINOR_SHARE
            there = rows[is_series & (rows["year"] == key[-1])]
            _tell_jump(there, names, column, step, "possible" if is_minor else odds, findings)


def _share(rows: pd.DataFrame, is_series: pd.Series) -> float:
    """A fleet's part of its species' catch."""
    is_species = rows["species"] == rows.loc[is_series, "species"].iloc[0]
    return float(rows.loc[is_series, "catch"].sum() / rows.loc[is_species, "catch"].sum())


def _jumps(logs: np.ndarray) -> Iterator[tuple[int, float, Odds]]:
    """The position and size of each suspect step, and how well units explain it.

    A fishery can start from nothing or close for a year, and a survey can miss a shoal.
    """
    steps = np.diff(logs)
    jumps = np.flatnonzero(np.abs(steps) > np.log(JUMP))
    is_steady = (np.abs(np.delete(steps, jumps)) < np.log(STEADY)).all()
    thousands = np.abs(steps[jumps]) / np.log(1000)
    is_round = (np.abs(thousands - thousands.round()) < 0.2).all()
    is_start = jumps[0] == 0 and steps[0] > 0
    is_dip = len(jumps) > 1 and steps[jumps[0]] < 0
    for at in (jumps + 1).tolist():
        shift = np.median(logs[at : at + 3]) - np.median(logs[max(0, at - 3) : at])
        towers = logs[at] - np.delete(logs, at).max() > np.log(STEADY)
        before, after = logs[:at], logs[at:]
        is_apart = max(after.min() - before.max(), before.min() - after.max()) > np.log(STEADY)
        if is_steady and is_round and len(logs) > 2 and not (is_start or is_dip):
            yield at, steps[at - 1], "sure"
        elif towers or (is_steady and not is_start) or (is_apart and 3 <= at <= len(logs) - 3):
            yield at, steps[at - 1], "likely"
        elif is_steady or abs(shift) > np.log(JUMP):
            yield at, steps[at - 1], "possible"


def _tell_jump(
    rows: pd.DataFrame,
    names: list[str],
    column: str,
    step: float,
    odds: Odds,
    findings: Findings,
) -> None:
    species = rows["species"].iloc[0] if "species" in names else FISHERY
    cause = (
        f"{place(rows)}: for {described(rows[['year', *names]])}, the {column} is "
        f"{number(np.exp(abs(step)))} times {'higher' if step > 0 else 'lower'} than before"
    )
    if odds == "possible":
        message = f"{cause}. Such a swing can be real, so it is used as given. Check its unit."
        findings.flag("large_step", message, species)
        return
    cause += ", as after a change of units."
    remedy = "Use one unit throughout, or state each file's unit under input.files."
    if odds == "sure":
        findings.doubt("unit_jump", cause, remedy, species)
    else:
        findings.flag("unit_jump", f"{cause} It is used as given. {remedy}", species)
