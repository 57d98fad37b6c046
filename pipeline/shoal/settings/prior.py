"""How a prior is written in the settings."""

from typing import Literal, Self

from pydantic import model_validator

from shoal.settings.base import Positive, StrictModel

MAX_CV = 10
# The sets of keys by which each distribution can be stated.
PRIOR_FORMS = {
    "lognormal": (("median", "sd_log"), ("median", "cv"), ("mean", "cv"), ("mean", "sd")),
    "normal": (("mean", "sd"), ("mean", "cv")),
    "beta": (("alpha", "beta"), ("mean", "cv"), ("mean", "sd")),
    "half_normal": (("sd",),),
    "log_uniform": (("min", "max"),),
    "uniform": (("min", "max"),),
    "inverse_gamma": (("shape", "scale"),),
}
Distribution = Literal[
    "lognormal", "normal", "beta", "half_normal", "log_uniform", "uniform", "inverse_gamma"
]


class Prior(StrictModel):
    """A prior on a positive quantity: a distribution, a 95% range or a fixed value."""

    dist: Distribution | None = None
    """The distribution. It is lognormal if not given."""
    median: Positive | None = None
    """Of a lognormal distribution."""
    sd_log: Positive | None = None
    """Standard deviation of the logarithm, for a lognormal distribution."""
    mean: Positive | None = None
    """Of a lognormal or beta distribution, or of a normal one before it is cut at zero."""
    sd: Positive | None = None
    """Standard deviation, beside `mean`; or the scale of a half-normal distribution."""
    cv: Positive | None = None
    """Standard deviation over mean, as a fraction."""
    alpha: Positive | None = None
    """Of a beta distribution."""
    beta: Positive | None = None
    """Of a beta distribution."""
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
        given = {name for name in Prior.model_fields if getattr(self, name) is not None}
        kinds = given & {"dist", "range", "fixed"}
        if len(kinds) > 1 or not (kinds or given & {"median", "mean"}):
            raise ValueError("give exactly one of dist, range and fixed, or a mean and a cv")
        dist = self.dist or "lognormal"
        forms = ((),) if self.range or self.fixed else PRIOR_FORMS[dist]
        needed = max(forms, key=lambda form: len(given.intersection(form)))
        if missing := set(needed) - given:
            others = "; or ".join(" and ".join(form) for form in forms if form != needed)
            hint = f" (or else {others})" if others else ""
            raise ValueError(f"a {dist} prior needs {' and '.join(sorted(missing))}{hint}")
        allowed = kinds | set(needed) | (set() if self.fixed else {"min", "max"})
        if unused := given - allowed:
            raise ValueError(f"remove {' and '.join(sorted(unused))}: this form does not use it")
        return self

    @model_validator(mode="after")
    def _describes_a_distribution(self) -> Self:
        if self.min and self.max and self.min >= self.max:
            raise ValueError("min must be less than max")
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("write the range as [low, high], with low less than high")
        if self.cv and self.cv > MAX_CV:
            raise ValueError(f"cv is a fraction of at most {MAX_CV}: write 25% as 0.25")
        if self.dist == "beta" and self.mean:
            if self.mean >= 1:
                raise ValueError("a beta distribution needs a mean under 1")
            if self.spread**2 >= self.mean * (1 - self.mean):
                widest = (self.mean * (1 - self.mean)) ** 0.5
                raise ValueError(
                    f"a beta distribution with this mean needs an sd under {widest:.3g}, "
                    f"which is a cv under {widest / self.mean:.3g}"
                )
        return self

    @property
    def spread(self) -> float:
        """The standard deviation that `sd`, or `mean` and `cv`, state."""
        return self.sd or (self.mean or 0.0) * (self.cv or 0.0)
