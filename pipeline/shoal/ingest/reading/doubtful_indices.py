"""Columns beside an index that may be its errors or say more about it, and be no further index."""

import re
from itertools import pairwise
from operator import methodcaller

import numpy as np

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.common_names import is_age, is_fish_name, is_fleet_name, is_season
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.uncertainty import OPPOSITES, Errors, is_sample_size, limits_by_numbers
from shoal.ingest.reading.vocabulary import IGNORE, is_other_quantity, split_camel, words_of
from shoal.wording import listed

MIN_YEARS = 5
# Nearly every survey's CV lies within these.
USUAL_CV = (0.02, 0.75)
# The log SD of an index over the years is hardly ever less.
MIN_VARIATION = 0.06
MAX_HAULS = 1000
# The logs of two surveys of a stock agree this well, but differ by more than a limit would.
MIN_CORRELATION, MIN_SCATTER = 0.5, 0.15
_DERIVED = re.compile(
    r"^(predicted|fitted|fit|expected|residuals?|smoothed|loess|lowess|trend|anomaly|target"
    r"|threshold|[bi] ?(msy|lim|trigger|pa)|(long term|time series|series) (mean|average)"
    r"|relative to .*|(mean|average) weight"
    r"|(mean )?(n|no|ind|numbers?) (per )?(km2|h|hour|tow|haul))$"
)
_ASIDE = re.compile(
    r"\b(catch(es)?(\d\w*)?|landings|effort|hours|days|(start|mean|julian) day|month|date|duration"
    r"|hauls|traits|lances|n?stations|estaciones|samples|muestras|(haul|catch|tow) count"
    r"|positive|perc|percent\w*|occurrence|depth|profond\w+|profundidad|temp|temperatur\w*|sst"
    r"|salini\w+|oxygen|chl\w*|nao|amo|pdo|enso|length|talla|taille|longueur|sex ratio|maturity"
    r"|condition|(poids|peso|age|edad) (moyen|medi[oa]))\b"
)
_INDEX_WORDS = re.compile(
    r"\b(ind(ex|ices?)|[cl]pue|survey|ab[ou]ndanc\w+|biomas\w+|densi\w+|rates?|ssb|per|kg"
    r"|stratified)\d*\b"
)
_SURVEY_WORDS = re.compile(
    r"\d|\b(acoustic|aerial|video|tagging|eggs?|larva[el]|adults?"
    r"|juveniles?|recruits?|males?|females?|old|new|logbooks?|observers?|sentinel|\w+ennial|slope"
    r"|shelf|bay|sea|banks?|gulf|channel|deep|shallow|[a-z])\b"
)
_NOMINAL = re.compile(r"\b(nominal|observed|unstandardi[sz]ed|raw)\b")
_STANDARDISED = re.compile(r"\b(standardi[sz]ed|standardisee|estandarizada)\b")
_MODELLED = re.compile(r"(relative|scaled|standardi[sz]ed|glmm?|delta \w+) (index|cpue)")


def vetted_indices(
    layout: Layout, labels: dict[int, str], errors: Errors, findings: Findings
) -> dict[int, str]:
    """The `labels` that are indices. Adds those that are limits to `errors`."""
    infers = layout.body.source.options.infer
    if infers:
        labels = _without_asides(_without_nominal(labels))
        _refuse_derived_series(layout, labels)
    limits = _other_limits(layout, list(labels), errors)
    limits |= limits_by_numbers(layout, [p for p in labels if p not in limits], errors)
    labels = {position: text for position, text in labels.items() if position not in limits}
    if infers:
        _doubt_unknown_columns(layout, labels, errors, findings)
    return labels


def _without_nominal(labels: dict[int, str]) -> dict[int, str]:
    """The nominal CPUE beside a standardised one is the same data, and no second index."""
    words = {position: words_of(label) for position, label in labels.items()}
    standardised = {
        _STANDARDISED.sub("", w).strip() for w in words.values() if _STANDARDISED.search(w)
    }
    if any(map(_MODELLED.fullmatch, words.values())):
        standardised |= {"", "cpue", "index"}
    return {
        position: labels[position]
        for position, text in words.items()
        if not (_NOMINAL.search(text) and _NOMINAL.sub("", text).strip() in standardised)
    }


def _refuse_derived_series(layout: Layout, labels: dict[int, str]) -> None:
    """A model's fit, a smoother or a reference level would count as a further index."""
    source = layout.body.source
    derived = [p for p, text in labels.items() if _DERIVED.search(words_of(text))]
    if 0 < len(derived) < len(labels):
        ignored = {layout.name_of(position): IGNORE for position in derived}
        raise InputError(
            f"{layout.header_place}: {listed(repr(labels[p]) for p in derived)} could be derived "
            f"from another index, or a reference level. If so, set "
            f"{source.columns_setting(ignored)}. For an index, set "
            f"{source.setting('wide', 'index')}."
        )


