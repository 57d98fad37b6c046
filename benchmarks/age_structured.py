"""A simulated age-structured stock, which no surplus-production model describes exactly.

Growth is von Bertalanffy's, recruitment Beverton and Holt's, and catch follows Baranov's equation.
Fish mature as they become catchable, so one biomass serves the fishery, the survey and spawning.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from shoal.arrays import Floats

MAX_F = 2.0  # per year; a quota that needs more is not taken in full


@dataclass(frozen=True)
class LifeHistory:
    """Natural mortality per year, the age at which half are mature, and steepness."""

    mortality: float
    maturity_age: float
    steepness: float = 0.75

    @cached_property
    def ages(self) -> Floats:
        """The last is a plus group."""
        return np.arange(1.0, np.ceil(5 / self.mortality) + 1)

    @cached_property
    def weight(self) -> Floats:
        return (1 - np.exp(-self.mortality / 1.5 * (self.ages + 0.5))) ** 3

    @cached_property
    def selectivity(self) -> Floats:
        return special.expit(8 * (self.ages / self.maturity_age - 1))

    def biomass(self, numbers: Floats) -> float:
        return float(numbers @ (self.weight * self.selectivity))

    def catch(self, numbers: Floats, f: float) -> float:
        fished = f * self.selectivity
        total = fished + self.mortality
        return float(numbers @ (self.weight * fished / total * -np.expm1(-total)))

    def f_for(self, numbers: Floats, catch: float) -> float:
        if catch >= self.catch(numbers, MAX_F):
            return MAX_F
        return optimize.brentq(lambda f: self.catch(numbers, f) - catch, 0.0, MAX_F)

    def next_year(self, numbers: Floats, f: float, recruitment_error: float) -> Floats:
        left = numbers * np.exp(-self.mortality - f * self.selectivity)
        depletion, h = self.biomass(numbers) / self.unfished_biomass, self.steepness
        recruits = 4 * h * depletion / (1 - h + (5 * h - 1) * depletion) * recruitment_error
        return np.r_[recruits, left[:-2], left[-2:].sum()]

    def per_recruit(self, f: float) -> Floats:
        survival = np.exp(-self.mortality - f * self.selectivity)
        numbers = np.r_[1.0, survival[:-1].cumprod()]
        numbers[-1] /= 1 - survival[-1]
        return numbers

    @cached_property
    def unfished_biomass(self) -> float:
        return self.biomass(self.per_recruit(0.0))

    def equilibrium(self, f: float) -> Floats:
        numbers, h = self.per_recruit(f), self.steepness
        ratio = self.biomass(numbers) / self.unfished_biomass
        return numbers * max((4 * h * ratio - (1 - h)) / ((5 * h - 1) * ratio), 0.0)

    @cached_property
    def fmsy(self) -> float:
        def loss(f: float) -> float:
            return -self.catch(self.equilibrium(f), f)

        return optimize.minimize_scalar(loss, bounds=(0, 3 * self.mortality)).x

    @cached_property
    def bmsy(self) -> float:
        return self.biomass(self.equilibrium(self.fmsy))

    @cached_property
    def msy(self) -> float:
        return self.catch(self.equilibrium(self.fmsy), self.fmsy)
