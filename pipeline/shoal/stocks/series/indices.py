"""Choosing the indices that a stock is fitted to, and treating them as the settings say."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shoal.flags import Flag
from shoal.ingest.data import FisheryData
from shoal.settings.stocks import IndexSettings, StockSettings
from shoal.stocks.series.observations import CannotFitError, Index
from shoal.wording import listed, percent, year_spans

CPUE_PREFIX = "cpue:"
FEWEST_INDEX_VALUES = 3
# Supplied indices replace raw CPUE when they cover this share of the years that CPUE covers.
ENOUGH_COVERAGE = 0.75
_PLAIN = IndexSettings()


def offered_series(data: FisheryData) -> dict[str, dict[str, pd.DataFrame]]:
    """Every series on offer, by species and name. Those of CPUE have a `fleet`."""
    cpue = data.cpue.rename(columns={"cpue": "value"})
    cpue = cpue.assign(index=[CPUE_PREFIX + fleet for fleet in cpue["fleet"]])
    offered: dict[str, dict[str, pd.DataFrame]] = {}
    for table in (cpue, data.index):
        for (species, name), rows in table.groupby(["species", "index"]):
            offered.setdefault(species, {})[name] = rows.set_index("year")
    return offered


def choose_indices(
    species: str, offered: dict[str, pd.DataFrame], catch: pd.DataFrame, stock: StockSettings
) -> tuple[tuple[Index, ...], list[Flag]]:
    usable = {
        name: rows[(rows["value"] > 0) & rows.index.isin(catch.index)]
        for name, rows in offered.items()
    }
    usable = {name: rows for name, rows in usable.items() if len(rows) >= FEWEST_INDEX_VALUES}
    left_out = {n: "switched off" for n in usable if not stock.per_index.get(n, _PLAIN).use}
    allowed = {name: rows for name, rows in usable.items() if name not in left_out}
    if stock.indices is None:
        left_out |= _default_omissions(allowed, catch, stock.min_catch_share)
    else:
        left_out |= {name: "not in the settings" for name in allowed if name not in stock.indices}
    chosen = sorted(set(usable) - set(left_out))
    too_few = f"under {FEWEST_INDEX_VALUES} positive values in the catch years"
    if not chosen:
        raise CannotFitError(
            f"it needs an index, or a fleet's catch and effort, with at least "
            f"{FEWEST_INDEX_VALUES} positive values in its catch years "
            f"({year_spans(catch.index)}). Add one to index.csv or effort.csv"
            + (", or name one that it has under `indices`." if stock.indices else ".")
        )
    left_out |= {n: too_few for n in offered if n not in usable and offered[n]["value"].any()}
    flags = [flag for name in chosen for flag in _value_flags(species, name, offered[name], catch)]
    if left_out:
        flags.append(Flag(species, "series_choice", _choice_in_words(chosen, left_out)))
    indices: list[Index] = []
    for name in chosen:
        options = stock.per_index.get(name, _PLAIN)
        creep = options.effort_creep
        if creep is None:
            creep = stock.effort_creep if name.casefold().startswith("cpue") else 0.0
        if creep:
            message = f"{name} is corrected for an assumed {creep:.1%} yearly rise in catchability."
            flags.append(Flag(species, "effort_creep", message))
        indices += _periods(name, _treated(usable[name], options, creep), options.breaks)
    return tuple(indices), flags


def _choice_in_words(chosen: list[str], left_out: dict[str, str]) -> str:
    reasons = (
        f"{listed(sorted(name for name in left_out if left_out[name] == reason))} ({reason})"
        for reason in sorted(set(left_out.values()))
    )
    return f"Fitted to {listed(chosen)}. Left out: {'; '.join(reasons)}."


def _default_omissions(
    usable: dict[str, pd.DataFrame], catch: pd.DataFrame, min_share: float
) -> dict[str, str]:
    """The series that the default choice leaves out, each with its reason."""
    shares = catch.sum() / catch.sum().sum()
    cpue = {
        n: shares.get(rows["fleet"].iloc[0], 1.0) for n, rows in usable.items() if "fleet" in rows
    }
    supplied = [rows for name, rows in usable.items() if name not in cpue]
    supplied_years = {year for rows in supplied for year in rows.index}
    cpue_years = {year for name in cpue for year in usable[name].index}
    if len(supplied_years) >= ENOUGH_COVERAGE * len(cpue_years):
        return dict.fromkeys(cpue, "replaced by the supplied index")
    threshold = min(min_share, max(cpue.values()))
    reason = f"under {percent(threshold)} of the catch"
    omitted = {n: reason for n, share in cpue.items() if share < threshold}
    for name in set(cpue) - set(omitted):
        for other in set(usable) - set(cpue):
            ratio = np.log(usable[name]["value"] / usable[other]["value"]).dropna()
            if len(ratio) == len(usable[other]) and ratio.std() < 0.01:
                omitted[other] = f"repeats {name}"
    return omitted


def _value_flags(
    species: str, name: str, rows: pd.DataFrame, catch: pd.DataFrame
) -> Iterator[Flag]:
    is_inside, value = rows.index.isin(catch.index), rows["value"]
    omissions = (
        ("zero_index", is_inside & (value == 0), "is zero, which has no logarithm"),
        ("negative_index", is_inside & (value < 0), "is negative"),
        ("missing_index", is_inside & value.isna(), "is blank"),
        ("index_outside_catch", ~is_inside & value.notna(), "lies outside the years fitted"),
    )
    for flag, mask, cause in omissions:
        if mask.any():
            message = f"{name} is left out in {year_spans(rows.index[mask])}, where it {cause}."
            yield Flag(species, flag, message)
    used = rows[is_inside & (value > 0)].reindex(columns=["cv", "timing"])
    for column, is_blank in used.isna().items():
        if is_blank.any() and not is_blank.all():
            message = (
                f"{name} has no {column} in {year_spans(used.index[is_blank])}; "
                "the median of its other years is used."
            )
            yield Flag(species, f"missing_{column}", message)


def _treated(rows: pd.DataFrame, options: IndexSettings, creep: float) -> pd.DataFrame:
    """Value, cv and timing by year, with catchability as it stood in the last year."""
    rows = rows.reindex(columns=["value", "cv", "timing"]).sort_index()
    for column, given in (("cv", options.cv), ("timing", options.timing)):
        if given is not None or rows[column].isna().all():
            rows[column] = given or 0.0
        rows[column] = rows[column].fillna(rows[column].median())
    return rows.assign(value=rows["value"] * (1 + creep) ** (rows.index.max() - rows.index))


def _periods(name: str, rows: pd.DataFrame, breaks: list[int]) -> Iterator[Index]:
    """One index for each catchability period."""
    periods = rows.groupby(np.searchsorted(sorted(breaks), rows.index, side="right"))
    for _, period in periods:
        years = tuple(period.index.tolist())
        if len(years) < FEWEST_INDEX_VALUES:
            raise CannotFitError(
                f"the breaks of {name} leave a period with values only in {year_spans(years)}, "
                f"and each needs {FEWEST_INDEX_VALUES}. Move or remove a break."
            )
        label = f"{name} {years[0]}-{years[-1]}" if len(periods) > 1 else name
        values, cv, timing = (tuple(period[column].tolist()) for column in period)
        yield Index(label, years, values, cv, timing, source=name)
