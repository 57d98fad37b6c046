"""Every table in one Excel workbook.

The few parts of the format that this needs are written directly: openpyxl takes many times as long
over the hundreds of thousands of cells, and stamps the file with the time.
"""

import html
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from shoal.files import as_text, replacing

MOST_ROWS = 1_048_575  # under the header
LONGEST_NAME, LONGEST_TEXT = 31, 32_767
_ROWS_AT_ONCE = 20_000
_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><fonts count="2">'
    '<font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="3"><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1"/>'
    '<xf xfId="0" quotePrefix="1"/></cellXfs><cellStyles count="1">'
    '<cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
_BOLD, _STAYS_TEXT = ' s="1"', ' s="2"'
# What XML cannot hold is written as _xHHHH_, and so is the underscore of text that looks like that.
_TO_ENCODE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write a sheet for each table, or several if it is too long. No cell is ever a formula."""
    sheets = _sheets(tables)
    with replacing(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, content in _parts(list(sheets)).items():
            _add(archive, name, [content])
        for number, table in enumerate(sheets.values(), start=1):
            _add(archive, f"xl/worksheets/sheet{number}.xml", _sheet(table))


def _add(archive: zipfile.ZipFile, name: str, pieces: Iterable[str]) -> None:
    """A ZipInfo of our own has a fixed date, so that equal tables give equal bytes."""
    content = "".join((_XML, *pieces))
    archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=2)


def _sheets(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    sheets: dict[str, pd.DataFrame] = {}
    for key, table in tables.items():
        for start in range(0, max(len(table), 1), MOST_ROWS):
            name, count = key[:LONGEST_NAME], 1
            while name in sheets:
                count += 1
                name = f"{key[: LONGEST_NAME - 4]} {count}"
            sheets[name] = table.iloc[start : start + MOST_ROWS]
    return sheets


def _parts(names: list[str]) -> dict[str, str]:
    numbers = range(1, len(names) + 1)
    targets = [("worksheet", f"worksheets/sheet{n}.xml") for n in numbers]
    targets.append(("styles", "styles.xml"))
    types = "".join(
        f'<Override PartName="/xl/{part}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, part in [("sheet.main", "workbook.xml"), *targets]
    )
    sheets = "".join(
        f'<sheet name="{html.escape(name)}" sheetId="{n}" r:id="rId{n}"/>'
        for n, name in zip(numbers, names, strict=True)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relationships([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relationships(targets),
        "xl/styles.xml": _STYLES,
    }


def _relationships(targets: list[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets, start=1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _sheet(table: pd.DataFrame) -> Iterator[str]:
    widths = "".join(
        f'<col min="{n}" max="{n}" width="{_width(str(name), values)}" customWidth="1"/>'
        for n, (name, values) in enumerate(table.items(), start=1)
    )
    header = "".join(_text(str(name), _BOLD) for name in table.columns)
    yield (
        f'<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews>{widths and f'<cols>{widths}</cols>'}"
        f'<sheetData><row r="1">{header}</row>'
    )
    for start in range(0, len(table), _ROWS_AT_ONCE):
        columns = [
            _cells(values) for _, values in table.iloc[start : start + _ROWS_AT_ONCE].items()
        ]
        rows = enumerate(map("".join, zip(*columns, strict=True)), start=start + 2)
        yield "".join([f'<row r="{number}">{cells}</row>' for number, cells in rows])
    yield "</sheetData></worksheet>"


def _width(name: str, values: pd.Series) -> int:
    is_number = pd.api.types.is_numeric_dtype(values)
    longest = 10 if is_number else max(map(len, map(str, values.unique())), default=0)
    return min(max(longest, len(name)) + 2, 100)


def _cells(values: pd.Series) -> list[str]:
    """Keys and probabilities repeat, so each distinct value is written out once."""
    codes, distinct = pd.factorize(values)
    cells = [*map(_cell, distinct.tolist()), "<c/>"]  # a missing value has code -1
    return [cells[code] for code in codes.tolist()]


def _cell(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return f"<c><v>{value}</v></c>"
    text = str(value)
    return _text(text, _STAYS_TEXT if as_text(text) != text else "") if text else "<c/>"


def _text(text: str, style: str) -> str:
    safe = _TO_ENCODE.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:LONGEST_TEXT])
    space = ' xml:space="preserve"' if safe != safe.strip() else ""
    return f'<c t="inlineStr"{style}><is><t{space}>{html.escape(safe, quote=False)}</t></is></c>'
