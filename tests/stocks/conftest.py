"""A simulated stock, and a way to fit it with any settings."""

import numpy as np
import pandas as pd
import pytest

from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.stocks.batch import fit_stocks

TRUTH = {"r": 0.4, "K": 1000.0, "q": 0.002}
QUICK = {"mcmc": {"min_ess": 1500}, "diagnostics": {"enabled": False}}


def _simulated(seed=0, process_sd=0.05, observation_sd=0.1, shape=2.0, years=30, peak=2.0):
    """Fished down and rebuilt, from K. Written apart from the package's own dynamics."""
    rng, r, k = np.random.default_rng(seed), TRUTH["r"], TRUTH["K"]
    harvest = r / shape * np.interp(range(years), (0, years / 2, years), (0.3, peak, 0.4))
    biomass, rows = k, []
    for year, rate in enumerate(harvest, start=1990):
        biomass *= np.exp(rng.normal(0, process_sd))
        index = TRUTH["q"] * biomass * np.exp(rng.normal(0, observation_sd))
        rows.append((year, "cod", "survey", rate * biomass, index, biomass))
        room = (
            np.log(k / biomass) if shape == 1 else (1 - (biomass / k) ** (shape - 1)) / (shape - 1)
        )
        biomass += r * biomass * room - rate * biomass
    return pd.DataFrame(rows, columns=["year", "species", "index", "catch", "value", "biomass"])


@pytest.fixture(scope="session")
def simulated_stock():
    return _simulated


@pytest.fixture
def data_of(tmp_path_factory):
    """Reads a stock, and any other tables, as a user's folder."""

    def read(stock, **tables):
        folder = tmp_path_factory.mktemp("data")
        extras = [column for column in ("cv", "timing") if column in stock]
        given = {
            "catch": stock[["year", "species", "catch"]].drop_duplicates(["year", "species"]),
            "index": stock[["year", "species", "index", "value", *extras]].dropna(subset="value"),
        }
        for name, table in (given | tables).items():
            pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False)
        return read_data(folder)

    return read


@pytest.fixture
def fit_of(data_of):
    """The fit of "cod" under quick settings, with the stock's own settings as keywords."""

    def fit(stock, methods=("mcmc",), settings=None, tables=None, **own):
        tree = QUICK | {"stocks": {"default": own}} | (settings or {})
        data = data_of(stock, **(tables or {}))
        return fit_stocks(data, Settings.model_validate(tree), methods=methods)["cod"]

    return fit
