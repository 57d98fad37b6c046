"""What "today" means: the reference years, and each fleet's effort and catch in them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.errors import InputError, suggestion
from shoal.flags import FISHERY, Flag
from shoal.ingest.data import FisheryData
from shoal.settings.policy import FleetSettings
from shoal.wording import listed, percent, year_spans

REFERENCE_YEARS = 3
# Their mean is a poor guide if effort varies by this factor, in fleets with this share of catch.
UNSTEADY, MINOR_SHARE = 3.0, 0.1


@dataclass(frozen=True)
class Today:
    """The steered fleets in the reference years. There are none without effort data.

    effort has the years with effort data as its index and the fleets as its columns, and is
    complete in the reference years. catch_per_effort is (species, fleet). background holds the
    mean catch that no effort steers, by species and by the fleet that takes it. A stock whose fit
    misses the reference years has `stock_years` of its own.
    """

    years: list[int]
    effort: pd.DataFrame
    stock_years: dict[str, list[int]]
    catch_per_effort: Floats
    background: pd.DataFrame
    flags: list[Flag]

    @property
    def fleets(self) -> list[str]:
        """Names of the steered fleets."""
        return list(self.effort.columns)

    @property
    def all_fleets(self) -> list[str]:
        """Names of the steered fleets, and then of the background ones."""
        return [*self.fleets, *self.background.columns]

    @property
    def background_catch(self) -> Floats:
        """Catch (species,) that no effort steers."""
        return self.background.to_numpy(float).sum(axis=1)

    @property
    def removals(self) -> Floats:
        """Mean catch (species, fleet) of `all_fleets`."""
        steered = self.catch_per_effort * self.yearly_effort.mean(axis=1)
        return np.hstack([steered, self.background.to_numpy(float)])

    @property
    def yearly_effort(self) -> Floats:
        """Effort (fleet, reference year)."""
        return self.effort.reindex(self.years).to_numpy(float).T


def describe_today(
    data: FisheryData, catches: dict[str, pd.DataFrame], settings: FleetSettings
) -> Today:
    """`catches` holds each fitted stock's catch, by year and fleet."""
    check_background(data, settings)
    steered = data.effort[~data.effort["fleet"].isin(settings.background)]
    effort = steered.pivot(index="year", columns="fleet", values="effort")
    landed = pd.concat(catches.values()).groupby(level=0).sum()
    worked = [
        int(year) for year in landed.index.intersection(effort.index[effort.gt(0).any(axis=1)])
    ]
    years = _reference_years(sorted(worked) or landed.index.tolist(), settings)
    effort, flags = _complete_effort(effort, landed, years)
    stock_years = {name: _own_years(catch, years, worked) for name, catch in catches.items()}
    per_effort, background = zip(
        *(_split_catch(catches[name].loc[own], effort) for name, own in stock_years.items()),
        strict=True,
    )
    if not np.any(per_effort) and len(effort.columns):
        return describe_today(replace(data, effort=data.effort[:0]), catches, settings)
    held = pd.DataFrame(list(background), index=list(stock_years)).fillna(0.0).sort_index(axis=1)
    held = held.loc[:, held.any()]
    # A steered fleet's catch in years without its effort must not pass for a second fleet.
    held.columns = [f"{name} (no effort)" if name in effort else name for name in held]
    today = Today(years, effort, stock_years, np.array(per_effort), held, flags)
    if today.fleets:
        flags += [*_year_flags(today, int(landed.index.max())), *_background_flags(today, landed)]
        flags += _unsteady_flags(today)
    return today


def check_background(data: FisheryData, settings: FleetSettings) -> None:
    """Refuse a background fleet that the data do not have."""
    known = sorted({*data.catch["fleet"], *data.effort["fleet"]})
    for name in settings.background:
        if name not in known:
            raise InputError(
                f"settings, fleets.background: no fleet '{name}'. {suggestion(name, known)}"
            )


def _reference_years(possible: list[int], settings: FleetSettings) -> list[int]:
    if settings.reference_years is None:
        return possible[-REFERENCE_YEARS:]
    if lacking := set(settings.reference_years) - set(possible):
        raise InputError(
            f"settings, fleets.reference_years: the fitted stocks have no catch and effort in "
            f"{year_spans(lacking)}. Choose from {year_spans(possible)}."
        )
    return sorted(set(settings.reference_years))


