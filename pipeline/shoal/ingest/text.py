"""From the bytes of a delimited file to cells of text."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from shoal.errors import InputError

MOST_BYTES = 200_000_000
DELIMITERS = ",;\t"


@dataclass(frozen=True)
class Cells:
    """A file's cells as text, indexed by line number, under a lower-case header."""

    frame: pd.DataFrame
    delimiter: str


def read_cells(path: Path) -> Cells:
    """Split a file into cells. Empty rows, and empty columns without a name, are passed over."""
    text = _decode(path)
    first_line = text.lstrip().partition("\n")[0]
    delimiter = max(DELIMITERS, key=first_line.count)
    rows = _split(path, text, delimiter)
    if len(rows) < 2:
        raise InputError(f"{path}: no data rows. Add a header and data, or remove the file.")
    header = [name.strip().casefold() for name in rows.pop(min(rows))]
    header = [re.sub(r"^k(?=_|$)", "K", name) for name in header]
    # A surplus cell is refused even if empty: an unquoted comma may have shifted the others.
    if ragged := [line for line, row in rows.items() if len(row) != len(header)]:
        raise InputError(
            *(
                f"{path}, row {line}: {len(rows[line])} cells under a header of {len(header)}. "
                f"Give every row one cell for each column, and quote any that holds {delimiter!r}."
                for line in ragged
            )
        )
    frame = pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=object)
    unnamed = frame.columns == ""
    if any(cell.strip() for cell in frame.loc[:, unnamed].to_numpy().ravel()):
        unnamed[:] = False
    return Cells(frame.loc[:, ~unnamed], delimiter)


def _decode(path: Path) -> str:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(
                f"{path}: larger than the limit of {MOST_BYTES // 10**6} MB. "
                "Sum the rows by month or year first."
            )
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if is_utf16 else ("utf-8-sig", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{path}: not a text table. Save it as CSV in UTF-8.")


def _split(path: Path, text: str, delimiter: str) -> dict[int, list[str]]:
    stream = io.StringIO(text, newline=None)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return {reader.line_num: row for row in reader if "".join(row).strip()}
    except csv.Error as error:
        raise InputError(
            f"{path}, row {reader.line_num}: {error}. Check the quotation marks up to this row."
        ) from None
