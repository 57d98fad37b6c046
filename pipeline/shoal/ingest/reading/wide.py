"""Wide tables, with a column for each species, fleet, index, year or month."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.columns import is_ignored
from shoal.ingest.reading.common_names import (
    is_fish_name,
    is_fleet_name,
    is_no_catch,
    is_quota,
    is_season,
    is_sector,
)
from shoal.ingest.reading.doubtful_indices import (
    vetted_indices,
)
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.periods import (
    month_number,
    quarter_headings,
    quarter_number,
    year_heading,
)
from shoal.ingest.reading.stated_units import unit_of
from shoal.ingest.reading.uncertainty import (
    Errors,
    is_sample_size,
    measure_of_error,
    split_errors,
)
from shoal.ingest.reading.unlike_columns import (
    refuse_qualified_columns,
    refuse_unlike_columns,
    without_headcounts,
)
from shoal.ingest.reading.vocabulary import (
    HEADING,
    IGNORE,
    MEASURE_COLUMNS,
    PART,
    RECORD_WORDS,
    STRATUM_WORDS,
    VAGUE_SYNONYMS,
    VALUE_WORDS,
    heading,
    is_counter,
    is_logarithm,
    is_one_of,
    is_other_quantity,
    is_total,
    is_unit,
    meaning,
    name_beside,
    without_unit,
    words_of,
)
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS, SUMMED
from shoal.ingest.unit_names import is_duration, is_money
from shoal.wording import listed

_A_PERCENTAGE = re.compile(r"^%|[ (]%\)?$")
_AN_INDEX = re.compile(r"(cpue|index|survey)(\d| |$)")
_A_RATE = re.compile(r"exploitation|mortality|harvest rate")
_A_TIME = re.compile(r"(?:year|yr|time) ?(.+)|(.+?) ?(?:year|yr|time)")
_WEIGHED = ("catch", "discards")


@dataclass(frozen=True)
class ValueColumns:
    """The columns that hold the values, by position, and the labels that they give to `across`.

    `across` is year, quarter, month, heading (a name of some kind) or part (of a sum); None for
    one column of values. `errors` and `times` give the columns that go with each index.
    """

    across: str | None
    labels: dict[int, str]
    errors: Errors = field(default_factory=dict)
    times: dict[int, int] = field(default_factory=dict)

    @property
    def positions(self) -> list[int]:
        errors = (position for by_value in self.errors.values() for position in by_value.values())
        return [*self.labels, *errors]


def find_spread(
    layout: Layout, kind: str, used: dict[str, int], findings: Findings
) -> ValueColumns | None:
    """How the values of a table with no column named for them are laid out, if it can be told."""
    free = {
        position: text
        for position, text in enumerate(layout.headings)
        if text and position not in used.values() and layout.stated(text) not in (IGNORE, PART)
    }
    if not used.keys() & {"year", "date"}:
        years = {position: year for position, text in free.items() if (year := year_heading(text))}
        if years or kind != "index":
            return ValueColumns("year", years) if years else None
    if layout.body.source.options.wide == "quarter":
        quarters = {position: text for position, text in free.items() if quarter_number(text)}
        return ValueColumns("quarter", quarters) if quarters else None
    if not layout.body.source.options.wide and (spread := _by_season(kind, used, free)):
        if kind in _WEIGHED:
            _refuse_yearly_removals(layout, [p for p in free if p not in spread.labels])
        return spread
    free = {
        position: text
        for position, text in free.items()
        if layout.holds_numbers(position) and not _is_identifier(layout, position, used)
    }
    return _by_name(layout, kind, used, free, findings) if free else None


def _by_season(kind: str, used: dict[str, int], free: dict[int, str]) -> ValueColumns | None:
    if used.keys() & {"month", "quarter"}:
        return None
    labels = {position: _without_quantity(text) for position, text in free.items()}
    months = {position: text for position, text in labels.items() if month_number(text)}
    is_spelt = len(months) > 2 and not any(text.isdecimal() for text in months.values())
    if is_spelt or len(months) == 12:
        return ValueColumns("month", months)
    if kind == "index":  # the surveys of two seasons are two indices
        return None
    headings = quarter_headings(tuple(labels.values()))
    quarters = {position: text for position, text in labels.items() if text in headings}
    if len(set(map(quarter_number, headings))) == len(quarters) > 1:
        return ValueColumns("quarter", quarters)
    seasons = {position: text for position, text in labels.items() if is_season(text)}
    others = [text for p, text in labels.items() if p not in seasons and not is_total(text)]
    is_seasonal = len(seasons) > 1 and not others and kind in (*SUMMED, "discards")
    return ValueColumns(PART, seasons) if is_seasonal and not _are_named(seasons) else None


def _refuse_yearly_removals(layout: Layout, others: list[int]) -> None:
    """Beside the seasons, a column such as 'Recreational' may be catch that they lack."""
    source = layout.body.source
    names = [layout.headings[p] for p in others if layout.holds_numbers(p)]
    if source.options.infer and (sectors := [name for name in names if is_sector(name)]):
        raise InputError(
            f"{layout.header_place}: {listed(map(repr, sectors))} may be catch that the seasons "
            "beside it leave out. If so, move it to a catch file of its own, with a fleet column. "
            f"If not, set {source.columns_setting(dict.fromkeys(sectors, IGNORE))}."
        )


def _are_named(seasons: dict[int, str]) -> bool:
    """A winter and a summer fishery may be two fleets, where two half-years are not."""
    return all(text.isalpha() for text in seasons.values())


def _without_quantity(text: str) -> str:
    label = without_unit(text)
    return (name_beside(label, "catch", "landings", "effort", "price") or ("", label))[1]


def _is_identifier(layout: Layout, position: int, used: dict[str, int]) -> bool:
    """Whether a column such as 'area' tells rows apart. A fleet may be called 'decked boat'."""
    if not is_one_of(layout.headings[position], RECORD_WORDS | STRATUM_WORDS):
        return False
    cells = layout.body.cells
    is_constant = len(cells) > 1 and len(set(cells[:, position])) == 1
    return is_constant or bool(pd.DataFrame(cells[:, list(used.values())]).duplicated().any())


def indices_beside_catch(layout: Layout, used: set[int]) -> ValueColumns | None:
    """Columns such as CPUE1 and CPUE2 in a table of another kind."""
    free = [
        position
        for position in range(layout.width)
        if position not in used and layout.holds_numbers(position)
        if not is_ignored(layout, position)
    ]
    stated = [p for p in free if layout.stated(layout.headings[p]) == "value"]
    timed = _times(layout, {p: layout.headings[p] for p in free}, free, by_name_only=True)
    values = stated or [p for p in free if p in timed or _is_headed_as_an_index(layout.headings[p])]
    errors, asides = split_errors(layout, values, free)
    labels = {p: without_unit(layout.headings[p]) for p in values if p not in asides}
    times = _times(layout, labels, free)
    labels = {
        position: label for position, label in labels.items() if position not in times.values()
    }
    is_plain = len(labels) == 1 and (stated or meaning(next(iter(labels.values()))))
    if not labels or (is_plain and not times):
        return None
    _refuse_repeated(layout, labels)
    return ValueColumns(HEADING, labels, errors, times)


def _is_headed_as_an_index(text: str) -> bool:
    words = heading(text).words
    return bool(_AN_INDEX.match(words)) and not (is_sample_size(text) or _A_RATE.search(words))


def _times(
    layout: Layout, labels: dict[int, str], free: list[int], by_name_only: bool = False
) -> dict[int, int]:
    """The column, such as year.index1 or time2, that gives each index its own times."""
    times = {}
    for position in free:
        if not (parts := _A_TIME.fullmatch(words_of(layout.headings[position]))):
            continue
        name = (parts[1] or parts[2]).replace(" ", "")
        squeezed = {
            p: words_of(text).replace(" ", "") for p, text in labels.items() if p != position
        }
        owners = [p for p, text in squeezed.items() if name in (text, re.sub(r"\D", "", text))]
        if not owners and not by_name_only and position + 1 in squeezed:
            owners = [position + 1]
        if len(owners) == 1 and _holds_times(layout, position):
            times[owners[0]] = position
    return times


def _holds_times(layout: Layout, position: int) -> bool:
    numbers = layout.numbers([position], 10_000).ravel()
    numbers = numbers[~np.isnan(numbers)]
    is_in_years = len(numbers) > 0 and bool(((numbers > 1000) & (numbers < 2500)).all())
    return is_in_years and (len(numbers) < 2 or np.median(abs(np.diff(numbers))) <= 5)


def _by_name(
    layout: Layout, kind: str, used: dict[str, int], free: dict[int, str], findings: Findings
) -> ValueColumns | None:
    options = layout.body.source.options
    names = {
        position: text
        for position, text in free.items()
        if not is_another_quantity(text, kind, unit_of(layout, position))
        or layout.stated(text) in SCHEMAS[kind].values
        or (text == "MAX" and "MIN" not in free.values() and any(map(is_fish_name, free.values())))
    }
    if sum(len(text) == 1 for text in names.values()) == 1:  # else fleets A to F
        names = {position: text for position, text in names.items() if text != "F"}
    labels = {position: without_unit(text) for position, text in names.items()}
    if kind == "index":
        return _indices(layout, used, labels, list(free), findings)
    if kind in ("catch", "discards", "effort", "price"):
        worded = _worded(layout, kind, labels)
        labels = worded or labels
        if len(worded) == 1:
            return ValueColumns(None, worded)
    if kind in _WEIGHED:
        labels = without_headcounts(layout, labels)
    is_lone = len(labels) == 1 and used.keys() & set(NAME_COLUMNS)
    if not labels or (is_lone and not options.wide):
        return None
    if options.wide != PART and not _open_names(kind, used):
        return None
    labels = _without_totals(layout, _without_limits(layout, labels), findings)
    _refuse_repeated(layout, labels)
    if kind in _WEIGHED:
        refuse_unlike_columns(layout, labels)
    if kind in (*_WEIGHED, "effort"):
        refuse_qualified_columns(layout, labels)
    return ValueColumns(PART if options.wide == PART else HEADING, labels)


def _worded(layout: Layout, kind: str, labels: dict[int, str]) -> dict[int, str]:
    """The names in headings such as 'cod catch', which have a word for the table's values."""
    words = ("catch", "landings") if kind == "catch" else (kind,)
    worded = {
        position: found[1]
        for position, label in labels.items()
        if (found := name_beside(label, *words)) and not is_quota(label)
        if kind != "catch" or not is_no_catch(label)
    }
    if worded and kind == "catch" and layout.body.source.options.infer:
        return _with_other_fleets(worded, labels)
    return worded