def _other_limits(layout: Layout, values: list[int], errors: Errors) -> set[int]:
    """Add to `errors` the column beside a lone limit that is on the index's other side."""
    found = set[int]()
    for measure, opposite in OPPOSITES.items():
        for value, limit in list(errors.get(measure, {}).items()):
            beside = {max(value, limit) + 1, min(value, limit) - 1, (value + limit) // 2}
            others = sorted(beside & set(values) - {value} - found, reverse=True)
            if value in errors.get(opposite, ()):
                continue
            for other in (p for p in others if not _is_a_surveys_name(layout.headings[p])):
                steps = np.diff(_paired(layout, [limit, value, other]), axis=1)
                if len(steps) and (steps * (1 if measure == "lower" else -1) > 0).all():
                    errors.setdefault(opposite, {})[value] = other
                    found.add(other)
                    break
    return found


def _without_asides(labels: dict[int, str]) -> dict[int, str]:
    """Without the columns that say how a survey went, or what its sea and fish were like."""
    return {position: text for position, text in labels.items() if not _is_aside(text)} or labels


def _is_aside(text: str) -> bool:
    words = split_camel(text.replace("/", " per "))
    return bool(_ASIDE.search(words)) and not _INDEX_WORDS.search(words)


def doubt_index_names(layout: Layout, position: int, findings: Findings) -> None:
    """A long table may list the number of hauls or the temperature among its indices."""
    source, names = layout.body.source, list(layout.column(position).categories)
    asides = list(filter(_is_aside, names))
    if source.options.infer and 0 < len(asides) < len(names):
        column = layout.name_of(position)
        message = (
            f"{source.name}, column {column}: {listed(map(repr, asides))} does not look like an "
            f"index of abundance. To leave out, set {source.rows_setting('drop', column, asides)}."
        )
        if any(is_sample_size(name) or is_other_quantity(name) for name in asides):
            findings.refuse(f"{message} If it is one, add 'index' to its name.")
        else:
            findings.left_out(source.name, "doubtful_series", message)


def _doubt_unknown_columns(
    layout: Layout, labels: dict[int, str], errors: Errors, findings: Findings
) -> None:
    """Flag a column that nothing shows to be an index. Refuse it if something shows it is none."""
    source = layout.body.source
    explained = {value for by_value in errors.values() for value in by_value}
    measures = _unnamed_errors(layout, labels, explained)
    known = [p for p, text in labels.items() if p in explained or _is_a_surveys_name(text)]
    # Beside the name of a fish, an unknown heading is another species.
    sure = [p for p in known if _names_an_index(labels[p]) or not is_fish_name(labels[p])]
    unknown = [position for position in labels if sure and position not in known]
    refused = [position for position in unknown if _is_unlike_an_index(layout, position, sure)]
    refused += [p for p in labels if sure and p not in sure[:1] and _is_a_factor(layout, p)]
    if _are_headed_as_errors(labels, list(measures)):
        refused += measures
    if refused:
        raise InputError(_index_or_not(layout, refused, measures))
    ages = [position for position, text in labels.items() if is_age(text)]
    strangers = [position for position in unknown if not _tracks(layout, position, sure[:3])]
    doubted = [*strangers, *measures, *_copies(layout, labels), *ages]
    message = _index_or_not(layout, doubted, measures) if doubted else ""
    tell = methodcaller("left_out", source.name, "doubtful_series", message)
    findings.suspicions += [(labels[position], "", tell) for position in doubted]


def _tracks(layout: Layout, position: int, indices: list[int]) -> bool:
    """Whether a column with a proper name moves with an index, yet is not its error or limit."""
    found = False
    for index in indices if layout.headings[position].istitle() else ():
        numbers = layout.numbers([index, position])
        logs = np.log(numbers[(numbers > 0).all(axis=1)]).T
        if logs.shape[1] < MIN_YEARS or not 0 < logs[1].std() < 1.6 * logs[0].std():
            continue
        if _measure_shown(layout, index, position) or np.diff(logs, axis=0).std() < MIN_SCATTER:
            return False
        found |= bool(np.corrcoef(logs)[0, 1] > MIN_CORRELATION)
    return found


def _index_or_not(layout: Layout, positions: list[int], measures: dict[int, str]) -> str:
    source, names = layout.body.source, [layout.name_of(p) for p in sorted(set(positions))]
    errors = {layout.name_of(p): measure for p, measure in measures.items() if p in positions}
    as_errors = f"For the error of the column before, set {source.columns_setting(errors)}. "
    return (
        f"{layout.header_place}: {listed(map(repr, names))} could be a further index, or say more "
        f"about another. {as_errors if errors else ''}To leave out, set "
        f"{source.columns_setting(dict.fromkeys(names, IGNORE))}. For an index, set "
        f"{source.setting('wide', 'index')}."
    )


def _unnamed_errors(layout: Layout, labels: dict[int, str], explained: set[int]) -> dict[int, str]:
    """The columns that have the size of the error of the one before."""
    return {
        other: measure
        for value, other in pairwise(labels)
        if other == value + 1 and not explained & {value, other}
        if not _is_a_surveys_name(_without(labels[other], labels[value]))
        if (measure := _measure_shown(layout, value, other))
    }


def _are_headed_as_errors(labels: dict[int, str], positions: list[int]) -> bool:
    """Whether the headings repeat each other or their index's, or are no proper names."""
    pairs = [(labels[position], labels[position - 1]) for position in positions]
    return len({_without(*pair) for pair in pairs}) < len(pairs) or any(
        words_of(index) in words_of(text) or (text.islower() and not index.islower())
        for text, index in pairs
    )


def _is_unlike_an_index(layout: Layout, position: int, indices: list[int]) -> bool:
    """Counts of hauls are small whole numbers, and depths and sizes hardly vary."""
    numbers = layout.numbers([position])
    numbers = numbers[numbers > 0]
    if len(numbers) < MIN_YEARS:
        return False
    has_decimals = (np.nan_to_num(layout.numbers(indices)) % 1).any()
    is_count = has_decimals and not (numbers % 1).any() and numbers.max() < MAX_HAULS
    return bool(is_count or np.log(numbers).std() < MIN_VARIATION)


def _is_a_factor(layout: Layout, position: int) -> bool:
    """A weight or a calibration has one or two values over the years."""
    numbers = layout.numbers([position])
    numbers = numbers[numbers > 0]
    is_fixed = len(numbers) >= MIN_YEARS and len(set(numbers)) <= 2
    return is_fixed and not _names_an_index(layout.headings[position])


def _copies(layout: Layout, labels: dict[int, str]) -> list[int]:
    """The columns that are the one before in another unit, unless they are other species'."""
    pairs = (pair for pair in pairwise(labels) if not is_fish_name(labels[pair[1]]))
    both = {pair[1]: _paired(layout, list(pair)) for pair in pairs}
    ratios = {p: np.log(x[:, 1] / x[:, 0]) for p, x in both.items() if len(x) >= MIN_YEARS}
    return [position for position, logs in ratios.items() if np.ptp(logs) < 0.02]


def _names_an_index(text: str) -> bool:
    """A fish's name does not, since the other headings are then species, known or not."""
    is_worded = bool(_INDEX_WORDS.search(split_camel(text)))
    return is_worded or (bool(re.search(r"[A-Z]{3}", text)) and not is_fish_name(text))


def _without(label: str, index: str) -> str:
    """A heading without its index's name, or the number that tells repeated headings apart."""
    rest = label.replace(index, "") if len(index) > 2 else label
    return re.sub(r"(?<=\w)\.+\d+$", "", rest).strip(" _.-()")


def _is_a_surveys_name(text: str) -> bool:
    """Whether a heading has an acronym, a number, or a word for a survey, season, gear or place."""
    words = words_of(text)
    if _names_an_index(text) or _SURVEY_WORDS.search(words) or not words:
        return True
    parts = (text, *words.split())
    return is_fish_name(text) or any(is_fleet_name(part) or is_season(part) for part in parts)


def _paired(layout: Layout, positions: list[int]) -> np.ndarray:
    """The rows that have all these columns, if nearly all that have the last do."""
    numbers = layout.numbers(positions)
    is_given = numbers > 0
    is_paired = is_given.all(axis=1)
    is_together = is_paired.sum() == is_given[:, -1].sum() >= 0.8 * is_given[:, 0].sum()
    return numbers[is_paired & is_together]


def _measure_shown(layout: Layout, value: int, other: int) -> str | None:
    """'se' or 'cv', if a column has the size of that in every year."""
    numbers = _paired(layout, [value, other])
    if len(numbers) < MIN_YEARS:
        return None
    cvs = {"se": numbers[:, 1] / numbers[:, 0], "cv": numbers[:, 1]}
    usual = [m for m, cv in cvs.items() if USUAL_CV[0] <= cv.min() and cv.max() <= USUAL_CV[1]]
    return min(usual, key=lambda measure: np.log(cvs[measure]).std(), default=None)
