"""Standard errors and confidence limits beside an index, which become its CV."""

import re
from contextlib import suppress
from statistics import NormalDist

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.value_rules import MAX_CV
from shoal.ingest.reading.vocabulary import (
    AMOUNT_WORDS,
    ERROR_COLUMNS,
    IGNORE,
    VAGUE_SYNONYMS,
    heading,
    is_unit,
    meaning,
    split_camel,
)
from shoal.ingest.table import Source

# Value position by column of errors, for each measure of error.
Errors = dict[str, dict[int, int]]

_SD = (
    r"se|sd|s e|s d|[de] [est]|sem|ee|stdev|stddev|stderr"
    r"|(std|st|standard) (err|error|dev|deviation)|std"
    r"|error (estandar|tipico)|desviacion( estandar| tipica)?|ecart type|erreur (type|standard)"
    r"|standard(fehler|abweichung|feil|avvik)|(errore|deviazione) standard|(desvio|erro) padrao"
    r"|standaard(fout|afwijking|deviatie)|standard(fel|fejl|avvikelse|afvigelse)|medelfel"
    r"|(keski)?(virhe|hajonta)|odchylenie standardowe|stdabw|desv (est|std|tip)|sterr|serr"
    r"|dev (st|std|standard)|err (st|std)|(bład|blad)( standardowy)?|staðalfravik"
    r"|usikkerhe[td]|osakerhet|unsicherheit|onzekerheid|incertezza|incerteza|errore|erro"
    r"|sigma|error|err|erreur|fehler|uncertainty|incertidumbre|incertitude"
)
_MEASURES = {
    "log_se": rf"(log|ln) ?({_SD})|({_SD}) ?(of )?(log|ln)( scale)?",
    "cv_percent": r"pse|(percent|proportional) standard error",
    "cv": r"cv|c v|coef\w* (of |de |di )?varia\w+|variationskoeffizient|rse"
    r"|rel(ative)? (standard )?error",
    "se": _SD,
    "variance": r"var|variance|varianza",
    "lower": r"lower|low|lo|lwr|lci|lcl|ll|cil|l(?= \d)|inf|inferi\w+|li|unter\w*|nedre|min"
    r"|[qp]? ?(0 025|025|2 5|0 05|05)|[qp] 5",
    "upper": r"upper|high|hi|up|upr|uci|ucl|ul|ciu|u(?= \d)|sup|superi\w+|ls|ober\w*|[oø]vre|max"
    r"|[qp]? ?(0 975|975|97 5|0 95)|[qp] ?95",
    "margin": r"ci|ic|moe|margin of error|half width",
}
OPPOSITES = {"lower": "upper", "upper": "lower"}
_SPREADS = ("cv", "cv_percent", "se", "log_se", "variance")
_SHORT_WORDS = re.compile(r"\b(ll|ul|li|ls|up|low|high|inf|sup|min|max|ic|[qp]?0?5|2 5|[qp]95)\b")
_PATTERNS = {name: re.compile(rf"\b({words})\b") for name, words in _MEASURES.items()}
_FILLERS = re.compile(
    r"\b(ci|cl|ic|ki|conf|confidence|interval|limits?|limite|bounds?|borne|grenze|natural|of|the"
    r"|de|pct|percent|x|50|68|80|90|95|99)\b"
)
_COUNTS = re.compile(
    r"(.* )?(n|hauls|tows|stations|samples|lances)|sample size|timing|n obs|nobs"
    r"|((total|positive|n|no|no of|number of) )?(trips|sets|observations)"
)
_DEVIATION = re.compile(r"sd|s d|(st|std|standard) ?dev(iation)?")
PLUS_MINUS = ("±", "+/-", "+-")
_TWO_ERRORS = re.compile(r"(±|\+/?-)? ?2 ?[*x×]? ?s\.?e\.?", re.IGNORECASE)
_COMPASS, _NEIGHBOURS = {"nw", "ne", "sw"}, {"dk", "de", "fi", "no", "pl", "ee", "lv", "nl"}
# No survey is as precise as this, so a standard error that would make it so is of the logarithm.
MIN_CV = 0.002


def measure_of_error(text: str) -> tuple[str, str] | None:
    """('lower', 'ibts') from 'IBTS lower 95%': the measure, and the words that say of what."""
    if text.strip() in PLUS_MINUS or _TWO_ERRORS.fullmatch(text):
        return "margin", ""
    if quantile := re.fullmatch(r"(5|10|90|95) ?%", text.strip()):
        return "lower" if int(quantile[1]) < 50 else "upper", ""
    found = heading(text)
    whole = text if found.unit and not _is_plain_unit(found.unit) else found.label
    words = re.sub(r"(?<=[a-z])(?=\d)|(?<=\d)(?=[a-z])", " ", split_camel(whole))
    for name, pattern in _PATTERNS.items():
        if match := pattern.search(words):
            return name, "".join(_FILLERS.sub("", words.replace(match[0], " ", 1)).split())
    return None


