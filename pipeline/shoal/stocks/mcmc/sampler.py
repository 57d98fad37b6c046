"""Running independent ensembles until they agree, and retuning them while they mix slowly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from shoal.arrays import BAND_PROBABILITIES, Floats
from shoal.progress import report_detail
from shoal.stocks.mcmc import convergence, warmup
from shoal.stocks.mcmc.ensemble import WALKERS, Ensemble
from shoal.stocks.mcmc.warmup import Population

FIRST_BURN_IN = 10
MIN_KEPT_STEPS = 12
# In autocorrelation times: the burn-in, and the shortest chain that can reveal that time.
BURN_IN_TIMES = 2.0
SHORTEST_CHAIN_TIMES = 3.0
FAST_TIME = 4.0  # steps; retuning gains little under this
LONG_RUN = 60  # steps; for a shorter one, a search for far points costs more than it saves
MAX_FITTING_POINTS = 6144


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
    run = _Run([ensemble.burned_in(steps) for ensemble in ensembles], goal, steps, thinning=1)
    run.extend(MIN_KEPT_STEPS)
    while not (run.has_converged() or run.is_over):
        is_stalled = run.shortfall <= 1 or run.is_slow or not run.is_settled
        if is_stalled and run.steps < goal.max_steps / 4:
            run = _restarted(run, rng)
        elif not run.is_settled and run.shortfall <= 1:
            run.forget_first_half()
        else:
            run.grow()
    return Chains(
        run.points, run.paths, run.ess, run.rhat, run.has_converged(), run.steps, run.ensembles
    )


class _Run:
    """The kept draws of ensembles with fixed moves, and how far they are from the goal."""

    def __init__(self, ensembles: list[Ensemble], goal: Goal, burn_in: int, thinning: int) -> None:
        self.ensembles, self.goal, self.thinning = ensembles, goal, thinning
        self.burn_in = self.steps = burn_in
        self._target, self._walkers = ensembles[0].target, WALKERS * len(ensembles)
        self._times_wanted = max(goal.min_ess / self._walkers, SHORTEST_CHAIN_TIMES)
        rows = len(ensembles[0].walkers.points), self._target.shock_count
        self.points, self.paths = (np.empty((n, len(ensembles), 0, WALKERS)) for n in rows)

    def extend(self, more: int) -> None:
        """Keep `more` steps, or as many as the cap allows, and measure the run again."""
        length = self.points.shape[2]
        more = min(more, (self.goal.max_steps - self.steps) // self.thinning)
        self.points, self.paths = (_with_room(part, more) for part in (self.points, self.paths))
        for number, ensemble in enumerate(self.ensembles):
            new = np.s_[:, number, length:]
            ensemble.advance(self.points[new], self.paths[new], self.thinning)
        self.steps += more * self.thinning
        self._quantities = self._target.monitored(self.points, self.paths)
        self._rhat: dict[str, float] = {}
        measure = partial(convergence.effective_size, probabilities=self.goal.probabilities)
        self.ess = _for_each(self._quantities, measure)
        # Steps of one walker for each effective draw of the slowest quantity.
        self.time = (self.steps - self.burn_in) * self._walkers / _least(self.ess)
        reached = min(_least(self.ess), self.goal.min_ess)
        report_detail(f"{reached:,.0f} of {self.goal.min_ess:,} effective draws")

    def grow(self) -> None:
        """Extend by what the effective size suggests, thinning draws that add little."""
        length, max_growth = self.points.shape[2], 2.0 if self.time > FAST_TIME else 8.0
        growth = min(1.1 * self.shortfall - 1, max_growth) if self.shortfall > 1 else 1.0
        is_long = length * (1 + growth) > 2 * max(MIN_KEPT_STEPS, self._times_wanted)
        steps_left = self.goal.max_steps - self.steps
        if is_long and min(self.time, steps_left) > 2 * self.thinning:
            self._keep(slice((length - 1) % 2, None, 2))
            self.thinning *= 2
        self.extend(math.ceil(growth * self.points.shape[2]))

    def forget_first_half(self) -> None:
        """Count it as burn-in, and make up for it."""
        half = self.points.shape[2] // 2
        self._keep(slice(half, None))
        self.burn_in += half * self.thinning
        self.extend(half)

    def _keep(self, steps: slice) -> None:
        self.points, self.paths = self.points[:, :, steps], self.paths[:, :, steps]

    @property
    def steps_needed(self) -> float:
        """The length, after burn-in, at which the run would meet its goal."""
        return self._times_wanted * self.time

    @property
    def shortfall(self) -> float:
        """How many times longer the run must be."""
        return self.steps_needed / (self.steps - self.burn_in)

    @property
    def is_settled(self) -> bool:
        """Whether the start is forgotten. A long run dilutes what is left of it."""
        return self.burn_in + (self.steps - self.burn_in) / 20 >= BURN_IN_TIMES * self.time

    @property
    def is_slow(self) -> bool:
        """Whether so much is left to do that retuning should pay."""
        return self.time > FAST_TIME and self.steps_needed > 6 * self.steps

    @property
    def is_over(self) -> bool:
        """Whether the cap on steps is reached."""
        return self.goal.max_steps - self.steps < 2 * self.thinning

    @property
    def rhat(self) -> dict[str, float]:
        """By quantity. It costs a sort each, so it is worked out only when asked for."""
        self._rhat = self._rhat or _for_each(self._quantities, convergence.rhat)
        return self._rhat

    def has_converged(self) -> bool:
        """Whether the run is long enough, settled, and its ensembles agree."""
        if self.shortfall > 1 or not self.is_settled:
            return False
        return not any(value >= convergence.RHAT_LIMIT for value in self.rhat.values())


def _for_each(logs: dict[str, Floats], measure: Callable[[Floats], float]) -> dict[str, float]:
    """Quantities in a fixed ratio, such as K and Bmsy, are measured only once."""
    patterns = {name: np.diff(draws[0, 0]).round(9).tobytes() for name, draws in logs.items()}
    distinct = {pattern: logs[name] for name, pattern in patterns.items()}
    measured = {pattern: measure(draws) for pattern, draws in distinct.items()}
    return {name: measured[pattern] for name, pattern in patterns.items()}


def _least(ess: dict[str, float]) -> float:
    return float(np.nanmin(list(ess.values())))


def _with_room(kept: Floats, more: int) -> Floats:
    longer = np.empty((*kept.shape[:2], kept.shape[2] + more, WALKERS))
    longer[:, :, : kept.shape[2]] = kept
    return longer


def _restarted(run: _Run, rng: np.random.Generator) -> _Run:
    """A new run of the same walkers, with moves fitted to wherever any ensemble has been."""
    steps, thinning = run.steps, max(1, round(min(run.steps / MIN_KEPT_STEPS, run.time / 2)))
    ensembles = [_retuned(ensemble, run, rng) for ensemble in run.ensembles]
    if [e.tuning.mode_steps for e in ensembles] != [e.tuning.mode_steps for e in run.ensembles]:
        # The same shocks now give other paths, so the walkers must settle again.
        ensembles, steps = [e.burned_in(4 * thinning) for e in ensembles], steps + 4 * thinning
    restarted = _Run(ensembles, run.goal, steps, thinning)
    restarted.extend(MIN_KEPT_STEPS)
    return restarted


def _retuned(ensemble: Ensemble, run: _Run, rng: np.random.Generator) -> Ensemble:
    points = run.points.reshape(len(run.points), -1)
    points = points.take(rng.permutation(points.shape[1])[:MAX_FITTING_POINTS], 1)
    count = points.shape[1]
    visited = Population(points, np.empty((0, count)), np.zeros(count))
    independence = min(1.0, float(np.nanmedian(list(run.ess.values()))) / count)
    tuning = warmup.with_mixture_refitted(ensemble.adapted_tuning(), visited, independence, rng)
    steps = max(each.tuning.mode_steps for each in run.ensembles)
    tuning = warmup.with_noise_measured(
        ensemble.target, tuning, ensemble.walkers.points, steps, rng
    )
    # Rows that Gibbs steps update would blur the weights.
    if run.steps_needed > LONG_RUN and tuning.mixture.dim == len(points):
        shocks = rng.standard_normal((ensemble.target.shock_count, count))
        log_density = ensemble.target.log_density(points, shocks, tuning.mode_steps)[0]
        tuning = warmup.with_far_points(tuning, points, log_density)
    return ensemble.with_tuning(tuning)
