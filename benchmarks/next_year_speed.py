"""What next year's advice costs: its share of the example's run, and its growth with size.

    python benchmarks/next_year_speed.py [example] [growth]

Times are CPU seconds in one process. The advice's time includes all projections and the search for
the safe effort, and the rest excludes imports and Snakemake, so the share is an upper bound.
"""

import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

import shoal
from shoal.policy import next_year
from shoal.policy.case import Case
from shoal.policy.catches import advise_catches
from shoal.policy.forecast.limits import effort_limits
from shoal.policy.policies import solve_policies
from shoal.simulation import write_simulation

EXAMPLE = Path(__file__).resolve().parents[1] / "data" / "raw"
YEARS = range(2015, 2021)
USUAL = {"stocks": 4, "fleets": 3, "years": 20}


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def advice_seconds(data, fits, settings):
    """All that next year's advice adds to solving the policies."""
    fleet = shoal.aggregate_fleets(data, fits, settings)
    case, start = Case(fleet, settings.policy), time.process_time()
    forecast = next_year.fleet_forecast(data, fleet, settings)
    catches = advise_catches(data, fits.get, [], forecast.outlook.year - 1, settings)
    limits = effort_limits(forecast, settings)
    caps = limits.caps * fleet.effort, limits.errors * fleet.effort
    policies, solving = timed(solve_policies, case, caps)
    choice = next_year.effort_choice(case, fits, forecast, limits, policies, None, settings)
    next_year.with_fleets(forecast, limits, choice, catches, [], settings)
    return time.process_time() - start - solving


def invented(stocks, fleets, years):
    """A simulated fishery with given draws, so that nothing is fitted."""
    rng, species = np.random.default_rng(1), [f"stock {n}" for n in range(stocks)]
    names = [f"fleet {n}" for n in range(fleets)]
    catch = pd.DataFrame(product(YEARS, species, names), columns=["year", "species", "fleet"])
    effort = pd.DataFrame(product(YEARS, names), columns=["year", "fleet"])
    tables = {
        "catch": catch.assign(catch=rng.uniform(60, 100, len(catch)) / fleets),
        "price": catch.assign(price=rng.uniform(2, 3, len(catch))),
        "effort": effort.assign(effort=rng.uniform(90, 110, len(effort))),
        "cost": effort.assign(cost_per_effort=rng.uniform(0.5, 1, len(effort)) * stocks / fleets),
    }
    fits = {}
    for name in species:
        r, k, shape = rng.lognormal(np.log([0.4, 1000, 1.5]), 0.2, (1000, 3)).T
        biomass = np.outer(0.4 * k, np.ones(len(YEARS) + 1))
        draws = shoal.StockDraws(name, YEARS[0], r, k, shape, np.full(1000, 0.01), biomass)
        fits[name] = SimpleNamespace(draws=draws, parameters=pd.DataFrame({"ess": [1000.0]}))
    policy = {"draws": 1000, "projection_years": years}
    with tempfile.TemporaryDirectory() as folder:
        for name, table in tables.items():
            table.to_csv(Path(folder) / f"{name}.csv", index=False)
        data = shoal.read_data(folder)
    return data, fits, shoal.Settings.model_validate({"policy": policy})


def growth():
    advice_seconds(*invented(**USUAL))  # compiles
    for size, usual in USUAL.items():
        counts = (usual, 3 * usual, 9 * usual)
        times = [advice_seconds(*invented(**USUAL | {size: count})) for count in counts]
        ratios = ", ".join(f"{n}: {t / times[0]:.1f}" for n, t in zip(counts, times, strict=True))
        print(f"Time by {size}, relative to {times[0]:.2f} s: {ratios}")


def example():
    with tempfile.TemporaryDirectory() as folder:
        write_simulation(Path(folder), species=2)
        shoal.assess(folder)  # compiles
    results, assessing = timed(shoal.assess, EXAMPLE)
    with tempfile.TemporaryDirectory() as folder:
        _, reporting = timed(shoal.write_report, results, Path(folder))
    advising = advice_seconds(results.data, results.fits, results.settings)
    rest = assessing + reporting - advising
    print(f"The example: {advising:.1f} s on top of {rest:.1f} s, which adds {advising / rest:.0%}")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("example", "growth"):
        {"example": example, "growth": growth}[part]()