def _is_plain_unit(text: str) -> bool:
    return not any(pattern.search(split_camel(text)) for pattern in _PATTERNS.values())


def is_sample_size(text: str) -> bool:
    return bool(_COUNTS.fullmatch(heading(text).words)) and " per " not in heading(text).words


def _squeezed(text: str) -> set[str]:
    return {"".join(split_camel(each).split()) for each in (text, heading(text).words)}


def _is_generic(words: str) -> bool:
    vague = AMOUNT_WORDS | VAGUE_SYNONYMS["value"]
    return not words or words in vague or meaning(words) in ("value", "index") or is_unit(words)


def are_places(names: list[str]) -> bool:
    """Beside NE and SW, or DK and FI, SE is a place."""
    words = {name.casefold() for name in names}
    return "se" in words and (bool(words & _COMPASS) or len(words & _NEIGHBOURS) > 1)


def owner_of(rest: str, indices: dict[int, str], position: int = -1) -> int | None:
    """The index that the rest of an error's heading names, or else the only one or that before."""
    for spellings in (_squeezed, lambda text: {re.sub(r"\D", "", text)} - {""}):
        if named := [p for p, text in indices.items() if rest in spellings(text)]:
            return named[-1]
    before = [p for p in indices if p < position or len(indices) == 1]
    return max(before) if before and _is_generic(rest) else None


def split_errors(layout: Layout, values: list[int], free: list[int]) -> tuple[Errors, set[int]]:
    """Which of the `free` columns are errors of which of `values`, and all that are no index.

    A column that does not name its index belongs to the one before it.
    """
    measures = {p: found for p in free if (found := _measure(layout, p))}
    measures = {
        position: found
        for position, found in measures.items()
        if layout.stated(text := layout.headings[position])
        or not (could_be_a_name(text) or _is_a_place(text, layout.headings))
        or _is_a_limit(layout, position, measures, values)
        if layout.stated(text) or not _is_a_bay(layout, position, measures)
    }
    indices = {p: layout.headings[p] for p in values if p not in measures}
    errors: Errors = {}
    asides = set()
    for position, (measure, rest) in measures.items():
        alike = [p for p, found in measures.items() if found == (measure, "")]
        owner = _owner_by_order(position, alike, list(indices))
        owner = owner_of(rest, indices, position) if owner is None else owner
        if owner is None:  # 'Lower Bay' is an index, but 'Canada CV' is none
            asides |= {position} if not rest or measure in _SPREADS else set()
            continue
        if layout.body.source.options.infer and not layout.stated(layout.headings[position]):
            _refuse_unclear_error(layout, owner, position)
        asides.add(position)
        known = errors.setdefault(measure, {})
        if owner not in known or layout.stated(layout.headings[position]):
            known[owner] = position
    return errors, asides


def _is_a_bay(layout: Layout, position: int, measures: dict[int, tuple[str, str]]) -> bool:
    """'Upper Bay' is an index if it is often below 'Bay', or without one has its own error."""
    (measure, rest), texts = measures[position], layout.headings
    if measure not in OPPOSITES or not rest:
        return False
    named = [p for p, text in enumerate(texts) if rest in _squeezed(text)][:1]
    steps = np.diff(layout.numbers([position, *named])) * (1 if measure == "lower" else -1)
    has_errors = any(owner in _squeezed(texts[position]) for _, owner in measures.values())
    return bool((steps < 0).sum() > 1 + len(steps) / 5) if named else has_errors


def _owner_by_order(position: int, errors: list[int], indices: list[int]) -> int | None:
    """As many errors after all the indices as there are indices follow their order."""
    is_in_order = position in errors and len(errors) == len(indices) and errors[0] > max(indices)
    return indices[errors.index(position)] if is_in_order else None


def _refuse_unclear_error(layout: Layout, value: int, error: int) -> None:
    source, text, name = layout.body.source, layout.headings[error], layout.name_of(error)
    as_se = source.columns_setting({name: "se"})
    if text in PLUS_MINUS:
        raise InputError(
            f"{layout.header_place}: '{text}' could be a standard error, or half a 95% interval. "
            f"For the first, set {as_se}. For the second, set "
            f"{source.columns_setting({name: 'margin'})}."
        )
    if _DEVIATION.fullmatch(heading(text).words) and any(map(is_sample_size, layout.headings)):
        values, errors = layout.numbers([value, error]).T
        if (errors > values).sum() > (errors <= values).sum():
            raise InputError(
                f"{layout.header_place}: '{text}' exceeds '{layout.headings[value]}', as the "
                "spread of single hauls does. Divide it by the square root of their number, or set "
                f"{source.columns_setting({name: IGNORE})}. If it is the mean's error, set {as_se}."
            )


