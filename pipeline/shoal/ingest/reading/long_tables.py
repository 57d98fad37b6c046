"""Choosing rows, and making columns of the quantities that a long table lists down its rows."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.errors import InputError, suggestion
from shoal.ingest.findings import Findings
from shoal.ingest.reading.common_names import is_adjustment
from shoal.ingest.reading.header import stated_meaning, text_meaning
from shoal.ingest.reading.header_rows import is_key
from shoal.ingest.reading.layout import Layout, Pivoted
from shoal.ingest.reading.numbers import UNREADABLE, decimal_mark, number_reader
from shoal.ingest.reading.periods import year_heading
from shoal.ingest.reading.sheet import BLANK_OR_DITTO, Grid, as_text, refuse_past_limits
from shoal.ingest.reading.stated_units import unit_of
from shoal.ingest.reading.uncertainty import is_sample_size, measure_of_error
from shoal.ingest.reading.value_rules import MISSING_CODES
from shoal.ingest.reading.vocabulary import (
    MEASURE_COLUMNS,
    VAGUE_SYNONYMS,
    heading,
    is_other_quantity,
    is_unit,
    meaning,
    plain_unit,
    words_of,
)
from shoal.ingest.schema import ACCOUNTS, AMOUNTS
from shoal.ingest.table import coded, each_distinct, quoted
from shoal.ingest.unit_names import is_money, mass_unit
from shoal.settings.inputs import matches
from shoal.wording import listed

_VARIABLE = re.compile(
    r"(variables?|var|indicator|metric|measure|parameter|element|quantity)( name)?|tsid"
)


def position_of(layout: Layout, text: str, key: str) -> int:
    """The column that a setting names."""
    for spelling in (str, words_of):
        found = [p for p, own in enumerate(layout.headings) if spelling(own) == spelling(text)]
        if found:
            return found[0]
    if (number := re.fullmatch(r"column (\d+)", text)) and 0 < int(number[1]) <= layout.width:
        return int(number[1]) - 1
    raise InputError(
        f"{layout.header_place}: no column '{text}', which its {key} in input.files names. "
        + suggestion(text, filter(None, layout.headings))
    )


def with_chosen_rows(layout: Layout, findings: Findings) -> Layout:
    """Apply `fill_down`, `keep` and `drop`."""
    source = layout.body.source
    for text in source.options.fill_down or ():
        layout = _filled_down(layout, position_of(layout, text, "fill_down"))
        findings.note(source.name, f"a blank under '{text}' repeats the cell above it")
    is_kept = np.ones(len(layout.body.cells), dtype=bool)
    for key in ("keep", "drop"):
        for text, values in getattr(source.options, key).items():
            is_kept &= _is_listed(layout, text, values, key, findings) == (key == "keep")
    if is_kept.all():
        return layout
    if not is_kept.any():
        raise InputError(
            f"{source.name}: its keep and drop in input.files leave no row. Widen them."
        )
    message = f"{source.name}: {(~is_kept).sum():,} rows are left out, as keep or drop says."
    findings.left_out(source.name, "filtered_rows", message)
    return layout.take(is_kept)


def _is_listed(
    layout: Layout, text: str, values: list[str], key: str, findings: Findings
) -> np.ndarray:
    cells = layout.column(position_of(layout, text, key))
    known, chosen = list(cells.categories), set[str]()
    for value in values:
        found = [value] if value in known else [cell for cell in known if matches(value, cell)]
        chosen.update(found)
        message = f"{layout.body.source.name}: no row has '{value}' under '{text}', as {key} says."
        if not found and key == "keep":
            raise InputError(f"{message} {suggestion(value, known)}")
        if not found:
            findings.flag("unused_setting", message)
    return np.asarray(cells.isin(chosen))


def _filled_down(layout: Layout, position: int) -> Layout:
    codes = layout.body.cells.codes.copy()
    rows = np.where(layout.column(position).isin(BLANK_OR_DITTO), 0, np.arange(len(codes)))
    codes[:, position] = codes[np.maximum.accumulate(rows), position]
    return replace(layout, body=replace(layout.body, cells=Grid(codes, layout.body.cells.texts)))


def with_columns_added(layout: Layout, findings: Findings) -> Layout:
    """Add up the columns that the settings map to one amount, such as two kinds of wages."""
    source = layout.body.source
    for column in (c for c in AMOUNTS if c in source.options.columns.values()):
        positions = [p for p, text in enumerate(layout.headings) if layout.stated(text) == column]
        names = [layout.headings[position] for position in positions]
        if (
            len(positions) < 2
            or not set(names) <= set(source.options.columns)
            or len(set(names)) < len(names)
        ):
            continue
        if (
            len({unit_of(layout, position) for position in positions}) > 1
            and not source.options.unit
        ):
            raise InputError(
                f"{layout.header_place}: {listed(map(repr, names))} are in different units, and "
                f"cannot be added up as {column}. Convert them to one."
            )
        layout = _with_sum(layout, positions, findings)
        findings.note(source.name, f"{listed(map(repr, names))} are added up as {column}")
    return layout


def _with_sum(layout: Layout, positions: list[int], findings: Findings) -> Layout:
    """The first of these columns becomes their sum. A bad cell is kept, to be refused."""
    body, options = layout.body, layout.body.source.options
    mark, cells = decimal_mark(body, positions, findings), body.cells[:, positions]
    values = each_distinct(cells.ravel(), number_reader(mark, options.missing), float).reshape(
        cells.shape
    )
    sums = pd.DataFrame(values).sum(axis=1, min_count=1, skipna=options.skip_blanks)
    point = "." if mark == "point" else ","
    texts = np.array([as_text(x).replace(".", point) for x in sums], dtype=object)
    may_subtract = np.array([is_adjustment(layout.headings[p]) for p in positions])
    is_negative = (values < 0) & (~may_subtract | np.isin(values, MISSING_CODES))
    is_bad = (values == UNREADABLE) | is_negative
    texts = np.where(is_bad.any(axis=1), cells[np.arange(len(cells)), is_bad.argmax(axis=1)], texts)
    codes = body.cells.codes.copy()
    codes[:, positions] = 0
    codes[:, positions[0]] = len(body.cells.texts) + np.arange(len(texts))
    headings = ["" if p in positions[1:] else text for p, text in enumerate(layout.headings)]
    grid = Grid(codes, np.append(body.cells.texts, texts))
    return replace(layout, headings=headings, body=replace(body, cells=grid, open_row=None))


def pivoted(layout: Layout, findings: Findings) -> Layout:
    """A column for each quantity, where the settings or the rows' own words name quantities."""
    body, pivot = layout.body, layout.body.source.options.pivot
    years = {p: year for p, text in enumerate(layout.headings) if (year := year_heading(text))}
    if pivot and not (pivot.values or years):
        raise InputError(f"{body.source.name}: its pivot in input.files lacks values. Add that.")
    if pivot:
        names = position_of(layout, pivot.names, "pivot")
        values = [position_of(layout, pivot.values, "pivot")] if pivot.values else list(years)
    else:
        values = list(years) if len(years) > 1 else _value_columns(layout)
        found = _quantity_column(layout, values) if values else None
        if found is None:
            return layout
        names = found
    others = [p for p in range(layout.width) if p not in (names, *values)]
    unit = next((p for p in others if text_meaning(body, layout.headings[p]) == "unit"), None)
    others = [p for p in others if p != unit]
    rows = np.arange(len(body.cells)).repeat(len(values))
    stated = heading(layout.headings[values[0]])
    own = stated.unit or layout.units[values[0]] or (stated.text if is_unit(stated.text) else "")
    cells = pd.DataFrame(
        {
            "row": rows,
            "quantity": body.cells[rows, names],
            "text": body.cells[:, values].ravel(),
            "unit": own if unit is None else body.cells[rows, unit],
        }
    )
    if set(values) <= set(years):
        cells["year"] = np.tile([years[p] for p in values], len(body.cells))
    if (is_unnamed := cells["quantity"] == "").any():
        if is_unnamed.all():
            raise InputError(f"{body.source.name}: its pivot in input.files names a blank column.")
        message = f"{body.at(rows[is_unnamed][0])} and others that name no quantity are left out."
        findings.left_out(body.source.name, "filtered_rows", message)
        cells = cells[~is_unnamed].reset_index(drop=True)
    findings.note(
        body.source.name, f"each value of '{layout.headings[names] or 'column 1'}' is a column"
    )
    return by_quantity(layout, others, cells)


