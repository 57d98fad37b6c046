"""Stocks through time under a fixed policy, and the present value of the surplus on the way."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import RK45

from shoal.arrays import Bools, Floats, Ints
from shoal.interactions.market.clearing import Market, clear_market, market_cause
from shoal.interactions.market.demand import valuation
from shoal.interactions.market.model import COLLAPSE_MARGIN, MarketModel
from shoal.interactions.per_draw import Batch, Causes, earliest, first_cause

ESSENTIAL_LOST = "the last stock collapses, or one that consumers cannot do without (sigma up to 1)"
NOT_INTEGRATED = "the solver could not follow the stocks through time"
MAX_STEPS = 3000
DISCOUNT_TIMES = 35

# (the model of some draws, their stocks, their numbers) -> the market that the policy leads to
Policy = Callable[[MarketModel, Floats, Ints], Market]


def constant_tax(tax: Floats, gears: int) -> Policy:
    """Free entry under a tax (draw, species). Each market is sought near the draw's last one."""
    last_effort = np.ones((len(tax), gears))

    def market_at(model: MarketModel, stock: Floats, draws: Ints) -> Market:
        market = clear_market(model, stock, tax[draws], near=last_effort[draws])
        is_cleared = np.isfinite(market.surplus)
        last_effort[draws[is_cleared]] = market.effort[is_cleared]
        return market

    return market_at


def constant_effort(effort: Floats) -> Policy:
    """The same effort (gear,) at all times, whatever it earns."""

    def market_at(model: MarketModel, stock: Floats, _: Ints) -> Market:
        harvest = model.catch_rates(stock) @ effort
        price, utility = valuation(model, harvest)
        return Market(
            harvest, price, np.tile(effort, (len(stock), 1)), utility - model.cost @ effort
        )

    return market_at


@dataclass(frozen=True)
class Trajectory(Batch):
    """The last stocks (draw, species), and the present value (draw,) of the surplus.

    A stock that collapses is zero, and the others carry on if consumers can do without it. If
    they cannot, `is_ended` is true and the others are NaN, but the value stands.
    """

    stock: Floats
    value: Floats
    is_ended: Bools
    cause: Causes


def present_value(model: MarketModel, start: Floats, tax: Floats, tolerance: float) -> Trajectory:
    """Free entry under a constant tax, for as long as discounting leaves anything."""
    policy = constant_tax(tax, model.cost.shape[1])
    journey = follow(model, policy, start, DISCOUNT_TIMES / model.rho, tolerance)
    at_start = market_cause(model, start, tax, clear_market(model, start, tax))
    return replace(journey, cause=earliest(at_start, journey.cause))


@np.errstate(all="ignore")
def follow(
    model: MarketModel, policy: Policy, start: Floats, horizon: Floats, tolerance: float
) -> Trajectory:
    """Integrate until the horizon (draw,) or until the stocks stop; the last surplus then lasts."""
    flow = _Flow(model, policy, start)
    everyone = np.arange(len(model))
    # The state is the logarithm of each stock, then the gain, then the time.
    state = np.column_stack([np.log(np.where(flow.is_alive, start, 1)), np.zeros((len(model), 2))])
    slope = flow.rates(model, state, everyone)
    pace = model.r.min(axis=1)
    duration = 0.1 / model.r.max(axis=1)
    for _ in range(MAX_STEPS):
        is_moving = np.abs(slope[:, :-2]).max(axis=1) > 30 * tolerance * pace
        is_going = is_moving & (state[:, -1] < horizon) & ~flow.is_ended
        rows = np.flatnonzero(is_going & (duration * pace > 1e-14))
        if not len(rows):
            break
        reached, end_slope, error = flow.step(state[rows], slope[rows], duration[rows], rows)
        is_taken = error < tolerance
        change = np.clip(0.9 * (tolerance / error) ** 0.2, 0.2, 5)
        duration[rows] *= np.where(np.isnan(error), 0.4, change)
        taken = rows[is_taken]
        state[taken], slope[taken] = reached[is_taken], end_slope[is_taken]
        if len(lost := flow.drop_collapsed(state[taken], taken)):
            slope[lost] = flow.rates(model[lost], state[lost], lost)
    is_stuck = (is_going | np.isnan(slope).any(axis=1)) & ~flow.is_ended
    gain = (state[:, -2] + flow.rest_of_gain(state, slope)) * flow.scale
    stock, value = flow.stocks(state, everyone), (flow.first_surplus + gain) / model.rho
    stock[is_stuck], value[is_stuck] = np.nan, np.nan
    stock[flow.is_ended[:, None] & flow.is_alive] = np.nan
    return Trajectory(stock, value, flow.is_ended, first_cause({NOT_INTEGRATED: is_stuck}))


