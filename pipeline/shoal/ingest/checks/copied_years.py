"""Years that look filled in by copying earlier ones."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shoal.flags import FISHERY
from shoal.ingest.findings import Findings
from shoal.ingest.schema import ACCOUNTS
from shoal.ingest.table import InputTable, files_of, keys_of
from shoal.wording import year_spans

MAX_YEARS_AVERAGED = 5
# A year of this many positive cells is a copy if it is this close to one; of fewer, only if equal.
MANY_CELLS, NEARLY, EQUAL = 6, 5e-3, 1e-5
MIN_DIGITS = 4


def check_padding(table: InputTable, is_used: pd.Series, findings: Findings) -> None:
    """Flag the copies among the rows that are used."""
    rows = table.rows
    owners = {"catch": ["species"], "index": ["species", "index"]}.get(table.kind, ["fleet"])
    columns = list(rows.columns.intersection(["catch", "effort", "value", *ACCOUNTS]))
    cells = [key for key in keys_of(rows) if key not in (*owners, "year")]
    if not columns:
        return
    grids = rows.set_index([*owners, "year", *cells])[columns]
    grids = (grids.unstack(cells) if cells else grids).sort_index()
    for owner, grid in grids.groupby(owners):
        years = grid.index.get_level_values("year").to_numpy()
        copies = pd.Series(dict(_copied_years(years, grid.fillna(0.0).to_numpy())), dtype=int)
        for span, copied in copies.groupby(copies):
            is_own = (rows[owners] == list(owner)).all(axis=1)
            there = rows[is_own & is_used & rows["year"].isin(copied.index)]
            if there.empty:
                continue
            source = "the year before" if span == 1 else f"the mean of the {span} years before"
            message = (
                f"{files_of(there)}: the {table.kind} of {owner[-1]} in "
                f"{year_spans(there['year'])} repeats {source}, so it may have been filled in "
                "rather than observed. It is used as given, which overstates what is known. To "
                "leave such years out, remove them or set input.first_year or input.last_year."
            )
            findings.flag("padded_year", message, owner[0] if "species" in owners else FISHERY)


def _copied_years(years: np.ndarray, grid: np.ndarray) -> Iterator[tuple[int, int]]:
    """Each year that repeats the mean of the years before it, with their number."""
    is_open = np.ones(len(years), dtype=bool)
    has_many = (grid > 0).sum(axis=1) >= MANY_CELLS
    for span in range(1, min(MAX_YEARS_AVERAGED + 1, len(years))):
        means = np.lib.stride_tricks.sliding_window_view(grid[:-1], span, axis=0).mean(axis=-1)
        distance, size = np.abs(grid[span:] - means).sum(axis=1), np.abs(grid[span:]).sum(axis=1)
        is_close = distance < np.where(has_many[span:], NEARLY, EQUAL) * size
        is_close &= years[span:] - years[:-span] == span
        for position in np.flatnonzero(is_close & is_open[span:]) + span:
            is_open[position] = False
            # Short numbers repeat by chance, and in a long series so does some mean.
            is_final = (grid[position:] == grid[position]).all()
            needed = MIN_DIGITS if is_final else MIN_DIGITS + 2 if span == 1 else np.inf
            if has_many[position] or sum(map(significant_digits, grid[position])) >= needed:
                yield int(years[position]), span


def significant_digits(value: float) -> int:
    """Up to seven, and without trailing zeros."""
    return len(f"{value:.6e}".partition("e")[0].replace(".", "").strip("-0"))
