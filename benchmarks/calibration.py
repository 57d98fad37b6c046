"""Do the stock fits' 95% intervals cover the truth, and is the effective size honest?

python benchmarks/calibration.py [--stocks 2000] [--cores 2]

With truth drawn from the priors, an exact sampler covers 95% and gives uniform ranks. That needs
catches which depend on observed values alone, so there the catch follows the observed index. Two
more designs draw truth from elsewhere and fit with the default priors. In the last, catch follows
the true biomass, as it does at sea, which the model does not know.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats
from threadpoolctl import threadpool_limits

from shoal.seeds import generator
from shoal.settings.stocks import McmcSettings, StockSettings
from shoal.stocks.series.observations import Index, StockSeries
from shoal.stocks.state_space.model import StateSpaceModel
from shoal.stocks.state_space.sampling import as_posterior, sample_model

QUANTITIES = ("r", "K", "msy", "b_over_bmsy", "f_over_fmsy")
FROM_PRIORS = "truth drawn from the priors"
FOLLOWS_INDEX = "default priors, catch follows the index"
FOLLOWS_BIOMASS = "default priors, catch follows the true biomass"
# Years, and harvest rate over the typical Fmsy at the start, middle and end.
HISTORIES = {
    "one-way trip": (30, (0.2, 1.0, 1.8)),
    "recovery": (35, (0.5, 2.0, 0.2)),
    "8-year series": (8, (0.8, 1.0, 1.2)),
    "heavy depletion": (25, (1.2, 2.6, 2.2)),
}
# Median and standard deviation of the logarithm.
PRIORS = {
    "r": (0.35, 0.4),
    "K": (1000.0, 0.6),
    "initial_depletion": (0.8, 0.25),
    "q": (1.0, 0.3),
    "process_variance": (0.12**2, 0.8),
    "observation_variance": (0.2**2, 0.8),
}


def simulated(history, design, rng):
    """A stock, its settings, and the true values of QUANTITIES."""
    has_default_priors = design != FROM_PRIORS
    truth = {name: rng.lognormal(np.log(median), sd) for name, (median, sd) in PRIORS.items()}
    if has_default_priors:
        truth["r"] = min(rng.lognormal(np.log(0.35), 0.7), 1.2)
        truth["initial_depletion"] = rng.uniform(0.4, 1.0)
    r, k, years = truth["r"], truth["K"], HISTORIES[history][0]
    pressure = np.interp(np.linspace(0, 2, years), (0, 1, 2), HISTORIES[history][1])
    expected, catches, values = truth["initial_depletion"] * k, [], []
    for level in pressure:
        biomass = expected * rng.lognormal(0, np.sqrt(truth["process_variance"]))
        values.append(
            truth["q"] * biomass * rng.lognormal(0, np.sqrt(truth["observation_variance"]))
        )
        if has_default_priors:
            followed = biomass if design == FOLLOWS_BIOMASS else values[-1] / truth["q"]
            catches.append(min(level * r / 2 * rng.lognormal(0, 0.15), 0.7) * followed)
        else:
            catches.append(level * PRIORS["r"][0] / 2 * values[-1])
        expected = max(biomass * (1 + r * (1 - biomass / k)) - catches[-1], 0.001 * k)
    index = Index("index", tuple(range(years)), tuple(values), (0.0,) * years, (0.0,) * years)
    priors = {n: {"dist": "lognormal", "median": m, "sd_log": sd} for n, (m, sd) in PRIORS.items()}
    stock = StockSettings(priors={} if has_default_priors else priors)
    return (
        StockSeries("stock", 0, tuple(catches), (index,)),
        stock,
        (r, k, r * k / 4, 2 * biomass / k, catches[-1] / biomass / (r / 2)),
    )


def fitted(series, stock, rng):
    model = StateSpaceModel(series, stock, "schaefer")
    with threadpool_limits(1):
        chains = sample_model(model, McmcSettings(), rng)
    return as_posterior(model, chains).quantities(series), chains


def ranks(design, number):
    """The share of draws under each true value."""
    history = list(HISTORIES)[number % len(HISTORIES)]
    rng = generator(number, "calibration")
    series, stock, truth = simulated(history, design, rng)
    draws, chains = fitted(series, stock, rng)
    below = {n: np.mean(draws[n] < value) for n, value in zip(QUANTITIES, truth, strict=True)}
    return {"history": history, "converged": chains.converged} | below


def coverage_table(table):
    covered = table[list(QUANTITIES)].apply(lambda rank: rank.between(0.025, 0.975))
    covered["converged"] = table["converged"]
    rows = 100 * covered.groupby(table["history"], sort=False).mean()
    rows.loc["all"] = 100 * covered.mean()
    return rows.round(1)


def repeated_seeds(number, repeats=12):
    """Variance of the mean and quantiles between seeds, over what the reported ESS implies."""
    history = list(HISTORIES)[number % len(HISTORIES)]
    series, stock, _ = simulated(history, FOLLOWS_BIOMASS, generator(number, "honesty"))
    fits = [fitted(series, stock, generator(seed, "repeat")) for seed in range(repeats)]
    rows = []
    for name in QUANTITIES:
        logs = [np.log(draws[name]).ravel() for draws, _ in fits]
        pooled, per_draw = np.concatenate(logs), np.mean([1 / c.ess[name] for _, c in fits])
        row = {"mean": np.var([x.mean() for x in logs], ddof=1) / (pooled.var() * per_draw)}
        for p in (0.025, 0.5, 0.975):
            shares = [np.mean(x < np.quantile(pooled, p)) for x in logs]
            row[f"{p:.1%} quantile"] = np.var(shares, ddof=1) / (p * (1 - p) * per_draw)
        rows.append(row)
    return pd.DataFrame(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=2000)
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.cores) as pool:
        for design in (FROM_PRIORS, FOLLOWS_INDEX, FOLLOWS_BIOMASS):
            count = options.stocks if design == FROM_PRIORS else options.stocks // 4
            table = pd.DataFrame(pool.map(partial(ranks, design), range(count)))
            print(f"\nCoverage of 95% intervals, {count} simulated stocks, {design}")
            print(coverage_table(table), flush=True)
            if design == FROM_PRIORS:
                tests = {n: round(stats.kstest(table[n], "uniform").pvalue, 2) for n in QUANTITIES}
                print(
                    "p-values for uniform ranks:",
                    {n: float(p) for n, p in tests.items()},
                    flush=True,
                )
        ratios = pd.concat(pool.map(repeated_seeds, range(max(4, options.stocks // 100))))
    print("\nVariance between seeds over that implied by the reported ESS (honest if at most 1)")
    print(ratios.mean().round(2).to_string())


if __name__ == "__main__":
    main()
