"""The yearly tables that every later stage works from."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.flags import FISHERY, Flag, flag_line
from shoal.ingest.checks.plausibility import is_outside_catch
from shoal.ingest.findings import Findings
from shoal.ingest.folder import read_folder
from shoal.ingest.schema import ALL_FLEETS, EVERY_FLEET, HEADCOUNTS, NAME_COLUMNS, SCHEMAS
from shoal.ingest.table import InputTable, files_of, keys_of
from shoal.ingest.treatments.cpue import Yearly, catch_per_effort, yearly_catch, yearly_effort
from shoal.ingest.treatments.negatives import without_negatives
from shoal.ingest.treatments.observations import (
    MonthlyIndex,
    beyond_yearly,
    every_observation,
    is_in,
    one_a_year,
)
from shoal.ingest.treatments.removals import comparable_cpue, yearly_details
from shoal.ingest.treatments.units import effort_units
from shoal.ingest.unit_names import unlike_efforts
from shoal.settings.file import SettingsLike, as_settings
from shoal.settings.inputs import Units
from shoal.wording import listed, percent, year_spans


@dataclass(frozen=True)
class FisheryData:
    """A fishery's yearly tables in long form. A table that was not supplied is empty.

    Columns in brackets are there only where the input gave them.

    Attributes:
        catch: species, fleet, year, catch (the removals; NaN if unknown)
            [landings, discards, cv, stdevfac]
        effort: fleet, year, effort (known values only) [vessels, jobs]
        cpue: species, fleet, year, cpue
        index: year, species, index, value, cv, timing [stdevfac]; one row a year, within the
            catch years. `index_observations` has them all.
        price: year, species, fleet (empty for every fleet), price
        cost: year, fleet, cost_per_effort, total_cost, other_revenue, fixed_cost, crew_cost
            [fuel_cost, capital_cost]
        priors: species, resilience (lower case), r_low, r_high, K_low, ... (NaN where not given)
        deflator: year, deflator
        assessment: species, draw (0 if not given), year, biomass, r, K, shape (NaN if not given)
        flags: each treatment that was applied on the way from the files
        units: the settings' units, and where they give none, those that the files state
        effort_units: the unit of effort of each fleet for which the files state one
        further_index: the observations that `index` lacks, or holds only as a year's mean
        files: the names of the files that each table came from, in words

    Example:
        >>> shoal.read_data("data/raw").catch.groupby("year")["catch"].sum()  # doctest: +SKIP
    """

    catch: pd.DataFrame
    effort: pd.DataFrame
    cpue: pd.DataFrame
    index: pd.DataFrame
    price: pd.DataFrame
    cost: pd.DataFrame
    priors: pd.DataFrame
    deflator: pd.DataFrame
    assessment: pd.DataFrame
    flags: tuple[Flag, ...]
    units: Units = field(default_factory=Units)
    effort_units: dict[str, str] = field(default_factory=dict)
    further_index: pd.DataFrame = field(default_factory=pd.DataFrame)
    files: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        years, tables = (
            self.catch["year"],
            (name for name in SCHEMAS if len(vars(self).get(name, ()))),
        )
        title = "FisheryData without catch"
        if len(years):
            title = f"FisheryData of {listed(self.species, 4)}, {years.min()}-{years.max()}"
        return "\n  ".join([title, f"Tables: {', '.join(tables)}", flag_line(self.flags)])

    @property
    def species(self) -> list[str]:
        """Names of the species in the catch table, sorted."""
        return sorted(self.catch["species"].unique())

    @property
    def landings(self) -> pd.DataFrame:
        """Like `catch`, with the part that is landed, and so earns, in the column `catch`."""
        return self.catch.assign(catch=self.catch.get("landings", self.catch["catch"]))

    @property
    def index_observations(self) -> pd.DataFrame:
        """Like `index`, with a row for each observation, also outside the catch years."""
        return every_observation(self.index, self.further_index)

    @property
    def refused_stocks(self) -> dict[str, str]:
        """The stocks whose own data are refused, so that they cannot be fitted, and why."""
        return {flag.species: flag.message for flag in self.flags if flag.flag == "stock_refused"}

    def effort_unit(self, fleet: str) -> str:
        """The unit of a fleet's effort: its own where the fleets' differ, else the fishery's."""
        if self.can_add_effort():
            return self.units.effort
        return self.effort_units.get(fleet, Units().effort)

    def can_add_effort(self, fleets: Iterable[str] | None = None) -> bool:
        """False if two of these fleets (by default, of all) state unlike units of effort."""
        names = self.effort_units if fleets is None else fleets
        return not unlike_efforts(self.effort_units.get(name, "") for name in names)


