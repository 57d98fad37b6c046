"""Draws from a second model of a stock, which are kept beside its fit."""

from typing import NamedTuple

from shoal.stocks.posterior import Posterior

KEPT_DRAWS = 500
WITHOUT, GROWTH = "without:", "growth:"  # how the names of refits start


class Refit(NamedTuple):
    """The draws, and how many of them count as independent."""

    posterior: Posterior
    effective_size: float
