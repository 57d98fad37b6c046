"""A CSV table as the inputs of one problem: a column for each input, and a row for each species."""

import csv
import io
import re
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_origin

from pydantic import BaseModel

from shoal.errors import InputError, suggestion
from shoal.settings.documents import MAX_JSON_BYTES, read_limited
from shoal.solve.own_tables import PARTNERS, Rows, by_species, is_long

_LABELS = ("species", "name", "code", "year")
# `shoal reproduce` writes these, in the papers' units, beside the inputs.
_AS_PRINTED = ("r_1e-2", "s_1e-8", "q_1e-7", "r_pct", "K_t")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Columns:
    """A table's inputs, the species that its rows name, and those rows' numbers in the file."""

    path: Path
    inputs: dict[str, Any]
    names: list[str]
    rows: list[int]

    def located(self, problem: str, overridden: Container[str]) -> str:
        """A problem with the inputs, restated by row and column."""
        found = re.fullmatch(r"inputs\.(\w+)(?:, item (\d+))?: (.*)", problem, re.DOTALL)
        if not found:
            return f"{self.path}: {problem.removeprefix('inputs: ')}"
        name, item, cause = found.groups()
        if name in overridden:
            return f"--set {name}: {cause}"
        if name not in self.inputs:
            return f"{self.path}: {name}: {cause} Give it as a column, or as --set {name}=VALUE."
        row = f", row {self.rows[int(item) - 1]}" if item else ""
        return f"{self.path}{row}, column {name}: {cause}"


def read_columns(path: Path, content: bytes, model: type[BaseModel]) -> Columns:
    """Read a table whose headings are inputs of `model`, in any case."""
    rows = _rows(path, content)
    if is_long(rows):
        rows = by_species([rows, *_partner(path)])
    (_, header), *body = rows
    known = {name.casefold(): name for name in (*model.model_fields, *_LABELS)}
    columns: dict[str, list[str]] = {}
    for at, heading in enumerate(header):
        cells = [row[at] for _, row in body]
        if heading in _AS_PRINTED or not (heading or any(cells)):
            continue
        if (name := known.get(heading.casefold())) is None or name in columns:
            remedy = "Keep one." if name else suggestion(heading, known.values())
            raise InputError(
                f"{path}: {'repeated' if name else 'unknown'} column '{heading}'. {remedy}"
            )
        columns[name] = cells
    labels = {name: columns.pop(name) for name in _LABELS if name in columns}
    inputs = {
        name: cells
        if get_origin(model.model_fields[name].annotation) is list
        else _one(path, name, cells)
        for name, cells in _with_decimal_points(path, columns).items()
    }
    names = labels.get("species") or labels.get("name") or labels.get("code") or []
    return Columns(path, inputs, names, [number for number, _ in body])


def _partner(path: Path) -> list[Rows]:
    """The other half of a run's parameters, if it lies beside this file."""
    if path.name not in PARTNERS or not (other := path.with_name(PARTNERS[path.name])).is_file():
        return []
    rows = _rows(other, read_limited(other, MAX_JSON_BYTES, "Give one table of species instead."))
    return [rows] if is_long(rows) else []


def _rows(path: Path, content: bytes) -> Rows:
    """The rows that are not empty, with their numbers."""
    text = _decoded(content)
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    try:
        cells = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    except csv.Error as error:
        raise InputError(f"{path}: not a table ({error}). Save it again as CSV.") from None
    stripped = ([cell.strip() for cell in row] for row in cells)
    rows = [(number, row) for number, row in enumerate(stripped, 1) if any(row)]
    if len(rows) < 2:
        raise InputError(f"{path}: no data. Give a row of headings, and a row for each species.")
    for number, row in rows:
        if len(row) != len(rows[0][1]):
            raise InputError(
                f"{path}, row {number}: {len(row)} cells under {len(rows[0][1])} headings. "
                "Remove any titles and notes, and put quotes round names that hold a comma."
            )
    return rows


def _decoded(content: bytes) -> str:
    try:
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeError:
        return content.decode("cp1252", errors="replace")


def _with_decimal_points(path: Path, columns: dict[str, list[str]]) -> dict[str, list[str]]:
    """Commas are decimal marks only if the table has no points, and some cannot mark thousands."""
    cells = [cell for column in columns.values() for cell in column]
    if not (commas := [cell for cell in cells if _DECIMAL_COMMA.fullmatch(cell)]):
        return columns
    if any("." in cell for cell in cells) or all(map(_COULD_BE_THOUSANDS.fullmatch, commas)):
        raise InputError(
            f"{path}: the comma in '{commas[0]}' could mark decimals or thousands. Use one decimal "
            "mark throughout, and no thousands separators."
        )
    return {name: [cell.replace(",", ".") for cell in column] for name, column in columns.items()}


def _one(path: Path, name: str, cells: list[str]) -> str:
    if len(values := set(cells) - {""}) != 1:
        raise InputError(
            f"{path}, column {name}: expected one value for the whole table, and found "
            f"{len(values)}. Keep one, or remove the column and use --set {name}=VALUE."
        )
    return values.pop()
