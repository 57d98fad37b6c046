"""What the model says of effort, before its doubts are weighed."""

from collections.abc import Sequence
from dataclasses import dataclass

from shoal.policy.verdict.verdict import Variant
from shoal.policy.verdict.weighing import direction


@dataclass(frozen=True)
class EffortChoice:
    """Efforts are multiples of today's.

    `best` gives the most expected `aim`, and `safe` the most within the limits, which `binding`
    stocks set. `affected` stocks are those to which the fleets matter, and `exceptions` are
    allowed more risk, since closure would leave much of it. The two risks are the binding stock's.
    `promise_year` is None if the limit is kept only at equilibrium.
    """

    aim: str
    best: float
    safe: float
    closed_since: int | None
    observed: tuple[float, float]
    promise_year: int | None
    probability: float
    binding: list[str]
    affected: list[str]
    exceptions: list[str]
    todays_risk: float
    closure_risk: float
    variants: Sequence[Variant] = ()

    @property
    def now(self) -> float:
        """The effort until the advice year."""
        return 1.0 if self.closed_since is None else 0.0

    @property
    def is_rise(self) -> bool:
        """Whether the safe effort is above the effort now."""
        return direction(self.safe, self.now) == "rise"
