"""Finding a posterior by adaptive importance sampling (Cappé et al. 2008), and tuning the moves."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from shoal.arrays import Floats
from shoal.stocks.mcmc.mixture import Mixture, single_component
from shoal.stocks.mcmc.noise import fill_with_normals
from shoal.stocks.mcmc.target import Target

MAX_APPROACH_STEPS = 40
MAX_COMPONENTS = 12
MIN_POSSIBLE = 20
MODE_STEPS = (1, 2, 3, 5, 9)
MAX_FAR_POINTS, STICKY_LOG_WEIGHT = 8, 2.5
PROBES, BAD_LOSS = 256, 2.0


@dataclass(frozen=True)
class Tuning:
    """The settings of the moves. None of them changes what the chain converges to.

    `refresh` is the usual Crank-Nicolson step of the shocks, and `reach` that of the points in a
    local move. A global move draws fresh points from the mixture.
    """

    mixture: Mixture
    mode_steps: int = 5
    refresh: float = 1.0
    reach: float = 0.6
    local_share: float = 0.3
    far_points: tuple[Floats, ...] = ()

    def proposal(self) -> Mixture:
        """The mixture with wide tails, which also reaches the `far_points`."""
        return reduce(Mixture.reaching, self.far_points, self.mixture).with_wide_tails()


@dataclass(frozen=True)
class Population:
    """Points (dim, count) with their shocks (shock, count), and log importance weights."""

    points: Floats
    shocks: Floats
    log_weights: Floats

    def chosen(self, count: int, rng: np.random.Generator) -> "Population":
        """`count` members, picked by weight without replacement (the Gumbel trick)."""
        ranking = np.argsort(-(self.log_weights + rng.gumbel(size=len(self.log_weights))))
        best = np.resize(ranking[: min(count, np.isfinite(self.log_weights).sum())], count)
        return Population(self.points.take(best, 1), self.shocks.take(best, 1), np.zeros(count))


def warm_up(target: Target, start: Floats, rng: np.random.Generator) -> tuple[Tuning, Population]:
    """Move from dispersed points (dim, count) to the posterior, in tempered steps."""
    joint, count = target.joint_dim, start.shape[1]
    # The rows that Gibbs steps update are the same for all points, and follow the best.
    tuning, rest = Tuning(single_component(start[:joint])), np.median(start[joint:], axis=1)
    for step in range(MAX_APPROACH_STEPS):
        population = _proposed(target, tuning.mixture, rest, tuning.mode_steps, count, rng)
        if np.isfinite(population.log_weights).sum() < MIN_POSSIBLE:
            count = min(2 * count, 32 * start.shape[1])  # hard bounds have left too few
            if step < MAX_APPROACH_STEPS // 4:
                continue
        weights, power = tempered(population.log_weights, start.shape[1] / 8)
        tuning = Tuning(tuning.mixture.refitted(population.points[:joint], weights, steps=2))
        if len(rest):
            rest = _gibbs_median(target, population.chosen(32, rng), tuning.mode_steps, rng)
        if power == 1 or (step >= 9 and power > 0.4):
            break
    tuning = with_noise_measured(target, tuning, population.chosen(PROBES, rng).points, 1, rng)
    proposal = tuning.mixture.with_wide_tails()
    population = _proposed(target, proposal, rest, tuning.mode_steps, 4 * count, rng)
    return with_mixture_refitted(tuning, population, 1.0, rng), population


def _gibbs_median(
    target: Target, members: Population, mode_steps: int, rng: np.random.Generator
) -> Floats:
    points, paths = (
        members.points,
        target.log_density(members.points, members.shocks, mode_steps)[1],
    )
    points = target.gibbs_step(points, paths, mode_steps, rng)[0]
    return np.median(points[target.joint_dim :], axis=1)


def with_noise_measured(
    target: Target, tuning: Tuning, points: Floats, min_steps: int, rng: np.random.Generator
) -> Tuning:
    """The fewest mode steps that do nearly as well as any, and a shock step to suit them."""
    shocks = rng.standard_normal((target.shock_count, points.shape[1]))

    def log_density(shocks: Floats, mode_steps: int) -> Floats:
        return np.maximum(target.log_density(points, shocks, mode_steps)[0], -1e100)

    logs = np.array([log_density(shocks, steps) for steps in MODE_STEPS])
    # All have the same mean weight, so a lower log weight means more uneven weights. Where too
    # few steps fail badly, walkers never arrive, so one such point is enough to ask for more.
    loss = np.clip(logs[-1] - logs, -BAD_LOSS, BAD_LOSS)
    is_enough = (loss.mean(axis=1) < 0.05) & (loss.max(axis=1) < BAD_LOSS)
    best = int(np.argmax(is_enough & (np.array(MODE_STEPS) >= min_steps)))
    again = log_density(rng.standard_normal(shocks.shape), MODE_STEPS[best])
    noise = np.sqrt(np.mean(np.minimum((again - logs[best]) ** 2, 100.0)) / 2)
    return replace(tuning, mode_steps=MODE_STEPS[best], refresh=float(1 / max(noise, 0.1)))


def with_mixture_refitted(
    tuning: Tuning, population: Population, independence: float, rng: np.random.Generator
) -> Tuning:
    """Refit, with as many components as the population supports.

    `independence` is the share of its members that count as independent.
    """
    points, mixture = population.points[: tuning.mixture.dim], tuning.mixture
    weights, _ = tempered(population.log_weights, points.shape[1] / 16)
    dim, effective = len(points), independence / np.sum(weights**2)
    supported = int(min(effective / (1.5 * dim * (dim + 3)), MAX_COMPONENTS))
    if supported < max(2, 1.5 * len(mixture.share)):
        return replace(tuning, mixture=mixture.refitted(points, weights, steps=4))
    centres = points.take(rng.choice(len(weights), supported, replace=False, p=weights), 1)
    return replace(tuning, mixture=mixture.split(centres).refitted(points, weights, steps=10))


def with_far_points(tuning: Tuning, points: Floats, log_density: Floats) -> Tuning:
    """Reach for the posterior draws (dim, count) that the proposal covers worst.

    A walker stays at a point for about as many steps as the posterior's density there exceeds the
    proposal's. A fit to all draws neglects thin arms, whose few walkers then hold up the run.
    """
    tuning = replace(tuning, far_points=())
    for _ in range(MAX_FAR_POINTS):
        log_weights = log_density - tuning.proposal().log_density(points)
        worst = np.argmax(log_weights)
        if not log_weights[worst] > np.median(log_weights) + STICKY_LOG_WEIGHT:
            break
        tuning = replace(tuning, far_points=(*tuning.far_points, points[:, worst].copy()))
    return tuning


def tempered(log_weights: Floats, wanted: float) -> tuple[Floats, float]:
    """Weights raised to the largest power that keeps `wanted` effective points, and that power."""
    is_possible = np.isfinite(log_weights)
    if not is_possible.any():
        raise FloatingPointError("no parameter values within the priors can explain the data")
    relative = log_weights[is_possible] - log_weights.max()
    wanted, power = min(wanted, len(relative) / 2), 1.0
    while _effective_count(flattened := np.exp(np.maximum(power * relative, -200))) < wanted:
        power *= 0.7
    weights = np.zeros(len(log_weights))
    weights[is_possible] = flattened / flattened.sum()
    return weights, power


def _effective_count(weights: Floats) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


def _proposed(
    target: Target,
    mixture: Mixture,
    rest: Floats,
    mode_steps: int,
    count: int,
    rng: np.random.Generator,
) -> Population:
    noise = np.empty((mixture.dim + target.shock_count, count))
    fill_with_normals(noise, rng)
    joint, shocks = noise[: mixture.dim], noise[mixture.dim :]
    mixture.sample_into(joint, rng)
    points = np.vstack([joint, np.broadcast_to(rest[:, None], (len(rest), count))])
    log_density, _ = target.log_density(points, shocks, mode_steps)
    return Population(points, shocks, log_density - mixture.log_density(joint))