def _value_columns(layout: Layout) -> list[int]:
    """The one column of values, if the table has only one."""
    found = [
        position
        for position, text in enumerate(layout.headings)
        if text_meaning(layout.body, text) in MEASURE_COLUMNS
        or heading(text).words in VAGUE_SYNONYMS["catch"]
        or is_unit(text)
    ]
    found = [position for position in found if layout.holds_numbers(position)]
    return found if len(found) == 1 else []


def _quantity_column(layout: Layout, values: list[int]) -> int | None:
    """The column whose cells are words such as Landings, Discards and Effort."""
    for position, text in enumerate(layout.headings):
        is_named = stated_meaning(layout.body, text) or is_key(layout.body, text)
        if position in values or is_named or layout.holds_numbers(position):
            continue
        labels = list(layout.column(position).categories[:500])
        known = [x for x in labels if text_meaning(layout.body, x) in MEASURE_COLUMNS]
        is_variable = _VARIABLE.fullmatch(words_of(text))
        has_discards = any(meaning(label) == "discards" for label in known)
        others = [label for label in labels if label not in known and is_other_quantity(label)]
        # A remark on whether each row is catch or landings, or CPUE or abundance, names no two.
        meanings = {text_meaning(layout.body, label) for label in known}
        count = len(meanings) - ({"catch", "landings"} <= meanings) + len(others)
        if words_of(text) == "tsid":  # RAM Legacy lists hundreds
            return position
        if _are_statistics(labels) or _are_weight_and_value(labels):
            return position
        is_listed = is_variable and (len(labels) == 1 or bool(meanings & set(ACCOUNTS)))
        if not known or not (is_listed or has_discards or count > 1):
            continue
        unknown = [label for label in labels if label not in (*known, *others)]
        if unknown:
            raise _unknown_quantities(layout, position, values, known, unknown)
        return position
    return None


