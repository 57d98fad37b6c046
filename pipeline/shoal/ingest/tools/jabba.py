"""JABBA's table of standard errors. Its catch and cpue files are plain wide tables."""

from shoal.ingest.findings import Findings
from shoal.ingest.table import Table, described, files_of, keys_of, place


def with_errors(index: Table, errors: Table, findings: Findings) -> Table:
    """Give each index value its log-scale standard error as its CV."""
    keys = [key for key in keys_of(errors.rows) if key in index.rows]
    given = errors.rows.dropna(subset="cv").drop_duplicates(keys)
    names = ["species", "index"]
    known = given[names].merge(index.rows[names].drop_duplicates(), how="left", indicator=True)
    for _, rows in given[(known["_merge"] == "left_only").to_numpy()].groupby(names):
        findings.refuse(
            f"{place(rows.head(1))}: errors for {described(rows[names])}, which is not in "
            f"{files_of(index.rows)}. Head the columns of both files alike."
        )
    cv = index.rows[keys].merge(given[[*keys, "cv"]], how="left")["cv"].set_axis(index.rows.index)
    if "cv" in index.rows and (is_twice := (index.rows["cv"] - cv).abs() > 0).any():
        findings.refuse(
            f"{place(index.rows[is_twice])}: another CV than in {files_of(given)}. Keep one."
        )
    message = f"{files_of(errors.rows)}: read as log-scale standard errors, and used as CVs."
    findings.flag("other_tool", message)
    return index.with_rows(index.rows.assign(cv=cv.fillna(index.rows.get("cv", cv))))
