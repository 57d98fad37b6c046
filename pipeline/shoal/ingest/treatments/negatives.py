"""The treatment of negative catch and effort."""

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.schema import SUMMED, WHOLE_YEAR
from shoal.ingest.table import InputTable, place
from shoal.wording import year_spans

# A negative monthly catch under this share of the species' mean yearly catch is a rounding error.
NEGLIGIBLE_SHARE = 1e-3


def without_negatives(table: InputTable, findings: Findings) -> InputTable:
    """Negative catch and effort become unknown, or zero where negligible."""
    rows, column = table.rows, table.kind
    if column not in SUMMED or not (is_negative := rows[column] < 0).any():
        return table
    treated = rows[column].mask(is_negative)
    if column == "effort":
        message = (
            f"{_where(rows[is_negative])}: negative effort, treated as missing. "
            "The catch is kept, but gives no CPUE."
        )
        findings.flag("negative_effort", message)
        return table.with_rows(rows.assign(effort=treated))
    by_year = treated.groupby([rows["species"], rows["year"]]).sum()
    typical = rows["species"].map(by_year.groupby("species").mean()).astype(float)
    is_monthly = rows.get("month", WHOLE_YEAR) != WHOLE_YEAR
    is_negligible = is_negative & is_monthly & (-rows["catch"] < NEGLIGIBLE_SHARE * typical)
    for mask, treatment in (
        (is_negligible, "slightly negative catch, counted as zero"),
        (is_negative & ~is_negligible, "negative catch, treated as missing"),
    ):
        for species, group in rows[mask].groupby("species"):
            findings.flag("negative_catch", f"{_where(group)}: {treatment}.", species)
    return table.with_rows(rows.assign(catch=treated.mask(is_negligible, 0.0)))


def _where(rows: pd.DataFrame) -> str:
    return f"{place(rows)} ({year_spans(rows['year'])})"