Source = str | Path | Mapping[str, pd.DataFrame]
DataLike = FisheryData | Source


def as_data(data: DataLike, settings: SettingsLike = None) -> FisheryData:
    """The data themselves, or those read from a folder or from data frames."""
    return data if isinstance(data, FisheryData) else read_data(data, settings)


def read_data(folder: Source, settings: SettingsLike = None) -> FisheryData:
    """Read and validate a folder of tables, or one file that holds them, and sum months to years.

    Args:
        folder: The folder or file, or data frames by the tables' names ("catch", "index" and
            so on), which are checked as files are. Neither is ever changed.
        settings: `Settings`, or a dict laid out as config.yaml is.

    Returns:
        The yearly tables, with a flag for each treatment.

    Raises:
        InputError: With every problem found.

    Example:
        >>> data = shoal.read_data({"catch": catch, "index": index})  # doctest: +SKIP
    """
    if isinstance(folder, pd.DataFrame):
        raise InputError(
            "data: a data frame alone does not say which table it is. Give each by its name, as "
            'in {"catch": catch, "index": index}.'
        )
    options = as_settings(settings)
    findings = Findings(tuple(options.input.accept))
    tables, units = read_folder(folder, options, findings, needs_catch=True)
    findings.raise_problems()
    return yearly_data(tables, units, findings)


def yearly_data(tables: dict[str, InputTable], units: Units, findings: Findings) -> FisheryData:
    """Apply the treatments to validated tables."""
    tables = {kind: without_negatives(table, findings) for kind, table in tables.items()}
    flags = list(findings.flags)
    catch = yearly_catch(tables["catch"], tables.get("effort"))
    flags += catch.flags
    removals, fleet_units = catch.totals, {}
    worked, cpue = _no_values("fleet", "year"), _no_values("species", "fleet", "year")
    if "effort" in tables:
        effort = yearly_effort(tables["effort"], catch)
        flags += effort.flags
        worked, fleet_units = effort.totals.dropna(), effort_units(tables["effort"].rows)
        if "fleet" not in tables["catch"].rows and tables["effort"].rows["fleet"].nunique() > 1:
            _refuse_adding_efforts(tables, fleet_units)
            removals, cpue = _shared_by_effort(catch, effort)
            flags.append(Flag(FISHERY, "catch_not_by_fleet", _CATCH_NOT_BY_FLEET))
        else:
            cpue = catch_per_effort(catch, effort)
            flags += _without_effort(removals, worked)
    flags += _never_landed(removals)
    of_details = Findings()
    by_year = yearly_details(
        removals.rename("catch").reset_index(), tables["catch"].rows, of_details
    )
    index, further_index = _indices(tables)
    price = _all_columns(tables, "price").fillna({"fleet": EVERY_FLEET})
    return FisheryData(
        catch=by_year,
        effort=_with_headcounts(worked.rename("effort").reset_index(), tables.get("effort")),
        cpue=comparable_cpue(cpue.rename("cpue").reset_index(), by_year),
        index=index,
        price=price.dropna(subset="price"),
        cost=_all_columns(tables, "cost").dropna(subset=list(SCHEMAS["cost"].values), how="all"),
        priors=_all_columns(tables, "priors"),
        deflator=_all_columns(tables, "deflator").dropna(),
        assessment=_all_columns(tables, "assessment").fillna({"draw": 0}).astype({"draw": int}),
        flags=(*flags, *of_details.flags),
        units=units,
        effort_units=fleet_units,
        further_index=further_index,
        files={kind: files_of(table.rows) for kind, table in tables.items()},
    )


_CATCH_NOT_BY_FLEET = (
    "The catch table has no fleet column, so CPUE uses the fleets' summed effort, and catch is "
    "shared among them in proportion to effort. Results per fleet reflect only that assumption."
)


def _no_values(*levels: str) -> pd.Series:
    return pd.Series(index=pd.MultiIndex.from_tuples([], names=levels), dtype=float)


