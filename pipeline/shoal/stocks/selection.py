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
from shoal.stocks.model_choice import estimates_catch_error, has_harvest_walk, resolved
from shoal.stocks.series.catch import filled, reported_catch
from shoal.stocks.series.catch_error import catch_error
from shoal.stocks.series.choice import Offered, choose_series, offered_series
from shoal.stocks.series.effort import joint_effort, with_catch_shares
from shoal.stocks.series.indices import treated_indices, value_flags
from shoal.stocks.series.observations import CannotFitError, StockSeries
from shoal.stocks.series.years import beyond_catch_flags, index_years
from shoal.wording import year_spans

STALE_YEARS = 3
# Peak catch over an absolute index's level. Beyond these, their units probably differ.
PLAUSIBLE_HARVEST = (0.005, 5.0)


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
    means = offered if data.further_index.empty else offered_series(data, yearly_means=True)
    _check_names(data.species, offered, settings)
    selection = Selection({}, {}, {}, [])
    assessed = set(data.assessment["species"])
    for species, rows in data.catch.groupby("species"):
        names = list(offered.get(species, {}))
        stock = _stock_settings(species, rows, data.priors, names, settings)
        own = (means if stock.several_a_year == "mean" else offered).get(species, {})
        try:
            series, catch, flags = _prepared(
                species, rows, None if species in assessed else own, data, stock
            )
        except CannotFitError as reason:
            selection.flags.append(Flag(species, "not_fitted", f"Not fitted: {reason}"))
            continue
        selection.series[species], selection.catch_by_fleet[species] = series, catch
        selection.settings[species] = _within_years(stock, series.years)
        selection.flags.extend([*flags, *_unused_settings(series, stock), *_doubts(series, stock)])
    if not selection.series:
        reasons = (f"{flag.species}: {flag.message}" for flag in selection.flags)
        raise InputError("No stock in the catch table can be fitted.", *reasons)
    return selection


def _prepared(
    species: str,
    rows: pd.DataFrame,
    offered: Offered | None,
    data: FisheryData,
    stock: StockSettings,
) -> tuple[StockSeries, pd.DataFrame, list[Flag]]:
    """One stock's series and its catch by fleet. An outside assessment is offered no index."""
    if reason := data.refused_stocks.get(species):
        raise CannotFitError(reason)
    reported, flags = reported_catch(species, rows, stock, data.effort)
    catch, first_catch = filled(reported), int(reported.index[0])
    if offered is None:
        return StockSeries(species, first_catch, tuple(catch.sum(axis=1)), ()), catch, flags
    catch_years = range(first_catch, first_catch + len(catch))
    years = index_years(catch_years, stock)
    chosen, choice_flags = choose_series(species, offered, years, catch, stock)
    for name, used in chosen.items():
        place = data.files.get("catch" if "fleet" in used else "index", "")
        flags += value_flags(species, name, offered[name], years, stock, place)
    indices, index_flags = treated_indices(species, chosen, stock)
    flags += [*choice_flags, *index_flags, *beyond_catch_flags(species, indices, catch_years)]
    first_year = min(first_catch, *(index.years[0] for index in indices))
    if first_year < first_catch:
        reported = reported.reindex(range(first_year, catch_years.stop))
        catch = filled(reported)
    error = catch_error(species, rows, reported, stock)
    series = StockSeries(
        species,
        first_year,
        tuple(catch.sum(axis=1)),
        with_catch_shares(indices, catch, chosen),
        catch_cv=error.cv,
        catch_factor=error.factor,
        filled_years=tuple(reported.index[reported.isna().any(axis=1)].tolist()),
        effort=joint_effort(catch, data.effort) if stock.model == "standard" else (),
        years_before_catch=first_catch - first_year,
    )
    return series, catch, [*flags, *error.flags]


