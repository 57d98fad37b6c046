"""BEMTOOL's series: a column for each fleet and year, and a row for each month or account."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.cells import Cells, typed_rows
from shoal.ingest.reading.header import MAX_TITLE_ROWS
from shoal.ingest.reading.numbers import decimal_mark
from shoal.ingest.reading.sheet import Sheet
from shoal.ingest.reading.text import HALF_WRITTEN
from shoal.ingest.table import InputTable
from shoal.wording import listed

_PREFIX = "casestudy."
_FLEET_ROW = "fleetsegmentcode"
_MONTHS = [f"month{month}" for month in range(1, 13)]
_KINDS_BY_UNIT = {
    r"(sea ?)?days?( at sea)?": "days_at_sea",
    r"numbers?|(number of )?vessels": "vessels",
    r"gr?t": "mean_tonnage",
    r"kw": "mean_power",
}
# Each account is the sum of its parts, or where some are blank, its total if that is larger.
_ACCOUNTS = {
    "total_cost": (("fuelcosts", "commercialcosts", "othervariablecosts"), "totalvariablecosts"),
    "fixed_cost": (("maintenancecosts", "otherfixedcosts"), "totalfixedcosts"),
    "crew_cost": (("labourcosts",), "labourcosts"),
    "other_revenue": (("totalrevenues",), "totalrevenues"),
    "fuel_cost": (("fuelcosts",), "fuelcosts"),
    "capital_cost": (("depreciationcosts", "opportunitycosts"), "totalcapitalcosts"),
}
_ALADYM_DISCARDS = ["year", "month", "discard", "fleet_segment"]


def _fleet_label(sheet: Sheet) -> tuple[int, int] | None:
    """The position of the cell that labels the row of fleets, below that of years."""
    for row, cells in enumerate(sheet.cells[1:MAX_TITLE_ROWS], 1):
        for column in (0, sheet.widths[row] - 1):
            if cells[column].casefold() == _PREFIX + _FLEET_ROW:
                return row, column
    return None


def is_bemtool(sheet: Sheet) -> bool:
    return _fleet_label(sheet) is not None or _is_aladym_discards(sheet)


def _is_aladym_discards(sheet: Sheet) -> bool:
    return len(sheet.cells) > 1 and [cell.casefold() for cell in sheet.cells[0]] == _ALADYM_DISCARDS


def _aladym_discards(sheet: Sheet, findings: Findings) -> InputTable:
    """One species' monthly discards in kg, without the rows that seed BEMTOOL's simulation."""
    body = sheet.take(np.flatnonzero(sheet.cells[:, 1] != "seed")[1:])
    text = pd.DataFrame(body.cells[:, :4], body.numbers, ["year", "month", "discards", "fleet"])
    text["month"] = text["month"].replace("Set", "Sep")
    cells = Cells(sheet.source, text, {}, decimal_mark(body, [2], findings))
    rows = typed_rows("discards", cells, findings)
    return InputTable(
        "discards", sheet.source, rows.assign(discards_unit=sheet.source.options.unit or "kg")
    )


def _trimmed(sheet: Sheet) -> Sheet:
    """Without the titles above the years, and with the labels in the first column."""
    row, column = _fleet_label(sheet) or (1, 0)
    sheet = sheet.take(slice(row - 1, None))
    if column:
        codes = np.roll(sheet.cells.codes[:, : column + 1], 1, axis=1)
        sheet = replace(sheet, cells=replace(sheet.cells, codes=codes))
    is_label = [_PREFIX.startswith(label.casefold()[: len(_PREFIX)]) for label in sheet.cells[:, 0]]
    return sheet.take((sheet.cells.is_filled().sum(axis=1) > 1) | is_label)


def read_bemtool(sheet: Sheet, findings: Findings) -> list[InputTable]:
    """Landings, discards, a part of effort, or the accounts.

    In those, other_revenue is still all revenue, and `jobs` has yet to move to the effort.
    """
    if _is_aladym_discards(sheet):
        return [_aladym_discards(sheet, findings)]
    sheet = _trimmed(sheet)
    grid = _Grid(sheet, findings)
    if "totalrevenues" in grid.positions:
        return _accounts(grid)
    source = sheet.source
    unit = source.options.unit or sheet.cells[0, 0].rpartition(":")[2].strip()
    kinds = (kind for units, kind in _KINDS_BY_UNIT.items() if re.fullmatch(units, unit.casefold()))
    is_discards = (
        source.options.table != "catch"
        and "discard" in f"{source.options.table} {source.name}".casefold()
    )
    kind = "discards" if is_discards else next(kinds, "catch")
    if kind == "catch" and not (source.options.table or re.search("land|catch", source.name, re.I)):
        message = (
            f"{source.name} was not read, since its name does not say that it holds landings. "
            f"If it does, set {source.setting('table', 'catch')}."
        )
        findings.flag("unread_file", message)
        return []
    rows = pd.concat(
        [grid.row(label, kind, kind).assign(month=month) for month, label in enumerate(_MONTHS, 1)],
        ignore_index=True,
    )
    if kind == "catch":
        rows = rows.assign(species=source.stock, catch_unit=unit)
    elif kind == "discards":
        rows = rows.assign(discards_unit=unit)
    return [InputTable(kind, source, rows)]


class _Grid:
    def __init__(self, sheet: Sheet, findings: Findings) -> None:
        self.sheet, self.findings = sheet, findings
        labels = [cell.casefold().removeprefix(_PREFIX) for cell in sheet.cells[:, 0]]
        self.positions = {label: position for position, label in enumerate(labels)}
        is_remark = [year.isalpha() for year in sheet.cells[0]]
        is_filled = sheet.cells[:2].astype(bool).any(axis=0)
        self.columns = np.flatnonzero((is_filled & ~np.array(is_remark))[1:]) + 1
        if not len(self.columns) or (is_short := sheet.widths <= self.columns[-1]).any():
            raise InputError(
                f"{sheet.at(int(is_short.argmax()) if len(self.columns) else 0)}: fewer cells than "
                f"there are fleets and years. {HALF_WRITTEN}; otherwise complete the row."
            )
        self.years = sheet.cells[0, self.columns]
        self.fleets = self._fleets()
        self.decimal = decimal_mark(sheet.take(slice(2, None)), list(self.columns), findings)

    def _fleets(self) -> np.ndarray:
        """Each run of years is one fleet. Dragging a code in a spreadsheet counts it up."""
        codes = self.sheet.cells[1, self.columns]
        blocks = np.split(codes, np.flatnonzero(self.years[1:] <= self.years[:-1]) + 1)
        for block in blocks:
            usual, count = Counter(block).most_common(1)[0]
            strays = [code for code in block if code != usual]
            is_dragged = all(re.sub(r"\d+$", "", c) == re.sub(r"\d+$", "", usual) for c in strays)
            is_alone = all([*codes].count(code) == 1 for code in strays)
            if strays and is_dragged and is_alone and count > len(block) / 2:
                message = (
                    f"{self.sheet.at(1)}: {listed(strays)} stand among the years of {usual}, and "
                    "are read as that fleet. Correct the codes in the file."
                )
                self.findings.flag("fleet_code", message)
                block[:] = usual
        return np.concatenate(blocks)

    def row(self, label: str, kind: str, column: str) -> pd.DataFrame:
        if label not in self.positions:
            raise InputError(
                f"{self.sheet.source.name}: no row {_PREFIX}{label}. "
                f"{HALF_WRITTEN}; otherwise add it."
            )
        position = self.positions[label]
        text = pd.DataFrame(
            {
                "year": self.years,
                "fleet": self.fleets,
                column: self.sheet.cells[position, self.columns],
            },
            index=np.full(len(self.columns), self.sheet.numbers[position]),
        )
        headings = np.array([f"{f} {y}" for f, y in zip(self.fleets, self.years, strict=True)])
        cells = Cells(self.sheet.source, text, dict.fromkeys(text, headings), self.decimal)
        return typed_rows(kind, cells, self.findings)


def _accounts(grid: _Grid) -> list[InputTable]:
    source = grid.sheet.source
    costs = grid.row("totalrevenues", "cost", "other_revenue")
    for account, (parts, total) in _ACCOUNTS.items():
        if account == "capital_cost":  # which not every file has
            parts = tuple(part for part in parts if part in grid.positions)
        values = [grid.row(part, "cost", account)[account] for part in parts]
        given = pd.concat(values or [pd.Series(np.nan, costs.index)], axis=1)
        summed = given.sum(axis=1, min_count=1)
        if total in grid.positions:
            stated = grid.row(total, "cost", account)[account]
            summed = summed.mask(given.isna().any(axis=1), np.fmax(summed, stated))
        if account != "capital_cost" or summed.notna().any():
            costs[account] = summed
            costs[f"{account}_unit"] = "EUR" if "euro" in grid.sheet.cells[0, 0].casefold() else ""
    if "employment" in grid.positions:
        costs["jobs"] = grid.row("employment", "effort", "jobs")["jobs"]
    revenues = [
        grid.row(label, "revenue", "revenue").assign(species=label.partition(".")[2].upper())
        for label in grid.positions
        if re.fullmatch(r"revenues\.s\d{1,4}", label)
    ]
    used = {label for parts, total in _ACCOUNTS.values() for label in (*parts, total)}
    unused = [
        label
        for label in list(grid.positions)[2:]
        if label not in (*used, "employment") and not re.fullmatch(r"revenues\.s\d{1,4}", label)
    ]
    if unused:
        grid.findings.note(source.name, f"rows left out: {listed(unused, most=100)}")
    tables = [InputTable("cost", source, costs)]
    if revenues:
        rows = pd.concat(revenues, ignore_index=True)
        tables.append(
            InputTable(
                "revenue", source, rows.assign(revenue_unit=costs["total_cost_unit"].iloc[0])
            )
        )
    return tables
