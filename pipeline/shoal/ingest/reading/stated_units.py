"""The units that a table states: in a heading, a row or column of units, or the settings."""

import numpy as np
import pandas as pd

from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.vocabulary import (
    VAGUE_SYNONYMS,
    heading,
)
from shoal.ingest.schema import SCHEMAS, SERIES
from shoal.ingest.table import categorical, repeated
from shoal.ingest.unit_names import is_known_unit


def _unit_of(layout: Layout, position: int) -> str:
    found = heading(layout.headings[position])
    is_unit = is_known_unit(found.words) or found.words in VAGUE_SYNONYMS["effort"] - {"value"}
    return found.unit or layout.units[position] or (found.words if is_unit else "")


def stated_units(
    layout: Layout, kind: str, columns: dict[str, int], by_row: pd.Categorical | None, is_main: bool
) -> dict[str, pd.Categorical]:
    """The stated unit of each column of values, row by row."""
    stated = layout.body.source.options.unit if is_main else None
    units = {}
    for column in SCHEMAS[kind].measures if kind in SERIES else ():
        unit = stated or (_unit_of(layout, columns[column]) if column in columns else "")
        if by_row is not None and not stated:
            units[f"{column}_unit"] = categorical(np.where(by_row == "", unit, by_row))
        elif unit:
            units[f"{column}_unit"] = repeated(unit, len(layout.body.cells))
    return units
