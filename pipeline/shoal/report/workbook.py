"""Every table in one Excel workbook."""

import io
import math
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from shoal.files import as_text, replacing

MAX_ROWS = 1_048_575  # under the header
MAX_NAME_LENGTH = 31


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to be read back the same."""

    def __format__(self, _: str) -> str:
        return repr(self)


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write a sheet for each table, or several if it is too long. No cell is ever a formula."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(1980, 1, 1)})  # equal tables give equal bytes
        bold, stays_text = book.add_format({"bold": True}), book.add_format({"quote_prefix": True})
        for name, table in _sheets(tables).items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, (heading, values) in enumerate(table.items()):
                sheet.set_column(column, column, _width(str(heading), values))
                _write_text(sheet, 0, column, str(heading), bold)
                _write_column(sheet, column, values, stays_text)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _sheets(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    sheets: dict[str, pd.DataFrame] = {}
    for key, table in tables.items():
        for start in range(0, max(len(table), 1), MAX_ROWS):
            name, count = key[:MAX_NAME_LENGTH], 1
            while name in sheets:
                count += 1
                name = f"{key[: MAX_NAME_LENGTH - 4]} {count}"
            sheets[name] = table.iloc[start : start + MAX_ROWS]
    return sheets


def _width(heading: str, values: pd.Series) -> int:
    is_number = pd.api.types.is_numeric_dtype(values)
    longest = 10 if is_number else max(map(len, map(str, values.unique())), default=0)
    return min(max(longest, len(heading)) + 2, 100)


def _write_column(sheet: Worksheet, column: int, values: pd.Series, stays_text: Format) -> None:
    for row, value in enumerate(values.to_numpy(object, na_value="").tolist(), start=1):
        if value == "":
            continue
        if isinstance(value, float) and math.isfinite(value):
            sheet.write_number(row, column, _Exact(value))
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int):
            sheet.write_number(row, column, value)
        else:
            text = str(value)
            _write_text(sheet, row, column, text, stays_text if as_text(text) != text else None)


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Format | None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # write_string would take it for XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)
