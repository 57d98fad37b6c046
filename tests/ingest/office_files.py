"""Workbooks in each format, and the settings that a message prints."""

import io
import re

import yaml


def workbook(suffix, sheets, merged=()):
    """`sheets` is {title: rows}; `merged` lists (top, bottom, left, right) of the first, from 0."""
    content = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[suffix](content, sheets, list(merged))
    return content.getvalue()


def _cells(rows):
    return (
        (r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v not in (None, "")
    )


def _xlsx(content, sheets, merged):
    import xlsxwriter

    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            while merged:
                top, bottom, left, right = merged.pop()
                sheet.merge_range(top, left, bottom, right, None)
            for cell in _cells(rows):
                sheet.write(*cell)


def _xls(content, sheets, merged):
    import xlwt

    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        while merged:
            sheet.merge(*merged.pop())
        for cell in _cells(rows):
            sheet.write(*cell)
    book.save(content)


def _ods(content, sheets, merged):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    spans = {(t, left): (b - t + 1, right - left + 1) for t, b, left, right in merged}
    for title, rows in sheets.items():
        sheet = table.Table(name=title)
        for r, values in enumerate(rows):
            row = table.TableRow()
            for c, value in enumerate(values or [None]):
                down, across = spans.pop((r, c), (1, 1))
                stated = {"numberrowsspanned": down, "numbercolumnsspanned": across}
                if isinstance(value, int | float):
                    stated |= {"valuetype": "float", "value": value}
                elif value:
                    stated["valuetype"] = "string"
                cell = table.TableCell(**stated)
                if value not in (None, ""):
                    cell.addElement(text.P(text=str(value)))
                row.addElement(cell)
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    book.write(content)


def remedies(message):
    """Each `set input.KEY: VALUE` of a message, as the settings under `input`."""
    found = []
    for start in re.finditer(r"[sS]et input\.([\w.]+): (?=[{\[])", message):
        rest = message[start.end() :]
        for end in re.finditer(r"[}\]](?=[.,]( |\n|$))", rest):
            try:
                value = yaml.safe_load(rest[: end.end()])
            except yaml.YAMLError:
                continue
            for key in reversed(start[1].split(".")):
                value = {key: value}
            found.append(value)
            break
    return found


def remedied(read, files, choice=0, **options):
    """The data, read with one of the remedies that their refusal prints."""
    return read(files, **options, **remedies(read.refusal(files, **options))[choice])
