"""MMSY, MMEY and a 50-point path of risk aversion for 10,000 draws of 13 species.

The yardstick solves one draw at a time with scipy: it scans the slope on a grid once for each
objective, shares that scan among the levels of risk aversion, and refines every peak with brentq.
It is timed on a sample of the draws, and must give the same efforts. Times are CPU seconds.
"""

import resource
import time

import numpy as np
from scipy.optimize import brentq

from shoal.policy.fishery import Fishery
from shoal.policy.optima import mmey, mmsy
from shoal.policy.risk import Risk, risk_averse_mmey
from shoal.simulation import simulate_fishery

DRAWS, SPECIES, SAMPLE, COST = 10_000, 13, 100, 7.55
RISK, AVERSIONS = Risk.of((0.2 * COST) ** 2), np.geomspace(1e-7, 1e-3, 50)


def posterior(draws, shape):
    """Lognormal draws around the simulated example's stocks; no shape means one for each draw."""
    truth = simulate_fishery(species=SPECIES)["truth"].query("species != ''")
    stocks = truth.pivot(index="species", columns="quantity", values="value")
    rng = np.random.default_rng(1)
    r, k, q, shapes = rng.lognormal(0, 0.3, (4, draws, SPECIES))
    r, k, q = (noise * stocks[name].to_numpy() for noise, name in ((r, "r"), (k, "K"), (q, "q")))
    return Fishery.of(r, k, q, stocks["price"], COST, shape or 1.5 * shapes)


def with_shoal(fishery):
    path = risk_averse_mmey(fishery, RISK, AVERSIONS)
    return np.column_stack([mmsy(fishery), mmey(fishery), path])


def with_scipy(r, k, q, price, shape):
    rate, bend = q / r, shape - 1
    is_logistic, is_gompertz = np.all(shape == 2), np.all(shape == 1)

    def depletion_and_slope(effort):
        u = rate * effort
        if is_gompertz:
            left = np.exp(-u)
            return left, left * (1 - u)
        if is_logistic:
            return np.maximum(1 - u, 0), (1 - 2 * u) * (u < 1)
        room = np.maximum(1 - bend * u, 1e-300)
        left = room ** (1 / bend) * (room > 1e-300)
        return left, left * (1 - shape * u) / room

    e_msy, collapse = 1 / (shape * rate), 1 / (bend * rate)[bend > 0]
    near = np.outer(collapse, [0.99, 1 - 1e-9, 1 + 1e-9]).ravel()
    grid = np.sort(np.r_[0, np.geomspace(e_msy.min() / 10, 1.01 * e_msy.max(), 100), near])
    slopes = depletion_and_slope(grid[:, None])[1]

    def best(weights, scanned, cost, penalty):
        def slope(effort):
            return depletion_and_slope(effort)[1] @ weights - cost - penalty * effort

        def height(effort):
            return effort * (depletion_and_slope(effort)[0] @ weights - cost - penalty * effort / 2)

        is_rising = scanned - cost - penalty * grid > 0
        brackets = np.flatnonzero(is_rising[:-1] & ~is_rising[1:])
        peaks = [brentq(slope, grid[at], grid[at + 1], rtol=1e-10) for at in brackets]
        return max(peaks, key=height, default=0.0) if len(peaks) != 1 else peaks[0]

    by_weight, by_value = q * k, price * q * k
    scanned = slopes @ by_value
    path = [best(by_value, scanned, COST, level * RISK.cost_var) for level in (0, *AVERSIONS)]
    return [best(by_weight, slopes @ by_weight, 0, 0), *path]


def timed(function, *arguments):
    """The result, and the least time of three runs."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        result = function(*arguments)
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def main():
    print("growth           Shoal   scipy   ratio  efforts agree  10 x draws")
    for name, shape in (("Schaefer", 2.0), ("Fox", 1.0), ("Pella-Tomlinson", None)):
        fishery = posterior(DRAWS, shape)
        efforts, seconds = timed(with_shoal, fishery)
        arrays = (fishery.r, fishery.K, fishery.q, fishery.price, fishery.shape)
        sample = [np.ascontiguousarray(values[:SAMPLE]) for values in arrays]
        expected, sample_seconds = timed(lambda *a: list(map(with_scipy, *a)), *sample)
        slow = sample_seconds * DRAWS / SAMPLE
        agreeing = np.isclose(efforts[:SAMPLE], expected, rtol=1e-8, atol=0).mean()
        _, tenfold = timed(with_shoal, posterior(10 * DRAWS, shape))
        print(
            f"{name:15} {seconds:5.2f}s {slow:6.1f}s {slow / seconds:6.0f}x {agreeing:14.2%} "
            f"{tenfold / seconds:10.1f}x"
        )
    print(f"n log n allows {10 * np.log(10 * DRAWS) / np.log(DRAWS):.1f}x")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"peak memory, with {10 * DRAWS:,} draws: {peak:.0f} MB")


if __name__ == "__main__":
    main()
