"""Tables with two header rows, such as species over fleets, or years over quantities."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.common_names import is_fish_name, is_fleet_name, is_quota, is_version
from shoal.ingest.reading.header import stated_meaning
from shoal.ingest.reading.header_rows import is_key
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.long_tables import by_quantity
from shoal.ingest.reading.periods import month_number, quarter_headings, year_heading
from shoal.ingest.reading.uncertainty import (
    could_be_a_name,
    has_opposite,
    is_sample_size,
    measure_of_error,
)
from shoal.ingest.reading.vocabulary import (
    AMOUNT_WORDS,
    HEADING,
    HEADING_ABOVE,
    IGNORE,
    MEASURE_COLUMNS,
    VAGUE_SYNONYMS,
    heading,
    is_other_quantity,
    is_total,
    is_unit,
    meaning,
    split_quantity,
    without_unit,
)
from shoal.ingest.unit_names import is_money
from shoal.wording import listed

_PLAIN_VALUES = "amount"
_OFFICIAL = re.compile(r"official|reported|nominal", re.IGNORECASE)


class _Parts(NamedTuple):
    """What a cell of a header says."""

    quantity: str = ""
    unit: str = ""
    name: str = ""
    year: str = ""
    quarter: str = ""
    month: str = ""


def with_one_header(layout: Layout, findings: Findings) -> Layout:
    """The same table in long form, if its columns are told apart by more than one thing."""
    body, above = layout.body, layout.above or [""] * layout.width
    if not any(above):
        names = _names_with_discards(layout)
        if not names:
            return layout
        if own := _estimates_beside_official(layout, names):
            findings.note(body.source.name, f"the figures of {min(names)} are read as the catch")
            return replace(layout, headings=own)
    values = [
        position
        for position, text in enumerate(layout.headings)
        if text
        and layout.holds_numbers(position)
        and not (is_key(body, text) and (not above[position] or meaning(text) in _TIMES))
    ]
    texts = {p: (above[p], layout.headings[p]) for p in values}
    uppers, lowers = ({p: _parts(layout, texts[p][n]) for p in values} for n in (0, 1))
    if not values or _is_only_a_title(list(uppers.values()), list(lowers.values())):
        units = [uppers[p].unit if p in uppers else "" for p in range(layout.width)]
        if titles := [text for text in dict.fromkeys(above) if text]:
            message = f"{body.source.name}: {listed(map(repr, titles))} over the header is a title."
            findings.left_out(body.source.name, "skipped_rows", message)
        return replace(layout, units=[a or b for a, b in zip(layout.units, units, strict=True)])
    kept = [p for p in range(layout.width) if p not in values]
    columns = pd.DataFrame.from_dict(
        {
            p: _column(layout, p, uppers[p], lowers[p])
            for p in _without_totals(layout, texts, findings)
        },
        orient="index",
    )
    findings.note(body.source.name, "its headings are read together with those over them")
    return by_quantity(layout, kept, _cells(layout, columns))


_TIMES = ("year", "date", "month", "quarter")


def _names_with_discards(layout: Layout) -> set[str]:
    """The names in headings like hake_landings and hake_discards."""
    found = [split_quantity(text) for text in layout.headings if not layout.stated(text)]
    landed, thrown = (
        {name for quantity, name in found if name and meaning(quantity) == column}
        for column in ("landings", "discards")
    )
    plain = [text for text in layout.headings if meaning(text) in ("catch", "landings")]
    names = {name for name in landed & thrown if not is_total(name)}
    return names if not plain or (len(names) > 1 and all(map(is_total, plain))) else set()


def _estimates_beside_official(layout: Layout, names: set[str]) -> list[str] | None:
    """Plain headings for 'ICES landings' and 'ICES discards', which name no fleet or stock."""
    split = [split_quantity(text) for text in layout.headings]
    others = {name for quantity, name in split if quantity and not is_quota(name)} - names
    if len(names) > 1 or not is_version(min(names)) or not all(map(_OFFICIAL.fullmatch, others)):
        return None
    return [
        text.replace(name, "", 1).strip(" _") if quantity and name in names else text
        for text, (quantity, name) in zip(layout.headings, split, strict=True)
    ]


def _parts(layout: Layout, text: str) -> _Parts:
    if not text or is_unit(text):
        return _Parts(unit=text.strip("()[]"))
    if year := year_heading(text):
        return _Parts(year=year)
    if len(text) > 1 and text in quarter_headings((*layout.headings, *layout.above)):
        return _Parts(quarter=text)
    if not text.isdecimal() and month_number(text) and _has_months(layout):
        return _Parts(month=text)
    found, label = heading(text), without_unit(text)
    unit = found.unit if label != text or is_unit(found.unit) else ""
    error = measure_of_error(text)
    is_name = could_be_a_name(text) and not has_opposite(text, layout.headings)
    is_error = error and not error[1] and not is_name and not _has_countries(layout)
    is_vague = found.words in AMOUNT_WORDS | VAGUE_SYNONYMS["value"] and not is_total(text)
    is_count_of_hauls = is_sample_size(text) and not re.search(r"\bn$", found.words)  # N is north
    is_known = meaning(text) in MEASURE_COLUMNS or is_other_quantity(text) or layout.stated(text)
    if is_known or is_error or is_vague or is_count_of_hauls or found.words == "index":
        return _Parts(label, found.unit)
    quantity, name = split_quantity(text)
    return _Parts(quantity.casefold(), unit, "" if re.match(r"(by|per|par|por) ", name) else name)


def _has_months(layout: Layout) -> bool:
    return len({month_number(text) for text in (*layout.headings, *layout.above)} - {0}) > 2


def _has_countries(layout: Layout) -> bool:
    """Beside DK and NO, SE is Sweden."""
    return sum(len(text) == 2 and is_fleet_name(text) for text in set(layout.headings)) > 1


def _is_only_a_title(uppers: list[_Parts], lowers: list[_Parts]) -> bool:
    """Whether the lower row tells the columns apart, and the upper adds nothing but units."""
    if len(set(lowers)) < len(lowers) or any(p.quantity and p.name for p in lowers):
        return False
    said = {part._replace(unit="") for part in uppers} - {_Parts()}
    if any(part.year or part.quarter or part.month for part in said):
        return False
    if any(part.quantity for part in said):
        is_one = len(said) == 1 and meaning(min(said).quantity) != "discards"
        has_own = all(part.quantity not in ("", *AMOUNT_WORDS) for part in lowers)
        return is_one and (has_own or (not min(said).name and all(p.name for p in lowers)))
    names, below = [part.name for part in said], [part.name for part in lowers if part.name]
    is_crossed = (any(map(is_fish_name, names)) and any(map(is_fleet_name, below))) or (
        any(map(is_fleet_name, names)) and any(map(is_fish_name, below))
    )
    if is_crossed:
        return False
    if len(said) == 1:
        return not below or any(map(is_fish_name, below)) or len(names[0].split()) > 3
    return not said or len(said) == len(below) == len(lowers)


def _without_totals(
    layout: Layout, texts: dict[int, tuple[str, str]], findings: Findings
) -> list[int]:
    kept, source = [], layout.body.source
    for position, pair in texts.items():
        label = " / ".join(filter(None, pair))
        if any(stated_meaning(layout.body, text) == IGNORE for text in (*pair, label)):
            continue
        siblings = sum(other[0] == pair[0] for other in texts.values())
        is_sum = is_total(pair[0]) and not meaning(pair[0])
        is_sum |= is_total(pair[1]) and not meaning(pair[1]) and (siblings > 1 or not pair[0])
        is_sum |= is_total(pair[1]) and not any(layout.above)
        if any(is_quota(text, is_certain=True) for text in pair) or (
            is_sum and "totals" not in findings.accepted
        ):
            message = (
                f"{layout.header_place}: the column '{label}' is left out as a total or quota."
            )
            findings.left_out(source.name, "total_column", message)
        else:
            kept.append(position)
    if not kept:
        raise InputError(
            f"{layout.header_place}: each column of values is a total or a quota, or is ignored. "
            f"If the upper row is a title, set {source.setting('header', str(layout.header_row))}."
        )
    return kept


def _column(layout: Layout, position: int, upper: _Parts, lower: _Parts) -> dict[str, str]:
    unit = lower.unit or layout.units[position] or upper.unit
    is_vague = heading(lower.quantity).words in AMOUNT_WORDS
    quantity = upper.quantity if is_vague and upper.quantity else lower.quantity or upper.quantity
    if is_money(unit) and "/" not in unit and meaning(quantity) in (None, "catch", "landings"):
        quantity = quantity if layout.stated(quantity) else "revenue"
    periods = {key: getattr(lower, key) or getattr(upper, key) for key in _TIMES if key != "date"}
    names = [name for name in (lower.name, upper.name) if name]
    return {
        "quantity": quantity or _PLAIN_VALUES,
        "unit": unit,
        **periods,
        **dict(zip((HEADING, HEADING_ABOVE), [*names, "", ""], strict=False)),
    }


def _cells(layout: Layout, columns: pd.DataFrame) -> pd.DataFrame:
    keys = [key for key in columns if key in ("quantity", "unit") or (columns[key] != "").any()]
    count, positions = len(layout.body.cells), list(columns.index)
    if (is_twice := columns.drop(columns="unit").duplicated()).any():
        position = int(is_twice.idxmax())
        raise InputError(
            f"{layout.header_place}: column {position + 1} has the same two headings as another. "
            "Give it its own, or set "
            f"{layout.body.source.columns_setting({f'column {position + 1}': IGNORE})}."
        )
    cells = columns[keys].iloc[np.tile(np.arange(len(columns)), count)].reset_index(drop=True)
    texts = layout.body.cells[:, positions].ravel()
    return cells.assign(row=np.arange(count).repeat(len(columns)), text=texts)
