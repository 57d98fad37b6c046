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
FAST_TIME = 4.0  # steps; retuning gains little under this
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
    ensembles = [ensemble.burned_in(steps) for ensemble in ensembles]
    thinning = 1
    while True:
        chains = _run(ensembles, goal, steps, thinning)
        if chains.converged or not _can_restart(chains.steps, goal):
            return chains
        time = _autocorrelation_time(chains.steps - steps, ensembles, chains.ess)
        steps = chains.steps
        thinning = max(1, round(min(steps / FEWEST_KEPT_STEPS, time / 2)))
        retuned = [_retuned(ensemble, chains, rng) for ensemble in ensembles]
        if [e.tuning.mode_steps for e in retuned] != [e.tuning.mode_steps for e in ensembles]:
            # The same shocks now give other paths, so the walkers must settle again.
            settling = min(4 * thinning, goal.max_steps // 8)
            retuned, steps = [e.burned_in(settling) for e in retuned], steps + settling
        ensembles = retuned


def _can_restart(steps: int, goal: Goal) -> bool:
    return steps < goal.max_steps / 4


def _autocorrelation_time(steps: int, ensembles: list[Ensemble], ess: dict[str, float]) -> float:
    """Steps of one walker for each effective draw of the slowest quantity."""
    return steps * WALKERS * len(ensembles) / float(np.nanmin(list(ess.values())))


def _run(ensembles: list[Ensemble], goal: Goal, burn_in: int, thinning: int) -> Chains:
    """Extend the chains by what the effective size so far suggests, while that is worthwhile."""
    target, steps, more = ensembles[0].target, burn_in, FEWEST_KEPT_STEPS
    times_wanted = max(goal.min_ess / (WALKERS * len(ensembles)), SHORTEST_CHAIN_TIMES)
    rows = len(ensembles[0].walkers.points), target.shock_count
    kept = [np.empty((count, len(ensembles), 0, WALKERS)) for count in rows]
    while True:
        more = min(more, (goal.max_steps - steps) // thinning)
        kept, steps = _extended(kept, ensembles, more, thinning), steps + more * thinning
        quantities = target.monitored(*kept)
        ess = {n: convergence.effective_size(v, goal.probabilities) for n, v in quantities.items()}
        time = _autocorrelation_time(steps - burn_in, ensembles, ess)
        shortfall = times_wanted * time / (steps - burn_in)
        # A long run dilutes what is left of its start.
        is_settled = burn_in + (steps - burn_in) / 20 >= BURN_IN_TIMES * time
        is_slow = time > FAST_TIME and times_wanted * time > 6 * steps
        if (is_slow or not is_settled) and _can_restart(steps, goal):
            return Chains(kept[0], kept[1], ess, {}, False, steps, ensembles)
        is_over = goal.max_steps - steps < 2 * thinning
        if shortfall <= 1 or is_over:
            rhat = {name: convergence.rhat(values) for name, values in quantities.items()}
            agree = np.nanmax(list(rhat.values())) < convergence.RHAT_LIMIT
            if agree or is_over or _can_restart(steps, goal):
                converged = bool(agree and shortfall <= 1 and is_settled)
                return Chains(kept[0], kept[1], ess, rhat, converged, steps, ensembles)
        most_growth = 2.0 if time > FAST_TIME else 8.0
        growth, length = (
            min(1.1 * shortfall - 1, most_growth) if shortfall > 1 else 1,
            kept[0].shape[2],
        )
        if (
            length * (1 + growth) > max(2 * FEWEST_KEPT_STEPS, 2 * times_wanted)
            and time > 2 * thinning
        ):
            kept, thinning = [part[:, :, (length - 1) % 2 :: 2] for part in kept], 2 * thinning
        more = math.ceil(growth * kept[0].shape[2])


def _extended(
    kept: list[Floats], ensembles: list[Ensemble], more: int, thinning: int
) -> list[Floats]:
    length = kept[0].shape[2]
    longer = [np.empty((*part.shape[:2], length + more, WALKERS)) for part in kept]
    for new, old in zip(longer, kept, strict=True):
        new[:, :, :length] = old
    for number, ensemble in enumerate(ensembles):
        ensemble.advance(longer[0][:, number, length:], longer[1][:, number, length:], thinning)
    return longer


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
