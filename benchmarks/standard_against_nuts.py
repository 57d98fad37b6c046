"""The standard model by Shoal and by NumPyro's NUTS: effective draws per CPU second, and agreement.

python benchmarks/standard_against_nuts.py FOLDER [STOCK ...] [--draws 10000] [--non-centred]

Each stock needs one index, measured at the start of the year, and positive catches. NUTS gets a
dense metric and starts at Shoal's medians. Warm-up is counted and compiling is left out. One
estimator gives each sampler's least effective size. Only this script needs numpyro.
"""

import argparse
import time
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
from numpyro.diagnostics import effective_sample_size
from threadpoolctl import threadpool_limits

from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.settings.stocks import McmcSettings, StockSettings
from shoal.stocks.selection import select_series
from shoal.stocks.state_space.model import StateSpaceModel
from shoal.stocks.state_space.sampling import as_posterior, sample_model

STOCK = StockSettings(priors={"mean_f_over_fmsy": {"median": 1, "sd_log": 1}})
PROBABILITIES = np.array([0.025, 0.25, 0.5, 0.75, 0.975])


def nuts_model(series, priors, floor, is_centred):
    """Written from docs/stock-models.md. Every sampled value is a logarithm."""
    logs = {}
    for name, prior in priors.items():
        if name != "mean_f_over_fmsy":
            low, high = np.log([prior.min, prior.max])
            if prior.median:
                centre = np.log(prior.median)
                density = dist.TruncatedNormal(centre, prior.sd_log, low=low, high=high)
            else:
                density = dist.Uniform(low, high)
            logs[name.partition("[")[0]] = numpyro.sample(name, density)
    value = {name: jnp.exp(log) for name, log in logs.items()}
    catch, (index,), shape = np.array(series.catch), series.indices, value["shape"]
    rho, sd = jnp.tanh(logs["autocorrelation_odds"] / 2), value["process_variance"] ** 0.5

    def predicted(state, catch):
        growth = value["fmsy"] * shape * -jnp.expm1((shape - 1) * state) / (shape - 1)
        return jnp.log(jnp.maximum(jnp.exp(state) * (1 + growth) - catch / value["K"], floor))

    if is_centred:
        state = numpyro.sample(
            "state", dist.ImproperUniform(dist.constraints.real, (), catch.shape)
        )
        error = state - jnp.r_[logs["initial_depletion"], predicted(state[:-1], catch[:-1])]
        later = dist.Normal(rho * error[:-1], sd * jnp.sqrt(1 - rho**2)).log_prob(error[1:])
        numpyro.factor("dynamics", dist.Normal(0, sd).log_prob(error[0]) + later.sum())
    else:

        def step(carried, year):
            error = rho * carried[1] + year[0]
            return (predicted(carried[0] + error, year[1]), error), carried[0] + error

        shocks = sd * numpyro.sample("shocks", dist.Normal().expand(catch.shape))
        shocks = shocks.at[1:].multiply(jnp.sqrt(1 - rho**2))
        _, state = jax.lax.scan(step, (logs["initial_depletion"], 0.0), (shocks, catch))
    walk = dist.Normal(0, value["harvest_variance"] ** 0.5)
    numpyro.factor("walk", walk.log_prob(jnp.diff(np.log(catch) - state)).sum())
    pressure = catch.sum() / (value["K"] * jnp.exp(state).sum()) / value["fmsy"]
    numpyro.factor("pressure", -0.5 * jnp.log(pressure) ** 2)
    seen = logs["q"] + logs["K"] + state[np.array(index.years) - series.first_year]
    noise = jnp.sqrt(value["observation_variance"] + np.log1p(np.square(index.cv)))
    numpyro.sample("index", dist.Normal(seen, noise), obs=np.log(index.values))
    numpyro.deterministic("depletion", state[-1])


def run_nuts(model, start, draws, is_centred):
    """CPU seconds, log draws (chain, draw) by name, and the share that diverged."""
    kernel = numpyro.infer.NUTS(
        partial(nuts_model, model.series, model.priors, model.evidence.floor, is_centred),
        dense_mass=True,
        target_accept_prob=0.9,
        init_strategy=numpyro.infer.init_to_value(values=start),
    )

    @jax.jit
    def sample(key):
        mcmc = numpyro.infer.MCMC(kernel, num_warmup=1000, num_samples=draws, progress_bar=False)
        mcmc.run(key, extra_fields=["diverging"])
        return mcmc.get_samples(group_by_chain=True), mcmc.get_extra_fields()["diverging"].mean()

    compiled = sample.lower(jax.random.PRNGKey(1)).compile()
    began = time.process_time()
    found, diverged = jax.block_until_ready(compiled(jax.random.PRNGKey(1)))
    return time.process_time() - began, {n: np.array(v) for n, v in found.items()}, diverged


def run_shoal(series, seed):
    """CPU seconds, the model, its log draws by name, and the median path."""
    began = time.process_time()
    model = StateSpaceModel(series, STOCK, "pella-tomlinson")
    with threadpool_limits(1):
        chains = sample_model(model, McmcSettings(), np.random.default_rng(seed))
    posterior = as_posterior(model, chains)
    seconds = time.process_time() - began
    logs = {
        n: np.log(posterior.value_of(n, series)) for n in (*model.coordinates.free, "depletion")
    }
    depletion = posterior.biomass[..., :-1] / posterior.parameters["K"][..., None]
    return seconds, model, logs, np.log(np.median(depletion, axis=(0, 1)))


def compare(series, draws, is_centred):
    run_shoal(series, seed=0)
    seconds, model, ours, path = run_shoal(series, seed=1)
    start = {name: np.median(logs) for name, logs in ours.items() if name != "depletion"}
    start |= {"state": path, "shocks": np.zeros(len(path))}
    nuts_seconds, theirs, diverged = run_nuts(model, start, draws, is_centred)
    sizes = pd.DataFrame(
        {name: [effective_sample_size(each[name]) for each in (ours, theirs)] for name in ours},
        index=["Shoal", "NUTS"],
    )
    rates = sizes.min(axis=1) / [seconds, nuts_seconds]
    print(f"\n{series.species}: last B/K {np.exp(path[-1]):.2f}; {diverged:.1%} of NUTS diverged")
    for name, cpu in zip(sizes.index, (seconds, nuts_seconds), strict=True):
        print(
            f"{name:6}{cpu:7.2f} s, ESS {sizes.loc[name].min():6.0f}, {rates[name]:6.0f} a second"
        )
    print(f"Shoal over NUTS: {rates['Shoal'] / rates['NUTS']:.0f}")
    print("Share of NUTS's draws under Shoal's quantiles, in standard errors from what is due:")
    for name, logs in ours.items():
        below = np.mean(theirs[name].reshape(-1, 1) < np.quantile(logs, PROBABILITIES), axis=0)
        error = np.sqrt(PROBABILITIES * (1 - PROBABILITIES) * (1 / sizes[name]).sum())
        print(f"  {name:32}", *(f"{z:5.1f}" for z in (below - PROBABILITIES) / error), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("stocks", nargs="*")
    parser.add_argument("--draws", type=int, default=10_000)
    parser.add_argument("--non-centred", action="store_true")
    options = parser.parse_args()
    numpyro.enable_x64()
    series = select_series(read_data(options.folder), Settings()).series
    for name in options.stocks or series:
        compare(series[name], options.draws, not options.non_centred)


if __name__ == "__main__":
    main()
