"""The yearly tables that every later stage works from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.flags import FISHERY, Flag
from shoal.ingest.checks.plausibility import is_outside_catch
from shoal.ingest.findings import Findings
from shoal.ingest.folder import read_folder
from shoal.ingest.schema import ALL_FLEETS, EVERY_FLEET, NAME_COLUMNS, SCHEMAS
from shoal.ingest.table import Table, keys_of
from shoal.ingest.treatments.cpue import Yearly, catch_per_effort, yearly_catch, yearly_effort
from shoal.ingest.treatments.negatives import without_negatives
from shoal.settings import Settings
from shoal.settings.inputs import Units
from shoal.wording import listed, percent, year_spans


@dataclass(frozen=True)
class FisheryData:
    """A fishery's yearly tables in long form. A table that was not supplied is empty.

    catch: species, fleet, year, catch (NaN if unknown)
    effort: fleet, year, effort (known values only)
    cpue: species, fleet, year, cpue
    index: year, species, index, value, cv, timing
    price: year, species, fleet (empty for every fleet), price
    cost: year, fleet, cost_per_effort, total_cost, other_revenue, fixed_cost, crew_cost
    priors: species, resilience (lower case), r_low, r_high, K_low, ... (NaN where not given)
    deflator: year, deflator
    assessment: species, draw (0 if not given), year, biomass, r, K, shape (NaN if not given)
    flags: each treatment that was applied on the way from the files
    units: the settings' units, and where they give none, those that the files state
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

    @property
    def species(self) -> list[str]:
        """Names of the species in the catch table, sorted."""
        return sorted(self.catch["species"].unique())


def read_data(folder: str | Path, settings: Settings | None = None) -> FisheryData:
    """Read and validate a folder of tables, or one file that holds them, and sum months to years.

    Raises InputError with every problem found. The files are never changed.
    """
    options = settings or Settings()
    findings = Findings(tuple(options.input.accept))
    tables, units = read_folder(Path(folder), options, findings, needs_catch=True)
    findings.raise_problems()
    return yearly_data(tables, units, findings)


def yearly_data(tables: dict[str, Table], units: Units, findings: Findings) -> FisheryData:
    """Apply the treatments to validated tables."""
    tables = {kind: without_negatives(table, findings) for kind, table in tables.items()}
    flags = list(findings.flags)
    catch = yearly_catch(tables["catch"], tables.get("effort"))
    flags += catch.flags
    landings = catch.totals
    worked, cpue = _no_values("fleet", "year"), _no_values("species", "fleet", "year")
    if "effort" in tables:
        effort = yearly_effort(tables["effort"], catch)
        flags += effort.flags
        worked = effort.totals.dropna()
        if "fleet" not in tables["catch"].rows and tables["effort"].rows["fleet"].nunique() > 1:
            landings, cpue = _shared_by_effort(catch, effort)
            flags.append(Flag(FISHERY, "catch_not_by_fleet", _CATCH_NOT_BY_FLEET))
        else:
            cpue = catch_per_effort(catch, effort)
            flags += _without_effort(landings, worked)
    flags += _never_landed(landings)
    price = _all_columns(tables, "price").fillna({"fleet": EVERY_FLEET})
    return FisheryData(
        catch=landings.rename("catch").reset_index(),
        effort=worked.rename("effort").reset_index(),
        cpue=cpue.rename("cpue").reset_index(),
        index=_in_catch_years(_all_columns(tables, "index"), tables["catch"].rows),
        price=price.dropna(subset="price"),
        cost=_all_columns(tables, "cost").dropna(subset=list(SCHEMAS["cost"].values), how="all"),
        priors=_all_columns(tables, "priors"),
        deflator=_all_columns(tables, "deflator").dropna(),
        assessment=_all_columns(tables, "assessment").fillna({"draw": 0}).astype({"draw": int}),
        flags=tuple(flags),
        units=units,
    )


_CATCH_NOT_BY_FLEET = (
    "The catch table has no fleet column, so CPUE uses the fleets' summed effort, and catch is "
    "shared among them in proportion to effort. Results per fleet reflect only that assumption."
)


def _no_values(*levels: str) -> pd.Series:
    return pd.Series(index=pd.MultiIndex.from_tuples([], names=levels), dtype=float)


def _all_columns(tables: dict[str, Table], kind: str) -> pd.DataFrame:
    """A table with its optional columns, in an order that does not depend on the file's."""
    columns = [column for column in SCHEMAS[kind].columns if column != "month"]
    rows = (tables[kind].rows if kind in tables else pd.DataFrame()).reindex(columns=columns)
    names = {column: str for column in columns if column in (*NAME_COLUMNS, "resilience")}
    whole = {"year": int} if "year" in rows else {}
    keys = [column for column in columns if column in keys_of(rows)]
    return rows.astype(names | whole).sort_values(keys, ignore_index=True)


def _in_catch_years(index: pd.DataFrame, catch: pd.DataFrame) -> pd.DataFrame:
    """Without the rows that `index_outside_catch` tells of."""
    return index[~is_outside_catch(index, catch)].reset_index(drop=True)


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
