"""From a data frame to the grid of cells that its file would give."""

from dataclasses import replace
from itertools import chain

import pandas as pd

from shoal.errors import InputError
from shoal.ingest.reading.sheet import Sheet, as_sheet, as_text, refuse_past_limits
from shoal.ingest.reading.vocabulary import meaning
from shoal.ingest.table import Source


def frame_sheet(frame: object, source: Source) -> Sheet:
    """Rows are numbered by position, from 0. An index that has a name counts as a column."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{source.name}: expected a pandas DataFrame, not {type(frame).__name__}. "
            "For files, give their folder in place of the mapping."
        )
    return _as_sheet(frame, source)


def _as_sheet(frame: pd.DataFrame, source: Source) -> Sheet:
    refuse_past_limits(source.name, *frame.shape)
    if frame.empty:
        raise InputError(f"{source.name}: empty. Fill it, or leave it out.")
    names = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if names:
        frame = frame.reset_index(names)
    elif frame.index.nlevels == 1 and _is_time(frame.index) and not _has_years(frame):
        frame = frame.rename_axis("year").reset_index()
    levels = (frame.columns.get_level_values(n) for n in range(frame.columns.nlevels))
    header = [[as_text(heading) for heading in level] for level in levels]
    columns = [_texts(frame.iloc[:, position]) for position in range(frame.shape[1])]
    sheet = as_sheet(source, chain(header, zip(*columns, strict=True)), None)
    return replace(sheet, numbers=sheet.numbers - len(header) - 1)


def _is_time(index: pd.Index) -> bool:
    is_whole = pd.api.types.is_integer_dtype(index)
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or (
        is_whole and 1800 < index.min() <= index.max() < 2200
    )


def _has_years(frame: pd.DataFrame) -> bool:
    return any(meaning(str(name)) in ("year", "date") for name in frame.columns)


def _texts(column: pd.Series) -> list[str]:
    return [
        "" if is_blank else as_text(value)
        for value, is_blank in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]
