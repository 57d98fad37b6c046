"""The rules that hold back a suspect run."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from shoal.flags import Flag
from shoal.runs.changes.reference_points import NEXT_YEAR
from shoal.settings.runs import AcceptanceSettings
from shoal.wording import listed, number

UNCONVERGED = ("not_converged", "fit_failed")


def objections(
    rules: AcceptanceSettings, flags: Iterable[Flag], tables: Mapping[str, pd.DataFrame]
) -> list[str]:
    """One sentence for each breach of a rule. Rules on change need the `changes` tables."""
    found = [
        f"{flag.species} is flagged {flag.flag} (runs.accept.converged)."
        for flag in flags
        if rules.converged and flag.flag in UNCONVERGED
    ]
    if rules.diagnostics and "diagnostics" in tables:
        found += _failed_checks(tables["diagnostics"], rules.diagnostics)
    if "changes_settings" in tables:  # every run but the first
        found += _breaches_of_limits(rules, tables)
    return found


def _breaches_of_limits(
    rules: AcceptanceSettings, tables: Mapping[str, pd.DataFrame]
) -> Iterator[str]:
    for rule, name, check in (
        ("max_change", "changes", partial(_large_changes, of_catches=False)),
        ("max_catch_change", "changes", partial(_large_changes, of_catches=True)),
        ("max_removed_values", "changes_data", _removals),
    ):
        if (most := getattr(rules, rule)) is None:
            continue
        if name in tables:
            yield from check(tables[name], most)
        else:
            yield (
                "The last accepted run is damaged or cannot be read, so this one could not be "
                f"compared with it (runs.accept.{rule})."
            )


def _failed_checks(checks: pd.DataFrame, required: Sequence[str]) -> Iterator[str]:
    failed = checks[checks["check"].isin(required) & (checks["verdict"] == "fail")]
    for species, own in failed.groupby("species"):
        yield f"{species} fails {listed(own['check'])} (runs.accept.diagnostics)."
    given = {*checks["check"], "index_influence"}  # which a stock with one index cannot have
    if absent := [name for name in required if name not in given]:
        yield (
            f"No stock was given {listed(absent)} (runs.accept.diagnostics). "
            "Set diagnostics.enabled to true."
        )


def _large_changes(changes: pd.DataFrame, most: float, of_catches: bool) -> Iterator[str]:
    rule = f"(runs.accept.{'max_catch_change' if of_catches else 'max_change'} is {most:g})"
    is_watched = (changes["headline"] != "") & ((changes["policy"] == NEXT_YEAR) == of_catches)
    for row in changes[is_watched].dropna(subset="previous").itertuples():
        if np.isnan(row.current):
            yield f"{row.headline} is no longer estimated {rule}."
        elif row.beyond_error and (
            np.isinf(row.shift) or abs(row.shift) > most * abs(row.previous)
        ):
            moved = f"from {number(row.previous, 3)} to {number(row.current, 3)}"
            yield f"{row.headline} moved {moved} {rule}."


def _removals(changes: pd.DataFrame, most: float) -> Iterator[str]:
    removed = changes[changes["change"] == "removed"]
    if len(removed) > most:
        yield (
            f"Yearly values gone from {listed(removed['table'].unique())}: {len(removed)} "
            f"(runs.accept.max_removed_values is {most})."
        )
