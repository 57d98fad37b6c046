"""accounts and break_even: the fleets' years as observed and as modelled, and their margins."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shoal.arrays import Floats, band
from shoal.fleets.accounts import Accounts
from shoal.fleets.break_even import break_even
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.observed import COUNTS
from shoal.policy.case import Case
from shoal.policy.tables.fleets import add_by_fleet

# A longer record adds time, and says little about today's prices and costs.
MAX_MODELLED_YEARS = 40


def accounts_by_year(fleet: EffectiveFleet, seed: int) -> pd.DataFrame:
    """A row for each line of each fleet and year that the data give."""
    observed, fleets = fleet.observed, fleet.books.fleets
    modelled = dict(_modelled(fleet, seed))
    keys = pd.MultiIndex.from_product([fleets, observed.years], names=["fleet", "year"])
    frames = []
    for line, whole in observed.whole.items():
        bands = np.full((3, len(fleets), len(observed.years)), np.nan)
        for at, accounts in modelled.items():
            if line in accounts:
                bands[:, :, at] = band(accounts[line])
        columns = {
            "given": whole if line in COUNTS else whole * observed.price_level,
            "observed": observed.fitted[line],
            **dict(zip(("estimate", "lower", "upper"), bands, strict=True)),
        }
        flat = {name: values.ravel() for name, values in columns.items()}
        frames.append(pd.DataFrame({"quantity": line} | flat, index=keys).dropna(subset="given"))
    table = pd.concat(frames).reset_index()
    return table.sort_values(["fleet", "year"], kind="stable", ignore_index=True)


def _modelled(fleet: EffectiveFleet, seed: int) -> Iterator[tuple[int, Accounts]]:
    """Accounts at each year's effort and fitted biomass, in a year of unknown luck."""
    past, steered = fleet.take(slice(len(fleet.past_biomass))), fleet.books.steered
    years, effort = fleet.observed.years[-MAX_MODELLED_YEARS:], fleet.observed.effort[:steered]
    for year, then in zip(years, past.unseen().years_ahead(years, seed), strict=True):
        at = year - fleet.observed.years.start
        biomass = past.past_biomass[..., at]
        if not np.isnan(biomass).any():
            yield at, then.accounts(biomass, effort[:, at])


def break_even_table(case: Case) -> pd.DataFrame:
    """At today's effort: with today's stocks, and with those that it leads to."""
    fleet, table = case.fleet, case.table("horizon", "fleet")
    assert fleet.costs is not None
    horizons = {
        "today": fleet.accounts(fleet.stocks.reference_biomass),
        "long_run": case.accounts(fleet.effort),
    }
    for horizon, accounts in horizons.items():
        lines: dict[str, Floats] = break_even(accounts, fleet.costs)
        add_by_fleet(table, lines, fleet.books.fleets, horizon=horizon)
    return table.frame()
