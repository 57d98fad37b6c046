"""A typed table whose rows remember where they came from."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from shoal.ingest.schema import KEY_COLUMNS, SCHEMAS, UNNAMED_STOCK, WHOLE_YEAR
from shoal.settings.inputs import FileSettings
from shoal.wording import listed


@dataclass(frozen=True)
class Source:
    """A file or sheet: its name in messages, its names in the settings, and its settings.

    `subject` is what its name says beside the table's: 'cod' in catch_cod.csv.
    Its name may also give a `year`, and say that its
    catch has no discards, or that its money is revenue.
    """

    name: str
    aliases: tuple[str, ...]
    options: FileSettings
    subject: str = ""
    year: str = ""
    is_landings: bool = False
    is_revenue: bool = False

    @property
    def stock(self) -> str:
        """The species of a file that holds a single stock and does not name it."""
        return self.options.species or self.subject or UNNAMED_STOCK

    def setting(self, key: str, value: str) -> str:
        """One of this file's settings, as a remedy writes it."""
        return f"input.files: {{{quoted(self.name)}: {{{key}: {value}}}}}"

    def columns_setting(self, columns: dict[str, str]) -> str:
        pairs = (f"{quoted(heading, True)}: {column}" for heading, column in columns.items())
        return self.setting("columns", f"{{{', '.join(pairs)}}}")

    def rows_setting(self, key: str, heading: str, values: Iterable[str]) -> str:
        """`keep` or `drop`, with these values added to those that it has."""
        wanted = dict(getattr(self.options, key))
        wanted[heading] = [*(wanted.get(heading, ()) if key == "drop" else ()), *values]
        return self.setting(key, json.dumps(wanted, ensure_ascii=False))


def quoted(text: str, only_if_needed: bool = False) -> str:
    """Text as it is written in a settings file."""
    is_plain = re.fullmatch(r"[^\W\d][\w ]*\w", text) and text.lower() not in _YAML_WORDS
    return text if only_if_needed and is_plain else json.dumps(text, ensure_ascii=False)


_YAML_WORDS = ("yes", "no", "on", "off", "true", "false", "null")


@dataclass(frozen=True)
class InputTable:
    """One source's rows of one kind. `headings` gives the file's name for each column.

    `rows` has `file`, `row` and those of the schema's columns that the source gave. Until they
    are resolved it may also have `heading` (of a wide table's column), `heading_above` (over that),
    `COLUMN_unit`, `quarter`,
    `unnamed` (a stand-in for an index's name) and `record` (which tells apart the trips or areas
    that make up one total), and its text may be categorical. `is_main` is false for a series
    beside its source's own. Of a wide table, `has_total` says that its columns had a total, and
    `wide_columns` gives the file's name for the column of each species, fleet or year.
    `larger_total` is the heading of a total that those columns fall short of.
    """

    kind: str
    source: Source
    rows: pd.DataFrame
    is_logbook: bool = False
    headings: dict[str, str] = field(default_factory=dict)
    is_main: bool = True
    has_total: bool = False
    wide_columns: dict[str, str] = field(default_factory=dict)
    larger_total: str = ""

    def with_rows(self, rows: pd.DataFrame) -> "InputTable":
        return replace(self, rows=rows)

    def ignoring(self, names: Iterable[str]) -> str:
        """The setting that leaves out these columns of a wide table."""
        columns = (self.wide_columns.get(name, name) for name in names)
        return self.source.columns_setting(dict.fromkeys(columns, "ignore"))


def keys_of(rows: pd.DataFrame) -> list[str]:
    return [column for column in KEY_COLUMNS if column in rows]


def in_order(kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The schema's columns alone, in an order that does not depend on the file's."""
    columns = [column for column in SCHEMAS[kind].columns if column in rows]
    keys = [column for column in columns if column in KEY_COLUMNS]
    keys += ["timing"] if "timing" in columns else []
    return rows[columns].sort_values(keys, ignore_index=True)


def place(rows: pd.DataFrame) -> str:
    """'catch.csv, rows 3 and 7', for each file that these rows came from."""
    by_file = rows.groupby("file", sort=False)["row"].unique()
    return " and ".join(
        f"{file}, row{'s' if len(numbers) > 1 else ''} {listed(sorted(numbers), most=6)}"
        for file, numbers in by_file.items()
    )


def files_of(rows: pd.DataFrame) -> str:
    return listed(rows["file"].unique())


def described(rows: pd.DataFrame) -> str:
    """'year 2010, species hake', for the first of these rows."""
    first = rows.iloc[0]
    keys = [key for key in keys_of(rows) if first[key] != "" and (key, first[key]) != _NO_MONTH]
    return ", ".join(f"{key} {first[key]}" for key in keys)


_NO_MONTH = ("month", WHOLE_YEAR)


def coded(cells: Any) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's position among the distinct ones, and those."""
    if isinstance(getattr(cells, "dtype", None), pd.CategoricalDtype):
        categorical = pd.Categorical(cells)
        return categorical.codes, categorical.categories.to_numpy(object)
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    return codes, np.append(distinct, np.nan) if (codes < 0).any() else distinct


def each_distinct(cells: Any, convert: Callable[[Any], Any], dtype: Any = object) -> np.ndarray:
    """Convert cells by converting each distinct one once, since logbooks repeat themselves."""
    codes, distinct = coded(cells)
    return np.fromiter(map(convert, distinct), dtype, len(distinct))[codes]


def categorical(cells: Any, convert: Callable[[str], str] | None = None) -> pd.Categorical:
    """Text, perhaps converted, in the form that is quickest to compare and group."""
    codes, distinct = coded(cells)
    if convert:
        merged, distinct = coded([convert(cell) for cell in distinct])
        codes = merged[codes]
    return pd.Categorical.from_codes(codes, pd.Index(distinct, dtype=object), validate=False)


def repeated(text: str, count: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(count, dtype=np.int8), [text])
