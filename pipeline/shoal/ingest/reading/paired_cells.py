"""Cells of an index table that hold several figures, as '3.4 ± 1.1' and '3.4 (1.8-6.5)' do."""

import re
from dataclasses import replace

import numpy as np

from shoal.ingest.findings import Findings
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.numbers import MISSING_MARKS
from shoal.ingest.reading.sheet import Grid
from shoal.ingest.reading.uncertainty import measure_of_error
from shoal.ingest.reading.vocabulary import heading
from shoal.ingest.table import coded
from shoal.wording import listed

_FIGURE = r"(-?\d[\d.,]*?)"
_WITH_ERROR = re.compile(rf"{_FIGURE} ?(?:(?:±|\+/-) ?{_FIGURE}|\((?:± ?)?{_FIGURE}\))")
_RANGE = re.compile(rf"[(\[]?{_FIGURE}(?: ?[-–;] ?|, | to ){_FIGURE}[)\]]?")
_WITH_RANGE = re.compile(rf"{_FIGURE} ?(?=[(\[]){_RANGE.pattern}")
_ERROR_IN_HEADING = re.compile(r"(.+?) ?(?:\((?:mean ?)?(?:±|\+/-)?|±|\+/-) ?([^()±]+)\)?")


def with_pairs_split(layout: Layout, findings: Findings) -> Layout:
    """The same table with a column for each figure."""
    if layout.pivoted or not layout.body.source.options.infer:
        return layout
    for position in reversed(range(layout.width)):
        text = layout.headings[position]
        if not layout.stated(text) and (found := _pair_of(layout, position)):
            layout = _split(layout, position, *found)
            names = listed(map(repr, found[1]))
            findings.note(layout.body.source.name, f"'{text}' is split into {names}")
    return layout


def _pair_of(layout: Layout, position: int) -> tuple[re.Pattern[str], list[str]] | None:
    """The form of a column's cells, and the headings of their figures."""
    text = layout.headings[position]
    cells = [c for c in layout.column(position).categories if c.casefold() not in MISSING_MARKS]
    error = measure_of_error(text)
    if error and error[0] == "margin" and cells and all(map(_RANGE.fullmatch, cells)):
        return _RANGE, [f"{text} lower", f"{text} upper"]
    if any(map(_WITH_RANGE.fullmatch, cells[:50])) and error and error[0] == "margin":
        found = heading(text)
        return _WITH_RANGE, [found.label, f"{found.unit} lower", f"{found.unit} upper"]
    if not any(map(_WITH_ERROR.fullmatch, cells[:50])):
        return None
    parts = _ERROR_IN_HEADING.fullmatch(text)
    if parts and (error := measure_of_error(parts[2])) and not error[1]:
        return _WITH_ERROR, [parts[1], parts[2]]
    return (_WITH_ERROR, [text, "±"]) if any("±" in cell for cell in cells) else None


def _split(layout: Layout, position: int, form: re.Pattern[str], headings: list[str]) -> Layout:
    added = len(headings) - 1

    def figures(cell: str) -> list[str]:
        found = form.fullmatch(cell)
        return list(filter(None, found.groups())) if found else [cell] + [""] * added

    cells = layout.body.cells[:]
    pairs = np.array([figures(cell) for cell in cells[:, position]], dtype=object)
    table = np.hstack([cells[:, :position], pairs, cells[:, position + 1 :]])
    codes, texts = coded(np.append("", table.ravel()))
    grid = Grid(codes[1:].reshape(table.shape), texts)
    return replace(
        layout,
        headings=[*layout.headings[:position], *headings, *layout.headings[position + 1 :]],
        units=[*layout.units[: position + 1], *[""] * added, *layout.units[position + 1 :]],
        body=replace(layout.body, cells=grid, open_row=None, merged=()),
    )
