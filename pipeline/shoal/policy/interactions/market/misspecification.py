"""The welfare lost by a manager who sets policy from a model that lacks one interaction."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats
from shoal.policy.interactions.batch import SOLVED, Batch, Causes, earliest
from shoal.policy.interactions.market import simplified
from shoal.policy.interactions.market.clearing import market_cause
from shoal.policy.interactions.market.model import Fishery
from shoal.policy.interactions.market.optimum import Optimum, social_optimum
from shoal.policy.interactions.market.quotas import constant_quota
from shoal.policy.interactions.market.trajectory import (
    ESSENTIAL_LOST,
    Policy,
    constant_tax,
    follow,
)

NO_TAX = "no_tax"
BELIEVED = "in the manager's model, "
DISCOUNT_TIMES = 35


@dataclass(frozen=True)
class Mistake(Batch):
    """The tax or quota that is set (draw, species), the stocks that it leads to, and its loss.

    The loss (draw,) is in present value, from the true optimal stocks. It is infinite if
    consumers lose a species that they cannot do without.
    """

    setting: Floats
    stock: Floats
    loss: Floats
    cause: Causes


def believed_models(
    model: Fishery, stock: Floats, price: Floats, harvest: Floats, paired_gears: bool
) -> dict[str, Fishery]:
    """The model without each interaction, as it would be fitted at this state of the fishery.

    With `paired_gears`, gear k targets species k. Otherwise the manager takes each species to
    have a gear of its own that breaks even at `price`.
    """
    selective = (
        simplified.with_targets_only(model)
        if paired_gears
        else simplified.with_selective_gears(model, stock, price)
    )
    return {
        "ecosystem": simplified.without_competition(model, stock),
        "technology": selective,
        "demand": simplified.without_substitution(model, price, harvest),
    }


def believed_optimum(believed: Fishery, start: Floats) -> Optimum:
    """The optimum of a believed model, which may lie outside the model's domain."""
    broken = believed.outside_domain()
    rows = broken == SOLVED
    optimum = social_optimum(believed[rows], start[rows]).spread(rows, broken)
    optimum.cause[optimum.cause != SOLVED] = BELIEVED + optimum.cause[optimum.cause != SOLVED]
    return optimum


def loss_under_tax(model: Fishery, optimum: Optimum, tax: Floats, tolerance: float) -> Mistake:
    """The true fishery's response to a constant tax, from its optimal stocks."""
    policy = constant_tax(tax, model.cost.shape[1])
    first = policy(model, optimum.stock, np.arange(len(model)))
    cause = market_cause(model, optimum.stock, tax, first)
    return _loss(model, optimum, tax, policy, tolerance, cause)


def loss_under_quota(
    model: Fishery, optimum: Optimum, quota: Floats, discards_allowed: bool, tolerance: float
) -> Mistake:
    """The true fishery's response to constant quotas, from its optimal stocks."""
    policy = constant_quota(quota, discards_allowed)
    return _loss(model, optimum, quota, policy, tolerance, optimum.cause)


def _loss(
    model: Fishery,
    optimum: Optimum,
    setting: Floats,
    policy: Policy,
    tolerance: float,
    cause: Causes,
) -> Mistake:
    """The transition counts: a comparison of steady states alone can give negative losses."""
    first = policy(model, optimum.stock, np.arange(len(model)))
    journey = follow(model, policy, optimum.stock, DISCOUNT_TIMES / model.rho, tolerance)
    loss = (optimum.market.surplus - first.surplus) / model.rho - journey.gain
    is_ended = journey.cause == ESSENTIAL_LOST
    stock = np.where(is_ended[:, None] & (journey.stock > 0), np.nan, journey.stock)
    failure = np.where(is_ended, SOLVED, journey.cause)
    return Mistake(setting, stock, loss, earliest(optimum.cause, cause, failure))
