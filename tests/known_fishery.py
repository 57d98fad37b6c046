"""A small invented fishery whose stocks' draws are given, so that advice needs no fit."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.stocks.posterior import StockDraws

YEARS = range(2011, 2017)
EFFORT = {"trawl": [90, 110, 100, 80, 100, 120], "nets": [40, 60, 50, 50, 40, 60]}
CATCH = {
    ("cod", "trawl"): [70, 80, 75, 60, 80, 100],
    ("cod", "nets"): [15, 25, 20, 20, 10, 30],
    ("sole", "trawl"): [10, 12, 11, 8, 10, 12],
    ("sole", "nets"): [25, 35, 30, 30, 20, 40],
}
PRICE = {
    ("cod", "trawl"): [2.0, 2.2, 1.8, 2.0, 2.5, 2.0],
    ("cod", "nets"): [3.0, 3.1, 2.8, 3.0, 3.0, 4.0],
    ("sole", "trawl"): [6.0, 5.0, 7.0, 5.0, 6.0, 5.0],
    ("sole", "nets"): [8.0, 7.0, 9.0, 8.0, 9.0, 7.0],
}
COST = {"trawl": [1.0, 1.4, 0.8, 1.0, 1.2, 1.1], "nets": [2.0, 2.6, 1.8, 2.0, 2.5, 2.0]}
# r, K and the biomass in every year.
STOCKS = {"cod": (0.4, 1000.0, 500.0), "sole": (0.3, 500.0, 150.0)}


def long_table(series, names, value):
    rows = [
        (year, *np.atleast_1d(key).tolist(), number)
        for key, numbers in series.items()
        for year, number in zip(YEARS, numbers, strict=True)
    ]
    return pd.DataFrame(rows, columns=["year", *names, value])


def tables(**changes):
    """The input tables. A change is a table, a function of the usual one, or None to drop it."""
    usual = {
        "catch": long_table(CATCH, ["species", "fleet"], "catch"),
        "effort": long_table(EFFORT, ["fleet"], "effort"),
        "price": long_table(PRICE, ["species", "fleet"], "price"),
        "cost": long_table(COST, ["fleet"], "cost_per_effort"),
    }
    changed = {name: new(usual[name]) if callable(new) else new for name, new in changes.items()}
    return {name: table for name, table in (usual | changed).items() if table is not None}


def survey(*species):
    return long_table(
        {(name, "survey"): [5, 6, 5, 4, 5, 6] for name in species}, ["species", "index"], "value"
    )


def fits(stocks=STOCKS, spread=0.0, shape=2.0, process_sd=0.0, years=YEARS, draws=200):
    """Lognormal draws around `stocks`; a shape of None varies between the draws."""
    rng, result = np.random.default_rng(5), {}
    for species, (r, k, biomass) in stocks.items():
        growth, size = rng.lognormal(0, spread, (2, draws))
        shapes = np.full(draws, shape) if shape else rng.choice([0.7, 1, 2, 3], draws)
        path = np.outer(biomass * size, np.ones(len(years) + 1))
        variance = np.full(draws, process_sd**2)
        stock = StockDraws(species, years[0], r * growth, k * size, shapes, variance, path)
        result[species] = SimpleNamespace(draws=stock, parameters=pd.DataFrame({"ess": [np.nan]}))
    return result


def settings(fleets=None, **policy):
    """Prices, costs and catchabilities are known, unless `fleets` says otherwise."""
    fleets = {"uncertain": []} | (fleets or {})
    return Settings.model_validate({"fleets": fleets, "policy": {"draws": 200} | policy})


def data(folder, **changes):
    for name, table in tables(**changes).items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return read_data(folder)


def row(table, quantity, **keys):
    """The one row with these keys; names that are not given are blank."""
    blanks = {key: "" for key in ("species", "fleet") if key in table}
    wanted = blanks | keys | {"quantity": quantity}
    (at,) = np.flatnonzero(np.all([table[key] == value for key, value in wanted.items()], axis=0))
    return table.iloc[at]


def messages(result, flag):
    return " ".join(each.message for each in result.flags if each.flag == flag)
