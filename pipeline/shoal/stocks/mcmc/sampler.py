"""Running independent ensembles until they agree, and retuning them while they mix slowly."""

import math
from dataclasses import dataclass

import numpy as np

from shoal.arrays import BAND_PROBABILITIES, Floats
from shoal.stocks.mcmc import convergence, warmup
from shoal.stocks.mcmc.ensemble import WALKERS, Ensemble
from shoal.stocks.mcmc.warmup import Population

FIRST_BURN_IN = 10
FEWEST_KEPT_STEPS = 12
# In autocorrelation times: the burn-in, and the shortest chain that can reveal that time.
BURN_IN_TIMES = 2.0
SHORTEST_CHAIN_TIMES = 3.0
MOST_FITTING_POINTS = 6144


@dataclass(frozen=True)
class Goal:
    """The effective size wanted for the mean and these quantiles, and a cap on the steps."""

    min_ess: int
    max_steps: int
    probabilities: tuple[float, ...] = BAND_PROBABILITIES


@dataclass(frozen=True)
class Chains:
    """Kept points and paths (row, ensemble, step, walker), and the ensembles that made them."""

    points: Floats
    paths: Floats
    ess: dict[str, float]
    rhat: dict[str, float]
    converged: bool
    steps: int
    ensembles: list[Ensemble]


def sample(ensembles: list[Ensemble], goal: Goal, rng: np.random.Generator) -> Chains:
    """Sample until every monitored quantity meets the goal and R-hat, or the steps run out.

    A run that proves slow or unsettled becomes burn-in, and tunes the next. Kept draws always
    come from one run with fixed moves.
    """
    steps = min(FIRST_BURN_IN, goal.max_steps // 2)
    for ensemble in ensembles:
        ensemble.advance(1, steps)
    ensembles = [Ensemble(e.target, e.adapted_tuning(), e.walkers, e.rng) for e in ensembles]
    while True:
        chains = _run(ensembles, goal, steps)
        steps = chains.steps
        if chains.converged or not _can_restart(steps, goal):
            return chains
        ensembles = [_retuned(ensemble, chains, rng) for ensemble in ensembles]


def _can_restart(steps: int, goal: Goal) -> bool:
    return steps < goal.max_steps / 4


def _run(ensembles: list[Ensemble], goal: Goal, burn_in: int) -> Chains:
    """Extend the chains by what the effective size so far suggests, while that is worthwhile."""
    walkers, steps = WALKERS * len(ensembles), burn_in
    wanted = max(goal.min_ess, SHORTEST_CHAIN_TIMES * walkers)
    most_kept = max(2 * FEWEST_KEPT_STEPS, 3 * wanted / walkers)
    more, thinning = FEWEST_KEPT_STEPS, max(1, round(burn_in / FEWEST_KEPT_STEPS))
    kept: list[Floats] = []
    while True:
        more = min(more, (goal.max_steps - steps) // thinning)
        kept, steps = _extended(kept, ensembles, more, thinning), steps + more * thinning
        quantities = ensembles[0].target.monitored(*kept)
        ess = {n: convergence.effective_size(v, goal.probabilities) for n, v in quantities.items()}
        least = float(np.nanmin(list(ess.values())))
        time = (steps - burn_in) * walkers / least
        is_over = goal.max_steps - steps < 2 * thinning
        is_settled = burn_in >= BURN_IN_TIMES * time
        is_slow = time > 5 and time * wanted / walkers > 6 * steps
        if (is_slow or not is_settled) and _can_restart(steps, goal):
            return Chains(kept[0], kept[1], ess, {}, False, steps, ensembles)
        if least >= wanted or is_over:
            rhat = {name: convergence.rhat(values) for name, values in quantities.items()}
            agree = np.nanmax(list(rhat.values())) < convergence.RHAT_LIMIT
            if agree or is_over or _can_restart(steps, goal):
                converged = bool(agree and least >= wanted)
                return Chains(kept[0], kept[1], ess, rhat, converged, steps, ensembles)
        length = kept[0].shape[2]
        growth = min(1.1 * wanted / least - 1, 8.0 if time <= 5 else 2.0) if least < wanted else 1
        if length * (1 + growth) > most_kept and time > 1.2 * thinning:
            kept, thinning = [part[:, :, (length - 1) % 2 :: 2] for part in kept], 2 * thinning
        more = math.ceil(growth * kept[0].shape[2])


def _extended(
    kept: list[Floats], ensembles: list[Ensemble], more: int, thinning: int
) -> list[Floats]:
    runs = [ensemble.advance(more, thinning) for ensemble in ensembles]
    new = [np.stack(part, axis=1) for part in zip(*runs, strict=True)]
    return [np.concatenate(pair, axis=2) for pair in zip(kept, new, strict=True)] if kept else new


def _retuned(ensemble: Ensemble, chains: Chains, rng: np.random.Generator) -> Ensemble:
    """The same walkers, with moves fitted to wherever any ensemble has been."""
    points = chains.points.reshape(len(chains.points), -1)
    points = points.take(rng.permutation(points.shape[1])[:MOST_FITTING_POINTS], 1)
    count = points.shape[1]
    visited = Population(points, np.empty((0, count)), np.zeros(count))
    independence = min(1.0, float(np.nanmedian(list(chains.ess.values()))) / count)
    tuning = warmup.with_mixture_refitted(ensemble.adapted_tuning(), visited, independence, rng)
    tuning = warmup.with_noise_measured(ensemble.target, tuning, ensemble.walkers.points, rng)
    return Ensemble(ensemble.target, tuning, ensemble.walkers, ensemble.rng)
