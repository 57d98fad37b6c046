"""Simulated series of two stocks that interact, with known parameters."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

SPECIES = ("prey", "predator")
R, KAPPA = np.array([0.8, 0.4]), np.array([10_000.0, 3000.0])
PREDATION = np.array([[1.0, 0.9], [-0.25, 1.0]])
SIGMA, ETA = 3.0, 1.5


def write_community(folder, seed, gamma=PREDATION, years=45):
    """Each stock has a fleet of its own, whose effort swings out of step with the other's."""
    rng, time = np.random.default_rng(seed), np.arange(years)
    swings = np.sin(2 * np.pi * (time[:, None] / [17, 26] + rng.random(2)))
    rate = [0.27, 0.28] * (1 + 0.8 * swings) * rng.lognormal(0, 0.1, (years, 2))
    biomass = np.empty((years, 2))
    level = 0.7 * np.linalg.solve(gamma, KAPPA)
    for year in time:
        biomass[year] = level
        level = level * (1 + R * (1 - gamma @ level / KAPPA) - rate[year])
        level *= rng.lognormal(0, 0.04, 2)
    catch = rate * biomass
    price = ces_prices(catch.T / 1000, np.array([0.4, 0.6]), SIGMA, ETA).T * 4000
    price *= rng.lognormal(0, 0.03, price.shape)
    fleets = {"fleet": np.tile([f"{name} fleet" for name in SPECIES], years)}
    keys = {"year": np.repeat(1980 + time, 2), "species": np.tile(SPECIES, years)}
    index = biomass * rng.lognormal(0, 0.06, biomass.shape) / 100
    tables = {
        "catch": keys | fleets | {"catch": catch.ravel()},
        "effort": {"year": keys["year"]} | fleets | {"effort": 1000 * rate.ravel()},
        "index": keys | {"index": "survey", "value": index.ravel()},
        "price": keys | {"price": price.ravel()},
        "cost": {"year": keys["year"]} | fleets | {"cost_per_effort": np.tile([3500, 4000], years)},
    }
    folder.mkdir(exist_ok=True)
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    return folder


def ces_prices(quantity, beta, sigma, eta):
    """Prices (species, year) at which consumers buy these quantities."""
    index = (beta @ quantity ** (1 - 1 / sigma)) ** (sigma / (sigma - 1))
    return beta[:, None] * quantity ** (-1 / sigma) * index ** (1 / sigma - 1 / eta)


def market_series(rng, years, follows_stock=True):
    """Price, landings and stock (species, year), where landings also answer to drifting tastes."""

    def drifting(spread, persistence):
        shocks = rng.normal(0, spread * np.sqrt(1 - persistence**2), (3, years + 20))
        return lfilter([1], [1, -persistence], shocks)[:, 20:]

    stock, taste = np.exp(drifting(0.4, 0.7)), np.exp(drifting(0.08, 0.5))
    supply = stock if follows_stock else np.exp(drifting(0.4, 0.7))
    landings = supply * taste * rng.lognormal(0, 0.08, stock.shape) * [[3], [1], [0.5]]
    inflation = 1.02 ** np.arange(years)
    price = ces_prices(landings, np.array([0.5, 0.3, 0.2]), SIGMA, ETA) * taste * inflation
    return price, landings, stock
