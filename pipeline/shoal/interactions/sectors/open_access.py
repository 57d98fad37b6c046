"""Where entry stops, when boats choose their sector and when the sectors' shares are fixed.

Under open access each species is fished, idle or extinct, and the one steady state is globally
stable.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.per_draw import Batch
from shoal.interactions.sectors.model import EXTINCT, FISHED, IDLE, Sectors, SteadyState

ROUNDING = 1e-12


def open_access(
    model: Sectors, landing_tax: Floats | float = 0.0, effort_tax: Floats | float = 0.0
) -> SteadyState:
    """The one steady state of free entry, which is globally stable.

    Taxes broadcast to (draw, 2). A subsidy that covers the whole cost of effort gives NaN.
    """
    net_price, cost = model.price - landing_tax, model.cost + effort_tax
    with np.errstate(divide="ignore", invalid="ignore"):
        break_even = np.where(net_price <= 0, np.inf, cost / (model.theta * net_price))
    return state_at_break_even(model, np.where(cost > 0, break_even, np.nan))


def state_at_break_even(model: Sectors, break_even: Floats) -> SteadyState:
    """The steady state when each species is fished only above its stock in `break_even`."""
    stock, effort = np.full((2, len(model), 2), np.nan)
    # Where two regimes meet, the later one holds: a sector with no effort is idle, not fished.
    for regimes in product((FISHED, IDLE, EXTINCT), repeat=2):
        is_fished, is_idle = (np.array(regimes) == regime for regime in (FISHED, IDLE))
        with np.errstate(invalid="ignore"):
            trial = _stocks_in(model, np.where(is_fished, break_even, 0.0), is_idle)
            growth = model.growth(trial)
        slack = ROUNDING * (np.abs(model.alpha) + model.a * np.abs(trial))
        holds = np.select(
            [is_fished, is_idle],
            [growth > 0, (trial > 0) & (trial <= break_even * (1 + ROUNDING))],
            growth <= slack,
        )
        holds = (holds & np.isfinite(trial) & ~np.isnan(break_even)).all(axis=1)
        stock[holds] = trial[holds]
        effort[holds] = np.where(is_fished, growth / model.theta, 0.0)[holds]
    return SteadyState(stock, effort, model.rent(stock, effort))


def _stocks_in(model: Sectors, held: Floats, is_idle: np.ndarray) -> Floats:
    """Idle stocks grow until they stop, and the others stay at `held`."""
    if is_idle.all():
        return model.stock_response(model.alpha)
    return np.where(is_idle, (model.alpha + model.gamma * held[:, ::-1]) / model.a, held)


@dataclass(frozen=True)
class FixedShareState(Batch):
    """stock (draw, 2), total_effort and max_real_eigenvalue (draw,); NaN unless all positive."""

    stock: Floats
    total_effort: Floats
    max_real_eigenvalue: Floats


def fixed_share(model: Sectors, share: Floats) -> FixedShareState:
    """Open access when `share` (draw,) of all effort fishes x, and effort grows by the rent."""
    shares = np.column_stack([share, 1 - share])
    mortality = shares * model.theta
    value = model.price * mortality
    unfished, depletion = model.stock_response(model.alpha), model.stock_response(mortality)
    with np.errstate(divide="ignore", invalid="ignore"):
        margin = (value * unfished - shares * model.cost).sum(axis=1)
        effort = margin / (value * depletion).sum(axis=1)
        stock = unfished - effort[:, None] * depletion
    exists = (effort > 0) & np.isfinite(effort) & (stock > 0).all(axis=1)
    stock[~exists], effort[~exists] = np.nan, np.nan

    jacobian = np.zeros((len(model), 3, 3))
    jacobian[:, [0, 1], [0, 1]] = -stock * model.a
    jacobian[:, [0, 1], [1, 0]] = stock * model.gamma
    jacobian[:, :2, 2] = -stock * mortality
    jacobian[:, 2, :2] = effort[:, None] * value
    largest = np.full(len(model), np.nan)
    largest[exists] = np.linalg.eigvals(jacobian[exists]).real.max(axis=1)
    return FixedShareState(stock, effort, largest)
