"""SPiCT's text files: observations by interval and fleet number, or its R list's vectors.

The rules are those of its `check.inp` (Pedersen and Berg 2017).

Without `dtc` or `dte`, every interval is as long as the shortest step between times. A year's catch
takes the mean of its parts' `stdevfac`, weighted by catch, and the effort's are not used.
"""

import re
from collections import Counter

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.cut_off import refuse_cut_number
from shoal.ingest.reading.header import stated_meaning
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.numbers import UNREADABLE, decimal_mark, number_reader
from shoal.ingest.reading.sheet import Sheet
from shoal.ingest.schema import YEAR_RANGE
from shoal.ingest.table import InputTable, Source, each_distinct, place
from shoal.wording import listed, year_spans

CATCH, EFFORT = 1, 999
_BY_INTERVAL = ("time_start", "time_end", "fleet", "obs")
_KNOWN = re.compile(
    r"time_start|time_end|fleet|obs|stdevfac|cv|dt[ce]|(time|obs|stdevfac)([ce]|i[._]?\d{0,3}|i[._].+)"
)
# Times such as 1990.0833 are rounded, by up to this share of a year.
_SLACK = 0.01


def _name(cell: str) -> str:
    return cell.casefold().replace(" ", "_")


def spict_header(sheet: Sheet) -> int | None:
    """The position of the header, if this is a SPiCT table."""
    for position, cells in enumerate(sheet.cells[:200]):
        names = set(map(_name, cells))
        if names >= set(_BY_INTERVAL) or names >= {"timec", "obsc"}:
            return position
    return None


def read_spict(layout: Layout, findings: Findings) -> list[InputTable]:
    """Catch and effort summed to years, and an index for each other fleet number."""
    source, columns = layout.body.source, _numbers(layout, findings)
    rows = (
        _by_interval(columns)
        if set(_BY_INTERVAL) <= set(columns)
        else _from_vectors(columns, source)
    )
    rows = rows.assign(file=source.name).rename_axis("row").reset_index()
    is_timed = rows["start"].between(*YEAR_RANGE) & rows["end"].between(
        rows["start"], YEAR_RANGE[1]
    )
    if not (is_valid := is_timed & rows["fleet"].isin(range(CATCH, EFFORT + 1))).all():
        raise InputError(
            f"{place(rows[~is_valid])}: each row needs times such as 1990 or 1990.25, in order, "
            f"and a fleet number from {CATCH} to {EFFORT}. Correct it."
        )
    if rows.empty:
        raise InputError(f"{source.name}: no observations. Fill or remove it.")
    if layout.headings[-1].casefold() == "obs":
        series = rows.loc[rows["fleet"] == rows["fleet"].iloc[-1], "obs"]
        refuse_cut_number(layout, series.tolist(), findings)
    if (is_unused := rows["obs"] <= 0).any():
        message = f"{place(rows[is_unused])}: not positive, so missing, as in SPiCT."
        findings.flag("other_tool", message)
    rows["obs"] = rows["obs"].mask(is_unused)
    rows = _with_checked_errors(rows, findings)
    has_effort = (rows["fleet"] == EFFORT).any()
    names = {"species": source.stock} | ({"fleet": source.stock} if has_effort else {})
    tables = [
        InputTable(
            kind, source, _yearly(rows[rows["fleet"] == fleet], kind, findings).assign(**labels)
        )
        for kind, fleet, labels in (
            ("catch", CATCH, names),
            ("effort", EFFORT, {"fleet": source.stock}),
        )
        if (rows["fleet"] == fleet).any()
    ]
    indices = rows[~rows["fleet"].isin((CATCH, EFFORT)) & rows["obs"].notna()]
    if not indices.empty:
        tables.append(InputTable("index", source, _indices(indices).assign(species=source.stock)))
    return [table.with_rows(_without_equal_weights(table.rows)) for table in tables]


