"""What the model says of effort, before its doubts are weighed."""

from collections.abc import Sequence
from dataclasses import dataclass

from shoal.fleets.effective import FAR
from shoal.policy.verdict.verdict import Variant
from shoal.policy.verdict.weighing import direction


@dataclass(frozen=True)
class EffortChoice:
    """Efforts are multiples of today's, and `now` is that until the advice year.

    `best` gives the most expected `aim`, and `safe` the most within the limits, which `binding`
    stocks set. `affected` stocks are those to which the fleets matter, and `exceptions` are
    allowed more risk, since closure would leave much of it. The two risks are the binding stock's,
    as is `todays_status`, the median B/Bmsy to which today's effort leads. `still_low` holds, for
    stocks that the fleets can help, any high chance of being under the limit in the advice year.
    `promise_year` is None if the limit is kept only at equilibrium.
    """

    aim: str
    best: float
    safe: float
    now: float
    closed_since: int | None
    observed: tuple[float, float]
    promise_year: int | None
    probability: float
    binding: list[str]
    affected: list[str]
    exceptions: list[str]
    todays_risk: float
    closure_risk: float
    todays_status: float
    still_low: dict[str, float]
    variants: Sequence[Variant] = ()

    @property
    def has_moved(self) -> bool:
        """Whether the fleets still fish, but markedly more or less than in the reference years."""
        return self.now not in (0, 1)

    @property
    def is_rise(self) -> bool:
        """Whether the safe effort is above the effort now."""
        return direction(self.safe, self.now) == "rise"

    @property
    def is_insurance(self) -> bool:
        """Whether the limit forces a cut for a stock that would most likely do well without."""
        is_cut = direction(self.safe, self.now) == "cut"
        # A stock that recovers slowly ends well, but is probably still low when the promise starts.
        does_well = self.todays_status >= 1 and self.todays_risk < 0.5
        return is_cut and bool(self.binding) and does_well

    @property
    def is_far(self) -> bool:
        """Whether the safe effort is far outside those on record."""
        return not self.observed[0] / FAR <= self.safe <= self.observed[1] * FAR
