"""Telling the records of a logbook, and the parts of a total, from plain periods."""

from shoal.ingest.findings import Findings
from shoal.ingest.reading.columns import (
    is_ignored,
)
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.vocabulary import (
    RECORD_WORDS,
    STRATUM_WORDS,
    is_one_of,
    is_total,
)
from shoal.ingest.reading.wide import Spread
from shoal.ingest.schema import SUMMED
from shoal.ingest.table import Table, each_distinct


def part_columns(
    layout: Layout, kind: str, columns: dict[str, int], spread: Spread | None, findings: Findings
) -> list[int]:
    """The columns, such as vessel or area, over which catch and effort are summed."""
    taken = {*columns.values(), *(spread.labels if spread else ())}
    parts = [
        position
        for position, text in enumerate(layout.headings if kind in SUMMED else ())
        if position not in taken
        and is_one_of(text, RECORD_WORDS | STRATUM_WORDS)
        and not is_ignored(layout, position)
    ]
    for position in parts:
        cells = layout.column(position)
        is_sum = each_distinct(cells, _is_sum, bool)
        if is_sum.any() and not is_sum.all():
            cause = (
                f"{layout.body.at(int(is_sum.argmax()))}, column {layout.headings[position]}: "
                f"'{cells[is_sum][0]}' looks like a row of totals, which would count twice."
            )
            findings.doubt("totals", cause, "Remove such rows.")
    return parts


def _is_sum(cell: str) -> bool:
    return cell[-1:].isalpha() and (cell.lower() == "all" or is_total(cell))


def by_period(table: Table) -> Table:
    """Tell dates that label years or months from those of a logbook's records."""
    rows = table.rows
    if "day" not in rows:
        return table
    dates = rows[["year", "month", "day"]].drop_duplicates()
    is_yearly = dates["year"].is_unique and dates["month"].nunique() == 1 and len(dates) > 1
    is_label = dates["month"].iloc[0] * 100 + dates["day"].iloc[0] in (101, 1231)
    if is_yearly and (is_label or table.kind != "index"):
        return table.with_rows(rows.drop(columns=["month", "day"]))
    if table.kind not in SUMMED or not dates.duplicated(["year", "month"]).any():
        return table.with_rows(rows.drop(columns="day"))
    record = rows["day"] + 32 * rows.get("record", 0)
    return Table(table.kind, table.source, rows.drop(columns="day").assign(record=record), True)
