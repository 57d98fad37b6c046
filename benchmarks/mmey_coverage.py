"""How often the 95% bands on MMSY and MMEY effort hold the truth, on simulated fisheries.

Each fishery has two stocks whose parameters are drawn from the priors below, one fleet and 25
years. It is fitted to CPUE twice: with those priors, and with Shoal's defaults.

Advice takes catchability from the reference years, so the truth is given in two ways: with the
catchability that those years had, and with its long-run value, from which each year strays.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.arrays import band
from shoal.fleets.aggregate import aggregate_fleets
from shoal.ingest.data import read_data
from shoal.policy.case import Case
from shoal.policy.fishery import Fishery
from shoal.policy.optima import mmey, mmsy
from shoal.seeds import generator
from shoal.settings import Settings
from shoal.stocks.batch import fit_stocks
from shoal.stocks.growth_curve import FLOOR

YEARS, SPECIES, PRICE, COST = 25, ("slow", "dear"), np.array([1.0, 2.0]), 0.6
# Median and standard deviation of the logarithm.
LOGNORMAL = {
    "r": (0.4, 0.35),
    "K": (1000.0, 0.4),
    "q": (0.001, 0.3),
    "initial_depletion": (0.8, 0.15),
    "process_variance": (0.07**2, 0.5),
    "observation_variance": (0.15**2, 0.5),
}
PRIORS = {n: {"dist": "lognormal", "median": m, "sd_log": s} for n, (m, s) in LOGNORMAL.items()}
QUICK = {"mcmc": {"min_ess": 1000}, "diagnostics": {"enabled": False}, "policy": {"draws": 2000}}
HISTORIES = ((40, 150, 260), (80, 300, 90), (150, 170, 150))


def simulate(number, folder):
    """Write one fishery's tables, and return its two true parameter sets."""
    rng = generator(number, "MMEY coverage")
    true = {name: rng.lognormal(np.log(m), s, 2) for name, (m, s) in LOGNORMAL.items()}
    r, k, q = true["r"], true["K"], true["q"]
    effort = np.interp(np.linspace(0, 2, YEARS), range(3), HISTORIES[number % len(HISTORIES)])
    biomass, catch, expected = (
        np.empty((YEARS, 2)),
        np.empty((YEARS, 2)),
        k * true["initial_depletion"],
    )
    for year in range(YEARS):
        now = biomass[year] = expected * rng.lognormal(0, true["process_variance"] ** 0.5)
        catch[year] = q * effort[year] * now * rng.lognormal(0, true["observation_variance"] ** 0.5)
        expected = np.maximum(now + r * now * (1 - now / k) - catch[year], FLOOR * k)
    years = pd.Index(range(2001, 2001 + YEARS), name="year")
    tables = {
        "catch": pd.DataFrame(catch, years, pd.Index(SPECIES, name="species"))
        .stack()
        .rename("catch")
        .reset_index(),
        "effort": pd.DataFrame({"year": years, "fleet": "all", "effort": effort}),
        "price": pd.DataFrame({"year": years[-1], "species": SPECIES, "price": PRICE}),
        "cost": pd.DataFrame({"year": years[-1:], "fleet": "all", "cost_per_effort": COST}),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    recent = catch[-3:].mean(axis=0) / (effort[-3:].mean() * biomass[-3:].mean(axis=0))
    catchabilities = {"reference years": recent, "long run": q}
    return {name: Fishery.of(r, k, each, PRICE, COST) for name, each in catchabilities.items()}


def trial(number):
    """Rows of priors, true catchability, policy, and whether the band covers the truth."""
    with tempfile.TemporaryDirectory() as folder:
        truths, data = simulate(number, Path(folder)), read_data(folder)
    rows = []
    for priors, stock in (("generating", {"priors": PRIORS}), ("default", {})):
        settings = Settings.model_validate(QUICK | {"seed": number, "stocks": {"default": stock}})
        fleet = aggregate_fleets(data, fit_stocks(data, settings), settings)
        fishery = Case(fleet, settings.policy).fishery
        for policy in (mmsy, mmey):
            _, lower, upper = band(policy(fishery))
            for name, truth in truths.items():
                rows.append((priors, name, policy.__name__, lower <= policy(truth)[0] <= upper))
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fisheries", type=int, default=500)
    parser.add_argument("--cores", type=int, default=1)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.cores) as pool:
        rows = [row for rows in pool.map(trial, range(options.fisheries)) for row in rows]
    table = pd.DataFrame(rows, columns=["priors", "true catchability", "policy", "covered"])
    coverage = 100 * table.groupby(list(table.columns[:3]))["covered"].mean().unstack()
    error = 100 * np.sqrt(0.95 * 0.05 / options.fisheries)
    print(
        f"Coverage (%) of the 95% band, {options.fisheries} fisheries, standard error {error:.1f}"
    )
    print(coverage.round(1))


if __name__ == "__main__":
    main()
