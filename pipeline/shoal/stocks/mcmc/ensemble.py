"""One emcee ensemble. A walker's coordinates are a point followed by its shocks."""

from dataclasses import replace

import emcee
import numpy as np

from shoal.arrays import Bools, Floats
from shoal.compiled import compiled
from shoal.stocks.mcmc.noise import fill_with_normals
from shoal.stocks.mcmc.target import Target
from shoal.stocks.mcmc.warmup import Population, Tuning

WALKERS = 256
GOOD_LOCAL_ACCEPTANCE = 0.35
SWEEPS_PER_GIBBS_STEP = 2
# Steps vary by these factors, since walkers in a narrow tail need shorter ones than most.
_SIZES = np.geomspace(0.15, 1.8, WALKERS)


class _CrankNicolson(emcee.moves.Move):
    """Moves all walkers at once, reversibly with respect to the mixture and normal shocks.

    These are preconditioned Crank-Nicolson moves (Cotter et al. 2013). Log probabilities are
    relative to those two distributions, so they alone decide acceptance. Keeping part of the
    shocks lets a walker leave a lucky path, on which fresh ones would leave it stuck
    (Deligiannidis et al. 2018). One step of emcee is `sweeps` such moves, each global or local.
    """

    def __init__(self, target: Target, tuning: Tuning, rng: np.random.Generator) -> None:
        self._target, self._tuning, self._rng = target, tuning, rng
        self.mixture = tuning.proposal()
        self.sweeps, self._done = 1, 0
        self.tried, self.taken = np.zeros((2, 2))  # local, global
        self._local_credit = 0.0

    def propose(self, model: emcee.model.Model, state: emcee.State) -> tuple[emcee.State, Bools]:
        has_moved = np.zeros(WALKERS, dtype=bool)
        current = (state.coords.T, state.log_prob, state.blobs.T)
        dim = len(current[0]) - self._target.shock_count
        for _ in range(self.sweeps):
            if self.mixture.dim < dim and self._done % SWEEPS_PER_GIBBS_STEP == 0:
                self._gibbs_step(*current)
            self._done += 1
            # Local moves come at even intervals, so that no walker waits long for one.
            is_local, self._local_credit = divmod(self._local_credit + self._tuning.local_share, 1)
            proposed = self._proposal(current[0], bool(is_local))
            log_prob, paths = model.compute_log_prob_fn(proposed.T)
            allowance = self._rng.standard_exponential(WALKERS)
            is_taken = _accept(current, (proposed, log_prob, paths.T), allowance)
            self.tried[int(not is_local)] += WALKERS
            self.taken[int(not is_local)] += np.count_nonzero(is_taken)
            has_moved |= is_taken
        return state, has_moved

    def _gibbs_step(self, coords: Floats, log_prob: Floats, paths: Floats) -> None:
        points, shocks, log_density = self._target.gibbs_step(
            coords[: -len(paths)], paths, self._tuning.mode_steps, self._rng
        )
        relative = log_density - self.mixture.log_density(points[: self.mixture.dim])
        is_sound = np.isfinite(relative)
        np.copyto(coords, np.vstack([points, shocks]), where=is_sound)
        np.copyto(log_prob, relative, where=is_sound)

    def _proposal(self, current: Floats, is_local: bool) -> Floats:
        tuning, proposed = self._tuning, np.empty(current.shape)
        joint, shocks = slice(self.mixture.dim), slice(-self._target.shock_count, None)
        proposed[joint.stop : shocks.start] = current[joint.stop : shocks.start]
        fill_with_normals(proposed[joint], self._rng)
        fill_with_normals(proposed[shocks], self._rng)
        if is_local:
            sizes = tuning.reach * self._rng.permutation(_SIZES)
            self.mixture.pcn_step(proposed[joint], current[joint], sizes, self._rng)
            _blend(proposed[shocks], current[shocks], min(tuning.refresh, 1.0) * sizes)
        else:
            self.mixture.sample_into(proposed[joint], self._rng)
            if tuning.refresh < 3:
                sizes = tuning.refresh * self._rng.permutation(_SIZES)
                _blend(proposed[shocks], current[shocks], sizes)
        return proposed


