"""Negative corrections to a catch, such as the unallocated landings of ICES tables."""

import numpy as np
import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.reading.common_names import is_adjustment
from shoal.ingest.reading.totals import Labels
from shoal.ingest.table import each_distinct, place
from shoal.wording import listed, year_spans

_SHARED = ("year", "month", "quarter", "catch_unit", "landings_unit")


def with_adjustments_netted(
    rows: pd.DataFrame, is_kept: np.ndarray, ways: list[Labels], findings: Findings
) -> pd.DataFrame:
    """Take a negative adjustment off the other kept rows of its period, in proportion.

    No fleet can have a negative catch, but the total stays the one that the table adds up to.
    """
    for column in rows.columns.intersection(["catch", "landings"]):
        for labels in (way for way in ways if not way.is_species):
            is_negative = (rows[column] < 0).to_numpy() & is_kept
            if not is_negative.any():
                break
            is_negative &= each_distinct(labels.cells, is_adjustment, bool)
            keys = [rows[key].to_numpy() for key in _SHARED if key in rows]
            keys += [way.cells.codes for way in ways if way is not labels]
            gross = rows[column].where(is_kept).clip(lower=0).groupby(keys).transform("sum")
            taken = -rows[column].where(is_negative, 0.0).groupby(keys).transform("sum")
            is_netted = ((taken > 0) & (taken <= gross)).to_numpy()
            if is_netted.any():
                _flag(rows, is_negative & is_netted, labels, findings)
                net = (rows[column] * (1 - taken / gross)).mask(is_negative, 0.0)
                rows = rows.assign(**{column: rows[column].mask(is_netted, net)})
    return rows


def _flag(rows: pd.DataFrame, is_row: np.ndarray, labels: Labels, findings: Findings) -> None:
    names = list(labels.cells[is_row].unique())
    message = (
        f"{place(rows[is_row])} ({year_spans(rows['year'][is_row])}): the negative "
        f"{listed(map(repr, names))} is taken off the rest of its period's catch, in proportion. "
        f"To leave it out instead, set {labels.remedy(names)}."
    )
    findings.left_out(rows["file"].iloc[0], "negative_catch", message)