def _with_other_fleets(worded: dict[int, str], labels: dict[int, str]) -> dict[int, str]:
    """Beside 'Trawl landings', a column 'Longline' is a fleet without the word."""
    if not all(map(is_fleet_name, worded.values())):
        return worded
    taken = set(words_of(" ".join(worded.values())).split())

    def is_further(text: str) -> bool:
        is_new = is_fleet_name(text) and not taken & set(words_of(text).split())
        return is_sector(text) or (is_new and not is_no_catch(text))

    return {p: worded.get(p, text) for p, text in labels.items() if p in worded or is_further(text)}


def _without_limits(layout: Layout, labels: dict[int, str]) -> dict[int, str]:
    """Beside 'Trawl', the columns 'Trawl low' and 'Trawl high' are no further fleets."""
    errors = split_errors(layout, list(labels), list(labels))[0]
    limits = [errors.get(measure, {}) for measure in ("lower", "upper")]
    paired = {own[value] for own in limits for value in limits[0].keys() & limits[1].keys()}
    named = {p for p in paired if (found := measure_of_error(labels[p])) and found[1]}
    is_stated = layout.body.source.options.wide
    return {p: label for p, label in labels.items() if is_stated or p not in named}


def _open_names(kind: str, used: dict[str, int]) -> list[str]:
    return [
        column for column in SCHEMAS[kind].keys if column in NAME_COLUMNS and column not in used
    ]


