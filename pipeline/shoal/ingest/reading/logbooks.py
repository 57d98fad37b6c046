"""Telling the records of a logbook, and the parts of a total, from plain periods."""

from dataclasses import replace

from shoal.ingest.findings import Findings
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.vocabulary import PART, RECORD_WORDS, STRATUM_WORDS, is_one_of, is_total
from shoal.ingest.schema import SUMMED
from shoal.ingest.table import InputTable, each_distinct


def part_columns(layout: Layout, taken: set[int]) -> list[int]:
    """The columns, such as vessel or area, over which amounts are summed."""
    parts = []
    for position, text in enumerate(layout.headings):
        stated = layout.stated(text)
        is_part = stated == PART if stated else is_one_of(text, RECORD_WORDS | STRATUM_WORDS)
        if is_part and position not in taken and not _holds_status(layout, position):
            parts.append(position)
    return parts


def _holds_status(layout: Layout, position: int) -> bool:
    """A column 'flag' of single letters holds the values' status, and not their flag state."""
    is_flag = layout.headings[position].casefold() == "flag"
    return is_flag and all(len(cell) < 2 for cell in layout.column(position).categories)


def refuse_totals_among_records(layout: Layout, parts: list[int], findings: Findings) -> None:
    for position in parts:
        cells = layout.column(position)
        is_sum = each_distinct(cells, _is_sum, bool)
        if is_sum.any() and not is_sum.all():
            name = layout.name_of(position)
            cause = (
                f"{layout.body.at(int(is_sum.argmax()))}, column {name}: "
                f"'{cells[is_sum][0]}' looks like a row of totals, which would count twice."
            )
            remedy = layout.body.source.rows_setting("drop", name, cells[is_sum].unique())
            findings.doubt("totals", cause, f"Remove such rows, or set {remedy}.")


def _is_sum(cell: str) -> bool:
    return cell[-1:].isalpha() and (cell.lower() == "all" or is_total(cell))


def by_period(table: InputTable) -> InputTable:
    """Tell dates that label years or months from those of a logbook's records."""
    rows = table.rows
    if "day" not in rows:
        return table
    dates = rows[["year", "month", "day"]].drop_duplicates()
    is_yearly = dates["year"].is_unique and dates["month"].nunique() == 1 and len(dates) > 1
    is_label = dates["month"].iloc[0] * 100 + dates["day"].iloc[0] in (101, 1231)
    if is_yearly and (is_label or table.kind != "index"):
        return table.with_rows(rows.drop(columns=["month", "day"]))
    is_summed = table.kind in (*SUMMED, "discards") or "revenue" in rows
    if not is_summed or not dates.duplicated(["year", "month"]).any():
        return table.with_rows(rows.drop(columns="day"))
    record = rows["day"] + 32 * rows.get("record", 0)
    return replace(table, rows=rows.drop(columns="day").assign(record=record), is_logbook=True)
