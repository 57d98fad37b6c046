"""Pontryagin's conditions: how stocks and their shadow prices move along an optimal path."""

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.interactions.market.clearing import Market, clear_market
from shoal.interactions.market.model import MarketModel


class Canonical:
    """The state is ln(stock), then each stock's shadow value over a fixed value (draw, species).

    A shadow value is the shadow price times the stock. Unlike the price, it stays of one order
    of magnitude as a stock becomes rare. Time is in units of 1/pace.
    """

    def __init__(self, model: MarketModel, value: Floats) -> None:
        # A worthless species can still have a large shadow value, through those that it harms.
        self.model, self.value = model, np.maximum(value, 0.1 * value.max(axis=1, keepdims=True))
        self.pace = model.r.mean(axis=1, keepdims=True)
        self._last_effort = np.ones(model.cost.shape)

    def state(self, stock: Floats, shadow_price: Floats) -> Floats:
        """The state of every draw."""
        return np.hstack([np.log(stock), shadow_price * stock / self.value])

    def unpacked(self, state: Floats, draws: Ints) -> tuple[Floats, Floats]:
        """Stocks and shadow prices."""
        log_stock, value = np.hsplit(state, 2)
        stock = np.exp(log_stock)
        return stock, value * self.value[draws] / stock

    def market(self, state: Floats, draws: Ints) -> Market:
        """The planner's harvest, which is the market's under a tax equal to the shadow price."""
        return clear_market(
            self.model[draws], *self.unpacked(state, draws), self._last_effort[draws]
        )

    def rates(self, state: Floats, draws: Ints) -> Floats:
        """The state's rate of change; NaN where a stock has collapsed."""
        model = self.model[draws]
        with np.errstate(all="ignore"):
            stock, shadow = self.unpacked(state, draws)
            stock[stock <= model.collapse_stock] = np.nan
            market = clear_market(model, stock, shadow, self._last_effort[draws])
            change = (model.growth(stock) - market.harvest) / stock
            earned = np.einsum("dij,di->dj", model.growth_jacobian(stock), shadow)
            saved = model.chi * (market.price - shadow) * market.harvest
            gain = ((model.rho[:, None] + change) * shadow - earned) * stock - saved
        is_cleared = np.isfinite(market.surplus)
        self._last_effort[draws[is_cleared]] = market.effort[is_cleared]
        return np.hstack([change, gain / self.value[draws]]) / self.pace[draws]
