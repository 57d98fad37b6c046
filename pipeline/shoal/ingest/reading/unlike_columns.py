"""Columns of a wide table of catch or effort that may be no further fleet or species."""

import re
from collections import Counter

import numpy as np

from shoal.errors import InputError
from shoal.ingest.reading.common_names import (
    is_age,
    is_fish_name,
    is_fleet_name,
    is_quota,
    is_remainder,
    is_sector,
    is_version,
)
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.stated_units import unit_of
from shoal.ingest.reading.vocabulary import (
    IGNORE,
    PART,
    is_count,
    is_other_quantity,
    is_total,
    meaning,
    without_unit,
    words_of,
)
from shoal.ingest.unit_names import is_container, mass_unit
from shoal.wording import listed

_HEADCOUNT = re.compile(
    r"((active|fishing|licensed|registered) )?(boats|ships|fishers|fishermen|barcos|buques"
    r"|embarca(ciones|coes)|pescadores|navires|bateaux|pecheurs|barche|battelli|imbarcazioni"
    r"|boote|fahrzeuge|fischer|fartøy(er)?|bater|fiskere|schepen|vaartuigen)"
)
_WITHOUT_BOATS = re.compile(r"\b(shore|beach|pier|bank|land|divers?|foot|canoes?|kayaks?)\b")


def without_headcounts(layout: Layout, labels: dict[int, str]) -> dict[int, str]:
    """Whole numbers under 'Boats' are no species, and beside fleets may or may not be a catch."""
    source = layout.body.source
    if source.options.wide or not source.options.infer:
        return labels
    counts = [p for p, label in labels.items() if _is_a_headcount(layout, p, label)]
    others = {position: label for position, label in labels.items() if position not in counts}
    if not counts or not others or any(_WITHOUT_BOATS.search(words_of(t)) for t in others.values()):
        return labels
    if any(map(is_fish_name, others.values())):
        return others
    ignored = {layout.name_of(position): IGNORE for position in counts}
    raise InputError(
        f"{layout.header_place}: {listed(repr(labels[p]) for p in counts)} could be a count, or "
        f"the catch of a fleet. For a count, set {source.columns_setting(ignored)}. For a fleet, "
        f"set {source.setting('wide', 'fleet')}."
    )


def _is_a_headcount(layout: Layout, position: int, label: str) -> bool:
    if not _HEADCOUNT.fullmatch(words_of(label)) or mass_unit(unit_of(layout, position)):
        return False
    return not (np.nan_to_num(layout.numbers([position])) % 1).any()


def refuse_unlike_columns(layout: Layout, labels: dict[int, str]) -> None:
    """Numbers of fish and boxes beside weights, and ages, are no further fleets or species."""
    source = layout.body.source
    units = {position: unit_of(layout, position) for position in labels}
    weighed = [position for position, unit in units.items() if mass_unit(unit)]
    counted = [
        position
        for position, unit in units.items()
        if position not in weighed
        if is_count(unit)
        or _ends_in_a_count(labels[position])
        or (weighed and (all(units.values()) or is_container(unit)))
    ]
    if 0 < len(counted) < len(labels) and not source.options.unit:
        ignored = {layout.name_of(position): IGNORE for position in counted}
        raise InputError(
            f"{layout.header_place}: the column "
            f"{listed(repr(layout.headings[p]) for p in counted)} is in numbers or a unit of no "
            "fixed weight, and cannot be added to a weight. Convert it to one, head it with its "
            f"unit as in (100 kg), or set {source.columns_setting(ignored)}."
        )
    if not source.options.wide and all(map(is_age, labels.values())):
        raise InputError(
            f"{layout.header_place}: {listed(map(repr, labels.values()))} look like ages or sizes. "
            f"If they are weights that add up to the catch, set {source.setting('wide', PART)}. "
            f"Otherwise set {source.setting('table', IGNORE)}."
        )


