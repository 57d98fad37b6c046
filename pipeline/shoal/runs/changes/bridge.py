"""Splitting the shift between two runs by cause, by making the changes one at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shoal.ingest.data import FisheryData
from shoal.runs.changes.inputs import by_row, tables_of
from shoal.runs.changes.reference_points import KEYS
from shoal.settings import Settings

MONEY_TABLES = ("price", "cost", "deflator")
JOINED = "+"


class Step(NamedTuple):
    """The data and settings once the changes up to and including `cause` have been made."""

    cause: str
    data: FisheryData
    settings: Settings


def steps(old: FisheryData, new: FisheryData, settings: Settings) -> Iterator[Step]:
    """The steps that keep the old settings. The new run itself is the last, `settings`."""
    before, after = tables_of(old), tables_of(new)
    money: dict[str, Any] = {name: before[name] for name in MONEY_TABLES}
    revised: dict[str, Any] = {
        name: _without_additions(before[name], table) for name, table in after.items()
    }
    yield Step("software", old, settings)
    yield Step("revised_data", replace(new, **revised | money), settings)
    yield Step("new_data", replace(new, **money), settings)
    yield Step("prices_and_costs", new, settings)


def _without_additions(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The old table with only its revisions and removals. A blank that was filled stays blank."""
    if old.empty or new.empty:
        return old if old.empty else new
    before, after = by_row(old), by_row(new)
    kept = after[after.index.isin(before.index)]
    was_blank = before.isna().all(axis="columns").reindex(kept.index)
    return kept.mask(was_blank, axis="index").reset_index()[new.columns]


def split_shift(previous: pd.Series, along: Sequence[tuple[str, pd.Series | None]]) -> pd.DataFrame:
    """The part of each point's shift that is due to each cause. The parts add up to the shift.

    `along` holds each cause with the estimates after it, the new run's last. Where a step has no
    finite estimate of a point, its cause is joined to the next one's, as in `new_data+settings`.
    """
    rows = []
    stops = [(cause, {} if after is None else after.to_dict()) for cause, after in along]
    for point, value in previous.items():
        if not (stops and np.isfinite([value, stops[-1][1].get(point, np.nan)]).all()):
            continue
        causes, before = [], value
        for cause, estimates in stops:
            causes.append(cause)
            if np.isfinite(after := estimates.get(point, np.nan)):
                rows.append((*point, JOINED.join(causes), after - before))
                causes, before = [], after
    return pd.DataFrame(rows, columns=[*KEYS, "cause", "shift"])
