"""Running independent ensembles until they agree, and retuning them when they do not."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from shoal.arrays import Floats
from shoal.settings import McmcSettings
from shoal.stocks import convergence
from shoal.stocks.ensemble import WALKERS, Ensemble
from shoal.stocks.warmup import MOST_PARTICLES, Target, Tuning, refine, warm_up

RHAT_LIMIT = 1.01
BURN_IN_MOVES = 6  # accepted moves per walker before any draw is kept
FEWEST_KEPT_STEPS = 12
MOST_ROUNDS = 3

# (coordinates, paths), each (ensemble, walker, step, ...) -> log quantities to be monitored
Monitor = Callable[[Floats, Floats], dict[str, Floats]]


@dataclass(frozen=True)
class Chains:
    """Kept draws (ensemble, walker, step, ...), their diagnostics, and what it took."""

    coordinates: Floats
    paths: Floats
    ess: dict[str, float]
    rhat: dict[str, float]
    converged: bool
    steps: int
    acceptance: float
    particles: int


def sample(
    target: Target,
    start: Callable[[np.random.Generator], Floats],
    monitor: Monitor,
    settings: McmcSettings,
    rng: np.random.Generator,
) -> Chains:
    """Sample until every monitored quantity meets `min_ess` and R-hat, or steps run out."""
    streams = rng.spawn(settings.ensembles)
    tunings = [warm_up(target, start(stream), stream) for stream in streams]
    steps_left = settings.max_steps
    for attempt in range(MOST_ROUNDS):
        local_share = 0.3 if attempt else 0.0
        ensembles = [
            Ensemble(target, tuning, local_share, stream)
            for tuning, stream in zip(tunings, streams, strict=True)
        ]
        patience = 150 * 3**attempt * max(1, settings.min_ess // 4000)
        budget = steps_left if attempt == MOST_ROUNDS - 1 else min(patience, steps_left)
        may_give_up = budget < steps_left - 100
        chains = _run(
            ensembles, monitor, settings.min_ess, budget if may_give_up else steps_left, may_give_up
        )
        steps_left -= chains.steps
        if chains.converged or not may_give_up:
            break
        tunings = [
            _retuned(target, tuning, chains, stream)
            for tuning, stream in zip(tunings, streams, strict=True)
        ]
    particles = max(tuning.particles for tuning in tunings)
    return replace(chains, steps=settings.max_steps - steps_left, particles=particles)


def _run(
    ensembles: list[Ensemble], monitor: Monitor, min_ess: int, budget: int, may_give_up: bool
) -> Chains:
    """Burn in, then extend the chains by what the effective size so far suggests."""
    burn_in = ensembles[0]
    while _moves_per_walker(ensembles) < BURN_IN_MOVES and burn_in.steps < budget // 4:
        for ensemble in ensembles:
            ensemble.advance(1, 2)
    acceptance = max(_moves_per_walker(ensembles) / burn_in.steps, 0.01)
    walkers = WALKERS * len(ensembles)
    most_kept = max(4 * FEWEST_KEPT_STEPS, 6 * min_ess // walkers)
    thinning = max(1, min(round(0.7 / acceptance), budget // (2 * FEWEST_KEPT_STEPS)))
    more = max(FEWEST_KEPT_STEPS, math.ceil(1.5 * min_ess / walkers))
    kept: list[Floats] = []
    while True:
        more = min(more, (budget - burn_in.steps) // thinning)
        new = zip(*(ensemble.advance(more, thinning) for ensemble in ensembles), strict=True)
        parts = [np.stack(part) for part in new]
        kept = (
            [np.concatenate(pair, axis=2) for pair in zip(kept, parts, strict=True)]
            if kept
            else parts
        )
        quantities = monitor(*kept)
        ess = {name: convergence.effective_size(draws) for name, draws in quantities.items()}
        shortfall, length = min_ess / np.nanmin(list(ess.values())), kept[0].shape[2]
        steps_left = budget - burn_in.steps
        is_hopeless = may_give_up and (shortfall - 1) * length * thinning > steps_left
        is_over = is_hopeless or steps_left < 2 * thinning
        if shortfall <= 1 or is_over:
            rhat = {name: convergence.rhat(draws) for name, draws in quantities.items()}
            agree = np.nanmax(list(rhat.values())) < RHAT_LIMIT
            if agree or is_over or may_give_up:
                acceptance = _moves_per_walker(ensembles) / burn_in.steps
                converged = bool(agree and shortfall <= 1)
                return Chains(kept[0], kept[1], ess, rhat, converged, burn_in.steps, acceptance, 0)
        growth = min(1.1 * shortfall - 1, 1.0) if shortfall > 1 else 1.0
        if length * (1 + growth) > most_kept:
            kept, thinning = [part[:, :, (length - 1) % 2 :: 2] for part in kept], 2 * thinning
        more = math.ceil(growth * kept[0].shape[2])


def _moves_per_walker(ensembles: list[Ensemble]) -> float:
    return min(float(np.median(ensemble.moves_made)) for ensemble in ensembles)


def _retuned(target: Target, tuning: Tuning, chains: Chains, rng: np.random.Generator) -> Tuning:
    """A richer proposal, fitted to wherever any ensemble has been, and more particles."""
    points = chains.coordinates.reshape(-1, chains.coordinates.shape[-1])
    points = points[rng.choice(len(points), min(len(points), 6000), replace=False)]
    weights = np.full(len(points), 1 / len(points))
    mixture = tuning.proposal.split(8, points, weights, rng).refitted(points, weights, steps=20)
    particles = min(4 if tuning.particles == 1 else 2 * tuning.particles, MOST_PARTICLES)
    return refine(target, replace(tuning, proposal=mixture, particles=particles), 4096, rng)
