"""Do the stock fits' 95% intervals cover the truth, and is the effective size honest?

python benchmarks/calibration.py [--stocks 2000] [--cores 2] [--min-ess 4000] [DESIGN ...]

With truth drawn from the priors, an exact sampler covers 95% and gives uniform ranks: these are
the designs `standard` and `basic`. The others simulate a Schaefer stock and fit the defaults:

  biomass   catch follows the true biomass, as it mostly does at sea
  index     catch follows the observed index
  quota     catch is constant, and the stock declines
  light     F is 0.1 to 0.25 Fmsy; `light-stated` adds `exploitation: light`
  cpue      the index is catch over effort; `cpue-ignored` hides that from the model
  ess       the variance between seeds, over that which the reported effective size implies
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats
from threadpoolctl import threadpool_limits

from shoal.seeds import generator
from shoal.settings.stocks import DiagnosticSettings, McmcSettings, StockSettings
from shoal.stocks.alternatives import prior_tilts, priors_and_draws
from shoal.stocks.diagnostics.sensitivity import Reweighted, leaning_flags
from shoal.stocks.job import StockJob
from shoal.stocks.model_choice import resolved
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import Index, StockSeries
from shoal.stocks.state_space.model import StateSpaceModel
from shoal.stocks.state_space.sampling import as_posterior, sample_model

QUANTITIES = ("r", "fmsy", "K", "msy", "b_over_bmsy", "f_over_fmsy")
DESIGNS = [
    *("standard", "basic", "biomass", "index", "quota", "light", "light-stated"),
    *("cpue", "cpue-ignored", "ess"),
]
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


def stock_series(catches, values, effort=()):
    none = (0.0,) * len(values)
    index = Index("index", tuple(range(len(values))), tuple(values), none, none)
    index = replace(index, catch_share=1.0) if effort else index
    return StockSeries("stock", 0, tuple(catches), (index,), effort=effort)


def true_quantities(r, k, shape, biomass, catch):
    bmsy = k * shape ** (-1 / (shape - 1))
    return r, r / shape, k, r / shape * bmsy, biomass / bmsy, catch / biomass / (r / shape)


def from_standard_priors(years, rng):
    """The level of the log harvest rate is flat, and rejection imposes the prior on its mean."""
    stock, k = StockSettings(priors={"mean_f_over_fmsy": {"median": 1, "sd_log": 1}}), 1000.0
    priors = stock_priors(stock_series([1.0] * 3, [1.0] * 3), stock, "pella-tomlinson")
    draws = {n: np.exp(log_prior(p).quantile(rng.random(5000))) for n, p in priors.items()}
    for truth in pd.DataFrame(draws).to_dict("records"):
        shape, r = truth["shape"], truth["fmsy"] * truth["shape"]
        rho, sd = 1 - 2 / (1 + truth["autocorrelation_odds"]), truth["process_variance"] ** 0.5
        walk = np.cumsum(rng.normal(0, truth["harvest_variance"] ** 0.5, years))
        harvest = np.exp(rng.uniform(-14, 3) + walk - walk.mean())
        expected, error, biomass = truth["initial_depletion"] * k, rng.normal(0, sd), []
        for rate in harvest:
            biomass.append(now := expected * np.exp(error))
            growth = r * (1 - (now / k) ** (shape - 1)) / (shape - 1)
            expected = max(now * (1 + growth - rate), 0.001 * k)
            error = rho * error + rng.normal(0, sd * np.sqrt(1 - rho**2))
        catches, noise = harvest * biomass, truth["observation_variance[index]"] ** 0.5
        pressure = catches.sum() / sum(biomass) / truth["fmsy"]
        values = biomass * rng.lognormal(0, noise, years)
        # Under a 50-fold fall the floor is the usual one. Choosing by the data biases nothing.
        if rng.random() < np.exp(-0.5 * np.log(pressure) ** 2) and np.ptp(np.log(values)) < 3.9:
            series = stock_series(catches, values)
            own = stock_priors(series, stock, "pella-tomlinson")
            if own["K"].min < k < own["K"].max and own["q[index]"].min < 1 < own["q[index]"].max:
                return series, stock, true_quantities(r, k, shape, biomass[-1], catches[-1])
    raise RuntimeError("no simulated stock was accepted")


def simulated(history, design, rng):
    """A stock, its settings, and the true values of QUANTITIES."""
    (years, levels), (kind, _, variant) = HISTORIES[history], design.partition("-")
    if design == "standard":
        return from_standard_priors(years, rng)
    truth = {name: rng.lognormal(np.log(median), sd) for name, (median, sd) in PRIORS.items()}
    if design != "basic":
        truth["r"] = min(rng.lognormal(np.log(0.35), 0.7), 1.2)
        truth["initial_depletion"] = rng.uniform(0.7 if kind in ("light", "quota") else 0.4, 1.0)
    r, k, q, noise = truth["r"], truth["K"], truth["q"], truth["observation_variance"] ** 0.5
    levels = rng.uniform(0.1, 0.25, 3) if kind == "light" else levels
    pressure = np.interp(np.linspace(0, 2, years), (0, 1, 2), levels)
    effort, quota = pressure * rng.lognormal(0, 0.15, years), rng.uniform(0.9, 1.2) * r * k / 4
    expected, catches, values = truth["initial_depletion"] * k, [], []
    for level, rate in zip(pressure, effort * r / 2, strict=True):
        biomass = expected * rng.lognormal(0, np.sqrt(truth["process_variance"]))
        values.append(q * biomass * rng.lognormal(0, noise))
        if kind == "basic":  # which is exact only if catch depends on nothing but what is seen
            catches.append(level * PRIORS["r"][0] / 2 * values[-1])
        elif kind == "quota":
            catches.append(min(quota * rng.lognormal(0, 0.03), 0.6 * biomass))
        else:
            catches.append(
                min(rate, 0.7) * (values[-1] / q if kind in ("index", "cpue") else biomass)
            )
        expected = max(biomass * (1 + r * (1 - biomass / k)) - catches[-1], 0.001 * k)
    stock = StockSettings(exploitation="light" if variant == "stated" else "typical")
    if design == "basic":
        priors = {name: {"median": median, "sd_log": sd} for name, (median, sd) in PRIORS.items()}
        stock = StockSettings(model="basic", priors=priors)
    series = stock_series(
        catches, values, tuple(np.divide(catches, values)) if design == "cpue" else ()
    )
    return series, stock, true_quantities(r, k, 2.0, biomass, catches[-1])


def fitted(series, stock, min_ess, rng):
    model = StateSpaceModel(series, stock, "schaefer" if stock.model else "pella-tomlinson")
    with threadpool_limits(1):
        chains = sample_model(model, McmcSettings(min_ess=min_ess, max_steps=min_ess * 5), rng)
    return as_posterior(model, chains), chains


def is_warned(series, stock, posterior):
    """Whether the fit is flagged as leaning on the prior on fishing pressure."""
    job = StockJob(series, resolved(stock), McmcSettings(), DiagnosticSettings(), 0)
    pairs, draws = priors_and_draws(job, posterior), Reweighted(posterior.quantities(series))
    return any(leaning_flags(series.species, draws, prior_tilts(pairs), pairs))


def ranks(design, min_ess, number):
    """The share of draws under each true value, and the log error of the median."""
    history = list(HISTORIES)[number % len(HISTORIES)]
    rng = generator(number, "calibration")
    series, stock, truth = simulated(history, design, rng)
    posterior, chains = fitted(series, stock, min_ess, rng)
    draws, warned = posterior.quantities(series), is_warned(series, stock, posterior)
    row = {"history": history, "converged": chains.converged, "warned": warned}
    for name, value in zip(QUANTITIES, truth, strict=True):
        row |= {
            name: np.mean(draws[name] < value),
            f"{name} error": np.log(np.median(draws[name]) / value),
        }
    return row


def coverage_table(table):
    covered = table[list(QUANTITIES)].apply(lambda rank: rank.between(0.025, 0.975))
    covered = covered.join(table[["converged", "warned"]])
    rows = 100 * covered.groupby(table["history"], sort=False).mean()
    rows.loc["all"] = 100 * covered.mean()
    errors = table[[f"{name} error" for name in QUANTITIES]].set_axis(QUANTITIES, axis=1)
    rows.loc["median log error"], rows.loc["mean absolute"] = errors.median(), errors.abs().mean()
    return rows.round(2).to_string(na_rep="")


def repeated_seeds(min_ess, number, repeats=12):
    """Variance of the mean and quantiles between seeds, over what the reported ESS implies."""
    history = list(HISTORIES)[number % len(HISTORIES)]
    series, stock, _ = simulated(history, "biomass", generator(number, "honesty"))
    fits = [fitted(series, stock, min_ess, generator(seed, "repeat")) for seed in range(repeats)]
    rows = []
    for name in QUANTITIES:
        logs = [np.log(posterior.quantities(series)[name]).ravel() for posterior, _ in fits]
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
    parser.add_argument("--min-ess", type=int, default=4000)
    parser.add_argument("designs", nargs="*", default=DESIGNS)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.cores) as pool:
        for design in options.designs:
            if design == "ess":
                stocks = range(max(4, options.stocks // 100))
                ratios = pd.concat(pool.map(partial(repeated_seeds, options.min_ess), stocks))
                print("\nVariance between seeds over that implied by the ESS (honest if at most 1)")
                print(ratios.mean().round(2).to_string())
                continue
            rank = partial(ranks, design, options.min_ess)
            table = pd.DataFrame(pool.map(rank, range(options.stocks)))
            print(f"\n{design}: coverage of 95% intervals, {options.stocks} simulated stocks")
            print(coverage_table(table), flush=True)
            if design in ("standard", "basic"):
                tests = [
                    f"{stats.kstest(table[name], 'uniform').pvalue:.2f}" for name in QUANTITIES
                ]
                print("p-values for uniform ranks:", *tests, flush=True)


if __name__ == "__main__":
    main()
