"""From an .xlsx, .xls or .ods workbook to a grid of cells for each sheet."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from shoal.errors import InputError
from shoal.ingest.reading.packages import Hidden, inspect
from shoal.ingest.reading.sheet import Sheet, Span, as_sheet, as_text, refuse_past_limits
from shoal.ingest.reading.text import HALF_WRITTEN
from shoal.ingest.table import Source

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Workbook:
    """A workbook whose sheets are read when asked for."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        with self._reading():
            is_old_excel = content.startswith(SIGNATURES[1])
            file = io.BytesIO(content)
            self._hidden = {} if is_old_excel else inspect(name, zipfile.ZipFile(file))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.is_hidden = {
            sheet.name: sheet.visible != SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def sheet(self, title: str, source: Source) -> Sheet:
        """The sheet's cells. One that is merged down a column is repeated in each of its rows."""
        hidden = self._hidden.get(title, Hidden())
        with self._reading():
            found = self._book.get_sheet_by_name(title)
            refuse_past_limits(source.name, *(last + 1 for last in found.end or (0, 0)))
            rows = [list(map(as_text, row)) for row in found.to_python(skip_empty_area=False)]
            ranges = found.merged_cell_ranges or ()
        for (row, column), text in hidden.cells.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        merged = hidden.merged + [Span(a[0], b[0], a[1], b[1]) for a, b in ranges]
        refuse_past_limits(source.name, 1, 1, sum(s.bottom - s.top for s in merged))
        for top, bottom, left, _ in merged:
            for cells in rows[top + 1 : bottom + 1]:
                if left < min(len(cells), len(rows[top])) and any(cells):
                    cells[left] = rows[top][left]
        for cells in rows:
            while cells and not cells[-1]:
                cells.pop()
        sheet = as_sheet(source, rows, None)
        sheet.widths[:] = sheet.cells.codes.shape[1]
        spans = (span._replace(top=span.top + 1, bottom=span.bottom + 1) for span in merged)
        return replace(sheet, merged=tuple(spans))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged part may raise anything, even Rust's panic
            raise InputError(
                f"{self._name}: not a whole Excel workbook, or locked by a password ({error}). "
                f"{HALF_WRITTEN}; otherwise save it again as .xlsx."
            ) from None
