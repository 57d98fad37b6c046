"""ASPIC's input files, versions 5 and 7 (Prager 1994)."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.cells import Cells, typed_rows
from shoal.ingest.reading.text import HALF_WRITTEN
from shoal.ingest.table import InputTable, Source

# For each type of series: the columns after the year, and when in the year its index applies.
SERIES_TYPES = {
    "CC": (("value", "catch"), 0.5),
    "CE": (("effort", "catch"), 0.5),
    **{f"{letter}{n}": (("value",), n / 2) for letter in "IB" for n in range(3)},
}
_FIRST_LINES = re.compile(r"ASPIC-V7|(FIT|BOT|IRF)\b.*\n.*\n(LOGISTIC|FOX|GEN|EXP)", re.IGNORECASE)
Line = tuple[int, str]


@dataclass
class _Series:
    name: str
    code: str
    rows: dict[int, list[str]] = field(default_factory=dict)


def _lines(text: str) -> list[Line]:
    """Numbered lines without comments."""
    uncommented = (re.match(r'(?:"[^"]*"|[^#])*', line) for line in text.split("\n"))
    lines = [(number, line[0].strip()) for number, line in enumerate(uncommented, 1) if line]
    return [(number, line) for number, line in lines if line]


def is_aspic(text: str) -> bool:
    return bool(_FIRST_LINES.match("\n".join(line.strip("'\"") for _, line in _lines(text[:4000]))))


def read_aspic(text: str, source: Source, findings: Findings) -> list[InputTable]:
    """Each series' catch as a fleet, and its CPUE or survey as an index."""
    lines = _lines(text)
    year_count, series_count = _stated_size(lines, source)
    series = list(_series(lines))
    if (
        not (series and year_count)
        or len(series) != series_count
        or any(len(one.rows) != year_count for one in series)
    ):
        raise InputError(
            f"{source.name}: its header states {series_count} series of {year_count} years, but it "
            f"has {len(series)}, with {[len(one.rows) for one in series]} rows. {HALF_WRITTEN}; "
            "otherwise correct the counts."
        )
    _refuse_cut_number(text, series[-1], source)
    names = Counter(one.name for one in series)
    for number, one in enumerate(series, 1):
        if not one.name or names[one.name] > 1:
            one.name = f"{one.name} {number}".strip()
    message = (
        f"{source.name}: read as ASPIC input. Its model, starting values, bounds and series "
        "weights are not used, and negative values count as missing."
    )
    if absolute := [one.name for one in series if one.code.startswith("B")]:
        message += f" The biomass in {', '.join(absolute)} is fitted as a relative index, "
        message += "unless you set per_index.NAME.absolute: true."
    findings.flag("other_tool", message)
    for one in series:
        columns = " and ".join(SERIES_TYPES[one.code][0]).replace("value", "index")
        findings.note(source.name, f"series '{one.name}' ({one.code}): {columns}")
    has_weights = any("WTDSSE" in line.upper().split() for _, line in lines[2:4])
    last = "stdevfac" if has_weights else "cv"
    return [table for one in series for table in _tables(one, last, source, findings)]


def _stated_size(lines: list[Line], source: Source) -> tuple[int, int]:
    try:
        if lines[0][1].upper().startswith("ASPIC-V7"):
            years, series = lines[4][1].split()[:2]
            return int(years), int(series)
        first_code = next(i for i, (_, line) in enumerate(lines) if _code(line))
        return int(lines[first_code - 2][1].split()[0]), int(lines[11][1].split()[0])
    except (IndexError, ValueError, StopIteration):
        raise InputError(
            f"{source.name}: ASPIC's counts of years and series are not in their usual lines. "
            f"{HALF_WRITTEN}; otherwise check that ASPIC itself reads it."
        ) from None


def _refuse_cut_number(text: str, series: _Series, source: Source) -> None:
    """8.79E+04 cut short is still a number."""
    *earlier, last = (cells[-1] for cells in series.rows.values())
    if text.endswith(last) and earlier and len(last) < min(len(c.lstrip("-")) for c in earlier):
        raise InputError(
            f"{source.name}, row {max(series.rows)}: the file ends without a line break in "
            f"'{last}', so it looks cut off. {HALF_WRITTEN}. If the row is whole, end it with a "
            "line break."
        )


def _code(line: str) -> str | None:
    code = line.split()[0].strip("'\"").upper()
    return code if code in SERIES_TYPES and len(line.split()) == 1 else None


def _series(lines: list[Line]) -> Iterator[_Series]:
    codes = {i for i, (_, line) in enumerate(lines) if _code(line)}
    starts = {start for start in codes if start + 1 not in codes}  # a series may be named I1
    for start in sorted(starts):
        one = _Series(lines[start - 1][1].strip("'\" "), str(_code(lines[start][1])))
        for position in range(start + 1, len(lines)):
            number, line = lines[position]
            if not line[0].isdigit() or position + 1 in starts:
                break
            one.rows[number] = re.sub(r"(?<=[\d.])[dD]", "E", line).replace(",", " ").split()
        yield one


def _tables(series: _Series, last: str, source: Source, findings: Findings) -> Iterator[InputTable]:
    """`last` is the name of a further column, which holds CVs or weights."""
    columns, timing = SERIES_TYPES[series.code]
    width = max(len(columns) + 1, *map(len, series.rows.values()))
    if width > len(columns) + 2:
        width = len(columns) + 1
    if ragged := [row for row, cells in series.rows.items() if len(cells) != width]:
        raise InputError(
            f"{source.name}, row {ragged[0]}: a row of this {series.code} series needs {width} "
            f"numbers. {HALF_WRITTEN}; otherwise correct the row."
        )
    text = pd.DataFrame.from_dict(series.rows, "index", columns=["year", *columns, last][:width])
    text = text.mask(text.map(lambda cell: cell.startswith("-")), "")
    text = text.assign(species=source.stock, fleet=series.name, index=series.name)

    def typed(kind: str, *names: str) -> pd.DataFrame:
        return typed_rows(kind, Cells(source, text.filter(["year", *names]), {}), findings)

    index = typed("index", "species", "index", "value", last).assign(timing=timing)
    if "catch" in columns:
        yield InputTable("catch", source, catch := typed("catch", "species", "fleet", "catch"))
    if "effort" in columns:
        yield InputTable("effort", source, effort := typed("effort", "fleet", "effort"))
        index["value"] = (catch["catch"] / effort["effort"].where(effort["effort"] > 0)).where(
            catch["catch"] > 0
        )
    if "stdevfac" in index:  # a weight multiplies the squared residual
        index = index[index["stdevfac"] != 0]
        index = index.assign(stdevfac=index["stdevfac"] ** -0.5)
    if index["value"].notna().any():
        yield InputTable("index", source, index.dropna(subset="value"))
