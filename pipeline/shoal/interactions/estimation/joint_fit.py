"""The state-space fit of several Schaefer stocks that affect each other's growth.

The sampler updates one stock's parameters and whole biomass path at a time, given the others, on
the exact posterior. Two independent ensembles must reach an R-hat under 1.02 and as many effective
draws as the least of `interactions.draws`, `mcmc.min_ess` and 1,000, or the fit is flagged. Outside
its own years a stock counts as at its typical biomass. A catch with error is held at its median
from the stock's own fit, and surveys after the last catch are left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from shoal.arrays import Floats
from shoal.interactions.estimation.coefficients import CoefficientPriors, Community
from shoal.interactions.estimation.conditional import Conditional, Walkers
from shoal.interactions.estimation.joint_model import StockPart
from shoal.stocks.mcmc import convergence
from shoal.stocks.mcmc.mixture import single_component
from shoal.stocks.result import StockFit

ENSEMBLES, WALKERS = 2, 128
MOVES_PER_TURN = 4
WARM_UP_ROUNDS, SWEEPS_PER_ROUND = 6, 6
KEPT_SWEEPS = 16
MAX_THINNING = 16
RHAT_LIMIT = 1.02
GOOD_ACCEPTANCE = 0.3


@dataclass(frozen=True)
class JointFit:
    """The draws, and the worst effective size and R-hat among the stocks' parameters.

    prior_spread_kept (species, species) is each coefficient's posterior standard deviation over
    its prior's, and NaN where it is fixed.
    """

    community: Community
    prior_spread_kept: Floats
    ess: float
    rhat: float
    converged: bool


def fit_jointly(
    fits: Sequence[StockFit],
    priors: CoefficientPriors,
    count: int,
    min_ess: int,
    rng: np.random.Generator,
) -> JointFit:
    """`count` joint draws. The stocks' own fits give the data, the priors and a place to start."""
    parts = [StockPart(fit, number, priors) for number, fit in enumerate(fits)]
    with threadpool_limits(1), np.errstate(all="ignore"):
        ensembles = [_Ensemble(parts, fits, stream) for stream in rng.spawn(ENSEMBLES)]
        for ensemble in ensembles:
            for _ in range(WARM_UP_ROUNDS):
                ensemble.retune(ensemble.advance(SWEEPS_PER_ROUND, 1))
        thinning = 1
        while True:
            kept = [ensemble.advance(KEPT_SWEEPS, thinning) for ensemble in ensembles]
            ess, rhat = _diagnostics(kept)
            converged = ess >= min_ess and rhat < RHAT_LIMIT
            if converged or thinning >= MAX_THINNING:
                break
            thinning = min(thinning * (4 if ess < min_ess / 2 else 2), MAX_THINNING)
            for ensemble, history in zip(ensembles, kept, strict=True):
                ensemble.retune(history)
                ensemble.advance(1, thinning)
    sweeps = [sweep for history in kept for sweep in history]
    points = [np.hstack([sweep[part.number].points for sweep in sweeps]) for part in parts]
    paths = [np.vstack([sweep[part.number].path for sweep in sweeps]) for part in parts]
    spread = np.full(priors.spread.shape, np.nan)
    spread[priors.spread > 0] = np.concatenate(
        [own[part.free_coefficients].std(axis=1) for part, own in zip(parts, points, strict=True)]
    )
    chosen = np.resize(rng.permutation(len(paths[0])), count)
    community = _community(parts, [p[:, chosen] for p in points], [p[chosen] for p in paths])
    return JointFit(community, spread, ess, rhat, converged)


History = list[list[Walkers]]  # by sweep, then by stock