class _Flow:
    """The right-hand side. The gain is the discounted rise in surplus, over the first cost."""

    def __init__(self, model: MarketModel, policy: Policy, start: Floats) -> None:
        self.model, self.policy = model, policy
        self.is_alive = ~(start <= model.collapse_stock)
        first = policy(model, np.where(self.is_alive, start, 0.0), np.arange(len(model)))
        self.first_surplus = first.surplus
        self.scale = np.einsum("dk,dk->d", model.cost, first.effort)

    @property
    def is_ended(self) -> Bools:
        is_essential = self.model.sigma <= 1
        return np.where(is_essential, ~self.is_alive.all(axis=1), ~self.is_alive.any(axis=1))

    def stocks(self, state: Floats, draws: Ints) -> Floats:
        return np.where(self.is_alive[draws], np.exp(state[:, :-2]), 0.0)

    def rates(self, model: MarketModel, state: Floats, draws: Ints) -> Floats:
        stock = self.stocks(state, draws)
        market = self.policy(model, stock, draws)
        change = np.where(stock == 0, 0.0, (model.growth(stock) - market.harvest) / stock)
        gain = (market.surplus - self.first_surplus[draws]) / self.scale[draws]
        discount = model.rho * np.exp(-model.rho * state[:, -1])
        return np.column_stack([change, discount * gain, np.ones(len(state))])

    def step(
        self, state: Floats, slope: Floats, duration: Floats, draws: Ints
    ) -> tuple[Floats, Floats, Floats]:
        """One step of Dormand and Prince: the new state, its slope, and the error."""
        model, span = self.model[draws], duration[:, None]
        stages = np.empty((*state.shape, RK45.n_stages + 1))
        stages[..., 0] = slope
        for n, weights in enumerate([*RK45.A[1:], RK45.B], start=1):
            reached = state + span * (stages[..., :n] @ weights[:n])
            stages[..., n] = self.rates(model, reached, draws)
        error = np.abs(span * (stages @ RK45.E)) / np.maximum(1, np.abs(state))
        # The growth formula has no meaning below the minimum viable stock.
        is_below = np.exp(reached[:, :-2]) < model.x_min * (1 - COLLAPSE_MARGIN)
        overshoots = (is_below & self.is_alive[draws]).any(axis=1)
        return reached, stages[..., -1], np.where(overshoots, np.nan, error.max(axis=1))

    def drop_collapsed(self, state: Floats, draws: Ints) -> Ints:
        """Mark stocks that have just collapsed, and return their draws."""
        is_low = np.exp(state[:, :-2]) <= self.model.collapse_stock[draws]
        is_lost = is_low & self.is_alive[draws]
        self.is_alive[draws] &= ~is_lost
        return draws[is_lost.any(axis=1)]

    def rest_of_gain(self, state: Floats, slope: Floats) -> Floats:
        """After the end nothing is bought, which is infinitely bad unless demand is elastic."""
        model = self.model
        nothing = -self.first_surplus / self.scale * np.exp(-model.rho * state[:, -1])
        after_end = np.where(model.eta > 1, nothing, -np.inf)
        return np.where(self.is_ended, after_end, slope[:, -2] / model.rho)
