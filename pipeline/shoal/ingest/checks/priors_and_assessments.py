"""Checks on the tables that come from outside the fishery's records: priors and assessments."""

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.schema import SCHEMAS
from shoal.ingest.table import InputTable, described, place


def _refuse(rows: pd.DataFrame, complaint: str, findings: Findings) -> None:
    each = (rows.iloc[[position]] for position in range(len(rows)))
    findings.refuse_each((f"{place(r)} ({described(r)}): {complaint}" for r in each), len(rows))


def check_priors(table: InputTable, findings: Findings) -> None:
    rows = table.rows.reindex(columns=[*SCHEMAS["priors"].columns, "file", "row"])
    for name in ("r", "K", "initial", "intermediate", "final"):
        low, high = rows[f"{name}_low"], rows[f"{name}_high"]
        complaint = (
            f"{name}_low and {name}_high are not a range. Give both, the lower first, or neither."
        )
        _refuse(rows[(low.notna() | high.notna()) & ~(low < high)], complaint, findings)
    is_undated = rows["intermediate_low"].notna() & rows["intermediate_year"].isna()
    _refuse(rows[is_undated], "the intermediate range has no intermediate_year. Add it.", findings)
    is_reversed = rows["start_year"] >= rows["end_year"]
    _refuse(rows[is_reversed], "start_year is not before end_year. Correct them.", findings)


def check_assessment(table: InputTable, findings: Findings) -> None:
    rows = table.rows
    is_blank = rows[["biomass", "r", "K"]].isna().any(axis=1)
    _refuse(rows[is_blank], "biomass, r or K is unknown. Give all three in every row.", findings)
    draws = rows.groupby([key for key in ("species", "draw") if key in rows])
    for column in rows.columns.intersection(["r", "K", "shape"]):
        differs = rows[column].notna() & (rows[column] != draws[column].transform("first"))
        complaint = f"{column} differs from earlier rows of this draw. Give each draw one {column}."
        _refuse(rows[differs], complaint, findings)
    if "draw" in rows:
        years = rows.groupby("species")["year"].transform("nunique")
        is_short = (draws["year"].transform("size") < years) & (draws.cumcount() == 0)
        complaint = "this draw lacks years that others have. Give every draw the same years."
        _refuse(rows[is_short], complaint, findings)
