"""Steady states that can be optimal if one species is given up.

These are the optima of the other species under whose taxes one dies out. They are not proved
optimal, nor compared with an optimum that keeps every species.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.market.clearing import clear_market
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.optimum import optimum_candidates

_BY_SPECIES = ("r", "kappa", "x_min", "chi", "nu", "beta")


def optima_without_one(model: MarketModel) -> Iterator[tuple[Floats, Floats]]:
    """Stock and shadow price (species,) of each such state, for a single draw.

    The other species are at their own optimum, under whose taxes the last of the one dies out. It
    has a stock of zero and no shadow price. Whether the way there is worth taking is not checked.
    """
    species = model.r.shape[1]
    if species == 1 or model.sigma[0] <= 1:
        return
    for lost in range(species):
        found = optimum_candidates(_without(model, lost))
        for stock, shadow_price in zip(found.stock, found.shadow_price, strict=True):
            rare = np.insert(stock, lost, model.collapse_stock[0, lost])[None]
            market = clear_market(model, rare, np.insert(shadow_price, lost, 0.0)[None])
            if market.harvest[0, lost] > model.growth(rare)[0, lost]:
                yield np.insert(stock, lost, 0.0), np.insert(shadow_price, lost, np.nan)


def _without(model: MarketModel, lost: int) -> MarketModel:
    others = {name: np.delete(getattr(model, name), lost, axis=1) for name in _BY_SPECIES}
    gamma = np.delete(np.delete(model.gamma, lost, axis=1), lost, axis=2)
    return replace(model, gamma=gamma, **others)
