"""What the sampler needs of a model."""

from typing import Protocol

import numpy as np

from shoal.arrays import Floats


class Target(Protocol):
    """A posterior over points (dim, walker) and shocks (shock, walker).

    The first `joint_dim` rows of a point are proposed together. Any others need `gibbs_step`.
    """

    shock_count: int
    joint_dim: int

    def log_density(self, points: Floats, shocks: Floats, mode_steps: int) -> tuple[Floats, Floats]:
        """Log density relative to standard normal shocks (walker,), and paths (shock, walker).

        More `mode_steps` make the density depend less on the shocks, and leave the posterior of
        points and paths as it is.
        """

    def gibbs_step(
        self, points: Floats, paths: Floats, mode_steps: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats, Floats]:
        """Points updated given the paths, the shocks that keep those paths, and the log density."""

    def monitored(self, points: Floats, paths: Floats) -> dict[str, Floats]:
        """Logarithms of the quantities that must converge, from arrays (row, ...)."""
