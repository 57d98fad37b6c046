"""Finding a posterior by adaptive importance sampling, and learning a proposal for it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats
from shoal.stocks.mixture import Mixture, single_component

# (coordinates, particles, generator) -> log of an unbiased density estimate, and a path each
Target = Callable[[Floats, int, np.random.Generator], tuple[Floats, Floats]]

MOST_APPROACH_STEPS = 40
MOST_REFINEMENTS = 8
MOST_PARTICLES = 256
GOOD_EFFICIENCY = 0.4
# Spread of the log likelihood estimate above which walkers stick on lucky values.
MOST_NOISE = 0.7


@dataclass(frozen=True)
class Tuning:
    """A proposal, the particles that the likelihood needs, and weighted points to start from."""

    proposal: Mixture
    particles: int
    points: Floats
    log_weights: Floats


def warm_up(target: Target, start: Floats, rng: np.random.Generator) -> Tuning:
    """Move from dispersed points (count, dim) to the posterior, in tempered steps."""
    mixture, particles, count = single_component(start), 1, len(start)
    for step in range(MOST_APPROACH_STEPS):
        points = mixture.draw(count, rng)
        log_weights = target(points, particles, rng)[0] - mixture.log_density(points)
        weights, power = _tempered(log_weights, count / 8)
        mixture = mixture.refitted(points, weights, steps=2)
        if step % 4 == 3:
            particles = enough_particles(
                target, _resampled(points, weights, rng), particles, 8, rng
            )
        if power == 1 or (step >= 7 and power > 0.5):
            break
    return refine(target, Tuning(mixture, particles, points, log_weights), 2 * count, rng)


def refine(target: Target, tuning: Tuning, count: int, rng: np.random.Generator) -> Tuning:
    """Add components while that pays, as curved or many-peaked posteriors need."""
    mixture, particles, best = tuning.proposal, tuning.particles, 0.0
    pooled_points, pooled_weights = [], []
    for _ in range(MOST_REFINEMENTS):
        proposal = mixture.with_wide_tails(0.05, 3.0)
        points = proposal.draw(count, rng)
        log_weights = target(points, particles, rng)[0] - proposal.log_density(points)
        efficiency = _effective_count(log_weights) / count
        pooled_points.append(points)
        pooled_weights.append(log_weights)
        points, log_weights = np.vstack(pooled_points[-3:]), np.hstack(pooled_weights[-3:])
        weights, _ = _tempered(log_weights, len(points) / 16)
        particles = enough_particles(
            target, _resampled(points, weights, rng), particles, MOST_PARTICLES, rng
        )
        mixture = _fit_components(mixture, points, weights, rng)
        if efficiency > GOOD_EFFICIENCY or (0.1 < efficiency < 1.1 * best):
            break
        best = max(best, efficiency)
    return Tuning(mixture, particles, points, log_weights)


def enough_particles(
    target: Target, points: Floats, particles: int, most: int, rng: np.random.Generator
) -> int:
    """The number of particles at which repeated estimates at these points agree well enough."""
    while particles < most:
        first, second = (target(points, particles, rng)[0] for _ in range(2))
        is_finite = np.isfinite(first + second)
        differences = np.minimum(np.abs(first[is_finite] - second[is_finite]), 4.0)
        if np.sum(differences**2) <= 2 * MOST_NOISE**2 * len(differences):
            break
        particles = 4 if particles == 1 else 2 * particles
    return particles


def _fit_components(
    mixture: Mixture, points: Floats, weights: Floats, rng: np.random.Generator
) -> Mixture:
    """Refit, with as many components as the weighted points can support."""
    is_relevant = weights > 0.03 / len(weights)
    points, weights = points[is_relevant], weights[is_relevant] / weights[is_relevant].sum()
    dim = points.shape[1]
    supported = int(min(1 / np.sum(weights**2) / (dim * (dim + 3)), 10))
    if supported >= 2 * len(mixture.share):
        mixture = mixture.split(supported, points, weights, rng)
        return mixture.refitted(points, weights, steps=12)
    return mixture.refitted(points, weights, steps=4)


def _resampled(points: Floats, weights: Floats, rng: np.random.Generator) -> Floats:
    return points[rng.choice(len(points), 128, p=weights)]


def _effective_count(log_weights: Floats) -> float:
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / np.sum(weights**2))


def _tempered(log_weights: Floats, wanted: float) -> tuple[Floats, float]:
    """Weights raised to the largest power that keeps `wanted` effective points, and that power."""
    is_possible = np.isfinite(log_weights)
    if not is_possible.any():
        raise FloatingPointError("no parameter values within the priors can explain the data")
    relative = log_weights[is_possible] - log_weights.max()
    wanted, power = min(wanted, len(relative) / 2), 1.0
    while _effective_count(power * relative) < wanted:
        power *= 0.8
    weights = np.zeros(len(log_weights))
    weights[is_possible] = np.exp(power * relative)
    return weights / weights.sum(), power
