"""Columns beside an index that may be its errors, or derived from it, and no further index."""

import re
from itertools import pairwise

import numpy as np

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.common_names import is_fish_name, is_fleet_name, is_season
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.uncertainty import OPPOSITES, Errors
from shoal.ingest.reading.vocabulary import IGNORE, words_of
from shoal.wording import listed

MIN_YEARS = 5
# Nearly every survey's CV lies within these.
USUAL_CV = (0.02, 0.75)
_DERIVED = re.compile(
    r"^(predicted|fitted|fit|expected|residuals?|smoothed|loess|lowess|trend|anomaly|target"
    r"|threshold|[bi] ?(msy|lim|trigger|pa)|(long term|time series|series) (mean|average)"
    r"|relative to .*|(mean|average) weight|(n|no|ind|numbers?) (per )?(km2|h|hour|tow|haul))$"
)
_SURVEY_WORDS = re.compile(
    r"\d|\b(ind[ei]\w+|[cl]pue|survey|abundance|biomass|acoustic|eggs?|larva[el]|adults?"
    r"|juveniles?|recruits?|males?|females?|old|new|logbooks?|observers?|sentinel|\w+ennial|slope"
    r"|shelf|bay|sea|banks?|gulf|channel|deep|shallow|[a-z])\b"
)


def refuse_derived_series(layout: Layout, labels: dict[int, str]) -> None:
    """A model's fit, a smoother or a reference level would count as a further index."""
    source = layout.body.source
    derived = [p for p, text in labels.items() if _DERIVED.search(words_of(text))]
    if source.options.infer and 0 < len(derived) < len(labels):
        ignored = {layout.name_of(position): IGNORE for position in derived}
        raise InputError(
            f"{layout.header_place}: {listed(repr(labels[p]) for p in derived)} could be derived "
            f"from another index, or a reference level. If so, set "
            f"{source.columns_setting(ignored)}. For an index, set "
            f"{source.setting('wide', 'index')}."
        )


def other_limits(layout: Layout, values: list[int], errors: Errors) -> set[int]:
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


def doubt_unnamed_errors(
    layout: Layout, labels: dict[int, str], errors: Errors, findings: Findings
) -> None:
    """Flag a column of the size of its neighbour's error, or refuse it if its heading agrees."""
    source = layout.body.source
    explained = {value for by_value in errors.values() for value in by_value}
    measures = {
        (value, other): measure
        for value, other in pairwise(labels)
        if source.options.infer and other == value + 1 and not explained & {value, other}
        if not _is_a_surveys_name(_without(labels[other], labels[value]))
        if (measure := _measure_shown(layout, value, other))
    }
    if not measures:
        return
    value, other = next(iter(measures))
    columns = {layout.name_of(other): measure for (_, other), measure in measures.items()}
    message = (
        f"{layout.header_place}: '{labels[other]}' could be the error of '{labels[value]}', or a "
        f"further index. For an error, set {source.columns_setting(columns)}. For an index, set "
        f"{source.setting('wide', 'index')}."
    )
    stems = {_without(labels[other], labels[value]) for value, other in measures}
    is_repeated = len(stems) < len(measures) or words_of(labels[value]) in words_of(labels[other])
    is_no_name = labels[other].islower() and not labels[value].islower()
    if is_repeated or is_no_name:
        raise InputError(message)
    findings.left_out(source.name, "doubtful_series", message)


def _without(label: str, index: str) -> str:
    """A heading without its index's name, or the number that tells repeated headings apart."""
    rest = label.replace(index, "") if len(index) > 2 else label
    return re.sub(r"(?<=\w)\.+\d+$", "", rest).strip(" _.-()")


def _is_a_surveys_name(text: str) -> bool:
    """Whether a heading has an acronym, a number, or a word for a survey, season, gear or place."""
    words = words_of(text)
    if re.search(r"[A-Z]{3}", text) or _SURVEY_WORDS.search(words) or not words:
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
