"""One emcee ensemble on a pseudo-marginal target."""

import emcee
import numpy as np

from shoal.arrays import Floats
from shoal.stocks.warmup import Target, Tuning

WALKERS = 256


class _PathSampler(emcee.EnsembleSampler):
    """Takes the blobs as one array; emcee's own method unpacks them walker by walker."""

    def compute_log_prob(self, coords: Floats) -> tuple[Floats, Floats]:
        return self.log_prob_fn(coords)


class Ensemble:
    """Walkers that keep their density estimate until they move, which makes the chain exact."""

    def __init__(
        self, target: Target, tuning: Tuning, local_share: float, rng: np.random.Generator
    ):
        self._rng = rng
        self._proposal = tuning.proposal.with_wide_tails(0.05, 3.0)
        # Adding Gumbel noise and taking the largest samples by weight, without replacement.
        ranking = np.argsort(-(tuning.log_weights + rng.gumbel(size=len(tuning.points))))
        start = tuning.points[rng.permutation(ranking[:WALKERS])]
        moves = [(emcee.moves.MHMove(self._propose), 1 - local_share)]
        if local_share:
            moves.append((_DifferentialEvolution(), local_share))
        self._sampler = _PathSampler(
            WALKERS,
            start.shape[1],
            target,
            args=(tuning.particles, rng),
            moves=moves,
            vectorize=True,
        )
        log_prob, paths = self._sampler.compute_log_prob(start)
        own_stream = np.random.RandomState(rng.integers(2**32)).get_state()
        self._state = emcee.State(start, log_prob=log_prob, blobs=paths, random_state=own_stream)
        self.steps = 0
        self.moves_made = np.zeros(WALKERS)

    def advance(self, kept_steps: int, thinning: int) -> tuple[Floats, Floats]:
        """Coordinates and paths, each (walker, kept step, ...), of every `thinning`-th step."""
        before = self._state.coords.copy()
        coordinates = np.empty((WALKERS, kept_steps, before.shape[1]))
        paths = np.empty((WALKERS, kept_steps, self._state.blobs.shape[1]))
        states = self._sampler.sample(
            self._state,
            iterations=kept_steps * thinning,
            store=False,
            skip_initial_state_check=True,
        )
        for step, self._state in enumerate(states, start=1):
            self.moves_made += self._state.coords[:, 0] != before[:, 0]
            before[:, 0] = self._state.coords[:, 0]
            if step % thinning == 0:
                coordinates[:, step // thinning - 1] = self._state.coords
                paths[:, step // thinning - 1] = self._state.blobs
        self.steps += kept_steps * thinning
        return coordinates, paths

    def _propose(self, current: Floats, _: object) -> tuple[Floats, Floats]:
        proposed = self._proposal.draw(len(current), self._rng)
        density = self._proposal.log_density(np.vstack([current, proposed]))
        return proposed, density[: len(current)] - density[len(current) :]


class _DifferentialEvolution(emcee.moves.Move):
    """emcee's DEMove accepts walker by walker in Python, which costs more than the likelihood."""

    def propose(self, model: emcee.model.Model, state: emcee.State) -> tuple[emcee.State, Floats]:
        count, dim = state.coords.shape
        accepted, random = np.zeros(count, dtype=bool), model.random
        halves = random.permutation(count).reshape(2, -1)
        for moving, guides in (halves, halves[::-1]):
            first, second = (state.coords[random.choice(guides, len(moving))] for _ in range(2))
            size = 2.38 / np.sqrt(2 * dim) * np.exp(random.uniform(-1.5, 0.3, (len(moving), 1)))
            proposed = state.coords[moving] + size * (first - second)
            log_prob, paths = model.compute_log_prob_fn(proposed)
            is_taken = np.log(random.rand(len(moving))) < log_prob - state.log_prob[moving]
            taken = moving[is_taken]
            state.coords[taken], state.log_prob[taken] = proposed[is_taken], log_prob[is_taken]
            state.blobs[taken], accepted[taken] = paths[is_taken], True
        return state, accepted
