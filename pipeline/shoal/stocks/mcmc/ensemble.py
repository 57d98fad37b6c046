"""One emcee ensemble. A walker's coordinates are a point followed by its shocks."""

from dataclasses import replace

import emcee
import numpy as np

from shoal.arrays import Bools, Floats
from shoal.stocks.mcmc.target import Target
from shoal.stocks.mcmc.warmup import Population, Tuning

WALKERS = 256
GOOD_LOCAL_ACCEPTANCE = 0.35


class _CrankNicolson(emcee.moves.Move):
    """Moves all walkers at once, reversibly with respect to the mixture and normal shocks.

    Log probabilities are relative to those two, so they alone decide acceptance. Keeping part
    of the shocks lets a walker leave a lucky path, on which fresh ones would leave it stuck.
    """

    def __init__(self, ensemble: "Ensemble", is_global: bool) -> None:
        self._ensemble, self._is_global = ensemble, is_global
        self.tried = self.taken = 0

    def propose(self, model: emcee.model.Model, state: emcee.State) -> tuple[emcee.State, Bools]:
        tuning, mixture, rng = self._ensemble.tuning, self._ensemble.mixture, self._ensemble.rng
        current, dim = state.coords.T, mixture.mean.shape[1]
        proposed = np.empty(current.shape)
        size = np.exp(rng.uniform(-1.2, 0.6, WALKERS))
        if self._is_global:
            proposed[:dim] = mixture.draw(WALKERS, rng)
        else:
            size *= tuning.reach
            proposed[:dim] = mixture.nearby(current[:dim], np.minimum(size, 1.0), rng)
        rng.standard_normal(out=proposed[dim:])
        refresh = tuning.refresh if self._is_global else min(tuning.refresh, 1.0)
        if (step := np.minimum(refresh * size, 1.0)).min() < 1:
            proposed[dim:] *= step
            proposed[dim:] += np.sqrt(1 - step**2) * current[dim:]
        log_prob, paths = model.compute_log_prob_fn(proposed.T)
        is_taken = -rng.standard_exponential(WALKERS) < log_prob - state.log_prob
        state.coords = np.where(is_taken, proposed, current).T
        state.blobs = np.where(is_taken, paths.T, state.blobs.T).T
        state.log_prob = np.where(is_taken, log_prob, state.log_prob)
        self.tried, self.taken = self.tried + WALKERS, self.taken + int(is_taken.sum())
        return state, is_taken


class _PathSampler(emcee.EnsembleSampler):
    """Takes the blobs as one array; emcee's own method unpacks them walker by walker."""

    def compute_log_prob(self, coords: Floats) -> tuple[Floats, Floats]:
        return self.log_prob_fn(coords)


class Ensemble:
    """Walkers that share a tuning, and are otherwise independent chains."""

    def __init__(
        self, target: Target, tuning: Tuning, start: Population, rng: np.random.Generator
    ) -> None:
        self.target, self.tuning, self.rng = target, tuning, rng
        self.mixture = tuning.mixture.with_wide_tails()
        self._dim = len(start.points)
        self._moves = [_CrankNicolson(self, is_global) for is_global in (True, False)]
        shares = (tuning.global_share, 1 - tuning.global_share)
        walkers = start.chosen(WALKERS, rng)
        coords = np.vstack([walkers.points, walkers.shocks]).T
        moves = list(zip(self._moves, shares, strict=True))
        self._sampler = _PathSampler(*coords.shape, self._log_prob, moves=moves, vectorize=True)
        log_prob, paths = self._log_prob(coords)
        own_stream = np.random.RandomState(rng.integers(2**32)).get_state()
        self._state = emcee.State(coords, log_prob=log_prob, blobs=paths, random_state=own_stream)

    @property
    def walkers(self) -> Population:
        """Where the walkers are now."""
        coords = self._state.coords.T
        return Population(coords[: self._dim], coords[self._dim :], np.zeros(WALKERS))

    def advance(self, kept_steps: int, thinning: int) -> tuple[Floats, Floats]:
        """Points and paths, each (row, kept step, walker), of every `thinning`-th step."""
        points = np.empty((self._dim, kept_steps, WALKERS))
        paths = np.empty((self._state.blobs.shape[1], kept_steps, WALKERS))
        states = self._sampler.sample(
            self._state, iterations=kept_steps, thin_by=thinning, **_BARE_RUN
        )
        for step, self._state in enumerate(states):
            points[:, step], paths[:, step] = self.walkers.points, self._state.blobs.T
        return points, paths

    def adapted_tuning(self) -> Tuning:
        """The tuning, with the local step and the mix of moves set by how they have fared."""
        far, near = ((move.taken + 1) / (move.tried + 3) for move in self._moves)
        reach = self.tuning.reach * np.exp(2 * (near - GOOD_LOCAL_ACCEPTANCE))
        share = np.interp(far, (0.02, 0.3, 0.6), (0.15, 0.5, 0.85))
        return replace(self.tuning, reach=float(np.clip(reach, 0.02, 1.5)), global_share=share)

    def _log_prob(self, coords: Floats) -> tuple[Floats, Floats]:
        points, shocks = coords.T[: self._dim], coords.T[self._dim :]
        log_density, paths = self.target.log_density(points, shocks, self.tuning.mode_steps)
        return log_density - self.mixture.log_density(points), paths.T


_BARE_RUN = {"store": False, "skip_initial_state_check": True}
