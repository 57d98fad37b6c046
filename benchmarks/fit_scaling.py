"""CPU time and peak memory of the fits at ten times the years, indices or stocks.

python benchmarks/fit_scaling.py

Stocks are simulated, and fitted by both methods with every diagnostic. Memory is what the fit
allocates, beyond the loaded libraries.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from shoal.settings import Settings
from shoal.stocks.fit import fit_stock
from shoal.stocks.job import StockJob
from shoal.stocks.series.observations import Index, StockSeries
from shoal.stocks.store import save_fit

CASES = {"base": (30, 1, 3), "years": (300, 1, 3), "indices": (30, 10, 3), "stocks": (30, 1, 30)}


def simulated_job(years, indices, seed):
    rng, biomass, catches, sizes = np.random.default_rng(seed), 1000.0, [], []
    for year in range(years):
        biomass *= rng.lognormal(0, 0.08)
        sizes.append(biomass)
        catches.append(0.2 * (1 - 0.8 * np.cos(year / 5)) * biomass)
        biomass += 0.4 * biomass * (1 - biomass / 1000) - catches[-1]
    none = (0.0,) * years
    series = tuple(
        Index(
            f"index {n}",
            tuple(range(years)),
            tuple(sizes * rng.lognormal(0, 0.2, years)),
            none,
            none,
        )
        for n in range(indices)
    )
    default = Settings()
    stock = StockSeries(f"stock {seed}", 0, tuple(catches), series)
    return StockJob(stock, default.for_stock(""), default.mcmc, default.diagnostics, 1)


def fit_all(years, indices, stocks):
    """CPU seconds, and how many stocks converged."""
    start, converged = time.process_time(), 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(stocks):
            fit = fit_stock(simulated_job(years, indices, seed))
            save_fit(fit, Path(folder))
            converged += fit.tables["diagnostics"]["verdict"].iloc[0] == "pass"
    return time.process_time() - start, converged


def main():
    fit_all(30, 1, 1)
    base = None
    for name, case in CASES.items():
        seconds, converged = fit_all(*case)
        tracemalloc.start()
        fit_all(*case)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        base = base or (seconds, megabytes)
        print(
            f"{name:8} {case}: {seconds:5.1f} s (x{seconds / base[0]:.1f}), {megabytes:4.0f} MB "
            f"(x{megabytes / base[1]:.1f}), {converged} of {case[2]} converged",
            flush=True,
        )


if __name__ == "__main__":
    main()