def _with_checked_errors(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    rows = rows.assign(stdevfac=rows.get("stdevfac", np.nan))
    is_bad = (rows["stdevfac"] <= 0) | (rows.get("cv", 0) < 0)
    if (is_bad := is_bad & rows["obs"].notna()).any():
        raise InputError(f"{place(rows[is_bad])}: stdevfac must be above zero. Correct it.")
    is_weighted = rows["stdevfac"].fillna(1.0) != 1
    if (is_weighted & (rows["fleet"] == EFFORT)).any():
        message = f"{rows['file'].iloc[0]}: the effort's stdevfac is not used."
        findings.flag("ignored_column", message)
    if (is_weighted & (rows["fleet"] != EFFORT)).any():
        message = f"{rows['file'].iloc[0]}: stdevfac multiplies each error's standard deviation."
        findings.flag("other_tool", message)
    return rows


def _without_equal_weights(rows: pd.DataFrame) -> pd.DataFrame:
    if "stdevfac" in rows and (rows["stdevfac"].fillna(1.0) == 1).all():
        return rows.drop(columns="stdevfac")
    return rows


def _numbers(layout: Layout, findings: Findings) -> pd.DataFrame:
    body = layout.body
    names = [stated_meaning(body, text) or _name(text) for text in layout.headings]
    positions = [position for position, name in enumerate(names) if _KNOWN.fullmatch(name)]
    _check_headings(layout, names, findings)
    read = number_reader(decimal_mark(body, positions, findings), body.source.options.missing)
    columns = {names[p]: each_distinct(body.cells[:, p], read, float) for p in positions}
    if problems := [
        f"{body.at(row)}, column {layout.headings[p]}: '{body.cells[row, p][:40]}' is not a "
        "number. Correct it, or write NA."
        for p in positions
        for row in np.flatnonzero(columns[names[p]] == UNREADABLE)[:10]
    ]:
        raise InputError(*problems)
    return pd.DataFrame(columns, index=body.numbers)


def _check_headings(layout: Layout, names: list[str], findings: Findings) -> None:
    known = Counter(filter(_KNOWN.fullmatch, names))
    if repeated := [name for name, count in known.items() if count > 1]:
        raise InputError(
            f"{layout.header_place}: more than one column is {listed(repeated)}. Number those of "
            "the indices, as in timeI1, obsI1, timeI2, obsI2."
        )
    if not (known.keys() >= set(_BY_INTERVAL) or known.keys() >= {"timec", "obsc"}):
        raise InputError(
            f"{layout.header_place}: SPiCT's data need {', '.join(_BY_INTERVAL)}, or timeC and "
            "obsC. Check the header, and input.columns."
        )
    headed = list(zip(layout.headings, names, strict=True))
    used = (repr(text) for text, name in headed if name in known)
    findings.note(layout.body.source.name, f"as SPiCT defines them: {listed(used, most=100)}")
    if unused := [repr(text) for text, name in headed if name not in (*known, "", "ignore")]:
        message = (
            f"{layout.body.source.name}: not among SPiCT's data, so not used: {listed(unused)}."
        )
        findings.left_out(layout.body.source.name, "ignored_column", message)


def _by_interval(columns: pd.DataFrame) -> pd.DataFrame:
    return columns.rename(columns={"time_start": "start", "time_end": "end"})


def _from_vectors(columns: pd.DataFrame, source: Source) -> pd.DataFrame:
    """timeC and obsC, timeI and obsI (or timeI1, obsI1, ...), timeE and obsE, in SPiCT's rows."""
    names = [column[3:] for column in columns if column.startswith("obs") and column != "obs"]
    fleets = {"c": CATCH, "e": EFFORT} | _index_fleets([n for n in names if n[0] == "i"])
    parts = []
    for name in names:
        times = columns.get(f"time{name}", columns.get(f"time{name[0]}"))
        if times is None:
            raise InputError(f"{source.name}: obs{name.upper()} has no time{name.upper()}. Add it.")
        part = pd.DataFrame({"start": times, "obs": columns[f"obs{name}"]}).dropna(how="all")
        part["stdevfac"] = columns.get(f"stdevfac{name}", np.nan)
        if name[0] == "i":
            part["cv"] = columns.get("cv", np.nan)
        length = 0 if name[0] == "i" else _intervals(part["start"], columns.get(f"dt{name}"))
        parts.append(part.assign(fleet=fleets[name], end=part["start"] + length))
    rows = pd.concat(parts).dropna(subset=["start", "obs"], how="all")
    return rows if "cv" in columns else rows.drop(columns="cv", errors="ignore")


def _index_fleets(names: list[str]) -> dict[str, int]:
    """Index N is fleet N + 1. Where the headings do not number them, their order does."""
    numbers = [name[1:].lstrip("._") or "1" for name in names]
    is_numbered = all(re.fullmatch(r"[1-9]\d?", number) for number in numbers)
    if is_numbered and len(set(numbers)) == len(numbers):
        return {name: int(number) + 1 for name, number in zip(names, numbers, strict=True)}
    return {name: fleet for fleet, name in enumerate(names, CATCH + 1)}


def _intervals(times: pd.Series, given: pd.Series | None) -> pd.Series | float:
    """Each interval's length in years: as given, one for all, or else the shortest step."""
    if given is None or given.isna().all():
        steps = np.diff(np.unique(times.dropna()))
        return float(steps.min()) if len(steps) else 1.0
    return float(given.iloc[0]) if given.iloc[1:].isna().all() else given.reindex(times.index)


def _yearly(rows: pd.DataFrame, kind: str, findings: Findings) -> pd.DataFrame:
    rows = rows.sort_values("start")
    length, year = rows["end"] - rows["start"], np.floor(rows["start"] + _SLACK).astype(int)
    is_full_year = (length - 1).abs() < _SLACK
    straddles = rows["end"] > year + 1 + _SLACK
    overlaps = rows["start"] < rows["end"].shift() - _SLACK
    if (is_bad := (straddles & ~is_full_year) | overlaps | (length == 0)).any():
        raise InputError(
            f"{place(rows[is_bad])}: the interval of this {kind} is empty, overlaps another or "
            "crosses the new year, and Shoal works in whole years. Correct or split it, or give "
            "each interval's length as dtc (dte for effort)."
        )
    if straddles.any():
        message = f"{place(rows[straddles])}: split years, which count as their first year."
        findings.flag("split_years", message)
    by_year = rows.groupby(year.rename("year"))
    is_whole = length.groupby(year).sum() > 1 - _SLACK
    if not is_whole.all():
        message = (
            f"{rows['file'].iloc[0]}: the {kind} covers only part of "
            f"{year_spans(is_whole.index[~is_whole])}, so it counts as missing there. "
            "If intervals differ in length, give each one's as dtc (dte for effort)."
        )
        findings.flag("part_year", message)
    totals = by_year["obs"].sum(skipna=False).where(is_whole)
    yearly = by_year[["file", "row"]].first().assign(**{kind: totals})
    if kind == "catch":
        weighted = (rows["obs"] * rows["stdevfac"].fillna(1.0)).groupby(year.rename("year")).sum()
        yearly["stdevfac"] = (weighted / totals).round(12)
    return yearly.reset_index()


def _indices(rows: pd.DataFrame) -> pd.DataFrame:
    """One index for each fleet number, observed at the middle of each interval."""
    time = (rows["start"] + rows["end"]) / 2
    year = np.floor(time).astype(int)
    names = "fleet " + rows["fleet"].astype(int).astype(str)
    kept = rows.filter(["file", "row", "cv", "stdevfac"])
    return kept.assign(year=year, index=names, value=rows["obs"], timing=(time - year).round(6))
