"""Diversity of biomass, which has species on its last axis. Both are 0 if nothing lives."""

from scipy.special import entr

from shoal.arrays import Floats, ratio


def shannon(biomass: Floats) -> Floats:
    """Shannon's index, with the natural logarithm."""
    return entr(_shares(biomass)).sum(axis=-1)


def simpson(biomass: Floats) -> Floats:
    """The inverse Simpson index, from 1 to the number of species."""
    return ratio(1.0, (_shares(biomass) ** 2).sum(axis=-1), 0.0)


def _shares(biomass: Floats) -> Floats:
    return ratio(biomass, biomass.sum(axis=-1, keepdims=True), 0.0)