def _indices(
    layout: Layout,
    used: dict[str, int],
    labels: dict[int, str],
    free: list[int],
    findings: Findings,
) -> ValueColumns | None:
    stated = {p: text for p, text in labels.items() if layout.stated(layout.headings[p]) == "value"}
    labels = stated or {p: text for p, text in labels.items() if not is_sample_size(text)}
    times = _times(layout, labels, free)
    labels = {position: text for position, text in labels.items() if position not in times.values()}
    errors, asides = split_errors(layout, list(labels), free)
    labels = {position: text for position, text in labels.items() if position not in asides}
    if not layout.body.source.options.wide and not stated:
        labels = vetted_indices(layout, labels, errors, findings)
    is_timed = used.keys() & {"year", "date"} or times.keys() >= labels.keys()
    if len(labels) == 1 and "index" in used and not layout.body.source.options.wide and errors:
        return ValueColumns(None, labels, errors)
    if not labels or not is_timed or not _open_names("index", used):
        return None
    labels = _without_totals(layout, labels, findings)
    _refuse_repeated(layout, labels)
    return ValueColumns(HEADING, labels, errors, times)


def is_another_quantity(text: str, kind: str, unit: str = "") -> bool:
    """Beside cod and hake, a column headed effort, days or average is no species."""
    words = heading(text).words
    own = {*SCHEMAS[kind].values, *(["catch", "landings"] if kind == "discards" else [])}
    if is_counter(text) or is_logarithm(text) or _A_PERCENTAGE.search(text):
        return True
    if kind in _WEIGHED:
        is_effort = words in VAGUE_SYNONYMS["effort"] - {"total"} or is_duration(unit)
        error = measure_of_error(text)
        is_error = error and (error[0] == "cv" or (not error[1] and len(words) > 2))
        is_discards = kind == "catch" and name_beside(without_unit(text), "discards", "revenue")
        if is_money(unit or heading(text).unit) or is_effort or is_unit(text) or is_error:
            return True
        if is_discards or words in VALUE_WORDS:
            return True
    if words in ("cost", "costs"):
        return kind != "cost"
    if kind == "index" and words in ("ssb", "tsb"):
        return False
    if kind == "se":
        own |= {"value"}
    return meaning(text) in MEASURE_COLUMNS - own or is_other_quantity(text)


def _refuse_repeated(layout: Layout, labels: dict[int, str]) -> None:
    names = list(labels.values())
    if later := [p for n, p in enumerate(labels) if labels[p] in names[:n]]:
        ignored = {layout.name_of(position): IGNORE for position in later}
        raise InputError(
            f"{layout.header_place}: more than one column is headed "
            f"{listed(sorted({repr(labels[p]) for p in later}))}. Give each its own heading, or "
            f"set {layout.body.source.columns_setting(ignored)}."
        )


def _without_totals(layout: Layout, labels: dict[int, str], findings: Findings) -> dict[int, str]:
    parts = {
        p: label for p, label in labels.items() if not (is_total(label) or is_quota(label, True))
    }
    if not parts or "totals" in findings.accepted:
        return labels
    for position in sorted(labels.keys() - parts.keys()):
        what = "quota" if is_quota(labels[position], True) else "total"
        message = f"{layout.header_place}: the column '{labels[position]}' is left out as a {what}."
        findings.left_out(layout.body.source.name, "total_column", message)
    return parts


def stacked(layout: Layout, positions: list[int]) -> np.ndarray:
    """The cells of these columns, row by row."""
    return layout.body.cells[:, positions].ravel()
