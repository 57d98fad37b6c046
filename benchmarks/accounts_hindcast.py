"""Each late year's revenue and profit, predicted from the years before it and its own effort.

The stocks are refitted for every year. Errors are in constant money, as a share of that year's
revenue, beside those of saying "the same as last year". Give the folders of real fisheries.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.arrays import band
from shoal.fleets.aggregate import aggregate_fleets
from shoal.ingest.data import read_data
from shoal.policy.forecast.fleet_forecast import FleetForecast
from shoal.settings import Settings
from shoal.stocks.batch import fit_stocks

QUICK = {"mcmc": {"min_ess": 400}, "diagnostics": {"enabled": False}, "policy": {"draws": 1000}}
MIN_YEARS, MAX_PREDICTED = 4, 6


def predicted_years(folder):
    """The last years with costs, but for those whose catch looks padded."""
    data = read_data(folder)
    padded = " ".join(flag.message for flag in data.flags if flag.flag == "padded_year")
    years = sorted(set(data.cost["year"]))[MIN_YEARS:]
    return [int(year) for year in years if str(year) not in padded][-MAX_PREDICTED:]


def predict(folder, year):
    """Rows for the fleets together and for each, with uncertain and with known levels."""
    given = QUICK | {"input": {"last_year": year - 1}}
    before = read_data(folder, given)
    fits = fit_stocks(before, Settings.model_validate(given), methods=("mcmc",))
    # With the same fits, "today" and the money's base year are the same too.
    observed = aggregate_fleets(read_data(folder), fits, QUICK).observed
    at, rows = year - observed.years.start, []
    for levels, fleets in (("uncertain", {}), ("known", {"uncertain": []})):
        settings = Settings.model_validate(given | {"fleets": fleets})
        fleet = aggregate_fleets(before, fits, settings)
        steered = slice(len(fleet.fleets))
        effort = observed.effort[steered, at]
        (ahead,) = FleetForecast.of(fleet, settings).follow(lambda *_, e=effort: e, year + 1)
        for line in ("revenue", "profit"):
            parts = (
                ahead.accounts[line][:, steered],
                observed.fitted[line][steered, at - 1 : at + 1].T,
                observed.fitted["revenue"][None, steered, at],
            )
            draws, (last, seen), (scale,) = (np.c_[part.sum(axis=1), part] for part in parts)
            median, lower, upper = band(draws)
            columns = {
                "scope": ["fishery", *["fleets"] * len(fleet.fleets)],
                "error": np.abs(median - seen) / scale,
                "error of last year's": np.abs(last - seen) / scale,
                "covered": (lower <= seen) & (seen <= upper),
                "band width": (upper - lower) / scale,
            }
            rows.append(pd.DataFrame(columns).assign(data=folder.name, line=line, levels=levels))
    return pd.concat(rows).dropna()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    folders = parser.parse_args().folders
    table = pd.concat(predict(each, year) for each in folders for year in predicted_years(each))
    table = pd.concat([table, table.assign(data="all")])
    groups = table.groupby(["levels", "scope", "line", "data"])
    print("Means, in % of the year's revenue; `covered` is the % inside the 95% band")
    print((100 * groups.mean()).round(0).assign(predictions=groups.size()).to_string())


if __name__ == "__main__":
    main()
