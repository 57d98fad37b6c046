"""How a prior is written in the settings."""

from typing import Literal, Self

from pydantic import model_validator

from shoal.settings.base import Positive, Section

PRIOR_KEYS = {
    "lognormal": {"median", "sd_log"},
    "normal": {"mean", "sd"},
    "log_uniform": {"min", "max"},
    "uniform": {"min", "max"},
    "inverse_gamma": {"shape", "scale"},
}


class Prior(Section):
    """A prior on a positive quantity: a distribution, a 95% range or a fixed value."""

    dist: Literal["lognormal", "normal", "log_uniform", "uniform", "inverse_gamma"] | None = None
    """The distribution."""
    median: Positive | None = None
    """Of a lognormal distribution."""
    sd_log: Positive | None = None
    """Standard deviation of the logarithm, for a lognormal distribution."""
    mean: Positive | None = None
    """Of a normal distribution, which is cut at zero."""
    sd: Positive | None = None
    """Of a normal distribution."""
    shape: Positive | None = None
    """Of an inverse gamma distribution."""
    scale: Positive | None = None
    """Of an inverse gamma distribution."""
    min: Positive | None = None
    """Lower bound. The two uniform distributions need both bounds."""
    max: Positive | None = None
    """Upper bound."""
    range: tuple[Positive, Positive] | None = None
    """The central 95% of a lognormal distribution, as `[low, high]`."""
    fixed: Positive | None = None
    """A value that is not estimated."""

    @model_validator(mode="after")
    def _has_one_complete_form(self) -> Self:
        given = set(self.model_dump(exclude_none=True))
        forms = given & {"dist", "range", "fixed"}
        if len(forms) != 1:
            raise ValueError("give exactly one of dist, range and fixed")
        needed = PRIOR_KEYS[self.dist] if self.dist else set()
        allowed = forms | needed | (set() if self.fixed else {"min", "max"})
        if missing := needed - given:
            raise ValueError(f"a {self.dist} prior needs {' and '.join(sorted(missing))}")
        if unused := given - allowed:
            raise ValueError(f"remove {' and '.join(sorted(unused))}: this form does not use it")
        if self.min and self.max and self.min >= self.max:
            raise ValueError("min must be less than max")
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("write the range as [low, high], with low less than high")
        return self