def _stock_settings(
    species: str, catch: pd.DataFrame, priors: pd.DataFrame, series: list[str], settings: Settings
) -> StockSettings:
    stock, rows = settings.for_stock(species), priors[priors["species"] == species]
    if rows.empty or not stock.use_priors_table:
        return resolved(stock)
    from shoal.stocks.priors.from_table import tabled_settings  # numba is slow to import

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
    for reason in (*_unused_priors(series, stock), *_unused_treatments(series, stock)):
        yield Flag(series.species, "unused_setting", f"{reason}, so it is not used.")


def _unused_priors(series: StockSeries, stock: StockSettings) -> Iterator[str]:
    priors = stock.priors
    if outside := [year for year in priors.depletion if year not in series.years]:
        yield f"The prior on depletion in {year_spans(outside)} is outside the years fitted"
    if (priors.shape or priors.bmsy_over_k) and "pella-tomlinson" not in stock.growth:
        yield f"The prior on {'shape' if priors.shape else 'Bmsy/K'} needs growth: pella-tomlinson"
    if priors.initial_depletion and stock.initial == "K":
        yield "The prior on initial depletion needs initial: free"
    if priors.beta and not (estimates_catch_error(series, stock) and has_harvest_walk(stock)):
        yield "The prior on beta needs priors on catch_sd and harvest_sd"


def _unused_treatments(series: StockSeries, stock: StockSettings) -> Iterator[str]:
    sources = [index.source for index in series.indices]
    if series.catch_factor and not estimates_catch_error(series, stock):
        yield "A factor on the SD of catch needs a prior on catch_sd"
    if stock.effort_creep and not any(name.casefold().startswith("cpue") for name in sources):
        yield "effort_creep needs a series named cpue..., or an entry under per_index"
    if (stock.process_error_from or 0) > series.years[-1]:
        yield "process_error_from is after the last year fitted"
    for name, options in stock.per_index.items():
        if 0 < sources.count(name) <= len(set(options.breaks)):
            yield f"A break of {name} has no values on one side"


def _doubts(series: StockSeries, stock: StockSettings) -> Iterator[Flag]:
    last = max((index.years[-1] for index in series.indices), default=series.years[-1])
    if series.years[-1] - last >= STALE_YEARS:
        message = (
            f"The indices end in {last}, so the status in {series.years[-1]} is a projection from "
            "the catches alone, and the retrospective and hindcast describe earlier years."
        )
        yield Flag(series.species, "index_ends_early", message)
    for index in series.indices:
        options, ratio = stock.of_series(index.source), max(series.catch) / index.level
        low, high = PLAUSIBLE_HARVEST
        if options.absolute and not options.q and not low < ratio < high:
            message = (
                f"{index.name} is declared absolute, but the largest catch is {ratio:.2g} times "
                "its mean. Give it in the units of the catch, or state its q."
            )
            yield Flag(series.species, "absolute_index_units", message)
    if stock.priors.r and len(stock.growth) > 1:
        message = (
            "One prior on r gives the growth models different priors on Fmsy (twice as high for "
            "Fox as for Schaefer). Put it on fmsy to treat them alike."
        )
        yield Flag(series.species, "prior_on_r", message)


def _check_names(species: list[str], offered: dict[str, Offered], settings: Settings) -> None:
    everywhere = sorted({name for own in offered.values() for name in own})
    for name, stock in settings.stocks.items():
        if name not in ("default", *species):
            raise InputError(
                f"settings, stocks.{name}: no such species in the catch table. "
                + suggestion(name, ["default", *species])
            )
        known = everywhere if name == "default" else sorted(offered.get(name, ()))
        mentions = {
            "indices": stock.indices or [],
            "per_index": list(stock.per_index),
            "shared_q": [index for group in stock.shared_q for index in group],
            "shared_variance": [index for group in stock.shared_variance for index in group],
        }
        for key, named in mentions.items():
            for index in sorted(set(named) - set(known)):
                raise InputError(
                    f"settings, stocks.{name}.{key}: no series '{index}'. "
                    + suggestion(index, known)
                )
