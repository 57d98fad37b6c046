"""Steps in a series that are so large that its unit may have changed."""

from collections.abc import Iterator
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from shoal.flags import FISHERY
from shoal.ingest.checks.copied_years import significant_digits
from shoal.ingest.findings import Findings
from shoal.ingest.table import InputTable, described, place
from shoal.wording import number

# A step this large from one year to the next is flagged, and refused if units explain it.
JUMP = 250
STEADY = 10
# Ratios of units, and how closely each must fit: a mix of pounds and tonnes is the rarer slip.
UNIT_RATIOS, STRICTNESS = (1e3, 1e6, 2204.6), (1, 1, 2)
# What is left of a change of units is within this factor, or this many of the usual steps.
ORDINARY_STEP, USUAL_STEPS = 1.6, 3
_COLUMNS = {
    "catch": (["species", "fleet"], ("catch",)),
    "effort": (["fleet"], ("effort",)),
    "index": (["species", "index"], ("value",)),
    "price": (["species", "fleet"], ("price",)),
    "cost": (["fleet"], ("cost_per_effort", "total_cost")),
}
MAX_JUMPS_TOLD = 100
# A fleet that lands less than this share of a species may do so erratically.
MINOR_SHARE = 0.05

# How well a change of units explains a step.
Odds = Literal["sure", "likely", "possible"]


_LARGEST_LOG = 700  # whose exponential is still a float
_REMEDY = "Use one unit throughout, or state each file's unit under input.files."


class UnitChange(NamedTuple):
    """A step that looks like a change of units. `species` is empty for effort and costs."""

    species: str
    cause: str


def refuse_unit_changes(
    changes: list[UnitChange], independent: set[str], findings: Findings
) -> None:
    """Refuse the stocks concerned alone, where others remain that do not depend on them."""
    concerned = {change.species for change in changes}
    others_can_go_on = concerned < independent and "unit_jump" not in findings.accepted
    for species, cause in changes:
        if others_can_go_on:
            remedy = f"{_REMEDY} If it is right, set input.accept: [unit_jump]."
            findings.flag("stock_refused", f"{cause} {remedy}", species)
        else:
            findings.doubt("unit_jump", cause, _REMEDY, species)


def check_jumps(table: InputTable, findings: Findings) -> Iterator[UnitChange]:
    """Flag the steps that may be real, and yield those that are not."""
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
            for position, step, odds in _jumps(series.to_numpy(), column in ("catch", "effort"))
        )
        for key, step, odds in islice(found, MAX_JUMPS_TOLD):
            is_series = (rows[names] == list(key[:-1])).all(axis=1)
            is_minor = column == "catch" and _share(rows, is_series) < MINOR_SHARE
            there = rows[is_series & (rows["year"] == key[-1])]
            odds = "possible" if is_minor else odds
            yield from _tell_jump(there, names, column, step, odds, findings)


def _share(rows: pd.DataFrame, is_series: pd.Series) -> float:
    """A fleet's part of its species' catch."""
    is_species = rows["species"] == rows.loc[is_series, "species"].iloc[0]
    return float(rows.loc[is_series, "catch"].sum() / rows.loc[is_species, "catch"].sum())


def _jumps(logs: np.ndarray, can_close: bool) -> Iterator[tuple[int, float, Odds]]:
    """The position and size of each suspect step, and how well units explain it.

    A fishery can start from nothing or close for a year, and a survey can miss a shoal.
    """
    steps = np.diff(logs)
    jumps = np.flatnonzero(np.abs(steps) > np.log(JUMP))
    is_steady = (np.abs(np.delete(steps, jumps)) < np.log(STEADY)).all()
    is_round = _is_ordinary_in_one_unit(logs, jumps)
    is_closure = can_close and len(jumps) == 1 and _is_token(*np.split(logs, jumps + 1))
    is_start = jumps[0] == 0 and steps[0] > 0
    is_dip = len(jumps) > 1 and steps[jumps[0]] < 0
    for at in (jumps + 1).tolist():
        shift = np.median(logs[at : at + 3]) - np.median(logs[max(0, at - 3) : at])
        towers = logs[at] - np.delete(logs, at).max() > np.log(STEADY)
        before, after = logs[:at], logs[at:]
        is_apart = max(after.min() - before.max(), before.min() - after.max()) > np.log(STEADY)
        if is_closure:
            yield at, steps[at - 1], "possible"
        elif is_steady and is_round and len(logs) > 2 and not (is_start or is_dip):
            yield at, steps[at - 1], "sure"
        elif towers or (is_steady and not is_start) or (is_apart and 3 <= at <= len(logs) - 3):
            yield at, steps[at - 1], "likely"
        elif is_steady or abs(shift) > np.log(JUMP):
            yield at, steps[at - 1], "possible"


def _usual_step(logs: np.ndarray) -> float:
    """The median size of the steps that are no jumps."""
    sizes = np.abs(np.diff(logs))
    return float(np.median(sizes[sizes <= np.log(JUMP)])) if (sizes <= np.log(JUMP)).any() else 0.0


def _is_ordinary_in_one_unit(logs: np.ndarray, jumps: np.ndarray) -> bool:
    """Whether a ratio of units would leave each jump no larger than the series' other steps."""
    left = np.abs(np.abs(np.diff(logs)[jumps, None]) - np.log(UNIT_RATIOS)) * STRICTNESS
    allowed = np.clip(USUAL_STEPS * _usual_step(logs), np.log(ORDINARY_STEP), np.log(4))
    return bool((left.min(axis=1) <= allowed).all())


def _is_token(before: np.ndarray, after: np.ndarray) -> bool:
    """Whether the lower side of a jump is placeholders, or the bycatch of a closed fishery.

    A change of units keeps a series' digits and its steadiness, and these do not.
    """
    low, high = (before, after) if before[-1] < after[0] else (after, before)
    low_digits, high_digits = (
        [significant_digits(v) for v in np.exp(side)] for side in (low, high)
    )
    is_coarse = max(low_digits) == 1 and np.median(high_digits) > 1
    is_constant = np.ptp(low) == 0 and np.ptp(high) > 0
    is_erratic = _usual_step(low) > max(USUAL_STEPS * _usual_step(high), np.log(ORDINARY_STEP))
    return bool(is_coarse or (len(low) > 2 and (is_constant or (is_erratic and len(high) > 2))))


def _tell_jump(
    rows: pd.DataFrame,
    names: list[str],
    column: str,
    step: float,
    odds: Odds,
    findings: Findings,
) -> Iterator[UnitChange]:
    species = rows["species"].iloc[0] if "species" in names else FISHERY
    ratio = np.exp(min(abs(step), _LARGEST_LOG))
    cause = (
        f"{place(rows)}: for {described(rows[['year', *names]])}, the {column} is "
        f"{number(ratio)} times {'higher' if step > 0 else 'lower'} than before"
    )
    if odds == "possible":
        message = f"{cause}. Such a swing can be real, so it is used as given. Check its unit."
        findings.flag("large_step", message, species)
        return
    cause += ", as after a change of units."
    if odds == "sure":
        yield UnitChange(species, cause)
    else:
        findings.flag("unit_jump", f"{cause} It is used as given. {_REMEDY}", species)