def _complete_effort(
    effort: pd.DataFrame, landed: pd.DataFrame, years: list[int]
) -> tuple[pd.DataFrame, list[Flag]]:
    """Keep the fleets that work in the reference years, and fill their gaps there."""
    effort = effort.loc[:, effort.reindex(years).sum() > 0].copy()
    flags = []
    for fleet in effort:
        recent = effort.loc[years, fleet]
        catch = landed[fleet].loc[years] if fleet in landed else 0 * recent.fillna(0)
        with_effort = catch[recent.notna()].sum()
        guess = (
            catch * recent.sum() / with_effort if with_effort > 0 else recent.mean() * (catch > 0)
        )
        effort.loc[years, fleet] = recent.fillna(guess)
        if (is_guessed := recent.isna() & (catch > 0)).any():
            message = (
                f"Fleet {fleet} has no effort for {year_spans(recent.index[is_guessed])}. Today's "
                "effort assumes the catch per unit effort of its other reference years."
            )
            flags.append(Flag(FISHERY, "effort_filled", message))
    return effort, flags


def _own_years(catch: pd.DataFrame, years: list[int], worked: list[int]) -> list[int]:
    fitted = catch.index.tolist()
    shared = [year for year in years if year in fitted]
    return shared or ([year for year in fitted if year in worked] or fitted)[-REFERENCE_YEARS:]


def _split_catch(catch: pd.DataFrame, effort: pd.DataFrame) -> tuple[Floats, pd.Series]:
    """Each steered fleet's catch per unit effort, and the mean catch that has no effort."""
    worked = effort.reindex(catch.index).mean().to_numpy(float)
    landed = catch.mean()
    steered = np.where(worked > 0, landed.reindex(effort.columns, fill_value=0.0), 0.0)
    background = landed.drop(effort.columns[worked > 0], errors="ignore")
    return steered / np.where(worked > 0, worked, 1.0), background


def _year_flags(today: Today, last_catch_year: int) -> Iterator[Flag]:
    if today.years[-1] < last_catch_year:
        message = (
            f'"Today" means {year_spans(today.years)}, although catch runs to {last_catch_year}. '
            "Multiples of today's effort refer to those years."
        )
        yield Flag(FISHERY, "reference_years", message)
    for species, own in today.stock_years.items():
        if own != today.years:
            message = (
                f"Its fit does not cover the reference years ({year_spans(today.years)}), so its "
                f"catchability comes from {year_spans(own)}."
            )
            yield Flag(species, "reference_years", message)


def _unsteady_flags(today: Today) -> Iterator[Flag]:
    effort, catch = today.yearly_effort, today.removals[:, : len(today.fleets)].sum(axis=0)
    is_unsteady = effort.max(axis=1) > UNSTEADY * effort.min(axis=1)
    if catch[is_unsteady].sum() > MINOR_SHARE * catch.sum():
        message = (
            f"The effort of {listed(np.array(today.fleets)[is_unsteady])} varies over "
            f"{UNSTEADY:g}-fold within {year_spans(today.years)}, whose mean is “today”. Idle "
            "years overstate the fixed costs, vessels and jobs that a unit of effort needs."
        )
        yield Flag(FISHERY, "unsteady_effort", message)


def _background_flags(today: Today, landed: pd.DataFrame) -> Iterator[Flag]:
    steered = today.catch_per_effort @ today.yearly_effort.mean(axis=1)
    if today.background_catch.any():
        recent = landed.loc[today.years].sum().drop(today.fleets, errors="ignore")
        share = today.background_catch.sum() / (today.background_catch.sum() + steered.sum())
        source = f" ({listed(recent.index[recent > 0])})" if recent.any() else ""
        message = (
            f"Of today's catch, {percent(share)} is not steered by effort{source}. It stays as a "
            "fixed harvest rate under every policy, and counts in catch. Its accounts are given "
            "apart, and are not in the profit that the policies weigh."
        )
        yield Flag(FISHERY, "background_catch", message)
    for species, caught in zip(today.stock_years, steered, strict=True):
        if caught == 0:
            message = "No fleet with effort data catches it today, so no policy changes it."
            yield Flag(species, "not_caught", message)
