"""The model with one kind of interaction switched off, as a manager who ignores it would see it."""

from dataclasses import replace

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.market.demand import calibrate_demand
from shoal.interactions.market.model import MarketModel


def without_competition(model: MarketModel, stock: Floats) -> MarketModel:
    """What single-species fits would see, with the other stocks frozen at `stock`."""
    alone = np.broadcast_to(np.eye(stock.shape[1]), model.gamma.shape)
    kappa = model.kappa - np.einsum("dij,dj->di", model.gamma - alone, stock)
    return replace(model, r=model.r * kappa / model.kappa, kappa=kappa, gamma=alone)


def with_targets_only(model: MarketModel) -> MarketModel:
    """Gear k catches only species k, with its whole catchability, as in Blanz (2018)."""
    return replace(model, nu=model.nu.sum(axis=1)[:, :, None] * np.eye(model.nu.shape[1]))


def with_selective_gears(model: MarketModel, stock: Floats, unit_cost: Floats) -> MarketModel:
    """One gear for each species, which catches a unit at `unit_cost` when stocks are `stock`.

    Effort is then counted in money. Unlike `with_targets_only`, this suits any number of gears.
    """
    nu = (1 / (unit_cost * stock**model.chi))[:, :, None] * np.eye(stock.shape[1])
    return replace(model, nu=nu, cost=np.ones(stock.shape))


def without_substitution(model: MarketModel, price: Floats, quantity: Floats) -> MarketModel:
    """Independent demands, each with the elasticity of total demand, through the given point."""
    alpha, beta = calibrate_demand(price, quantity, model.eta, model.eta)
    return replace(model, alpha=alpha, beta=beta, sigma=model.eta)