class _Ensemble:
    """Independent chains that update one stock at a time, and share their proposals."""

    def __init__(
        self, parts: list[StockPart], fits: Sequence[StockFit], rng: np.random.Generator
    ) -> None:
        self.parts, self.rng = parts, rng
        starts = [part.start(fit, 8 * WALKERS, rng) for part, fit in zip(parts, fits, strict=True)]
        self.mixtures = [single_component(points) for points, _ in starts]
        self.guesses = [np.median(path, axis=0) for _, path in starts]
        self.walkers = [
            _walkers(part, points[:, :WALKERS], path[:WALKERS])
            for part, (points, path) in zip(parts, starts, strict=True)
        ]
        self.reach = np.full(len(parts), 0.6)
        self._acceptance: list[list[float]] = [[] for _ in parts]

    def advance(self, sweeps: int, thinning: int) -> History:
        """The walkers after every `thinning`-th sweep through the stocks."""
        history = []
        for _ in range(sweeps):
            for number in list(range(len(self.parts))) * thinning:
                self._take_turn(number)
            history.append(list(self.walkers))
        return history

    def retune(self, history: History) -> None:
        """Fit the proposals to the later sweeps, and replace walkers that stood still in them."""
        recent, is_stuck = history[len(history) // 3 :], np.zeros(WALKERS, dtype=bool)
        for number, mixture in enumerate(self.mixtures):
            points = np.hstack([sweep[number].points for sweep in recent])
            if len(mixture.share) == 1 and len(history) == KEPT_SWEEPS:
                mixture = mixture.split(points[:, self.rng.choice(points.shape[1], 3)])
            weights = np.full(points.shape[1], 1 / points.shape[1])
            self.mixtures[number] = mixture.refitted(points, weights, steps=6)
            self.guesses[number] = np.median(recent[-1][number].path, axis=0)
            excess = np.mean(self._acceptance[number]) - GOOD_ACCEPTANCE
            self.reach[number] = np.clip(self.reach[number] * np.exp(2 * excess), 0.1, 2)
            self._acceptance[number] = []
            is_stuck |= history[0][number].path[:, 0] == history[-1][number].path[:, 0]
        if not is_stuck.all():
            donors = self.rng.choice(np.flatnonzero(~is_stuck), WALKERS)
            rows = np.where(is_stuck, donors, np.arange(WALKERS))
            self.walkers = [
                _walkers(part, own.points[:, rows], own.path[rows])
                for part, own in zip(self.parts, self.walkers, strict=True)
            ]

    def _take_turn(self, number: int) -> None:
        """Crank-Nicolson moves, which are reversible for the mixture and for normal shocks."""
        rng, part, mixture = self.rng, self.parts[number], self.mixtures[number]
        target = Conditional(self.parts, self.walkers, number, self.guesses[number])
        points, _, path = own = self.walkers[number]
        shocks, weight = target.shocks(own)
        weight -= mixture.log_density(points)
        for _ in range(MOVES_PER_TURN):
            sizes = np.minimum(self.reach[number] * np.exp(rng.uniform(-1, 1, (2, WALKERS))), 1)
            refresh = sizes[1][:, None] ** 2
            fresh = np.sqrt(1 - refresh**2) * shocks + refresh * rng.standard_normal(shocks.shape)
            proposed = rng.standard_normal(points.shape)
            mixture.pcn_step(proposed, points, sizes[0], rng)
            moved, moved_weight = target.walkers(proposed, fresh)
            moved_weight -= mixture.log_density(moved.points)
            is_taken = -rng.standard_exponential(WALKERS) < moved_weight - weight
            points = np.where(is_taken, moved.points, points)
            weight = np.where(is_taken, moved_weight, weight)
            path, shocks = np.where(is_taken[:, None], [moved.path, fresh], [path, shocks])
            self._acceptance[number].append(float(is_taken.mean()))
        self.walkers[number] = _walkers(part, points, path)


def _walkers(part: StockPart, points: Floats, path: Floats) -> Walkers:
    points = np.ascontiguousarray(points)
    return Walkers(points, part.values(points), path)


def _diagnostics(kept: list[History]) -> tuple[float, float]:
    rows = np.array([[np.vstack([own.points for own in sweep]) for sweep in each] for each in kept])
    by_parameter = np.moveaxis(rows, 2, 0)
    ess = np.min([convergence.effective_size(draws, (0.5,)) for draws in by_parameter])
    return float(ess), float(np.max([convergence.rhat(draws) for draws in by_parameter]))


def _community(parts: list[StockPart], points: list[Floats], paths: list[Floats]) -> Community:
    values = [part.values(own) for part, own in zip(parts, points, strict=True)]
    typical = np.hstack([own.typical for own in values])
    capacity = typical * np.hstack([own.capacity for own in values])
    shares = np.stack([p.shares(own, typical) for p, own in zip(parts, values, strict=True)], 1)
    return Community(
        r=np.hstack([own.r for own in values]),
        K=capacity,
        gamma=shares * capacity[:, :, None] / typical[:, None, :],
        typical=typical,
        biomass=tuple(own.typical * np.exp(path) for own, path in zip(values, paths, strict=True)),
    )
