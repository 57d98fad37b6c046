"""Illustrative parameter sets. Neither paper prints any values, so these are not theirs."""

import csv
from importlib.resources import files

import numpy as np

from shoal.interactions.market.model import MarketModel, vessel_technology
from shoal.interactions.sectors.model import Sectors


def table_rows(name: str) -> list[dict[str, str]]:
    """The rows of one of the package's tables."""
    text = (files("shoal") / "tables" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def querou_set(name: str) -> Sectors:
    """A set of tables/querou-parameters.csv, as one draw."""
    (row,) = (row for row in table_rows("querou-parameters") if row["set"] == name)
    pairs = ("alpha", "a", "gamma", "theta", "price", "cost")
    return Sectors.single(**{p: (row[f"{p}_x"], row[f"{p}_y"]) for p in pairs}, delta=row["delta"])


def blanz_set(name: str) -> MarketModel:
    """A set of tables/blanz-parameters.csv, as one draw. Its matrices are listed row by row."""
    listed: dict[str, list[float]] = {}
    for row in table_rows("blanz-parameters"):
        if row["set"] == name:
            listed.setdefault(row["parameter"], []).append(float(row["value"]))
    (omega,), (epsilon,) = listed["omega"], listed["epsilon"]
    return MarketModel.single(
        **{key: listed[key] for key in ("r", "kappa", "x_min", "chi", "beta")},
        **{key: np.reshape(listed[key], (len(listed["r"]), -1)) for key in ("gamma", "nu")},
        **{key: listed[key][0] for key in ("alpha", "eta", "sigma", "rho")},
        cost=vessel_technology(np.array(listed["phi"]), omega, epsilon)[1],
    )
