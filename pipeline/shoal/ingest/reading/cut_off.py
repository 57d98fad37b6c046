"""A file cut off in its last cell still has whole rows. Only the last line break is missing.

Such a row counts as cut off if its last cell is blank, under a quarter of the five values before
it, or the start of another name.
"""

from shoal.ingest.findings import Findings
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.text import HALF_WRITTEN

# A number that loses a whole digit shrinks tenfold.
SUSPECT_DROP = 4


def refuse_cut_number(layout: Layout, series: list[float], findings: Findings) -> None:
    """Refuse a last cell that is blank, or far below the five values before it in `series`."""
    earlier = series[-6:-1]
    if len(earlier) < 2 or not all(value > 0 for value in earlier):
        return
    if _last_cell(layout) == "" or series[-1] < min(earlier) / SUSPECT_DROP:
        _refuse(layout, f"the value before it is {earlier[-1]:g}", findings)


def refuse_cut_name(layout: Layout, findings: Findings) -> None:
    """Refuse a last cell that is new to its column, and is the start of another name there."""
    if layout.body.numbers[-1] != layout.body.open_row:
        return
    cell, above = _last_cell(layout), set(layout.body.cells[:-1, len(layout.headings) - 1])
    if cell not in above and (whole := sorted(name for name in above if name.startswith(cell))):
        _refuse(layout, f"other rows have '{whole[0]}'", findings)


def _last_cell(layout: Layout) -> str:
    return str(layout.body.cells[-1, len(layout.headings) - 1])


def _refuse(layout: Layout, evidence: str, findings: Findings) -> None:
    if layout.body.numbers[-1] == layout.body.open_row:
        findings.refuse(
            f"{layout.body.at(-1)}: the file ends without a line break, in '{_last_cell(layout)}' "
            f"where {evidence}, so it looks cut off. {HALF_WRITTEN}. If the row is whole, end it "
            "with a line break."
        )