def _are_statistics(labels: list[str]) -> bool:
    """Whether these are one estimate and its errors, as 'Mean' and 'Standard error' are."""
    errors = [label for label in labels if (found := measure_of_error(label)) and not found[1]]
    rest = [label for label in labels if label not in errors and not is_sample_size(label)]
    return bool(errors) and len(rest) == 1 and heading(rest[0]).words in VAGUE_SYNONYMS["value"]


def _are_weight_and_value(labels: list[str]) -> bool:
    """Whether these are like 'Quantity (tonnes)' and 'Value (NOK)'."""
    units = [plain_unit(label if is_unit(label) else heading(label).unit) for label in labels]
    return len(units) == 2 and any(map(mass_unit, units)) and any(map(is_money, units))


def _unknown_quantities(
    layout: Layout, position: int, values: list[int], known: list[str], unknown: list[str]
) -> InputError:
    names = layout.name_of(position)
    pivot = f"names: {quoted(names)}"
    if len(values) == 1:
        pivot += f", values: {quoted(layout.name_of(values[0]))}"
    return InputError(
        f"{layout.header_place}: '{names}' names quantities, such as '{known[0]}', but "
        f"{listed(map(repr, unknown))} could be more of them or something else. To leave those "
        f"out, set {layout.body.source.setting('pivot', f'{{{pivot}}}')}. Its columns can then "
        "say what each is."
    )


def by_quantity(layout: Layout, kept: list[int], cells: pd.DataFrame) -> Layout:
    """The `kept` columns, any further keys that `cells` has, and a column for each quantity.

    cells: row (a position in the layout), quantity, text, unit, and further keys by their roles
    """
    body = layout.body
    further = list(cells.columns.drop(["row", "quantity", "text", "unit"]))
    keys = {
        p: layout.column(p).codes[cells["row"]] for p in kept if is_key(body, layout.headings[p])
    }
    identity = pd.DataFrame({**keys, **{key: cells[key] for key in further}, "all": 0}, cells.index)
    columns, quantities = coded(cells["quantity"])
    # Cells that share their keys stay in rows of their own, to be refused or added up.
    identity["repeat"] = identity.assign(column=columns).pipe(
        lambda frame: frame.groupby(list(frame), sort=False).cumcount()
    )
    rows = identity.groupby(list(identity), sort=False).ngroup().to_numpy()
    first = np.unique(rows, return_index=True)[1]
    origin, shape = cells["row"].to_numpy()[first], (len(first), len(quantities))
    refuse_past_limits(body.source.name, *shape)
    texts, units = np.full(shape, "", dtype=object), np.full(shape, "", dtype=object)
    is_given = np.zeros(shape, dtype=bool)
    texts[rows, columns], units[rows, columns] = cells["text"], cells["unit"]
    is_given[rows, columns] = True
    table = np.hstack([body.cells[origin][:, kept], cells[further].to_numpy(object)[first], texts])
    codes, distinct = coded(np.append("", table.ravel()))
    start = len(kept) + len(further)
    grid = Grid(codes[1:].reshape(table.shape), distinct)
    return replace(
        layout,
        headings=[*(layout.headings[p] for p in kept), *further, *quantities],
        units=[*(layout.units[p] for p in kept), *[""] * len(further), *map(_one_unit, units.T)],
        above=[],
        body=replace(body.take(origin), cells=grid, open_row=None, merged=()),
        pivoted={start + n: Pivoted(units[:, n], is_given[:, n]) for n in range(shape[1])},
    )


def _one_unit(units: np.ndarray) -> str:
    return str(units[each_distinct(units, bool, bool).argmax()])
