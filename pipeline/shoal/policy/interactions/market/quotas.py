"""Tradable quotas on landings, when fish may be discarded and when all must be landed."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.policy.interactions.market.clearing import Market
from shoal.policy.interactions.market.demand import valuation
from shoal.policy.interactions.market.model import Fishery
from shoal.policy.interactions.market.settling import solve_each
from shoal.policy.interactions.market.trajectory import Policy

NOT_CLEARED = "the solver found no equilibrium under the quotas"
MOST_STEPS = 200
TOLERANCE = 1e-12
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
    model: Fishery, stock: Floats, quota: Floats, discards_allowed: bool
) -> QuotaMarket:
    """The competitive outcome under positive quotas (draw, species); infinite means none."""
    rates = model.catch_rates(stock)
    problem = _Problem(model, rates, quota, discards_allowed)
    point, multipliers = problem.solve()
    species, gears = rates.shape[1:]
    effort = point[:, :gears] * problem.effort_unit
    # An interior-point method only approaches its bounds.
    spent = effort * model.cost
    is_idle = (spent < NEGLIGIBLE * spent.sum(axis=1, keepdims=True)) & (
        multipliers[:, species : species + gears] > 1e-5 * problem.cost
    )
    effort[is_idle] = 0.0
    harvest = np.einsum("dik,dk->di", rates, effort)
    is_discarded = discards_allowed & (harvest > quota * (1 + NEGLIGIBLE))
    landings = np.where(is_discarded, quota, harvest)
    price, utility = valuation(model, landings)
    is_slack = landings < quota * (1 - 1e-6)
    quota_price = np.where(is_slack, 0.0, multipliers[:, :species] / quota)
    surplus = utility - np.einsum("dk,dk->d", model.cost, effort)
    return QuotaMarket(harvest, price, effort, surplus, landings, quota_price)


def constant_quota(quota: Floats, discards_allowed: bool) -> Policy:
    """The same quotas (draw, species) at all times."""

    def market_at(model: Fishery, stock: Floats, draws: Ints) -> Market:
        return clear_quotas(model, stock, quota[draws], discards_allowed)

    return market_at


class _Problem:
    """Maximise utility less cost subject to rows @ point <= bounds, from inside.

    The point holds efforts, and then landings if these may fall short of the harvest. Both are
    in units that make the start a vector of ones.
    """

    def __init__(self, model: Fishery, rates: Floats, quota: Floats, discards: bool) -> None:
        draws, species, gears = rates.shape
        self.model = model
        share = np.ones((draws, gears)) / model.cost
        price, _ = valuation(model, caught := np.einsum("dik,dk->di", rates, share))
        with np.errstate(all="ignore"):
            revenue = np.where(caught > 0, price * caught, 0.0).sum(axis=1)
            break_even = share * ((revenue / gears) ** model.eta)[:, None]
            within_quota = 0.5 / gears / (rates / quota[:, :, None]).max(axis=1)
        self.effort_unit = np.minimum(break_even, within_quota)
        self.cost = model.cost * self.effort_unit
        caught_by_gear = rates * self.effort_unit[:, None, :]
        positive = np.broadcast_to(-np.eye(gears), (draws, gears, gears))
        self.landed, self.spent = caught_by_gear, self.cost
        rows, bounds = [self.landed / quota[:, :, None], positive], [1.0] * species + [0.0] * gears
        if discards:
            caught = caught_by_gear.sum(axis=2, keepdims=True)
            half = np.broadcast_to(np.eye(species) / 2, (draws, species, species))
            self.landed = np.concatenate([0 * rates, half * caught], axis=2)
            self.spent = np.hstack([self.cost, np.zeros((draws, species))])
            # The landings of a lost stock count for nothing, and need only stay bounded.
            with np.errstate(invalid="ignore"):
                supply = np.where(caught == 0, 1 / gears, caught_by_gear / caught)
            rows = [
                self.landed / quota[:, :, None],
                np.broadcast_to(
                    -np.eye(gears + species), (draws, gears + species, gears + species)
                ),
                np.concatenate([-supply, half], axis=2),
            ]
            bounds += [0.0] * 2 * species
        self.rows, self.bounds = np.concatenate(rows, axis=1), np.array(bounds)

    def solve(self) -> tuple[Floats, Floats]:
        """The best point and the constraints' multipliers; NaN where the search fails."""
        point = np.ones(self.spent.shape)
        slack = self.bounds - np.einsum("dcv,dv->dc", self.rows, point)
        multipliers = self._slopes(point)[2][:, None] / slack / len(self.bounds)
        is_done, length = np.zeros(len(point), dtype=bool), np.zeros(len(point))
        for _ in range(MOST_STEPS):
            gradient, curvature, revenue = self._slopes(point)
            gap = (slack * multipliers).mean(axis=1)
            imbalance = gradient - np.einsum("dcv,dc->dv", self.rows, multipliers)
            error = np.abs(imbalance * point).max(axis=1)
            outlay = (self.spent * point).sum(axis=1)
            is_done |= (gap < TOLERANCE * outlay) & (error < 100 * TOLERANCE * revenue)
            if (is_done | np.isnan(gap)).all():
                break
            # The barrier must not fall faster than the gradient comes into balance.
            target = np.maximum(np.where(length > 0.8, 0.03, 0.4) * gap, 0.1 * TOLERANCE * outlay)
            target = np.maximum(target, np.minimum(gap, 0.01 * error))
            pull, weight = target[:, None] / slack, multipliers / slack
            step = solve_each(
                curvature + self.rows.mT @ (weight[:, :, None] * self.rows),
                gradient - np.einsum("dcv,dc->dv", self.rows, pull),
            )
            step[is_done] = 0.0
            used = np.einsum("dcv,dv->dc", self.rows, step)
            change = np.where(is_done[:, None], 0.0, pull - multipliers + weight * used)
            length = self._step_length(point, step, used / slack, -change / multipliers)
            point += length[:, None] * step
            slack -= length[:, None] * used
            multipliers += length[:, None] * change
        point[~is_done], multipliers[~is_done] = np.nan, np.nan
        return point, multipliers

    def _step_length(self, point: Floats, step: Floats, *consumed: Floats) -> Floats:
        """Stay inside the bounds, and where prices are still close to their tangent."""
        landings, change = (np.einsum("div,dv->di", self.landed, v) for v in (point, step))
        with np.errstate(invalid="ignore"):
            relative = np.where(landings == 0, 0.0, np.abs(change) / landings).max(axis=1)
        elasticity = np.minimum(np.minimum(self.model.sigma, self.model.eta), 1.5)
        limits = [*(part.max(axis=1) / 0.995 for part in consumed), 2 * relative / elasticity]
        return 1 / np.maximum(np.max(limits, axis=0), 1)

    def _slopes(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """The gradient of the surplus, minus its Hessian, and the revenue."""
        model, landings = self.model, np.einsum("div,dv->di", self.landed, point)
        price, _ = valuation(model, landings)
        with np.errstate(invalid="ignore", divide="ignore"):
            value = np.where(landings == 0, 0.0, price * landings)
            relative = self.landed / np.where(landings == 0, 1.0, landings)[:, :, None]
            revenue = value.sum(axis=1)
            marginal = np.einsum("div,di->dv", relative, value)
            own = relative.mT @ (relative * (value / model.sigma[:, None])[:, :, None])
            cross = ((1 / model.eta - 1 / model.sigma) / revenue)[:, None] * marginal
        return marginal - self.spent, own + cross[:, :, None] * marginal[:, None, :], revenue
