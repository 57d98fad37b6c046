"""Fits the regression behind the learned prior on biomass, and cross-validates it by species.

    python benchmarks/learn_prior.py BANK [--write]

BANK is an extract of the RAM Legacy Stock Assessment Database (Ricard et al. 2012): catch.csv,
stocks.csv, and truth.csv with each assessment's biomass. Every stock is seen in many windows,
through simulated surveys that differ in noise and gaps, so that no one kind of survey is learned.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.stocks import priors
from shoal.stocks.priors.fishing_pressure import REGRESSION_FILE, Regression
from shoal.stocks.priors.series_features import Features, series_features
from shoal.stocks.series.observations import Index, StockSeries

FEATURES = list(Features._fields)
FOLDS, RIDGE, HUBER = 10, 0.05, 0.5
CREDIT = "Fitted to the RAM Legacy Stock Assessment Database (Ricard et al. 2012), CC BY 4.0."


def surveyed(years: pd.DataFrame, noise: float, every: int, rng: np.random.Generator):
    """The catch of these years, with a simulated survey of their biomass."""
    seen = years.dropna(subset="biomass")[::-every][::-1]
    values, zeros = seen["biomass"] * rng.lognormal(0, noise, len(seen)), (0.0,) * len(seen)
    index = Index("survey", tuple(seen["year"]), tuple(values), zeros, zeros)
    return StockSeries("", int(years["year"].iloc[0]), tuple(years["catch"]), (index,))


def windows(bank: Path) -> pd.DataFrame:
    """Features and target of each window. Stocks weigh the same, and their latest years most."""
    catch, truth, stocks = (pd.read_csv(bank / f"{n}.csv") for n in ("catch", "truth", "stocks"))
    species = stocks.set_index("species")["scientific_name"]
    rng, rows = np.random.default_rng(1), []
    for stock, record in catch.merge(truth, how="left").groupby("species"):
        for dropped in range(0, min(len(record) - 9, 21), 2):
            for length in (len(record), len(record), 30, 15, 10):
                years = record.iloc[: len(record) - dropped].tail(length)
                noise, every = rng.uniform(0.08, 0.4), rng.choice([1, 2], p=[0.85, 0.15])
                biomass = years["biomass"].iloc[-1]
                if biomass > 0 and (found := series_features(surveyed(years, noise, every, rng))):
                    target, weight = np.log(biomass / found[1]), np.exp(-dropped / 10)
                    rows.append((stock, species[stock], noise, weight, target, *found[0]))
    table = pd.DataFrame(rows, columns=["stock", "species", "noise", "weight", "target", *FEATURES])
    return table.assign(weight=table["weight"] / table.groupby("stock")["weight"].transform("sum"))


def fitted(table: pd.DataFrame) -> Regression:
    """Ridge regression with Huber's loss, by iteratively reweighted least squares."""
    lowest, highest = table[FEATURES].quantile([0.005, 0.995]).to_numpy()
    features = table[FEATURES].to_numpy().clip(lowest, highest)
    mean, sd = features.mean(axis=0), features.std(axis=0)
    design = np.column_stack([np.ones(len(table)), (features - mean) / sd])
    target, penalty = (table["target"] - table["last_index"]).to_numpy(), np.eye(len(mean) + 1)
    penalty[0, 0], misfit = 0.0, np.ones(len(table))
    for _ in range(10):
        weight = table["weight"].to_numpy() / np.maximum(misfit, HUBER)
        weighted = design.T * weight / weight.sum()
        solution = np.linalg.solve(weighted @ design + RIDGE * penalty, weighted @ target)
        misfit = np.abs(target - design @ solution)
    coefficients = solution[1:] / sd
    return Regression(solution[0] - mean @ coefficients, coefficients, lowest, highest)


def held_out(table: pd.DataFrame) -> dict[str, Regression]:
    """For each stock, a regression that has not seen its species."""
    species = np.random.default_rng(1).permutation(sorted(set(table["species"])))
    regressions = {}
    for fold in range(FOLDS):
        is_held = table["species"].isin(species[fold::FOLDS])
        regressions |= dict.fromkeys(table.loc[is_held, "stock"], fitted(table[~is_held]))
    return regressions


def write(regression: Regression) -> None:
    columns = np.round(regression[1:], 4).T.tolist()
    rows = ",\n".join(f'    "{name}": {row}' for name, row in zip(FEATURES, columns, strict=True))
    head = {"credit": CREDIT, "columns": ["coefficient", "lowest", "highest"]}
    head["intercept"] = round(float(regression.intercept), 4)
    lines = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
    text = f'{{\n{lines}  "features": {{\n{rows}\n  }}\n}}\n'
    Path(priors.__file__).with_name(REGRESSION_FILE).write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bank", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the shipped coefficients")
    arguments = parser.parse_args()
    table = windows(arguments.bank)
    regressions = held_out(table)
    for stock, own in table.groupby("stock"):
        table.loc[own.index, "learned"] = regressions[stock].predict(own[FEATURES].to_numpy())
    table["constant"] = table["last_index"] + (table["target"] - table["last_index"]).median()
    errors = table[["learned", "constant"]].sub(table["target"], axis=0).abs()
    years = pd.cut(np.exp(table["length"]).round(), [0, 15, 30, 200]).rename("years")
    print("Median error of log biomass, on species that were held out")
    print(errors.groupby([years, pd.cut(table["noise"], [0, 0.25, 0.4])]).median().round(2))
    if arguments.write:
        write(fitted(table))


if __name__ == "__main__":
    main()
