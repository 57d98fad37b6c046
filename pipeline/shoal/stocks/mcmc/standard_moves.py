"""emcee's own moves on the same posterior: far slower, and a check on the fitted ones."""

import emcee
import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.stocks.mcmc.ensemble import WALKERS, Ensemble
from shoal.stocks.mcmc.target import Target
from shoal.stocks.mcmc.warmup import Population, Tuning

MAX_DIM = 200  # these moves never leave the space that the walkers span


class StandardEnsemble(Ensemble):
    """Differential evolution (ter Braak 2006) and stretch moves (Goodman and Weare 2010).

    They move points and shocks together. The snooker move is biased in emcee 3.1.6.
    """

    def __init__(
        self, target: Target, tuning: Tuning, start: Population, rng: np.random.Generator
    ) -> None:
        self.target, self.tuning, self.rng, self._dim = target, tuning, rng, len(start.points)
        if (dim := self._dim + target.shock_count) > MAX_DIM:
            raise InputError(
                f"settings, mcmc.moves: emcee's own moves take at most {MAX_DIM} parameters and "
                f"states, and this model has {dim}. Fit fewer years, or use moves: fitted."
            )
        walkers, moves = start.chosen(WALKERS, rng), emcee.moves
        mix = [
            (moves.DEMove(live_dangerously=True), 0.8),
            (moves.StretchMove(a=1.5, live_dangerously=True), 0.2),
        ]
        self._sampler = emcee.EnsembleSampler(
            WALKERS, dim, self._log_posterior, moves=mix, vectorize=True
        )
        random_state = np.random.RandomState(rng.integers(2**32)).get_state()
        coords = np.vstack([walkers.points, walkers.shocks]).T
        self._state = emcee.State(coords, random_state=random_state)

    def advance(self, points: Floats, paths: Floats, thinning: int) -> None:
        """Fill points and paths, each (row, kept step, walker), with every `thinning`-th step."""
        for step in range(points.shape[1]):
            self._state = self._sampler.run_mcmc(
                self._state, thinning, store=False, skip_initial_state_check=True
            )
            now = self.walkers
            points[:, step] = now.points
            paths[:, step] = self.target.log_density(
                now.points, now.shocks, self.tuning.mode_steps
            )[1]

    def adapted_tuning(self) -> Tuning:
        """The tuning as it is: these moves need none."""
        return self.tuning

    def _log_posterior(self, coords: Floats) -> Floats:
        points, shocks = coords.T[: self._dim], coords.T[self._dim :]
        log_density, _ = self.target.log_density(points, shocks, self.tuning.mode_steps)
        return log_density - 0.5 * np.sum(shocks**2, axis=0)
