"""Demand with a constant elasticity of substitution. Quantities and prices are (draw, species)."""

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.market.model import MarketModel

NEAR_COBB_DOUGLAS = 0.01


def log_basket(beta: Floats, sigma: Floats, quantity: Floats) -> tuple[Floats, Floats]:
    """The logarithm of the quantity index Q (draw,), and each species' share of spending."""
    power = 1 - 1 / sigma
    total = beta.sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        logs = np.log(quantity)
        terms = np.log(beta) + power[:, None] * logs
        largest = terms.max(axis=1)
        shares = np.exp(terms - largest[:, None])
        summed = shares.sum(axis=1)
        log_index = (largest + np.log(summed)) / power
        if (is_near := np.abs(power) < NEAR_COBB_DOUGLAS).any():
            # The plain formula divides a rounding error by a power near zero.
            excess = (beta * np.expm1(power[:, None] * logs)).sum(axis=1) / total
            near = (np.log(total) + np.log1p(excess)) / power
            near = np.where(power == 0, (beta * logs).sum(axis=1), near)
            log_index = np.where(is_near, near, log_index)
        return log_index, shares / summed[:, None]


def valuation(model: MarketModel, quantity: Floats) -> tuple[Floats, Floats]:
    """Consumers' prices for these quantities, and their utility (draw,) in money."""
    log_index, shares = log_basket(model.beta, model.sigma, quantity)
    power = 1 - 1 / model.eta
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        spending = model.alpha * np.exp(power * log_index)
        utility = np.where(power == 0, model.alpha * log_index, spending / power)
        return spending[:, None] * shares / quantity, utility


def quantity_demanded(model: MarketModel, price: Floats) -> Floats:
    """What consumers buy at these prices."""
    sigma, eta = model.sigma[:, None], model.eta[:, None]
    log_mix = sigma * np.log(model.beta / price)
    mix = np.exp(log_mix - log_mix.max(axis=1, keepdims=True))
    baskets = np.exp(log_basket(model.beta, model.sigma, mix)[0])[:, None]
    basket_price = (price * mix).sum(axis=1, keepdims=True) / baskets
    return (model.alpha[:, None] / basket_price) ** eta * mix / baskets


def calibrate_demand(
    price: Floats, quantity: Floats, sigma: Floats, eta: Floats
) -> tuple[Floats, Floats]:
    """The alpha and beta (summing to 1) at which consumers pay `price` for `quantity`."""
    log_weights = np.log(price) + np.log(quantity) / sigma[:, None]
    beta = np.exp(log_weights - log_weights.max(axis=1, keepdims=True))
    beta /= beta.sum(axis=1, keepdims=True)
    log_index, _ = log_basket(beta, sigma, quantity)
    return (price * quantity).sum(axis=1) * np.exp((1 / eta - 1) * log_index), beta
