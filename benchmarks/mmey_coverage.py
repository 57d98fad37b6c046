"""How often the 95% bands on MMSY, MMEY and profit hold the truth, on simulated fisheries.

Each fishery has two stocks whose parameters are drawn from the priors below, one fleet and 25
years. Prices and cost, given for the last ten, are AR(1) series that share half their variance.
Half the fisheries are fitted to CPUE, whose error is then the noise in catchability. The others
have a survey, and a catchability with persistent noise. The truth is the long-run means, and for
next year's profit what then happens at today's effort.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from shoal.arrays import band
from shoal.fleets.aggregate import aggregate_fleets
from shoal.ingest.data import read_data
from shoal.policy.case import Case
from shoal.policy.fishery import Fishery
from shoal.policy.forecast.fleet_forecast import FleetForecast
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
QUICK = {"mcmc": {"min_ess": 400}, "diagnostics": {"enabled": False}, "policy": {"draws": 1000}}
HISTORIES = ((40, 150, 260), (80, 300, 90), (150, 170, 150))
MONEY_YEARS, MONEY_SD = 10, (0.15, 0.4)
BANDS = {"uncertain": {}, "taken as known": {"uncertain": []}}


def noise(rng, sd, persistence, shared=0.0):
    """Lognormal AR(1) factors (year, series) with a mean of 1, for one year past the data."""
    logs = np.sqrt(1 - shared) * rng.normal(size=(YEARS + 1, len(sd)))
    logs += np.sqrt(shared) * rng.normal(size=(YEARS + 1, 1))
    for year in range(1, YEARS + 1):
        logs[year] = persistence * logs[year - 1] + np.sqrt(1 - persistence**2) * logs[year]
    return np.exp(sd * logs - sd**2 / 2)


def by_species(values, name):
    years = pd.Index(range(2001, 2001 + YEARS), name="year")
    table = pd.DataFrame(values[:YEARS], years, pd.Index(SPECIES, name="species"))
    return table.stack().rename(name).reset_index()


def simulate(number, has_survey):
    """One fishery's tables, and the true values of its results."""
    rng = generator(number, "MMEY coverage")
    true = {name: rng.lognormal(np.log(m), s, 2) for name, (m, s) in LOGNORMAL.items()}
    r, k, q, error = true["r"], true["K"], true["q"], true["observation_variance"] ** 0.5
    effort = np.interp(np.linspace(0, 2, YEARS), range(3), HISTORIES[number % len(HISTORIES)])
    effort = np.r_[effort, today := effort[-3:].mean()]
    money_sd = rng.lognormal(np.log(MONEY_SD[0]), MONEY_SD[1], 3)
    money = np.r_[PRICE, COST] * noise(rng, money_sd, rng.uniform(0, 0.8), shared=0.5)
    # The prior is on the median catchability, and profit follows the mean.
    mean_q = q * np.exp(error**2 / 2)
    yearly_q = mean_q * noise(rng, error, rng.uniform(0, 0.8) if has_survey else 0.0)
    biomass, catch = np.empty((2, YEARS + 1, 2))
    expected = k * true["initial_depletion"]
    for year in range(YEARS + 1):
        now = biomass[year] = expected * rng.lognormal(0, true["process_variance"] ** 0.5)
        catch[year] = yearly_q[year] * effort[year] * now
        expected = np.maximum(now + r * now * (1 - now / k) - catch[year], FLOOR * k)
    fleet = pd.DataFrame({"year": range(2001, 2001 + YEARS), "fleet": "all"})
    tables = {
        "catch": by_species(catch, "catch"),
        "effort": fleet.assign(effort=effort[:YEARS]),
        "price": by_species(money[:, :2], "price").tail(2 * MONEY_YEARS),
        "cost": fleet.assign(cost_per_effort=money[:YEARS, 2]).tail(MONEY_YEARS),
    }
    if has_survey:
        survey = rng.lognormal(np.log(LOGNORMAL["q"][0]), LOGNORMAL["q"][1], 2) * biomass
        seen = survey * rng.lognormal(0, error, survey.shape)
        tables["index"] = by_species(seen, "value").assign(index="survey", timing=0.0)
    next_year = money[-1, :2] @ catch[-1] - money[-1, 2] * today
    return tables, results(Fishery.of(r, k, mean_q, PRICE, COST), today, [next_year])


def results(fishery, today, next_year):
    best = mmey(fishery)
    return {
        "MMSY": mmsy(fishery),
        "MMEY": best,
        "profit at MMEY": fishery.profit(best),
        "profit at today's effort": fishery.profit(today),
        "next year's profit": next_year,
    }


def trial(number):
    """Rows of bands, index, quantity, and whether the band covers the truth."""
    index = "survey" if number % 2 else "cpue"
    tables, truth = simulate(number, index == "survey")
    stock = {"model": "basic", "priors": PRIORS} | ({"indices": [index]} if number % 2 else {})
    given = QUICK | {"seed": number, "stocks": {"default": stock}}
    data = read_data(tables, given)
    fits, rows = fit_stocks(data, Settings.model_validate(given), methods=("mcmc",)), []
    for bands, fleets in BANDS.items():
        settings = Settings.model_validate(given | {"fleets": fleets})
        fleet = aggregate_fleets(data, fits, settings)
        (year,) = FleetForecast.of(fleet, settings).follow(lambda *_: 1.0, 2002 + YEARS)
        fishery = Case(fleet, settings.policy).fishery
        for name, draws in results(fishery, fleet.effort, year.accounts.total("profit")).items():
            _, lower, upper = band(draws)
            rows.append((bands, index, name, lower <= truth[name][0] <= upper))
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fisheries", type=int, default=500)
    parser.add_argument("--cores", type=int, default=1)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.cores) as pool:
        rows = [row for rows in pool.map(trial, range(options.fisheries)) for row in rows]
    table = pd.DataFrame(rows, columns=["prices, costs and q", "index", "quantity", "covered"])
    table = pd.concat([table, table.assign(index="both")])
    coverage = 100 * table.groupby(list(table.columns[:3]))["covered"].mean().unstack([0, 1])
    error = 100 * np.sqrt(0.95 * 0.05 / options.fisheries)
    print(
        f"Coverage (%) of the 95% band, {options.fisheries} fisheries, standard error {error:.1f}"
    )
    print(coverage.round(1).to_string())


if __name__ == "__main__":
    main()
