"""Effective draws per CPU second on albacore, against JAGS and NumPyro's NUTS.

python benchmarks/sampler_speed.py ALBACORE_FOLDER

All three sample the exact posterior of Meyer and Millar's (1999) model, with warm-up counted and
compiling left out. One estimator gives each sampler's least effective size over the parameters
and the last depletion. Only this script needs the peers: the `jags` program and numpyro.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from numpyro.diagnostics import effective_sample_size
from threadpoolctl import threadpool_limits

from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.settings.stocks import McmcSettings, StockSettings
from shoal.stocks.selection import select_series
from shoal.stocks.state_space.model import StateSpaceModel
from shoal.stocks.state_space.sampling import as_posterior, sample_model

PRIORS = {
    "r": {"dist": "lognormal", "median": 0.2516, "sd_log": 0.51, "min": 0.01, "max": 1.2},
    "K": {"dist": "lognormal", "median": 154.92, "sd_log": 0.5157, "min": 10, "max": 1000},
    "q": {"dist": "log_uniform", "min": 0.01, "max": 2},
    "process_variance": {"dist": "inverse_gamma", "shape": 3.785518, "scale": 0.010223},
    "observation_variance": {"dist": "inverse_gamma", "shape": 1.708603, "scale": 0.008613854},
}
JAGS_NODES = ("r", "K", "log_q", "process_precision", "observation_precision", "last_state")


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_shoal(series, min_ess, seed):
    """CPU seconds, and log draws (chain, draw) with r first."""
    start = time.process_time()
    model = StateSpaceModel(
        series, StockSettings(model="basic", initial="K", priors=PRIORS), "schaefer"
    )
    with threadpool_limits(1):
        chains = sample_model(model, McmcSettings(min_ess=min_ess), np.random.default_rng(seed))
    posterior = as_posterior(model, chains)
    seconds = time.process_time() - start
    values = [draws for draws in posterior.parameters.values() if draws.std() > 0]
    return seconds, np.log([*values, posterior.biomass[..., -2] / posterior.parameters["K"]])


def run_jags(catch, log_index):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        vectors = {"catch": catch, "log_index": log_index}
        lines = [f'"{key}" <- c({", ".join(map(str, v))})' for key, v in vectors.items()]
        (folder / "data").write_text("\n".join([*lines, f'"years" <- {len(catch)}']))
        (folder / "start").write_text('"r" <- 0.3\n"K" <- 300\n"log_q" <- -1.5\n')
        model = Path(__file__).with_name("albacore.jags").resolve()
        script = [f'model in "{model}"', 'data in "data"', "compile", 'parameters in "start"']
        script += ["initialize", "update 5000", *(f"monitor {n}, thin(10)" for n in JAGS_NODES)]
        (folder / "script").write_text("\n".join([*script, "update 200000", "coda *", "exit\n"]))
        start = children_cpu()
        subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
        seconds = children_cpu() - start
        draws = np.loadtxt(folder / "CODAchain1.txt")[:, 1].reshape(len(JAGS_NODES), 1, -1)
    draws[[0, 1, 3, 4]] = np.log(draws[[0, 1, 3, 4]])
    return seconds, draws


def centred_model(catch, log_index):
    log_r = numpyro.sample("r", dist.Normal(-1.38, 0.51))
    log_k = numpyro.sample("K", dist.Normal(5.042905, 0.5157))
    log_q = numpyro.sample("q", dist.ImproperUniform(dist.constraints.real, (), ()))
    process = numpyro.sample("process", dist.InverseGamma(3.785518, 0.010223))
    observation = numpyro.sample("observation", dist.InverseGamma(1.708603, 0.008613854))
    state = numpyro.sample("state", dist.ImproperUniform(dist.constraints.real, (), catch.shape))
    before = jnp.exp(state[:-1])
    left = before * (1 + jnp.exp(log_r) * (1 - before)) - catch[:-1] / jnp.exp(log_k)
    expected = jnp.concatenate([jnp.zeros(1), jnp.log(jnp.maximum(left, 0.001))])
    numpyro.factor("dynamics", dist.Normal(expected, process**0.5).log_prob(state).sum())
    numpyro.sample("index", dist.Normal(log_q + log_k + state, observation**0.5), obs=log_index)


def run_nuts(catch, log_index):
    """The priors' bounds are left out, since the posterior does not reach them."""
    numpyro.enable_x64()
    guess = {"r": -1.2, "K": 5.6, "q": -1.4, "process": 0.003, "observation": 0.01}
    strategy = numpyro.infer.init_to_value(values=guess | {"state": log_index - log_index[0]})
    kernel = numpyro.infer.NUTS(centred_model, dense_mass=True, init_strategy=strategy)

    @jax.jit
    def sample(key):
        mcmc = numpyro.infer.MCMC(kernel, num_warmup=1000, num_samples=50_000, progress_bar=False)
        mcmc.run(key, jnp.array(catch), jnp.array(log_index))
        return mcmc.get_samples()

    compiled = sample.lower(jax.random.PRNGKey(1)).compile()
    start = time.process_time()
    found = jax.block_until_ready(compiled(jax.random.PRNGKey(1)))
    seconds = time.process_time() - start
    logs = [found[n] for n in ("r", "K", "q")] + [
        np.log(found[n]) for n in ("process", "observation")
    ]
    return seconds, np.array([*logs, found["state"][:, -1]])[:, None]


def start_up(folder):
    """Wall seconds of --help, and of `shoal fit` without and with compiled code at hand."""
    with tempfile.TemporaryDirectory() as scratch:
        fit = ["fit", folder, "--out", f"{scratch}/out", "--cores", "1"]
        environment = os.environ | {"NUMBA_CACHE_DIR": scratch}
        for label, arguments in (("--help", ["--help"]), ("first fit", fit), ("later fit", fit)):
            start, command = time.perf_counter(), [sys.executable, "-m", "shoal", *arguments]
            subprocess.run(command, cwd=scratch, env=environment, check=True, capture_output=True)
            print(f"shoal {label}: {time.perf_counter() - start:.2f} s")


def main():
    folder = str(Path(sys.argv[1]).resolve())
    (series,) = select_series(read_data(folder), Settings()).series.values()
    data = np.array(series.catch), np.log(series.indices[0].values)
    run_shoal(series, 4000, seed=0)
    runs = {
        "JAGS": [run_jags(*data)],
        "NumPyro NUTS": [run_nuts(*data)],
        "Shoal, min_ess 4,000": [run_shoal(series, 4000, seed) for seed in range(10)],
        "Shoal, min_ess 13,000": [run_shoal(series, 13_000, seed) for seed in range(10)],
        "Shoal, min_ess 40,000": [run_shoal(series, 40_000, seed) for seed in range(5)],
    }
    rates = {}
    print(f"{'':24}{'CPU s':>8}{'ESS':>8}{'ESS/s':>9}{'x JAGS':>8}{'x NUTS':>8}{'median r':>10}")
    for name, repeats in runs.items():
        seconds = np.mean([run[0] for run in repeats])
        ess = np.mean([min(map(effective_sample_size, logs)) for _, logs in repeats])
        rates[name] = ess / seconds
        ratios = [rates[name] / rates.get(peer, np.nan) for peer in ("JAGS", "NumPyro NUTS")]
        r = np.exp(np.median(repeats[0][1][0]))
        print(
            f"{name:24}{seconds:8.3f}{ess:8.0f}{rates[name]:9.0f}"
            f"{ratios[0]:8.0f}{ratios[1]:8.1f}{r:10.3f}"
        )
    start_up(folder)


if __name__ == "__main__":
    main()
