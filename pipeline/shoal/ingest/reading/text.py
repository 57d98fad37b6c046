"""From the bytes of a text file to a grid of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from shoal.errors import InputError
from shoal.ingest.reading.sheet import Sheet, as_sheet, refuse_past_limits
from shoal.ingest.schema import MAX_BYTES
from shoal.ingest.table import Source

HALF_WRITTEN = "If the file is still being written or copied, wait for that to end"
PREVIEW_BYTES = 65_536
BLANKS = " "
_DELIMITERS = "\t;|,"
_NUMERIC = re.compile(r"\s*[-+]?\d[\d.,/:eE+-]*\s*")
# Eurostat's tab-separated files keep all of a row's keys in its first cell, between commas.
_PACKED_KEYS = re.compile(r"\w+(,\w+)+\\(time|TIME_PERIOD) ?\t")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path, most: int | None = None) -> bytes:
    """A file's content, or its first `most` bytes."""
    try:
        if not path.is_file():
            raise InputError(f"{path.name}: not a file, or a link to none. Restore or remove it.")
        if most is None and path.stat().st_size > MAX_BYTES:
            raise InputError(
                f"{path.name}: larger than the limit of {MAX_BYTES // 10**6} MB. "
                "Sum the rows by month or year, or split the file by years."
            )
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise InputError(f"{path.name}: {error.strerror}. Check its permissions.") from None


def decode(content: bytes, source: Source) -> str:
    """Text with plain line ends."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise InputError(f"{source.name}: not a text file. Save it as CSV, or as an .xlsx file.")
    for encoding in _encodings(content, source.options.encoding):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
        if (position := text.find("\0")) >= 0:
            row = text.count("\n", 0, position) + 1
            raise InputError(
                f"{source.name}, row {row}: NUL bytes, as an interrupted copy leaves. "
                f"{HALF_WRITTEN}; otherwise save it again as CSV."
            )
        return text.removesuffix("\x1a")
    raise InputError(
        f"{source.name}: not text in {encoding}, or cut off. Save it as CSV in UTF-8, "
        "or name its encoding in input.encoding."
    )


def _encodings(content: bytes, stated: str | None) -> list[str]:
    if marked := [encoding for mark, encoding in _MARKS if content.startswith(mark)]:
        return marked[:1]
    if stated:
        return [stated]
    even, odd = content[0:16:2], content[1:16:2]
    if all(even) and odd and not any(odd):
        return ["utf-16-le"]
    if all(odd) and odd and not any(even):
        return ["utf-16-be"]
    return ["utf-8", "cp1252"]


def split(text: str, source: Source) -> Sheet:
    """Find the delimiter and split the text into cells."""
    if _PACKED_KEYS.match(text):
        delimiter, text = "\t", re.sub(r"(?m)^[^\t\n]*", _unpacked, text)
    elif stated := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = _delimiter(text)
    lines = text.count("\n") + 1
    refuse_past_limits(
        source.name, lines - 1, 1 if delimiter == BLANKS else text.count(delimiter) // lines
    )
    try:
        sheet = as_sheet(source, _rows(text, delimiter, source, strict=True), delimiter)
    except InputError as error:
        # A title such as "Cod" landings breaks the rules of quoting but can hide no rows.
        if "expected after" not in str(error):
            raise
        sheet = as_sheet(source, _rows(text, delimiter, source, strict=False), delimiter)
        if any("\n" in cell for cell in sheet.cells.texts):
            raise
    if not len(sheet.cells):
        raise InputError(f"{source.name}: empty. {HALF_WRITTEN}; otherwise fill or remove it.")
    is_open = bool(text[text.rfind("\n") + 1 :].strip())
    return replace(sheet, open_row=int(sheet.numbers[-1])) if is_open else sheet


def _unpacked(keys: re.Match[str]) -> str:
    return keys[0].partition("\\")[0].replace(",", "\t")


def _rows(text: str, delimiter: str, source: Source, strict: bool) -> Iterator[list[str]]:
    lines: Iterator[str] = chain.from_iterable(map(io.StringIO, _pieces(text)))
    if delimiter == BLANKS:
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    row = 1
    try:
        for cells in reader:
            yield cells
            row += 1
    except csv.Error as error:
        raise InputError(
            f"{source.name}, row {row}: a quotation mark is left open, or a cell is too "
            f"long ({error}). {HALF_WRITTEN}; otherwise correct that row."
        ) from None


def _pieces(text: str) -> Iterator[str]:
    """Whole lines, a megabyte at a time: StringIO takes four bytes a letter."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**20) + 1 or len(text)
        yield text[start:end]
        start = end


def _delimiter(text: str) -> str:
    """The delimiter that sets the most numbers apart, since numbers may hold commas too."""
    start = io.StringIO(text[:PREVIEW_BYTES])
    lines = list(islice((line for line in start if line.strip()), 200))

    def score(delimiter: str) -> tuple[int, int]:
        rows = [next(csv.reader([line], delimiter=delimiter)) for line in lines]
        rows = [row for row in rows if len(row) > 1]
        return sum(bool(_NUMERIC.fullmatch(cell)) for row in rows for cell in row), len(rows)

    best = max(_DELIMITERS, key=score)
    numbers, rows = score(best)
    return BLANKS if rows < len(lines) / 2 and score(BLANKS)[0] > 2 * numbers else best
