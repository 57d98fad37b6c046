"""Joining the files of one series. Rows that conflict are refused unless a file is preferred."""

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.schema import EVERY_FLEET, SCHEMAS, WHOLE_YEAR
from shoal.ingest.table import InputTable, described, files_of, keys_of, place, quoted
from shoal.settings.inputs import matches

# Values that agree this closely are the same, but for a conversion of units.
SAME = 1e-9


def merged(parts: list[InputTable], prefer: list[str], findings: Findings) -> InputTable:
    """One table from several of the same kind."""
    if len(parts) == 1:
        return parts[0]
    rows = pd.concat(
        [part.rows.assign(rank=_rank(part, prefer)) for part in parts], ignore_index=True
    )
    defaults = {"month": WHOLE_YEAR, "draw": 0, "fleet": EVERY_FLEET}
    for column in rows.columns.intersection(list(defaults)):
        rows[column] = rows[column].fillna(defaults[column]).astype(type(defaults[column]))
    keys = keys_of(rows)
    if "month" in keys:
        rows = _at_one_resolution(rows, [key for key in keys if key != "month"], findings)
    if "timing" in rows and any(part.rows.duplicated(keys_of(part.rows)).any() for part in parts):
        keys.append("timing")  # which tells apart an index's observations within a year
    is_repeated = rows.duplicated(keys, keep=False)
    if is_repeated.any():
        settled = _settled(parts[0].kind, rows[is_repeated], keys, findings)
        rows = pd.concat([rows[~is_repeated], settled], ignore_index=True)
    is_logbook = all(part.is_logbook for part in parts)
    return InputTable(parts[0].kind, parts[0].source, rows.drop(columns="rank"), is_logbook)


def _rank(table: InputTable, prefer: list[str]) -> int:
    ranks = (rank for rank, pattern in enumerate(prefer) if matches(pattern, *table.source.aliases))
    return next(ranks, len(prefer))


def _preferred(rows: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    wins = rows["rank"] == rows.groupby(keys, dropna=False)["rank"].transform("min")
    if not wins.all():
        message = f"{place(rows[~wins])}: replaced by {files_of(rows[wins])}, as input.prefer says."
        findings.flag("replaced_rows", message)
    return rows[wins]


def _refuse(rows: pd.DataFrame, keys: list[str], cause: str, findings: Findings) -> None:
    conflicts = rows.groupby(keys, sort=False, dropna=False)
    problems = (
        f"{place(group)}: {cause} for {described(group[keys])}. Remove one, or say which file "
        f"wins with input.prefer: [{quoted(group['file'].iloc[0])}]. If they are of different "
        "species or fleets, give each its own under input.files." + _if_a_summary(group)
        for _, group in conflicts
    )
    findings.refuse_each(problems, conflicts.ngroups)


def _if_a_summary(rows: pd.DataFrame) -> str:
    """Of three or more catches, the largest may be the sum of the rest."""
    if "catch" not in rows or rows["catch"].count() < 3 or not rows["file"].is_unique:
        return ""
    name = rows["file"].loc[rows["catch"].idxmax()]
    return f" If one sums up the rest, set input.files: {{{quoted(name)}: {{table: ignore}}}}."


def _at_one_resolution(rows: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """A year given both whole and by month would count twice."""

    def is_mixed(some: pd.DataFrame) -> pd.Series:
        months = some.groupby(keys)["month"]
        return (months.transform("min") == WHOLE_YEAR) & (months.transform("max") > WHOLE_YEAR)

    contested = is_mixed(rows)
    kept = _preferred(rows[contested], keys, findings)
    _refuse(kept[is_mixed(kept)], keys, "both a yearly and monthly values", findings)
    return pd.concat([rows[~contested], kept])


def _settled(kind: str, rows: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    rows = _preferred(rows, keys, findings)
    groups = rows.groupby(keys, sort=False, dropna=False)
    differs = pd.Series(False, rows.index)
    for column in rows.columns.intersection(SCHEMAS[kind].measures):
        if pd.api.types.is_numeric_dtype(rows[column]):
            high, low = groups[column].transform("max"), groups[column].transform("min")
            differs |= high - low > SAME * high.abs()
        else:
            differs |= groups[column].transform("nunique") > 1
    _refuse(rows[differs], keys, "different values", findings)
    agreeing = rows[~differs & rows.duplicated(keys, keep=False)]
    if not agreeing.empty:
        message = (
            f"{place(agreeing)}: these overlap and agree, or fill blanks, so each counts once."
        )
        findings.flag("overlapping_files", message)
    return groups.first().reset_index()
