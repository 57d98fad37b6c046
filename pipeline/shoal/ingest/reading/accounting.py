"""Saying what each column of a sheet was read as, and which were left out."""

import re

import numpy as np

from shoal.ingest.findings import Findings
from shoal.ingest.reading.columns import is_ignored
from shoal.ingest.reading.header import by_position
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.stated_units import unit_of
from shoal.ingest.reading.vocabulary import HEADING, HEADING_ABOVE, IGNORE
from shoal.ingest.reading.wide import ValueColumns
from shoal.wording import listed

ALL = 10_000
_SPLIT_NUMBER = re.compile(r"(^|,)-?[1-9]\d{0,2},\d{3}(\.\d+)?(,|$)|,\d+,\d+$")
_ACROSS = {HEADING: "name", "part": "part of a sum"}


def note_columns(
    layout: Layout,
    kind: str,
    columns: dict[str, int],
    spread: ValueColumns | None,
    findings: Findings,
) -> None:
    def named(position: int) -> str:
        return repr(layout.headings[position] or by_position(position))

    roles = []
    for column, position in sorted(columns.items(), key=lambda item: item[1]):
        if column not in (HEADING, HEADING_ABOVE):
            unit = unit_of(layout, position) if layout.holds_numbers(position) else ""
            roles.append(f"{named(position)} as {column}" + (f" in {unit}" if unit else ""))
    if spread:
        what = _ACROSS.get(str(spread.across), spread.across)
        most = 4 if spread.across == "year" else ALL
        roles.append(
            f"{listed(map(named, spread.labels), most)} as the values, one for each {what}"
        )
        for column, beside in (*spread.errors.items(), ("time", spread.times)):
            roles += [f"{named(p)} as {column} of {named(value)}" for value, p in beside.items()]
    findings.note(layout.body.source.name, f"{kind} table: {', '.join(roles)}")


def account_for_unused(layout: Layout, kind: str, used: set[int], findings: Findings) -> None:
    name = layout.body.source.name
    used = used | _source_columns(layout, findings)
    unused = [position for position in range(layout.width) if position not in used]
    if ignored := [repr(layout.headings[p]) for p in unused if is_ignored(layout, p)]:
        findings.note(name, f"left out, as the settings say: {listed(ignored, ALL)}")
    names = []
    for position in (p for p in unused if not is_ignored(layout, p)):
        if layout.pivoted and layout.headings[position] in (HEADING, HEADING_ABOVE):
            continue
        if layout.headings[position]:
            names.append(repr(layout.headings[position]))
        elif (layout.column(position) != "").any():
            if position > min(used) and layout.holds_numbers(position):
                _refuse_unless_stray(layout, position, findings)
            if position == 0:
                findings.note(name, "left out: column 1, which has no heading")
            else:
                names.append(by_position(position))
    if names := list(dict.fromkeys(names)):
        findings.note(name, f"left out: {listed(names, ALL)}")
        message = (
            f"{name}: not used in the {kind} table: {listed(names)}. "
            "To use a column, map it in input.columns."
        )
        findings.flag("ignored_column", message)


def _refuse_unless_stray(layout: Layout, position: int, findings: Findings) -> None:
    """A few numbers without a heading are jottings, unless a comma could have split them off."""
    body, filled = layout.body, np.flatnonzero(layout.column(position) != "")
    is_next = bool(layout.headings[position - 1])
    rows = filled[:1] if len(filled) > len(body.cells) / 2 else filled[:0]
    if body.delimiter == "," and is_next and not len(rows):
        split = (_SPLIT_NUMBER.search(",".join(body.cells[r, : position + 1])) for r in filled)
        rows = filled if all(split) else rows
    if len(rows):
        findings.refuse(
            f"{body.at(int(rows[0]))}: column {position + 1} has numbers but no heading, as when "
            "an unquoted comma splits a number. Correct the row, give the column a heading, or "
            f"set {body.source.columns_setting({by_position(position): IGNORE})}."
        )


def _source_columns(layout: Layout, findings: Findings) -> set[int]:
    """A column `source` is a remark, unless it says that the values are simulated."""
    name = layout.body.source.name
    positions = {p for p, text in enumerate(layout.headings) if text.casefold() == "source"}
    for position in positions:
        findings.note(name, f"'{layout.headings[position]}' holds remarks")
        if any(cell.casefold() == "simulated" for cell in layout.column(position).categories):
            findings.flag(
                "simulated_data", f"{name} says that its values are simulated, not observed."
            )
    return positions
