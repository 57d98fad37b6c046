"""SPiCT's text files: observations by interval and fleet number, or its R list's vectors."""

import re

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
from shoal.ingest.table import Source, Table, each_distinct, place
from shoal.wording import year_spans

CATCH, EFFORT = 1, 999
_BY_INTERVAL = ("time_start", "time_end", "fleet", "obs")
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


def read_spict(layout: Layout, findings: Findings) -> list[Table]:
    """Catch and effort summed to years, and an index for each other fleet number."""
    source, columns = layout.body.source, _numbers(layout, findings)
    rows = _by_interval(columns) if "obs" in columns else _from_vectors(columns, source)
    rows = rows.assign(file=source.name).rename_axis("row").reset_index()
    is_timed = rows["start"].between(*YEAR_RANGE) & (rows["end"] >= rows["start"])
    if not (is_valid := is_timed & rows["fleet"].isin(range(CATCH, EFFORT + 1))).all():
        raise InputError(
            f"{place(rows[~is_valid])}: each row needs times such as 1990 or 1990.25, in order, "
            f"and a fleet number from {CATCH} to {EFFORT}. Correct it."
        )
    if layout.headings[-1].casefold() == "obs":
        series = rows.loc[rows["fleet"] == rows["fleet"].iloc[-1], "obs"]
        refuse_cut_number(layout, series.tolist(), findings)
    if (is_unused := rows["obs"] <= 0).any():
        message = f"{place(rows[is_unused])}: not positive, so missing, as in SPiCT."
        findings.flag("other_tool", message)
    rows["obs"] = rows["obs"].mask(is_unused)
    has_effort = (rows["fleet"] == EFFORT).any()
    names = {"species": source.stock} | ({"fleet": source.stock} if has_effort else {})
    tables = [
        Table(kind, source, _yearly(rows[rows["fleet"] == fleet], kind, findings).assign(**labels))
        for kind, fleet, labels in (
            ("catch", CATCH, names),
            ("effort", EFFORT, {"fleet": source.stock}),
        )
        if (rows["fleet"] == fleet).any()
    ]
    indices = rows[~rows["fleet"].isin((CATCH, EFFORT)) & rows["obs"].notna()]
    if not indices.empty:
        tables.append(Table("index", source, _indices(indices).assign(species=source.stock)))
    if "stdevfac" in columns and (columns["stdevfac"] != 1).any():
        message = (
            f"{source.name}: stdevfac is not used, since it gives relative weights rather than "
            "CVs. If those of the indices are CVs, set input.columns: {stdevfac: cv}."
        )
        findings.flag("ignored_column", message)
    return tables


def _numbers(layout: Layout, findings: Findings) -> pd.DataFrame:
    body = layout.body
    names = [stated_meaning(body, text) or _name(text) for text in layout.headings]
    known = re.compile(r"time_start|time_end|fleet|obs|stdevfac|cv|(time|obs)[cie]\d*")
    positions = [position for position, name in enumerate(names) if known.fullmatch(name)]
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


def _by_interval(columns: pd.DataFrame) -> pd.DataFrame:
    return columns.rename(columns={"time_start": "start", "time_end": "end"})


def _from_vectors(columns: pd.DataFrame, source: Source) -> pd.DataFrame:
    """timeC and obsC, timeI and obsI (or timeI1, obsI1, ...), timeE and obsE."""
    parts = []
    for name in sorted(column[3:] for column in columns if column.startswith("obs")):
        times = columns.get(f"time{name}", columns.get(f"time{name[0]}"))
        if times is None:
            raise InputError(f"{source.name}: obs{name.upper()} has no time{name.upper()}. Add it.")
        part = pd.DataFrame({"start": times, "obs": columns[f"obs{name}"]}).dropna(how="all")
        fleet = {"c": CATCH, "e": EFFORT}.get(name[0], 1 + int(name[1:] or 1))
        # SPiCT too takes the shortest step between catches as their interval.
        step = np.diff(np.unique(part["start"])).min(initial=1.0) if fleet in (CATCH, EFFORT) else 0
        parts.append(part.assign(fleet=fleet, end=part["start"] + step))
    return pd.concat(parts)


def _yearly(rows: pd.DataFrame, kind: str, findings: Findings) -> pd.DataFrame:
    rows = rows.sort_values("start")
    length, year = rows["end"] - rows["start"], np.floor(rows["start"] + _SLACK).astype(int)
    is_full_year = (length - 1).abs() < _SLACK
    straddles = rows["end"] > year + 1 + _SLACK
    overlaps = rows["start"] < rows["end"].shift() - _SLACK
    if (is_bad := (straddles & ~is_full_year) | overlaps | (length == 0)).any():
        raise InputError(
            f"{place(rows[is_bad])}: the interval of this {kind} is empty, overlaps another or "
            "crosses the new year, and Shoal works in whole years. Correct or split it."
        )
    if straddles.any():
        message = f"{place(rows[straddles])}: split years, which count as their first year."
        findings.flag("split_years", message)
    by_year = rows.groupby(year.rename("year"))
    is_whole = length.groupby(year).sum() > 1 - _SLACK
    if not is_whole.all():
        message = (
            f"{rows['file'].iloc[0]}: the {kind} covers only part of "
            f"{year_spans(is_whole.index[~is_whole])}, so it counts as missing there."
        )
        findings.flag("part_year", message)
    totals = by_year["obs"].sum(skipna=False).where(is_whole)
    return by_year[["file", "row"]].first().assign(**{kind: totals}).reset_index()


def _indices(rows: pd.DataFrame) -> pd.DataFrame:
    """A fleet that is observed several times a year gives one index for each time of year."""
    time = (rows["start"] + rows["end"]) / 2
    year = np.floor(time).astype(int)
    timing, names = (time - year).round(6), "fleet " + rows["fleet"].astype(int).astype(str)
    is_seasonal = pd.concat([names, year], axis=1).duplicated().groupby(names).transform("any")
    names = names.mask(is_seasonal, names + " at " + timing.round(2).astype(str))
    kept = rows.filter(["file", "row", "cv"])
    return kept.assign(year=year, index=names, value=rows["obs"], timing=timing)
