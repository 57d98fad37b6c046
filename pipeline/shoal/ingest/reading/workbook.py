"""From an Excel workbook to a grid of cells for each sheet."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from shoal.errors import InputError
from shoal.ingest.reading.sheet import Sheet, as_sheet
from shoal.ingest.reading.text import HALF_WRITTEN
from shoal.ingest.schema import MOST_BYTES
from shoal.ingest.table import Source

UNCOMPUTED = "=formula never computed"
_FORMULA_WITHOUT_VALUE = re.compile(rb"(</f>|<f [^>]*/>)(<v ?/>|<v></v>)?</c>")


class Workbook:
    """An .xlsx file, whose sheets are read when asked for."""

    def __init__(self, name: str, content: bytes) -> None:
        from openpyxl import load_workbook

        self._name = name
        with self._reading():
            has_uncomputed = self._inspect(zipfile.ZipFile(io.BytesIO(content)))
            self._values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            self._formulas = has_uncomputed and load_workbook(io.BytesIO(content), read_only=True)
        self.is_hidden = {s.title: s.sheet_state != "visible" for s in self._values.worksheets}

    def sheet(self, title: str, source: Source, most_rows: int | None = None) -> Sheet:
        with self._reading():
            sheet = as_sheet(source, self._rows(title, most_rows), None)
        sheet.widths[:] = sheet.cells.codes.shape[1]
        return sheet

    def _inspect(self, archive: zipfile.ZipFile) -> bool:
        """Refuse a workbook past the limit, and say whether some formula lacks its value."""
        if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
            raise InputError(
                f"{self._name}: larger than the limit of {MOST_BYTES // 10**6} MB once unpacked. "
                "Save its large sheets as CSV."
            )
        sheets = (part for part in archive.namelist() if "worksheets/" in part)
        return any(_FORMULA_WITHOUT_VALUE.search(archive.read(part)) for part in sheets)

    def _rows(self, title: str, most_rows: int | None) -> Iterator[list[str]]:
        def rows_of(book: Any, values_only: bool) -> Any:
            book[title].reset_dimensions()  # some programs state them wrongly
            return book[title].iter_rows(max_row=most_rows, values_only=values_only)

        if not self._formulas:
            yield from (_as_texts(row) for row in rows_of(self._values, True))
            return
        pairs = zip(rows_of(self._values, False), rows_of(self._formulas, True), strict=True)
        for cells, formulas in pairs:
            yield _as_texts(
                UNCOMPUTED
                if formula and cell.value is None and cell.data_type == "n"
                else cell.value
                for cell, formula in zip(cells, formulas, strict=True)
            )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of styles and extensions that we do not read
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl passes on whatever a damaged part raises
            raise InputError(
                f"{self._name}: not a whole Excel workbook, or locked by a password ({error}). "
                f"{HALF_WRITTEN}; otherwise save it again as .xlsx."
            ) from None


def _as_texts(values: Any) -> list[str]:
    texts = [_as_text(value) for value in values]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _as_text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A stored number is never in doubt, and a fourth decimal shows that to the parser.
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    return "" if value is None else str(value)
