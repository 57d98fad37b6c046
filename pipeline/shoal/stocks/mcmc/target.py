"""What the sampler needs of a model."""

from typing import Protocol

from shoal.arrays import Floats


class Target(Protocol):
    """A posterior over points (dim, walker) and shocks (shock, walker)."""

    shock_count: int

    def log_density(self, points: Floats, shocks: Floats, mode_steps: int) -> tuple[Floats, Floats]:
        """Log density relative to standard normal shocks (walker,), and paths (shock, walker).

        More `mode_steps` make the density depend less on the shocks, and leave the posterior of
        points and paths as it is.
        """

    def monitored(self, points: Floats, paths: Floats) -> dict[str, Floats]:
        """Logarithms of the quantities that must converge, from arrays (row, ...)."""