def errors_beside(layout: Layout, value: int, free: list[int]) -> dict[str, int]:
    """The columns of errors of a long table's values, by their headings or else their numbers."""
    errors = split_errors(layout, [value], free)[0]
    if not errors and len(free) > 1:
        with suppress(InputError):  # columns that are in doubt are left out, with a flag
            limits_by_numbers(layout, sorted([value, *free]), errors)
    return {column: own[value] for column, own in errors.items() if value in own}


def _is_a_place(text: str, headings: list[str]) -> bool:
    """SD 22 to SD 32 are the subdivisions of the Baltic."""
    is_baltic = re.search(r"(?i)(?<![a-z])sd[ _.]?(2[1-9]|3[0-2])(?!\d)", text)
    has_error = measure_of_error(text.replace(is_baltic[0], "")) if is_baltic else None
    return bool(is_baltic and not has_error) or (text.casefold() == "se" and are_places(headings))


def could_be_a_name(text: str) -> bool:
    """LL is a longline as often as a lower limit."""
    words = split_camel(text)
    clear = _PATTERNS["cv"].search(words) or re.search(
        r"\b(se|sd|ci|lower|upper)\b|%", f"{words} {text}"
    )
    return bool(_SHORT_WORDS.search(words)) and not clear


def has_opposite(text: str, headings: list[str]) -> bool:
    """Whether 'Low' has its 'High' among these headings, or the other way round."""
    measure, rest = measure_of_error(text) or ("", "")
    return any(measure_of_error(other) == (OPPOSITES.get(measure), rest) for other in headings)


def _is_a_limit(
    layout: Layout, position: int, measures: dict[int, tuple[str, str]], values: list[int]
) -> bool:
    """Whether this column and its opposite have some index between them in every row."""
    measure, rest = measures[position]
    opposite = (OPPOSITES.get(measure), rest)
    for other in (p for p, found in measures.items() if found == opposite):
        for value in (p for p in values if p not in measures):
            numbers = layout.numbers([position, value, other])
            steps = np.diff(numbers[~np.isnan(numbers).any(axis=1)], axis=1)
            if len(steps) and (steps * (1 if measure == "lower" else -1) >= 0).all():
                return True
    return False


def _measure(layout: Layout, position: int) -> tuple[str, str] | None:
    text = layout.headings[position]
    stem = re.sub(r"\.+\d+$", "", text)  # as R and pandas number a repeated heading
    found = measure_of_error(stem if stem in layout.headings or "..." in text else text)
    if stated := layout.stated(text):
        is_named = found and any(found[1] in _squeezed(other) for other in layout.headings)
        rest = found[1] if found and is_named else ""
        return (stated, rest) if stated in ("cv", *ERROR_COLUMNS) else None
    return found


def limits_by_numbers(layout: Layout, values: list[int], errors: Errors) -> set[int]:
    """Add to `errors` the neighbours that lie evenly on either side of an index in every row."""
    found: set[int] = set()
    for trio in zip(values, values[1:], values[2:], strict=False):
        numbers = layout.numbers(list(trio))
        is_blank = np.isnan(numbers)
        numbers = numbers[~is_blank.any(axis=1)]
        if found & set(trio) or len(numbers) < 3 or (is_blank.any(1) != is_blank.all(1)).any():
            continue
        order = np.argsort(numbers.mean(axis=0))
        low, middle, high = numbers[:, order].T
        if not ((low < middle) & (middle < high) & (middle > 0)).all():
            continue
        with np.errstate(invalid="ignore", divide="ignore"):
            skews = [(high - middle) / (middle - low), np.log(high / middle) / np.log(middle / low)]
            is_close = len(numbers) > 5 and any((abs(np.log(skew)) < 0.5).all() for skew in skews)
        lower, value, upper = (trio[n] for n in order)
        is_even = any((abs(skew - 1) < 0.15).all() for skew in skews)
        if is_even or is_close:
            names = [layout.name_of(position) for position in (lower, value, upper)]
            if not (is_even and len(numbers) > 5 and np.ptp(high / low) > 0.02):
                raise _limits_or_indices(layout, *names)
            errors.setdefault("lower", {})[value] = lower
            errors.setdefault("upper", {})[value] = upper
            found |= set(trio)
    return found - set(errors.get("lower", ()))


