"""What each fleet did in each year, as arrays, and today's books from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shoal.arrays import Floats, Ints, ratio
from shoal.fleets.books import Books
from shoal.fleets.money import as_array, from_nearest_year
from shoal.fleets.today import Today
from shoal.ingest.data import FisheryData


@dataclass(frozen=True)
class Record:
    """removals and landings are (species, fleet, year); effort, vessels and jobs (fleet, year).

    The fitted species come first, and the steered fleets. What is not known is NaN.
    """

    species: list[str]
    years: range
    removals: Floats
    landings: Floats
    effort: Floats
    vessels: Floats
    jobs: Floats

    def places(self, years: list[int]) -> Ints:
        """Where these years lie on the last axis."""
        return np.array(years) - self.years.start


def recorded_years(data: FisheryData, today: Today) -> range:
    """From the first to the last year with effort, prices or costs."""
    tables = (data.effort, data.price, data.cost)
    dated = {int(year) for table in tables for year in table["year"].unique()} | set(today.years)
    return range(min(dated), max(dated) + 1)


def fleet_record(data: FisheryData, catches: dict[str, pd.DataFrame], today: Today) -> Record:
    """`catches` holds each fitted stock's catch by year and fleet, with its gaps filled."""
    years, fleets = recorded_years(data, today), today.all_fleets
    species = [*catches, *sorted(set(data.catch["species"]) - set(catches))]
    removals, landings = (
        as_array(data.catch, column, species=species, fleet=fleets, year=years)
        for column in ("catch", "landings")
    )
    landed_share = np.nan_to_num(from_nearest_year(_share(landings, removals)), nan=1.0)
    for row, by_year in enumerate(catches.values()):
        filled = by_year.reindex(columns=fleets, fill_value=0.0).reindex(years).to_numpy(float).T
        removals[row] = np.where(np.isnan(filled), removals[row], filled)
    effort, vessels, jobs = (
        as_array(data.effort, column, fleet=fleets, year=years)
        for column in ("effort", "vessels", "jobs")
    )
    effort[: len(today.fleets)] = today.effort.reindex(years).to_numpy(float).T
    return Record(species, years, removals, removals * landed_share, effort, vessels, jobs)


def todays_books(record: Record, today: Today) -> Books:
    """The means of the reference years, as yet without money."""
    recent, fitted = record.places(today.years), len(today.stock_years)
    landings, removals = (
        np.nansum(catch[:fitted][..., recent], axis=-1)
        for catch in (record.landings, record.removals)
    )
    ever = _share(*(np.nansum(c[:fitted], axis=-1) for c in (record.landings, record.removals)))
    effort, vessels, jobs = (
        from_nearest_year(counts)[:, recent].mean(axis=1)
        for counts in (record.effort, record.vessels, record.jobs)
    )
    return Books(
        fleets=tuple(today.all_fleets),
        steered=len(today.fleets),
        effort=effort,
        removals=today.removals,
        landed_share=np.nan_to_num(np.where(removals > 0, _share(landings, removals), ever), nan=1),
        vessels=vessels,
        jobs=jobs,
    )


def _share(part: Floats, whole: Floats) -> Floats:
    return np.minimum(ratio(part, whole), 1.0)
