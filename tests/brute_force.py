"""Equilibria written out afresh, and their optima by exhaustive search."""

import numpy as np

from shoal.policy.fishery import Fishery

SHAPES = {
    "logistic": lambda rng, size: np.full(size, 2.0),
    "gompertz": lambda rng, size: np.ones(size),
    "mixed": lambda rng, size: rng.choice([0.3, 0.8, 1.0, 1.3, 1.7, 2.0, 2.5, 6.0], size),
}


def random_fishery(seed, shapes, draws=40, species=5, background=False):
    """Species of similar worth whose fragility differs widely, which gives several peaks."""
    rng, size = np.random.default_rng(seed), (draws, species)
    r, q, price = (
        10 ** rng.uniform(-1, 0, size),
        10 ** rng.uniform(-2, 0, size),
        rng.uniform(1, 3, size),
    )
    k = rng.uniform(1, 2, size) / r
    cost = (price * q * k).sum(axis=1) * rng.choice([0, 1e-3, 0.01, 0.3, 1.2], draws)
    others = r * rng.choice([0, 0.1, 0.6, 1.3], size) * background
    return Fishery.of(
        r, k, q * (rng.random(size) > 0.1), price, cost, SHAPES[shapes](rng, size), others
    )


def biomass(fishery, draw, efforts):
    """(effort, species)."""
    columns = []
    for r, k, m, q, b in zip(
        *(getattr(fishery, name)[draw] for name in ("r", "K", "shape", "q", "background")),
        strict=True,
    ):
        u = (q * efforts + b) / r
        columns.append(
            k * (np.exp(-u) if m == 1 else np.maximum(1 - (m - 1) * u, 0) ** (1 / (m - 1)))
        )
    return np.column_stack(columns)


def fleet_catch(fishery, draw, efforts):
    return biomass(fishery, draw, efforts) * fishery.q[draw] * efforts[:, None]


def total_catch(fishery, draw, efforts):
    others = biomass(fishery, draw, efforts) @ fishery.background[draw]
    return fleet_catch(fishery, draw, efforts).sum(axis=1) + others


def profit(fishery, draw, efforts):
    return fleet_catch(fishery, draw, efforts) @ fishery.price[draw] - fishery.cost[draw] * efforts


def search(function, top=1e4):
    """The best effort up to `top`, its height, and how many peaks a fine grid shows."""
    efforts = np.r_[0, np.geomspace(1e-8, 1, 6000)] * top
    values = function(efforts)
    peaks = np.count_nonzero((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:]))
    for _ in range(3):
        at = values.argmax()
        efforts = np.linspace(efforts[max(at - 1, 0)], efforts[min(at + 1, len(efforts) - 1)], 101)
        values = function(efforts)
    return efforts[values.argmax()], values.max(), peaks
