"""Sampling a state-space model."""

import numpy as np

from shoal.settings.stocks import McmcSettings
from shoal.stocks.mcmc.ensemble import WALKERS, Ensemble
from shoal.stocks.mcmc.sampler import Chains, Goal, sample
from shoal.stocks.mcmc.standard_moves import StandardEnsemble
from shoal.stocks.mcmc.warmup import warm_up
from shoal.stocks.posterior import Posterior
from shoal.stocks.state_space.model import StateSpaceModel


def sample_model(model: StateSpaceModel, mcmc: McmcSettings, rng: np.random.Generator) -> Chains:
    """Independent ensembles, each with its own warm-up, run until they meet the settings."""
    kind = StandardEnsemble if mcmc.moves == "emcee" else Ensemble
    ensembles = [warmed_ensemble(model, stream, kind) for stream in rng.spawn(mcmc.ensembles)]
    return sample(ensembles, Goal(mcmc.min_ess, mcmc.max_steps), rng)


def warmed_ensemble(
    model: StateSpaceModel, rng: np.random.Generator, kind: type[Ensemble] = Ensemble
) -> Ensemble:
    """Walkers that have found the posterior, starting from the priors."""
    start = model.dispersed_start(WALKERS * max(2, model.joint_dim**2 // 24), rng)
    return kind(model, *warm_up(model, start, rng), rng)


def as_posterior(model: StateSpaceModel, chains: Chains) -> Posterior:
    """The chains in the order in which they are stored."""
    parameters = {n: by_chain(values) for n, values in model.parameters(chains.points).items()}
    paths = np.ascontiguousarray(chains.paths.transpose(1, 3, 2, 0))
    return model.posterior(parameters, paths.reshape(*parameters["K"].shape, -1))


def by_chain(draws: np.ndarray) -> np.ndarray:
    """(..., ensemble, step, walker) as (..., chain, draw), each walker's steps in a row."""
    return draws.swapaxes(-1, -2).reshape(*draws.shape[:-2], -1)


def by_walker(draws: np.ndarray) -> np.ndarray:
    """The inverse of `by_chain`."""
    return draws.reshape(*draws.shape[:-1], WALKERS, -1).swapaxes(-1, -2)
