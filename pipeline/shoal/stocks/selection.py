"""Choosing, for each stock, its years, its total catch and the indices to fit."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from shoal.errors import InputError, suggestion
from shoal.flags import Flag
from shoal.ingest.data import FisheryData
from shoal.settings import Settings, StockSettings
from shoal.stocks.series import Index, StockSeries
from shoal.wording import listed, percent, year_spans

CPUE_PREFIX = "cpue:"
FEWEST_INDEX_VALUES = 3
LONGEST_CATCH_GAP = 3
# Supplied indices replace raw CPUE when they cover this share of the years that CPUE covers.
ENOUGH_COVERAGE = 0.75


class _CannotFitError(Exception):
    """The data of one stock do not allow a fit, for the reason given."""


@dataclass(frozen=True)
class Selection:
    """The stocks that can be fitted, their catch by year and fleet, and what was done to them."""

    series: dict[str, StockSeries]
    catch_by_fleet: dict[str, pd.DataFrame]
    flags: list[Flag]


def select_series(data: FisheryData, settings: Settings) -> Selection:
    """Prepare every stock. One that cannot be fitted is flagged; if none can, that is an error."""
    _check_names(data, settings)
    selection = Selection({}, {}, [])
    candidates = _candidates(data)
    for species, rows in data.catch.groupby("species"):
        stock = settings.for_stock(species)
        try:
            catch, catch_flags = _complete_catch(species, rows, stock, data.effort)
            indices, index_flags = _choose_indices(
                species, candidates.get(species, {}), catch, stock
            )
        except _CannotFitError as reason:
            selection.flags.append(Flag(species, "not_fitted", f"Not fitted: {reason}"))
            continue
        total = tuple(catch.sum(axis=1).tolist())
        selection.series[species] = StockSeries(species, int(catch.index[0]), total, indices)
        selection.catch_by_fleet[species] = catch
        selection.flags.extend([*catch_flags, *index_flags])
    if not selection.series:
        reasons = (f"{flag.species}: {flag.message}" for flag in selection.flags)
        raise InputError("No stock in the catch table can be fitted.", *reasons)
    return selection


def _check_names(data: FisheryData, settings: Settings) -> None:
    offered = [
        *data.index["index"].unique(),
        *(CPUE_PREFIX + f for f in data.cpue["fleet"].unique()),
    ]
    for name, stock in settings.stocks.items():
        if name not in ("default", *data.species):
            raise InputError(
                f"settings, stocks.{name}: no such species in the catch table. "
                + suggestion(name, ["default", *data.species])
            )
        for index in set(stock.indices or ()) - set(offered):
            raise InputError(
                f"settings, stocks.{name}.indices: no series '{index}'. "
                + suggestion(index, offered)
            )


def _candidates(data: FisheryData) -> dict[str, dict[str, pd.DataFrame]]:
    """Every series on offer, by species and name. Those of CPUE have a `fleet`."""
    cpue = data.cpue.rename(columns={"cpue": "value"})
    cpue = cpue.assign(index=[CPUE_PREFIX + fleet for fleet in cpue["fleet"]])
    offered: dict[str, dict[str, pd.DataFrame]] = {}
    for table in (cpue, data.index):
        for (species, name), rows in table.groupby(["species", "index"]):
            offered.setdefault(species, {})[name] = rows.set_index("year")
    return offered


def _complete_catch(
    species: str, rows: pd.DataFrame, stock: StockSettings, effort: pd.DataFrame
) -> tuple[pd.DataFrame, list[Flag]]:
    """Catch by year (consecutive) and fleet, with short gaps filled."""
    rows = rows[rows["year"].between(stock.first_year or -np.inf, stock.last_year or np.inf)]
    if not (rows["catch"] > 0).any():
        raise _CannotFitError("it has no positive catch in the years chosen.")
    known_years = rows.loc[rows["catch"].notna(), "year"]
    years = range(known_years.min(), known_years.max() + 1)
    flags = []
    if blank_ends := set(rows["year"]) - set(years):
        message = f"No catch is known in {year_spans(blank_ends)}, so the fit leaves that out."
        flags.append(Flag(species, "missing_catch", message))
    given = rows.set_index(["year", "fleet"])["catch"]
    catch = given.unstack("fleet", fill_value=0.0).reindex(years)
    catch = catch.loc[:, (catch > 0).any()]
    idle = effort[effort["effort"] == 0].set_index(["year", "fleet"]).index
    for fleet in catch:
        cells = pd.MultiIndex.from_product([years, [fleet]])
        is_idle = cells.isin(idle)
        catch[fleet] = catch[fleet].mask(catch[fleet].isna() & is_idle, 0.0)
        if absent := list(catch.index[(catch[fleet] == 0) & ~cells.isin(given.index) & ~is_idle]):
            message = (
                f"The catch table has no row for {fleet} in {year_spans(absent)}, which counts "
                "as no catch. If the catch is unknown, add the row with an empty cell."
            )
            flags.append(Flag(species, "absent_rows", message))
    flags += _gap_flags(species, catch)
    return catch.interpolate(limit_direction="both"), flags


def _gap_flags(species: str, catch: pd.DataFrame) -> Iterator[Flag]:
    for fleet, is_unknown in catch.isna().items():
        if not is_unknown.any():
            continue
        gap = f"the catch of fleet {fleet} is unknown in {year_spans(catch.index[is_unknown])}"
        if max(sum(run) for _, run in groupby(is_unknown)) > LONGEST_CATCH_GAP:
            raise _CannotFitError(
                f"{gap}, and Shoal fills at most {LONGEST_CATCH_GAP} years in a row. Enter "
                "estimates or zeros, or set the stock's first_year or last_year to avoid the gap."
            )
        message = (
            f"Filled from the neighbouring years: {gap}. The model takes the filled catch as "
            "exact, so the bands omit this uncertainty."
        )
        yield Flag(species, "missing_catch", message)


def _choose_indices(
    species: str, offered: dict[str, pd.DataFrame], catch: pd.DataFrame, stock: StockSettings
) -> tuple[tuple[Index, ...], list[Flag]]:
    usable = {
        name: rows[(rows["value"] > 0) & rows.index.isin(catch.index)]
        for name, rows in offered.items()
    }
    usable = {name: rows for name, rows in usable.items() if len(rows) >= FEWEST_INDEX_VALUES}
    if stock.indices is None:
        left_out = _default_omissions(usable, catch, stock.min_catch_share)
    else:
        left_out = {name: "not in the settings" for name in usable if name not in stock.indices}
    chosen = sorted(set(usable) - set(left_out))
    too_few = f"under {FEWEST_INDEX_VALUES} positive values in the catch years"
    if not chosen:
        raise _CannotFitError(
            f"it needs an index, or a fleet's catch and effort, with at least "
            f"{FEWEST_INDEX_VALUES} positive values in its catch years "
            f"({year_spans(catch.index)}). Add one to index.csv or effort.csv"
            + (", or name one that it has under `indices`." if stock.indices else ".")
        )
    left_out |= {n: too_few for n in offered if n not in usable and offered[n]["value"].any()}
    flags = [flag for name in chosen for flag in _value_flags(species, name, offered[name], catch)]
    if left_out:
        reasons = listed((f"{name} ({why})" for name, why in sorted(left_out.items())), most=20)
        flags.append(Flag(species, "series_choice", f"Fitted to {listed(chosen)}, not {reasons}."))
    return tuple(_as_index(name, usable[name]) for name in chosen), flags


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
        return dict.fromkeys(cpue, "a supplied index takes its place")
    threshold = min(min_share, max(cpue.values()))
    omitted = {n: f"lands {percent(s)} of the catch" for n, s in cpue.items() if s < threshold}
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


def _as_index(name: str, rows: pd.DataFrame) -> Index:
    def filled(column: str) -> tuple[float, ...]:
        if column not in rows or rows[column].isna().all():
            return (0.0,) * len(rows)
        return tuple(rows[column].fillna(rows[column].median()).tolist())

    years, values = tuple(rows.index.tolist()), tuple(rows["value"].tolist())
    return Index(name, years, values, filled("cv"), filled("timing"))
