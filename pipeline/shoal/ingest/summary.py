"""The tables as understood, in words and as CSV."""

from collections.abc import Iterator

import pandas as pd

from shoal.files import as_text
from shoal.ingest.schema import KEY_COLUMNS, NAME_COLUMNS, SCHEMAS, WHOLE_YEAR
from shoal.ingest.table import InputTable, files_of, in_order
from shoal.wording import year_spans


def readings(notes: dict[str, list[str]]) -> Iterator[str]:
    """Lines that say how each file, sheet and column was taken."""
    for source in sorted(notes, key=str.casefold):
        yield source
        yield from (f"  {note.removesuffix('.')}" for note in notes[source])


def coverage(tables: dict[str, InputTable]) -> Iterator[str]:
    """Lines that say where each table came from, and which years each of its series covers."""
    for kind, table in tables.items():
        rows = table.rows
        what = "monthly rows" if "month" in rows else "rows"
        yield f"{kind}: {len(rows):,} {what} from {files_of(rows)}"
        if "year" not in rows:
            continue
        names = [column for column in NAME_COLUMNS if column in rows]
        is_given = rows[rows.columns.intersection(SCHEMAS[kind].values)].notna().any(axis=1)
        series = rows.assign(year=rows["year"].where(is_given)).groupby(names or "file")
        spans = {
            " / ".join(filter(None, key)) if names else key: group["year"].dropna()
            for key, group in series
        }
        width = min(max(map(len, spans)), 50)
        for name, years in spans.items():
            yield f"  {name:<{width}}  {year_spans(years) if len(years) else 'no values'}"


def as_csv(tables: dict[str, InputTable]) -> str:
    """One table as it is; several under one header, with the column `table` to tell them apart."""
    parts = {kind: in_order(kind, table.rows) for kind, table in tables.items()}
    if len(parts) > 1:
        rows = pd.concat(parts, names=["table"]).reset_index("table")
        keys = [key for key in ("table", *KEY_COLUMNS) if key in rows]
        rows = rows[[*keys, *rows.columns.drop(keys)]]
    else:
        (rows,) = parts.values()
    if "month" in rows:
        rows["month"] = rows["month"].mask(rows["month"] == WHOLE_YEAR)
    for column in rows.columns.intersection(NAME_COLUMNS):
        rows[column] = rows[column].map(as_text)
    return rows.to_csv(index=False, lineterminator="\n", float_format="%.15g")
