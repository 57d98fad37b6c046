"""How one run's data and settings differ from another's."""

import json
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from shoal.ingest.data import FisheryData

KEYS = ("species", "fleet", "index", "draw", "year")
DATA_COLUMNS = ["table", "species", "fleet", "index", "year", "column", "change"]
CHANGE_COLUMNS = [*DATA_COLUMNS, "previous", "current"]
# The same months, added up in another order, differ in their last digits.
ROUNDING = 1e-12


def tables_of(data: FisheryData) -> dict[str, pd.DataFrame]:
    """Each table by its name."""
    values = {field.name: getattr(data, field.name) for field in fields(data)}
    return {name: value for name, value in values.items() if isinstance(value, pd.DataFrame)}


def by_row(table: pd.DataFrame) -> pd.DataFrame:
    """A table indexed by what identifies a row. An index may have several in a year."""
    keys = [column for column in KEYS if column in table]
    if not keys:
        return table
    turn = table.groupby(keys, dropna=False).cumcount().rename("turn")
    return table.set_index([*keys, turn])


def data_changes(old: FisheryData, new: FisheryData) -> pd.DataFrame:
    """Each yearly value that was added, revised or removed, with `previous` and `current`."""
    before, after = (tables_of(each) | {"index": each.index_observations} for each in (old, new))
    parts = [
        _changed_values(before[name], table).assign(table=name)
        for name, table in after.items()
        if name not in ("cpue", "further_index")  # they follow from the other tables
    ]
    changes = pd.concat(parts, ignore_index=True)
    changes = changes.reindex(columns=CHANGE_COLUMNS)
    for column in ("species", "fleet", "index"):
        changes[column] = changes[column].astype(object).fillna("")
    return changes.astype({"year": "Int64"})


def _changed_values(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    both = pd.concat({"previous": _values(old), "current": _values(new)}, axis="columns")
    previous, current = both["previous"], both["current"]
    numbers = [pd.to_numeric(side, errors="coerce").astype(float) for side in (previous, current)]
    is_same = (previous == current) | np.isclose(numbers[0], numbers[1], rtol=ROUNDING, atol=0)
    change = np.select([previous.isna(), current.isna()], ["added", "removed"], "revised")
    changed = both.assign(change=change)[~is_same].sort_index().reset_index()
    # One line stands for all the draws of an outside assessment.
    return changed.drop_duplicates([each for each in DATA_COLUMNS if each in changed])


def _values(table: pd.DataFrame) -> pd.Series:
    long = by_row(table).melt(var_name="column", value_name="held", ignore_index=False)
    return long.dropna(subset="held").set_index("column", append=True)["held"].astype(object)


def settings_changes(old: dict[str, Any], new: dict[str, Any]) -> pd.DataFrame:
    """Each setting and software version that differs between two manifests, as text."""
    before, after = flat_settings(old), flat_settings(new)
    rows = [
        (key, before.get(key, "not set"), after.get(key, "not set"))
        for key in dict.fromkeys([*after, *before])
        if before.get(key) != after.get(key)
    ]
    return pd.DataFrame(rows, columns=["setting", "previous", "current"])


def flat_settings(manifest: dict[str, Any]) -> dict[str, str]:
    """A manifest's settings and software versions as text, by dotted key."""
    return dict(_flatten(manifest["settings"] | {"software": manifest["software"]}))


def _flatten(tree: dict[str, Any], within: str = "") -> Iterator[tuple[str, str]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{within}{key}.")
        elif value is not None:
            yield within + key, _as_text(value)


def _as_text(value: Any) -> str:
    if isinstance(value, list) and len(value) == 1:
        return _as_text(value[0])
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
