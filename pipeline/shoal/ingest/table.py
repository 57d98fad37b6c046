"""From cells of text to one typed, validated table."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.errors import MOST_PROBLEMS_SHOWN, InputError, nearest
from shoal.flags import FISHERY, Flag
from shoal.ingest.schema import KEY_COLUMNS, NAME_COLUMNS, NEVER_NEGATIVE, SCHEMAS, YEAR_RANGE
from shoal.ingest.text import read_cells
from shoal.wording import listed

MISSING_MARKS = ("", "na", "n/a", "#n/a", "nan", "null")
TOTAL_NAMES = ("total", "totals", "grand total", "subtotal", "sum")
LARGEST_VALUE = 1e30


@dataclass(frozen=True)
class Table:
    """A table as its file holds it: typed, not yet treated, and indexed by the file's rows."""

    kind: str
    path: Path
    rows: pd.DataFrame
    flags: tuple[Flag, ...]


def read_table(path: Path, kind: str | None = None) -> Table:
    """Read one file. Without `kind`, its name or else its columns say which table it is."""
    cells = read_cells(path)
    header = list(cells.frame.columns)
    kind = kind or _infer_kind(path, header)
    ignored = _check_header(path, kind, header)
    columns = [column for column in SCHEMAS[kind].columns if column in header]
    text = pd.DataFrame({column: cells.frame[column].str.strip() for column in columns})
    decimal_comma = cells.delimiter != "," and _uses_decimal_commas(path, text)
    rows = pd.DataFrame({column: _typed(text[column], decimal_comma) for column in columns})
    problems = list(_bad_cells(path, text, rows)) or list(_duplicates(path, rows))
    if problems:
        raise InputError(*problems)
    rows = rows.astype({column: int for column in ("draw", "year", "month") if column in rows})
    flags = tuple(
        Flag(FISHERY, "ignored_column", f"{path.name}: the column '{column}' is not used.")
        for column in ignored
    )
    return Table(kind, path, rows, flags)


def _infer_kind(path: Path, header: list[str]) -> str:
    if path.stem.casefold() in SCHEMAS:
        return path.stem.casefold()
    fitting = [kind for kind, schema in SCHEMAS.items() if not schema.missing_from(header)]
    fitting = [kind for kind in fitting if kind != "priors"]
    named = [kind for kind in fitting or SCHEMAS if kind in path.stem.casefold()]
    if len(named or fitting) != 1:
        raise InputError(
            f"{path}: neither its name nor its header ({listed(header)}) says which table this "
            f"is. Name it one of {', '.join(f'{kind}.csv' for kind in SCHEMAS)}."
        )
    return (named or fitting)[0]


def _check_header(path: Path, kind: str, header: list[str]) -> list[str]:
    """Refuse a header that could be misread, and return the columns that go unused."""
    schema = SCHEMAS[kind]
    unknown = [column for column in header if column not in schema.columns]
    absent = [column for column in schema.columns if column not in header]
    problems = [
        f"{path}, header: the column '{column}' appears twice. Keep one."
        for column in schema.columns
        if header.count(column) > 1
    ]
    problems += [
        f"{path}, header: unknown column '{column}'. Did you mean '{match}'? If not, remove it."
        for column in unknown
        if (match := nearest(column, absent, 0.75))
    ]
    if missing := schema.missing_from(header):
        problems.append(
            f"{path}, header: no column {listed(missing)} among {listed(map(repr, header))}. "
            f"The first row of a {kind} table must name its columns: {', '.join(schema.columns)} "
            f"({listed(schema.optional)} may be left out)."
        )
    if problems:
        raise InputError(*problems)
    return unknown


def _uses_decimal_commas(path: Path, text: pd.DataFrame) -> bool:
    """Whether commas mark decimals. Refuses where a comma or point could group thousands."""
    values = text[[column for column in text if column not in KEY_COLUMNS]].stack()
    marked = {mark: values[values.str.contains(mark, regex=False)] for mark in ",."}
    commas, points = marked.values()
    if commas.empty:
        return False
    if points.empty and not commas.str.fullmatch(r"-?[1-9]\d{0,2},\d{3}").all():
        return True
    (line, column), value = next(iter(commas.items()))
    raise InputError(
        f"{path}, row {line}, column {column}: in '{value}' the comma could mark decimals or "
        "thousands. Write numbers with a decimal point and no thousands separator."
    )


def _typed(text: pd.Series, decimal_comma: bool) -> pd.Series:
    if text.name in NAME_COLUMNS:
        # An accent can be stored as one character or two, and must match either way.
        return text.map({n: unicodedata.normalize("NFC", n) for n in text.unique()}).astype(str)
    if text.name == "resilience":
        return text.str.casefold().where(~text.str.casefold().isin(MISSING_MARKS))
    if decimal_comma:
        text = text.str.replace(",", ".")
    is_number = pd.to_numeric(text, errors="coerce").notna()
    return text.where(is_number).astype(float)  # to_numeric itself rounds the last digit


def _bad_cells(path: Path, text: pd.DataFrame, rows: pd.DataFrame) -> Iterator[str]:
    for column in rows:
        for is_bad, complaint in _column_rules(text[column], rows[column]):
            bad = text.loc[is_bad, column]
            for line, cell in bad.head(MOST_PROBLEMS_SHOWN).items():
                found = f"'{cell[:40]}'" if cell else "an empty cell"
                yield f"{path}, row {line}, column {column}: {found} {complaint}"


def _column_rules(text: pd.Series, values: pd.Series) -> Iterator[tuple[pd.Series, str]]:
    """Each rule of a column, as a mask of the cells that break it and a complaint."""
    column = text.name
    if column in NAME_COLUMNS:
        yield text == "", f"is not a name. Name the {column} in every row."
        if column != "index" and text.nunique() > 1:
            is_total = text.str.casefold().isin(TOTAL_NAMES)
            yield is_total, "looks like a row of totals, which would count twice. Remove it."
    elif column in ("year", "month"):
        first, last = YEAR_RANGE if column == "year" else (1, 12)
        is_valid = values.isin(range(first, last + 1))
        yield ~is_valid, f"is not a {column}. Write a whole number from {first} to {last}."
    elif column != "resilience":
        is_unread = ~(np.abs(values) < LARGEST_VALUE) & ~text.str.casefold().isin(MISSING_MARKS)
        yield is_unread, "is not a number. Write it as 1234.5, or leave it empty if unknown."
        if column in NEVER_NEGATIVE:
            yield values < 0, "is negative. Correct it, or leave it empty if unknown."
        if column == "timing":
            yield (values < 0) | (values > 1), "is not a fraction of the year. Write 0 to 1."


def _duplicates(path: Path, rows: pd.DataFrame) -> Iterator[str]:
    keys = [column for column in rows if column in KEY_COLUMNS]
    repeated = rows[rows.duplicated(keys, keep=False)]
    for count, (key, group) in enumerate(repeated.groupby(keys, sort=False)):
        if count == MOST_PROBLEMS_SHOWN:
            return
        named = ", ".join(
            f"{column} {value:g}" if column not in NAME_COLUMNS else f"{column} {value}"
            for column, value in zip(keys, key, strict=True)
        )
        yield (
            f"{path}, rows {listed(group.index)}: duplicate rows for {named}. "
            "Keep one, or combine them into one."
        )
