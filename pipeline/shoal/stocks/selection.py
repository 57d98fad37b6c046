"""Choosing, for each stock, its settings, its years, its total catch and the indices to fit."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from pydantic import ValidationError

from shoal.errors import InputError, suggestion
from shoal.flags import Flag
from shoal.ingest.data import FisheryData
from shoal.settings import Settings
from shoal.settings.stocks import StockSettings
from shoal.stocks.model_choice import resolved
from shoal.stocks.priors.from_table import tabled_settings
from shoal.stocks.series.catch import complete_catch
from shoal.stocks.series.indices import choose_indices, offered_series
from shoal.stocks.series.observations import CannotFitError, Index, StockSeries
from shoal.wording import year_spans

STALE_YEARS = 3


@dataclass(frozen=True)
class Selection:
    """By stock that can be fitted: its series, catch by year and fleet, and resolved settings."""

    series: dict[str, StockSeries]
    catch_by_fleet: dict[str, pd.DataFrame]
    settings: dict[str, StockSettings]
    flags: list[Flag]


def select_series(data: FisheryData, settings: Settings) -> Selection:
    """Prepare every stock. One that cannot be fitted is flagged; if none can, that is an error."""
    offered = offered_series(data)
    _check_names(data.species, offered, settings)
    selection = Selection({}, {}, {}, [])
    assessed = set(data.assessment["species"])
    for species, rows in data.catch.groupby("species"):
        own = offered.get(species, {})
        stock = resolved(_stock_settings(species, rows, data.priors, list(own), settings))
        indices: tuple[Index, ...] = ()
        try:
            catch, flags = complete_catch(species, rows, stock, data.effort)
            if species not in assessed:
                indices, index_flags = choose_indices(species, own, catch, stock)
                flags += index_flags
        except CannotFitError as reason:
            selection.flags.append(Flag(species, "not_fitted", f"Not fitted: {reason}"))
            continue
        series = StockSeries(species, int(catch.index[0]), tuple(catch.sum(axis=1)), indices)
        selection.series[species], selection.catch_by_fleet[species] = series, catch
        selection.settings[species] = _within_years(stock, series.years)
        selection.flags.extend([*flags, *_unused_settings(series, stock), *_doubts(series, stock)])
    if not selection.series:
        reasons = (f"{flag.species}: {flag.message}" for flag in selection.flags)
        raise InputError("No stock in the catch table can be fitted.", *reasons)
    return selection


def _stock_settings(
    species: str, catch: pd.DataFrame, priors: pd.DataFrame, series: list[str], settings: Settings
) -> StockSettings:
    stock, rows = settings.for_stock(species), priors[priors["species"] == species]
    if rows.empty or not stock.use_priors_table:
        return stock
    known_years = catch.loc[catch["catch"].notna(), "year"]
    years = range(min(known_years, default=0), max(known_years, default=0) + 1)
    own = settings.stocks.get(species, StockSettings())
    if "first_year" not in own.model_fields_set and pd.isna(rows["start_year"].iloc[0]):
        own = own.model_copy(update={"first_year": stock.first_year})
    try:
        tabled = tabled_settings(rows.iloc[0], years, series, own)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"priors table, {species}: {cause}. Correct that row.") from None
    stock = settings.for_stock(species, tabled)
    # The table states its range on r, though it is kept as one on Fmsy.
    is_on_r = tabled.priors.fmsy is not None and stock.priors.fmsy == tabled.priors.fmsy
    return resolved(stock, has_prior_on_r=is_on_r)


def _within_years(stock: StockSettings, years: range) -> StockSettings:
    depletion = {year: prior for year, prior in stock.priors.depletion.items() if year in years}
    priors = stock.priors.model_copy(update={"depletion": depletion})
    noisy_from = stock.process_error_from if (stock.process_error_from or 0) < years.stop else None
    return stock.model_copy(update={"priors": priors, "process_error_from": noisy_from})


def _unused_settings(series: StockSeries, stock: StockSettings) -> Iterator[Flag]:
    priors, sources = stock.priors, [index.source.casefold() for index in series.indices]
    reasons = []
    if outside := [year for year in priors.depletion if year not in series.years]:
        reasons.append(
            f"The prior on depletion in {year_spans(outside)} is outside the years fitted"
        )
    if priors.shape and "pella-tomlinson" not in stock.growth:
        reasons.append("The prior on shape needs growth: pella-tomlinson")
    if priors.initial_depletion and stock.initial == "K":
        reasons.append("The prior on initial depletion needs initial: free")
    if stock.effort_creep and not any(source.startswith("cpue") for source in sources):
        reasons.append("effort_creep needs a series named cpue..., or an entry under per_index")
    if (stock.process_error_from or 0) > series.years[-1]:
        reasons.append("process_error_from is after the last year fitted")
    for name, options in stock.per_index.items():
        periods = sum(index.source == name for index in series.indices)
        if 0 < periods <= len(set(options.breaks)):
            reasons.append(f"A break of {name} has no values on one side")
    for reason in reasons:
        yield Flag(series.species, "unused_setting", f"{reason}, so it is not used.")


def _doubts(series: StockSeries, stock: StockSettings) -> Iterator[Flag]:
    last = max((index.years[-1] for index in series.indices), default=series.years[-1])
    if series.years[-1] - last >= STALE_YEARS:
        message = (
            f"The indices end in {last}, so the status in {series.years[-1]} is a projection from "
            "the catches alone, and the retrospective and hindcast describe earlier years."
        )
        yield Flag(series.species, "index_ends_early", message)
    if stock.priors.r and len(stock.growth) > 1:
        message = (
            "One prior on r gives the growth models different priors on Fmsy (twice as high for "
            "Fox as for Schaefer). Put it on fmsy to treat them alike."
        )
        yield Flag(series.species, "prior_on_r", message)


def _check_names(
    species: list[str], offered: dict[str, dict[str, pd.DataFrame]], settings: Settings
) -> None:
    everywhere = sorted({name for own in offered.values() for name in own})
    for name, stock in settings.stocks.items():
        if name not in ("default", *species):
            raise InputError(
                f"settings, stocks.{name}: no such species in the catch table. "
                + suggestion(name, ["default", *species])
            )
        known = everywhere if name == "default" else sorted(offered.get(name, ()))
        for key, named in (("indices", stock.indices or ()), ("per_index", stock.per_index)):
            for index in sorted(set(named) - set(known)):
                raise InputError(
                    f"settings, stocks.{name}.{key}: no series '{index}'. "
                    + suggestion(index, known)
                )
