"""JABBA's table of standard errors. Its catch and cpue files are plain wide tables.

As in `build_jabba` (Winker, Carvalho and Kapur 2018), `se` is the standard deviation of the log
index, and its columns follow those of `cpue` whatever their headings.
"""

import re

import numpy as np
import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.table import InputTable, categorical, described, files_of, keys_of, place
from shoal.wording import listed

_NAMES = ["species", "index"]


def paired_by_position(parts: list[InputTable], findings: Findings) -> list[InputTable]:
    """Give each wide table of errors the headings of its table of indices."""
    indices = [part for part in parts if part.kind == "index" and "heading" in part.rows]
    paired = []
    for part in parts:
        if part.kind == "se" and "heading" in part.rows:
            own = [index for index in indices if index.source.subject == part.source.subject]
            if len(own or indices) == 1:
                part = _with_headings_of((own or indices)[0], part, findings)
        paired.append(part)
    return paired


def _headings(table: InputTable) -> list[str]:
    """The columns that hold any value, in the file's order."""
    return list(table.rows["heading"].astype("category").cat.categories)


def _with_headings_of(index: InputTable, errors: InputTable, findings: Findings) -> InputTable:
    theirs, own = _headings(index), _headings(errors)
    if own == theirs or len(own) != len(theirs):
        return errors
    if set(own) == set(theirs):
        message = (
            f"{errors.source.name} has the headings of {index.source.name} in another order, and "
            "is matched by heading. JABBA goes by position, and would pair them otherwise."
        )
        findings.flag("errors_reordered", message)
        return errors
    pairs = {mine: name for mine, name in zip(own, theirs, strict=True) if mine != name}
    if pairs.keys() & set(theirs):  # headings and positions disagree: refused further on
        return errors
    message = (
        f"{errors.source.name} is paired with {index.source.name} by position, as in JABBA: "
        f"{listed((f'{mine} with {name}' for mine, name in pairs.items()), most=50)}."
    )
    findings.flag("other_tool", message)
    headings = categorical(errors.rows["heading"], lambda mine: pairs.get(mine, mine))
    return errors.with_rows(errors.rows.assign(heading=headings))


def with_errors(index: InputTable, errors: InputTable, findings: Findings) -> InputTable:
    """Give each index value the CV that its error stands for."""
    keys = [key for key in keys_of(errors.rows) if key in index.rows]
    given = _as_cvs(errors.rows.dropna(subset="cv").drop_duplicates(keys), findings)
    given = _with_only_index(given, index.rows)
    known = given[_NAMES].merge(index.rows[_NAMES].drop_duplicates(), how="left", indicator=True)
    for _, rows in given[(known["_merge"] == "left_only").to_numpy()].groupby(_NAMES):
        findings.refuse(
            f"{place(rows.head(1))}: errors for {described(rows[_NAMES])}, which is not in "
            f"{files_of(index.rows)}. Give both files the same columns, in the same order."
        )
    cv = index.rows[keys].merge(given[[*keys, "cv"]], how="left")["cv"].set_axis(index.rows.index)
    if "cv" in index.rows and (is_twice := (index.rows["cv"] - cv).abs() > 0).any():
        findings.refuse(
            f"{place(index.rows[is_twice])}: another CV than in {files_of(given)}. Keep one."
        )
    return index.with_rows(index.rows.assign(cv=cv.fillna(index.rows.get("cv", cv))))


def _as_cvs(errors: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """A file holds log-scale standard deviations, unless its name says CV."""
    is_log = pd.Series(False, errors.index)
    for file in errors["file"].unique():
        if re.search(r"(?<![A-Za-z])(cv|Cv)(?![a-z])|(?<![A-Z])CV(?![A-Z])", file):
            findings.flag("other_tool", f"{file}: read as CVs.")
        else:
            is_log |= errors["file"] == file
            message = f"{file}: read as standard deviations of the log index, and turned into CVs."
            findings.flag("other_tool", message)
    return errors.assign(cv=errors["cv"].mask(is_log, np.sqrt(np.expm1(errors["cv"] ** 2))))


def _with_only_index(errors: pd.DataFrame, index: pd.DataFrame) -> pd.DataFrame:
    """A stock's only column of errors belongs to its only index."""
    names = index.groupby("species")["index"].agg(["nunique", "first"])
    only = errors["species"].map(names.loc[names["nunique"] == 1, "first"])
    is_single = errors.groupby("species")["index"].transform("nunique") == 1
    return errors.assign(index=errors["index"].mask(is_single & only.notna(), only))
