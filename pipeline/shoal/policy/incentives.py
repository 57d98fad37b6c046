"""Taxes, prices and gear that end overharvest (Tromeur and Doyen 2016, and its earlier draft)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.policy.fishery import ROUNDING, SLACK, Fishery, largest_finite
from shoal.policy.optima import maximin, mmey


class SustainableCost(NamedTuple):
    """The tax under which MMEY overharvests nothing. Each field has shape (draw,).

    c_sus and effort_tax are per unit effort; landing_tax_rate is the share of landed value that
    has the same effect. effort is MMEY under the tax.
    """

    c_sus: Floats
    effort_tax: Floats
    landing_tax_rate: Floats
    effort: Floats
    profit_before_tax: Floats
    profit_after_tax: Floats


def sustainable_cost(fishery: Fishery) -> SustainableCost:
    """The least cost at which MMEY overharvests nothing, and the tax that raises cost to it."""
    c_sus = (fishery.price * _slopes_at_maximin(fishery)).sum(axis=1)
    tax = np.where(c_sus > fishery.cost * (1 + ROUNDING), c_sus - fishery.cost, 0.0)
    effort = np.where(tax > 0, maximin(fishery), mmey(fishery))
    profit = fishery.profit(effort)
    return SustainableCost(
        c_sus, tax, ratio(tax, c_sus, 0.0), effort, profit, profit - tax * effort
    )


def _slopes_at_maximin(fishery: Fishery) -> Floats:
    """Exactly zero for a species at the peak of its catch, whatever the rounding."""
    effort = maximin(fishery)
    is_at_peak = fishery.net_of_background().e_msy <= effort[:, None] * (1 + SLACK)
    return np.where(is_at_peak, 0.0, fishery.catch_slope(effort))


def price_response(fishery: Fishery) -> Floats:
    """Derivative of MMEY effort by each price (draw, species); 0 where fishing never pays."""
    effort = mmey(fishery)
    curvature = (fishery.price * fishery.catch_curvature(effort)).sum(axis=1, keepdims=True)
    is_at_peak = np.isclose(effort[:, None], fishery.net_of_background().e_msy, rtol=1e-12, atol=0)
    responds = (effort[:, None] > 0) & ~is_at_peak
    return np.where(responds, ratio(fishery.catch_slope(effort), -curvature, 0.0), 0.0)


def price_caps(fishery: Fishery) -> Floats:
    """The highest price of each species alone that ends all overharvest; NaN if none does."""
    slopes = _slopes_at_maximin(fishery)
    earnings = fishery.price * slopes
    total = earnings.sum(axis=1, keepdims=True)
    room = fishery.cost[:, None] - (total - earnings)
    return np.where(room >= -ROUNDING * total, ratio(np.maximum(room, 0.0), slopes, np.nan), np.nan)


def balanced(fishery: Fishery) -> Fishery:
    """The fishery with catchabilities lowered until one effort takes every species' own MSY."""
    e_msy = np.where(fishery.q > 0, fishery.e_msy, 0.0)
    return replace(fishery, q=fishery.q * ratio(e_msy, largest_finite(e_msy)[:, None], 0.0))
