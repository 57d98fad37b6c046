"""Which of the series on offer a stock is fitted to, and why the others are left out."""

import numpy as np
import pandas as pd

from shoal.flags import Flag
from shoal.ingest.data import FisheryData
from shoal.settings.stocks import StockSettings
from shoal.stocks.series.observations import CannotFitError
from shoal.wording import listed, percent, year_spans

CPUE_PREFIX = "cpue:"
MIN_INDEX_VALUES = 3
# Supplied indices replace raw CPUE when they cover this share of the years that CPUE covers.
ENOUGH_COVERAGE = 0.75

Offered = dict[str, pd.DataFrame]  # by name; rows by year, which may repeat


def offered_series(data: FisheryData, yearly_means: bool = False) -> dict[str, Offered]:
    """Every series on offer, by species. Those of CPUE have a `fleet`."""
    cpue = data.cpue.rename(columns={"cpue": "value"})
    cpue = cpue.assign(index=[CPUE_PREFIX + fleet for fleet in cpue["fleet"]])
    offered: dict[str, Offered] = {}
    for table in (cpue, data.index if yearly_means else data.index_observations):
        for (species, name), rows in table.groupby(["species", "index"]):
            offered.setdefault(species, {})[name] = rows.set_index("year")
    return offered


def min_values(name: str, stock: StockSettings) -> int:
    """One value is enough where it need not determine a catchability of its own."""
    is_shared = any(name in group for group in stock.shared_q)
    return 1 if is_shared or stock.of_series(name).absolute else MIN_INDEX_VALUES


def choose_series(
    species: str, offered: Offered, years: range, catch: pd.DataFrame, stock: StockSettings
) -> tuple[Offered, list[Flag]]:
    """The positive values within `years` of the series to fit. `catch` is by year and fleet."""
    left_out = {name: "switched off" for name in offered if not stock.of_series(name).use}
    if stock.indices is not None:
        unnamed = offered.keys() - {*stock.indices, *left_out}
        left_out |= dict.fromkeys(unnamed, "not in the settings")
    centred = [name for name in offered if name not in left_out and _is_centred(offered[name])]
    left_out |= dict.fromkeys(centred, "not proportional to biomass")
    usable = {
        name: rows[(rows["value"] > 0) & rows.index.isin(years)] for name, rows in offered.items()
    }
    too_few = [name for name, rows in usable.items() if len(rows) < min_values(name, stock)]
    reason = f"under {MIN_INDEX_VALUES} positive values in the catch years"
    left_out = dict.fromkeys(too_few, reason) | left_out
    if stock.indices is None:
        allowed = {name: rows for name, rows in usable.items() if name not in left_out}
        left_out |= _default_omissions(allowed, catch, stock.min_catch_share)
    chosen = sorted(offered.keys() - left_out.keys())
    doubts = [_centred_in_words(name, offered[name]) for name in centred]
    if not chosen:
        raise CannotFitError(" ".join(doubts) or _no_index_in_words(catch, stock))
    flags = [Flag(species, "centred_index", doubt) for doubt in doubts]
    if left_out := {name: why for name, why in left_out.items() if offered[name]["value"].any()}:
        flags.append(Flag(species, "series_choice", _choice_in_words(chosen, left_out)))
    return {name: usable[name] for name in chosen}, flags


def _is_centred(rows: pd.DataFrame) -> bool:
    """One negative value, however often, may be a code for a missing one. Several are not."""
    return rows.loc[rows["value"] < 0, "value"].nunique() > 1


def _centred_in_words(name: str, rows: pd.DataFrame) -> str:
    return (
        f"{name} is negative in {year_spans(rows.index[rows['value'] < 0].unique())}, as a "
        "logarithm, an anomaly or a z-score is, so all of it is left out: its positive values "
        "alone would mislead. Give it on its natural scale, in proportion to biomass."
    )


def _no_index_in_words(catch: pd.DataFrame, stock: StockSettings) -> str:
    return (
        f"it needs an index, or a fleet's catch and effort, with at least {MIN_INDEX_VALUES} "
        f"positive values in its catch years ({year_spans(catch.index)}). Add one to index.csv "
        "or effort.csv" + (", or name one that it has under `indices`." if stock.indices else ".")
    )


def _choice_in_words(chosen: list[str], left_out: dict[str, str]) -> str:
    reasons = (
        f"{listed(sorted(name for name in left_out if left_out[name] == reason))} ({reason})"
        for reason in sorted(set(left_out.values()))
    )
    return f"Fitted to {listed(chosen)}. Left out: {'; '.join(reasons)}."


def _default_omissions(usable: Offered, catch: pd.DataFrame, min_share: float) -> dict[str, str]:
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
            if not usable[other].index.is_unique:
                continue
            ratio = np.log(usable[name]["value"] / usable[other]["value"]).dropna()
            if len(ratio) == len(usable[other]) and ratio.std() < 0.01:
                omitted[other] = f"repeats {name}"
    return omitted
