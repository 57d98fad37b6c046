"""Indices that are observed several times a year: each observation, and one value a year."""

from dataclasses import dataclass, field

import pandas as pd

from shoal.ingest.table import InputTable

_YEARLY = ["year", "species", "index"]


@dataclass(frozen=True)
class MonthlyIndex(InputTable):
    """An index table of yearly means, with the monthly rows that they came from."""

    observations: pd.DataFrame = field(default_factory=pd.DataFrame)


def one_a_year(index: pd.DataFrame) -> pd.DataFrame:
    """The mean of each year's observations."""
    if not index.duplicated(_YEARLY).any():
        return index
    return index.groupby(_YEARLY, as_index=False).mean()


def is_in(rows: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Whether each of `rows` has the `keys` of one of `others`."""
    found = pd.MultiIndex.from_frame(rows[keys]).isin(pd.MultiIndex.from_frame(others[keys]))
    return pd.Series(found, rows.index, dtype=bool)


def beyond_yearly(observed: pd.DataFrame, yearly: pd.DataFrame) -> pd.DataFrame:
    """The observations that `yearly` lacks, or holds only as a mean."""
    observed = observed[observed["value"].notna() & is_in(observed, yearly, _YEARLY[1:])]
    is_lacking = observed.duplicated(_YEARLY, keep=False) | ~is_in(observed, yearly, _YEARLY)
    return observed[is_lacking].reset_index(drop=True)


def every_observation(yearly: pd.DataFrame, further: pd.DataFrame) -> pd.DataFrame:
    """Undo `beyond_yearly`, for the series that `yearly` still has."""
    if further.empty:
        return yearly
    further = further[is_in(further, yearly, _YEARLY[1:])]
    rows = pd.concat([yearly[~is_in(yearly, further, _YEARLY)], further])
    return rows.sort_values([*_YEARLY, "timing"], ignore_index=True)
