"""Tradable quotas on landings, when fish may be discarded and when all must be landed."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.interactions.market.clearing import Market
from shoal.interactions.market.demand import valuation
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.quota_problem import QuotaProblem
from shoal.interactions.market.trajectory import Policy

NOT_CLEARED = "the solver found no equilibrium under the quotas"
NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class QuotaMarket(Market):
    """Consumers pay `price` for the landings, and stocks lose the whole harvest.

    Under a ban the quota price can exceed the price: the excess is what illegal discarding earns.
    """

    landings: Floats
    quota_price: Floats

    @property
    def discards(self) -> Floats:
        """Harvest that is not landed."""
        return self.harvest - self.landings


def clear_quotas(
    model: MarketModel, stock: Floats, quota: Floats, discards_allowed: bool
) -> QuotaMarket:
    """The competitive outcome under positive quotas (draw, species); infinite means none."""
    rates = model.catch_rates(stock)
    effort, quota_price = QuotaProblem(model, rates, quota, discards_allowed).solve()
    harvest = np.einsum("dik,dk->di", rates, effort)
    harvest = np.where(np.abs(harvest / quota - 1) < NEGLIGIBLE, quota, harvest)
    is_discarded = discards_allowed & (harvest > quota)
    landings = np.where(is_discarded, quota, harvest)
    price, utility = valuation(model, landings)
    surplus = utility - np.einsum("dk,dk->d", model.cost, effort)
    return QuotaMarket(harvest, price, effort, surplus, landings, quota_price)


def constant_quota(quota: Floats, discards_allowed: bool) -> Policy:
    """The same quotas (draw, species) at all times."""

    def market_at(model: MarketModel, stock: Floats, draws: Ints) -> Market:
        return clear_quotas(model, stock, quota[draws], discards_allowed)

    return market_at