def refuse_qualified_columns(layout: Layout, labels: dict[int, str]) -> None:
    """Beside 'Trawl', a column 'Trawl trips' or 'Trawl (revised)' is seldom a further fleet."""
    source = layout.body.source
    if source.options.wide or not source.options.infer:
        return
    qualified = _endings({position: words_of(label) for position, label in labels.items()})
    endings = Counter(qualified.values())
    names = [
        layout.name_of(position)
        for position, ending in qualified.items()
        if _is_a_quantity(ending) or (endings[ending] > 1 and not _is_a_name(ending))
    ]
    if names:
        role = "species" if any(map(is_fish_name, labels.values())) else "fleet"
        raise InputError(
            f"{layout.header_place}: {listed(map(repr, names))} could say more about another "
            f"column, or be a further series. To leave out, set "
            f"{source.columns_setting(dict.fromkeys(names, IGNORE))}. For a {role}, set "
            f"{source.setting('wide', role)}."
        )


def _is_a_quantity(ending: str) -> bool:
    is_count_of_fishing = ending in ("trips", "vessels", "boats")
    is_other = (is_other_quantity(ending) and not is_quota(ending)) or meaning(ending) == "value"
    return is_count_of_fishing or is_other or is_version(ending)


def _is_a_name(ending: str) -> bool:
    tests = (is_fish_name, is_fleet_name, is_remainder, is_quota)
    return any(test(ending) for test in tests) or bool(re.search(r"\d|^.$", ending))


def _endings(words: dict[int, str]) -> dict[int, str]:
    """The rest of each heading that starts with another."""
    known = set(words.values())
    return {
        position: text[space.end() :]
        for position, text in words.items()
        for space in re.finditer(" ", text)
        if text[: space.start()] in known
    }


def _ends_in_a_count(label: str) -> bool:
    return bool(
        re.search(r"[\W_](n|no|nos|num|numbers?|individuals|pcs)\)?$", label, re.IGNORECASE)
    )


def refuse_catch_passed_over(layout: Layout, catch: int, unused: list[int]) -> None:
    """Refuse to leave out a fleet's column that need not be part of the one that is read."""
    source, text = layout.body.source, layout.name_of(catch)
    if layout.stated(text) or source.options.unit or not source.options.infer:
        return
    fleets = [p for p in unused if _is_a_fleets_amount(layout, p)]
    names = [layout.name_of(position) for position in fleets]
    ignoring = source.columns_setting(dict.fromkeys(names, IGNORE))
    is_weighed = any(mass_unit(unit_of(layout, position)) for position in fleets)
    if is_weighed and is_container(unit := unit_of(layout, catch)) and not mass_unit(unit):
        raise InputError(
            f"{layout.header_place}: '{text}' has no fixed weight, and cannot be added to "
            f"{listed(map(repr, names))}. Give each fleet a column in a unit such as t or 100 kg. "
            f"If only '{text}' is the catch, set {ignoring}."
        )
    is_landings = meaning(text) == "landings" and not is_total(text)
    own = (layout.name_of(position) for position in fleets if position not in layout.pivoted)
    names = [name for name in own if is_sector(without_unit(name))]
    is_bycatch = text.casefold() == "catch" and any("bycatch" in n.casefold() for n in names)
    if names and (is_landings or is_bycatch):
        adding = source.columns_setting(dict.fromkeys([text, *names], meaning(text) or "catch"))
        ignoring = source.columns_setting(dict.fromkeys(names, IGNORE))
        raise InputError(
            f"{layout.header_place}: '{text}' may or may not include {listed(map(repr, names))}. "
            f"To add them, set {adding}. If it includes them, set {ignoring}."
        )


def _is_a_fleets_amount(layout: Layout, position: int) -> bool:
    text = layout.headings[position]
    is_named = is_fleet_name(text) or is_sector(without_unit(text))
    return is_named and layout.holds_numbers(position) and not layout.stated(text)