def _limits_or_indices(layout: Layout, lower: str, value: str, upper: str) -> InputError:
    source = layout.body.source
    return InputError(
        f"{layout.header_place}: '{lower}' and '{upper}' could be the confidence limits of "
        f"'{value}', or further indices. For limits, set "
        f"{source.columns_setting({lower: 'lower', upper: 'upper'})}. For indices, set "
        f"{source.setting('wide', 'index')}."
    )


def confidence_level(headings: list[str]) -> float:
    """The level that the headings of limits state, or else 95%."""
    if any(map(_TWO_ERRORS.fullmatch, headings)):
        return 2 * NormalDist().cdf(2) - 1
    text = " ".join(headings).lower()
    if re.search(r"(?<![\d.])(0?\.05|05|5 ?%|[qp]5)(?!\d)", text):
        return 0.9
    if re.search(r"(?<![\d.])10 ?%", text):
        return 0.8
    level = re.search(r"(?<![\d.])(50|68|80|90|99)(?!\d)", text)
    return int(level[1]) / 100 if level else 0.95


def with_cv(rows: pd.DataFrame, level: float, source: Source, findings: Findings) -> pd.DataFrame:
    """Rows whose errors have become a CV, where none was given."""
    given = [column for column in ERROR_COLUMNS if column in rows]
    if not given:
        return rows
    if not source.options.infer and not set(given) & set(source.options.columns.values()):
        return rows.drop(columns=given)
    cv = rows["cv"].copy() if "cv" in rows else pd.Series(np.nan, rows.index)
    names = [rows[key] for key in ("file", "species", "index", "heading") if key in rows]
    for _, series in rows.groupby(names, observed=True):
        found, how = _cv_of(series.reindex(columns=["value", *ERROR_COLUMNS]), level)
        found = found.where((found > 0) & (found <= MAX_CV))
        if (cv[series.index].isna() & found.notna()).any():
            message = f"{source.name}: the CV comes from {how}."
            findings.left_out(source.name, "cv_derived", message)
            cv = cv.fillna(found)
    rows = rows.drop(columns=given)
    return rows.assign(cv=cv) if cv.notna().any() else rows


def _cv_of(rows: pd.DataFrame, level: float) -> tuple[pd.Series, str]:
    """One series' CV from the most direct of its measures of error, and what that was."""
    value, z = rows["value"].where(rows["value"] > 0), NormalDist().inv_cdf(0.5 + level / 2)
    of_limits = _cv_of_limits(value, rows["lower"], rows["upper"], z)
    if rows["cv_percent"].notna().any():
        return rows["cv_percent"] / 100, "a percentage"
    if rows["log_se"].notna().any():
        return _lognormal_cv(rows["log_se"]), "the standard error of the logarithm"
    se = rows["se"].fillna(rows["variance"].clip(lower=0) ** 0.5)
    if se.notna().any():
        natural, logarithmic = se / value, _lognormal_cv(se)
        misfits = [(cv / of_limits).pipe(_median_log) for cv in (natural, logarithmic)]
        is_log = misfits[1] < misfits[0] or natural.median() < MIN_CV < se.median() < 2
        if is_log:
            return logarithmic, "the standard error, which its size shows to be of the logarithm"
        return natural, (
            "the standard error over the index. If it is that of the logarithm, map its column "
            "to log_se in input.columns"
        )
    if of_limits.notna().any():
        return of_limits, f"the confidence limits, taken as {level:.0%}"
    return rows["margin"] / z / value, f"half the confidence interval, taken as {level:.0%}"


def _median_log(ratios: pd.Series) -> float:
    usable = ratios[ratios > 0]
    return float(np.log(usable).abs().median()) if len(usable) else np.inf


def _lognormal_cv(sd: pd.Series) -> pd.Series:
    return np.expm1(sd.clip(upper=10) ** 2) ** 0.5


def _cv_of_limits(value: pd.Series, lower: pd.Series, upper: pd.Series, z: float) -> pd.Series:
    """Limits that lie evenly about the index are normal ones, and others lognormal."""
    value = value.where((lower <= value) & (value <= upper))
    positive = lower.where(lower > 0)
    off_normal = _median_log((lower + upper) / 2 / value)
    if _median_log((positive * upper).abs() ** 0.5 / value) < off_normal:
        return _lognormal_cv(np.log((upper / positive).where(value.notna())) / (2 * z))
    # A lower limit of zero was most likely cut off there.
    return ((upper - lower) / 2).mask(lower == 0, upper - value) / z / value