@compiled
def _blend(fresh: Floats, shocks: Floats, step: Floats) -> None:
    """Turn fresh normals into a Crank-Nicolson step from the shocks."""
    new, old = np.empty(len(step)), np.empty(len(step))
    for w in range(len(step)):
        new[w] = min(step[w], 1.0)
        old[w] = np.sqrt(1 - new[w] * new[w])
    for row in range(len(fresh)):
        for w in range(len(step)):
            fresh[row, w] = new[w] * fresh[row, w] + old[w] * shocks[row, w]


@compiled
def _accept(
    current: tuple[Floats, Floats, Floats],
    proposed: tuple[Floats, Floats, Floats],
    allowance: Floats,
) -> Bools:
    """Metropolis' rule, in place, on coordinates, log probability and path."""
    is_taken = np.empty(len(allowance), np.bool_)
    for w in range(len(allowance)):
        is_taken[w] = proposed[1][w] + allowance[w] > current[1][w]
        current[1][w] = proposed[1][w] if is_taken[w] else current[1][w]
    for old, new in ((current[0], proposed[0]), (current[2], proposed[2])):
        for row in range(len(old)):
            for w in range(len(allowance)):
                old[row, w] = new[row, w] if is_taken[w] else old[row, w]
    return is_taken


class _PathSampler(emcee.EnsembleSampler):
    """Takes the blobs as one array; emcee's own method unpacks them walker by walker."""

    random_state = None  # the one move has its own generator, so none is copied at each step

    def compute_log_prob(self, coords: Floats) -> tuple[Floats, Floats]:
        return self.log_prob_fn(coords)


class Ensemble:
    """Walkers that share a tuning, and are otherwise independent chains."""

    def __init__(
        self, target: Target, tuning: Tuning, start: Population, rng: np.random.Generator
    ) -> None:
        self.target, self.tuning, self.rng = target, tuning, rng
        self._dim, self._move = len(start.points), _CrankNicolson(target, tuning, rng)
        walkers = start.chosen(WALKERS, rng)
        coords = np.vstack([walkers.points, walkers.shocks]).T
        self._sampler = _PathSampler(
            *coords.shape, self._log_prob, moves=self._move, vectorize=True
        )
        log_prob, paths = self._log_prob(coords)
        self._state = emcee.State(coords, log_prob=log_prob, blobs=paths)

    @property
    def walkers(self) -> Population:
        """Where the walkers are now."""
        coords = self._state.coords.T
        return Population(coords[: self._dim], coords[self._dim :], np.zeros(WALKERS))

    def advance(self, points: Floats, paths: Floats, thinning: int) -> None:
        """Fill points and paths, each (row, kept step, walker), with every `thinning`-th step."""
        self._move.sweeps = thinning
        states = self._sampler.sample(
            self._state, iterations=points.shape[1], store=False, skip_initial_state_check=True
        )
        for step, self._state in enumerate(states):
            points[:, step], paths[:, step] = self._state.coords.T[: self._dim], self._state.blobs.T

    def burned_in(self, steps: int) -> "Ensemble":
        """The walkers after these steps, with their moves adapted."""
        points, paths = (np.empty((n, 1, WALKERS)) for n in (self._dim, self.target.shock_count))
        self.advance(points, paths, steps)
        return self.with_tuning(self.adapted_tuning())

    def with_tuning(self, tuning: Tuning) -> "Ensemble":
        """The same walkers, with other moves."""
        return type(self)(self.target, tuning, self.walkers, self.rng)

    def adapted_tuning(self) -> Tuning:
        """The tuning, with the local step and the mix of moves set by how they have fared."""
        near, far = (self._move.taken + 1) / (self._move.tried + 3)
        reach = np.clip(self.tuning.reach * np.exp(2 * (near - GOOD_LOCAL_ACCEPTANCE)), 0.02, 1.5)
        local_share = np.interp(far, (0.02, 0.3, 0.6), (0.85, 0.5, 0.2))
        return replace(self.tuning, reach=float(reach), local_share=float(local_share))

    def _log_prob(self, coords: Floats) -> tuple[Floats, Floats]:
        points, shocks = coords.T[: self._dim], coords.T[self._dim :]
        log_density, paths = self.target.log_density(points, shocks, self.tuning.mode_steps)
        return log_density - self._move.mixture.log_density(
            points[: self.target.joint_dim]
        ), paths.T
