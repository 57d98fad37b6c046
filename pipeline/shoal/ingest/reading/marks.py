"""The status letters that FAO, Eurostat and ICES put beside their figures."""

from dataclasses import replace

import numpy as np

from shoal.ingest.findings import Findings
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.numbers import CONFIDENTIAL, split_mark
from shoal.ingest.reading.sheet import Grid
from shoal.ingest.reading.vocabulary import phrases, words_of
from shoal.wording import listed

_STATUS_HEADINGS = phrases("s, symbol, status, obs flag, obs status, flag, flags")
# FAO writes a zero with one of these where it has no figure.
_NO_FIGURE = frozenset(("...", "…", ".", "O", "L", "M"))


def status_columns(layout: Layout, values: list[int]) -> dict[int, int]:
    """The column of letters that directly follows each column of values, where there is one."""
    return {
        position: after
        for position in values
        if (after := position + 1) < layout.width and after not in values
        if _could_hold_status(layout, after)
        if all(len(cell) < 4 for cell in layout.column(after).categories)
    }


def _could_hold_status(layout: Layout, position: int) -> bool:
    if text := layout.headings[position]:
        return words_of(text).rstrip(" 0123456789") in _STATUS_HEADINGS
    return not layout.holds_numbers(position)


def with_marks_told(
    layout: Layout, values: list[int], status: dict[int, int], findings: Findings
) -> tuple[Layout, np.ndarray | None]:
    """Flag the marks, and blank the zeros that stand for no figure.

    Also gives, shape (row, value), which of those zeros FAO itself counts as nothing.
    """
    found = set[str]()
    for position in values:
        cells = layout.column(position).categories
        found |= {split_mark(cell)[1] for cell in cells.to_numpy(object) if not cell[-1:].isdigit()}
    codes, is_absent = layout.body.cells.codes, None
    if status:
        codes, is_absent = codes.copy(), np.zeros((len(codes), len(values)), dtype=bool)
        for position, after in status.items():
            marks, is_zero = layout.column(after), layout.column(position).isin(["0", "0.0", ""])
            found |= set(marks.categories)
            codes[is_zero & marks.isin(_NO_FIGURE | CONFIDENTIAL), position] = 0
            is_absent[:, values.index(position)] = is_zero & marks.isin(_NO_FIGURE)
        layout = replace(
            layout, body=replace(layout.body, cells=Grid(codes, layout.body.cells.texts))
        )
    if found := found - {""}:
        message = (
            f"{layout.body.source.name}: some values carry the marks "
            f"{listed(map(repr, sorted(found)), most=20)}, as for estimates and provisional "
            "figures. They are used as given, but a zero marked missing or confidential is unknown."
        )
        findings.left_out(layout.body.source.name, "marked_values", message)
    return layout, is_absent
