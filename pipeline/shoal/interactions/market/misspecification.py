"""The welfare lost by a manager who sets policy from a model that lacks one interaction.

The manager fits the simpler model at the untaxed steady state and sets its tax. The loss is in
present value, from the true optimum. One who ignores bycatch believes that each species has a gear
of its own, which breaks even at the untaxed steady state. `shoal solve` with as many gears as
species follows the paper instead: gear k catches only species k, with its whole catchability.
"""

from dataclasses import dataclass

from shoal.arrays import Floats
from shoal.interactions.market import simplified
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.optimum import MarketOptimum, social_optimum
from shoal.interactions.market.quotas import constant_quota
from shoal.interactions.market.trajectory import (
    DISCOUNT_TIMES,
    Trajectory,
    follow,
    present_value,
)
from shoal.interactions.per_draw import SOLVED, Batch, Causes, earliest

NO_TAX = "no_tax"
BELIEVED = "in the manager's model, "


@dataclass(frozen=True)
class Mistake(Batch):
    """The stocks (draw, species) that a policy leads to, and its loss.

    The loss (draw,) is in present value, from the true optimal stocks. It is infinite if
    consumers lose a species that they cannot do without.
    """

    stock: Floats
    loss: Floats
    cause: Causes


def believed_models(
    model: MarketModel, stock: Floats, price: Floats, harvest: Floats, paired_gears: bool
) -> dict[str, MarketModel]:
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


def believed_optimum(believed: MarketModel, start: Floats) -> MarketOptimum:
    """The optimum of a believed model, which may lie outside the model's domain."""
    broken = believed.outside_domain()
    rows = broken == SOLVED
    optimum = social_optimum(believed[rows], start[rows]).spread(rows, broken)
    optimum.cause[optimum.cause != SOLVED] = BELIEVED + optimum.cause[optimum.cause != SOLVED]
    return optimum


def loss_under_tax(
    model: MarketModel, optimum: MarketOptimum, tax: Floats, tolerance: float
) -> Mistake:
    """The true fishery's response to a constant tax, from its optimal stocks."""
    return _mistake(model, optimum, present_value(model, optimum.stock, tax, tolerance))


def loss_under_quota(
    model: MarketModel,
    optimum: MarketOptimum,
    quota: Floats,
    discards_allowed: bool,
    tolerance: float,
) -> Mistake:
    """The true fishery's response to constant quotas, from its optimal stocks."""
    policy, horizon = constant_quota(quota, discards_allowed), DISCOUNT_TIMES / model.rho
    return _mistake(model, optimum, follow(model, policy, optimum.stock, horizon, tolerance))


def _mistake(model: MarketModel, optimum: MarketOptimum, trajectory: Trajectory) -> Mistake:
    """The transition counts: a comparison of steady states alone can give negative losses."""
    loss = optimum.market.surplus / model.rho - trajectory.value
    return Mistake(trajectory.stock, loss, earliest(optimum.cause, trajectory.cause))
