"""The separately fitted stocks, with their draws side by side."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from shoal.arrays import Floats, Ints
from shoal.flags import FISHERY, Flag
from shoal.seeds import generator
from shoal.stocks.posterior import StockDraws
from shoal.wording import listed

# The past needs fewer draws than the advice, and fewer still where it would fill the memory.
MAX_PAST_DRAWS, MIN_PAST_DRAWS, MAX_PAST_VALUES = 1000, 100, 2_000_000


class Fitted(Protocol):
    """The part of a stock's fit that advice rests on."""

    @property
    def draws(self) -> StockDraws | None:
        """Its posterior draws, or None if the fit failed."""

    @property
    def parameters(self) -> pd.DataFrame:
        """Its rows of parameters.csv."""


@dataclass(frozen=True)
class PairedStocks:
    """Arrays are (draw, species), in the units of `StockDraws`, but last_year is (species,).

    reference_biomass is the mean over the reference years, and last_biomass is at the start of
    last_year, the year after the last catch. effective_draws is the least among the fits.
    `draws` holds each species' draws in this order, with only their last two years of biomass.
    """

    species: tuple[str, ...]
    r: Floats
    K: Floats
    shape: Floats
    process_variance: Floats
    reference_biomass: Floats
    last_biomass: Floats
    last_year: Ints
    effective_draws: float
    draws: tuple[StockDraws, ...]
    reference_years: dict[str, list[int]]

    def take(self, draws: slice) -> "PairedStocks":
        """Some of the draws."""
        each = tuple(replace(stock, **_rows_of(stock, draws)) for stock in self.draws)
        cut = replace(self, **_rows_of(self, draws))
        return replace(cut, draws=each, last_year=self.last_year)


def _rows_of(holder: object, draws: slice) -> dict[str, Any]:
    return {name: v[draws] for name, v in vars(holder).items() if isinstance(v, np.ndarray)}


def pair_stocks(
    fits: Mapping[str, Fitted], years: Mapping[str, list[int]], count: int, seed: int
) -> PairedStocks:
    """`count` draws of each stock in `years`, which gives its reference years."""
    columns, latest = [], []
    for species, own in years.items():
        draws = _sampled(fits[species], species, count, seed)
        reference = draws.biomass[:, np.array(own) - draws.first_year].mean(axis=1)
        parameters = (draws.r, draws.K, draws.shape, draws.process_variance)
        columns.append((*parameters, reference, draws.biomass[:, -1].copy()))
        last_two = draws.biomass[:, -2:].copy()
        latest.append(replace(draws, first_year=draws.years[-2], biomass=last_two))
    r, k, shape, variance, reference, last = (np.array(c).T for c in zip(*columns, strict=True))
    last_year = np.array([draws.years[-1] for draws in latest])
    arrays = (r, k, shape, variance, reference, last, last_year)
    effective = least_effective_draws(fits[species] for species in years)
    return PairedStocks(tuple(years), *arrays, effective, tuple(latest), dict(years))


def least_effective_draws(fits: Iterable[Fitted]) -> float:
    """The least effective sample size among the fits; infinite if none was sampled."""
    return float(min([np.inf, *(ess for fit in fits for ess in fit.parameters["ess"].dropna())]))


def past_biomass(
    fits: Mapping[str, Fitted], stocks: PairedStocks, years: range, seed: int
) -> Floats:
    """Biomass (draw, species, year) of the first paired draws; NaN outside a fit."""
    affordable = MAX_PAST_VALUES // (len(stocks.species) * len(years))
    count, past = min(max(affordable, MIN_PAST_DRAWS), MAX_PAST_DRAWS), []
    for species in stocks.species:
        draws = _sampled(fits[species], species, len(stocks.r), seed)
        biomass = pd.DataFrame(draws.biomass[:count], columns=draws.years)
        past.append(biomass.reindex(columns=years).to_numpy())
    return np.stack(past, axis=1)


def reference_excess(
    fits: Mapping[str, Fitted], stocks: PairedStocks, years: range, seed: int
) -> Floats:
    """Log of reference biomass over that of `years` (draw, species), less its mean over draws."""
    excess = np.zeros_like(stocks.r)
    for at, species in enumerate(stocks.species):
        draws = _sampled(fits[species], species, len(stocks.r), seed)
        if (is_within := np.isin(draws.years, years)).any():
            usual = np.log(draws.biomass[:, is_within]).mean(axis=1)
            excess[:, at] = np.log(stocks.reference_biomass[:, at]) - usual
    return excess - excess.mean(axis=0)


def _sampled(fit: Fitted, species: str, count: int, seed: int) -> StockDraws:
    assert fit.draws is not None
    return fit.draws.sample(count, generator(seed, "pairing", species))


def pairing_flags(stocks: PairedStocks, all_species: list[str], has_effort: bool) -> Iterator[Flag]:
    """What the joint draws leave out."""
    if left_out := [name for name in all_species if name not in stocks.species]:
        message = f"The advice leaves out {listed(left_out)}, for want of a fit."
        yield Flag(FISHERY, "species_left_out", message)
    if has_effort and len(stocks.species) > 1:
        message = (
            "The stocks are fitted separately and their draws paired at random. Errors that they "
            "share, such as a drift in fishing power, would make the fishery's bands wider."
        )
        yield Flag(FISHERY, "independent_stocks", message)
    if behind := list(np.array(stocks.species)[stocks.last_year < stocks.last_year.max()]):
        message = (
            f"The data end before {stocks.last_year.max() - 1} for {listed(behind)}. Projections "
            "first bring each forward at today's harvest rate, or with its advice.interim_catch."
        )
        yield Flag(FISHERY, "last_years_differ", message)
