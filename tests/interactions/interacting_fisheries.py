"""Random fisheries with interacting species, and the illustrative ones."""

import numpy as np

from shoal.interactions.market.model import MarketModel
from shoal.interactions.sectors.model import Sectors


def log_uniform(rng, low, high, size):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def random_sectors(count, seed):
    """Competition, mutualism and predation, with every regime among them."""
    rng, pairs = np.random.default_rng(seed), (count, 2)
    a = log_uniform(rng, 0.5, 2, pairs)
    return Sectors(
        alpha=rng.uniform(-0.1, 1.2, pairs),
        a=a,
        gamma=a * rng.uniform(-0.9, 0.9, pairs),
        theta=log_uniform(rng, 0.5, 2, pairs),
        price=log_uniform(rng, 0.7, 8, pairs),
        cost=log_uniform(rng, 0.1, 1.2, pairs),
        delta=rng.uniform(0.02, 0.2, count),
    )


def random_fishery(count, species, gears, seed):
    rng, each = np.random.default_rng(seed), (count, species)
    own = np.arange(species)
    gamma = rng.uniform(-0.15, 0.5, (*each, species)) / max(1, species - 1)
    gamma[:, own, own] = 1
    nu = rng.random((*each, gears)) ** 2 * (rng.random((*each, gears)) > 0.3)
    nu[:, own, own % gears] += 0.3
    return MarketModel(
        r=log_uniform(rng, 0.4, 1.2, each),
        kappa=log_uniform(rng, 0.5, 2, each),
        x_min=np.zeros(each),
        gamma=gamma,
        chi=rng.uniform(0.8, 1, each),
        nu=nu,
        cost=log_uniform(rng, 0.5, 2, (count, gears)),
        alpha=log_uniform(rng, 0.1, 0.6, count),
        eta=log_uniform(rng, 0.7, 3, count),
        sigma=log_uniform(rng, 0.5, 8, count),
        beta=rng.dirichlet(np.full(species, 6.0), count),
        rho=rng.uniform(0.03, 0.1, count),
    )


def utility(model, quantity):
    """The defining formula for one draw, written apart from the package's."""
    (alpha,), (eta,), (sigma,) = model.alpha, model.eta, model.sigma
    index = (model.beta[0] @ quantity ** (1 - 1 / sigma)) ** (sigma / (sigma - 1))
    return alpha * eta / (eta - 1) * index ** (1 - 1 / eta)