def _all_columns(tables: dict[str, InputTable], kind: str) -> pd.DataFrame:
    return _in_schema(kind, tables[kind].rows if kind in tables else pd.DataFrame())


def _in_schema(kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows with all their usual columns, in an order that does not depend on the file's."""
    absent = {"month", *(column for column in SCHEMAS[kind].optional if column not in rows)}
    columns = [column for column in SCHEMAS[kind].columns if column not in absent]
    rows = rows.reindex(columns=columns)
    names = {column: str for column in columns if column in (*NAME_COLUMNS, "resilience")}
    whole = {"year": int} if "year" in rows else {}
    keys = [column for column in columns if column in keys_of(rows)]
    return rows.astype(names | whole).sort_values(keys, ignore_index=True)


def _indices(tables: dict[str, InputTable]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One value a year within the catch years, and the observations that this leaves out."""
    observed = _all_columns(tables, "index")
    yearly = one_a_year(observed)
    yearly = yearly[~is_outside_catch(yearly, tables["catch"].rows)].reset_index(drop=True)
    if isinstance(table := tables.get("index"), MonthlyIndex):
        months = _in_schema("index", table.observations)
        observed = pd.concat([observed[~is_in(observed, months, ["species", "index"])], months])
    return yearly, beyond_yearly(observed, yearly)


def _with_headcounts(effort: pd.DataFrame, table: InputTable | None) -> pd.DataFrame:
    """A year's vessels and jobs are the mean of the months that have any."""
    if table is None or not (columns := [c for c in HEADCOUNTS if c in table.rows]):
        return effort
    counts, by = table.rows[columns], [table.rows["fleet"], table.rows["year"]]
    means = counts.where(counts > 0).groupby(by).mean().fillna(counts.groupby(by).max())
    return effort.merge(means.reset_index(), how="left")


def _refuse_adding_efforts(tables: dict[str, InputTable], units: dict[str, str]) -> None:
    if unlike_efforts(units.values()):
        effort = tables["effort"]
        raise InputError(
            f"{files_of(effort.rows)}: the effort of "
            f"{listed(f'{fleet} ({unit})' for fleet, unit in units.items())} cannot be added, and "
            f"{files_of(tables['catch'].rows)} has no fleet column to keep them apart. Give the "
            "catch by fleet, convert the effort to one unit, or set "
            f"{effort.source.setting('table', 'ignore')}."
        )


def _shared_by_effort(catch: Yearly, effort: Yearly) -> tuple[pd.Series, pd.Series]:
    """Catch by fleet, and CPUE, when only the fleets' summed catch is known."""
    by_year = effort.totals.groupby("year")
    summed = by_year.sum(skipna=False)
    pooled = Yearly(pd.concat({ALL_FLEETS: summed}, names=["fleet"]), None, [])
    shares = (effort.totals / by_year.transform("sum", skipna=False)).dropna()
    rows = catch.totals.droplevel("fleet").rename("catch").reset_index()
    rows = rows.merge(shares.rename("share").reset_index(), how="left")
    rows = rows.fillna({"fleet": ALL_FLEETS, "share": 1.0}).set_index(["species", "fleet", "year"])
    return (rows["catch"] * rows["share"]).sort_index(), catch_per_effort(catch, pooled)


def _without_effort(catch: pd.Series, effort: pd.Series) -> Iterator[Flag]:
    landed = catch.groupby(["fleet", "year"]).sum()
    unexplained = landed[(landed > 0) & ~landed.index.isin(effort.index)]
    for fleet, tonnage in unexplained.groupby("fleet"):
        message = (
            f"Fleet {fleet} has catch but no usable effort in "
            f"{year_spans(tonnage.index.get_level_values('year'))} "
            f"({percent(tonnage.sum() / landed.sum())} of all catch). That catch counts as "
            "removals from the stocks, but gives no CPUE."
        )
        yield Flag(FISHERY, "catch_without_effort", message)


def _never_landed(catch: pd.Series) -> Iterator[Flag]:
    totals = catch.groupby(["species", "fleet"]).sum().unstack("fleet", fill_value=0.0)
    for species, by_fleet in totals.iterrows():
        if by_fleet.any() and (idle := list(by_fleet.index[np.asarray(by_fleet == 0)])):
            message = f"Never landed by {listed(idle)}: their catchability for it is zero."
            yield Flag(species, "never_landed", message)
