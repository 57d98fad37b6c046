"""Steady states of both interacting systems for 1,000 draws, against SciPy draw by draw."""

import time
from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.integrate import solve_ivp
from threadpoolctl import threadpool_limits

from shoal.interactions.illustrative import blanz_set, querou_set
from shoal.interactions.market.clearing import clear_market
from shoal.interactions.market.open_access import long_run
from shoal.interactions.market.optimum import social_optimum
from shoal.interactions.sectors.taxes import second_best

DRAWS = 1000
SCIPY_DRAWS = 20
LIMIT_SECONDS = 30


def scattered(model, names, rng):
    """Simulated draws: each named parameter gets a lognormal spread of 20%."""
    model = model[np.zeros(DRAWS, dtype=int)]
    values = {name: getattr(model, name) for name in names}
    return replace(model, **{n: v * rng.lognormal(0, 0.2, v.shape) for n, v in values.items()})


def timed(label, solve):
    started = time.process_time()
    result = solve()
    seconds = time.process_time() - started
    print(f"{label:<44}{seconds:6.2f} CPU s, {(result.cause == '').sum()} of {DRAWS} solved")
    for cause, count in Counter(result.cause[result.cause != ""]).items():
        print(f"    {count}: {cause}")
    return result, seconds


def scipy_long_run(model):
    def rates(_, log_stock):
        stock = np.exp(log_stock)[None]
        return ((model.growth(stock) - clear_market(model, stock).harvest) / stock)[0]

    start = np.log(0.7 * model.kappa[0])
    return np.exp(solve_ivp(rates, (0, 1000), start, "LSODA", rtol=1e-9, atol=1e-9).y[:, -1])


def main():
    rng = np.random.default_rng(1)
    sectors = scattered(querou_set("competition"), ("alpha", "a", "gamma", "theta", "cost"), rng)
    model = scattered(blanz_set("three_species"), ("r", "kappa", "nu", "cost", "sigma", "eta"), rng)
    started = time.process_time()
    clear_market(model[:1], model.kappa[:1])
    print(
        f"{'loading or compiling the market solver':<44}{time.process_time() - started:6.2f} CPU s"
    )

    start = 0.7 * model.kappa
    _, taxes = timed("two sectors: both states and five taxes", lambda: second_best(sectors))
    state, untaxed = timed("three species and gears: open access", lambda: long_run(model, start))
    _, optimum = timed("three species and gears: optimum", lambda: social_optimum(model, start))
    total = taxes + untaxed + optimum
    print(f"in all {total:.1f} CPU s on one core, {total / LIMIT_SECONDS:.2f} of {LIMIT_SECONDS} s")

    rows = np.flatnonzero((state.stock > 0).all(axis=1))[:SCIPY_DRAWS]
    started = time.process_time()
    ends = np.array([scipy_long_run(model[row : row + 1]) for row in rows])
    ratio = (time.process_time() - started) / len(rows) / (untaxed / DRAWS)
    difference = np.abs(ends / state.stock[rows] - 1).max()
    print(f"open access: {ratio:.0f} times as fast as solve_ivp, and within {difference:.0e} of it")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
